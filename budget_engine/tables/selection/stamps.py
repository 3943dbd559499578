"""Dates and times in a table's cells, for comparing with the ends of a range."""

import re
from dataclasses import dataclass
from datetime import date

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_STAMP = re.compile(
    r"(?:(?P<a>\d{1,4})(?P<mark>[-/. ])(?P<b>\d{1,2}|[a-z]{3})(?P=mark)(?P<c>\d{4}|\d{1,2}))?"
    r"(?:(?:^|,? +|t)(?P<hour>\d{1,3}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,:]\d+)?))?"
    r" ?(?P<half>[ap]m)?(?: ?(?:z|[-+]\d\d:?\d\d))?)?",
    re.I,
)


@dataclass(frozen=True)
class Stamp:
    day: int | None  # its ordinal
    second: float | None  # of the day

    def against(self, end: "Stamp") -> float | None:
        """How far after `end` this is, in what `end` gives; None if this does not give that."""
        days, seconds = 0, 0.0
        if end.day is not None:
            if self.day is None:
                return None
            days = self.day - end.day
        if end.second is not None:
            if self.second is None and end.day is None:
                return None
            seconds = (self.second or 0) - end.second
        return 86400 * days + seconds


def read(text: str, day_first: bool) -> Stamp | None:
    """`day_first` settles 03/04/2026. With points between its parts, the day always comes first."""
    if not text or not (match := _STAMP.fullmatch(text)):
        return None
    second = None
    if match["hour"]:
        hour = int(match["hour"])
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"].lower() == "pm")
        rest = float(re.sub("[,:]", ".", match["second"] or "0"))
        second = 3600 * hour + 60 * int(match["minute"]) + rest
    try:
        return Stamp(_day(match, day_first) if match["a"] else None, second)
    except ValueError:
        return None


def _day(match: re.Match[str], day_first: bool) -> int:
    named = not match["b"].isdecimal()
    first, last = int(match["a"]), int(match["c"])
    middle = _MONTHS.index(match["b"].lower()) + 1 if named else int(match["b"])
    if len(match["a"]) == 4:
        return date(first, middle, last).toordinal()
    year = last + 2000 * (last < 100)
    if day_first or named or match["mark"] == ".":
        return date(year, middle, first).toordinal()
    return date(year, first, middle).toordinal()
