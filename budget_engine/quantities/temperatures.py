"""Temperatures as in a lab's notebook: which sums are points on a scale, and which intervals."""

import math
from collections.abc import Callable
from dataclasses import replace

from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.quantities import units
from budget_engine.quantities.amounts import THERMODYNAMIC
from budget_engine.quantities.measures import Measure, Notes, shifted

Value = Callable[[tree.Node], float]
_CODE = "temperature"
_REMEDY = "write kelvin(t) for the thermodynamic temperature"


def _is_point(part: Measure) -> bool:
    return part.celsius and part.kind == "point"


def addend(part: Measure, parts: list[Measure], value: Value) -> Measure:
    """In `t - 20`, the 20 is on the scale of t."""
    if not part.literal or part.is_zero:
        return part
    if 273 <= abs(size := value(part.node)) <= 273.2 or 459 <= abs(size) <= 460:
        raise BudgetError(f"{size:g} looks like a conversion by hand; {_REMEDY}")
    unit = next(other.unit for other in parts if other.celsius)
    return replace(part, unit=unit, kind="point", weight=1)


def added(total: Measure, terms: list[tuple[int, Measure]], value: Value, notes: Notes) -> Measure:
    """`t + correction` is a point and `t - t0` an interval; longer sums go from left to right."""
    points = [(sign, part) for sign, part in terms if _is_point(part)]
    in_kelvin = [(sign, part) for sign, part in terms if _is_thermodynamic(part, value)]
    if not points:
        balance = sum(sign for sign, _ in in_kelvin)
        known = in_kelvin or all(part.kind for _, part in terms)
        if in_kelvin and total.celsius:  # a difference in °C added to a temperature in K
            total = total.converted(in_kelvin[0][1].unit)
        unclear = any(part.unclear for _, part in terms)
        kind = ("point" if balance else "interval") if known else None
        return replace(total, kind=kind, unclear=unclear)  # type: ignore[arg-type]
    if in_kelvin and sum(sign for sign, _ in in_kelvin):
        size = value(in_kelvin[0][1].node) * in_kelvin[0][1].unit.factor
        notes[_CODE] = (
            f"{size:g} K beside a temperature in {total.unit.text} counts as an interval; if both "
            f"are temperatures, {_REMEDY}"
        )
    weight = sum(sign * part.weight for sign, part in points)
    other_scale = [(s, part) for s, part in points if part.unit.zero != total.unit.zero]
    if other_scale:
        if abs(weight) > 1e-9:
            notes[_CODE] = (
                f"°C and °F are added; the later one counts as an interval. Else {_REMEDY}"
            )
        else:
            offset = sum(s * p.weight * units.offset(p.unit, total.unit) for s, p in other_scale)
            total = replace(total, node=shifted(total.node, offset))
    subtracts = any(sign < 0 for sign, _ in points)
    after_difference = next(part for _, part in terms if part.celsius).kind == "interval"
    first_sign = points[0][0]
    point = not after_difference and not subtracts and first_sign > 0
    if not point and not after_difference and weight == 1 and len(points) > 2:
        # t + (t1 - t2) written out, or t + correction - t0: the sizes tell which is likelier.
        point = min(abs(value(part.node)) for _, part in points) >= 2
    unclear = after_difference or (subtracts and abs(weight) > 1e-9)
    if subtracts and len(points) == 2 and 0 < abs(value(points[1][1].node)) < 1:
        unclear = True  # t - correction
    unclear = unclear or any(part.unclear for _, part in terms)
    return replace(total, kind="point" if point else "interval", weight=weight, unclear=unclear)


def _is_thermodynamic(part: Measure, value: Value) -> bool:
    if part.celsius or part.kind == "interval":
        return False
    return part.kind == "point" or abs(value(part.node) * part.unit.factor) >= THERMODYNAMIC


