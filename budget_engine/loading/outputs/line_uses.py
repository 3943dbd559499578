"""Where a model reads a line that it has written out with its intercept and slope."""

import math
from collections.abc import Iterable, Mapping

from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.loading.inputs.fits import Fitted
from budget_engine.unit_check.curve_calls import check_range
from budget_engine.units.ledger import Ledger


def note(
    formula: tree.Node, fits: Iterable[Fitted], values: Mapping[str, float], ledger: Ledger
) -> None:
    nodes = list(tree.walk(formula))
    for fitted in fits:
        a, b = fitted.item.intercept, fitted.item.slope
        if any(nodes.count(tree.Name(name)) != 1 for name in (a, b)):
            continue
        # Forward or back, the line enters as a + b·x, so x is the ratio of the two sensitivities.
        span = fitted.y.high - fitted.y.low
        steps = {a: 1e-5 * span, b: 1e-5 * span / (fitted.x.high - fitted.x.low)}
        by_a, by_b = (_slope(formula, values, name, step) for name, step in steps.items())
        if by_a and math.isfinite(x := by_b / by_a) and not fitted.item.extrapolate:
            check_range(f"of {a} and {b}", x, fitted.x, ledger)
        for product in (node for node in nodes if isinstance(node, tree.Product)):
            if any(way < 0 and b in tree.names(part) for way, part in product.factors):
                sums = (part for way, part in product.factors if way > 0 and a in tree.names(part))
                ledger.responses += [
                    (a, tree.unparse(part)) for part in sums if tree.names(part)[1:]
                ]


def _slope(formula: tree.Node, values: Mapping[str, float], name: str, step: float) -> float:
    up, down = (
        float(evaluate(formula, {**values, name: values[name] + way * step}.__getitem__))
        for way in (1, -1)
    )
    return (up - down) / (2 * step) if step else 0
