"""Checks a whole model, converts it to its output's unit, and warns where an assumption matters."""

import math
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.rounding import with_unit
from budget_engine.unit_check import double_conversion, levels, measures, temperatures
from budget_engine.unit_check.checker import Checker
from budget_engine.unit_check.measures import Kind, Measure, Term
from budget_engine.unit_check.pass_state import PassState, Question
from budget_engine.units import angles, decibels, units
from budget_engine.units.ledger import Ledger
from budget_engine.units.symbols import symbol
from budget_engine.units.units import PURE, Unit

_MAX_QUESTIONS = 12  # each costs one more pass over the model
_PRESSURE = (("length", -1), ("mass", 1), ("time", -2))
_TORQUE = (("length", 2), ("mass", 1), ("time", -2))
_POWER = (("length", 2), ("mass", 1), ("time", -3))


@dataclass(frozen=True)
class Wanted:
    """What the budget says about the result of a model."""

    unit: Unit | None = None
    declared: Kind | None = None  # by the key `difference`
    expected: Kind | None = None  # only a hint, from the output's name or its tolerance


def check(
    model: tree.Node,
    wanted: Wanted,
    known: Mapping[str, Measure],
    values: Mapping[str, float],
    ledger: Ledger,
) -> Measure:
    """Return the measure of a model. Its formula has all conversions written in.

    `known` has the quantities that the model may use, and `values` has their estimates. Warnings
    and the list of conversions go into `ledger`.
    """
    state = PassState(values, ledger)
    result = _with_alternatives_tried(partial(_check_once, model, wanted, known), state)

    names = [name for name in tree.names(model) if name in known and not known[name].curve]
    used = {name: known[name] for name in names}
    used_units = [measure.unit for measure in used.values()]
    double_conversion.check(result.node, known, result.unit, ledger)
    _warn_of_missing_two_pi(
        model, [*used_units, *_written_units(model), wanted.unit or PURE], ledger
    )
    _warn_of_normal_volumes(used_units, result.unit, ledger)
    _check_references_of_levels(model, used, result.unit, state)
    if isinstance(model, tree.Sum) and any(sign < 0 for sign, _ in model.terms[1:]):
        angles.check_difference(result.text, state.value(result.node), result.unit, ledger)
    return result


def restated(part: Measure, wanted: Wanted, values: Mapping[str, float], ledger: Ledger) -> Measure:
    """Convert a quantity that is already checked, such as another budget's output, as wanted."""
    return _with_alternatives_tried(partial(_convert, part, wanted), PassState(values, ledger))


def _with_alternatives_tried(run_pass: Callable[[PassState], Measure], state: PassState) -> Measure:
    """Run a pass. Then run it again for each assumption that it made, with the other answer."""
    result = run_pass(state)
    for question in state.questions[:_MAX_QUESTIONS]:
        alternative = run_pass(PassState(state.values, trying_alternative_of=question))
        _warn_if_results_differ(question, result, alternative, state)
    return result


def _written_units(model: tree.Node) -> list[Unit]:
    """Return the units that stand after numbers in the model."""
    quantities = [node for node in tree.walk(model) if isinstance(node, tree.Quantity)]
    parsed = [units.try_unit(quantity.unit) for quantity in quantities]
    return [unit for unit in parsed if unit]


def _check_once(
    model: tree.Node, wanted: Wanted, known: Mapping[str, Measure], state: PassState
) -> Measure:
    """Make one pass over the model, and convert its result to the wanted unit."""
    unit = wanted.unit
    used_names = {*tree.names(model), *tree.functions(model)}
    checker = Checker(known, used_names, state, unit, _written_units(model))
    result = checker.measure(model, unit)
    if unit is None:
        return _convert(result, wanted, state)

    if not any(checker.units) and not result.unit:
        if unit.flavour != "ratio":  # Nothing has a unit, so the output's unit is only a label.
            value = state.value(result.node)
            labelled = measures.named(result.text, unit, value, kind=wanted.declared)
            return replace(labelled, node=result.node)
        state.ledger.warn(
            "unit-assumed",
            f"the inputs have no unit, so the result is a pure number and was multiplied by "
            f"{1 / unit.factor:g} to give {unit.text}; if they are in {unit.text}, say so",
        )
    if unit.level and not _can_give_a_level(model, checker.units):
        raise BudgetError(f"a ratio is not a level in {unit.text}; write 20 * log10(…)")
    if not _converts_as_level(result.unit, unit) and not result.is_zero:
        try:
            units.ratio(result.unit, unit)
        except BudgetError as error:
            raise BudgetError(f"the model's result does not fit `unit`: {error}") from None
    return _convert(result, wanted, state)


def _can_give_a_level(model: tree.Node, used_units: list[Unit]) -> bool:
    """Return whether a model has decibels in some unit, or takes a logarithm."""
    for unit in used_units:
        if any(symbol(name).flavour == "level" for name, _ in unit.symbols):
            return True
    functions = [node.function for node in tree.walk(model) if isinstance(node, tree.Call)]
    return any(name in FUNCTIONS and FUNCTIONS[name].units == "level" for name in functions)


