"""Text to tree, by recursive descent."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NoReturn

from budget_engine import limits
from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.functions import ALIASES, FUNCTIONS
from budget_engine.expression.tree import Node

NAME = re.compile(r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})"
    r"""|(?P<text>"[^"]*"|'[^']*')"""
    r"|(?P<sign>\*\*|[<>=!]=|\S))"
)
_PASTED = str.maketrans("−–—‑×·⋅∗∙÷“”„‘’", '----*****/"""\'\'')
_PASTED |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_Kind = Literal["model", "formula", "condition"]
_UNIT = re.compile(
    r"\((?P<several>(?:[^()]|\([^()]*\)){1,60})\)"
    r"|(?P<one>(?:%(?:RH|rh)?|‰|[°º](?: ?[CFK]\b)?|[℃℉′″]|(?!of\b)[^\W\d]\w*+(?! *\())"
    r"(?:\^-?\d+(?![\d.]))?)"
)
_FOLDED = ("min", "max", "hypot")  # which take any number of arguments
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


def plain_signs(text: str) -> str:
    """Minus, times and superscripts as pasted from a document, in their keyboard forms."""
    if text.isascii():
        return text
    text = text.translate(_PASTED).replace("≤", "<=").replace("≥", ">=").replace("≠", "!=")
    return re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)


def parse_model(text: str) -> Node:
    """As a user writes it: numbers may have units, and the budget may have functions of its own."""
    limits.within(len(text), limits.MODEL_CHARACTERS, "characters", "split it into outputs")
    return _parse(text, "model", limits.MODEL_DEPTH)


def parse_equation(text: str) -> tuple[Node, Node]:
    left, sign, right = plain_signs(text).replace("==", "=").partition("=")
    if not sign or "=" in right:
        raise BudgetError("an equation has one =, as in R0 * (1 + A * t) = R")
    return parse_model(left), parse_model(right)


def parse_written(text: str) -> Node:
    """A model, or an equation as a comparison."""
    return (
        tree.Compare("=", *parse_equation(text)) if "=" in plain_signs(text) else parse_model(text)
    )


def parse_formula(text: str) -> Node:
    """A model after sealing, which unit conversions and standard formulae may have made deeper."""
    return _parse(text, "formula", 2 * limits.MODEL_DEPTH + 25)


def parse_condition(text: str) -> Node:
    limits.within(len(text), limits.MODEL_CHARACTERS, "characters", "split it into rules")
    return _parse(text, "condition", limits.MODEL_DEPTH)


@lru_cache(maxsize=1024)
def _parse(text: str, kind: _Kind, deepest: int) -> Node:
    parser = _Parser(plain_signs(text), kind, deepest)
    node = parser.whole()
    if parser.token:
        parser.fail("an operator")
    return node


