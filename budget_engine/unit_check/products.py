"""Finds the unit of a product, and what becomes of the temperatures and levels in it."""

import math
from dataclasses import replace
from functools import lru_cache

from budget_engine.expression import tree
from budget_engine.unit_check import levels, scales, temperatures
from budget_engine.unit_check.measures import Kind, Line, Measure, Operands, Term, combine, scaled
from budget_engine.unit_check.pass_state import PassState
from budget_engine.unit_check.scales import Scale
from budget_engine.units import decibels, units
from budget_engine.units.symbols import Powers, symbol
from budget_engine.units.units import PURE, Unit

UnitPowers = tuple[tuple[int, Unit], ...]  # the units of some factors, each with 1 or −1
# A product of coherent SI units is given one of these names if it fits, as V/A is called Ω.
_SPECIAL_NAMES = ("Ω", "W", "V", "A", "N", "Pa", "C", "F", "H")


def multiply(
    whole: tree.Product, factors: Operands, scale: Scale | None, used: set[str], state: PassState
) -> Measure:
    """Return the measure of a product. `used` has the names in the whole model."""
    if any(part.terms for _, part in factors):
        index = _index_of_only_scaled_factor(factors)
        if index is not None:
            return _scale_terms(whole, factors, index, state)
        result = _multiply_with_temperatures_or_levels(whole, factors, scale, state)
    else:
        result = _multiply_units(whole, factors, state)
        scales.check_product(factors, result.from_celsius, state)

    power, line = _slope_among(factors)
    if line:
        # The product reads the line only together with its intercept, as in a + b·x or (y − a)/b.
        reads_line = line.intercept in used and (power > 0 or line.intercept in tree.names(whole))
        if not reads_line:
            line = None
    if result.unit.is_temperature:
        return scales.as_temperature(result, line, power, state)
    if result.unit.level:
        return _as_level(result, factors, line, power)
    return result


def _slope_among(factors: Operands) -> tuple[int, Line | None]:
    """Return the power and the line of the first factor that is the slope of a fitted line."""
    for power, part in factors:
        if part.line:
            return power, part.line
    return 1, None


def _multiply_units(whole: tree.Product, factors: Operands, state: PassState) -> Measure:
    """Multiply the factors as they stand, and convert the product to its simplest unit."""
    node = tree.Product(tuple((power, part.node) for power, part in factors))
    unit_powers = tuple((power, part.unit) for power, part in factors if part.unit)
    unit, conversion = _simplest_unit(unit_powers)
    result = combine(scaled(node, conversion), unit, [part for _, part in factors])
    result = replace(result, written=whole)
    if conversion != 1:
        unsimplified = units.of_symbols(_all_symbols(unit_powers))
        state.ledger.note_conversion(result.text, unsimplified, unit, conversion)
    return result


def _index_of_only_scaled_factor(factors: Operands) -> int | None:
    """Find a temperature or a level that the other factors only scale, as in (t1 + t2) / 2."""
    indices = [index for index, (_, part) in enumerate(factors) if part.terms]
    if len(indices) > 1:
        return None
    (index,) = indices
    power, scaled_part = factors[index]
    others = [part for _, part in factors[:index] + factors[index + 1 :]]
    if power < 0 or any(part.line or part.unit.dimensions for part in others):
        return None
    if scaled_part.unit.level:
        return index if all(part.literal for part in others) else None
    return None if scales.of_first_coefficient(others) else index


def _scale_terms(whole: tree.Product, factors: Operands, index: int, state: PassState) -> Measure:
    """Multiply the weights of the temperature or level at `index` by the other factors.

    So (t1 + t2)/2 and t·(1 + gain) stay temperatures, while 0.001·t becomes a correction.
    """
    _, part = factors[index]
    others = factors[:index] + factors[index + 1 :]
    gain = math.prod(
        state.value(tree.Product(((power, other.node),))) * other.unit.factor**power
        for power, other in others
    )
    is_uncertain = not all(other.fixed for _, other in others)
    if is_uncertain and len({term.unit.zero for term in part.terms}) > 1:
        part = temperatures.resolve(part, None, state)
    result = _multiply_units(whole, [*others[:index], (1, part), *others[index:]], state)

    terms = part.weighted_terms(gain if math.isfinite(gain) else 1, is_uncertain)
    kind: Kind | None = "difference" if part.kind == "difference" else None
    if scales.is_celsius_point(part):
        weight = sum(term.weight for term in terms if term.celsius)
        kind = "point" if abs(weight) >= 0.1 else "difference"
    return replace(result, kind=kind, terms=terms)


def _multiply_with_temperatures_or_levels(
    whole: tree.Product, factors: Operands, scale: Scale | None, state: PassState
) -> Measure:
    """Put each temperature or level on the scale that the product needs, and then multiply."""
    scale = scale or scales.of_first_coefficient([part for _, part in factors])
    level_unit = _level_unit_of_coefficient(factors)
    prepared: Operands = []
    for power, part in factors:
        if part.unit.is_temperature:
            part = scales.as_factor(part, scale, state)
        elif part.unit.level:
            part = _level_as_factor(part, level_unit, state)
        prepared.append((power, part))

    result = _multiply_units(whole, prepared, state)
    from_celsius = result.from_celsius or any(scales.is_celsius_point(part) for _, part in prepared)
    scales.check_product(prepared, from_celsius, state)
    if not level_unit:
        _warn_of_multiplied_level(result, prepared, state)
    return replace(result, from_celsius=from_celsius)


