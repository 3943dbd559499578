"""Tests whether readings fit their declared distribution, or resemble an undeclared one."""

import math
from dataclasses import replace
from typing import NamedTuple

from budget_engine.arrays import Numeric
from budget_engine.observations import laws
from budget_engine.observations.pivots import symmetric_intervals
from budget_engine.observations.pivots.estimators import Sample
from budget_engine.observations.pivots.shape_statistics import shape_distributions, shape_statistics
from budget_engine.observations.series import Series

# The false-alarm probabilities of the tests. Most of the total goes to the test that protects a
# midrange: that the readings are too widely spread for a bounded distribution.
_SIGNIFICANCE = 0.0005
_BOUNDED_RANGE_SIGNIFICANCE = 0.01


class Check(NamedTuple):
    """The outcome of one test of fit."""

    failed: Numeric  # true or false for one series, or an array of those for many
    reason: str  # what to say if it failed; it may contain the placeholder {range_ratio}


def contradiction(series: Series) -> str | None:
    """Say how the readings contradict their declared distribution, or return None if they do not.

    About 1 % of series fail although the declaration is true.
    """
    if not series.varied or series.n < 5:
        return None
    if series.law.name == "symmetric":
        return _contradiction_of_symmetry(series)
    if not series.scatter:
        return None
    for check in check_fit(series, series.scatter, series.step):
        if check.failed:
            return check.reason.format(range_ratio=shape_statistics(series).range_ratio)
    return None


def check_fit(sample: Sample, scatter: laws.Scatter, rounding_step: float) -> list[Check]:
    """Compare the shape statistics of one or many series with those that `scatter` would give.

    Each test allows for how far rounding can move its statistic. A profile is itself only a sample,
    so each test also allows for three of its standard errors.
    """
    range_ratio, flatness, asymmetry, _ = shape_statistics(sample)
    expected = shape_distributions(scatter, sample.n)
    step = rounding_step / sample.sd
    profile_error = 3 * scatter.mean_error
    bounded = scatter.kurtosis <= laws.MAX_BOUNDED_KURTOSIS
    range_significance = _BOUNDED_RANGE_SIGNIFICANCE if bounded else _SIGNIFICANCE

    max_range = expected.range_ratio.value_exceeded_with(range_significance)
    min_range = expected.range_ratio.value_exceeded_with(1 - _SIGNIFICANCE)
    max_flatness = expected.flatness.value_exceeded_with(_SIGNIFICANCE)
    min_flatness = expected.flatness.value_exceeded_with(1 - _SIGNIFICANCE)
    max_asymmetry = expected.asymmetry.value_exceeded_with(_SIGNIFICANCE)
    min_asymmetry = expected.asymmetry.value_exceeded_with(1 - _SIGNIFICANCE)

    too_wide = range_ratio - step / 2 - range_ratio * profile_error > max_range
    too_narrow = range_ratio + step + range_ratio * profile_error < min_range
    too_peaked = flatness + step / 4 + profile_error < min_flatness
    too_flat = flatness - step / 4 - profile_error > max_flatness
    midrange_too_high = asymmetry - step / 2 - profile_error > max_asymmetry
    midrange_too_low = asymmetry + step / 2 + profile_error < min_asymmetry
    return [
        Check(too_wide, "they span {range_ratio:.2f} sd, which is too wide"),
        Check(too_narrow, "they span only {range_ratio:.2f} sd"),
        Check(too_peaked, "they crowd the middle too much"),
        Check(too_flat, "they are too flat"),
        Check(midrange_too_high | midrange_too_low, "their extremes lie unevenly about their mean"),
    ]


def _contradiction_of_symmetry(series: Series) -> str | None:
    """Say how the readings contradict symmetry, or return None. Both tests assume nothing else.

    First, the 99 % intervals about the midrange and about the median must overlap. Second, with 20
    readings or more, the skewness must be tiny or within 3.3 standard errors of 0 (Gupta's test).
    """
    strict = replace(series, probability=0.99)
    midrange_half_width = symmetric_intervals.midrange_half_width(strict)
    median_half_width = symmetric_intervals.median_half_width(strict)
    midrange = (series.low + series.high) / 2
    if abs(midrange - series.median) > midrange_half_width + median_half_width:
        return "one tail is much longer than the other"
    skewness = series.standardised_moment(3)
    skewness_error = math.sqrt(max(series.skewness_variance_times_n() / series.n, 0))
    if series.n >= 20 and abs(skewness) > max(3.3 * skewness_error, 0.05):
        return f"their skewness is {skewness:.2f}"
    return None


def resembled_distribution(series: Series) -> str | None:
    """Name the bounded or heavy-tailed distribution that the readings resemble, if any.

    The readings must fail a test of normality at the 1 % level. Their fourth standardised moment
    then chooses the name. It is 1.5 for arcsine, 1.8 for uniform, 3 for normal and 6 for Laplace.
    """
    if not series.varied or series.n < 10 or series.step > series.sd:
        return None
    observed = shape_statistics(series)
    normal = shape_distributions(laws.from_name("normal"), series.n)
    if observed.range_ratio < normal.range_ratio.value_exceeded_with(0.99):
        fourth_moment = series.standardised_moment(4)
        if fourth_moment < 1.65:
            return "arcsine"
        if fourth_moment < 2.6:
            return "uniform"
    too_peaked = observed.flatness < normal.flatness.value_exceeded_with(0.99)
    if too_peaked and series.standardised_moment(4) > 4:
        return "laplace"
    return None
