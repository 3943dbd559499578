"""Zakharov and Shtefan's median criterion for blunders."""

import numpy as np

from budget_engine.observations import laws
from budget_engine.observations.pivots.shape_statistics import shape
from budget_engine.observations.series import Series


def critical_value(law: laws.Scatter, n: int, significance: float) -> float:
    # Past 100 it grows so slowly that two digits of n will do, and one simulation serves many.
    return shape(law, int(float(f"{n:.1e}"))).farthest.exceeded(significance)


def law_of(series: Series) -> laws.Scatter:
    """A symmetric law of unknown shape may have heavy tails, so it is given Laplace's."""
    return laws.named("laplace") if series.law.name == "symmetric" else series.scatter_or_normal


def find(series: Series) -> list[float]:
    """The blunders, worst first. The test is repeated on the rest, while most readings remain."""
    if not series.varied or series.n < 3:
        return []
    x, law = series.ascending - series.median, law_of(series)
    # Two levels are too few to show a step coarser than the one that is declared.
    shown = series.step if not series.resolution or np.count_nonzero(np.diff(x)) > 1 else 0
    step = max(series.resolution or 0, shown)
    found: list[float] = []
    start, stop = 0, series.n
    middle = series.n // 2
    # Sums run outward from the middle, so that a huge blunder cannot swamp its neighbours' digits.
    sums = np.concatenate([-np.cumsum(x[:middle][::-1])[::-1], [0], np.cumsum(x[middle:])])
    while (n := stop - start) >= 3 and 2 * (n - 1) > series.n:
        half = n // 2
        median = (x[start + (n - 1) // 2] + x[start + half]) / 2
        deviation = (sums[stop] - sums[stop - half] - sums[start + half] + sums[start]) / n
        below, above = median - x[start], x[stop - 1] - median
        distance = max(below, above)
        # With all other readings tied the statistic is at its ceiling, however near this one is.
        if distance <= step * 1.001:
            break
        # Coarse readings that tie with the median add nothing to the deviation, which would
        # triple the false alarms. The farthest is given the benefit of its own rounding too.
        if step > deviation / 2 and x[start + half] in (x[start + half - 1], x[start + half + 1]):
            distance -= step / 2
        if distance < deviation * critical_value(law, n, series.policy.significance):
            break
        if above >= below:
            stop -= 1
            found.append(float(series.ascending[stop]))
        else:
            found.append(float(series.ascending[start]))
            start += 1
    return found


def without(series: Series, blunders: list[float]) -> Series:
    assert series.values is not None
    keep = np.ones(series.n, bool)
    low = sum(value < series.median for value in blunders)
    order = np.argsort(series.values, kind="stable")
    keep[order[:low]] = keep[order[series.n - (len(blunders) - low) :]] = False
    return series.with_values(series.values[keep])
