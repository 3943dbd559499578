"""An input as the models see it: sealed, with its unit and kind, and a rough value."""

from dataclasses import dataclass, replace

from budget_engine import files
from budget_engine.errors import BudgetError, at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.loading.inputs import estimates
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, Key
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.rules.decision import decide
from budget_engine.unit_check import checked_models, measures
from budget_engine.unit_check.formulas import Formulas, is_plain_value
from budget_engine.unit_check.measures import Measure
from budget_engine.units import amounts
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import PURE, Unit

_BY_THE_MEAN, _LONGEST_DECIDED = ("calibrated", "gum"), 100_000


@dataclass(frozen=True)
class Known:
    item: sealed.Input
    measure: Measure
    value: float
    needs: Key | None = None


def of_estimate(
    name: str,
    item: models.Input,
    policy: models.Policy | None,
    space: Workspace,
    bare: Unit = PURE,
    formulas: Formulas | None = None,
) -> Known:
    """`bare` is the unit under which its readings were written, if that is not its own."""
    unit = estimates.unit_of(item)
    if formulas and item.unit is None and not is_plain_value(item.value, formulas.declared):
        with at("value"):
            unit = formulas.unit_of(str(item.value))
    context = replace(_context(name, item, unit, Ledger()), bare=bare, formulas=formulas)
    one = estimates.seal(item, context, policy, space)
    space.pass_on(context.ledger)
    value, fixed = estimates.rough_value(one), not one.components and not one.readings
    measure = measures.named(name, context.unit, value, fixed, measures.kind_of(item.difference))
    if any(part.amount.relative for part in one.components):
        measure = replace(measure, terms=tuple(replace(t, share=True) for t in measure.terms))
    return Known(one, measure, value)


def of_link(
    name: str, item: models.Input, chain: Chain, space: Workspace, formulas: Formulas
) -> Known:
    """An input that is another budget's output."""
    unit, ledger = estimates.unit_of(item), Ledger()
    path = files.beside(space.folder, item.from_ or "")
    with at("from"):
        key, there, value = chain.output(path, item.point, item.output, item.section)
    wanted = checked_models.Wanted(
        unit=None if item.unit is None else unit,
        declared=measures.kind_of(item.difference),
        expected="difference" if measures.named_as_difference(name) else None,
    )
    here = there.renamed(name)
    if wanted.unit is not None or wanted.declared:
        with at("difference" if wanted.unit is None else "unit"):
            here = checked_models.restated(here, wanted, {name: value}, ledger)
    space.subject = name
    context = replace(_context(name, item, here.unit, ledger), formulas=formulas)
    one = estimates.seal(item, context, None, space)
    space.pass_on(ledger)
    formula = tree.unparse(tree.substituted(here.node, {name: there.node}))
    return Known(
        one.model_copy(update={"formula": formula, "origin": path.name}),
        replace(here.renamed(name), fixed=False),
        float(evaluate(here.node, lambda _: value)),
        key,
    )


def _context(name: str, item: models.Input, unit: Unit, ledger: Ledger) -> amounts.Context:
    named = measures.named_as_difference(name)
    return amounts.Context(ledger.read(unit), ledger, difference=item.difference, named=named)


def by_rules(one: Known, pack: sealed.Pack) -> Known:
    """With the estimate that the rules will choose, where that may not be the mean."""
    item = one.item
    usual = item.law == sealed.Law() and item.policy == sealed.Policy()
    if not item.readings or (usual and not item.readings.groups and pack.name in _BY_THE_MEAN):
        return one
    if len(item.readings.values or ()) > _LONGEST_DECIDED:
        return one
    try:
        return replace(one, value=decide(series.of_input(item, 0.95), pack).estimate.value)
    except BudgetError:  # it is reported when the budget is evaluated
        return one
