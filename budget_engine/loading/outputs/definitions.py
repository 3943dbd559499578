"""Parses the formulas of the helpers and outputs of one case, and checks their units."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from budget_engine.errors import BudgetError, Problem, Problems, at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.functions import CONSTANTS, FUNCTIONS
from budget_engine.expression.parser import parse_equation, parse_model
from budget_engine.loading.inputs.fits import SolvedFit
from budget_engine.loading.outputs import equations, line_uses
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.unit_check import checked_models, empirical, measures
from budget_engine.unit_check.checker import unknown_name
from budget_engine.unit_check.measures import Measure
from budget_engine.units import units
from budget_engine.units.ledger import Ledger

# A sum looks like an error of indication if it is less than this fraction of its largest term.
_SMALL_DIFFERENCE = 0.05
_MAX_UNKNOWN_NAMES = 20  # that are reported for one formula


@dataclass
class Outputs:
    """The helpers and outputs of one case. Call `add` for each, after its `dependencies`."""

    items: Mapping[str, models.Helper]
    declared: Collection[str]  # every name in the budget, even if its entry has a mistake
    workspace: Workspace
    problems: Problems
    fits: Sequence[SolvedFit] = ()
    # These two have every quantity that has been sealed so far, including the inputs.
    measures: dict[str, Measure] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    sealed_formulas: dict[str, sealed.Output] = field(default_factory=dict)
    errors_of_indication: set[str] = field(default_factory=set)  # as far as the formulas show

    def __post_init__(self) -> None:
        self.trees: dict[str, tree.Node] = {}
        self.dependencies: dict[str, list[str]] = {}
        for name, keys in self.items.items():
            with self._catch(name):
                self.trees[name] = _parse(keys)
                self.dependencies[name] = self._dependencies_of(name, keys)

    def _dependencies_of(self, name: str, keys: models.Helper) -> list[str]:
        """Name the quantities and fits in a formula. The unknown of an equation is left out."""
        names = list(tree.names(self.trees[name]))
        for function in tree.functions(self.trees[name]):
            if function in self.declared and function not in FUNCTIONS:
                names.append(function)
        if keys.solve:
            return [other for other in names if other != name]
        return names

    @contextmanager
    def _catch(self, name: str) -> Iterator[None]:
        """Gather the mistakes inside the block, under the key of this helper or output."""
        is_output = isinstance(self.items[name], models.Output)
        with self.problems.catch("outputs" if is_output else "let", name):
            yield

    def has_all(self, names: Iterable[str]) -> bool:
        """Return whether all of these names that the budget declares have been sealed."""
        return all(name in self.measures for name in names if name in self.declared)

    def add(self, name: str) -> None:
        """Seal a helper or an output. It is skipped if one of its dependencies has a mistake."""
        with self._catch(name):
            self._refuse_unknown_names(name)
            if self.has_all(self.dependencies[name]):
                self.sealed_formulas[name] = self._seal(name, self.items[name], self.trees[name])

    def _refuse_unknown_names(self, name: str) -> None:
        """Raise an error for the names in a formula that are neither declared nor constants."""
        unknown = [
            other
            for other in self.dependencies[name]
            if other not in self.declared and other not in CONSTANTS
        ]
        if not unknown:
            return
        key = "solve" if self.items[name].solve else "model"
        has_units = any(isinstance(node, tree.Quantity) for node in tree.walk(self.trees[name]))
        problems = [
            Problem(unknown_name(other, self.declared, has_units), (key,))
            for other in unknown[:_MAX_UNKNOWN_NAMES]
        ]
        raise BudgetError(*problems)

    def _seal(self, name: str, keys: models.Helper, model: tree.Node) -> sealed.Output:
        """Check a formula's units, store its measure and value, and return its sealed form."""
        ledger = Ledger()
        with at("unit"):
            unit = (
                None if keys.unit is None else ledger.warn_of_guesses(units.parse_unit(keys.unit))
            )
        is_error = _is_declared_as_error(name, keys)
        wanted = checked_models.Wanted(
            unit, measures.kind_of(keys.difference), "difference" if is_error else None
        )
        if keys.solve:
            measure = equations.check_and_solve(
                name, keys, model, wanted, self.measures, self.values, ledger, self.workspace.draft
            )
        else:
            with at("model"):
                measure = checked_models.check(model, wanted, self.measures, self.values, ledger)

        self.values[name] = self._value(measure.node)
        self.measures[name] = measure.renamed(name)
        if is_error or self._is_small_difference(measure.node):
            self.errors_of_indication.add(name)
        empirical.check_scales(model, self.measures, self.values, ledger)
        line_uses.check(measure.node, self.fits, self.values, ledger)
        self.workspace.warn_from_ledger(name, ledger)
        return sealed.Output(
            model=keys.model or keys.solve,
            formula=tree.unparse(measure.node),
            unit=measure.unit.text,
            description=keys.description,
            conversions=ledger.conversions,
            unwrap="atan2" in tree.functions(measure.node),
            responses=[] if keys.solve else list(dict.fromkeys(ledger.inverse_fit_arguments)),
            helper=not isinstance(keys, models.Output),
        )

    def _value(self, node: tree.Node) -> float:
        return float(evaluate(node, self.values.__getitem__))

    def _is_small_difference(self, node: tree.Node) -> bool:
        """Return whether a formula is a small difference of large numbers, or a multiple of one."""
        match node:
            case tree.Name(name):
                return name in self.errors_of_indication
            case tree.Sum(terms):
                largest = max((term for _, term in terms), key=lambda term: abs(self._value(term)))
                if abs(self._value(node)) < _SMALL_DIFFERENCE * abs(self._value(largest)):
                    return True
                return self._is_small_difference(largest)
            case tree.Product(factors):
                numerator = [factor for power, factor in factors if power > 0]
                return any(self._is_small_difference(factor) for factor in numerator)
            case tree.Call("abs", (argument,)):
                return self._is_small_difference(argument)
        return False


def _is_declared_as_error(name: str, keys: models.Helper) -> bool:
    """Return whether the name, or a tolerance `within`, shows that a quantity is a difference."""
    if isinstance(keys, models.Output) and keys.tolerance and keys.tolerance.within is not None:
        return True
    return measures.named_as_difference(name)


def _parse(keys: models.Helper) -> tree.Node:
    """Return the tree of a model. For an equation, return its left side minus its right side."""
    if bool(keys.model) == bool(keys.solve):
        raise BudgetError(Problem("give `model`, or else `solve` with an equation", ("model",)))
    if keys.solve:
        with at("solve"):
            left, right = parse_equation(keys.solve)
        return tree.Sum(((1, left), (-1, right)))
    if keys.near is not None:
        raise BudgetError(Problem("`near` belongs with `solve`; remove it", ("near",)))
    with at("model"):
        return parse_model(keys.model)
