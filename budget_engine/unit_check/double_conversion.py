"""Warns of a conversion that a model's author wrote in, although the engine converts units too.

For example, `v / 1000` is wrong if v is in mV and the output is in V. This module works on the
checked formula, in which the engine's own numbers are marked. It compares the author's numbers in
each product with the factors that the engine has applied within that product and around it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from budget_engine.expression import tree
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.unit_check.measures import Constant, Factor, Measure, Shift
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import PURE, Unit

CODE = "converted-twice"
_TOLERANCE = 2e-3  # Authors round: 57.3 for 180/π, or 3.28 for the feet in a metre.
_MAX_NUMBERS = 8  # in one product, since every subset of them is tried


class _Number(NamedTuple):
    """A number that the author wrote as a factor."""

    power: int  # 1 or −1
    value: float


@dataclass
class _FlatProduct:
    """The factors of a product and of all products within it, sorted by their origin."""

    numbers: list[_Number] = field(default_factory=list)
    conversions: list[float] = field(default_factory=list)  # that the engine has inserted
    operands: list[tuple[int, tree.Node]] = field(default_factory=list)  # the rest, with powers

    def add(self, node: tree.Node, power: int) -> None:
        """Add a factor, raised to `power`. The numbers 0 and 1 and the signs are left out."""
        match node:
            case Factor(value):
                self.conversions.append(value**power)
            case Constant():
                pass
            case tree.Number(value):
                if abs(value) not in (0, 1):
                    self.numbers.append(_Number(power, abs(value)))
            case tree.Power(tree.Number(10), tree.Number(exponent)) if abs(exponent) < 30:
                self.numbers.append(_Number(power, 10**exponent))
            case tree.Product(factors):
                for inner_power, factor in factors:
                    self.add(factor, power * inner_power)
            case tree.Sum(((_, only_term),)):
                self.add(only_term, power)
            case _:
                self.operands.append((power, node))


def _flatten(node: tree.Node) -> _FlatProduct:
    product = _FlatProduct()
    product.add(node, 1)
    return product


def check(
    formula: tree.Node, known: Mapping[str, Measure], output_unit: Unit, ledger: Ledger
) -> None:
    """Warn of each number in a checked formula that looks like a factor or offset between units."""
    if any(type(node) is tree.Number for node in tree.walk(formula)):
        search = _Search(formula, known, output_unit, ledger)
        search.check_factors(formula, outer_conversions=[])
        search.check_offsets(formula)


class _Search:
    """Searches one checked formula for numbers that convert twice."""

    def __init__(
        self, formula: tree.Node, known: Mapping[str, Measure], output_unit: Unit, ledger: Ledger
    ) -> None:
        self.known = known
        self.output_unit = output_unit
        self.ledger = ledger
        used_units = [known[name].unit for name in tree.names(formula)]
        self.has_rpm = any(name == "rpm" for unit in used_units for name, _ in unit.symbols)
        self.has_angles = any(unit.flavour == "angle" for unit in (*used_units, output_unit))

    def check_offsets(self, formula: tree.Node) -> None:
        """Warn of a term such as 30 if the engine has added the same offset, as from dBW to dBm."""
        nodes = list(tree.walk(formula))
        offsets = [abs(node.value) for node in nodes if isinstance(node, Shift)]
        terms = [term for node in nodes if isinstance(node, tree.Sum) for _, term in node.terms]
        for term in terms:
            if type(term) is tree.Number and _matches_any(abs(term.value), offsets):
                self._warn(f"{abs(term.value):g}")

    def check_factors(self, node: tree.Node, outer_conversions: list[float]) -> None:
        """Check a node as a product, and then each product within it.

        `outer_conversions` are the factors that the engine applies to the node from outside.
        """
        product = _flatten(node)
        conversions = outer_conversions + product.conversions
        self._compare(product, conversions)
        for power, operand in product.operands:
            # A factor of 100 outside a square root amounts to a factor of 10 000 inside it.
            exponent = _exponent_of(operand)
            inner_conversions = []
            if 0.1 < abs(exponent) <= 20:
                inner_conversions = [factor ** (power / exponent) for factor in conversions]
            self._check_children(operand, inner_conversions)

    def _check_children(self, operand: tree.Node, conversions: list[float]) -> None:
        """Check the terms of a sum, the arguments of a call, or the two parts of a power."""
        children = tree.children(operand)
        conversions_of_terms = {
            factor for child in children for factor in _flatten(child).conversions
        }
        for index, child in enumerate(children):
            product = _flatten(child)
            if isinstance(operand, tree.Sum) and not product.conversions:
                # The author may have converted this term to the unit of another term.
                self._compare(product, [], [1 / factor for factor in conversions_of_terms])
            is_exponent = isinstance(operand, tree.Power) and index == 1
            self.check_factors(child, [] if is_exponent else conversions)

    def _compare(
        self, product: _FlatProduct, conversions: list[float], more_suspects: Sequence[float] = ()
    ) -> None:
        """Warn if some of the author's numbers in a product multiply to a conversion factor."""
        numbers = [number for number in product.numbers if not _is_count_of_terms(number, product)]
        if not numbers or len(numbers) > _MAX_NUMBERS or _matches_any(_multiply(numbers), [1]):
            return
        suspects = [*conversions, math.prod(conversions), *self._unit_factors(product)]
        suspects += more_suspects
        suspects = [
            factor for factor in suspects if abs(math.log(factor or 1)) > 0.05
        ]  # not near 1
        if self.has_angles or self.has_rpm:  # 360, 180 and a shaft's 9549 all contain a 2π.
            suspects += [x * k for x in suspects for k in (2 * math.pi, 1 / (2 * math.pi))]
        for count in range(len(numbers), 0, -1):
            for subset in combinations(numbers, count):
                if _matches_any(_multiply(subset), suspects):
                    self._warn(_as_text(subset))
                    return

    def _unit_factors(self, product: _FlatProduct) -> Iterator[float]:
        """Yield the factors that an author may use for the operands' own units.

        The engine may never apply these. In `v / 1000 / i` with v in mV and i in mA, it applies
        none.
        """
        unit_powers = [(power, self._unit_of(operand)) for power, operand in product.operands]
        has_several_quantities = sum(bool(unit.dimensions) for _, unit in unit_powers) > 1
        output_symbols = dict(self.output_unit.symbols).keys()
        for power, unit in unit_powers:
            if unit.flavour in ("ratio", "humidity"):
                yield from (unit.factor, 1 / unit.factor)
            elif unit.zero is not None:
                yield 9 / 5 if unit.factor == 1 else 5 / 9  # between °C and °F
            elif unit.flavour == "angle" and math.isclose(unit.factor, self.output_unit.factor):
                yield from (math.pi / 180, 180 / math.pi)
            elif has_several_quantities and not dict(unit.symbols).keys() & output_symbols:
                yield unit.factor**power
        if has_several_quantities and self.output_unit.flavour == "ratio":
            yield 1 / self.output_unit.factor

    def _unit_of(self, node: tree.Node) -> Unit:
        """Return the unit of a name, of an angle function or of a sum.

        Others count as having none.
        """
        if isinstance(node, tree.Call) and FUNCTIONS[node.function].units == "to-angle":
            return Unit("rad", (("rad", 1),))
        if isinstance(node, tree.Sum):
            _, first_term = node.terms[0]
            return self._unit_of(first_term)
        return self.known[node.name].unit if isinstance(node, tree.Name) else PURE

    def _warn(self, number: str) -> None:
        keep_two_pi = ", keeping any 2 * pi," if self.has_rpm else ""
        self.ledger.warn(
            CODE,
            f"units are converted for you, so the {number} in the model may convert twice; if it "
            f"is a conversion, take it out{keep_two_pi} and give the output its `unit`, and if "
            "not, make it an input",
        )


