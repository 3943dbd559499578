"""An input as the models see it: sealed, with its unit and a rough value."""

from dataclasses import dataclass, replace

from budget_engine import files
from budget_engine.errors import BudgetError, at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.loading.inputs import estimates
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, UpstreamPoint
from budget_engine.loading.workspace import NO_SUBJECT, Workspace
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.rules.decision import decide
from budget_engine.unit_check import checked_models, measures
from budget_engine.unit_check.formulas import Formulas, is_plain_value
from budget_engine.unit_check.measures import Measure
from budget_engine.units import amounts
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import PURE, Unit

# These rule packs estimate by the mean, unless an input has groups, a `law` or a `policy`.
_PACKS_THAT_USE_THE_MEAN = ("calibrated", "gum")
# A longer series keeps its mean as the rough value, to save running the rules on it twice.
_MOST_READINGS_FOR_RULES = 100_000
# The rules need some coverage probability, though only their estimate is used here.
_ANY_PROBABILITY = 0.95


@dataclass(frozen=True)
class CheckedInput:
    """A sealed input, with what is needed to check the models that use it."""

    item: sealed.Input
    # Its unit, and for a temperature or a level, whether it is a difference.
    measure: Measure
    # Its estimate. For readings, this may differ from the one that the evaluation chooses.
    value: float
    # Where it comes from, if it is the output of another budget.
    upstream_point: UpstreamPoint | None = None


def of_estimate(
    name: str,
    keys: models.Input,
    default_policy: models.Policy | None,
    workspace: Workspace,
    subject: str = NO_SUBJECT,
    readings_unit: Unit = PURE,
    formulas: Formulas | None = None,
) -> CheckedInput:
    """Seal an input that has its own estimate, such as a value or readings.

    `readings_unit` is the unit of readings that are written without one, where that is not the
    input's unit. `formulas` evaluates the amounts that are written as formulas.
    """
    unit = estimates.unit_of(keys)
    if formulas and keys.unit is None and not is_plain_value(keys.value, formulas.declared):
        with at("value"):
            unit = formulas.unit_of(str(keys.value))
    context = _input_context(name, keys, unit, Ledger())
    context = replace(context, bare=readings_unit, formulas=formulas)
    item = estimates.seal(keys, context, default_policy, workspace, subject)
    workspace.warn_from_ledger(subject, context.ledger)

    value = estimates.rough_value(item)
    is_constant = not item.components and not item.readings
    kind = measures.kind_of(keys.difference)
    measure = measures.named(name, context.unit, value, is_constant, kind)
    if any(component.amount.relative for component in item.components):
        terms = tuple(replace(term, has_percentage=True) for term in measure.terms)
        measure = replace(measure, terms=terms)
    return CheckedInput(item, measure, value)


def from_upstream_budget(
    name: str, keys: models.Input, chain: Chain, workspace: Workspace, formulas: Formulas
) -> CheckedInput:
    """Seal an input that is another budget's output.

    The sealed input has a formula that names the upstream output, and converts it if the input
    states another unit.
    """
    unit = estimates.unit_of(keys)
    path = files.beside(workspace.folder, keys.from_ or "")
    with at("from"):
        upstream = chain.output(path, keys.point, keys.output, keys.section)

    ledger = Ledger()
    wanted = checked_models.Wanted(
        unit=None if keys.unit is None else unit,
        declared=measures.kind_of(keys.difference),
        expected="difference" if measures.named_as_difference(name) else None,
    )
    measure = upstream.measure.renamed(name)
    if wanted.unit is not None or wanted.declared:
        with at("difference" if wanted.unit is None else "unit"):
            measure = checked_models.restated(measure, wanted, {name: upstream.value}, ledger)

    context = replace(_input_context(name, keys, measure.unit, ledger), formulas=formulas)
    item = estimates.seal(keys, context, None, workspace, subject=name)
    workspace.warn_from_ledger(name, ledger)
    formula = tree.unparse(tree.substituted(measure.node, {name: upstream.measure.node}))
    return CheckedInput(
        item=item.model_copy(update={"formula": formula, "origin": path.name}),
        measure=replace(measure.renamed(name), fixed=False),
        value=float(evaluate(measure.node, lambda _: upstream.value)),
        upstream_point=upstream.point,
    )


def _input_context(name: str, keys: models.Input, unit: Unit, ledger: Ledger) -> amounts.Context:
    """Return the context in which an input's amounts are read."""
    named = measures.named_as_difference(name)
    return amounts.Context(
        ledger.warn_of_guesses(unit), ledger, difference=keys.difference, named=named
    )


def with_estimate_from_rules(checked: CheckedInput, pack: sealed.Pack) -> CheckedInput:
    """Replace the mean of an input's readings by the estimate that the rules will choose."""
    item = checked.item
    if not item.readings:
        return checked
    has_defaults = item.law == sealed.Law() and item.policy == sealed.Policy()
    if has_defaults and not item.readings.groups and pack.name in _PACKS_THAT_USE_THE_MEAN:
        return checked
    if len(item.readings.values or ()) > _MOST_READINGS_FOR_RULES:
        return checked
    try:
        decision = decide(series.of_input(item, _ANY_PROBABILITY), pack)
        return replace(checked, value=decision.estimate.value)
    except BudgetError:  # it is reported when the budget is evaluated
        return checked