class _Parser:
    def __init__(self, text: str, kind: _Kind, deepest: int) -> None:
        self.text, self.deepest = text.strip(), deepest
        self.logic, self.written = kind == "condition", kind == "model"
        self.matches = _TOKEN.finditer(self.text)
        self.depth = self.position = 0
        self.kind = self.token = ""
        self.advance()

    def advance(self) -> str:
        passed, match = self.token, next(self.matches, None)
        self.kind = (match and match.lastgroup) or ""
        self.token = match[self.kind] if match else ""
        self.position = match.start(self.kind) if match else len(self.text)
        return passed

    def fail(self, wanted: str) -> NoReturn:
        before = self.text[max(0, self.position - 30) : self.position].strip()
        hint = {
            ",": "; a model writes decimals with a point, as in 1.5",
            "=": "; compare with ==" if self.logic else "; write only the right-hand side",
            "%": "; write it after a number, as in 2 %",
        }.get(self.token, "")
        if (
            wanted == "an operator"
            and not self.logic
            and (self.kind != "sign" or self.token == "(")
        ):
            hint = "; write * to multiply, and a unit of several symbols in brackets"
        found = quoted(self.token) if self.token else "the end"
        place = f"after {quoted(before)}" if before else "at the start"
        raise BudgetError(f"expected {wanted} {place}, but found {found}{hint}")

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.depth += 1
        limits.within(self.depth, self.deepest, "levels of nesting", "name its parts")
        node = rule()
        self.depth -= 1
        return node

    def whole(self) -> Node:
        if not self.logic:
            return self.sum()
        return self.joined("or", lambda: self.joined("and", self.comparison))

    def joined(self, word: str, operand: Callable[[], Node]) -> Node:
        operands = [operand()]
        while self.token == word:
            self.advance()
            operands.append(operand())
        return tree.Logic(word, tuple(operands)) if operands[1:] else operands[0]

    def comparison(self) -> Node:
        if self.token == "not":
            self.advance()
            return tree.Logic("not", (self.nested(self.comparison),))
        left = self.sum()
        links: list[Node] = []
        while self.token in _COMPARISONS:
            operator, right = self.advance(), self.sum()
            links.append(tree.Compare(operator, left, right))
            left = right
        return tree.Logic("and", tuple(links)) if links[1:] else links[0] if links else left

    def sum(self) -> Node:
        terms = [(1, self.product())]
        while self.token in ("+", "-"):
            terms.append((1 if self.advance() == "+" else -1, self.product()))
        return tree.Sum(tuple(terms)) if terms[1:] else terms[0][1]

    def product(self) -> Node:
        factors = [(1, self.signed())]
        while self.token in ("*", "/"):
            factors.append((1 if self.advance() == "*" else -1, self.signed()))
        return tree.Product(tuple(factors)) if factors[1:] else factors[0][1]

    def signed(self) -> Node:
        if self.token in ("+", "-"):
            sign, operand = self.advance(), self.nested(self.signed)
            if sign == "+":
                return operand
            if isinstance(operand, tree.Number):
                return replace(operand, value=-operand.value)
            return tree.Sum(((-1, operand),))
        base = self.atom()
        if self.token in ("**", "^"):
            self.advance()
            return tree.Power(base, self.nested(self.signed))
        return base

    def atom(self) -> Node:
        if self.kind == "number":
            if not math.isfinite(value := float(self.token)):
                raise BudgetError(f"{quoted(self.token)} is too large a number; rescale it")
            self.advance()
            return self.with_unit(value) if self.written else tree.Number(value)
        if self.kind == "text" and self.logic:
            return tree.Text(self.advance()[1:-1])
        if self.kind == "name":
            name = self.advance()
            return self.call(name) if self.token == "(" else tree.Name(name)
        if self.token != "(":
            self.fail("a name, a number or '('")
        self.advance()
        node = self.nested(self.whole)
        self.close()
        return node

    def with_unit(self, value: float) -> Node:
        if not (match := _UNIT.match(self.text, self.position)):
            return tree.Number(value)
        self.matches = _TOKEN.finditer(self.text, match.end())
        self.advance()
        quantity = tree.Quantity(
            value, (match["one"] or match["several"]).strip(), bool(match["one"])
        )
        if self.token != "of":
            return quantity
        self.advance()
        return tree.Call("of", (quantity, self.nested(self.signed)))

    def call(self, written: str) -> Node:
        name = ALIASES.get(written.lower(), written.lower())
        if name not in FUNCTIONS and self.logic:
            raise unknown_function(written, FUNCTIONS)
        arguments: list[Node] = []
        while not arguments or self.token == ",":
            self.advance()
            arguments.append(self.nested(self.sum))
        self.close()
        if name == "root" and not self.written:
            residual, start, step, *rest = arguments
            assert isinstance(start, tree.Number) and isinstance(step, tree.Number)
            return tree.Root(residual, start.value, step.value, tuple(rest))
        if name not in FUNCTIONS:
            return tree.Call(written, tuple(arguments))
        while name in _FOLDED and len(arguments) > 2:
            pairs = zip(arguments[::2], arguments[1::2], strict=False)
            arguments = [tree.Call(name, pair) for pair in pairs] + arguments[
                len(arguments) // 2 * 2 :
            ]
        if len(arguments) != (arity := FUNCTIONS[name].arity):
            wanted = "one argument" if arity == 1 else "two arguments"
            raise BudgetError(f"{name}() takes {wanted}, not {len(arguments)}")
        return tree.Call(name, tuple(arguments))

    def close(self) -> None:
        if self.token != ")":
            self.fail("')'")
        self.advance()


def unknown_function(written: str, known: Iterable[str]) -> BudgetError:
    return BudgetError(
        f"unknown function {quoted(written)} (to multiply, write * before the '('); "
        + suggest(written, known)
    )