def _exponent_of(node: tree.Node) -> float:
    """Return the power with which a factor inside a node comes out of it, or 0 if it does not."""
    match node:
        case tree.Sum():
            return 1
        case tree.Power(_, tree.Number(exponent)):
            return exponent
        case tree.Call("sqrt"):
            return 1 / 2
        case tree.Call("cbrt"):
            return 1 / 3
        case tree.Call(name) if FUNCTIONS[name].units == "same":
            return 1
    return 0


def _is_count_of_terms(number: _Number, product: _FlatProduct) -> bool:
    """Return whether a number divides a sum of that many terms, as the 10 in a mean of ten does."""
    if number.power > 0 or number.value <= 2:
        return False
    sums = [operand for _, operand in product.operands if isinstance(operand, tree.Sum)]
    return any(len(operand.terms) == number.value for operand in sums)


def _multiply(numbers: Sequence[_Number]) -> float:
    return math.prod(value if power > 0 else 1 / value for power, value in numbers)


def _matches_any(value: float, suspects: Sequence[float]) -> bool:
    return any(math.isclose(value, suspect, rel_tol=_TOLERANCE) for suspect in suspects)


def _as_text(numbers: Sequence[_Number]) -> str:
    """Write some factors as they stand in a model, such as "pi / 180"."""
    words = []
    for power, value in numbers:
        words.append("*" if power > 0 else "/")
        words.append("pi" if value == math.pi else f"{value:g}")
    return " ".join(words).removeprefix("* ")
