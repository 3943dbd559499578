"""The cut of atan2 at ±180°, which the trials about a direction must not jump across."""

import math
from collections.abc import Callable

from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate


def unwrapped(formula: tree.Node, estimate: Callable[[str], float]) -> tree.Node:
    """The same formula at the estimates, with each cut opposite its angle's estimate."""

    def turned(node: tree.Node) -> tree.Node:
        if not (isinstance(node, tree.Call) and node.function == "atan2"):
            return node
        if any("atan2" in tree.functions(part) for part in node.arguments):  # each would double it
            return node
        angle = float(evaluate(node, estimate))
        if not math.isfinite(angle):
            return node
        y, x = node.arguments

        def mixed(first: tree.Node, sign: int, second: tree.Node) -> tree.Node:
            along = tree.Product(((1, first), (1, tree.Number(math.cos(angle)))))
            across = tree.Product(((1, second), (1, tree.Number(math.sin(angle)))))
            return tree.Sum(((1, along), (sign, across)))

        off = tree.Call("atan2", (mixed(y, -1, x), mixed(x, 1, y)))
        return tree.Sum(((1, off), (1, tree.Number(angle))))

    return tree.rewritten(formula, turned)
