"""Checks and evaluates the condition of a rule, and explains why a condition is false."""

import math
from collections.abc import Callable, Mapping

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_condition
from budget_engine.observations.rules.facts import Fact, Value

_TRUTH_VALUES = {"true": True, "false": False, "True": True, "False": False}
_TYPE_NAMES = {float: "a number", bool: "true or false", str: "text"}

Lookup = Callable[[str], Value]  # returns the value of the fact with this name


def check(condition: str, facts: Mapping[str, Fact]) -> None:
    """Raise an error unless the condition uses only these facts, and is either true or false."""
    _require_type(parse_condition(condition), bool, facts)


def _require_type(node: tree.Node, expected: type, facts: Mapping[str, Fact]) -> None:
    actual = _type_of(node, facts)
    if actual is not expected:
        raise BudgetError(
            f"{quoted(tree.unparse(node))} is {_TYPE_NAMES[actual]}, but {_TYPE_NAMES[expected]} "
            'is needed there; write a condition such as n < 10 and law == "laplace"'
        )


def _type_of(node: tree.Node, facts: Mapping[str, Fact]) -> type:
    """Return float, bool or str, after checking the types of the node's operands."""
    match node:
        case tree.Text():
            return str
        case tree.Name(name):
            return _type_of_name(name, facts)
        case tree.Compare(sign, left, right):
            operand_type = _type_of(left, facts) if sign in ("==", "!=") else float
            for operand, opposite in ((left, right), (right, left)):
                _require_type(operand, operand_type, facts)
                if isinstance(operand, tree.Name) and isinstance(opposite, tree.Text):
                    _require_possible_value(operand.name, opposite.value, facts)
            return bool
    node_type = bool if isinstance(node, tree.Logic) else float
    for child in tree.children(node):
        _require_type(child, node_type, facts)
    return node_type


def _type_of_name(name: str, facts: Mapping[str, Fact]) -> type:
    """Return the type of a fact or a truth value. Raise an error for any other name."""
    if name in _TRUTH_VALUES:
        return bool
    if name in facts:
        return facts[name].kind
    if any(name in fact.choices for fact in facts.values()):
        raise BudgetError(f'unknown fact {quoted(name)}; write "{name}" in quotes')
    raise BudgetError(f"unknown fact {quoted(name)}; {suggest(name, facts)}")


def _require_possible_value(name: str, text: str, facts: Mapping[str, Fact]) -> None:
    choices = facts[name].choices
    if text not in choices:
        raise BudgetError(f"{name} is never {quoted(text)}; {suggest(text, choices)}")


def holds(condition: str | tree.Node, lookup: Lookup) -> bool:
    """Return whether the condition is true."""

    def value_of(name: str) -> Value:
        return _TRUTH_VALUES[name] if name in _TRUTH_VALUES else lookup(name)

    node = parse_condition(condition) if isinstance(condition, str) else condition
    return bool(evaluate(node, value_of))


def why_not(condition: str, lookup: Lookup, facts: Mapping[str, Fact], digits: int = 6) -> str:
    """Explain a false condition by its first false clause, as in "it needs n < 4, but n is 10"."""
    node = parse_condition(condition)
    while isinstance(node, tree.Logic) and node.operator == "and":
        node = next(clause for clause in node.operands if not holds(clause, lookup))
    match node:
        case tree.Name(name) if name in facts:
            return facts[name].when_false
        case tree.Compare("==", tree.Name(name), tree.Text(wanted)):
            return f"it is for the {name} '{wanted}', and {statement(name, lookup(name), facts)}"
    explanation = f"it needs {tree.unparse(node)}"
    names = [name for name in tree.names(node) if name in facts]
    if names:
        statements = [statement(name, lookup(name), facts, digits) for name in names]
        explanation += f", but {' and '.join(statements)}"
    return explanation


def statement(name: str, value: Value, facts: Mapping[str, Fact], digits: int = 6) -> str:
    """Say in words that a fact has this value, as in "n is 10"."""
    if isinstance(value, bool):
        return facts[name].meaning if value else facts[name].when_false
    if isinstance(value, str):
        return "no law is declared" if value == "none" else f"the {name} is '{value}'"
    if math.isnan(value):
        return f"{name} is not known"
    if value == math.inf:
        return f"{name} is infinite"
    return f"{name} is {value:.{digits}g}"
