"""Checks a model that writes out a fitted line, as in `a + b * x` or `(y - a) / b`."""

import math
from collections.abc import Iterable, Mapping

from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.loading.inputs.fits import SolvedFit
from budget_engine.unit_check.curve_calls import check_range
from budget_engine.units.ledger import Ledger

_RELATIVE_STEP = 1e-5  # of the line's range, for the numerical derivatives


def check(
    formula: tree.Node, fits: Iterable[SolvedFit], values: Mapping[str, float], ledger: Ledger
) -> None:
    """Check each line whose intercept and slope both occur exactly once in the formula."""
    nodes = list(tree.walk(formula))
    for fit in fits:
        coefficients = (fit.keys.intercept, fit.keys.slope)
        if all(nodes.count(tree.Name(name)) == 1 for name in coefficients):
            _warn_of_extrapolation(formula, fit, values, ledger)
            _record_inverse_uses(nodes, fit, ledger)


def _warn_of_extrapolation(
    formula: tree.Node, fit: SolvedFit, values: Mapping[str, float], ledger: Ledger
) -> None:
    """Warn if the formula reads the line outside the range of its points.

    Whether it is read forwards or backwards, the line enters as a + b·x. So x is the sensitivity
    to the slope b, divided by the sensitivity to the intercept a.
    """
    intercept = fit.keys.intercept
    slope = fit.keys.slope
    intercept_step = _RELATIVE_STEP * (fit.y.high - fit.y.low)
    slope_step = intercept_step / (fit.x.high - fit.x.low)
    by_intercept = _sensitivity(formula, values, intercept, intercept_step)
    by_slope = _sensitivity(formula, values, slope, slope_step)
    if not by_intercept or fit.keys.extrapolate:
        return
    x = by_slope / by_intercept
    if math.isfinite(x):
        check_range(f"of {intercept} and {slope}", x, fit.x, ledger)


def _record_inverse_uses(nodes: list[tree.Node], fit: SolvedFit, ledger: Ledger) -> None:
    """Record where a model reads the line from y to x, as `(y - a) / b` does.

    That is any factor with the intercept and another name, in a product that divides by the slope.
    The evaluation later warns if that y has less scatter than the line's points.
    """
    intercept = fit.keys.intercept
    for node in nodes:
        if not isinstance(node, tree.Product):
            continue
        divisors = [factor for power, factor in node.factors if power < 0]
        if not any(fit.keys.slope in tree.names(divisor) for divisor in divisors):
            continue
        for power, factor in node.factors:
            names = tree.names(factor)
            if power > 0 and intercept in names and len(names) > 1:
                ledger.inverse_fit_arguments.append((intercept, tree.unparse(factor)))


def _sensitivity(formula: tree.Node, values: Mapping[str, float], name: str, step: float) -> float:
    """Return the derivative of the formula by `name`, as a central difference."""
    if not step:
        return 0
    above = float(evaluate(formula, {**values, name: values[name] + step}.__getitem__))
    below = float(evaluate(formula, {**values, name: values[name] - step}.__getitem__))
    return (above - below) / (2 * step)
