"""Reads angles in degrees, minutes and seconds, and handles angles that wrap around a circle."""

import math
import re

import numpy as np

from budget_engine.errors import BudgetError, quoted
from budget_engine.units import numbers, units
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import Unit

_PART = r"(\d+(?:[.,]\d+)?) ?"
# The groups are the sign, the degrees, the minutes and the seconds. Each is optional.
_SEXAGESIMAL = re.compile(
    rf"([-+]?) ?(?:{_PART}(?:[°º˚]|deg) ?)?(?:{_PART}(?:′(?!′)|'(?!')|arcmin) ?)?"
    rf"""(?:{_PART}(?:″|"|''|′′|arcsec))?"""
)
_STARTS_LIKE_SEXAGESIMAL = re.compile(r"[-+]? ?[\d.,]+ ?(?:[°º˚′]|deg) ?\d")
_ARCSECONDS_IN = {"°": 3600, "′": 60, "″": 1}
# A fraction of a turn. Directions that spread more widely are not repeated readings.
_MAX_SPREAD = 0.25
_NEARLY_A_TURN = 0.02  # a difference within this fraction of a full turn is warned of


def sexagesimal(text: str) -> tuple[float, Unit] | None:
    """Read an angle of two or three parts, such as 30°15′12″. Return None for any other text.

    The result is in the unit of the first part: 15′30″ is 15.5′.
    """
    match = _SEXAGESIMAL.fullmatch(text)
    if not match:
        if _STARTS_LIKE_SEXAGESIMAL.match(text):
            raise BudgetError(f"cannot read the angle {quoted(text)}; write it as in 30°15′12″")
        return None
    sign, *groups = match.groups()
    parts = {}  # the digits of each part that is written, by its unit
    for unit, digits in zip(_ARCSECONDS_IN, groups, strict=True):
        if digits:
            parts[unit] = digits.replace(",", ".")
    if len(parts) < 2:
        return None
    texts = list(parts.values())
    has_early_decimals = any("." in digits for digits in texts[:-1])
    if has_early_decimals or any(float(digits) >= 60 for digits in texts[1:]):
        raise BudgetError(
            f"{quoted(text)} is no angle: minutes and seconds are below 60, and only the last "
            "part has decimals; write it as in 30°15′12.5″"
        )
    arcseconds = sum(float(digits) * _ARCSECONDS_IN[unit] for unit, digits in parts.items())
    first_unit = next(iter(parts))
    angle = arcseconds / _ARCSECONDS_IN[first_unit]
    if sign == "-":
        angle = -angle
    return numbers.checked(angle), units.parse_unit(first_unit)


def turn(unit: Unit) -> float | None:
    """Return a full turn in this unit: 360 for degrees. Return None if it is no unit of angle."""
    powers = [power for _, power in unit.symbols]
    if unit.flavour != "angle" or powers != [1]:
        return None
    return units.tidy(2 * math.pi / unit.factor)


def unwrapped(values: list[float], unit: Unit, ledger: Ledger) -> list[float]:
    """Bring together readings of one direction that lie on both sides of 0° or of 180°.

    Some readings are moved by a full turn, with a warning: [359.99, 0.03] becomes [-0.01, 0.03].
    Any other readings are returned unchanged.
    """
    full_turn = turn(unit)
    if not full_turn:
        return values
    spread_in_turns = (max(values) - min(values)) / full_turn
    if not 1 - _MAX_SPREAD < spread_in_turns < 1 + _MAX_SPREAD:
        return values
    readings = np.array(values)
    turns = np.round((readings - readings[0]) / full_turn)
    beside_first = readings - turns * full_turn
    if np.ptp(beside_first) > _MAX_SPREAD * full_turn:
        return values

    # Put the mean in the range that the readings use: −180° to 180°, or 0° to 360°. The 1e-12
    # keeps rounding from moving a mean at the start of the range to its end.
    is_signed = readings.min() < -_MAX_SPREAD * full_turn
    range_start = -full_turn / 2 if is_signed else 0
    turns += math.floor((beside_first.mean() - range_start) / full_turn + 1e-12)

    moved_count = np.count_nonzero(turns)
    summary = f"{moved_count} of {len(values)} moved by a full turn, {full_turn:g} {unit.text}"
    ledger.add_conversion(f"readings: {summary}")
    ledger.warn(
        "angle-wrapped",
        f"the readings lie on both sides of the point where the circle wraps, so they were taken "
        f"as one direction ({summary}); to say so yourself, write them on one side, as -0.02 for "
        "359.98",
    )
    return list((readings - turns * full_turn).tolist())


def check_difference(text: str, size: float, unit: Unit, ledger: Ledger) -> None:
    """Warn of a difference of nearly a turn. For 359.99° − 0.01°, −0.02° is probably meant."""
    full_turn = turn(unit)
    if full_turn and abs(abs(size) / full_turn - 1) < _NEARLY_A_TURN:
        small_angle = size - math.copysign(full_turn, size)
        ledger.warn(
            "angle-wrapped",
            f"{text} is {size:.10g} {unit.text}, nearly a full turn; if the circle wraps between "
            f"the two and {small_angle:.6g} {unit.text} is meant, write both angles on one side "
            "of it, or for complex values arg(a / b)",
        )
