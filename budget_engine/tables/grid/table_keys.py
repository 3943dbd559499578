"""What a budget says about how to read a table, and how a message spells those keys."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from budget_engine.errors import BudgetError, quoted
from budget_engine.tables.grid.cells import column_of, letters_of

Keys = Mapping[str, "str | int | bool | list[str] | Keys"]
_END = 10**9
_RANGE = re.compile(r"(\d{1,9}) *(?:(?:-|–|:|\.\.|to) *(\d{0,9}))?")
_AREA = re.compile(r"\$?([A-Z]{1,3})\$?([1-9]\d{0,8})(?: *: *\$?([A-Z]{1,3})\$?([1-9]\d{0,8}))?")


@dataclass(frozen=True)
class Between:
    """Both ends count."""

    low: str | None
    high: str | None


@dataclass(frozen=True)
class Selection:
    """A key that is None is left to be inferred."""

    sheet: str | None = None
    header: str | None = None
    rows: str | None = None
    column: str | None = None
    cells: str | None = None
    where: Mapping[str, tuple[str, ...] | Between] = field(default_factory=dict)
    sign: str | None = None
    hidden: str | None = None
    pool: bool = False
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    tentative: bool = False  # `rows` is itself a guess, and switches no check off

    @property
    def rows_stated(self) -> bool:
        """Whether the user has said where the readings begin and end."""
        closed = bool(self.rows) and all(part.stop <= _END for part in row_ranges(self.rows or ""))
        return closed and not self.tentative

    @property
    def where_text(self) -> str:
        parts = []
        for name, wanted in self.where.items():
            if isinstance(wanted, Between):
                ends = (("from", wanted.low), ("to", wanted.high))
                parts.append(" ".join([name, "is", *(f"{w} {end}" for w, end in ends if end)]))
            else:
                parts.append(f"{name} is {' or '.join(wanted)}")
        return " and ".join(parts)


@dataclass(frozen=True)
class Area:
    lines: range
    columns: range

    def __str__(self) -> str:
        ends = (f"{letters_of(self.columns[end])}{self.lines[end]}" for end in (0, -1))
        return ":".join(ends)


def area(written: str) -> Area:
    if not (match := _AREA.fullmatch(written.strip().upper())):
        raise BudgetError(f"cannot read the cells {quoted(written)}; write them as B4:D5")
    left, right = sorted(column_of(letters) for letters in (match[1], match[3] or match[1]))
    top, bottom = sorted(int(line) for line in (match[2], match[4] or match[2]))
    return Area(range(top, bottom + 1), range(left, right + 1))


def row_ranges(written: str) -> list[range]:
    found = []
    for part in re.split("[,;]", written):
        if not (match := _RANGE.fullmatch(part.strip())):
            raise BudgetError(
                f"cannot read the rows {quoted(written)}; write them as 2-11, or as '2-3, 5-7'"
            )
        last = match[1] if match[2] is None else match[2] or _END
        if int(last) < int(match[1]):
            raise BudgetError(f"the rows {quoted(part.strip())} run backwards; swap their ends")
        found.append(range(int(match[1]), int(last) + 1))
    return found


def within(lines: NDArray[np.int32], written: str) -> NDArray[np.bool_]:
    """Which of these ascending lines the ranges hold."""
    held = np.zeros(len(lines), bool)
    for part in row_ranges(written):
        start, stop = np.searchsorted(lines, [part.start, part.stop])
        held[start:stop] = True
    return held


def ranges_of(lines: NDArray[np.int32], avoiding: Iterable[int] | None = None) -> str:
    """Ascending lines as ranges. With `avoiding`, a range is broken only to leave those out."""
    marks = lines - np.arange(len(lines))
    if avoiding is not None:
        marks = np.searchsorted(np.array(sorted(avoiding)), lines)
    breaks = np.flatnonzero(np.diff(marks))
    firsts, lasts = lines[np.append(0, breaks + 1)], lines[np.append(breaks, -1)]
    pairs = zip(firsts.tolist(), lasts.tolist(), strict=True)
    return ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in pairs)


def shortened(ranges: str) -> str:
    parts = ranges.split(", ")
    return ranges if len(parts) <= 6 else ", ".join([*parts[:3], "…", parts[-1]])


def as_yaml(value: "str | int | bool | list[str] | Keys") -> str:
    """Fit to paste into a budget, within braces too."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(k)}: {as_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    plain = isinstance(value, str) and re.fullmatch(r"[\w°(][\w°%()./+ -]*(?<! )", value)
    word = str(value).lower() in ("true", "false", "null", "yes", "no", "on", "off")
    return str(value) if plain and not word else json.dumps(value, ensure_ascii=False)


def key(name: str, value: "str | int | bool | list[str] | Keys") -> str:
    """A remedy, as a message shows it."""
    return f"`{name}: {as_yaml(value)}`"
