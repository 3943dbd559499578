"""Coverage intervals that are valid for every symmetric distribution.

Under symmetry, each deviation is equally likely to be positive or negative, whatever its size.

A rule may take one of these intervals only when it is narrower than mean ± t. Choosing by the
sample in that way lowers the coverage. So each interval here misses with at most a sixth of the
allowed probability 1 − p, and the choice can cost no more coverage than that sixth.
"""

import math

from scipy import special

from budget_engine.observations.series import Series


def _miss_probability(series: Series) -> float:
    """Return the probability with which one of these intervals may miss the true value."""
    return (1 - series.probability) / 6


def midrange_half_width(series: Series) -> float:
    """Return the half-width of an interval about the midrange, or infinity for too few readings.

    Take the midpoint of the smallest reading and the j-th largest. The true value lies below it
    only if the j largest deviations are all positive, which has probability 2⁻ʲ. The same holds on
    the other side.
    """
    j = math.ceil(1 - math.log2(_miss_probability(series)))
    if j > series.n:
        return math.inf
    x = series.ascending
    return float(max(x[j - 1] - x[0], x[-1] - x[-j])) / 2 + _rounding_allowance(series)


def median_half_width(series: Series) -> float:
    """Return the half-width of the sign test's interval, made symmetric about the median.

    The interval leaves out j readings on each side, with j as large as the binomial distribution
    allows. The result is infinite if there are too few readings.
    """
    n = series.n
    tail_probability = _miss_probability(series) / 2
    x = series.ascending
    # Start a little above the normal approximation to j, and count down.
    j = max(int(n / 2 + special.ndtri(tail_probability) * math.sqrt(n) / 2) + 2, 0)
    while j >= 0 and special.bdtr(min(j, n), n, 0.5) > tail_probability:
        j -= 1
    if j < 0:
        return math.inf
    half_width = float(max(series.median - x[j], x[n - 1 - j] - series.median))
    return half_width + _rounding_allowance(series)


def _rounding_allowance(series: Series) -> float:
    """Return half a step, the most that rounding can move either end of such an interval."""
    return max(series.step, series.resolution or 0, 1e-9 * series.sd) / 2


def has_two_clusters(series: Series) -> bool:
    """Return whether 8 or more readings lie close to just two levels.

    By Pearson's inequality, the fourth standardised moment is at least skewness² + 1. It equals
    that bound only for readings at exactly two levels.
    """
    if series.n < 8:
        return False
    distance_from_bound = series.standardised_moment(4) - series.standardised_moment(3) ** 2 - 1
    return distance_from_bound < 0.4
