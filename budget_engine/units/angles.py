"""Angles: degrees with minutes and seconds, and directions on both sides of zero."""

import math
import re

import numpy as np

from budget_engine.errors import BudgetError, quoted
from budget_engine.units import numbers, units
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import Unit

_PART = r"(\d+(?:[.,]\d+)?) ?"
_SEXAGESIMAL = re.compile(
    rf"([-+]?) ?(?:{_PART}(?:[°º˚]|deg) ?)?(?:{_PART}(?:′(?!′)|'(?!')|arcmin) ?)?"
    rf"""(?:{_PART}(?:″|"|''|′′|arcsec))?"""
)
_MARKS = ("°", "′", "″")
_CLUSTER = 0.25  # of a turn; directions that spread more widely are not repeated readings


def sexagesimal(text: str) -> tuple[float, Unit] | None:
    """An angle of two or three parts, in the unit of its first; None for any other text."""
    if not (match := _SEXAGESIMAL.fullmatch(text)):
        if re.match(r"[-+]? ?[\d.,]+ ?(?:[°º˚′]|deg) ?\d", text):
            raise BudgetError(f"cannot read the angle {quoted(text)}; write it as in 30°15′12″")
        return None
    parts = [(i, x.replace(",", ".")) for i, x in enumerate(match.groups()[1:]) if x]
    if len(parts) < 2:
        return None
    if any("." in x for _, x in parts[:-1]) or any(float(x) >= 60 for _, x in parts[1:]):
        raise BudgetError(
            f"{quoted(text)} is no angle: minutes and seconds are below 60, and only the last "
            "part has decimals; write it as in 30°15′12.5″"
        )
    first = parts[0][0]
    size = sum(float(x) * 60 ** (2 - i) for i, x in parts) / 60 ** (2 - first)
    return numbers.checked(-size if match[1] == "-" else size), units.parse_unit(_MARKS[first])


def turn(unit: Unit) -> float | None:
    """A full turn in this unit, if it is one of angle."""
    plain = unit.flavour == "angle" and [n for _, n in unit.symbols] == [1]
    return units.tidy(2 * math.pi / unit.factor) if plain else None


def unwrapped(values: list[float], unit: Unit, ledger: Ledger) -> list[float]:
    """Readings of one direction on both sides of 0° or 180°, moved by a turn to lie together."""
    full = turn(unit)
    if not full or not 1 - _CLUSTER < (max(values) - min(values)) / full < 1 + _CLUSTER:
        return values
    written = np.array(values)
    turns = np.round((written - written[0]) / full)
    if np.ptp(written - turns * full) > _CLUSTER * full:
        return values
    start = -full / 2 if written.min() < -_CLUSTER * full else 0
    turns += math.floor(((written - turns * full).mean() - start) / full + 1e-12)
    text = f"{np.count_nonzero(turns)} of {len(values)} moved by a full turn, {full:g} {unit.text}"
    ledger.note(f"readings: {text}")
    ledger.warn(
        "angle-wrapped",
        f"the readings lie on both sides of the point where the circle wraps, so they were taken "
        f"as one direction ({text}); to say so yourself, write them on one side, as -0.02 for "
        "359.98",
    )
    return list((written - turns * full).tolist())


def check_difference(text: str, size: float, unit: Unit, ledger: Ledger) -> None:
    """A difference of nearly a turn, as 359.99° less 0.01°, is likely a small angle."""
    if (full := turn(unit)) and abs(abs(size) / full - 1) < 0.02:
        other = size - math.copysign(full, size)
        ledger.warn(
            "angle-wrapped",
            f"{text} is {size:.10g} {unit.text}, nearly a full turn; if the circle wraps between "
            f"the two and {other:.6g} {unit.text} is meant, write both angles on one side of it, "
            "or "
            "for complex values arg(a / b)",
        )
