"""Finds the unit of a sum, and converts its terms to that unit."""

from collections.abc import Collection
from dataclasses import replace

from budget_engine.errors import BudgetError, quoted
from budget_engine.expression import tree
from budget_engine.unit_check import levels, scales, temperatures
from budget_engine.unit_check.measures import Measure, Operands, Term, combine
from budget_engine.unit_check.pass_state import PassState
from budget_engine.unit_check.scales import Scale
from budget_engine.units import units
from budget_engine.units.units import PURE, Unit

_SURELY_PURE_NUMBERS = (1, 0.5, 2)


def add(
    whole: tree.Sum,
    operands: Operands,
    preferred_unit: Unit | None,
    scale: Scale | None,
    known_names: Collection[str],
    state: PassState,
) -> Measure:
    """Return the measure of a sum. `scale` is that of the product around it, if there is one."""
    operands = _with_numbers_as_temperatures(operands, scale, state)
    parts = [part for _, part in operands]
    unit_of_levels = levels.unit_of_sum(parts)
    if unit_of_levels:  # The numbers of decibels are added as they stand.
        unit = unit_of_levels
        converted = operands
    else:
        unit = common_unit(whole, parts, preferred_unit, known_names, state)
        convert = state.convert_unlisted if unit.is_temperature else state.convert
        converted = [(sign, convert(part, unit)) for sign, part in operands]
    total = combine(tree.Sum(tuple((sign, part.node) for sign, part in converted)), unit, parts)

    if unit.level and not unit_of_levels:  # attenuations such as dB/km, now all in one unit
        return replace(total, terms=(Term(total.text, unit, 1),))
    terms = tuple(term for sign, part in operands for term in part.weighted_terms(sign))
    kind = temperatures.kind_by_form(operands, state) if unit.is_temperature else None
    return replace(total, kind=kind, terms=terms)


def _with_numbers_as_temperatures(
    operands: Operands, scale: Scale | None, state: PassState
) -> Operands:
    """Take a plain number beside a temperature in °C or °F as a temperature, as in `t - 20`."""
    temperature = next((part for _, part in operands if part.celsius), None)
    if not temperature:
        return operands
    result = []
    for sign, part in operands:
        if part.literal and not part.is_zero:
            unit = scales.unit_of_number(part, temperature, scale, state)
            part = temperatures.number_as_temperature(part, unit, state)
        result.append((sign, part))
    return result


def common_unit(
    whole: tree.Node,
    parts: list[Measure],
    preferred_unit: Unit | None,
    known_names: Collection[str],
    state: PassState,
) -> Unit:
    """Return the unit for the terms of a sum or the arguments of a call, if they can have one.

    It is `preferred_unit` if that fits. Otherwise it is the unit of the first part in °C, °F or
    decibels, or else that of the first part. The number 0 has no say.
    """
    written = zip(tree.children(whole), parts, strict=True)
    nonzero = [(node, part) for node, part in written if not part.is_zero]
    if not nonzero:
        return PURE
    on_a_scale = [(node, part) for node, part in nonzero if part.celsius or part.unit.level]
    leading_node, leading_part = (on_a_scale or nonzero)[0]
    unit = leading_part.unit
    for node, part in nonzero:
        _require_convertible(node, part.unit, leading_node, unit)

    without_unit = [node for node, part in nonzero if not part.unit]
    scaled_units = [part.unit for _, part in nonzero if part.unit.factor != 1]
    if without_unit and scaled_units:
        for node in without_unit:
            _warn_if_unit_may_be_missing(node, scaled_units[0], known_names, state)
        return PURE
    if preferred_unit and unit.dimensions and not unit.is_temperature:
        fits = preferred_unit.dimensions == unit.dimensions and preferred_unit.level == unit.level
        if fits:
            return preferred_unit
    return unit


def _require_convertible(
    node: tree.Node, unit: Unit, leading_node: tree.Node, leading_unit: Unit
) -> None:
    """Raise an error that names both parts, unless `unit` converts to `leading_unit`."""
    try:
        units.ratio(unit, leading_unit)
    except BudgetError:
        remedy = "correct a unit or the model" if unit and leading_unit else "give both a unit"
        remedy += units.confusion_hint(unit, leading_unit)
        raise BudgetError(
            f"cannot combine {quoted(tree.unparse(leading_node))}, which is "
            f"{_in_words(leading_unit)}, with {quoted(tree.unparse(node))}, which is "
            f"{_in_words(unit)}; {remedy}"
        ) from None


def _in_words(unit: Unit) -> str:
    return f"in {unit}" if unit else str(unit)


def _warn_if_unit_may_be_missing(
    node: tree.Node, unit: Unit, known_names: Collection[str], state: PassState
) -> None:
    """Warn of a term without a unit, beside one in a unit such as % or °.

    In `1 + x` the 1 is meant as a pure number. But in `100 - x` or `90 - θ`, it hardly is.
    """
    is_quantity = isinstance(node, tree.Name) and node.name in known_names
    is_odd_number = isinstance(node, tree.Number) and abs(node.value) not in _SURELY_PURE_NUMBERS
    if is_quantity or is_odd_number:
        state.ledger.warn(
            "unit-assumed",
            f"{quoted(tree.unparse(node))} has no unit, so beside {unit.text} it counts as a pure "
            f"number (1 is {1 / unit.factor:g} {unit.text}); if it is in {unit.text}, give it that "
            "unit",
        )
