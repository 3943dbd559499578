"""Checks the units of an output that is given by an equation, and finds the root that is meant."""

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


def check_and_solve(
    name: str,
    keys: models.Helper,
    difference: tree.Node,
    wanted: checked_models.Wanted,
    known: Mapping[str, Measure],
    values: Mapping[str, float],
    ledger: Ledger,
    draft: bool,
) -> Measure:
    """Return the measure of the unknown `name`, whose formula is the root of the equation.

    `difference` is the equation's left side minus its right side. In a `draft` the values are only
    placeholders, so no root is searched for.
    """
    if keys.near is None:
        raise BudgetError("`solve` needs `near`, a value close to the root, with its unit; add it")
    with at("near"):
        near, unit = amounts.quantity(keys.near)
        unit = ledger.warn_of_guesses(unit or wanted.unit or unit)
    with at("solve"):
        if name not in tree.names(difference):
            raise BudgetError(
                f"the unknown is the output itself, but {name} is not in the equation"
            )
        residual = checked_models.check(
            difference,
            checked_models.Wanted(expected="difference"),
            {**known, name: measures.named(name, unit, near, kind=wanted.declared)},
            {**values, name: near},
            ledger,
        )

    equation = roots.of(residual.node, name)
    root = roots.Found(near, 1) if draft else _nearest_root(equation, near, unit.text, values)
    measure = measures.named(name, unit, root.value, kind=wanted.declared)
    with at("unit"):
        measure = checked_models.restated(measure, wanted, {name: root.value}, ledger)
    solution = replace(equation, start=root.value, step=root.step)
    is_constant = all(known[other].fixed for other in tree.names(equation))
    return replace(
        measure, node=tree.substituted(measure.node, {name: solution}), fixed=is_constant
    )


def _nearest_root(
    equation: tree.Root, near: float, unit: str, values: Mapping[str, float]
) -> roots.Found:
    """Return the root nearest to `near`. Raise an error if another root could be meant too."""
    arguments = [evaluate(argument, values.__getitem__) for argument in equation.arguments]
    candidates = roots.among(residual_of(equation, arguments), roots.about(near))
    candidates = sorted(candidates, key=lambda root: abs(root.value - near))
    if not candidates:
        near_text = f"{near:g} {unit}".strip()
        message = (
            f"the equation has no root about {near_text} at which its sides cross; check the "
            "equation, the inputs' values and `near`"
        )
        raise BudgetError(Problem(message, ("solve",)))

    # Another root could be meant if it is at most 2.5 times as far from `near`. So could one that
    # is within 10 % of `near`, unless it is more than 20 times as far.
    distance = abs(candidates[0].value - near)
    reach = max(2.5 * distance, min(0.1 * abs(near), 20 * distance))
    possible = sorted(root.value for root in candidates if abs(root.value - near) <= reach)
    if len(possible) > 1:
        texts = listed((f"{value:.6g} {unit}".strip() for value in possible), 4)
        message = f"the equation has several roots there ({texts}); put `near` closer to one"
        raise BudgetError(Problem(message, ("near",)))
    return candidates[0]
