"""The least n whose U meets a target."""

import math
from collections.abc import Callable
from functools import cache

from budget_engine import limits

_TRIED_IN_TURN = 5  # this far U may rise with n, as the rules and the degrees of freedom change


def least(expanded: Callable[[int], float], target: float, floor: float) -> int | None:
    """None if no n up to the limit will do. Otherwise n meets the target and n − 1 does not."""
    u_at = cache(expanded)
    for n in range(2, _TRIED_IN_TURN + 1):
        if u_at(n) <= target:
            return n
    if floor >= target:
        return None

    def excess(u: float) -> float:
        return math.log(max(u * u - floor * floor, 1e-30 * target * target))

    # U² − floor² falls as a power of n, so a secant in logarithms closes in within a few steps.
    low, high, before, last = _TRIED_IN_TURN, None, _TRIED_IN_TURN - 2, _TRIED_IN_TURN
    for step in range(200):
        if high == low + 1:
            break
        slope = (excess(u_at(last)) - excess(u_at(before))) / math.log(last / before)
        leap = (excess(target) - excess(u_at(last))) / min(slope, -0.5)
        guess = math.ceil(last * math.exp(min(leap, 12)))
        if step >= 10 and step % 2:
            guess = (low + high) // 2 if high else 4 * low
        before, last = last, min(max(guess, low + 1), high - 1 if high else limits.PLANNED_READINGS)
        if u_at(last) <= target:
            high = last
        elif last == limits.PLANNED_READINGS:
            return None
        else:
            low = last
    # A median is worse at some n than at the n before, so one miss does not end the search.
    while high and _TRIED_IN_TURN < high - 2 < 200 and u_at(high - 2) <= target:
        high -= 3 if u_at(high - 3) <= target else 2
    return high


def lowest(expanded: Callable[[int], float]) -> tuple[float, int]:
    """The least U, and its n, where U falls with n and then rises."""
    u_at = cache(expanded)
    best = min((2**power for power in range(1, limits.PLANNED_READINGS.bit_length())), key=u_at)
    low, high = max(best // 2, 2), min(2 * best, limits.PLANNED_READINGS)
    while high - low > 2:
        third = (high - low) // 3
        if u_at(low + third) < u_at(high - third):
            high -= third
        else:
            low += third
    return min((u_at(n), n) for n in range(low, high + 1))
