"""Evaluates amounts that are formulas, such as `standard: 0.05 mm + 2e-6 * length`.

The formula is evaluated at the estimates, and becomes a plain number. A term that stands alone in a
sum, or within max, min or hypot, is read as any amount is: a number without a unit is in the
quantity's unit, and a temperature is a difference. Everything else is checked as a model.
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
from budget_engine.unit_check import checked_models, double_conversion, empirical, measures
from budget_engine.unit_check.measures import Measure
from budget_engine.units import amounts
from budget_engine.units.amounts import OWN_VALUE, Context
from budget_engine.units.ledger import Ledger
from budget_engine.units.symbols import LENGTH
from budget_engine.units.units import Unit, try_unit

T = TypeVar("T")
_FUNCTIONS_OF_AMOUNTS = ("max", "min", "hypot", "abs")
_NUMBER_TIMES_NAME = re.compile(r"[-+]?[\d.]+(?:e[-+]?\d+)? *[*×·] *[^\W\d]", re.I)
_PLACEHOLDER = 1.0  # the value of an amount that cannot be computed yet
_LARGEST_AMOUNT = 1e60


def parsed(written: object, declared: Collection[str] | None = None) -> tree.Node | None:
    """Return the tree of a text that is a formula, or else None.

    A single amount is no formula. If `declared` is given, nor is a text whose names are all
    undeclared, because those names may be units.
    """
    if not isinstance(written, str) or not re.search(r"[^\d.\s-]", written):
        return None
    try:
        node = parse_model(re.sub(r"^ *(?:±|\+/?-)", "", written))
    except BudgetError:
        return None
    if isinstance(node, tree.Number) or (isinstance(node, tree.Power) and not tree.names(node)):
        return None
    names = [name for name in tree.names(node) if name not in CONSTANTS]
    if declared is None or not names:
        return node
    has_call = any(
        isinstance(part, tree.Call) and part.function != "of" for part in tree.walk(node)
    )
    has_declared_name = any(name in declared or name in OWN_VALUE for name in names)
    return node if has_call or has_declared_name else None


def is_plain_value(written: object, declared: Collection[str]) -> bool:
    """Return whether a value is not a formula.

    `0.1 * L` could be read as 0.1 litres, but it is a formula if the budget declares L.
    """
    if not parsed(written, declared):
        return True
    try:
        amounts.quantity(written)
    except BudgetError:
        return False
    return not _NUMBER_TIMES_NAME.match(str(written))


def with_unit(node: tree.Node, unit: Unit) -> tree.Node:
    """Put `unit` after each number that stands for an amount, and not for a factor."""
    if _is_number(node):
        return tree.Quantity(_number(node), unit.text, bare=False)
    is_call_of_amounts = isinstance(node, tree.Call) and node.function in _FUNCTIONS_OF_AMOUNTS
    if isinstance(node, tree.Sum) or is_call_of_amounts:
        return tree.with_children(node, [with_unit(child, unit) for child in tree.children(node)])
    return node


@dataclass
class Formulas:
    """Evaluates the formulas in the keys of one quantity."""

    known: Mapping[str, Measure]
    values: Mapping[str, float]
    declared: Collection[str]
    forbidden_names: Collection[str] = ()  # the outputs, which an input's amounts may not name
    own_value: float | None = None  # the quantity's estimate, which a formula may call `value`
    # Whether all estimates are known. If not, an uncertainty is not computed, and `waiting` is set.
    ready: bool = True
    draft: bool = False  # whether the values are only placeholders
    waiting: bool = False
    used: set[str] = field(default_factory=set)  # the names in the formulas so far

    def read_plain_or_formula(
        self, written: str, context: Context, read_plain: Callable[[], T], is_size: bool
    ) -> T | float:
        """Read a text with `read_plain` if that works, and otherwise as a formula.

        `is_size` is true for an amount that cannot be negative, such as an uncertainty.
        """
        node = parsed(written, self.declared)
        if not node:
            return read_plain()
        if not self._is_surely_formula(written, node):
            warning_count = len(context.ledger.warnings)
            with suppress(BudgetError):
                return read_plain()
            del context.ledger.warnings[warning_count:]  # Those came of reading a name as a unit.
        self.used.update(tree.names(node))
        if is_size and not self.ready:
            self.waiting = True
            return _PLACEHOLDER
        return self._evaluate(written, node, context, is_size)

    def _is_surely_formula(self, written: str, node: tree.Node) -> bool:
        """Return whether a text begins as `0.1 * L` does, and the budget has all its names."""
        names = {*self.declared, *OWN_VALUE, *CONSTANTS}
        return bool(_NUMBER_TIMES_NAME.match(written)) and names.issuperset(tree.names(node))

    def unit_of(self, written: str) -> Unit:
        """Return the unit that a formula yields."""
        node = parse_model(written)
        wanted = checked_models.Wanted()
        return checked_models.check(node, wanted, self.known, self.values, Ledger()).unit

    def _evaluate(self, written: str, node: tree.Node, context: Context, is_size: bool) -> float:
        """Return a formula's value in the context's unit, and list it in the context's ledger."""
        for name in tree.names(node):
            if name in self.forbidden_names:
                raise BudgetError(
                    f"{name} is an output, whose uncertainty would rest on itself in a cycle; name "
                    "inputs, or put its formula under `let`"
                )
        inner = replace(context, formulas=None, ledger=Ledger())
        if is_size or context.difference or not _is_on_a_scale(context.unit):
            value = self._value_as_amount(node, inner)
        else:
            value = self._value_as_model(node, inner, context.difference)
        if self.draft:
            return _PLACEHOLDER
        if not abs(value) < _LARGEST_AMOUNT or (is_size and value < 0):
            remedy = "put abs( ) around it" if value < 0 else "look for a division by zero"
            raise BudgetError(f"{quoted(written)} comes to {value:g}; {remedy}")

        if is_size:
            empirical.check_scales(node, self.known, self.values, inner.ledger, context.unit)
            self._check_data_sheet_formula(node, inner)
        for code, message in inner.ledger.warnings:
            if not (code == double_conversion.CODE and _divides_by_one_unit(node)):
                context.ledger.warn(code, message)
        context.ledger.add_conversion(
            f"{context.key}: {written} is {value:.6g} {context.unit.text}".strip()
        )
        return value

    def _value_as_amount(self, node: tree.Node, context: Context) -> float:
        """Evaluate a formula term by term, with each term read as an amount."""
        match node:
            case tree.Sum(terms):
                subtracts = any(sign < 0 for sign, _ in terms[1:])
                if not (subtracts and _is_on_a_scale(context.unit)):  # t − t0 is left to a model
                    values = [sign * self._value_as_amount(term, context) for sign, term in terms]
                    return math.fsum(values)
            case tree.Call(function, arguments) if function in _FUNCTIONS_OF_AMOUNTS:
                values = [self._value_as_amount(argument, context) for argument in arguments]
                return _number(tree.Call(function, tuple(map(tree.Number, values))))
            case tree.Number(value):
                size = self._single_amount(replace(node, value=abs(value)), context)
                return math.copysign(size, value)
            case tree.Call("of", (_, tree.Number() | tree.Name())):
                return self._single_amount(node, context)
            case tree.Product():
                if multiple := _as_multiple_of_amount(node):
                    amount, factor = multiple
                    return self._value_as_amount(amount, context) * factor
        if _is_number(node):
            return _number(node)
        return self._value_as_model(node, context, difference=True)

    def _single_amount(self, node: tree.Node, context: Context) -> float:
        """Read a node such as `0.05 mm` or `0.1 % of load` in the same way as a plain amount."""
        for part in tree.walk(node):
            if isinstance(part, tree.Quantity) and part.bare and part.unit in self.known:
                # Its unit is also a name. This raises the error that shows both ways to write it.
                self._value_as_model(part, context, difference=True)
        text = re.sub(r"(?<=\d )\((.*)\)$", r"\1", tree.unparse(node))  # 2 (m/s) becomes 2 m/s
        units = {name: self.known[name].unit for name in tree.names(node) if name in self.known}
        amount = amounts.amount(text, replace(context, others=units))
        if amount.relative and self.own_value is None:
            raise BudgetError(f"{quoted(text)} needs an input to be a share of; write 'of NAME'")
        return amount.at(self.own_value or 0, dict(self.values))

    def _value_as_model(self, node: tree.Node, context: Context, difference: bool | None) -> float:
        """Check a formula as a model whose output has the context's unit, and evaluate it."""
        unit = context.unit
        known = dict(self.known)
        values = dict(self.values)
        for name in tree.names(node):
            if name in OWN_VALUE and name not in known and self.own_value is not None:
                known[name] = measures.named(name, unit, self.own_value)
                values[name] = self.own_value
        kind = measures.kind_of(difference) if _is_on_a_scale(unit) else None
        wanted = checked_models.Wanted(unit, kind)
        measure = checked_models.check(node, wanted, known, values, context.ledger)
        return float(evaluate(measure.node, values.__getitem__))

    def _check_data_sheet_formula(self, node: tree.Node, context: Context) -> None:
        """Warn where a formula a + b·x may have been copied from a data sheet too literally.

        A data sheet means the absolute value of x, and often only its number in some other unit.
        """
        if isinstance(node, tree.Call) and node.function != "abs":
            for argument in node.arguments:
                self._check_data_sheet_formula(argument, context)
        if not isinstance(node, tree.Sum):
            return
        added = [term for sign, term in node.terms if sign > 0]
        for term in added:
            names = [name for name in tree.names(term) if name in self.known]
            if isinstance(term, tree.Product) and len(names) == 1:
                self._check_proportional_term(term, names[0], added, context)

    def _check_proportional_term(
        self, term: tree.Node, name: str, all_terms: list[tree.Node], context: Context
    ) -> None:
        """Check the term b·x of a + b·x. `name` is x."""
        unit = context.unit
        x_unit = self.known[name].unit
        size = self._value_as_amount(term, replace(context, ledger=Ledger()))
        size_text = f"{size:.4g} {unit.text}".strip()
        finding = f"its term {quoted(tree.unparse(term))} comes to {size_text}"
        if size < 0:
            remedy = f"write abs({name}), or put a minus before a term that is to subtract"
            context.ledger.warn("amount-sign", f"{finding}, and lessens the amount; {remedy}")
            return

        # The term is suspect if it dwarfs a, but would not if only the number of x were meant.
        a = sum(_number(other) for other in all_terms if _is_number(other))
        size_if_unconverted = size * unit.factor / x_unit.factor
        if x_unit.dimensions == unit.dimensions and size_if_unconverted < 30 * a < size:
            context.ledger.warn(
                "unit-assumed",
                f"{finding}, since {name} keeps its unit; for its number in {x_unit.text}, write "
                f"{name} / 1 ({x_unit.text}) * 1 ({unit.text}). Else write {a:g} {unit.text}",
            )
            return

        # ISO 10360's 1.5 µm + L/1000 means the number of L in mm, and never 0.1 % of L.
        fine_unit = _fine_length_unit(all_terms)
        if fine_unit and x_unit.dimensions == LENGTH and _is_large_plain_multiple(term, name):
            coarse_unit = x_unit.text if x_unit.factor > fine_unit.factor else "mm"
            context.ledger.warn(
                "unit-assumed",
                f"{finding}, since {name} keeps its unit; for its number in {coarse_unit}, write "
                f"{name} / 1 ({coarse_unit}) * 1 ({fine_unit.text}). Else write it as a share, as "
                f"in '0.1 % of {name}'",
            )