def multiplied(
    result: Measure, factors: list[tuple[int, Measure]], value: Value, notes: Notes
) -> Measure:
    """In a product, °C counts as written."""
    for way, part in factors:
        if way < 0 and _is_point(part):
            notes[_CODE] = f"the model divides by a temperature in {part.unit.text}; {_REMEDY}"
    from_celsius = result.from_celsius or any(_is_point(part) for _, part in factors)
    if from_celsius and any(_is_thermal(part.unit) for _, part in factors):
        notes[_CODE] = (
            "a temperature in °C or °F counts as written in a product, but a gas or radiation law "
            f"needs the absolute one; {_REMEDY}"
        )
    result = replace(result, from_celsius=from_celsius)
    bearing = [(way, part) for way, part in factors if part.unit.dimensions]
    if result.unit.dimensions != units.TEMPERATURE:
        return result
    if len(bearing) > 1:  # V/(V/°C) is read off its own scale
        return replace(result, kind="point", weight=1, unclear=True) if result.celsius else result
    part = bearing[0][1]
    if not _is_point(part):
        return replace(result, kind="interval" if part.kind == "interval" else None)
    weight = part.weight * math.prod(
        value(tree.Product(((way, other.node),))) * other.unit.factor**way
        for way, other in factors
        if other is not part
    )
    # (t1 + t2)/2 and t·(1 + gain) stay temperatures; 0.001·t is a correction.
    if abs(weight) < 0.1:
        return replace(result, kind="interval")
    return replace(result, kind="point", weight=weight, unclear=part.unclear)


def _is_thermal(unit: units.Unit) -> bool:
    """Whether it is an energy or a power per kelvin, as k, R and σ are."""
    powers = dict(unit.dimensions)
    thermal = (powers.get("temperature", 0), powers.get("time", 0))
    return (
        thermal in ((-1, -2), (-4, -3)) and "current" not in powers and powers.get("length", 0) >= 0
    )


def raised(base: Measure, power: float, notes: Notes) -> Measure:
    if _is_point(base) and (power < 0 or power % 1):
        notes[_CODE] = f"a temperature in {base.unit.text} is raised to {power:g}; {_REMEDY}"
    from_celsius = base.from_celsius or _is_point(base)
    return Measure(base.node, literal=base.literal, fixed=base.fixed, from_celsius=from_celsius)


def in_kelvin(part: Measure) -> Measure:
    if part.unit.dimensions != units.TEMPERATURE:
        raise BudgetError(f"kelvin() takes a temperature, not {part.unit}; give it a unit, as °C")
    kelvin = units.parse_unit("K")
    node = shifted(part.converted(kelvin).node, units.offset(part.unit, kelvin))
    return Measure(node, kelvin, literal=part.literal, fixed=part.fixed, kind="point")


def on_scale(part: Measure, unit: units.Unit, size: float, notes: Notes) -> Measure:
    """A quantity in another unit, a temperature on its new scale; `size` is its rough value."""
    result = part.converted(unit)
    if part.unit.zero == unit.zero:
        return result
    kind, unclear = part.kind, part.unclear
    if kind is None:
        kelvins = abs(size * part.unit.factor)
        kind, unclear = "point" if kelvins >= THERMODYNAMIC else "interval", kelvins >= 2
    elif kind == "point" and part.celsius and (abs(size) < 1 or unit.factor < 0.1):
        # A correction of 0.02 °C asked for in mK is an interval; 0.01 °C in K may be either.
        kind, unclear = "interval" if unit.factor < 0.1 and abs(size) < 1 else kind, True
    if unclear:
        reading = "a temperature" if kind == "point" else "a difference"
        notes[_CODE] = (
            f"the result was converted from {part.unit.text} to {unit.text} as {reading}, which "
            f"the model leaves open; to be sure, keep to one unit, or {_REMEDY}"
        )
    offset = units.offset(part.unit, unit) if kind == "point" else 0
    weight = float(kind == "point" and unit.zero is not None)
    return replace(result, node=shifted(result.node, offset), kind=kind, weight=weight)
