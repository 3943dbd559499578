"""An input as the models see it: sealed, with its unit and kind, and a rough value."""

from dataclasses import dataclass, replace

from budget_engine import files, sealed
from budget_engine.errors import at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.quantities import amounts, checked_models, measures
from budget_engine.quantities.ledger import Ledger
from budget_engine.quantities.measures import Measure
from budget_engine.quantities.units import PURE, Unit
from budget_engine.spec.chains import Chain, Key
from budget_engine.spec.inputs import estimates
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace


@dataclass(frozen=True)
class Known:
    item: sealed.Input
    measure: Measure
    value: float
    needs: Key | None = None


def of_estimate(
    name: str, item: models.Input, policy: models.Policy | None, space: Workspace, bare: Unit = PURE
) -> Known:
    """`bare` is the unit under which its readings were written, if that is not its own."""
    context = replace(_context(name, item, estimates.unit_of(item), Ledger()), bare=bare)
    one = estimates.seal(item, context, policy, space)
    space.pass_on(context.ledger)
    value, fixed = estimates.rough_value(one), not one.components and not one.readings
    measure = measures.named(name, context.unit, value, fixed, measures.kind_of(item.difference))
    if any(part.amount.relative for part in one.components):
        measure = replace(measure, terms=tuple(replace(t, share=True) for t in measure.terms))
    return Known(one, measure, value)


def of_link(name: str, item: models.Input, chain: Chain, space: Workspace) -> Known:
    """An input that is another budget's output."""
    unit, ledger = estimates.unit_of(item), Ledger()
    path = files.beside(space.folder, item.from_ or "")
    with at("from"):
        key, there, value = chain.output(path, item.point, item.output)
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
    one = estimates.seal(item, _context(name, item, here.unit, ledger), None, space)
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
