"""Conversions that a model's author wrote in, although the engine applies them too.

It works on the checked formula, where the engine's own numbers are marked. The literals of each
product are compared with the factors that the engine applied to that product and around it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from budget_engine.expression import tree
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.unit_check.measures import Constant, Factor, Measure, Shift
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import PURE, Unit

CODE = "converted-twice"
_ROUNDED = 2e-3  # 57.3 for 180/π, or 3.28 for feet in a metre
_MOST_LITERALS = 8


@dataclass
class _Product:
    """Nested products, flattened."""

    literals: list[tuple[int, float]] = field(default_factory=list)
    applied: list[float] = field(default_factory=list)
    others: list[tuple[int, tree.Node]] = field(default_factory=list)

    def take(self, node: tree.Node, way: int = 1) -> "_Product":
        match node:
            case Factor(value):
                self.applied.append(value**way)
            case Constant():
                pass
            case tree.Number(value):
                self.literals += [(way, abs(value))] * (abs(value) not in (0, 1))
            case tree.Power(tree.Number(10), tree.Number(power)) if abs(power) < 30:
                self.literals.append((way, 10**power))
            case tree.Product(factors):
                for own, factor in factors:
                    self.take(factor, way * own)
            case tree.Sum(((_, only),)):
                self.take(only, way)
            case _:
                self.others.append((way, node))
        return self


@dataclass
class Search:
    known: Mapping[str, Measure]
    unit: Unit  # of the output
    ledger: Ledger
    angles: bool = False
    turns: bool = False

    def run(self, formula: tree.Node) -> None:
        nodes = list(tree.walk(formula))
        if not any(type(node) is tree.Number for node in nodes):
            return
        found = [self.known[name].unit for name in tree.names(formula)]
        self.turns = any(name == "rpm" for unit in found for name, _ in unit.symbols)
        self.angles = any(unit.flavour == "angle" for unit in (*found, self.unit))
        self._visit(formula, [])
        shifts = [abs(node.value) for node in nodes if isinstance(node, Shift)]
        for term in (t for node in nodes if isinstance(node, tree.Sum) for _, t in node.terms):
            if type(term) is tree.Number and any(_same(abs(term.value), x) for x in shifts):
                self._warn(f"{abs(term.value):g}")

    def _visit(self, node: tree.Node, around: list[float]) -> None:
        """`around` has the factors that the engine applies to this node from outside."""
        product = _Product().take(node)
        applied = around + product.applied
        self._compare(product, applied)
        for way, part in product.others:
            power = _power_of(part)
            outer = [x ** (way / power) for x in applied] if 0.1 < abs(power) <= 20 else []
            children = tree.children(part)
            # One term of a sum may be converted by hand to the unit of another.
            beside = {f for child in children for f in _Product().take(child).applied}
            for index, child in enumerate(children):
                own = _Product().take(child)
                if isinstance(part, tree.Sum) and not own.applied:
                    self._compare(own, [], [1 / factor for factor in beside])
                self._visit(child, [] if index and isinstance(part, tree.Power) else outer)

    def _compare(
        self, product: _Product, applied: list[float], more: list[float] | None = None
    ) -> None:
        literals = [pair for pair in product.literals if not _counts_terms(pair, product)]
        if not literals or len(literals) > _MOST_LITERALS or _same(_value(literals), 1):
            return
        factors = [*applied, math.prod(applied), *self._of_operands(product), *(more or ())]
        factors = [x for x in factors if abs(math.log(x or 1)) > 0.05]
        if self.angles or self.turns:  # a turn hides in 360 and in 180, or in the 9549 of a shaft
            factors += [x * k for x in factors for k in (2 * math.pi, 1 / (2 * math.pi))]
        for size in range(len(literals), 0, -1):
            for chosen in combinations(literals, size):
                if any(_same(_value(list(chosen)), factor) for factor in factors):
                    self._warn(_written(list(chosen)))
                    return

    def _of_operands(self, product: _Product) -> Iterator[float]:
        """The factors of the units themselves, as for mV to V in `v / 1000 / i`."""
        units = [(way, self._unit_of(node)) for way, node in product.others]
        several = sum(bool(unit.dimensions) for _, unit in units) > 1
        for way, unit in units:
            if unit.flavour in ("ratio", "humidity"):
                yield from (unit.factor, 1 / unit.factor)
            elif unit.zero is not None:
                yield 9 / 5 if unit.factor == 1 else 5 / 9
            elif unit.flavour == "angle" and math.isclose(unit.factor, self.unit.factor):
                yield from (math.pi / 180, 180 / math.pi)
            elif several and not dict(unit.symbols).keys() & dict(self.unit.symbols).keys():
                yield unit.factor**way
        if several and self.unit.flavour == "ratio":
            yield 1 / self.unit.factor

    def _unit_of(self, node: tree.Node) -> Unit:
        if isinstance(node, tree.Call) and FUNCTIONS[node.function].units == "to-angle":
            return Unit("rad", (("rad", 1),))
        if isinstance(node, tree.Sum):
            return self._unit_of(node.terms[0][1])
        return self.known[node.name].unit if isinstance(node, tree.Name) else PURE

    def _warn(self, number: str) -> None:
        self.ledger.warn(
            CODE,
            f"units are converted for you, so the {number} in the model may convert twice; if it "
            f"is a conversion, take it out{', keeping any 2 * pi,' * self.turns} and give the "
            "output its `unit`, and if not, make it an input",
        )


def _power_of(node: tree.Node) -> float:
    """To which power a factor within the node comes out of it; 0 where it does not."""
    match node:
        case tree.Sum():
            return 1
        case tree.Power(_, tree.Number(power)):
            return power
        case tree.Call(name, _):
            root = {"sqrt": 1 / 2, "cbrt": 1 / 3}
            return root.get(name, FUNCTIONS[name].units == "same")
    return 0


def _counts_terms(literal: tuple[int, float], product: _Product) -> bool:
    """As the 10 does in a mean of ten."""
    sums = (node for _, node in product.others if isinstance(node, tree.Sum))
    return literal[0] < 0 and any(len(node.terms) == literal[1] > 2 for node in sums)


def _value(literals: list[tuple[int, float]]) -> float:
    return math.prod(value if way > 0 else 1 / value for way, value in literals)


def _same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_ROUNDED)


def _written(literals: list[tuple[int, float]]) -> str:
    parts = (("*" if way > 0 else "/", "pi" if x == math.pi else f"{x:g}") for way, x in literals)
    return " ".join(word for part in parts for word in part).removeprefix("* ")
