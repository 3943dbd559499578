"""Moves the branch cut of atan2 away from the estimate of an angle.

atan2 jumps from +180° to −180°. If a direction is close to 180°, its Monte Carlo trials would fall
on both sides of that jump.
"""

import math
from collections.abc import Callable

from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate


def unwrapped(formula: tree.Node, estimate: Callable[[str], float]) -> tree.Node:
    """Rewrite each atan2 so that its branch cut lies opposite the estimate of its angle.

    The formula keeps its value at the estimates. `estimate` gives the estimate of a name.
    """

    def move_cut(node: tree.Node) -> tree.Node:
        """Return the node with its cut moved if it is a call of atan2, and else unchanged."""
        if not (isinstance(node, tree.Call) and node.function == "atan2"):
            return node
        # The rewritten call has each argument twice, so each nested call would double the formula.
        if any("atan2" in tree.functions(argument) for argument in node.arguments):
            return node
        angle = float(evaluate(node, estimate))
        if not math.isfinite(angle):
            return node
        y, x = node.arguments
        return _atan2_around(angle, y, x)

    return tree.rewritten(formula, move_cut)


def _atan2_around(angle: float, y: tree.Node, x: tree.Node) -> tree.Node:
    """Build atan2(y′, x′) + angle, where (x′, y′) is the point (x, y) rotated by −angle."""
    cosine = tree.Number(math.cos(angle))
    sine = tree.Number(math.sin(angle))
    rotated_y = tree.Sum(((1, _product(y, cosine)), (-1, _product(x, sine))))
    rotated_x = tree.Sum(((1, _product(x, cosine)), (1, _product(y, sine))))
    deviation = tree.Call("atan2", (rotated_y, rotated_x))
    return tree.Sum(((1, deviation), (1, tree.Number(angle))))


def _product(a: tree.Node, b: tree.Node) -> tree.Node:
    return tree.Product(((1, a), (1, b)))
