"""The outputs of one case: their order, their units, and their limits."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter

from budget_engine import sealed
from budget_engine.errors import BudgetError, Problem, Problems, at, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.functions import CONSTANTS
from budget_engine.expression.parser import parse_model
from budget_engine.quantities import amounts, units
from budget_engine.quantities.measures import Measure, Notes
from budget_engine.quantities.unit_check import Checker
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace


class Outputs:
    """`known` and `values` come in with the inputs, and gain each output as it is sealed."""

    def __init__(
        self, known: dict[str, Measure], values: dict[str, float], space: Workspace
    ) -> None:
        self.known, self.values, self.space = known, values, space
        self.input_units = {name: measure.unit for name, measure in known.items()}
        self.used: set[str] = set()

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
        notes: Notes = {}
        with at("unit"):
            unit = None if item.unit is None else units.parse_unit(item.unit)
        checker = Checker(self.known, self.values, notes)
        with at("model"):
            found = checker.output(model, unit)
        self.space.subject = name
        for code, message in notes.items():
            self.space.warn(code, message)
        self.values[name] = checker.value(found.node)
        self.known[name] = found.standing_for(name)
        context = amounts.Context(found.unit, others=self.input_units)
        with at("cmc"):
            cmc = None if item.cmc is None else amounts.amount(item.cmc, context)
        with at("tolerance"):
            tolerance = item.tolerance and _tolerance(item.tolerance, found, context)
        for amount in (cmc, *((tolerance.low, tolerance.high) if tolerance else ())):
            self.used.update(amount.of if amount else ())
        return sealed.Output(
            model=item.model,
            formula=tree.unparse(found.node),
            unit=found.unit.text,
            description=item.description,
            tolerance=tolerance,
            cmc=cmc,
        )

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
        with at("target"):
            context = amounts.Context(self.known[output].unit, others=self.input_units)
            target = amounts.amount(item.target, context)
        with at("sd"):
            context = amounts.Context(self.known[item.input].unit)
            sd = None if item.sd is None else amounts.amount(item.sd, context)
        return sealed.Plan(
            input=item.input, output=output, target=target, sd=sd, method=item.method
        )


def _tolerance(
    item: models.Tolerance, output: Measure, context: amounts.Context
) -> sealed.Tolerance:
    if (item.within is None) == (item.low is None and item.high is None):
        raise BudgetError("give `low`, `high` or both, or else `within`")
    if item.guard is not None and item.rule == "simple":
        raise BudgetError("`guard` needs `rule: guarded` or `rule: non-binary`")
    if item.guard is not None and item.guard < 0 and item.rule == "non-binary":
        raise BudgetError("a non-binary rule has a band on both sides; make `guard` positive")
    ends: dict[str, sealed.Amount] = {}
    for key in ("low", "high"):
        if item.within is not None:
            with at("within"):
                ends[key] = _signed(amounts.amount(item.within, context), key == "low")
        elif (written := getattr(item, key)) is not None:
            with at(key):
                ends[key] = _limit(written, output, context)
    if any(end.relative for end in ends.values()):
        raise BudgetError(
            "a limit cannot be a share of the result that it judges; name an input, as in "
            "'0.5 % of reference'"
        )
    guard = 1 if item.guard is None else item.guard
    return sealed.Tolerance(**ends, rule=item.rule, guard=guard)


def _limit(written: str | float, output: Measure, context: amounts.Context) -> sealed.Amount:
    text = str(written).strip()
    ratio = text.endswith(("%", "ppm")) and context.unit.dimensions
    if " of " in text or ratio:
        return _signed(amounts.amount(text.lstrip("+-−– "), context), text[0] in "-−–")
    # A correction in °C looks the same as a temperature, so only an interval is certain.
    interval = True if output.kind == "interval" else None
    return sealed.Amount(absolute=amounts.value_in(written, context.unit, interval))


def _signed(amount: sealed.Amount, negative: bool) -> sealed.Amount:
    if not negative:
        return amount
    shares = {name: -share for name, share in amount.of.items()}
    return sealed.Amount(absolute=-amount.absolute, relative=-amount.relative, of=shares)
