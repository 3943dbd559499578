"""The outputs of one case: their order, their units, and their limits."""

import math
from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter

from budget_engine import sealed
from budget_engine.errors import BudgetError, Problem, Problems, at, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.functions import CONSTANTS
from budget_engine.expression.parser import parse_model
from budget_engine.quantities import amounts, checked_models, measures, units
from budget_engine.quantities.ledger import Ledger
from budget_engine.quantities.measures import Measure
from budget_engine.spec import tolerances
from budget_engine.spec.syntax import models
from budget_engine.spec.tolerances import Judged
from budget_engine.spec.workspace import Workspace

_CANCELLED = 0.05


class Outputs:
    """`known` and `values` come in with the inputs, and gain each output as it is sealed."""

    def __init__(
        self, known: dict[str, Measure], values: dict[str, float], space: Workspace
    ) -> None:
        self.known, self.values, self.space = known, values, space
        self.input_units = {name: measure.unit for name, measure in known.items()}
        self.used: set[str] = set()
        self.errors: set[str] = set()  # the outputs that look like errors of indication

    def seal(
        self, items: Mapping[str, models.Output], declared: Collection[str], problems: Problems
    ) -> dict[str, sealed.Output]:
        """`declared` has every name, also of inputs and outputs that hold a mistake."""
        trees, found = {}, {}
        for name, item in items.items():
            with problems.catch("outputs", name, "model"):
                trees[name] = parse_model(item.model)
        needs = {name: tree.names(node) for name, node in trees.items()}
        self.used = {need for names in needs.values() for need in names}
        for name in self._in_order(needs, problems):
            unknown = [n for n in needs[name] if n not in declared and n not in CONSTANTS]
            for need in unknown[:20]:
                message = f"unknown name {quoted(need)}; {suggest(need, declared)}"
                problems.add(message, "outputs", name, "model")
            if not unknown and all(need in self.known for need in needs[name] if need in declared):
                with problems.catch("outputs", name):
                    found[name] = self._one(name, items[name], trees[name])
        return {name: found[name] for name in items if name in found}

    def _in_order(self, needs: dict[str, list[str]], problems: Problems) -> list[str]:
        graph = {
            name: [n for n in names if n in needs and n not in self.known]
            for name, names in needs.items()
        }
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1]
            message = f"the outputs use one another in a cycle ({' → '.join(cycle)}); break it"
            problems.add(message, "outputs", cycle[0], "model")
            return list(needs)

    def _one(self, name: str, item: models.Output, model: tree.Node) -> sealed.Output:
        ledger, self.space.subject = Ledger(), name
        with at("unit"):
            unit = None if item.unit is None else ledger.read(units.parse_unit(item.unit))
        about_zero = item.tolerance is not None and item.tolerance.within is not None
        is_error = about_zero or measures.named_as_difference(name)
        wanted = checked_models.Wanted(
            unit, measures.kind_of(item.difference), "difference" if is_error else None
        )
        with at("model"):
            found = checked_models.check(model, wanted, self.known, self.values, ledger)
        self.values[name], self.known[name] = self._value(found.node), found.renamed(name)
        if is_error or self._cancels(found.node):
            self.errors.add(name)
        context = amounts.Context(found.unit, ledger, others=self.input_units, name=name)
        with at("cmc"):
            cmc = None if item.cmc is None else self._size(item.cmc, context.under("cmc"))
        with at("tolerance"):
            judged = Judged(found, self.values[name], name in self.errors, self.values)
            tolerance = item.tolerance and tolerances.seal(item.tolerance, judged, context)
        for amount in (cmc, *((tolerance.low, tolerance.high) if tolerance else ())):
            self.used.update(amount.of if amount else ())
        self.space.pass_on(ledger)
        return sealed.Output(
            model=item.model,
            formula=tree.unparse(found.node),
            unit=found.unit.text,
            description=item.description,
            tolerance=tolerance,
            cmc=cmc,
            conversions=ledger.conversions,
            unwrap=self._nears_cut(found.node),
        )

    def _value(self, node: tree.Node) -> float:
        return float(evaluate(node, self.values.__getitem__))

    def _nears_cut(self, formula: tree.Node) -> bool:
        calls = (n for n in tree.walk(formula) if isinstance(n, tree.Call))
        return any(n.function == "atan2" and abs(self._value(n)) > math.pi / 2 for n in calls)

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

    def _size(self, written: str | float, context: amounts.Context) -> sealed.Amount:
        """A CMC or a target. A scope's 'of reading' is no share of the error."""
        size, name = amounts.amount(written, context), context.name
        if size.relative and name in self.errors and not amounts.names(written, name):
            context.ledger.warn(
                "share-of-error",
                f"its {context.key} {quoted(written)} was taken as a share of {name} itself, "
                "which looks like an error and not the quantity measured; name the input that it "
                f"is a share of, or write 'of {name}' if that is meant",
            )
        return size

    def plan(self, item: models.Plan, case: sealed.Case) -> sealed.Plan:
        own = [name for name in case.outputs if not name.startswith(sealed.UPSTREAM)]
        series = [
            name
            for name, one in case.inputs.items()
            if name in self.input_units and not one.formula
        ]
        if item.input not in series:
            remedy = suggest(item.input, series)
            raise BudgetError(
                Problem(f"{quoted(item.input)} is not an input to plan; {remedy}", ("input",))
            )
        output = item.output or (own[0] if len(own) == 1 else "")
        if output not in own:
            raise BudgetError(
                Problem(
                    f"say which `output` the target is for; {suggest(output, own)}", ("output",)
                )
            )
        ledger, self.space.subject = Ledger(), "plan"
        with at("target"):
            unit = self.known[output].unit
            context = amounts.Context(unit, ledger, "target", others=self.input_units, name=output)
            target = self._size(item.target, context)
        with at("sd"):
            context = amounts.Context(self.known[item.input].unit, ledger, "sd")
            sd = None if item.sd is None else amounts.amount(item.sd, context)
        self.space.pass_on(ledger)
        return sealed.Plan(
            input=item.input, output=output, target=target, sd=sd, method=item.method
        )
