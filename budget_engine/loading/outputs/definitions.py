"""The helpers and outputs of one case: their formulas, in their units."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from budget_engine.errors import BudgetError, Problem, Problems, at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.functions import CONSTANTS, FUNCTIONS
from budget_engine.expression.parser import parse_equation, parse_model
from budget_engine.loading.inputs.fits import Fitted
from budget_engine.loading.outputs import equations, line_uses
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.unit_check import checked_models, empirical, measures
from budget_engine.unit_check.checker import unknown_name
from budget_engine.unit_check.measures import Measure
from budget_engine.units import units
from budget_engine.units.ledger import Ledger

_CANCELLED = 0.05


@dataclass
class Outputs:
    """`known` and `values` hold the inputs, and gain each formula as it is added.

    `declared` has every name, also of inputs and outputs that hold a mistake.
    """

    items: Mapping[str, models.Helper]
    declared: Collection[str]
    space: Workspace
    problems: Problems
    known: dict[str, Measure] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    found: dict[str, sealed.Output] = field(default_factory=dict)
    fits: Sequence[Fitted] = ()
    errors: set[str] = field(default_factory=set)  # those that look like errors of indication

    def __post_init__(self) -> None:
        self.trees: dict[str, tree.Node] = {}
        self.needs: dict[str, list[str]] = {}
        for name, item in self.items.items():
            with self.catch(name):
                self.trees[name] = _parsed(item)
                called = (n for n in tree.functions(self.trees[name]) if n in self.declared)
                names = [*tree.names(self.trees[name]), *(n for n in called if n not in FUNCTIONS)]
                self.needs[name] = [n for n in names if not (item.solve and n == name)]

    @contextmanager
    def catch(self, name: str) -> Iterator[None]:
        is_output = isinstance(self.items[name], models.Output)
        with self.problems.catch("outputs" if is_output else "let", name):
            yield

    def add(self, name: str) -> None:
        """After all that it needs. It is passed over if one of those holds a mistake."""
        item, needs = self.items[name], self.needs[name]
        with self.catch(name):
            if unknown := [n for n in needs if n not in self.declared and n not in CONSTANTS]:
                key = "solve" if item.solve else "model"
                raise BudgetError(*(Problem(self._unknown(name, n), (key,)) for n in unknown[:20]))
            if all(need in self.known for need in needs if need in self.declared):
                self.found[name] = self._one(name, item, self.trees[name])

    def _unknown(self, name: str, need: str) -> str:
        has_units = any(isinstance(node, tree.Quantity) for node in tree.walk(self.trees[name]))
        return unknown_name(need, self.declared, has_units)

    def _one(self, name: str, item: models.Helper, model: tree.Node) -> sealed.Output:
        ledger, self.space.subject = Ledger(), name
        with at("unit"):
            unit = None if item.unit is None else ledger.read(units.parse_unit(item.unit))
        tolerance = item.tolerance if isinstance(item, models.Output) else None
        is_error = bool(tolerance and tolerance.within is not None) or measures.named_as_difference(
            name
        )
        wanted = checked_models.Wanted(
            unit, measures.kind_of(item.difference), "difference" if is_error else None
        )
        if item.solve:
            found = equations.solved(
                name, item, model, wanted, self.known, self.values, ledger, self.space.draft
            )
        else:
            with at("model"):
                found = checked_models.check(model, wanted, self.known, self.values, ledger)
        self.values[name], self.known[name] = self._value(found.node), found.renamed(name)
        if is_error or self._cancels(found.node):
            self.errors.add(name)
        empirical.check_scales(model, self.known, self.values, ledger)
        line_uses.note(found.node, self.fits, self.values, ledger)
        self.space.pass_on(ledger)
        return sealed.Output(
            model=item.model or item.solve,
            formula=tree.unparse(found.node),
            unit=found.unit.text,
            description=item.description,
            conversions=ledger.conversions,
            unwrap="atan2" in tree.functions(found.node),
            responses=[] if item.solve else list(dict.fromkeys(ledger.responses)),
            helper=not isinstance(item, models.Output),
        )

    def _value(self, node: tree.Node) -> float:
        return float(evaluate(node, self.values.__getitem__))

    def _cancels(self, node: tree.Node) -> bool:
        """Whether it is a small difference of large numbers, as an error of indication is."""
        match node:
            case tree.Name(name):
                return name in self.errors
            case tree.Sum(terms):
                largest = max((term for _, term in terms), key=lambda t: abs(self._value(t)))
                small = abs(self._value(node)) < _CANCELLED * abs(self._value(largest))
                return small or self._cancels(largest)
            case tree.Product(factors):
                return any(way > 0 and self._cancels(factor) for way, factor in factors)
            case tree.Call("abs", (argument,)):
                return self._cancels(argument)
        return False


def _parsed(item: models.Helper) -> tree.Node:
    """A model, or an equation's left side less its right."""
    if bool(item.model) == bool(item.solve):
        raise BudgetError(Problem("give `model`, or else `solve` with an equation", ("model",)))
    if item.solve:
        with at("solve"):
            left, right = parse_equation(item.solve)
        return tree.Sum(((1, left), (-1, right)))
    if item.near is not None:
        raise BudgetError(Problem("`near` belongs with `solve`; remove it", ("near",)))
    with at("model"):
        return parse_model(item.model)