def _is_on_a_scale(unit: Unit) -> bool:
    """Return whether a value in this unit can be either a point or a difference."""
    return unit.is_temperature or bool(unit.level)


def _as_multiple_of_amount(node: tree.Product) -> tuple[tree.Node, float] | None:
    """Split a product such as `2 * (0.1 mm + 0.05 % of L)` into the amount and the number."""
    numbers = [(power, factor) for power, factor in node.factors if _is_number(factor)]
    others = [(power, factor) for power, factor in node.factors if not _is_number(factor)]
    if len(others) != 1:
        return None
    power, amount = others[0]
    if power < 0 or isinstance(amount, tree.Name):
        return None
    return amount, _number(tree.Product(tuple(numbers)))


def _fine_length_unit(terms: list[tree.Node]) -> Unit | None:
    """Return the unit of the first constant term that is in micrometres or finer, if any."""
    for term in terms:
        unit = try_unit(term.unit) if isinstance(term, tree.Quantity) else None
        if unit and unit.dimensions == LENGTH and unit.factor < 1e-5:
            return unit
    return None


def _is_large_plain_multiple(term: tree.Node, name: str) -> bool:
    """Return whether a term is `name` times a plain number above 10⁻⁴, as L/1000 is."""
    values = {**CONSTANTS, name: 1.0}
    has_unit = any(isinstance(node, tree.Quantity) for node in tree.walk(term))
    if has_unit or not set(tree.names(term)) <= values.keys():
        return False
    return abs(float(evaluate(term, values.__getitem__))) > 1e-4


def _divides_by_one_unit(node: tree.Node) -> bool:
    """Return whether a formula has a part such as `L / 1 (mm)`.

    It is then a data sheet's formula in plain numbers, and none of its numbers is a conversion.
    """
    for part in tree.walk(node):
        if isinstance(part, tree.Product):
            for power, factor in part.factors:
                if power < 0 and isinstance(factor, tree.Quantity) and factor.value == 1:
                    return True
    return False


def _is_number(node: tree.Node) -> bool:
    """Return whether a formula has no unit, no quantity and no fit in it, as 1/sqrt(3) has not."""
    for part in tree.walk(node):
        if isinstance(part, tree.Quantity):
            return False
        if isinstance(part, tree.Name) and part.name not in CONSTANTS:
            return False
        if isinstance(part, tree.Call) and part.function not in FUNCTIONS:
            return False
    return True


def _number(node: tree.Node) -> float:
    return float(evaluate(node, CONSTANTS.__getitem__))
