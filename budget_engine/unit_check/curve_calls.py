"""Replaces a call of a fit, `cal(x)` or `inverse(cal, y)`, by a formula of its coefficients."""

from dataclasses import replace

import numpy as np

from budget_engine.errors import BudgetError, listed
from budget_engine.expression import roots, tree
from budget_engine.expression.evaluation import residual_of
from budget_engine.rounding import with_unit
from budget_engine.unit_check import levels, measures, scales, temperatures
from budget_engine.unit_check.measures import Axis, Constant, Curve, Measure
from budget_engine.unit_check.pass_state import PassState
from budget_engine.units import units
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import Unit

_MAX_NODES_IN_ARGUMENT = 300  # since a polynomial repeats its argument
# A reading at the end of a fit's range often lies just beyond it, so this fraction is allowed.
_MARGIN_OF_RANGE = 0.02
_UNKNOWN = "__x"


def forward(curve: Curve, argument: Measure, text: str, state: PassState) -> Measure:
    """Return the curve's y at the argument. `text` is the call as written."""
    x = _convert_to_axis(argument, curve.x, f"the x of {curve.name}", state)
    if not curve.extrapolate:
        check_range(curve.name, state.value(x), curve.x, state.ledger)
    return _quantity_on_axis(_polynomial(curve, x), curve.y, text, state)


def inverse(curve: Curve, argument: Measure, text: str, state: PassState) -> Measure:
    """Return the x at which the curve's y equals the argument. `text` is the call as written."""
    y = _convert_to_axis(argument, curve.y, f"the y of {curve.name}", state)
    state.ledger.inverse_fit_arguments.append((curve.coefficients[0], tree.unparse(y)))
    is_line = curve.powers[-1] == 1
    x = _inverse_of_line(curve, y) if is_line else _inverse_of_polynomial(curve, y, state)
    if not curve.extrapolate:
        check_range(curve.name, state.value(x), curve.x, state.ledger)
    return _quantity_on_axis(x, curve.x, text, state)


def check_range(name: str, x: float, axis: Axis, ledger: Ledger) -> None:
    """Warn if a fit is read outside the range of its points."""
    margin = _MARGIN_OF_RANGE * (axis.high - axis.low)
    if axis.low - margin <= x <= axis.high + margin:
        return
    x_text = with_unit(f"{x:.6g}", axis.unit.text)
    high_text = with_unit(f"{axis.high:.6g}", axis.unit.text)
    ledger.warn(
        "outside-range",
        f"the fit {name} is read at {x_text}, outside the range of its points ({axis.low:.6g} to "
        f"{high_text}), where u holds only if its form does; add points there, or give the fit "
        "`extrapolate: true`",
    )


def _polynomial(curve: Curve, x: tree.Node) -> tree.Node:
    """Write the curve as a formula of x, by Horner's scheme."""
    z = x
    if curve.centre:
        z = tree.Sum(((1, z), (-1, Constant(curve.centre))))
    if curve.scale != 1:
        z = tree.Product(((1, z), (-1, Constant(curve.scale))))
    total: tree.Node = tree.Name(curve.coefficients[-1])
    for name in reversed(curve.coefficients[:-1]):
        total = tree.Sum(((1, tree.Name(name)), (1, tree.Product(((1, z), (1, total))))))
    has_constant_term = curve.powers[0] == 0
    return total if has_constant_term else tree.Product(((1, z), (1, total)))


def _inverse_of_line(curve: Curve, y: tree.Node) -> tree.Node:
    """Write (y − intercept) / slope · scale + centre. A line through zero has no intercept."""
    *intercepts, slope = map(tree.Name, curve.coefficients)
    rise = tree.Sum(((1, y), *((-1, intercept) for intercept in intercepts)))
    run = tree.Product(((1, rise), (-1, slope), (1, Constant(curve.scale))))
    return tree.Sum(((1, run), (1, Constant(curve.centre))))


def _inverse_of_polynomial(curve: Curve, y: tree.Node, state: PassState) -> tree.Node:
    """Return the root of curve(x) = y that lies in the fit's range, or else nearest to it."""
    difference = tree.Sum(((1, _polynomial(curve, tree.Name(_UNKNOWN))), (-1, y)))
    equation = roots.of(difference, _UNKNOWN)
    residual = residual_of(equation, [state.value(argument) for argument in equation.arguments])
    low = curve.x.low
    high = curve.x.high
    # Search finely within the range, and in growing steps up to 100 ranges beyond each end.
    beyond = np.geomspace(1e-3, 100, 100) * (high - low)
    grid = np.hstack([low - beyond[::-1], np.linspace(low, high, 801), high + beyond])
    candidates = roots.among(residual, grid)

    y_text = with_unit(f"{state.value(y):.8g}", curve.y.unit.text)
    if not candidates:
        raise BudgetError(f"{curve.name} never reaches {y_text}; check that value and its unit")
    in_range = [root.value for root in candidates if low <= root.value <= high]
    if len(in_range) > 1:
        places = listed(with_unit(f"{x:.6g}", curve.x.unit.text) for x in in_range)
        raise BudgetError(
            f"{curve.name} is {y_text} at several places within its range ({places}), so its "
            "inverse is not unique; fit only the points of one side, or use `solve` with `near`"
        )
    nearest = min(candidates, key=lambda root: max(low - root.value, root.value - high))
    return replace(equation, start=nearest.value, step=nearest.step)


def _convert_to_axis(argument: Measure, axis: Axis, role: str, state: PassState) -> tree.Node:
    """Return the formula of an argument in the unit of an axis. `role` names it in errors."""
    unit = axis.unit
    if len(list(tree.walk(argument.node))) > _MAX_NODES_IN_ARGUMENT:
        raise BudgetError(f"{role} is too long a formula; name it under `let`")
    if argument.is_zero and not unit.zero:
        return argument.node
    if not (unit.level and argument.unit.level):
        _require_convertible(argument, unit, role)
    if unit.is_temperature:
        expected = scales.with_kind_of_axis(measures.Term("", unit, 0), axis).kind
        return temperatures.resolve(argument, unit, state, axis.kind, expected).node
    if unit.level:
        return levels.resolve(argument, unit, state, axis.kind).node
    return state.convert(argument, unit).node


def _require_convertible(argument: Measure, unit: Unit, role: str) -> None:
    """Raise an error unless the argument converts to `unit`. Only % or ppm may meet no unit."""
    try:
        only_one_has_unit = bool(unit) != bool(argument.unit)
        if only_one_has_unit and (unit or argument.unit).flavour != "ratio":
            raise BudgetError("give both a unit, or neither")
        units.ratio(argument.unit, unit)
    except BudgetError as error:
        raise BudgetError(
            f"{role} is in {unit.text or 'no unit'}, but {argument.text} is in "
            f"{argument.unit.text or 'none'}: {error}"
        ) from None


def _quantity_on_axis(node: tree.Node, axis: Axis, text: str, state: PassState) -> Measure:
    """Return the measure of a value that is read off an axis, with that axis' unit and kind."""
    measure = measures.named(text, axis.unit, state.value(node), kind=axis.kind)
    if axis.unit.is_temperature:
        term = scales.with_kind_of_axis(measure.terms[0], axis)
        measure = replace(measure, terms=(term,), kind=term.kind or measure.kind)
    return replace(measure, node=node)
