"""The densities of water and of air, which a model may call with any units."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.unit_check import temperatures
from budget_engine.unit_check.measures import Constant, Measure, joined
from budget_engine.unit_check.pass_state import Inquiry
from budget_engine.units import units

_LARGEST_ARGUMENT = 100  # nodes; the formulae repeat each argument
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
    name: str
    meaning: str
    unit: str
    low: float
    high: float


@dataclass(frozen=True)
class _Formula:
    """In kg/m³."""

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


def applied(call: tree.Call, measure: Callable[[tree.Node], Measure], inquiry: Inquiry) -> Measure:
    formula = FORMULAE[call.function]
    if len(call.arguments) != len(formula.arguments):
        meanings = ", ".join(argument.meaning for argument in formula.arguments)
        raise BudgetError(f"write {call.function}({meanings})")
    parts = {
        argument.name: _argument(call.function, argument, measure(node), inquiry)
        for argument, node in zip(formula.arguments, call.arguments, strict=True)
    }
    plain = tree.rewritten(
        parse_formula(formula.text),
        lambda n: Constant(n.value) if isinstance(n, tree.Number) else n,
    )
    node = tree.substituted(plain, {name: part.node for name, part in parts.items()})
    return replace(joined(node, units.parse_unit("kg/m^3"), [*parts.values()]), from_celsius=False)


def _argument(function: str, wanted: _Argument, part: Measure, inquiry: Inquiry) -> Measure:
    unit = units.parse_unit(wanted.unit)
    if part.unit.dimensions != unit.dimensions or part.unit.level:
        raise BudgetError(
            f"{function}() needs a {wanted.meaning} where {part.text} stands, which is "
            f"{part.unit}; give it a unit such as {wanted.unit or '%RH'}"
        )
    if sum(1 for _ in tree.walk(part.node)) > _LARGEST_ARGUMENT:
        raise BudgetError(f"the {wanted.meaning} in {function}() is too long; name it under `let`")
    if unit.is_temperature:
        found = temperatures.settled(part, unit, inquiry, "point")
    else:
        found = inquiry.converted(part, unit)
    value, slack = inquiry.value(found.node), 1e-9 * (wanted.high - wanted.low)
    said = f"{function}() ({FORMULAE[function].source})"
    if not wanted.low - slack <= value <= wanted.high + slack:
        inquiry.ledger.warn(
            "outside-range",
            f"{said} holds for a {wanted.meaning} from {wanted.low:g} to "
            f"{f'{wanted.high:g} {wanted.unit}'.strip()}, but {part.text} is {value:.6g}; check "
            "its unit, or use a formula for that range",
        )
    elif wanted.name == "h" and 0 < value < 0.01:
        message = (
            f"{part.text} is only {100 * value:.3g} %RH; if {1e4 * value:.3g} %RH is meant, write "
            "so"
        )
        inquiry.ledger.warn("outside-range", message)
    return found
