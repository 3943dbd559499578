"""Characterising an instrument from a long series."""

import math

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot, interpolate
from budget_engine.errors import BudgetError
from budget_engine.model import sealed
from budget_engine.observations import laws
from budget_engine.observations.guards import autocorrelation, blunders
from budget_engine.observations.rules.warnings import values_text
from budget_engine.observations.series import Series

LEAST_READINGS, ENOUGH_READINGS, _KNOTS = 50, 1000, 101


def characterise(
    values: Floats, source: str = "", unit: str = ""
) -> tuple[sealed.Profile, list[sealed.Notice]]:
    if len(values) < LEAST_READINGS:
        raise BudgetError(
            f"a profile needs at least {LEAST_READINGS} readings, and {ENOUGH_READINGS} or more "
            f"to be good; this series has {len(values)}"
        )
    series = Series("list", 0).with_values(values)
    if series.identical:
        raise BudgetError("the readings are all equal, so show no scatter; use a finer display")
    n, found = series.n, autocorrelation.examine(series)
    skewness = series.moment(3)
    error = math.sqrt(max(series.moment(6) - 6 * series.moment(4) + 9, 0) / found.effective_n)
    sizes, ratios = alphas(values)
    a, b = np.polyfit(np.log(sizes), ratios, 1)
    profile = sealed.Profile(
        source=source,
        unit=unit,
        n=n,
        mean=float(f"{series.mean:.12g}"),
        sd=_short(series.sd),
        resolution=_short(series.step) or None,
        kurtosis=_short(series.moment(4) - 3),
        skewness=_short(skewness),
        skewed=abs(skewness) > max(3 * error, 0.05),
        autocorrelation=min(_short(found.lag_one), 0.99999),
        alpha=sealed.Alpha(a=_short(a), b=_short(b)),
        quantiles=tuple(round(q, 5) for q in _quantiles(series).tolist()),
    )
    return profile, _doubts(series, profile, found)


def alphas(values: Floats) -> tuple[list[int], list[float]]:
    """The mean of R/s over consecutive sub-series, for n = 3 to 60 (Zakharov and Botsiura)."""
    sizes, ratios = [], []
    for n in range(3, min(60, len(values) // 5) + 1):
        blocks = values[: min(len(values) // n, 5000) * n].reshape(-1, n)
        spans = np.ptp(blocks, axis=1)
        if (varied := spans > 0).any():
            sizes.append(n)
            ratios.append(float((spans[varied] / blocks[varied].std(axis=1, ddof=1)).mean()))
    if len(sizes) < 2:
        raise BudgetError("the readings change too seldom to show a scatter; read less often")
    return sizes, ratios


def _quantiles(series: Series) -> Floats:
    """Tied readings are spread evenly over their step, which undoes the rounding on average."""
    x = series.ascending - series.mean
    _, first, level, count = np.unique(
        x, return_index=True, return_inverse=True, return_counts=True
    )
    within = (np.arange(series.n) - first[level] + 0.5) / count[level] - 0.5
    x = np.sort(x + series.step * within)
    return _knots(x) / math.sqrt(dot(x, x) / (series.n - 1))


def _knots(ascending: Floats) -> Floats:
    """Quantiles whose straight-line interpolation keeps the readings' mean.

    A line across a gap between two humps would move the mean against the extremes, and so bias a
    midrange. Each cell's error is made good by moving one of its ends inward.
    """
    n, parts = len(ascending), 64
    levels = special.expit(laws.profile_logits(n, (_KNOTS - 1) * 2 * parts + 1))
    fine = interpolate(ascending, levels * (n + 1) - 1)
    knots, mass = fine[:: 2 * parts].copy(), np.diff(levels[::2]).reshape(-1, parts)
    along = (np.arange(parts) + 0.5) / parts
    line = knots[:-1, None] + np.diff(knots)[:, None] * along
    error = ((fine[1::2].reshape(-1, parts) - line) * mass).sum(axis=1)
    weight = np.append((mass * (1 - along)).sum(axis=1), 0)
    weight[1:] += (mass * along).sum(axis=1)
    knots[:-1] += error.clip(min=0) / weight[:-1]
    knots[1:] += error.clip(max=0) / weight[1:]
    return np.maximum.accumulate(knots)


def _short(x: float) -> float:
    return float(f"{x:.5g}")


def _doubts(
    series: Series, profile: sealed.Profile, found: autocorrelation.Dependence
) -> list[sealed.Notice]:
    notes = {}
    if series.n < ENOUGH_READINGS:
        notes["short-profile"] = (
            f"{series.n} readings say little about the tails; take {ENOUGH_READINGS} or more"
        )
    if found.found:
        notes["autocorrelation"] = (
            f"the readings {'drift' if found.drifting else 'are autocorrelated'} (lag-one "
            f"correlation {found.lag_one:.2f}), so the profile holds only at this reading rate"
        )
    if profile.skewed:
        notes["skewed-profile"] = (
            f"the scatter is skewed (skewness {profile.skewness:.2f}); budgets will keep the "
            "mean, and correct a midrange for its bias"
        )
    heavy = sealed.Law(name="laplace")
    if far := blunders.find(Series("list", 0, law=heavy).with_values(series.ascending)):
        notes["blunders"] = (
            f"these readings lie far out even for a heavy-tailed law, and become part of the "
            f"profile: {values_text(far)}. If they are mistakes, delete them and run this again"
        )
    return [sealed.Notice(code=code, message=message) for code, message in notes.items()]
