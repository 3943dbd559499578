"""Walks once through a model, finds the unit of each part, and inserts the conversions."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.functions import CONSTANTS, FUNCTIONS
from budget_engine.expression.parser import NAME, unknown_function
from budget_engine.expression.tree import Node
from budget_engine.unit_check import (
    curve_calls,
    levels,
    measures,
    products,
    scales,
    standard_formulae,
    sums,
    temperatures,
)
from budget_engine.unit_check.measures import Curve, Measure, Term, combine
from budget_engine.unit_check.pass_state import PassState
from budget_engine.unit_check.scales import Scale
from budget_engine.units import decibels, units
from budget_engine.units.units import PURE, Unit

_MAX_EXPONENT = 20  # of a quantity that has a unit


@dataclass
class Checker:
    """One pass over one model. Call `measure` with the model's tree."""

    known: Mapping[str, Measure]  # the quantities and fits that the model may use
    used: set[str]  # the names that it does use
    state: PassState
    output_unit: Unit | None = None
    written_units: list[Unit] = field(default_factory=list)  # those after numbers, as in 20 °C

    def __post_init__(self) -> None:
        # All the units that the model brings in.
        self.units = [self.known[name].unit for name in self.used if name in self.known]
        self.units += self.written_units
        for name in self.used:
            if curve := self._curve(name):
                self.units += [curve.x.unit, curve.y.unit]
        self._has_temperatures = any(unit.is_temperature for unit in self.units)
        # The temperature scale of the innermost product around the current node that has one.
        self._scale: Scale | None = None
        self._added_to_one: set[int] = set()  # the id of each node such as A·t in 1 + A·t

    def measure(self, node: Node, preferred_unit: Unit | None = None) -> Measure:
        """Check a part of the model. A sum is given in `preferred_unit`, if that fits."""
        measure = self._measure_by_type(node, preferred_unit)
        if measure.literal and not math.isfinite(self.state.value(measure.node)):
            raise BudgetError(f"{quoted(tree.unparse(node))} is not a finite number; correct it")
        return measure if measure.node is node else replace(measure, written=node)

    def _measure_by_type(self, node: Node, preferred_unit: Unit | None) -> Measure:
        """Pass a node to the method for its type. What remains is a plain number."""
        match node:
            case tree.Quantity():
                return self._number_with_unit(node)
            case tree.Name(name):
                return self._name(name)
            case tree.Sum():
                return self._sum(node, preferred_unit)
            case tree.Product():
                return self._product(node)
            case tree.Power(base, exponent):
                return self._power(self.measure(base), self._pure_number(exponent, "an exponent"))
            case tree.Call("of", (percentage, whole)):
                return self._percentage_of(percentage, whole)
            case tree.Call(function) if function in FUNCTIONS:
                return self._built_in_function(node)
            case tree.Call():
                return self._fit_or_standard_formula(node)
        return Measure(node, literal=True, fixed=True)

    @contextmanager
    def _with_scale(self, scale: Scale | None) -> Iterator[None]:
        outer = self._scale
        self._scale = scale
        yield
        self._scale = outer

    def _name(self, name: str) -> Measure:
        if self._curve(name):
            raise BudgetError(f"{name} is a fit; write {name}(x), or inverse({name}, y)")
        if name in self.known:
            return self.known[name]
        if name in CONSTANTS:
            return Measure(tree.Number(CONSTANTS[name]), literal=True, fixed=True)
        raise BudgetError(unknown_name(name, self.known, bool(self.written_units)))

    def _number_with_unit(self, node: tree.Quantity) -> Measure:
        """Check a constant such as 9.81 (m/s^2). Its unit must not also be a name in the budget."""
        text = tree.unparse(node)
        number = tree.unparse(tree.Number(node.value))
        as_product = f"'{number} * {node.unit}'" if node.bare else f"'{number} * ({node.unit})'"
        unit = units.try_unit(node.unit)
        if not unit:
            raise BudgetError(
                f"in {quoted(text)}, {quoted(node.unit)} is no unit; to multiply, "
                f"write {as_product}"
            )

        symbols = NAME.findall(re.sub(r"[°º%] ?\w*", "", node.unit))  # °C cannot be a name
        also_names = [symbol for symbol in symbols if symbol in self.known or symbol in CONSTANTS]
        if also_names and node.bare:
            raise BudgetError(
                f"in {quoted(text)}, {also_names[0]} is both a unit and a name in this budget; "
                f"write '{number} ({node.unit})' for the unit, or {as_product}"
            )
        if len(symbols) > 1 and also_names == symbols:
            self.state.ledger.warn(
                "unit-guessed",
                f"{quoted(text)} was taken as a number with a unit; to multiply, "
                f"write {as_product}",
            )

        measure = measures.named(
            text, self.state.ledger.warn_of_guesses(unit), node.value, fixed=True
        )
        terms = tuple(replace(term, how_to_declare="") for term in measure.terms)
        return replace(measure, node=measures.Constant(node.value), terms=terms)

    def _percentage_of(self, percentage: Node, whole: Node) -> Measure:
        """Check '0.1 % of x'. As on a data sheet, it is a percentage of the absolute value of x."""
        fraction = self._pure_number(percentage, "a share")
        quantity = self.measure(whole)
        if decibels.is_absolute(quantity.unit):
            levels.warn_of_factor(quantity, self.state)
        node = tree.Product(((1, fraction.node), (1, tree.Call("abs", (quantity.node,)))))
        result = combine(node, quantity.unit, [fraction, quantity])
        if not quantity.terms:
            return result
        value = self.state.value(node)
        term = Term(result.text, quantity.unit, value, kind="difference", certainty="declared")
        return replace(result, kind="difference", terms=(term,))

    def _fit_or_standard_formula(self, node: tree.Call) -> Measure:
        """Check a call of a fit, or of a formula such as water_density. A fit comes first."""
        with self._with_scale(None):
            if node.function in standard_formulae.FORMULAE and not self._curve(node.function):
                return standard_formulae.apply(node, self.measure, self.state)
            return self._call_of_fit(node)

    def _curve(self, name: str) -> Curve | None:
        return self.known[name].curve if name in self.known else None

    def _call_of_fit(self, node: tree.Call) -> Measure:
        """Check `NAME(x)` or `inverse(NAME, y)`. Any other call is of an unknown function."""
        text = tree.unparse(node)
        match node:
            case tree.Call(name, (x,)) if curve := self._curve(name):
                return curve_calls.forward(curve, self.measure(x), text, self.state)
            case tree.Call("inverse", (tree.Name(name), y)) if curve := self._curve(name):
                return curve_calls.inverse(curve, self.measure(y), text, self.state)
        fits = [name for name in self.known if self._curve(name)]
        if node.function == "inverse" or node.function in fits:
            raise BudgetError(
                "write NAME(x) or inverse(NAME, y), with a fit's `name`: "
                f"{listed(fits) or 'there is none'}"
            )
        raise unknown_function(node.function, [*FUNCTIONS, *standard_formulae.FORMULAE, *fits])

    def _pure_number(self, node: Node, role: str) -> Measure:
        """Check a part that must have no dimension. `role` says what it is, for the error."""
        with self._with_scale(None):
            measure = self.measure(node)
        if measure.unit.level and not decibels.is_rate(measure.unit):
            all_units = [*self.units, self.output_unit or PURE]
            measure = levels.as_number(measure, all_units, self.state)
            return replace(measure, unit=PURE, terms=())
        if measure.unit.dimensions:
            raise BudgetError(
                f"{role} must be a pure number, but {quoted(tree.unparse(node))} is in "
                f"{measure.unit}; divide it by an amount in that unit"
            )
        return self.state.convert(measure, PURE)

    def _sum(self, node: tree.Sum, preferred_unit: Unit | None) -> Measure:
        if any(term == tree.Number(1) for _, term in node.terms):
            self._added_to_one.update(id(term) for _, term in node.terms)
        operands = [(sign, self.measure(term)) for sign, term in node.terms]
        return sums.add(node, operands, preferred_unit, self._scale, self.known, self.state)

    def _product(self, node: tree.Product) -> Measure:
        """Check a product.

        The temperature scale that it is made for holds within its factors too.
        """
        scale = None
        if self._has_temperatures:
            scale = scales.of_product(node, self.known, self.used, id(node) in self._added_to_one)
        scale = scale or self._scale
        with self._with_scale(scale):
            operands = [(power, self.measure(factor)) for power, factor in node.factors]
        return products.multiply(node, operands, scale, self.used, self.state)

    def _power(self, base: Measure, exponent: Measure) -> Measure:
        """Raise a checked base to a checked exponent.

        With a unit, the exponent must be constant.
        """
        state = self.state
        if base.unit.level:
            base = levels.resolve(base, None, state)
            if decibels.is_absolute(base.unit) and base.terms[0].kind != "difference":
                levels.warn_of_factor(base, state)
        if not base.unit.dimensions:
            node = tree.Power(state.convert(base, PURE).node, exponent.node)
            return combine(node, PURE, [base, exponent])

        power = state.value(exponent.node) if exponent.fixed else math.nan
        if not abs(power) <= _MAX_EXPONENT:
            raise BudgetError(
                f"a quantity in {base.unit} needs a constant exponent of at most {_MAX_EXPONENT}; "
                "divide it by an amount in that unit first"
            )
        if base.unit.is_temperature:
            base = scales.as_factor(base, self._scale, state)
            scales.check_power(base, power, state)
        unit = units.of_symbols(units.merged(*units.raised(base.unit.symbols, power)))
        result = combine(tree.Power(base.node, exponent.node), unit, [base])
        result = replace(result, from_celsius=base.from_celsius or scales.is_celsius_point(base))
        if unit.is_temperature:  # such as the root of a sum of squares
            return scales.as_temperature(result, None, 1, state)
        return result

    def _built_in_function(self, node: tree.Call) -> Measure:
        """Check a call such as sin(x) or max(a, b), by the function's rule for units."""
        name = node.function
        rule = FUNCTIONS[name].units
        argument = node.arguments[0]
        if rule == "kelvin":
            return temperatures.in_kelvin(self.measure(argument), self.state)
        if rule == "root":
            exponent = tree.Number(1 / 2 if name == "sqrt" else 1 / 3)
            root = self._power(self.measure(argument), Measure(exponent, literal=True, fixed=True))
            return replace(root, node=tree.Call(name, tree.children(root.node)[:1]))
        if rule == "same":
            return self._function_that_keeps_unit(node)

        if name == "atan2":
            arguments = self._arguments_in_one_unit(node)
        else:
            if rule == "level":
                self._warn_of_logarithm_of_level(argument)
            arguments = [self._pure_number(argument, f"the argument of {name}()")]
        call = tree.Call(name, tuple(argument.node for argument in arguments))
        return combine(call, units.parse_unit("rad") if rule == "to-angle" else PURE, arguments)

    def _function_that_keeps_unit(self, node: tree.Call) -> Measure:
        """Check a call such as abs(x) or max(a, b). Its kind is that of its first argument."""
        arguments = self._arguments_in_one_unit(node)
        first = next((argument for argument in arguments if not argument.is_zero), arguments[0])
        call = tree.Call(node.function, tuple(argument.node for argument in arguments))
        result = replace(combine(call, first.unit, arguments), kind=first.kind, written=node)
        if not first.terms:
            return result
        value = self.state.value(call)
        terms = tuple(replace(term, name=result.text, value=value) for term in first.terms)
        return replace(result, terms=terms)

    def _warn_of_logarithm_of_level(self, argument: Node) -> None:
        if isinstance(argument, tree.Name) and argument.name in self.known:
            measure = self.known[argument.name]
            if measure.unit.level:
                levels.warn_of_factor(measure, self.state)

    def _arguments_in_one_unit(self, node: tree.Call) -> list[Measure]:
        """Check the arguments of a call, and convert them to one unit and one scale."""
        state = self.state
        arguments = [self.measure(argument) for argument in node.arguments]
        if all(argument.unit.level for argument in arguments):
            first = levels.resolve(arguments[0], None, state)
            return [first, *(levels.resolve(other, first.unit, state) for other in arguments[1:])]
        unit = sums.common_unit(node, arguments, None, self.known, state)
        if not unit.is_temperature:
            return [state.convert(argument, unit) for argument in arguments]
        return [
            argument if argument.is_zero else temperatures.resolve(argument, unit, state)
            for argument in arguments
        ]


def unknown_name(name: str, known: Iterable[str], beside_units: bool) -> str:
    """Return the message for an unknown name. `beside_units` says if the model has any unit."""
    if beside_units and units.try_unit(name):
        return f"unknown name {quoted(name)}; put a unit of several symbols in brackets: 2 (m/s)"
    return f"unknown name {quoted(name)}; {suggest(name, known)}"
