"""The title of a column or a row: the name in it, and the unit that it states outright."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from budget_engine.expression.parser import plain_signs
from budget_engine.tables.grid.cells import Cell, folded, label
from budget_engine.units import units
from budget_engine.units.units import Unit

_TRAILING_UNIT = re.compile(r"(.*?) ?(?:\((.+)\)|\[(.+)\]|(?: / ?|/| [ie]n |, )(.+)| (\S+))")


@lru_cache(maxsize=1024)
def _unit_text(title: str) -> tuple[str, bool]:
    """What stands where a unit would, and whether it is sure to be meant as one."""
    title = re.sub(r" ?\(k ?= ?[\d.,]+\)", "", plain_signs(title[:200]))
    if not (match := _TRAILING_UNIT.fullmatch(title)):
        return "", False
    if not (word := match[5]):
        return next(part for part in match.groups()[1:] if part), True
    # After a bare space, a letter may name a channel, and "10 mV" may be a range.
    plain = word.isascii() and word.isalpha() and len(word) != 2
    return word, not plain and not re.search(r"(?<!\w)[\d.,]+$", match[1])


def unit(title: str) -> Unit | None:
    text, sure = _unit_text(title)
    return outright(text) if sure else None


def outright(text: str) -> Unit | None:
    """A unit that an input must suit. One in ft·lb may be read from ft-lb, and in mm from mmWC."""
    loose = re.search(r"-(?:lb|oz)s?$|^(?:lb|oz)s?-|W\.?[CGS]\.?$|CE$", text)
    return None if loose else units.try_unit(text)


@lru_cache(maxsize=1024)
def doubt(title: str, assumed: Unit) -> str | None:
    """For a title that states no unit for sure, but hints at another: "Probe K", or "U (mv)"."""
    text, _ = _unit_text(title)
    if not text or unit(title) or not assumed.dimensions:
        return None
    head, rest = text[0], text[1:]
    cases = (text, head + rest.upper(), head + rest.title(), text.lower(), text.title())
    alike = [u for u in map(units.try_unit, cases) if u and u.dimensions == assumed.dimensions]
    if not alike or any((u.factor, u.zero) == (assumed.factor, assumed.zero) for u in alike):
        return None
    return f"the title may mean that the numbers are in {alike[0].text}, not in {assumed.text}"


def without_unit(title: Cell) -> str:
    match = _TRAILING_UNIT.fullmatch(plain_signs(label(title))[:200])
    found = match and (match[2] or match[3] or units.try_unit(match[4] or match[5]))
    return match[1] if match and found else label(title)


def _stem(title: Cell) -> str:
    """What comes before any bracket or comma, and before a unit as in voltage_mV."""
    head = re.split(r" ?[(\[,]", label(title))[0]
    name, _, last = head.rpartition("_")
    return name if name and units.try_unit(last[:20]) else head


def _symbol(title: Cell) -> str:
    """In a name of one or two letters, their case matters more than what follows them."""
    return stem if len(stem := _stem(title)) <= 2 else ""


# From the closest way in which a title may be a name to the loosest.
_FORMS: tuple[tuple[Callable[[Cell], str], Callable[[Cell], str]], ...] = (
    (label, label),
    (without_unit, label),
    (_symbol, label),
    (label, folded),
    (without_unit, folded),
    (_stem, folded),
)


def matching(row: Sequence[Cell], name: str) -> tuple[int, list[int]]:
    """How loosely `name` had to be taken, from 0, and the cells that it then names."""
    written = [(i, cell) for i, cell in enumerate(row[:2000]) if cell != ""]
    for rank, (part, form) in enumerate(_FORMS):
        wanted = form(name)
        if found := [i for i, cell in written if form(part(cell)) == wanted]:
            return rank, found
    return len(_FORMS), []


def is_loose(rank: int) -> bool:
    """Whether part of a title, other than a plain unit, had to be left out to match it."""
    return rank >= len(_FORMS) - 1
