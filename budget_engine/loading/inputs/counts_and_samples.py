"""Seal `counts` and `samples`. Each gives both an input's estimate and its distribution."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import special

from budget_engine.errors import BudgetError, at
from budget_engine.loading.inputs import correlations, readings
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.units.amounts import Context

# At most this many samples are stored, so that the sealed budget stays small.
_MOST_STORED_SAMPLES = 2001
# Fewer samples than this say little about the tails of a distribution.
_FEW_SAMPLES = 500
# For n independent pairs, the correlation coefficient r scatters by about 1 / sqrt(n). A warning
# needs an r of several times that, which is also large enough to matter.
_SIGNIFICANT_STANDARD_ERRORS = 4
_NEGLIGIBLE_CORRELATION = 0.02


def seal(
    keys: models.Input, context: Context, workspace: Workspace, subject: str
) -> tuple[float, sealed.Component]:
    """Return the estimate of an input with `counts` or `samples`, and its component."""
    if keys.counts is None:
        with at("samples"):
            estimate, component = _seal_samples(keys, context, workspace, subject)
    else:
        estimate = keys.counts
        component = _counting_component(keys.counts, workspace, subject)
    component = component.model_copy(update={"shared": keys.shared, "category": keys.category})
    return estimate, component


def _counting_component(count: int, workspace: Workspace, subject: str) -> sealed.Component:
    """Return the component of a count N, which has u = sqrt(N). A count of 0 gets u = 1."""
    if count == 0:
        message = "a count of 0 would have no uncertainty, so u = 1 was taken"
        workspace.warn(subject, "few-counts", message)
    u = sealed.Amount(absolute=math.sqrt(count or 1))
    return sealed.Component(
        name="counting", amount=u, divisor=1, distribution="counts", statistical=True
    )


def _seal_samples(
    keys: models.Input, context: Context, workspace: Workspace, subject: str
) -> tuple[float, sealed.Component]:
    """Return the mean of the samples, and a component that holds their sd and quantiles."""
    context = replace(context, key="samples", formulas=None)
    series = readings.seal(keys.samples, context, workspace, subject, repeated=False)
    values = np.sort(series.values or [])
    count = len(values)
    if count < 2 or values[0] == values[-1]:
        raise BudgetError(
            "give the draws themselves, in a list or a file; they must not all be equal"
        )
    if count < _FEW_SAMPLES:
        workspace.warn(
            subject,
            "few-samples",
            f"{count} samples say little of a distribution's tails; give {_FEW_SAMPLES} or more, "
            "or write `readings` if they are repeated measurements",
        )
    ranks = _ranks_to_store(count)
    mean = float(values.mean())
    sd = float(values.std(ddof=1))
    return mean, sealed.Component(
        name="samples",
        amount=sealed.Amount(absolute=sd),
        divisor=1,
        distribution="samples",
        description=series.source,
        levels=tuple(((ranks + 0.5) / count).tolist()),
        quantiles=tuple(((values[ranks] - mean) / sd).tolist()),
    )


def _ranks_to_store(count: int) -> NDArray[np.int_]:
    """Choose which of the sorted samples to store, by their indices.

    Of many samples, those are stored whose normal scores are evenly spaced. This keeps more detail
    in the tails than evenly spaced ranks would.
    """
    if count <= _MOST_STORED_SAMPLES:
        return np.arange(count)
    lowest_score = special.ndtri(0.5 / count)
    scores = np.linspace(lowest_score, -lowest_score, _MOST_STORED_SAMPLES)
    return np.unique(np.round(special.ndtr(scores) * count - 0.5).astype(int))


def warn_of_correlated_samples(
    inputs: Mapping[str, models.Input], stated: Collection[sealed.Correlation], workspace: Workspace
) -> None:
    """Warn if two inputs take correlated samples from one file, and no correlation is stated.

    The columns of one file are often the draws of a joint distribution.
    """
    file_of_input = {
        name: keys.samples.file
        for name, keys in inputs.items()
        if isinstance(keys.samples, models.SeriesKeys) and name in workspace.columns
    }
    for first, second in combinations(file_of_input, 2):
        x = workspace.columns[first].values
        y = workspace.columns[second].values
        if file_of_input[first] != file_of_input[second] or len(x) != len(y):
            continue
        if not np.ptp(x) or not np.ptp(y):  # a constant column has no correlation
            continue
        r = float(np.corrcoef(x, y)[0, 1])
        threshold = max(_SIGNIFICANT_STANDARD_ERRORS / math.sqrt(len(x)), _NEGLIGIBLE_CORRELATION)
        if abs(r) > threshold and not correlations.is_stated(first, second, stated):
            workspace.warn(
                first,
                "same-source",
                f"its samples go with those of {second}, but are drawn apart; state their "
                f"correlation, as in {{between: [{first}, {second}], r: {r:.3f}}}",
            )
