"""Unit checking: a model becomes a formula on plain floats, with its conversions written in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.functions import CONSTANTS, FUNCTIONS
from budget_engine.expression.tree import Node
from budget_engine.quantities import temperatures, units
from budget_engine.quantities.measures import Measure, Notes, scaled
from budget_engine.quantities.units import PURE, Unit

_NAMED = ("Ω", "W", "V", "A", "N", "Pa", "C", "F", "H")


@dataclass
class Checker:
    """`known` holds the inputs and outputs, and `values` their rough values."""

    known: Mapping[str, Measure]
    values: Mapping[str, float]
    notes: Notes

    def value(self, node: Node) -> float:
        return float(evaluate(node, self.values.__getitem__))

    def output(self, model: Node, unit: Unit | None) -> Measure:
        """The model in `unit`, or in the unit that it yields."""
        used = [self.known[name].unit for name in tree.names(model) if name in self.known]
        found = self.measure(model, unit)
        if units.mix_turns_and_angles([*used, unit or PURE]) and "pi" not in tree.names(model):
            self.notes["turns"] = (
                "the model mixes turns a second (Hz, rpm) with an angle a second, and units do "
                "not bring in the 2π between them; write it, as in 2 * pi * f"
            )
        if unit is None:
            return found
        if not any(used) and not found.unit:
            if unit.flavour != "ratio":  # with no units to convert, the output's is a label
                return Measure(found.node, unit)
            self.notes["unit-assumed"] = (
                f"the inputs have no unit, so the result is a pure number and was multiplied by "
                f"{1 / unit.factor:g} to give {unit.text}; if they are in {unit.text}, say so"
            )
        if unit.flavour == "level" and not any(u.flavour == "level" for u in used):
            calls = (n.function for n in tree.walk(model) if isinstance(n, tree.Call))
            if not any(FUNCTIONS[name].units == "level" for name in calls):
                raise BudgetError(f"a ratio is not a level in {unit.text}; write 20 * log10(…)")
        if isinstance(model, tree.Product) and not found.unit:
            self.watch_literals(model, unit)
        try:
            return temperatures.on_scale(found, unit, self.value(found.node), self.notes)
        except BudgetError as error:
            raise BudgetError(f"the model's result does not fit `unit`: {error}") from None

    def measure(self, node: Node, preferred: Unit | None = None) -> Measure:
        found = self._measure(node, preferred)
        if found.literal and not math.isfinite(self.value(found.node)):
            raise BudgetError(f"{quoted(tree.unparse(node))} is not a finite number; correct it")
        return found

    def _measure(self, node: Node, preferred: Unit | None) -> Measure:
        match node:
            case tree.Name(name) if name in self.known:
                return self.known[name]
            case tree.Name(name) if name in CONSTANTS:
                return Measure(tree.Number(CONSTANTS[name]), literal=True, fixed=True)
            case tree.Name(name):
                raise BudgetError(f"unknown name {quoted(name)}; {suggest(name, self.known)}")
            case tree.Sum(terms):
                return self.sum(node, [(s, self.measure(term)) for s, term in terms], preferred)
            case tree.Product(factors):
                return self.product(node, [(way, self.measure(f)) for way, f in factors])
            case tree.Power(base, exponent):
                return self.power(self.measure(base), self.pure(exponent, "an exponent"))
            case tree.Call():
                return self.call(node)
        return Measure(node, literal=True, fixed=True)

    def pure(self, node: Node, role: str) -> Measure:
        found = self.measure(node)
        if found.unit.dimensions:
            raise BudgetError(
                f"{role} must be a pure number, but {quoted(tree.unparse(node))} is in "
                f"{found.unit}; divide it by an input in that unit"
            )
        return replace(found, node=scaled(found.node, units.tidy(found.unit.factor)), unit=PURE)

    def sum(self, whole: Node, terms: list[tuple[int, Measure]], preferred: Unit | None) -> Measure:
        parts = [part for _, part in terms]
        if any(part.celsius for part in parts):
            terms = [(sign, temperatures.addend(part, parts, self.value)) for sign, part in terms]
            parts = [part for _, part in terms]
        unit = self.common_unit(whole, parts, preferred)
        nodes = [part.converted(unit).node for part in parts]
        total = _joined(
            tree.Sum(tuple(zip((s for s, _ in terms), nodes, strict=True))), unit, parts
        )
        if unit.dimensions != units.TEMPERATURE:
            return total
        return temperatures.added(total, terms, self.value, self.notes)

    def common_unit(self, whole: Node, parts: list[Measure], preferred: Unit | None) -> Unit:
        written = [
            (node, part)
            for node, part in zip(tree.children(whole), parts, strict=True)
            if not part.is_zero
        ]
        if not written:
            return PURE
        lead, unit = next(
            ((n, p.unit) for n, p in written if p.celsius or p.unit.flavour == "level"),
            (written[0][0], written[0][1].unit),
        )
        for node, part in written:
            try:
                units.ratio(part.unit, unit)
            except BudgetError:
                both = part.unit and unit
                remedy = "correct a unit or the model" if both else "give both a unit, as inputs"
                raise BudgetError(
                    f"cannot combine {quoted(tree.unparse(lead))}, which is {_in(unit)}, with "
                    f"{quoted(tree.unparse(node))}, which is {_in(part.unit)}; {remedy}"
                ) from None
        bare = [node for node, part in written if not part.unit]
        marked = next((part.unit for _, part in written if part.unit.factor != 1), None)
        if bare and marked:
            self.watch_bare(bare, marked)
            return PURE
        fits = preferred and preferred.dimensions == unit.dimensions != units.TEMPERATURE
        return preferred if preferred and fits and unit.dimensions else unit

    def watch_bare(self, bare: list[Node], unit: Unit) -> None:
        """In `1 + x` the 1 is meant as a pure number; in `100 - x` or `90 - θ` it hardly is."""
        for node in bare:
            unmarked = isinstance(node, tree.Name) and node.name in self.known
            if unmarked or (isinstance(node, tree.Number) and abs(node.value) not in (1, 0.5, 2)):
                self.notes["unit-assumed"] = (
                    f"{quoted(tree.unparse(node))} has no unit, so beside {unit.text} it counts "
                    f"as a pure number (1 is {1 / unit.factor:g} {unit.text}); if it is in "
                    f"{unit.text}, make it an input with that unit"
                )

    def watch_literals(self, product: tree.Product, unit: Unit) -> None:
        """A model that divides a percentage by 100 converts it a second time."""
        if not unit.flavour or unit.factor == 1:
            return
        by_hand = (180,) if unit.flavour == "angle" else (unit.factor, 1 / unit.factor)
        for _, factor in product.factors:
            if isinstance(factor, tree.Number) and any(
                math.isclose(factor.value, x) for x in by_hand
            ):
                self.notes["converted-twice"] = (
                    f"{unit.text} is converted for you, so the {factor.value:g} in "
                    f"{quoted(tree.unparse(product))} may convert it twice; if so, take it out"
                )

    def product(self, whole: tree.Product, factors: list[tuple[int, Measure]]) -> Measure:
        parts = [part for _, part in factors]
        node = tree.Product(tuple((way, part.node) for way, part in factors))
        bearing = tuple((way, part.unit) for way, part in factors if part.unit)
        for _, unit in bearing:
            self.watch_literals(whole, unit)
        unit, factor = _product_unit(bearing)
        result = _joined(scaled(node, factor), unit, parts)
        return temperatures.multiplied(result, factors, self.value, self.notes)

    def power(self, base: Measure, exponent: Measure) -> Measure:
        if not base.unit.dimensions:
            node = tree.Power(scaled(base.node, units.tidy(base.unit.factor)), exponent.node)
            return _joined(node, PURE, [base, exponent])
        if not exponent.fixed or not abs(power := self.value(exponent.node)) <= 20:
            raise BudgetError(
                f"a quantity in {base.unit} needs a constant exponent of at most 20; divide it "
                "by an input in that unit first"
            )
        raised = temperatures.raised(base, power, self.notes)
        unit = units.of_symbols(units.merged(*((s, n * power) for s, n in base.unit.symbols)))
        return replace(raised, node=tree.Power(base.node, exponent.node), unit=unit)

    def call(self, node: tree.Call) -> Measure:
        name, kind = node.function, FUNCTIONS[node.function].units
        if kind == "kelvin":
            return temperatures.in_kelvin(self.measure(node.arguments[0]))
        if kind == "root":
            root = Measure(
                tree.Number(1 / 2 if name == "sqrt" else 1 / 3), literal=True, fixed=True
            )
            found = self.power(self.measure(node.arguments[0]), root)
            return replace(found, node=tree.Call(name, tree.children(found.node)[:1]))
        result = units.parse_unit("rad") if kind == "to-angle" else PURE
        if kind != "same" and name != "atan2":
            argument = self.pure(node.arguments[0], f"the argument of {name}()")
            return _joined(tree.Call(name, (argument.node,)), result, [argument])
        parts = [self.measure(argument) for argument in node.arguments]
        unit = self.common_unit(node, parts, None)
        call = tree.Call(name, tuple(self.alike(part, unit) for part in parts))
        if kind == "same":
            lead = next((part for part in parts if part.unit == unit), parts[0])
            return replace(_joined(call, unit, parts), kind=lead.kind, weight=lead.weight)
        return _joined(call, result, parts)

    def alike(self, part: Measure, unit: Unit) -> Node:
        if part.is_zero:
            return part.node
        return temperatures.on_scale(part, unit, self.value(part.node), self.notes).node


def _in(unit: Unit) -> str:
    return f"in {unit}" if unit else str(unit)


def _joined(node: Node, unit: Unit, parts: list[Measure]) -> Measure:
    return Measure(
        node,
        unit,
        literal=all(part.literal for part in parts),
        fixed=all(part.fixed for part in parts),
        from_celsius=any(part.from_celsius for part in parts),
    )


@lru_cache(maxsize=4096)
def _product_unit(bearing: tuple[tuple[int, Unit], ...]) -> tuple[Unit, float]:
    """The simplest unit of a product, and the factor that puts the product in it."""
    if len(bearing) == 1 and bearing[0][0] > 0:
        return bearing[0][1], 1
    raw = units.merged(*((s, n * way) for way, unit in bearing for s, n in unit.symbols))
    first: dict[object, str] = {}  # mm/m cancels: each dimension keeps its first symbol
    kept = []
    for name, power in raw:
        found = units.symbol(name)
        if found.flavour != "ratio":
            key = name if found.flavour == "level" else (found.dimensions, found.flavour)
            kept.append((first.setdefault(key, name), power))
    unit = units.of_symbols(units.merged(*kept))
    ratios = [(name, power) for name, power in raw if units.symbol(name).flavour == "ratio"]
    if not unit and [power for _, power in ratios] == [1]:
        unit = units.of_symbols(tuple(ratios))
    elif len(unit.symbols) > 1:
        plain = [(s, n) for s, n in unit.symbols if units.symbol(s).dimensions]
        if len(plain) < len(unit.symbols) and all(n > 0 for _, n in plain) and plain:
            unit = units.of_symbols(tuple(plain))  # %RH × Pa is a pressure
        elif not unit.dimensions and len(plain) == len(unit.symbols):
            unit = PURE
        elif math.isclose(unit.factor, 1) and len(plain) == len(unit.symbols):
            named = (units.parse_unit(name) for name in _NAMED)
            unit = next((u for u in named if u.dimensions == unit.dimensions), unit)
    return unit, units.tidy(units.of_symbols(raw).factor / unit.factor)
