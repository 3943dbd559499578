"""An output that is given by an equation: its unit, and the root that is meant."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace

from budget_engine.errors import BudgetError, Problem, at, listed
from budget_engine.expression import roots, tree
from budget_engine.expression.evaluation import evaluate, residual_of
from budget_engine.loading.schema import models
from budget_engine.unit_check import checked_models, measures
from budget_engine.unit_check.measures import Measure
from budget_engine.units import amounts
from budget_engine.units.ledger import Ledger


def solved(
    name: str,
    item: models.Helper,
    difference: tree.Node,
    wanted: checked_models.Wanted,
    known: Mapping[str, Measure],
    values: Mapping[str, float],
    ledger: Ledger,
    draft: bool,
) -> Measure:
    """`difference` is the left side less the right. A `draft` has no values to find a root with."""
    if item.near is None:
        raise BudgetError("`solve` needs `near`, a value close to the root, with its unit; add it")
    with at("near"):
        near, unit = amounts.quantity(item.near)
        unit = ledger.read(unit or wanted.unit or unit)
    with at("solve"):
        if name not in tree.names(difference):
            raise BudgetError(
                f"the unknown is the output itself, but {name} is not in the equation"
            )
        unknown = measures.named(name, unit, near, kind=wanted.declared)
        residual = checked_models.check(
            difference,
            checked_models.Wanted(expected="difference"),
            ChainMap({name: unknown}, dict(known)),
            ChainMap({name: near}, dict(values)),
            ledger,
        )
    root = roots.of(residual.node, name)
    found = roots.Found(near, 1) if draft else _meant(root, near, unit.text, values)
    here = measures.named(name, unit, found.value, kind=wanted.declared)
    with at("unit"):
        here = checked_models.restated(here, wanted, {name: found.value}, ledger)
    node = replace(root, start=found.value, step=found.step)
    fixed = all(known[used].fixed for used in tree.names(root))
    return replace(here, node=tree.substituted(here.node, {name: node}), fixed=fixed)


def _meant(root: tree.Root, near: float, unit: str, values: Mapping[str, float]) -> roots.Found:
    """The nearest root, if no other is nearly as near."""
    residual = residual_of(root, [evaluate(part, values.__getitem__) for part in root.arguments])
    found = sorted(roots.among(residual, roots.about(near)), key=lambda x: abs(x.value - near))
    if not found:
        message = (
            f"the equation has no root about {f'{near:g} {unit}'.strip()} at which its sides "
            "cross; check the equation, the inputs' values and `near`"
        )
        raise BudgetError(Problem(message, ("solve",)))
    least = abs(found[0].value - near)
    reach = max(2.5 * least, min(0.1 * abs(near), 20 * least))
    if len(rivals := [x.value for x in found if abs(x.value - near) <= reach]) > 1:
        shown = listed((f"{x:.6g} {unit}".strip() for x in sorted(rivals)), 4)
        message = f"the equation has several roots there ({shown}); put `near` closer to one"
        raise BudgetError(Problem(message, ("near",)))
    return found[0]
