"""Units in decibels: what 0 dB stands for, and how a level is converted to another reference."""

import math
from collections.abc import Iterable
from functools import lru_cache

from budget_engine.errors import BudgetError
from budget_engine.units import units
from budget_engine.units.symbols import CONVENTIONS, Powers, symbol
from budget_engine.units.units import Unit

CODE = "level"
DECIBEL = Unit("dB", (("dB", 1),))
_POWER = (("length", 2), ("mass", 1), ("time", -3))


@lru_cache(maxsize=1024)
def reference(unit: Unit) -> Powers:
    """What 0 dB stands for. It is empty for plain dB."""
    own = symbol(unit.level).reference
    return units.merged(*[(own, 1.0)] * bool(own), *(s for s in unit.symbols if s[0] != unit.level))


def is_absolute(unit: Unit) -> bool:
    """Whether it is a level of a quantity, as dBm and dBµV/m are, and not a gain or a drift."""
    if not unit.level or not symbol(unit.level).reference:
        return False
    rest = dict(unit.dimensions)
    return rest.keys() <= {"length", "time"} and rest.get("time", 0) >= 0


def _dimensions(powers: Powers) -> Powers:
    parts = ((d, n * power) for name, power in powers for d, n in symbol(name).dimensions)
    return tuple(sorted((d, round(n, 6)) for d, n in units.merged(*parts)))


def _decibels(powers: Powers, context: Iterable[Powers]) -> float:
    """The level of a reference: 10·lg for powers, and 20·lg for fields and what goes with them."""

    def per_decade(name: str) -> int | None:
        found = symbol(name).dimensions
        return 10 if found == _POWER else 20 if {"mass", "current"} & dict(found).keys() else None

    usual = next((k for one in context for name, _ in one if (k := per_decade(name))), 10)
    logs = ((per_decade(s) or usual) * n * math.log10(symbol(s).factor) for s, n in powers)
    return round(math.fsum(logs), 10)


def offset(source: Powers, target: Powers, context: Iterable[Powers] = ()) -> float | None:
    """What to add to a level for another reference; None where the two are not alike."""
    apart = units.merged(*source, *((name, -n) for name, n in target))
    if not target:  # C-weighted less A-weighted is a plain difference
        conventions = [(s, n) for s, n in apart if s in CONVENTIONS.values()]
        if not sum(n for _, n in conventions):
            apart = tuple(part for part in apart if part not in conventions)
    return None if _dimensions(apart) else _decibels(apart, [target, source, *context])


def conversion(source: Unit, target: Unit, interval: bool | None) -> tuple[float, float] | None:
    """The factor and offset for an amount in decibels; None where it converts as any other."""
    if not (source.level and target.level):
        return None
    if not reference(source):
        return 1, 0
    if not (is_absolute(source) and is_absolute(target)):
        return None
    if (found := offset(reference(source), reference(target))) is None:
        raise BudgetError(f"{source.text} cannot be converted to {target.text}; correct one unit")
    return 1, 0 if interval else found


def share_warning(written: str, share: float, unit: Unit) -> str:
    decibels = 10 * math.log10(1 + share)
    return (
        f"{written} was taken of the number of {unit.text}, not of the power that the level stands "
        f"for; for that, write {decibels:.2g} dB ({2 * decibels:.2g} dB for an amplitude). For a "
        "share of the number, name it, as in '1 % of 30 dB'"
    )


def is_rate(unit: Unit) -> bool:
    """As an attenuation in dB/m is. Added to a level, the same unit is an antenna factor."""
    return bool(unit.dimensions) and not is_absolute(unit)
