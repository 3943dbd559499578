"""Parses text into an expression tree, by recursive descent.

The grammar, from the loosest binding to the tightest:

    expression  = sum, or in a condition: comparisons joined by `and`, and those by `or`
    comparison  = "not" comparison | sum { ("<" | "<=" | ">" | ">=" | "==" | "!=") sum }
    sum         = product { ("+" | "-") product }
    product     = signed { ("*" | "/") signed }
    signed      = ("+" | "-") signed | atom [ ("^" | "**") signed ]
    atom        = number [ unit [ "of" signed ] ] | text | name | call | "(" expression ")"

There are three dialects. A "model" is written by a user, and only it may have units. A "formula"
is a model after the unit check. A "condition" belongs to a rule, and only it may have text.
"""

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

# Superscript digits count as word characters in Python, but here they are exponents.
NAME = re.compile(r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})"
    r"""|(?P<text>"[^"]*"|'[^']*')"""
    r"|(?P<punctuation>\*\*|[<>=!]=|\S))"
)
# Signs that are pasted from documents, and their keyboard forms.
_PASTED = str.maketrans("−–—‑×·⋅∗∙÷“”„‘’", '----*****/"""\'\'')
_PASTED |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_Dialect = Literal["model", "formula", "condition"]
# The unit after a number: anything in brackets, or one symbol with an optional whole power.
_UNIT = re.compile(
    r"\((?P<bracketed>(?:[^()]|\([^()]*\)){1,60})\)"
    r"|(?P<single>(?:%(?:RH|rh)?|‰|[°º](?: ?[CFK]\b)?|[℃℉′″]|(?!of\b)[^\W\d]\w*+(?! *\())"
    r"(?:\^-?\d+(?![\d.]))?)"
)
_VARIADIC = ("min", "max", "hypot")  # these take two or more arguments
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# Unit conversions and standard formulae make a formula deeper than the model that it comes from.
_FORMULA_DEPTH = 2 * limits.MODEL_DEPTH + 25
_QUOTED_CHARACTERS = 30  # how much of the text before a syntax error the message shows


def plain_signs(text: str) -> str:
    """Replace signs that were pasted from a document with their keyboard forms.

    For example, "a × b⁻²" becomes "a * b^-2".
    """
    if text.isascii():
        return text
    text = text.translate(_PASTED).replace("≤", "<=").replace("≥", ">=").replace("≠", "!=")
    return re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)


def parse_model(text: str) -> Node:
    """Parse a model as a user writes it.

    Numbers may have units. An unknown function is accepted, since the budget may define it.
    """
    limits.within(len(text), limits.MODEL_CHARACTERS, "characters", "split it into outputs")
    return _parse(text, "model", limits.MODEL_DEPTH)


def parse_equation(text: str) -> tuple[Node, Node]:
    """Parse an equation, and return its left and right sides."""
    left, equals_sign, right = plain_signs(text).replace("==", "=").partition("=")
    if not equals_sign or "=" in right:
        raise BudgetError("an equation has one =, as in R0 * (1 + A * t) = R")
    return parse_model(left), parse_model(right)


def parse_written(text: str) -> Node:
    """Parse a model or an equation. An equation is returned as a comparison with "="."""
    if "=" in plain_signs(text):
        left, right = parse_equation(text)
        return tree.Compare("=", left, right)
    return parse_model(text)


def parse_formula(text: str) -> Node:
    """Parse a formula of a sealed budget. It has no units, and may be deeper than a model."""
    return _parse(text, "formula", _FORMULA_DEPTH)


def parse_condition(text: str) -> Node:
    """Parse a rule's condition, such as `n >= 3 and not grouped`."""
    limits.within(len(text), limits.MODEL_CHARACTERS, "characters", "split it into rules")
    return _parse(text, "condition", limits.MODEL_DEPTH)


@lru_cache(maxsize=1024)
def _parse(text: str, dialect: _Dialect, max_depth: int) -> Node:
    """Parse the whole text, and refuse anything that is left over."""
    parser = _Parser(plain_signs(text), dialect, max_depth)
    node = parser.expression()
    if parser.token:
        parser.fail("an operator")
    return node


