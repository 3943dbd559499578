"""The built-in formulae for the densities of water and air. Their arguments take any unit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.unit_check import temperatures
from budget_engine.unit_check.measures import Constant, Measure, combine
from budget_engine.unit_check.pass_state import PassState
from budget_engine.units import units

_MAX_NODES_IN_ARGUMENT = 100  # since the formulae repeat each argument

# These are the parts of CIPM-2007: the thermodynamic temperature, the mole fraction of water
# vapour, and the compressibility factor.
_T = "(t + 273.15)"
_VAPOUR = (
    "(h * (1.00062 + 3.14e-8 * p + 5.6e-7 * t^2) / p"
    f" * exp(1.2378847e-5 * {_T}^2 - 1.9121316e-2 * {_T} + 33.93711047 - 6343.1645 / {_T}))"
)
_COMPRESSIBILITY = (
    f"(1 - p / {_T} * (1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t^2"
    f" + (5.707e-6 - 2.051e-8 * t) * {_VAPOUR} + (1.9898e-4 - 2.376e-6 * t) * {_VAPOUR}^2)"
    f" + (p / {_T})^2 * (1.83e-11 - 0.765e-8 * {_VAPOUR}^2))"
)


@dataclass(frozen=True)
class _Argument:
    """An argument of a formula, with the unit and the range for which the formula holds."""

    name: str
    meaning: str
    unit: str
    low: float
    high: float


@dataclass(frozen=True)
class _Formula:
    """A formula for a density in kg/m³."""

    source: str
    arguments: tuple[_Argument, ...]
    text: str


FORMULAE = {
    "water_density": _Formula(
        "Tanaka and others 2001",
        (_Argument("t", "temperature", "°C", 0, 40),),
        "999.974950 * (1 - (t - 3.983035)^2 * (t + 301.797) / (522528.9 * (t + 69.34881)))",
    ),
    "air_density": _Formula(
        "CIPM-2007",
        (
            _Argument("t", "temperature", "°C", 15, 27),
            _Argument("p", "pressure", "Pa", 60_000, 110_000),
            _Argument("h", "relative humidity", "", 0, 1),
        ),
        f"p * 0.02896546 / ({_COMPRESSIBILITY} * 8.314472 * {_T})"
        f" * (1 - {_VAPOUR} * (1 - 18.01528 / 28.96546))",
    ),
}


def apply(call: tree.Call, measure: Callable[[tree.Node], Measure], state: PassState) -> Measure:
    """Replace a call by its formula. `measure` checks the units of an argument."""
    formula = FORMULAE[call.function]
    if len(call.arguments) != len(formula.arguments):
        meanings = ", ".join(argument.meaning for argument in formula.arguments)
        raise BudgetError(f"write {call.function}({meanings})")
    arguments = {}
    for expected, node in zip(formula.arguments, call.arguments, strict=True):
        arguments[expected.name] = _convert_argument(call.function, expected, measure(node), state)

    node = tree.rewritten(parse_formula(formula.text), _mark_as_constant)
    node = tree.substituted(node, {name: argument.node for name, argument in arguments.items()})
    density = combine(node, units.parse_unit("kg/m^3"), list(arguments.values()))
    return replace(density, from_celsius=False)


def _mark_as_constant(node: tree.Node) -> tree.Node:
    """Mark a formula's number, so that it is not mistaken for a conversion by the user."""
    return Constant(node.value) if isinstance(node, tree.Number) else node


def _convert_argument(
    function: str, expected: _Argument, argument: Measure, state: PassState
) -> Measure:
    """Convert an argument to the unit that the formula needs, and check its range."""
    unit = units.parse_unit(expected.unit)
    if argument.unit.dimensions != unit.dimensions or argument.unit.level:
        raise BudgetError(
            f"{function}() needs a {expected.meaning} where {argument.text} stands, which is "
            f"{argument.unit}; give it a unit such as {expected.unit or '%RH'}"
        )
    if len(list(tree.walk(argument.node))) > _MAX_NODES_IN_ARGUMENT:
        raise BudgetError(
            f"the {expected.meaning} in {function}() is too long; name it under `let`"
        )
    if unit.is_temperature:
        converted = temperatures.resolve(argument, unit, state, declared="point")
    else:
        converted = state.convert(argument, unit)

    value = state.value(converted.node)
    rounding_error = 1e-9 * (expected.high - expected.low)
    if not expected.low - rounding_error <= value <= expected.high + rounding_error:
        high_text = f"{expected.high:g} {expected.unit}".strip()
        state.ledger.warn(
            "outside-range",
            f"{function}() ({FORMULAE[function].source}) holds for a {expected.meaning} from "
            f"{expected.low:g} to {high_text}, but {argument.text} is {value:.6g}; check its unit, "
            "or use a formula for that range",
        )
    elif expected.name == "h" and 0 < value < 0.01:  # such as 0.45 %RH, typed for 45 %RH
        state.ledger.warn(
            "outside-range",
            f"{argument.text} is only {100 * value:.3g} %RH; if {1e4 * value:.3g} %RH is meant, "
            "write so",
        )
    return converted
