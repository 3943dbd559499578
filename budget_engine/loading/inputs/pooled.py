"""Seal a pooled standard deviation: the repeatability that earlier work has shown (GUM 4.2.4)."""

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

# A series needs some coverage probability, though its standard deviation does not depend on it.
_ANY_PROBABILITY = 0.95


def seal(
    keys: models.Pooled, context: amounts.Context, workspace: Workspace, subject: str
) -> sealed.Pooled:
    """Seal `pooled`, which gives either the sd itself or the earlier readings."""
    with at("unit"):
        context = replace(context, bare=units.parse_unit(keys.unit or ""))
    if keys.model_fields_set - {"unit"} == {"readings"}:
        with at("readings"):
            return _from_readings(keys, replace(context, formulas=None), workspace, subject)

    if keys.sd is None or keys.readings is not None:
        raise BudgetError("give `sd`, with or without `dof`; or else `readings` alone")
    with at("sd"):
        sd = amounts.amount(keys.sd, context)
        if sd == sealed.Amount():
            raise BudgetError("a pooled sd cannot be zero; give `resolution` instead")
    return sealed.Pooled(sd=sd, dof=None if keys.dof == math.inf else keys.dof)


def _from_readings(
    keys: models.Pooled, context: amounts.Context, workspace: Workspace, subject: str
) -> sealed.Pooled:
    """Compute the sd and its dof from earlier readings. For groups, it is the sd within them."""
    sealed_readings = readings.seal(keys.readings, context, workspace, f"{subject} (pooled)")
    sealed_readings = directions.unwrap(sealed_readings, context)
    earlier = series.of_input(sealed.Input(readings=sealed_readings), _ANY_PROBABILITY)
    group_count = len(earlier.groups) or 1
    dof = earlier.n - group_count
    if earlier.form == "extremes" or dof < 1:
        raise BudgetError("these give no sd; give two readings or more, or their mean, sd and n")

    if earlier.groups:
        variance_within_groups = groups.mean_squares(earlier)[1]
        sd = math.sqrt(variance_within_groups)
    else:
        sd = earlier.sd
    if not sd:
        raise BudgetError(
            "these readings are all equal, so they give no sd; leave out `pooled`, and give the "
            "estimate as `value`, with its `resolution`"
        )

    sd_text = f"{sd:.6g} {context.unit.text}".strip()
    note = f"pooled sd: {sd_text}, of {earlier.n} readings"
    if sealed_readings.source:
        note += f" from {sealed_readings.source}"
    context.ledger.add_conversion(note)
    return sealed.Pooled(sd=sealed.Amount(absolute=sd), dof=dof)
