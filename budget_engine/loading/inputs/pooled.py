"""A repeatability from earlier work: stated, or from the readings of that work."""

import math
from dataclasses import replace

from budget_engine.errors import BudgetError, at
from budget_engine.loading.inputs import directions, readings
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.methods import groups
from budget_engine.units import amounts, units


def seal(item: models.Pooled, context: amounts.Context, space: Workspace) -> sealed.Pooled:
    with at("unit"):
        context = replace(context, bare=units.parse_unit(item.unit or ""))
    if item.model_fields_set - {"unit"} == {"readings"}:
        with at("readings"):
            return _of_readings(item, replace(context, formulas=None), space)
    if item.sd is None or item.readings is not None:
        raise BudgetError("give `sd`, with or without `dof`; or else `readings` alone")
    with at("sd"):
        if (sd := amounts.amount(item.sd, context)) == sealed.Amount():
            raise BudgetError("a pooled sd cannot be zero; give `resolution` instead")
    return sealed.Pooled(sd=sd, dof=None if item.dof == math.inf else item.dof)


def _of_readings(item: models.Pooled, context: amounts.Context, space: Workspace) -> sealed.Pooled:
    """Of groups, the scatter within them."""
    subject, space.subject = space.subject, f"{space.subject} (pooled)"
    try:
        given = directions.together(readings.seal(item.readings, context, space), context)
    finally:
        space.subject = subject
    taken = series.of_input(sealed.Input(readings=given), 0.95)
    dof = taken.n - (len(taken.groups) or 1)
    if taken.form == "extremes" or dof < 1:
        raise BudgetError("these give no sd; give two readings or more, or their mean, sd and n")
    if not (sd := math.sqrt(groups.mean_squares(taken)[1]) if taken.groups else taken.sd):
        raise BudgetError(
            "these readings are all equal, so they give no sd; leave out `pooled`, and give the "
            "estimate as `value`, with its `resolution`"
        )
    origin = f" from {given.source}" * bool(given.source)
    size = f"{sd:.6g} {context.unit.text}".strip()
    context.ledger.note(f"pooled sd: {size}, of {taken.n} readings{origin}")
    return sealed.Pooled(sd=sealed.Amount(absolute=sd), dof=dof)