class _Parser:
    """Reads one text, token by token. Each rule of the grammar is a method."""

    def __init__(self, text: str, dialect: _Dialect, max_depth: int) -> None:
        self.text = text.strip()
        self.is_condition = dialect == "condition"
        self.is_model = dialect == "model"
        self.max_depth = max_depth
        self.depth = 0
        self.matches = _TOKEN.finditer(self.text)
        self.token = ""  # the current token; empty at the end of the text
        self.token_kind = ""  # the name of its group in `_TOKEN`
        self.position = 0  # where it starts
        self.advance()

    def advance(self) -> str:
        """Move to the next token, and return the one that was passed."""
        passed = self.token
        match = next(self.matches, None)
        if match:
            self.token_kind = match.lastgroup or ""
            self.token = match[self.token_kind]
            self.position = match.start(self.token_kind)
        else:
            self.token_kind = ""
            self.token = ""
            self.position = len(self.text)
        return passed

    def fail(self, expected: str) -> NoReturn:
        """Raise the error that the current token is not what was expected."""
        before = self.text[max(0, self.position - _QUOTED_CHARACTERS) : self.position].strip()
        place = f"after {quoted(before)}" if before else "at the start"
        actual = quoted(self.token) if self.token else "the end"
        raise BudgetError(f"expected {expected} {place}, but found {actual}{self.hint(expected)}")

    def hint(self, expected: str) -> str:
        """Return advice on the likely mistake at the current token, or an empty text."""
        starts_operand = self.token_kind != "punctuation" or self.token == "("
        if expected == "an operator" and not self.is_condition and starts_operand:
            return "; write * to multiply, and a unit of several symbols in brackets"
        hints = {
            ",": "; a model writes decimals with a point, as in 1.5",
            "=": "; compare with ==" if self.is_condition else "; write only the right-hand side",
            "%": "; write it after a number, as in 2 %",
        }
        return hints.get(self.token, "")

    def nested(self, rule: Callable[[], Node]) -> Node:
        """Apply a rule one level deeper, and refuse text that is nested too deeply."""
        self.depth += 1
        limits.within(self.depth, self.max_depth, "levels of nesting", "name its parts")
        node = rule()
        self.depth -= 1
        return node

    def expression(self) -> Node:
        """Parse a whole text, or what stands in parentheses."""
        if self.is_condition:
            return self.logic_chain("or", self.conjunction)
        return self.sum()

    def conjunction(self) -> Node:
        return self.logic_chain("and", self.comparison)

    def logic_chain(self, word: str, parse_operand: Callable[[], Node]) -> Node:
        """Parse one or more operands with `word` between them."""
        operands = [parse_operand()]
        while self.token == word:
            self.advance()
            operands.append(parse_operand())
        if len(operands) == 1:
            return operands[0]
        return tree.Logic(word, tuple(operands))

    def comparison(self) -> Node:
        """Parse a comparison. As in Python, `a < b < c` means `a < b and b < c`."""
        if self.token == "not":
            self.advance()
            return tree.Logic("not", (self.nested(self.comparison),))
        left = self.sum()
        comparisons: list[Node] = []
        while self.token in _COMPARISONS:
            operator = self.advance()
            right = self.sum()
            comparisons.append(tree.Compare(operator, left, right))
            left = right
        if not comparisons:
            return left
        if len(comparisons) == 1:
            return comparisons[0]
        return tree.Logic("and", tuple(comparisons))

    def sum(self) -> Node:
        """Parse one or more products with + or - between them."""
        first = self.product()
        terms = [(1, first)]
        while self.token in ("+", "-"):
            sign = 1 if self.advance() == "+" else -1
            terms.append((sign, self.product()))
        return first if len(terms) == 1 else tree.Sum(tuple(terms))

    def product(self) -> Node:
        """Parse one or more factors with * or / between them."""
        first = self.signed()
        factors = [(1, first)]
        while self.token in ("*", "/"):
            exponent = 1 if self.advance() == "*" else -1
            factors.append((exponent, self.signed()))
        return first if len(factors) == 1 else tree.Product(tuple(factors))

    def signed(self) -> Node:
        """Parse an atom or a power, with any signs before it. `-x^2` is `-(x^2)`."""
        if self.token in ("+", "-"):
            sign = self.advance()
            operand = self.nested(self.signed)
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
        """Parse a number, a text, a name, a call, or an expression in parentheses."""
        if self.token_kind == "number":
            value = float(self.token)
            if not math.isfinite(value):
                raise BudgetError(f"{quoted(self.token)} is too large a number; rescale it")
            self.advance()
            return self.number_with_unit(value) if self.is_model else tree.Number(value)
        if self.token_kind == "text" and self.is_condition:
            return tree.Text(self.advance()[1:-1])
        if self.token_kind == "name":
            name = self.advance()
            return self.call(name) if self.token == "(" else tree.Name(name)
        if self.token != "(":
            self.fail("a name, a number or '('")
        self.advance()
        node = self.nested(self.expression)
        self.closing_parenthesis()
        return node

    def number_with_unit(self, value: float) -> Node:
        """Parse what may follow a number: a unit, as in `2 mm`, and then `of`, as in `2 % of x`."""
        match = _UNIT.match(self.text, self.position)
        if not match:
            return tree.Number(value)
        # A unit is not made of ordinary tokens, so start reading tokens again after it.
        self.matches = _TOKEN.finditer(self.text, match.end())
        self.advance()
        unit = (match["single"] or match["bracketed"]).strip()
        quantity = tree.Quantity(value, unit, bare=bool(match["single"]))
        if self.token != "of":
            return quantity
        self.advance()
        return tree.Call("of", (quantity, self.nested(self.signed)))

    def call(self, written_name: str) -> Node:
        """Parse the arguments of a call. The current token is its opening parenthesis."""
        name = ALIASES.get(written_name.lower(), written_name.lower())
        if name not in FUNCTIONS and self.is_condition:
            raise unknown_function(written_name, FUNCTIONS)
        arguments: list[Node] = []
        while not arguments or self.token == ",":
            self.advance()  # past the "(" or the ","
            arguments.append(self.nested(self.sum))
        self.closing_parenthesis()
        if name == "root" and not self.is_model:
            residual, start, step, *root_arguments = arguments
            assert isinstance(start, tree.Number) and isinstance(step, tree.Number)
            return tree.Root(residual, start.value, step.value, tuple(root_arguments))
        if name not in FUNCTIONS:  # the unit check resolves it, as a fit or a standard formula
            return tree.Call(written_name, tuple(arguments))
        if name in _VARIADIC:
            arguments = _nest_in_pairs(name, arguments)
        arity = FUNCTIONS[name].arity
        if len(arguments) != arity:
            expected = "one argument" if arity == 1 else "two arguments"
            raise BudgetError(f"{name}() takes {expected}, not {len(arguments)}")
        return tree.Call(name, tuple(arguments))

    def closing_parenthesis(self) -> None:
        if self.token != ")":
            self.fail("')'")
        self.advance()


def _nest_in_pairs(function: str, arguments: list[Node]) -> list[Node]:
    """Reduce a call's arguments to at most two: max(a, b, c) becomes max(max(a, b), c)."""
    while len(arguments) > 2:
        pairs = zip(arguments[::2], arguments[1::2], strict=False)
        calls: list[Node] = [tree.Call(function, pair) for pair in pairs]
        if len(arguments) % 2:
            calls.append(arguments[-1])
        arguments = calls
    return arguments


def unknown_function(written: str, known: Iterable[str]) -> BudgetError:
    """Return the error for a call of an unknown function, with a suggestion from `known`."""
    return BudgetError(
        f"unknown function {quoted(written)} (to multiply, write * before the '('); "
        + suggest(written, known)
    )
