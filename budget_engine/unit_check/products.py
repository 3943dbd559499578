"""The unit of a product, and what becomes of the temperatures and levels in it."""

import math
from dataclasses import replace
from functools import lru_cache

from budget_engine.expression import tree
from budget_engine.unit_check import levels, scales, temperatures
from budget_engine.unit_check.measures import Kind, Line, Measure, Term, joined, scaled
from budget_engine.unit_check.pass_state import Inquiry
from budget_engine.unit_check.scales import Scale
from budget_engine.units import decibels, units
from budget_engine.units.symbols import Powers, symbol
from budget_engine.units.units import PURE, Unit

Factors = list[tuple[int, Measure]]
_NAMED = ("Ω", "W", "V", "A", "N", "Pa", "C", "F", "H")


def multiplied(
    whole: tree.Product, factors: Factors, scale: Scale | None, used: set[str], inquiry: Inquiry
) -> Measure:
    """`used` has the names in the whole model."""
    if not any(part.terms for _, part in factors):
        result = _plain(whole, factors, inquiry)
        scales.check_product(factors, result.from_celsius, inquiry)
    elif (place := _only_scaled(factors)) is not None:
        return _weighted(whole, factors, place, inquiry)
    else:
        result = _of_quantities(whole, factors, scale, inquiry)
    way, line = _line_in(factors)
    if line and way < 0 and line.intercept not in tree.names(whole):
        line = None  # a change in y over the slope is no reading of the line
    if line and line.intercept not in used:
        line = None
    if result.unit.is_temperature:
        return scales.read_off(result, line, way, inquiry)
    return _as_level(result, factors, line, way, inquiry) if result.unit.level else result


def _line_in(factors: Factors) -> tuple[int, Line | None]:
    return next(((way, part.line) for way, part in factors if part.line), (1, None))


def _plain(whole: tree.Product, factors: Factors, inquiry: Inquiry) -> Measure:
    node = tree.Product(tuple((way, part.node) for way, part in factors))
    bearing = tuple((way, part.unit) for way, part in factors if part.unit)
    unit, factor = _product_unit(bearing)
    result = replace(joined(scaled(node, factor), unit, [p for _, p in factors]), written=whole)
    if factor != 1:
        inquiry.ledger.note_conversion(
            result.text, units.of_symbols(_symbols(bearing)), unit, factor
        )
    return result


def _only_scaled(factors: Factors) -> int | None:
    """The place of the one temperature or level, where the rest only scale it."""
    places = [place for place, (_, part) in enumerate(factors) if part.terms]
    way, own = factors[places[0]]
    others = [part for place, (_, part) in enumerate(factors) if place != places[0]]
    if places[1:] or way < 0 or any(part.line or part.unit.dimensions for part in others):
        return None
    if own.unit.level:
        return places[0] if all(part.literal for part in others) else None
    return None if any(scales.of_coefficient(part.unit) for part in others) else places[0]


def _weighted(whole: tree.Product, factors: Factors, place: int, inquiry: Inquiry) -> Measure:
    """(t1 + t2)/2 and t·(1 + gain) stay temperatures; 0.001·t is a correction."""
    own, others = factors[place][1], factors[:place] + factors[place + 1 :]
    by = math.prod(
        inquiry.value(tree.Product(((way, part.node),))) * part.unit.factor**way
        for way, part in others
    )
    uncertain = not all(part.fixed for _, part in others)
    if uncertain and len({term.unit.zero for term in own.terms}) > 1:
        own = temperatures.settled(own, None, inquiry)
    result = _plain(whole, [*others[:place], (1, own), *others[place:]], inquiry)
    terms = own.weighted(by if math.isfinite(by) else 1, uncertain)
    kind: Kind | None = "difference" if own.kind == "difference" else None
    if scales.is_celsius_point(own):
        weight = sum(term.weight for term in terms if term.unit.zero is not None)
        kind = "point" if abs(weight) >= 0.1 else "difference"
    return replace(result, kind=kind, terms=terms)


def _of_quantities(
    whole: tree.Product, factors: Factors, scale: Scale | None, inquiry: Inquiry
) -> Measure:
    coefficients = (scales.of_coefficient(part.unit) for _, part in factors)
    scale = scale or next(filter(None, coefficients), None)
    per_level = _per_level(factors)
    ready: Factors = []
    for way, part in factors:
        if part.unit.is_temperature:
            part = scales.as_factor(part, scale, inquiry)
        elif part.unit.level:
            part = _level_factor(part, per_level, inquiry)
        ready.append((way, part))
    result = _plain(whole, ready, inquiry)
    from_celsius = result.from_celsius or any(scales.is_celsius_point(part) for _, part in ready)
    scales.check_product(ready, from_celsius, inquiry)
    if not per_level:
        _check_levels(result, ready, inquiry)
    return replace(result, from_celsius=from_celsius)


