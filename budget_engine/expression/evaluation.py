"""The value of a tree, on floats or arrays. Where it is undefined the value is NaN or infinite."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from budget_engine.arrays import Numeric
from budget_engine.expression import roots, tree
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.expression.tree import Node

_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def evaluate(node: Node, value_of: Callable[[str], Any]) -> Numeric:
    with np.errstate(all="ignore"):
        return _value(node, value_of)


def _value(node: Node, value_of: Callable[[str], Any]) -> Numeric:
    match node:
        case tree.Name(name):
            return value_of(name)
        case tree.Number(constant) | tree.Text(constant):
            return constant
        case tree.Compare(sign, left, right):
            return _COMPARE[sign](_value(left, value_of), _value(right, value_of))
        case tree.Logic(word, operands):
            truths = (_value(operand, value_of) for operand in operands)
            return all(truths) if word == "and" else any(truths) == (word == "or")
        case tree.Sum(terms):
            total = 0.0
            for way, term in terms:
                total = (np.add if way > 0 else np.subtract)(total, _value(term, value_of))
            return total
        case tree.Product(factors):
            total = 1.0
            for way, factor in factors:
                total = (np.multiply if way > 0 else np.divide)(total, _value(factor, value_of))
            return total
        case tree.Power(base, exponent):
            return np.float_power(_value(base, value_of), _value(exponent, value_of))
        case tree.Root():
            return solved(node, [_value(argument, value_of) for argument in node.arguments])
    return FUNCTIONS[node.function].ufunc(*(_value(a, value_of) for a in node.arguments))


def residual_of(node: tree.Root, arguments: Sequence[Numeric]) -> roots.Residual:
    given = {f"x{place}": value for place, value in enumerate(arguments, start=1)}
    return lambda x: evaluate(node.residual, (given | {roots.UNKNOWN: x}).__getitem__)


def solved(node: tree.Root, arguments: Sequence[Numeric]) -> Numeric:
    with np.errstate(all="ignore"):
        return roots.followed(residual_of(node, arguments), node.start, node.step)
