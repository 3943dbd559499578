"""Computes the value of a tree, on floats or on arrays.

Where a formula is undefined, its value is NaN or infinite, and no error is raised.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from budget_engine.arrays import Numeric
from budget_engine.expression import roots, tree
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.expression.tree import Node

T = TypeVar("T")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def evaluate(node: Node, value_of: Callable[[str], Any]) -> Numeric:
    """Return the value of a formula or a condition. `value_of` gives the value of a name."""
    with np.errstate(all="ignore"):
        return _value(node, value_of)


def _value(node: Node, value_of: Callable[[str], Any]) -> Numeric:
    """Return the value of a node, by recursion over its children."""
    match node:
        case tree.Name(name):
            return value_of(name)
        case tree.Number(constant) | tree.Text(constant):
            return constant
        case tree.Compare(sign, left, right):
            return _COMPARE[sign](_value(left, value_of), _value(right, value_of))
        case tree.Logic():
            return _truth_value(node, value_of)
        case tree.Sum(terms):
            total = 0.0
            for term_sign, term in terms:
                operation = np.add if term_sign > 0 else np.subtract
                total = operation(total, _value(term, value_of))
            return total
        case tree.Product(factors):
            total = 1.0
            for factor_exponent, factor in factors:
                multiply_or_divide = np.multiply if factor_exponent > 0 else np.divide
                total = multiply_or_divide(total, _value(factor, value_of))
            return total
        case tree.Power(base, exponent):
            return np.float_power(_value(base, value_of), _value(exponent, value_of))
        case tree.Root():
            return solved(node, [_value(argument, value_of) for argument in node.arguments])
    arguments = [_value(argument, value_of) for argument in node.arguments]
    return FUNCTIONS[node.function].ufunc(*arguments)


def _truth_value(node: tree.Logic, value_of: Callable[[str], Any]) -> bool:
    """Evaluate `and`, `or` or `not`. Operands after the one that decides are not evaluated."""
    truths = (_value(operand, value_of) for operand in node.operands)
    if node.operator == "and":
        return all(truths)
    if node.operator == "or":
        return any(truths)
    return not any(truths)


def bind_arguments(values: Sequence[T]) -> dict[str, T]:
    """Give the arguments of a `tree.Root` the names that its residual uses: x1, x2, …"""
    return {f"x{number}": value for number, value in enumerate(values, start=1)}


def residual_of(node: tree.Root, arguments: Sequence[Numeric]) -> roots.Residual:
    """Return an equation's residual as a function of the unknown, for these argument values."""
    argument_values = bind_arguments(arguments)

    def residual(x: Numeric) -> Numeric:
        values = argument_values | {roots.UNKNOWN: x}
        return evaluate(node.residual, values.__getitem__)

    return residual


def solved(node: tree.Root, arguments: Sequence[Numeric]) -> Numeric:
    """Solve an equation for these argument values, which may be arrays of trials."""
    with np.errstate(all="ignore"):
        return roots.solve_by_newton(residual_of(node, arguments), node.start, node.step)