def _converts_as_level(source: Unit, target: Unit) -> bool:
    """Return whether the target is in decibels, and the source is too or has no unit."""
    return bool(target.level) and (bool(source.level) or not source)


def _convert(result: Measure, wanted: Wanted, state: PassState) -> Measure:
    """Convert a result to the wanted unit. A sum of temperatures or levels becomes one term."""
    target = result.unit if wanted.unit is None else wanted.unit
    if result.unit.is_temperature:
        return temperatures.resolve(result, wanted.unit, state, wanted.declared, wanted.expected)
    if _converts_as_level(result.unit, target):
        return levels.resolve(result, wanted.unit, state, wanted.declared)
    measures.check_kind(wanted.declared, wanted.unit or PURE)
    result = replace(state.convert(result, target), line=None)
    if result.unit.is_temperature:  # The model is the number 0.
        return replace(measures.named("0", result.unit, 0, kind=wanted.declared), node=result.node)
    return replace(result, terms=())


def _warn_if_results_differ(
    question: Question, assumed: Measure, alternative: Measure, state: PassState
) -> None:
    """Warn of an assumption, with both results, if the other answer would change the result.

    The two formulas are compared at slightly shifted estimates. That also reveals formulas that
    agree at the estimates but have different sensitivities, and so give different uncertainties.
    """
    names = tree.names(assumed.node)
    shifted = PassState({name: _shifted_value(name, state.values[name]) for name in names})
    factor = 1 if alternative.unit == assumed.unit else units.ratio(alternative.unit, assumed.unit)
    if not _differ(shifted.value(assumed.node), shifted.value(alternative.node) * factor):
        return

    assumed_value = state.value(assumed.node)
    alternative_value = state.value(alternative.node)
    assumed_text = with_unit(f"{assumed_value:.8g}", assumed.unit.text)
    alternative_text = with_unit(f"{alternative_value:.8g}", alternative.unit.text)
    if not _differ(assumed_value, alternative_value * factor):
        alternative_text = "the same with another uncertainty"
    state.ledger.warn(
        temperatures.CODE,
        f"{question.assumed}, which gives {assumed_text}; {question.alternative}, it gives "
        f"{alternative_text}. To settle it, {question.remedy}",
    )


def _shifted_value(name: str, value: float) -> float:
    """Shift a value by 0.1 % to 0.2 %. The name sets the amount, so that shifts do not cancel."""
    step = 1e-3 * (1 + zlib.crc32(name.encode()) / 2**32)
    return value * (1 + step) if value else step


def _differ(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=1e-11) and not (math.isnan(a) and math.isnan(b))


def _check_references_of_levels(
    model: tree.Node, used: Mapping[str, Measure], result_unit: Unit, state: PassState
) -> None:
    """Check the constant P0 in a model such as `P0 * 10^(P / 10)` or `10 * log10(P / P0)`."""
    if not any(isinstance(node, tree.Power | tree.Call) for node in tree.walk(model)):
        return
    constants = {}
    for name, measure in used.items():
        if measure.fixed:
            constants[name] = Term(name, measure.unit, state.values[name])
    for node in tree.walk(model):
        if isinstance(node, tree.Quantity):
            constants[tree.unparse(node)] = Term("", units.parse_unit(node.unit), node.value)
    # The result's own reference matters only if no input is a level that it is converted from.
    input_levels = [measure.unit for measure in used.values() if decibels.is_absolute(measure.unit)]
    levels.check_reference(input_levels or [result_unit], list(constants.values()), state)


def _warn_of_missing_two_pi(model: tree.Node, used_units: list[Unit], ledger: Ledger) -> None:
    """Warn if a model without π seems to need the factor 2π between turns and radians."""
    if {"pi", "π"} & set(tree.names(model)):
        return
    has_numbers = any(type(node) is tree.Number for node in tree.walk(model))
    has_rpm = any(name == "rpm" for unit in used_units for name, _ in unit.symbols)
    dimensions = {unit.dimensions for unit in used_units}
    if has_rpm and not has_numbers and {_TORQUE, _POWER} <= dimensions:
        ledger.warn(
            "turns",
            "rpm counts turns, and units do not bring in the 2π that a shaft's power needs; write "
            "it, as in 2 * pi * n * M",
        )
    elif units.mix_turns_and_angles(used_units):
        ledger.warn(
            "turns",
            "the model mixes turns a second (Hz, rpm) with an angle a second, and units do not "
            "bring in the 2π between them; write it, as in 2 * pi * f",
        )


def _warn_of_normal_volumes(used_units: list[Unit], result_unit: Unit, ledger: Ledger) -> None:
    """Warn if a model without a pressure mixes normal and actual volumes of gas."""
    all_units = [*used_units, result_unit]
    normal = [unit for unit in all_units if any(symbol(name).normal for name, _ in unit.symbols)]
    if not normal or any(unit.dimensions == _PRESSURE for unit in used_units):
        return
    for unit in all_units:
        if unit not in normal and unit.dimensions == normal[0].dimensions:
            ledger.warn(
                "unit-assumed",
                f"{normal[0].text} is at normal conditions and {unit.text} is not, yet they were "
                "taken to be alike; correct for pressure and temperature, or keep to one of them",
            )
