"""Computes the distribution of the pivot (x̂ − μ)/S, which gives every calibrated u and k."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot
from budget_engine.distributions import Tabulated
from budget_engine.observations.laws import Scatter
from budget_engine.observations.pivots import estimators
from budget_engine.observations.pivots.estimators import Estimator
from budget_engine.observations.pivots.simulation import SimulatedBlock, simulate, sort_weighted

# How many series to simulate. The rough count is enough for searches and comparisons.
FINE_COUNT = 2**19
ROUGH_COUNT = 2**15
MAX_CHECKED_PROBABILITY = 0.9974  # simulated factors are known to be good up to this probability
_MAX_CHEAP_LENGTH = 24  # a longer series costs more to simulate, so half as many are used


@dataclass(frozen=True)
class Pivot:
    """The calibration of one estimator, for one distribution and one number of readings."""

    mean_scale: float  # E[S]/σ
    u_per_scale: float  # sd(x̂)/E[S], so that u = u_per_scale·S
    # E[x̂ − μ]/E[S], if a measured distribution shows a bias. The pivot then excludes that bias.
    bias_per_scale: float
    # The distribution of the pivot divided by `u_per_scale`. Its quantiles are coverage factors.
    distribution: Tabulated
    simulated: bool  # false if it comes from numerical integration


@lru_cache(maxsize=2048)
def pivot(estimator: Estimator, scatter: Scatter, n: int, series_count: int = FINE_COUNT) -> Pivot:
    """Calibrate an estimator for n readings that are distributed as `scatter`.

    The midrange is integrated numerically, unless the distribution is a measured one. All other
    cases are simulated, with at most `series_count` series.
    """
    if scatter.measured or n > _MAX_CHEAP_LENGTH:  # each series costs more in these cases
        series_count = min(series_count, FINE_COUNT // 2)
    if scatter.measured:
        return _simulate_pivot(estimator, scatter, n, series_count)
    if estimator is estimators.midrange:
        return _integrate_midrange_pivot(scatter, n)
    if isinstance(estimator, estimators.Blend) and estimator.weights.midrange == 1:
        # This blend is the midrange. Only its scale differs: the range over the full width.
        midrange = pivot(estimators.midrange, scatter, n)
        full_width = 2 * scatter.half_width
        return Pivot(
            mean_scale=midrange.mean_scale / full_width,
            u_per_scale=midrange.u_per_scale * full_width,
            bias_per_scale=0,
            distribution=midrange.distribution,
            simulated=False,
        )
    return _simulate_pivot(estimator, scatter, n, series_count)


def round_length(n: int) -> int:
    """Round n to two significant digits, so that long series within 5 % share one simulation."""
    return int(float(f"{n:.1e}"))


def approximate_pivot(estimator: Estimator, scatter: Scatter, n: int) -> Pivot:
    """Return a calibration that is rough, but fast enough for a search over n."""
    if estimator is estimators.midrange and not scatter.measured:
        return pivot(estimator, scatter, n)
    rounded_n = round_length(n)
    rough = pivot(estimator, scatter, rounded_n, ROUGH_COUNT)
    return replace(rough, u_per_scale=rough.u_per_scale * math.sqrt(rounded_n / n))


def _simulate_pivot(estimator: Estimator, scatter: Scatter, n: int, series_count: int) -> Pivot:
    """Calibrate an estimator by applying it to simulated series, whose true value is 0."""
    # The mean is unbiased for any distribution. Any other estimator relies on the profile to say
    # where the mean lies, so the standard error of the profile's mean adds to its error.
    profile_error = 0 if estimator is estimators.mean else scatter.mean_error

    def error_and_scale(block: SimulatedBlock) -> tuple[Floats, Floats]:
        error, scale = estimator(block)
        if profile_error:
            error = error + profile_error * special.ndtri(block.next_uniform())
        return error, np.maximum(scale, 1e-30)

    weight, error, scale = simulate(scatter, n, series_count, error_and_scale)
    mean_scale = dot(weight, scale)
    mean_error = dot(weight, error)
    bias_per_scale = 0.0
    if profile_error and abs(mean_error) > 3 * profile_error:  # the profile shows a real bias
        bias_per_scale = mean_error / mean_scale
    error -= bias_per_scale * scale
    u_per_scale = math.sqrt(dot(weight, error * error)) / mean_scale

    pivots, probability_above = sort_weighted(np.abs(error) / scale, weight)
    # Take ranks that are dense toward both ends. The outermost 100 points on each side are too few
    # to give quantiles, so `_tabulate` extrapolates there.
    lower_ranks = np.unique(np.geomspace(100, series_count / 2, 2000).astype(int))
    ranks = np.concatenate([lower_ranks, series_count - lower_ranks[-2::-1]])
    tail = probability_above[ranks]
    logits = np.log(np.maximum(1 - tail, 1e-300) / np.maximum(tail, 1e-300))
    distribution = _tabulate(logits, np.log(pivots[ranks] / u_per_scale), scatter, n)
    return Pivot(mean_scale, u_per_scale, bias_per_scale, distribution, simulated=True)


def _integrate_midrange_pivot(scatter: Scatter, n: int) -> Pivot:
    """Calibrate the midrange of a symmetric distribution by numerical integration.

    Let F be the distribution function, and y the largest reading. Then F(y)ⁿ is uniform, and the
    integral runs over its logit. Given y, the pivot exceeds t if the other n − 1 readings all
    exceed y·(2t − 1)/(2t + 1).
    """
    grid = np.linspace(-28, 28, 449)
    weight = special.expit(grid) * special.expit(-grid)
    weight /= weight.sum()

    # Each row is one value of the largest reading. A "level" is a value of F.
    log_largest_level = special.log_expit(grid) / n
    largest_level = np.exp(log_largest_level)[:, None]
    largest_logit = log_largest_level - np.log(-np.expm1(log_largest_level))
    largest = scatter.quantile_at(largest_logit)[:, None]

    # Each column is one value of the smallest reading, on a grid with half as many points.
    smallest_level = -largest_level * np.expm1(special.log_expit(grid[::2]) / (n - 1))
    smallest = scatter.quantile_at(special.logit(smallest_level))
    joint_weight = weight[:, None] * weight[::2] / weight[::2].sum()
    mean_range = float((joint_weight * (largest - smallest)).sum())
    u_per_scale = math.sqrt((joint_weight * (largest + smallest) ** 2).sum()) / 2 / mean_range

    # From here on, each column is one value t of the pivot.
    t = u_per_scale * np.exp(np.concatenate([np.arange(-4, 4, 0.04), np.arange(4, 26, 0.25)]))
    threshold = largest * (1 - 2 / (2 * t + 1))
    chance_one_below = special.expit(scatter.logit_of(threshold)) / largest_level
    chance_all_above = np.exp((n - 1) * np.log1p(-np.minimum(chance_one_below, 1 - 1e-16)))
    tail = 2 * (weight[:, None] * chance_all_above).sum(axis=0)  # P(|pivot| > t)
    usable = (tail > 1e-9) & (tail < 0.99)
    logits = -special.logit(tail[usable])
    distribution = _tabulate(logits, np.log(t[usable] / u_per_scale), scatter, n)
    return Pivot(
        mean_range, u_per_scale, bias_per_scale=0, distribution=distribution, simulated=False
    )


def _tabulate(logits: Floats, log_factors: Floats, scatter: Scatter, n: int) -> Tabulated:
    """Build a pivot's distribution from ln k at the logits of some coverage probabilities.

    Below the first point, the density is taken as constant. Beyond the last point, the tail
    continues as a power law, with the slope that it has over the last two units of the logit.
    """
    table = np.interp(Tabulated.LOGITS, logits, log_factors)
    table += np.minimum(Tabulated.LOGITS - logits[0], 0)
    tail_slope = (log_factors[-1] - np.interp(logits[-1] - 2, logits, log_factors)) / 2
    table += np.maximum(Tabulated.LOGITS - logits[-1], 0) * tail_slope
    return Tabulated("pivot", table, tail=min(n - 1, n * scatter.edge_exponent))
