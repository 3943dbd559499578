"""A named fit in a model: `cal(x)` and `inverse(cal, y)`."""

from dataclasses import replace

import numpy as np

from budget_engine.errors import BudgetError, listed
from budget_engine.expression import roots, tree
from budget_engine.expression.evaluation import residual_of
from budget_engine.rounding import with_unit
from budget_engine.unit_check import levels, measures, scales, temperatures
from budget_engine.unit_check.measures import Axis, Constant, Curve, Measure
from budget_engine.unit_check.pass_state import Inquiry
from budget_engine.units import units
from budget_engine.units.ledger import Ledger

_LARGEST_ARGUMENT = 300  # nodes; a polynomial repeats its argument
_SLACK = 0.02  # of the range, since a reading at its end often lies just beyond it
_X = "__x"


def forward(curve: Curve, part: Measure, text: str, inquiry: Inquiry) -> Measure:
    x = _onto(curve.x, part, f"the x of {curve.name}", inquiry)
    if not curve.extrapolate:
        check_range(curve.name, inquiry.value(x), curve.x, inquiry.ledger)
    return _read_off(_polynomial(curve, x), curve.y, text, inquiry)


def inverse(curve: Curve, part: Measure, text: str, inquiry: Inquiry) -> Measure:
    y = _onto(curve.y, part, f"the y of {curve.name}", inquiry)
    inquiry.ledger.responses.append((curve.coefficients[0], tree.unparse(y)))
    if curve.powers.stop == 2:
        *constant, slope = map(tree.Name, curve.coefficients)
        rise = tree.Sum(((1, y), *((-1, name) for name in constant)))
        run = tree.Product(((1, rise), (-1, slope), (1, Constant(curve.scale))))
        node: tree.Node = tree.Sum(((1, run), (1, Constant(curve.centre))))
    else:
        node = _root(curve, y, inquiry)
    if not curve.extrapolate:
        check_range(curve.name, inquiry.value(node), curve.x, inquiry.ledger)
    return _read_off(node, curve.x, text, inquiry)


def check_range(name: str, x: float, axis: Axis, ledger: Ledger) -> None:
    slack = _SLACK * (axis.high - axis.low)
    if not axis.low - slack <= x <= axis.high + slack:
        at, high = (with_unit(f"{value:.6g}", axis.unit.text) for value in (x, axis.high))
        ledger.warn(
            "outside-range",
            f"the fit {name} is read at {at}, outside the range of its points ({axis.low:.6g} to "
            f"{high}), where u holds only if its form does; add points there, or give the fit "
            "`extrapolate: true`",
        )


def _polynomial(curve: Curve, x: tree.Node) -> tree.Node:
    """By Horner's scheme."""
    z = tree.Sum(((1, x), (-1, Constant(curve.centre)))) if curve.centre else x
    z = tree.Product(((1, z), (-1, Constant(curve.scale)))) if curve.scale != 1 else z
    *lower, found = (tree.Name(name) for name in curve.coefficients)
    total: tree.Node = found
    for name in reversed(lower):
        total = tree.Sum(((1, name), (1, tree.Product(((1, z), (1, total))))))
    return tree.Product(((1, z), (1, total))) if curve.powers.start else total


def _root(curve: Curve, y: tree.Node, inquiry: Inquiry) -> tree.Node:
    root = roots.of(tree.Sum(((1, _polynomial(curve, tree.Name(_X))), (-1, y))), _X)
    residual = residual_of(root, [inquiry.value(argument) for argument in root.arguments])
    low, high, unit = curve.x.low, curve.x.high, curve.x.unit.text
    beyond = np.geomspace(1e-3, 100, 100) * (high - low)
    found = roots.among(
        residual, np.hstack([low - beyond[::-1], np.linspace(low, high, 801), high + beyond])
    )
    response = with_unit(f"{inquiry.value(y):.8g}", curve.y.unit.text)
    if len(inside := [x for x in found if low <= x.value <= high]) > 1:
        places = listed(with_unit(f"{x.value:.6g}", unit) for x in inside)
        raise BudgetError(
            f"{curve.name} is {response} at several places within its range ({places}), so its "
            "inverse is not unique; fit only the points of one side, or use `solve` with `near`"
        )
    if not found:
        raise BudgetError(f"{curve.name} never reaches {response}; check that value and its unit")
    nearest = min(found, key=lambda x: max(low - x.value, x.value - high))
    return replace(root, start=nearest.value, step=nearest.step)


def _onto(axis: Axis, part: Measure, role: str, inquiry: Inquiry) -> tree.Node:
    unit = axis.unit
    if sum(1 for _ in tree.walk(part.node)) > _LARGEST_ARGUMENT:
        raise BudgetError(f"{role} is too long a formula; name it under `let`")
    if part.is_zero and not unit.zero:
        return part.node
    if not (unit.level and part.unit.level):
        try:
            if bool(unit) != bool(part.unit) and (unit or part.unit).flavour != "ratio":
                raise BudgetError("give both a unit, or neither")
            units.ratio(part.unit, unit)
        except BudgetError as error:
            raise BudgetError(
                f"{role} is in {unit.text or 'no unit'}, but {part.text} is in "
                f"{part.unit.text or 'none'}: {error}"
            ) from None
    if unit.is_temperature:
        like = scales.on_axis(measures.Term("", unit, 0), axis)
        return temperatures.settled(part, unit, inquiry, axis.kind, like.kind).node
    if unit.level:
        return levels.settled(part, unit, inquiry, axis.kind).node
    return inquiry.converted(part, unit).node


def _read_off(node: tree.Node, axis: Axis, text: str, inquiry: Inquiry) -> Measure:
    found = measures.named(text, axis.unit, inquiry.value(node), kind=axis.kind)
    if axis.unit.is_temperature:
        term = scales.on_axis(found.terms[0], axis)
        found = replace(found, terms=(term,), kind=term.kind or found.kind)
    return replace(found, node=node)
