"""Searches over the number of readings n. Each takes a function that gives U for any n."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from budget_engine import limits

# Up to this n, U may rise with n, because the rules and the degrees of freedom change. So each of
# these n is tried in turn.
_MAX_SMALL_N = 5
_MAX_STEPS = 200
_STEPS_BEFORE_BISECTION = 10  # after these, every second step bisects, in case the secant is slow

# Limits on the secant, so that a flat stretch of U cannot throw the guess far away.
_FLATTEST_SLOPE = -0.5
_MAX_LOG_STEP = 12
_LEAST_EXCESS = 1e-30  # as a fraction of the target squared; it keeps a logarithm finite

_MAX_N_TO_LOOK_BACK = 200  # the search for a lower n, past one that misses, is made below this


class Minimum(NamedTuple):
    """The least expanded uncertainty, and the number of readings that gives it."""

    U: float
    n: int


def fewest_readings(
    expanded_uncertainty: Callable[[int], float], target: float, floor: float
) -> int | None:
    """Return the least n whose U meets the target, or None if no n up to the limit does.

    `floor` is the least U that any number of readings can give. The n that is returned meets the
    target, and n − 1 does not.
    """
    expanded_uncertainty = cache(expanded_uncertainty)
    for n in range(2, _MAX_SMALL_N + 1):
        if expanded_uncertainty(n) <= target:
            return n
    if floor >= target:
        return None
    enough = _search_by_secant(expanded_uncertainty, target, floor)
    if enough is None:
        return None

    # A median is worse at some n than at the n before, so one miss does not end the search.
    while _MAX_SMALL_N < enough - 2 < _MAX_N_TO_LOOK_BACK:
        if not expanded_uncertainty(enough - 2) <= target:
            break
        enough -= 3 if expanded_uncertainty(enough - 3) <= target else 2
    return enough


def _search_by_secant(
    expanded_uncertainty: Callable[[int], float], target: float, floor: float
) -> int | None:
    """Find an n above the small ones that meets the target, where n − 1 does not.

    U² − floor² falls as a power of n. So its logarithm is nearly a straight line in ln n, and the
    secant method needs only a few steps.
    """

    def log_excess(expanded: float) -> float:
        return math.log(max(expanded * expanded - floor * floor, _LEAST_EXCESS * target * target))

    too_few = _MAX_SMALL_N
    enough = None
    previous_n = _MAX_SMALL_N - 2
    n = _MAX_SMALL_N
    for step in range(_MAX_STEPS):
        if enough == too_few + 1:
            break
        if step >= _STEPS_BEFORE_BISECTION and step % 2:
            guess = (too_few + enough) // 2 if enough else 4 * too_few
        else:
            excess = log_excess(expanded_uncertainty(n))
            previous_excess = log_excess(expanded_uncertainty(previous_n))
            slope = (excess - previous_excess) / math.log(n / previous_n)
            log_step = (log_excess(target) - excess) / min(slope, _FLATTEST_SLOPE)
            guess = math.ceil(n * math.exp(min(log_step, _MAX_LOG_STEP)))

        largest_untried = enough - 1 if enough else limits.PLANNED_READINGS
        previous_n = n
        n = min(max(guess, too_few + 1), largest_untried)
        if expanded_uncertainty(n) <= target:
            enough = n
        elif n == limits.PLANNED_READINGS:
            return None
        else:
            too_few = n
    return enough


def minimum_uncertainty(expanded_uncertainty: Callable[[int], float]) -> Minimum:
    """Find the least U, where U first falls with n and then rises.

    The best power of two gives a range of n, and a ternary search narrows it.
    """
    expanded_uncertainty = cache(expanded_uncertainty)
    powers_of_two = [2**power for power in range(1, limits.PLANNED_READINGS.bit_length())]
    best = min(powers_of_two, key=expanded_uncertainty)
    low = max(best // 2, 2)
    high = min(2 * best, limits.PLANNED_READINGS)
    while high - low > 2:
        third = (high - low) // 3
        if expanded_uncertainty(low + third) < expanded_uncertainty(high - third):
            high -= third
        else:
            low += third
    return min(Minimum(expanded_uncertainty(n), n) for n in range(low, high + 1))
