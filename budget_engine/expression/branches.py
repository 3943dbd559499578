"""The cut of atan2 at ±180°, which trials about a direction near it must not jump across."""

import math
from collections.abc import Callable

from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate


def unwrapped(formula: tree.Node, estimate: Callable[[str], float]) -> tree.Node:
    """The same formula at the estimates, with each cut on the far side of the circle."""

    def turned(node: tree.Node) -> tree.Node:
        if not (isinstance(node, tree.Call) and node.function == "atan2"):
            return node
        angle = float(evaluate(node, estimate))
        if not abs(angle) > math.pi / 2:
            return node
        # A product keeps the sign of a zero, which decides between 180° and −180°.
        opposite = (tree.Product(((1, tree.Number(-1)), (1, part))) for part in node.arguments)
        half_turn = (1 if angle > 0 else -1, tree.Number(math.pi))
        return tree.Sum(((1, tree.Call("atan2", tuple(opposite))), half_turn))

    return tree.rewritten(formula, turned)
