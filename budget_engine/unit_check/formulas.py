"""Amounts that are formulas. They are taken at the estimates, and become plain numbers.

A term that stands on its own in a sum, or within max, min or hypot, is read as any amount is: a
bare number is in the quantity's unit, and a temperature is an interval. The rest is checked as a
model.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeVar

from budget_engine.errors import BudgetError, quoted
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.functions import CONSTANTS, FUNCTIONS
from budget_engine.expression.parser import parse_model
from budget_engine.unit_check import by_hand, checked_models, empirical, measures
from budget_engine.unit_check.measures import Measure
from budget_engine.units import amounts
from budget_engine.units.amounts import OWN_VALUE, Context
from budget_engine.units.ledger import Ledger
from budget_engine.units.symbols import LENGTH
from budget_engine.units.units import Unit, try_unit

T = TypeVar("T")
_OF_SIZES = ("max", "min", "hypot", "abs")
_TIMES_A_NAME = re.compile(r"[-+]?[\d.]+(?:e[-+]?\d+)? *[*×·] *[^\W\d]", re.I)


def parsed(written: object, declared: Collection[str] | None = None) -> tree.Node | None:
    """The formula, unless the text is a lone amount, or names nothing that is `declared`."""
    if not isinstance(written, str) or not re.search(r"[^\d.\s-]", written):
        return None
    try:
        node = parse_model(re.sub(r"^ *(?:±|\+/?-)", "", written))
    except BudgetError:
        return None
    if isinstance(node, tree.Number) or (isinstance(node, tree.Power) and not tree.names(node)):
        return None
    names = [name for name in tree.names(node) if name not in CONSTANTS]
    calls = any(isinstance(n, tree.Call) and n.function != "of" for n in tree.walk(node))
    known = declared is None or any(name in declared or name in OWN_VALUE for name in names)
    return node if calls or known or not names else None


def is_plain_value(written: object, declared: Collection[str]) -> bool:
    """`0.1 * L` could be read as litres, but is a formula where L is a name."""
    if not parsed(written, declared):
        return True
    try:
        amounts.quantity(written)
    except BudgetError:
        return False
    return not _TIMES_A_NAME.match(str(written))


def with_unit(node: tree.Node, unit: Unit) -> tree.Node:
    """With `unit` after each bare number that stands for an amount."""
    if _is_number(node):
        return tree.Quantity(_number(node), unit.text, bare=False)
    if isinstance(node, tree.Sum) or (isinstance(node, tree.Call) and node.function in _OF_SIZES):
        return tree.with_children(node, [with_unit(child, unit) for child in tree.children(node)])
    return node


@dataclass
class Formulas:
    """For one quantity. Until it is `ready`, a size is only noted as `waiting`, and counts as 1."""

    known: Mapping[str, Measure]
    values: Mapping[str, float]
    declared: Collection[str]
    barred: Collection[str] = ()  # the outputs, which an input's amounts may not name
    own: float | None = None  # the quantity's estimate
    ready: bool = True
    draft: bool = False  # the values are only stand-ins
    waiting: bool = False
    used: set[str] = field(default_factory=set)

    def read_plain_or_formula(
        self, written: str, context: Context, read_plain: Callable[[], T], is_size: bool
    ) -> T | float:
        if not (node := parsed(written, self.declared)):
            return read_plain()
        if not _TIMES_A_NAME.match(written) or not set(tree.names(node)) <= {
            *self.declared,
            *OWN_VALUE,
            *CONSTANTS,
        }:
            warned = len(context.ledger.warnings)
            with suppress(BudgetError):
                return read_plain()
            del context.ledger.warnings[warned:]  # it has read a name as a unit
        self.used.update(tree.names(node))
        if is_size and not self.ready:
            self.waiting = True
            return 1.0
        return self._formula(written, node, context, is_size)

    def _formula(self, written: str, node: tree.Node, context: Context, size: bool) -> float:
        for name in (name for name in tree.names(node) if name in self.barred):
            raise BudgetError(
                f"{name} is an output, whose uncertainty would rest on itself in a cycle; name "
                "inputs, or put its formula under `let`"
            )
        plain = replace(context, formulas=None, ledger=Ledger())
        on_a_scale = context.unit.is_temperature or context.unit.level
        if size or context.difference or not on_a_scale:
            found = self._sum(node, plain)
        else:
            found = self._as_a_model(node, plain, context.difference)
        if self.draft:
            return 1.0
        if not abs(found) < 1e60 or (size and found < 0):
            remedy = "put abs( ) around it" if found < 0 else "look for a division by zero"
            raise BudgetError(f"{quoted(written)} comes to {found:g}; {remedy}")
        if size:
            empirical.check_scales(node, self.known, self.values, plain.ledger, context.unit)
            self._check_terms(node, plain)
        for code, message in plain.ledger.warnings:
            if not (code == by_hand.CODE and _takes_a_number(node)):
                context.ledger.warn(code, message)
        context.ledger.note(f"{context.key}: {written} is {found:.6g} {context.unit.text}".strip())
        return found

    def _check_terms(self, node: tree.Node, context: Context) -> None:
        """A data sheet's a + b·x means the size of x, and often its number in another unit."""
        if isinstance(node, tree.Call) and node.function != "abs":
            for argument in node.arguments:
                self._check_terms(argument, context)
        added = (
            [term for sign, term in node.terms if sign > 0] if isinstance(node, tree.Sum) else []
        )
        bare = sum(_number(term) for term in added if _is_number(term))
        constants = (try_unit(term.unit) for term in added if isinstance(term, tree.Quantity))
        lengths = (unit for unit in constants if unit and unit.dimensions == LENGTH)
        fine = next((unit for unit in lengths if unit.factor < 1e-5), None)
        for term in added:
            names = [name for name in tree.names(term) if name in self.known]
            if not isinstance(term, tree.Product) or len(names) != 1:
                continue
            size, own = (
                self._sum(term, replace(context, ledger=Ledger())),
                self.known[names[0]].unit,
            )
            text, unit = quoted(tree.unparse(term)), context.unit
            found = f"its term {text} comes to {f'{size:.4g} {unit.text}'.strip()}"
            if size < 0:
                remedy = f"write abs({names[0]}), or put a minus before a term that is to subtract"
                context.ledger.warn("amount-sign", f"{found}, and lessens the amount; {remedy}")
            elif (
                own.dimensions == unit.dimensions
                and size * unit.factor / own.factor < 30 * bare < size
            ):
                context.ledger.warn(
                    "unit-assumed",
                    f"{found}, since {names[0]} keeps its unit; for its number in {own.text}, "
                    "write "
                    f"{names[0]} / 1 ({own.text}) * 1 ({unit.text}). Else write {bare:g} "
                    f"{unit.text}",
                )
            elif fine and own.dimensions == LENGTH and self._is_coarse(term, names[0]):
                coarse = own.text if own.factor > fine.factor else "mm"
                context.ledger.warn(
                    "unit-assumed",
                    f"{found}, since {names[0]} keeps its unit; for its number in {coarse}, write "
                    f"{names[0]} / 1 ({coarse}) * 1 ({fine.text}). Else write it as a share, as "
                    f"in '0.1 % of {names[0]}'",
                )

    def _is_coarse(self, term: tree.Node, name: str) -> bool:
        """ISO 10360's 1.5 µm + L/1000 means L's number in mm, and never 0.1 % of L."""
        plain = not any(isinstance(node, tree.Quantity) for node in tree.walk(term))
        values = {**CONSTANTS, name: 1.0}
        plain = plain and set(tree.names(term)) <= values.keys()
        return plain and abs(float(evaluate(term, values.__getitem__))) > 1e-4

    def unit_of(self, written: str) -> Unit:
        wanted, node = checked_models.Wanted(), parse_model(written)
        return checked_models.check(node, wanted, self.known, self.values, Ledger()).unit

    def _sum(self, node: tree.Node, context: Context) -> float:
        on_a_scale = context.unit.is_temperature or context.unit.level
        match node:
            case tree.Sum(terms) if not (on_a_scale and any(sign < 0 for sign, _ in terms[1:])):
                return math.fsum(sign * self._sum(term, context) for sign, term in terms)
            case tree.Call(function, arguments) if function in _OF_SIZES:
                sizes = tuple(tree.Number(self._sum(argument, context)) for argument in arguments)
                return _number(tree.Call(function, sizes))
            case tree.Number(value):
                return math.copysign(self._term(replace(node, value=abs(value)), context), value)
            case tree.Call("of", (_, tree.Number() | tree.Name())):
                return self._term(node, context)
            case tree.Product(factors) if not _is_number(node):
                others = [(way, part) for way, part in factors if not _is_number(part)]
                if (
                    len(others) == 1
                    and others[0][0] > 0
                    and not isinstance(others[0][1], tree.Name)
                ):
                    rest = tree.Product(tuple(each for each in factors if each not in others))
                    return self._sum(others[0][1], context) * _number(rest)
        return _number(node) if _is_number(node) else self._as_a_model(node, context, True)

    def _term(self, node: tree.Node, context: Context) -> float:
        text = re.sub(r"(?<=\d )\((.*)\)$", r"\1", tree.unparse(node))
        for quantity in (n for n in tree.walk(node) if isinstance(n, tree.Quantity)):
            if quantity.bare and quantity.unit in self.known:
                self._as_a_model(quantity, context, True)  # which shows both spellings
        others = {name: self.known[name].unit for name in tree.names(node) if name in self.known}
        found = amounts.amount(text, replace(context, others=others))
        if found.relative and self.own is None:
            raise BudgetError(f"{quoted(text)} needs an input to be a share of; write 'of NAME'")
        return found.at(self.own or 0, dict(self.values))

    def _as_a_model(self, node: tree.Node, context: Context, difference: bool | None) -> float:
        unit, known, values = context.unit, dict(self.known), dict(self.values)
        for name in (name for name in tree.names(node) if name in OWN_VALUE and name not in known):
            if self.own is not None:
                known[name], values[name] = measures.named(name, unit, self.own), self.own
        kind = measures.kind_of(difference) if unit.is_temperature or unit.level else None
        wanted = checked_models.Wanted(unit, kind)
        found = checked_models.check(node, wanted, known, values, context.ledger)
        return float(evaluate(found.node, values.__getitem__))


def _takes_a_number(node: tree.Node) -> bool:
    """As `L / 1 (mm)` does, for a data sheet's formula, whose other numbers convert nothing."""
    products = (part for part in tree.walk(node) if isinstance(part, tree.Product))
    below = (factor for part in products for way, factor in part.factors if way < 0)
    return any(isinstance(factor, tree.Quantity) and factor.value == 1 for factor in below)


def _is_number(node: tree.Node) -> bool:
    return not any(
        isinstance(part, tree.Quantity)
        or (isinstance(part, tree.Name) and part.name not in CONSTANTS)
        or (isinstance(part, tree.Call) and part.function not in FUNCTIONS)
        for part in tree.walk(node)
    )


def _number(node: tree.Node) -> float:
    return float(evaluate(node, CONSTANTS.__getitem__))
