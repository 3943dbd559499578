"""Units in decibels: what 0 dB stands for, and how a level converts to another reference.

The "reference" of a unit is what 0 dB stands for: mW for dBm, and µV/m for dBµV/m. There are three
sorts of unit:

- An absolute level, such as dBm, states a quantity.
- A ratio in plain dB, such as a gain, has no reference.
- A rate, such as dB/m, is decibels per some other unit.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

from budget_engine.errors import BudgetError
from budget_engine.units import units
from budget_engine.units.symbols import CONVENTIONS, POWER, Powers, symbol
from budget_engine.units.units import Unit

CODE = "level"  # of the warnings about levels
DECIBEL = Unit("dB", (("dB", 1),))


@lru_cache(maxsize=1024)
def reference(unit: Unit) -> Powers:
    """Return what 0 dB stands for: µV/m for dBµV/m, 1/m for dB/m, and nothing for plain dB."""
    factors = [(name, power) for name, power in unit.symbols if name != unit.level]
    if level_reference := symbol(unit.level).reference:
        factors.insert(0, (level_reference, 1.0))
    return units.merged(*factors)


def is_absolute(unit: Unit) -> bool:
    """Return whether a unit is the level of a quantity, as dBm, dBµV/m and dBm/Hz are.

    A gain in dB is not, and nor is a drift in dBm/h or dBm/K.
    """
    if not unit.level or not symbol(unit.level).reference:
        return False
    dimensions = dict(unit.dimensions)
    return dimensions.keys() <= {"length", "time"} and dimensions.get("time", 0) >= 0


def is_rate(unit: Unit) -> bool:
    """Return whether a unit in decibels is a rate, as an attenuation in dB/m is.

    When it is added to a level, the same unit is an antenna factor.
    """
    return bool(unit.dimensions) and not is_absolute(unit)


def _decibels_per_decade(name: str) -> int | None:
    """Return 10 for a unit of power, and 20 for a unit of a field quantity such as V or Pa.

    Return None for a unit such as m or Hz, which goes with either.
    """
    dimensions = symbol(name).dimensions
    if dimensions == POWER:
        return 10
    if {"mass", "current"} & dict(dimensions).keys():
        return 20
    return None


def _default_per_decade(references: Iterable[Powers]) -> int:
    """Return the decibels per decade of the first symbol that settles them, or else 10."""
    for powers in references:
        for name, _ in powers:
            if per_decade := _decibels_per_decade(name):
                return per_decade
    return 10


def _in_decibels(ratio: Powers, context: Iterable[Powers]) -> float:
    """Express a ratio of units in decibels: 30 for W/mW, and 60 for V/mV.

    A symbol such as m counts as 10·lg or 20·lg according to the references in `context`.
    """
    default = _default_per_decade(context)
    terms = []
    for name, power in ratio:
        per_decade = _decibels_per_decade(name) or default
        terms.append(per_decade * power * math.log10(symbol(name).factor))
    return round(math.fsum(terms), 10)


def offset(source: Powers, target: Powers, context: Iterable[Powers] = ()) -> float | None:
    """Return what to add to a level to change its reference: 30 from W to mW.

    Return None if the references have different dimensions. `context` has further references that
    show whether the level is that of a power or of a field quantity.
    """
    ratio = units.merged(*source, *units.raised(target, -1))
    if not target:
        # A C-weighted level minus an A-weighted level is a plain difference in dB.
        conventions = [(name, power) for name, power in ratio if name in CONVENTIONS.values()]
        if sum(power for _, power in conventions) == 0:
            ratio = tuple(factor for factor in ratio if factor not in conventions)
    if units.dimensions_of(ratio):
        return None
    return _in_decibels(ratio, [target, source, *context])


def conversion(
    source: Unit, target: Unit, is_difference: bool | None
) -> tuple[float, float] | None:
    """Return the factor and the offset that convert an amount between two units in decibels.

    From dBW to dBm, a level gains 30 and a difference is unchanged. An amount in plain dB is always
    unchanged. Return None for units that convert in the ordinary way, as dB/m and dB/km do.
    """
    if not (source.level and target.level):
        return None
    if not reference(source):
        return 1, 0
    if not (is_absolute(source) and is_absolute(target)):
        return None
    shift = offset(reference(source), reference(target))
    if shift is None:
        raise BudgetError(f"{source.text} cannot be converted to {target.text}; correct one unit")
    if is_difference:
        return 1, 0
    return 1, shift


def percentage_warning(written: str, fraction: float, unit: Unit) -> str:
    """Word the warning that a percentage was taken of a number of decibels, not of the power."""
    decibels = 10 * math.log10(1 + fraction)
    return (
        f"{written} was taken of the number of {unit.text}, not of the power that the level stands "
        f"for; for that, write {decibels:.2g} dB ({2 * decibels:.2g} dB for an amplitude). For a "
        "share of the number, name it, as in '1 % of 30 dB'"
    )
