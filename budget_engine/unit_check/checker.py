"""Unit checking: a model becomes a formula on plain floats, with its conversions written in."""

import math
import re
from collections.abc import Iterable, Mapping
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
    temperatures,
)
from budget_engine.unit_check.measures import Curve, Measure, Term, joined
from budget_engine.unit_check.pass_state import Inquiry
from budget_engine.unit_check.scales import Scale
from budget_engine.units import decibels, units
from budget_engine.units.units import PURE, Unit

Terms = list[tuple[int, Measure]]


@dataclass
class Checker:
    """One pass over one model. `known` holds the inputs and outputs, and `used` the model's."""

    known: Mapping[str, Measure]
    used: set[str]
    inquiry: Inquiry
    unit: Unit | None = None  # of the output
    written: list[Unit] = field(default_factory=list)  # the units that no name brings in
    scale: Scale | None = None  # of the innermost product that has one
    beside_one: set[int] = field(default_factory=set)  # the terms that are added to 1

    def __post_init__(self) -> None:
        self.units = [self.known[name].unit for name in self.used if name in self.known]
        self.units += self.written
        curves = filter(None, map(self.curve, self.used))
        self.units += [axis.unit for curve in curves for axis in (curve.x, curve.y)]
        self.has_temperatures = any(unit.is_temperature for unit in self.units)

    def measure(self, node: Node, preferred: Unit | None = None) -> Measure:
        found = self._measure(node, preferred)
        if found.literal and not math.isfinite(self.inquiry.value(found.node)):
            raise BudgetError(f"{quoted(tree.unparse(node))} is not a finite number; correct it")
        return found if found.node is node else replace(found, written=node)

    def _measure(self, node: Node, preferred: Unit | None) -> Measure:
        match node:
            case tree.Quantity():
                return self.quantity(node)
            case tree.Call("of", (share, whole)):
                return self.share(share, whole)
            case tree.Call(function) if function not in FUNCTIONS:
                return self.own_function(node)
            case tree.Name(name) if self.curve(name):
                raise BudgetError(f"{name} is a fit; write {name}(x), or inverse({name}, y)")
            case tree.Name(name) if name in self.known:
                return self.known[name]
            case tree.Name(name) if name in CONSTANTS:
                return Measure(tree.Number(CONSTANTS[name]), literal=True, fixed=True)
            case tree.Name(name):
                raise BudgetError(unknown_name(name, self.known, bool(self.written)))
            case tree.Sum(terms):
                if any(term == tree.Number(1) for _, term in terms):
                    self.beside_one.update(id(term) for _, term in terms)
                return self.sum(node, [(s, self.measure(term)) for s, term in terms], preferred)
            case tree.Product():
                return self.product(node)
            case tree.Power(base, exponent):
                return self.power(self.measure(base), self.pure(exponent, "an exponent"))
            case tree.Call():
                return self.call(node)
        return Measure(node, literal=True, fixed=True)

    def quantity(self, node: tree.Quantity) -> Measure:
        text, unit = tree.unparse(node), units.try_unit(node.unit)
        number, symbols = (
            tree.unparse(tree.Number(node.value)),
            NAME.findall(re.sub(r"[°º%] ?\w*", "", node.unit)),
        )
        named = [each for each in symbols if each in self.known or each in CONSTANTS]
        product = f"'{number} * {node.unit if node.bare else f'({node.unit})'}'"
        if not unit:
            raise BudgetError(
                f"in {quoted(text)}, {quoted(node.unit)} is no unit; to multiply, write {product}"
            )
        if named and node.bare:
            raise BudgetError(
                f"in {quoted(text)}, {named[0]} is both a unit and a name in this budget; write "
                f"'{number} ({node.unit})' for the unit, or {product}"
            )
        if symbols[1:] and named == symbols:
            message = (
                f"{quoted(text)} was taken as a number with a unit; to multiply, write {product}"
            )
            self.inquiry.ledger.warn("unit-guessed", message)
        found = measures.named(text, self.inquiry.ledger.read(unit), node.value, fixed=True)
        terms = tuple(replace(term, key="") for term in found.terms)
        return replace(found, node=measures.Constant(node.value), terms=terms)

    def share(self, share: Node, whole: Node) -> Measure:
        """A share of a quantity's size, as a data sheet means it."""
        part, size = self.pure(share, "a share"), self.measure(whole)
        if decibels.is_absolute(size.unit):
            levels.warn_of_factor(size, self.inquiry)
        node = tree.Product(((1, part.node), (1, tree.Call("abs", (size.node,)))))
        found = joined(node, size.unit, [part, size])
        value = self.inquiry.value(node)
        terms = (Term(found.text, size.unit, value, kind="difference", certainty="declared"),)
        return replace(found, kind="difference", terms=terms) if size.terms else found

    def own_function(self, node: tree.Call) -> Measure:
        outer, self.scale = self.scale, None
        if node.function in standard_formulae.FORMULAE and not self.curve(node.function):
            found = standard_formulae.applied(node, self.measure, self.inquiry)
        else:
            found = self.curve_call(node)
        self.scale = outer
        return found

    def curve(self, name: str) -> Curve | None:
        return self.known[name].curve if name in self.known else None

    def curve_call(self, node: tree.Call) -> Measure:
        text, names = tree.unparse(node), [name for name in self.known if self.curve(name)]
        match node:
            case tree.Call(name, (x,)) if curve := self.curve(name):
                return curve_calls.forward(curve, self.measure(x), text, self.inquiry)
            case tree.Call("inverse", (tree.Name(name), y)) if curve := self.curve(name):
                return curve_calls.inverse(curve, self.measure(y), text, self.inquiry)
            case tree.Call(name) if name == "inverse" or name in names:
                raise BudgetError(
                    "write NAME(x) or inverse(NAME, y), with a fit's `name`: "
                    f"{listed(names) or 'there is none'}"
                )
        raise unknown_function(node.function, [*FUNCTIONS, *standard_formulae.FORMULAE, *names])

    def pure(self, node: Node, role: str) -> Measure:
        outer, self.scale = self.scale, None
        found = self.measure(node)
        self.scale = outer
        if found.unit.level and not decibels.is_rate(found.unit):
            found = levels.as_number(found, [*self.units, self.unit or PURE], self.inquiry)
            return replace(found, unit=PURE, terms=())
        if found.unit.dimensions:
            raise BudgetError(
                f"{role} must be a pure number, but {quoted(tree.unparse(node))} is in "
                f"{found.unit}; divide it by an amount in that unit"
            )
        return self.inquiry.converted(found, PURE)

    def sum(self, whole: Node, terms: Terms, preferred: Unit | None) -> Measure:
        if lead := next((part for _, part in terms if part.celsius), None):
            terms = [(sign, self.addend(part, lead)) for sign, part in terms]
        parts = [part for _, part in terms]
        if unit := levels.add_up(parts):
            nodes = [part.node for part in parts]
        else:
            unit = self.common_unit(whole, parts, preferred)
            convert = self.inquiry.rescaled if unit.is_temperature else self.inquiry.converted
            nodes = [convert(part, unit).node for part in parts]
        total = joined(tree.Sum(tuple(zip((s for s, _ in terms), nodes, strict=True))), unit, parts)
        if unit.level and not levels.add_up(parts):  # attenuations, now all in one unit
            return replace(total, terms=(Term(total.text, unit, 1),))
        within = tuple(term for sign, part in terms for term in part.weighted(sign))
        kind = temperatures.suggested(terms, self.inquiry) if unit.is_temperature else None
        return replace(total, kind=kind, terms=within)

    def addend(self, part: Measure, lead: Measure) -> Measure:
        if not part.literal or part.is_zero:
            return part
        unit = scales.of_literal(part, lead, self.scale, self.inquiry)
        return temperatures.addend(part, unit, self.inquiry)

    def common_unit(self, whole: Node, parts: list[Measure], preferred: Unit | None) -> Unit:
        written = [
            (node, part)
            for node, part in zip(tree.children(whole), parts, strict=True)
            if not part.is_zero
        ]
        if not written:
            return PURE
        lead, unit = next(
            ((n, p.unit) for n, p in written if p.celsius or p.unit.level),
            (written[0][0], written[0][1].unit),
        )
        for node, part in written:
            try:
                units.ratio(part.unit, unit)
            except BudgetError:
                both = part.unit and unit
                remedy = "correct a unit or the model" if both else "give both a unit"
                remedy += units.confusion_hint(part.unit, unit)
                raise BudgetError(
                    f"cannot combine {quoted(tree.unparse(lead))}, which is {_in(unit)}, with "
                    f"{quoted(tree.unparse(node))}, which is {_in(part.unit)}; {remedy}"
                ) from None
        bare = [node for node, part in written if not part.unit]
        marked = next((part.unit for _, part in written if part.unit.factor != 1), None)
        if bare and marked:
            self.watch_bare(bare, marked)
            return PURE
        fits = preferred and preferred.dimensions == unit.dimensions and not unit.is_temperature
        if preferred and fits and unit.dimensions and preferred.level == unit.level:
            return preferred
        return unit

    def watch_bare(self, bare: list[Node], unit: Unit) -> None:
        """In `1 + x` the 1 is meant as a pure number; in `100 - x` or `90 - θ` it hardly is."""
        for node in bare:
            unmarked = isinstance(node, tree.Name) and node.name in self.known
            if unmarked or (isinstance(node, tree.Number) and abs(node.value) not in (1, 0.5, 2)):
                self.inquiry.ledger.warn(
                    "unit-assumed",
                    f"{quoted(tree.unparse(node))} has no unit, so beside {unit.text} it counts "
                    f"as a pure number (1 is {1 / unit.factor:g} {unit.text}); if it is in "
                    f"{unit.text}, give it that unit",
                )

    def product(self, whole: tree.Product) -> Measure:
        outer, own = self.scale, None
        if self.has_temperatures:
            own = scales.of_product(whole, self.known, self.used, id(whole) in self.beside_one)
        self.scale = scale = own or outer
        factors = [(way, self.measure(factor)) for way, factor in whole.factors]
        self.scale = outer
        return products.multiplied(whole, factors, scale, self.used, self.inquiry)

    def power(self, base: Measure, exponent: Measure) -> Measure:
        if base.unit.level:
            base = levels.settled(base, None, self.inquiry)
            if decibels.is_absolute(base.unit) and base.terms[0].kind != "difference":
                levels.warn_of_factor(base, self.inquiry)
        if not base.unit.dimensions:
            node = tree.Power(self.inquiry.converted(base, PURE).node, exponent.node)
            return joined(node, PURE, [base, exponent])
        if not exponent.fixed or not abs(power := self.inquiry.value(exponent.node)) <= 20:
            raise BudgetError(
                f"a quantity in {base.unit} needs a constant exponent of at most 20; divide it "
                "by an amount in that unit first"
            )
        if base.unit.is_temperature:
            base = scales.as_factor(base, self.scale, self.inquiry)
            scales.check_power(base, power, self.inquiry)
        unit = units.of_symbols(units.merged(*((s, n * power) for s, n in base.unit.symbols)))
        raised = joined(tree.Power(base.node, exponent.node), unit, [base])
        raised = replace(raised, from_celsius=base.from_celsius or scales.is_celsius_point(base))
        if unit.is_temperature:  # the root of a sum of squares
            return scales.read_off(raised, None, 1, self.inquiry)
        return raised

    def call(self, node: tree.Call) -> Measure:
        name, kind = node.function, FUNCTIONS[node.function].units
        if kind == "kelvin":
            return temperatures.in_kelvin(self.measure(node.arguments[0]), self.inquiry)
        if kind == "root":
            root = Measure(
                tree.Number(1 / 2 if name == "sqrt" else 1 / 3), literal=True, fixed=True
            )
            found = self.power(self.measure(node.arguments[0]), root)
            return replace(found, node=tree.Call(name, tree.children(found.node)[:1]))
        result = units.parse_unit("rad") if kind == "to-angle" else PURE
        if kind != "same" and name != "atan2":
            if kind == "level":
                self.watch_logarithm(node.arguments[0])
            argument = self.pure(node.arguments[0], f"the argument of {name}()")
            return joined(tree.Call(name, (argument.node,)), result, [argument])
        parts = self.alike(node)
        lead = next((part for part in parts if not part.is_zero), parts[0])
        call = tree.Call(name, tuple(part.node for part in parts))
        if kind != "same":
            return joined(call, result, parts)
        found = replace(joined(call, lead.unit, parts), kind=lead.kind, written=node)
        value = self.inquiry.value(call) if lead.terms else 0
        terms = tuple(replace(term, name=found.text, value=value) for term in lead.terms)
        return replace(found, terms=terms)

    def watch_logarithm(self, argument: Node) -> None:
        part = self.known.get(argument.name) if isinstance(argument, tree.Name) else None
        if part and part.unit.level:
            levels.warn_of_factor(part, self.inquiry)

    def alike(self, node: tree.Call) -> list[Measure]:
        """The arguments in one unit, and on one scale."""
        parts = [self.measure(argument) for argument in node.arguments]
        if all(part.unit.level for part in parts):
            first = levels.settled(parts[0], None, self.inquiry)
            return [first, *(levels.settled(part, first.unit, self.inquiry) for part in parts[1:])]
        unit = self.common_unit(node, parts, None)
        if unit.is_temperature:
            return [p if p.is_zero else temperatures.settled(p, unit, self.inquiry) for p in parts]
        return [self.inquiry.converted(part, unit) for part in parts]


def _in(unit: Unit) -> str:
    return f"in {unit}" if unit else str(unit)


def unknown_name(name: str, known: Iterable[str], beside_units: bool) -> str:
    if beside_units and units.try_unit(name):
        return f"unknown name {quoted(name)}; put a unit of several symbols in brackets: 2 (m/s)"
    return f"unknown name {quoted(name)}; {suggest(name, known)}"
