"""Inputs that bring their estimate and their law at once: `counts` and `samples`."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import special

from budget_engine.errors import BudgetError, at
from budget_engine.loading.inputs import readings
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.units.amounts import Context

_KEPT, _FEW = 2001, 500


def seal(item: models.Input, context: Context, space: Workspace) -> tuple[float, sealed.Component]:
    if item.counts is None:
        with at("samples"):
            value, part = _of_samples(item, context, space)
    else:
        if not item.counts:
            space.warn("few-counts", "a count of 0 would have no uncertainty, so u = 1 was taken")
        size = sealed.Amount(absolute=math.sqrt(item.counts or 1))
        part = sealed.Component(
            name="counting", amount=size, divisor=1, distribution="counts", statistical=True
        )
        value = item.counts
    return value, part.model_copy(update={"shared": item.shared, "category": item.category})


def _of_samples(
    item: models.Input, context: Context, space: Workspace
) -> tuple[float, sealed.Component]:
    """Of many draws, the order statistics that are evenly spaced in normal scores are kept."""
    given = readings.seal(
        item.samples, replace(context, key="samples", formulas=None), space, False
    )
    values = np.sort(given.values or [])
    if (count := len(values)) < 2 or values[0] == values[-1]:
        raise BudgetError(
            "give the draws themselves, in a list or a file; they must not all be equal"
        )
    if count < _FEW:
        space.warn(
            "few-samples",
            f"{count} samples say little of a distribution's tails; give {_FEW} or more, or write "
            "`readings` if they are repeated measurements",
        )
    reach = special.ndtri(0.5 / count)
    spread = np.round(special.ndtr(np.linspace(reach, -reach, _KEPT)) * count - 0.5).astype(int)
    ranks = np.unique(spread) if count > _KEPT else np.arange(count)
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    return mean, sealed.Component(
        name="samples",
        amount=sealed.Amount(absolute=sd),
        divisor=1,
        distribution="samples",
        description=given.source,
        levels=tuple(((ranks + 0.5) / count).tolist()),
        quantiles=tuple(((values[ranks] - mean) / sd).tolist()),
    )


def check_pairs(
    items: Mapping[str, models.Input], stated: Collection[sealed.Correlation], space: Workspace
) -> None:
    """The columns of one file are often the draws of a joint distribution."""
    files = {
        name: item.samples.file
        for name, item in items.items()
        if isinstance(item.samples, models.SeriesKeys) and name in space.columns
    }
    for a, b in combinations(files, 2):
        one, other = space.columns[a].values, space.columns[b].values
        if files[a] != files[b] or len(one) != len(other) or not (np.ptp(one) and np.ptp(other)):
            continue
        r = float(np.corrcoef(one, other)[0, 1])
        if abs(r) > max(4 / math.sqrt(len(one)), 0.02) and not any(
            {a, b} <= {*c.between} for c in stated
        ):
            space.subject = a
            space.warn(
                "same-source",
                f"its samples go with those of {b}, but are drawn apart; state their correlation, "
                f"as in {{between: [{a}, {b}], r: {r:.3f}}}",
            )
