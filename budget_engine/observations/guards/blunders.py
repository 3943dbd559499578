"""Finds blunders with Zakharov and Shtefan's median criterion.

The reading farthest from the median is a blunder if its distance, divided by the mean absolute
deviation from the median, reaches a critical value.
"""

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.observations import laws
from budget_engine.observations.pivots.calibration import round_length
from budget_engine.observations.pivots.shape_statistics import shape_distributions
from budget_engine.observations.series import Series


def critical_value(scatter: laws.Scatter, n: int, significance: float) -> float:
    """Return the value of the criterion that n sound readings exceed with this probability.

    Beyond n = 100 it grows so slowly that two significant digits of n are enough.
    """
    distribution = shape_distributions(scatter, round_length(n)).blunder_ratio
    return distribution.value_exceeded_with(significance)


def assumed_scatter(series: Series) -> laws.Scatter:
    """Return the distribution that the test assumes: the declared one, or else the normal one.

    A distribution that is only declared symmetric may have heavy tails, so it is taken as Laplace.
    """
    if series.law.name == "symmetric":
        return laws.from_name("laplace")
    return series.scatter_or_normal


def find(series: Series) -> list[float]:
    """Return the readings that are blunders, the worst first.

    After each blunder the test is repeated on the rest, as long as most readings would remain.
    """
    if not series.varied or series.n < 3:
        return []
    x = series.ascending - series.median
    scatter = assumed_scatter(series)
    step = _rounding_step(series, x)
    sums = _cumulative_sums(x)
    blunders: list[float] = []
    # The readings that remain are x[start:stop].
    start = 0
    stop = series.n
    n = series.n
    while n >= 3 and 2 * (n - 1) > series.n:
        half = n // 2
        middle = start + half
        median = (x[start + (n - 1) // 2] + x[middle]) / 2
        # Σ|x − median| is the sum of the upper half minus the sum of the lower half.
        mean_deviation = (sums[stop] - sums[stop - half] - sums[middle] + sums[start]) / n
        distance_below = median - x[start]
        distance_above = x[stop - 1] - median
        distance = max(distance_below, distance_above)
        # If all other readings are equal, the criterion has its largest value, however near this
        # reading is. So a reading that is one step away is never a blunder.
        if distance <= step * 1.001:
            break
        # Coarse readings that equal the median add nothing to the mean deviation, which would
        # triple the false alarms. So allow for the rounding of the farthest reading too.
        if step > mean_deviation / 2 and x[middle] in (x[middle - 1], x[middle + 1]):
            distance -= step / 2
        if distance < mean_deviation * critical_value(scatter, n, series.policy.significance):
            break
        if distance_above >= distance_below:
            stop -= 1
            blunders.append(float(series.ascending[stop]))
        else:
            blunders.append(float(series.ascending[start]))
            start += 1
        n = stop - start
    return blunders


def _rounding_step(series: Series, ascending: Floats) -> float:
    """Return the declared resolution or the step that the readings show, whichever is coarser.

    Readings at only two levels are too few to show a step coarser than a declared one.
    """
    if series.resolution and np.count_nonzero(np.diff(ascending)) <= 1:
        return series.resolution
    return max(series.resolution or 0, series.step)


def _cumulative_sums(ascending: Floats) -> Floats:
    """Return an array in which sums[j] − sums[i] is the sum of ascending[i:j].

    The sums run outward from the middle, so that a huge blunder cannot round away the digits of
    the other readings.
    """
    middle = len(ascending) // 2
    lower_sums = -np.cumsum(ascending[:middle][::-1])[::-1]
    upper_sums = np.cumsum(ascending[middle:])
    return np.concatenate([lower_sums, [0], upper_sums])


def remove(series: Series, blunders: list[float]) -> Series:
    """Return the series without the blunders that `find` returned. The rest keep their order."""
    assert series.values is not None
    low_count = sum(value < series.median for value in blunders)
    high_count = len(blunders) - low_count
    order = np.argsort(series.values, kind="stable")
    keep = np.ones(series.n, bool)
    keep[order[:low_count]] = False
    keep[order[series.n - high_count :]] = False
    return series.with_values(series.values[keep])