def _per_level(factors: Factors) -> Unit | None:
    """The level that a slope in the product is made for, as the dBm of mV/dBm."""
    way, line = _line_in(factors)
    if line and (unit := (line.x if way > 0 else line.y).unit).level:
        return unit
    for way, part in factors:
        for name, power in part.unit.symbols:
            if symbol(name).flavour == "level" and power * way < 0 and part.unit.symbols[1:]:
                return units.parse_unit(name)
        if not part.unit and "dB" in part.unit.text:
            return decibels.DECIBEL
    return None


def _level_factor(part: Measure, per_level: Unit | None, inquiry: Inquiry) -> Measure:
    part = levels.settled(part, None, inquiry)
    if not decibels.is_absolute(part.unit):
        return part
    if part.terms[0].kind == "difference":
        return replace(part, unit=decibels.DECIBEL)
    if per_level and decibels.is_absolute(per_level):
        return levels.settled(part, per_level, inquiry)
    return replace(part, unit=decibels.DECIBEL) if per_level else part


def _check_levels(result: Measure, factors: Factors, inquiry: Inquiry) -> None:
    """A gain may be counted, or spread over a length; no other factor of a level is sound."""
    ratios = any(
        not (part.literal or part.unit.dimensions or part.unit.level)
        and not (part.fixed and not part.unit and inquiry.value(part.node) % 1 == 0)
        for _, part in factors
    )
    for _, part in factors:
        plain = part.unit.level and not part.unit.dimensions
        if decibels.is_absolute(part.unit) or (plain and (ratios or not result.unit.level)):
            levels.warn_of_factor(part, inquiry)
            return


def _as_level(
    result: Measure, factors: Factors, line: Line | None, way: int, inquiry: Inquiry
) -> Measure:
    own = [part for _, part in factors if part.unit.level]
    absolute = any(decibels.is_absolute(part.unit) for part in own) and not _per_level(factors)
    read_off = way < 0 if line else not any(part.terms for part in own)
    if line and read_off and line.x.unit.level:
        result = replace(result, unit=line.x.unit)
    change = decibels.is_absolute(result.unit) and not absolute and not read_off
    kind: Kind | None = "difference" if change else None
    return replace(result, terms=(Term(result.text, result.unit, 1, kind=kind),))


def _symbols(bearing: tuple[tuple[int, Unit], ...]) -> Powers:
    return units.merged(*((s, n * way) for way, unit in bearing for s, n in unit.symbols))


@lru_cache(maxsize=4096)
def _product_unit(bearing: tuple[tuple[int, Unit], ...]) -> tuple[Unit, float]:
    """The simplest unit of a product, and the factor that puts the product in it."""
    if len(bearing) == 1 and bearing[0][0] > 0:
        return bearing[0][1], 1
    raw = _symbols(bearing)
    first: dict[object, str] = {}  # mm/m cancels: each dimension keeps its first symbol
    kept = []
    for name, power in raw:
        found = symbol(name)
        if found.flavour != "ratio":
            kept.append((first.setdefault((found.dimensions, found.flavour), name), power))
    unit = units.of_symbols(units.merged(*kept))
    ratios = [(name, power) for name, power in raw if symbol(name).flavour == "ratio"]
    if not unit and [power for _, power in ratios] == [1]:
        unit = units.of_symbols(tuple(ratios))
    elif len(unit.symbols) > 1:
        plain = [(s, n) for s, n in unit.symbols if symbol(s).dimensions]
        if len(plain) < len(unit.symbols) and all(n > 0 for _, n in plain) and plain:
            unit = units.of_symbols(tuple(plain))  # %RH × Pa is a pressure
        elif not unit.dimensions and len(plain) == len(unit.symbols):
            unit = PURE
        elif math.isclose(unit.factor, 1) and len(plain) == len(unit.symbols):
            named = (units.parse_unit(name) for name in _NAMED)
            unit = next((u for u in named if u.dimensions == unit.dimensions), unit)
    return unit, units.tidy(units.of_symbols(raw).factor / unit.factor)
