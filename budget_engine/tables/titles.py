"""The unit in the title of a column or a row."""

import re
from functools import lru_cache

from budget_engine.expression.parser import plain_signs
from budget_engine.quantities import units
from budget_engine.quantities.units import Unit
from budget_engine.tables.cells import Cell, folded, label

_TRAILING_UNIT = re.compile(r"(.*?) ?(?:\((.+)\)|\[(.+)\]|(?: / ?|/| in |, )(.+)| (\S+))")


@lru_cache(maxsize=1024)
def _unit_text(title: str) -> tuple[str, bool]:
    """What stands where a unit would, and whether it is sure to be meant as one."""
    if not (match := _TRAILING_UNIT.fullmatch(plain_signs(title[:200]))):
        return "", False
    if not (word := match[5]):
        return next(part for part in match.groups()[1:] if part), True
    # After a bare space, a letter may name a channel, and "10 mV" may be a range.
    plain = word.isascii() and word.isalpha() and len(word) != 2
    return word, not plain and not re.search(r"(?<!\w)[\d.,]+$", match[1])


def unit(title: str) -> Unit | None:
    text, sure = _unit_text(title)
    return units.try_unit(text) if sure else None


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
    """Folded, for comparing with a name."""
    match = _TRAILING_UNIT.fullmatch(plain_signs(label(title)))
    found = match and (match[2] or match[3] or units.try_unit(match[4] or match[5]))
    return folded(match[1]) if match and found else folded(title)
