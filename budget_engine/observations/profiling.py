"""Builds an instrument's profile, which describes its scatter, from a long series of readings."""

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

_MIN_READINGS = 50
_RECOMMENDED_READINGS = 1000  # fewer say little about the tails
_STORED_QUANTILES = 101
_MAX_AUTOCORRELATION = 0.99999  # below 1, because formulas divide by 1 − φ
_NEGLIGIBLE_SKEWNESS = 0.05


def characterise(
    values: Floats, source: str = "", unit: str = ""
) -> tuple[sealed.Profile, list[sealed.Notice]]:
    """Return the profile of a long series of readings, and any warnings about it.

    The profile counts as skewed if its skewness exceeds three standard errors and is not tiny.
    """
    if len(values) < _MIN_READINGS:
        raise BudgetError(
            f"a profile needs at least {_MIN_READINGS} readings, and {_RECOMMENDED_READINGS} or "
            f"more to be good; this series has {len(values)}"
        )
    series = Series("list", 0).with_values(values)
    if series.identical:
        raise BudgetError("the readings are all equal, so show no scatter; use a finer display")
    dependence = autocorrelation.examine(series)
    skewness = series.standardised_moment(3)
    skewness_error = math.sqrt(max(series.skewness_variance_times_n(), 0) / dependence.effective_n)
    lengths, mean_ratios = alphas(values)
    a, b = np.polyfit(np.log(lengths), mean_ratios, 1)  # α = a·ln n + b
    profile = sealed.Profile(
        source=source,
        unit=unit,
        n=series.n,
        mean=float(f"{series.mean:.12g}"),
        sd=_five_digits(series.sd),
        resolution=_five_digits(series.step) or None,
        kurtosis=_five_digits(series.standardised_moment(4) - 3),
        skewness=_five_digits(skewness),
        skewed=abs(skewness) > max(3 * skewness_error, _NEGLIGIBLE_SKEWNESS),
        autocorrelation=min(_five_digits(dependence.lag_one), _MAX_AUTOCORRELATION),
        alpha=sealed.Alpha(a=_five_digits(a), b=_five_digits(b)),
        quantiles=tuple(round(q, 5) for q in _standardised_quantiles(series).tolist()),
    )
    return profile, _profile_warnings(series, profile, dependence)


def alphas(values: Floats) -> tuple[list[int], list[float]]:
    """Return the lengths n from 3 to 60, and Zakharov and Botsiura's α for each length.

    α is the mean of range/sd over consecutive blocks of n readings. A length is used only if there
    are at least 5 blocks, and at most 5000 are used. Blocks of equal readings are left out.
    """
    lengths = []
    mean_ratios = []
    for n in range(3, min(60, len(values) // 5) + 1):
        block_count = min(len(values) // n, 5000)
        blocks = values[: block_count * n].reshape(-1, n)
        ranges = np.ptp(blocks, axis=1)
        varies = ranges > 0
        if varies.any():
            ratios = ranges[varies] / blocks[varies].std(axis=1, ddof=1)
            lengths.append(n)
            mean_ratios.append(float(ratios.mean()))
    if len(lengths) < 2:
        raise BudgetError("the readings change too seldom to show a scatter; read less often")
    return lengths, mean_ratios


def _standardised_quantiles(series: Series) -> Floats:
    """Return the quantiles that a profile stores, as deviations from the mean in units of sd.

    Equal readings are first spread evenly over their step. On average, that undoes the rounding.
    """
    deviations = series.ascending - series.mean
    _, first_index, level, tie_count = np.unique(
        deviations, return_index=True, return_inverse=True, return_counts=True
    )
    rank_among_ties = np.arange(series.n) - first_index[level]
    offset_in_steps = (rank_among_ties + 0.5) / tie_count[level] - 0.5
    unrounded = np.sort(deviations + series.step * offset_in_steps)
    sd = math.sqrt(dot(unrounded, unrounded) / (series.n - 1))
    return _mean_preserving_quantiles(unrounded) / sd


def _mean_preserving_quantiles(ascending: Floats) -> Floats:
    """Return quantiles of the readings such that linear interpolation preserves their mean.

    A straight line across the gap between two peaks would move the mean relative to the extremes,
    and so bias a midrange. So each segment between two quantiles is compared with the readings.
    Its error in the mean is then corrected by moving one of its ends toward the other.
    """
    n = len(ascending)
    slices = 64  # in each segment
    # The even points of this fine grid are the edges of slices, and the odd points their middles.
    point_count = (_STORED_QUANTILES - 1) * 2 * slices + 1
    levels = special.expit(laws.profile_logits(n, point_count))
    fine_quantiles = interpolate(ascending, levels * (n + 1) - 1)
    quantiles = fine_quantiles[:: 2 * slices].copy()

    # These arrays have a row for each segment, and a column for each slice.
    probability = np.diff(levels[::2]).reshape(-1, slices)
    position = (np.arange(slices) + 0.5) / slices  # from 0 to 1 along a segment
    straight_line = quantiles[:-1, None] + np.diff(quantiles)[:, None] * position
    actual = fine_quantiles[1::2].reshape(-1, slices)
    missing_mean = ((actual - straight_line) * probability).sum(axis=1)

    # The sensitivity of the mean to each quantile, through the segments on both sides of it.
    sensitivity = np.append((probability * (1 - position)).sum(axis=1), 0)
    sensitivity[1:] += (probability * position).sum(axis=1)
    quantiles[:-1] += missing_mean.clip(min=0) / sensitivity[:-1]
    quantiles[1:] += missing_mean.clip(max=0) / sensitivity[1:]
    return np.maximum.accumulate(quantiles)


def _five_digits(x: float) -> float:
    """Round to five significant digits."""
    return float(f"{x:.5g}")


def _profile_warnings(
    series: Series, profile: sealed.Profile, dependence: autocorrelation.Dependence
) -> list[sealed.Notice]:
    """Warn if the series is short, is autocorrelated, is skewed or contains blunders."""
    messages = {}
    if series.n < _RECOMMENDED_READINGS:
        messages["short-profile"] = (
            f"{series.n} readings say little about the tails; take {_RECOMMENDED_READINGS} or more"
        )
    if dependence.found:
        behaviour = "drift" if dependence.drifting else "are autocorrelated"
        messages["autocorrelation"] = (
            f"the readings {behaviour} (lag-one correlation {dependence.lag_one:.2f}), so the "
            "profile holds only at this reading rate"
        )
    if profile.skewed:
        messages["skewed-profile"] = (
            f"the scatter is skewed (skewness {profile.skewness:.2f}); budgets will keep the "
            "mean, and correct a midrange for its bias"
        )
    heavy_tailed = Series("list", 0, law=sealed.Law(name="laplace"))
    if outliers := blunders.find(heavy_tailed.with_values(series.ascending)):
        messages["blunders"] = (
            "these readings lie far out even for a heavy-tailed law, and become part of the "
            f"profile: {values_text(outliers)}. If they are mistakes, delete them and run this "
            "again"
        )
    return [sealed.Notice(code=code, message=message) for code, message in messages.items()]
