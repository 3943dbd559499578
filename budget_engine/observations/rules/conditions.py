"""A rule's condition: checking it when its pack loads, and saying why it did not hold."""

import math
from collections.abc import Callable, Mapping

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_condition
from budget_engine.observations.rules.facts import Fact, Value

_TRUTHS = {"true": True, "false": False, "True": True, "False": False}
_KINDS = {float: "a number", bool: "true or false", str: "text"}
Lookup = Callable[[str], Value]


def check(condition: str, facts: Mapping[str, Fact]) -> None:
    _expect(parse_condition(condition), bool, facts)


def _expect(node: tree.Node, kind: type, facts: Mapping[str, Fact]) -> None:
    if (found := _kind(node, facts)) is not kind:
        raise BudgetError(
            f"{quoted(tree.unparse(node))} is {_KINDS[found]}, but {_KINDS[kind]} is needed "
            'there; write a condition such as n < 10 and law == "laplace"'
        )


def _kind(node: tree.Node, facts: Mapping[str, Fact]) -> type:
    match node:
        case tree.Text():
            return str
        case tree.Name(name) if name in _TRUTHS:
            return bool
        case tree.Name(name) if name in facts:
            return facts[name].kind
        case tree.Name(name):
            if any(name in fact.choices for fact in facts.values()):
                raise BudgetError(f'unknown fact {quoted(name)}; write "{name}" in quotes')
            raise BudgetError(f"unknown fact {quoted(name)}; {suggest(name, facts)}")
        case tree.Compare(sign, left, right):
            kind = _kind(left, facts) if sign in ("==", "!=") else float
            for one, other in ((left, right), (right, left)):
                _expect(one, kind, facts)
                if isinstance(one, tree.Name) and isinstance(other, tree.Text):
                    choices = facts[one.name].choices
                    if other.value not in choices:
                        remedy = suggest(other.value, choices)
                        raise BudgetError(f"{one.name} is never {quoted(other.value)}; {remedy}")
            return bool
    kind = bool if isinstance(node, tree.Logic) else float
    for child in tree.children(node):
        _expect(child, kind, facts)
    return kind


def holds(condition: str | tree.Node, lookup: Lookup) -> bool:
    node = parse_condition(condition) if isinstance(condition, str) else condition
    return bool(evaluate(node, lambda name: _TRUTHS[name] if name in _TRUTHS else lookup(name)))


def why_not(condition: str, lookup: Lookup, facts: Mapping[str, Fact], digits: int = 6) -> str:
    """The first clause that fails, with the facts that it read."""
    node = parse_condition(condition)
    while isinstance(node, tree.Logic) and node.operator == "and":
        node = next(clause for clause in node.operands if not holds(clause, lookup))
    match node:
        case tree.Name(name) if name in facts:
            return facts[name].denial
        case tree.Compare("==", tree.Name(name), tree.Text(wanted)):
            return f"it is for the {name} '{wanted}', and {statement(name, lookup(name), facts)}"
    found = [statement(n, lookup(n), facts, digits) for n in tree.names(node) if n in facts]
    return f"it needs {tree.unparse(node)}" + (f", but {' and '.join(found)}" if found else "")


def statement(name: str, value: Value, facts: Mapping[str, Fact], digits: int = 6) -> str:
    if isinstance(value, bool):
        return facts[name].meaning if value else facts[name].denial
    if isinstance(value, str):
        return "no law is declared" if value == "none" else f"the {name} is '{value}'"
    size = "infinite" if value == math.inf else f"{value:.{digits}g}"
    return f"{name} is not known" if math.isnan(value) else f"{name} is {size}"
