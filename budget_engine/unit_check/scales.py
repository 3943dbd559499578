"""Decides on which scale a temperature counts when it is a factor of a product.

In `R0 * (1 + A * t)` with A per °C, t must count in °C. In `p * V / T`, it must count in kelvin.
The other factors of the product are the evidence.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from budget_engine.expression import tree
from budget_engine.unit_check import measures, temperatures
from budget_engine.unit_check.measures import Axis, Kind, Line, Measure, Operands, Term
from budget_engine.unit_check.pass_state import PassState, Question
from budget_engine.unit_check.temperatures import CODE, KELVIN_REMEDY
from budget_engine.units import temperature_sizes, units
from budget_engine.units.symbols import TEMPERATURE, symbol
from budget_engine.units.units import Unit


@dataclass(frozen=True)
class Scale:
    """The temperature scale that the other factors of a product are made for."""

    unit: Unit
    because: str  # the evidence, in words for a warning
    from_coefficient: bool = False  # if so, a coefficient per K may be meant for °C too
    added_to_one: bool = False  # whether the product is added to 1, as in 1 + A·t
    axis: Axis | None = None  # of a fitted line whose slope and intercept are both in the model


class _Factor(NamedTuple):
    power: int  # 1 in the numerator, and −1 in the denominator
    name: str
    measure: Measure


def _leaves(node: tree.Node, power: int = 1) -> Iterator[tuple[int, tree.Node]]:
    """Yield the names and constants that a product is made of, except those within sums."""
    match node:
        case tree.Name() | tree.Quantity():
            yield power, node
        case tree.Product(factors):
            for inner_power, factor in factors:
                yield from _leaves(factor, power * inner_power)
        case tree.Power(base, _) | tree.Sum(((_, base),)):  # A sum of one term is only a sign.
            yield from _leaves(base, power)
        case tree.Call(function, (argument,)) if function in ("sqrt", "cbrt"):
            yield from _leaves(argument, power)


def _factors(node: tree.Node, known: Mapping[str, Measure]) -> list[_Factor]:
    """Return those leaves of a product that are known quantities or have a valid unit."""
    factors = []
    for power, leaf in _leaves(node):
        name = tree.unparse(leaf)
        unit = units.try_unit(leaf.unit) if isinstance(leaf, tree.Quantity) else None
        if isinstance(leaf, tree.Quantity) and unit:
            factors.append(_Factor(power, name, measures.named(name, unit, leaf.value)))
        elif name in known:
            factors.append(_Factor(power, name, known[name]))
    return factors


def of_product(
    node: tree.Node, known: Mapping[str, Measure], used: set[str], added_to_one: bool
) -> Scale | None:
    """Return the scale that a product is made for, if its factors show one.

    The best evidence is the slope of a fitted line. Next comes a coefficient per °C or °F, or any
    coefficient in a product that is added to 1. Then comes a temperature in kelvin, and last a
    coefficient per K. `used` has the names in the whole model.
    """
    factors = _factors(node, known)
    for factor in factors:
        if line := factor.measure.line:
            axis = line.x if factor.power > 0 else line.y
            if axis.unit.is_temperature:
                because = f"the line was fitted in {axis.unit.text}"
                return Scale(axis.unit, because, axis=axis if line.intercept in used else None)

    coefficient = of_first_coefficient([factor.measure for factor in factors], added_to_one)
    if coefficient and (added_to_one or coefficient.unit.zero is not None):
        return coefficient
    for _, name, measure in factors:
        if measure.unit.is_temperature and not measure.celsius and _may_be_point(measure.terms[0]):
            return Scale(
                measure.unit, f"{name} is in {measure.unit.text}", added_to_one=added_to_one
            )
    return coefficient


def _may_be_point(term: Term) -> bool:
    if term.kind:
        return term.kind == "point"
    return term.kelvins >= temperature_sizes.THERMODYNAMIC and not term.named_as_difference


def of_first_coefficient(factors: list[Measure], added_to_one: bool = False) -> Scale | None:
    """Return the scale of the first factor that is a temperature coefficient, such as Ω/°C."""
    for factor in factors:
        unit = factor.unit
        degrees = [
            (name, power) for name, power in unit.symbols if symbol(name).dimensions == TEMPERATURE
        ]
        if not degrees or unit.is_temperature:
            continue
        in_denominator = [(name, power) for name, power in degrees if power < 0]
        name, _ = (in_denominator or degrees)[0]
        because = f"a coefficient is made for {name}"
        return Scale(units.parse_unit(name), because, True, added_to_one)
    return None


def as_factor(part: Measure, scale: Scale | None, state: PassState) -> Measure:
    """Return a temperature as it enters a product that is made for `scale`.

    It counts as written, unless it is known to be a point on another scale. If that is in doubt,
    a question is recorded.
    """
    resolved = temperatures.resolve(part, None, state)
    term = resolved.terms[0]
    if len(part.terms) == 1 and part.terms[0].named_as_difference and not term.declared:
        term = replace(term, certainty="likely")
    if scale is None or term.absolute:
        return resolved
    target = _unit_for_point(resolved.unit, scale)
    if target is None:
        return resolved
    if term.kind == "difference" and (term.certainty != "open" or not resolved.celsius):
        return resolved
    if scale.axis and scale.axis.kind == "difference":
        return replace(resolved, kind="difference")

    if scale.axis and not term.declared:
        decision = _decide_by_range_of_fit(term, target, scale.axis)
    else:
        decision = _decide_by_declaration(part, term, target, scale)
    convert = decision.convert
    if decision.in_doubt:
        as_written = f"as written, in {resolved.unit.text}"
        as_converted = f"as a temperature on the {target.text} scale"
        question = Question(
            f"{scale.because}, and {part.text} was taken {as_converted if convert else as_written}",
            as_written if convert else as_converted,
            decision.remedy,
        )
        convert = state.choose(question, convert, not convert)
    if not convert:
        return resolved
    offset = units.offset(resolved.unit, target)
    return replace(state.convert(resolved, target, offset), kind="point")


class _Decision(NamedTuple):
    """Whether to convert a temperature to the scale of its product."""

    convert: bool
    in_doubt: bool
    remedy: str  # what the user can write to remove the doubt


def _decide_by_range_of_fit(term: Term, target: Unit, axis: Axis) -> _Decision:
    """Convert the temperature if that brings it nearer to the range of the fit's points.

    That is beyond doubt if the axis has a declared kind, or if one reading is clearly the better.
    """
    value = term.value * units.ratio(term.unit, target)
    as_difference = _distance_from_range(value, axis)
    as_point = _distance_from_range(value + units.offset(term.unit, target), axis)
    both_near = max(as_difference, as_point) < 0.5
    both_far = min(as_difference, as_point) > 0.5
    return _Decision(
        convert=axis.kind == "point" or as_point <= as_difference,
        in_doubt=not axis.kind and (both_near or both_far),
        remedy=f"give the fit {axis.key}",
    )


def _decide_by_declaration(part: Measure, term: Term, target: Unit, scale: Scale) -> _Decision:
    """Convert the temperature only if it is a declared point, and the scale is certain."""
    has_celsius_coefficient = scale.from_coefficient and scale.unit.zero
    scale_is_certain = target == scale.unit and (has_celsius_coefficient or not scale.added_to_one)
    convert = bool(term.declared and scale_is_certain)

    if scale.from_coefficient and (term.declared or target != scale.unit):
        remedy = f"state {part.text} in {target.text}, or {KELVIN_REMEDY}"
    elif term.declared:
        remedy = f"give {part.text} `difference: true`, or {KELVIN_REMEDY}"
    else:
        as_output = f"{part.text} an output of its own, with `difference: true` or `false`"
        remedy = f"give {term.how_to_declare or as_output}"
        if target.zero is None:
            remedy += f", or {KELVIN_REMEDY}"
    return _Decision(convert, in_doubt=not convert, remedy=remedy)


def _unit_for_point(unit: Unit, scale: Scale) -> Unit | None:
    """Return the unit that a point needs in this product, or None if its own scale is right.

    A coefficient per K is taken to be for °C if the point is in °C or °F, or in 1 + A·t.
    """
    target = scale.unit
    is_per_kelvin = scale.from_coefficient and target.zero is None
    if is_per_kelvin and (unit.zero is not None or scale.added_to_one):
        target = units.parse_unit("°C")
    return None if target.zero == unit.zero else target


def _distance_from_range(value: float, axis: Axis) -> float:
    """Return how far a value lies outside the range of a fit, in widths of that range."""
    return max(axis.low - value, value - axis.high, 0) / ((axis.high - axis.low) or 1)


def unit_of_number(
    number: Measure, temperature: Measure, scale: Scale | None, state: PassState
) -> Unit:
    """Return the unit of the 20 in `A * (t - 20)`, which is that of t.

    If A is made for another scale and t is not near 20, a question is recorded.
    """
    unit = temperature.unit
    other = _unit_for_point(unit, replace(scale, added_to_one=False)) if scale else None
    value = state.value(number.node)
    if not other or other.zero is None:
        return unit
    if abs(state.value(temperature.node) - value) <= abs(value) / 4:
        return unit
    question = Question(
        f"the {value:g} beside the temperature {temperature.text} was taken to be in {unit.text}",
        f"in {other.text}",
        f"make the {value:g} an input, with its unit",
    )
    return state.choose(question, unit, other)


def is_celsius_point(part: Measure) -> bool:
    """Return whether a part is a temperature in °C or °F, and not a difference."""
    return part.celsius and part.kind == "point"


def check_product(factors: Operands, from_celsius: bool, state: PassState) -> None:
    """Warn of a temperature in °C or °F where the product seems to need one in kelvin."""
    numerator = [part for power, part in factors if power > 0]
    denominator = [part for power, part in factors if power < 0]
    for part in filter(is_celsius_point, denominator):
        message = f"the model divides by a temperature in {part.unit.text}; {KELVIN_REMEDY}"
        state.ledger.warn(CODE, message + _other_remedy(part))
    if any(part.terms and part.terms[0].absolute for part in denominator):
        for part in filter(is_celsius_point, numerator):
            state.ledger.warn(
                CODE,
                f"{part.text} counts as written, in {part.unit.text}, but is divided by a "
                f"thermodynamic temperature; write kelvin({part.text}) too{_other_remedy(part)}",
            )
    if from_celsius and any(_is_thermodynamic_constant(part.unit) for _, part in factors):
        state.ledger.warn(
            CODE,
            "a temperature in °C or °F counts as written in a product, but a gas or radiation law "
            f"needs the absolute one; {KELVIN_REMEDY}, or give a difference `difference: true`",
        )


def check_power(base: Measure, power: float, state: PassState) -> None:
    """Warn of a negative or fractional power of a temperature in °C or °F."""
    if is_celsius_point(base) and (power < 0 or power % 1):
        message = f"a temperature in {base.unit.text} is raised to {power:g}; {KELVIN_REMEDY}"
        state.ledger.warn(CODE, message + _other_remedy(base))


def _other_remedy(part: Measure) -> str:
    """Return the advice to declare a difference, if the part has a name and no declared kind."""
    term = part.terms[0]
    if term.how_to_declare and not term.declared:
        return f", or give {term.name} `difference: true`"
    return ""


def _is_thermodynamic_constant(unit: Unit) -> bool:
    """Return whether a unit is like that of the Boltzmann, gas or Stefan-Boltzmann constant."""
    powers = dict(unit.dimensions)
    temperature_and_time = (powers.get("temperature", 0), powers.get("time", 0))
    if temperature_and_time not in ((-1, -2), (-4, -3)):
        return False
    return "current" not in powers and powers.get("length", 0) >= 0


def as_temperature(result: Measure, line: Line | None, power: int, state: PassState) -> Measure:
    """Give a term to a product that yields a temperature, as V divided by V/°C does.

    It is normally a point on the scale of its unit. If one factor is the slope of `line`, `power`
    says whether the product multiplies or divides by that slope.
    """
    term = Term(result.text, result.unit, 0, kind="point" if result.celsius else None)
    if line and power > 0:  # In a + b·x, the intercept a has the zero of the scale.
        term = replace(term, kind="difference", certainty="declared")
    elif line and line.x.unit.is_temperature:
        result = state.convert(result, line.x.unit)
        term = with_kind_of_axis(replace(term, unit=result.unit), line.x)
    term = replace(term, value=state.value(result.node))
    return replace(result, kind=term.kind, terms=(term,))


def with_kind_of_axis(term: Term, axis: Axis) -> Term:
    """Give a term the kind of a fit's axis.

    If that is not declared, the axis' range suggests it.
    """
    term = replace(term, how_to_declare=f"the fit {axis.key}")
    if axis.kind:
        return replace(term, kind=axis.kind, certainty="declared")
    size = max(abs(axis.low), abs(axis.high)) * axis.unit.factor
    if axis.unit.zero is None:
        kind: Kind = "point" if size >= temperature_sizes.THERMODYNAMIC else "difference"
        could_be_either = temperature_sizes.CLEARLY_A_DIFFERENCE <= size < temperature_sizes.AMBIENT
        return replace(term, kind=kind, certainty="open" if could_be_either else "likely")
    if size >= temperature_sizes.SMALL:
        return replace(term, kind="point", certainty="likely")
    return replace(term, kind=None, value=size / axis.unit.factor)