def _level_unit_of_coefficient(factors: Operands) -> Unit | None:
    """Return the level that a slope or coefficient in the product is for, as dBm is in mV/dBm."""
    power, line = _slope_among(factors)
    if line:
        axis = line.x if power > 0 else line.y
        if axis.unit.level:
            return axis.unit
    for power, part in factors:
        if len(part.unit.symbols) > 1:
            for name, symbol_power in part.unit.symbols:
                if symbol(name).flavour == "level" and symbol_power * power < 0:
                    return units.parse_unit(name)
        if not part.unit and "dB" in part.unit.text:  # dB/dB, whose symbols have cancelled
            return decibels.DECIBEL
    return None


def _level_as_factor(part: Measure, level_unit: Unit | None, state: PassState) -> Measure:
    """Return a level as it enters a product that has a coefficient per `level_unit`, or none."""
    part = levels.resolve(part, None, state)
    if not decibels.is_absolute(part.unit):
        return part
    if part.terms[0].kind == "difference":
        return replace(part, unit=decibels.DECIBEL)
    if not level_unit:
        return part
    if decibels.is_absolute(level_unit):
        return levels.resolve(part, level_unit, state)
    return replace(part, unit=decibels.DECIBEL)


def _warn_of_multiplied_level(result: Measure, factors: Operands, state: PassState) -> None:
    """Warn if a level is multiplied. Only a gain may be: by a number, or per length or time."""
    has_ratio = any(_is_ratio(part, state) for _, part in factors)
    for _, part in factors:
        is_gain = part.unit.level and not part.unit.dimensions
        if decibels.is_absolute(part.unit) or (is_gain and (has_ratio or not result.unit.level)):
            levels.warn_of_factor(part, state)
            return


def _is_ratio(part: Measure, state: PassState) -> bool:
    """Return whether a factor is a dimensionless quantity, other than an exact count."""
    if part.literal or part.unit.dimensions or part.unit.level:
        return False
    is_count = part.fixed and not part.unit and state.value(part.node) % 1 == 0
    return not is_count


def _as_level(result: Measure, factors: Operands, line: Line | None, power: int) -> Measure:
    """Give a term to a product that yields a level, and mark it if it is only a change of level."""
    level_factors = [part for _, part in factors if part.unit.level]
    # The product is a level in its own right if it is computed from another kind of quantity, as
    # when a detector's voltage is divided by its slope.
    is_derived = power < 0 if line else not any(part.terms for part in level_factors)
    if line and is_derived and line.x.unit.level:
        result = replace(result, unit=line.x.unit)
    has_absolute_factor = any(decibels.is_absolute(part.unit) for part in level_factors)
    scales_a_level = has_absolute_factor and not _level_unit_of_coefficient(factors)
    is_change = decibels.is_absolute(result.unit) and not scales_a_level and not is_derived
    kind: Kind | None = "difference" if is_change else None
    return replace(result, terms=(Term(result.text, result.unit, 1, kind=kind),))


def _all_symbols(unit_powers: UnitPowers) -> Powers:
    """Return the symbols of a product of units, with equal symbols merged."""
    symbols = []
    for power, unit in unit_powers:
        symbols += [(name, symbol_power * power) for name, symbol_power in unit.symbols]
    return units.merged(*symbols)


@lru_cache(maxsize=4096)
def _simplest_unit(unit_powers: UnitPowers) -> tuple[Unit, float]:
    """Return the simplest unit of a product, and the factor that converts the product to it."""
    if len(unit_powers) == 1:
        power, unit = unit_powers[0]
        if power > 0:
            return unit, 1
    symbols = _all_symbols(unit_powers)
    first_of_kind: dict[object, str] = {}  # Each kind keeps its first symbol, so that mm/m cancels.
    ratios = []  # such as % and ppm
    others = []
    for name, power_of_symbol in symbols:
        definition = symbol(name)
        if definition.flavour == "ratio":
            ratios.append((name, power_of_symbol))
        else:
            kind = (definition.dimensions, definition.flavour)
            others.append((first_of_kind.setdefault(kind, name), power_of_symbol))

    unit = units.of_symbols(units.merged(*others))
    if not unit and [power_of_symbol for _, power_of_symbol in ratios] == [1]:
        unit = units.of_symbols(tuple(ratios))  # A single % stays, if nothing else is left.
    elif len(unit.symbols) > 1:
        unit = _shorten(unit)
    return unit, units.tidy(units.of_symbols(symbols).factor / unit.factor)


def _shorten(unit: Unit) -> Unit:
    """Return a shorter unit for one with several symbols, if there is one."""
    with_dimension = [(name, power) for name, power in unit.symbols if symbol(name).dimensions]
    if len(with_dimension) < len(unit.symbols):
        if with_dimension and all(power > 0 for _, power in with_dimension):
            return units.of_symbols(tuple(with_dimension))  # %RH × Pa is a pressure
        return unit
    if not unit.dimensions:
        return PURE
    if math.isclose(unit.factor, 1):
        for special in map(units.parse_unit, _SPECIAL_NAMES):
            if special.dimensions == unit.dimensions:
                return special
    return unit
