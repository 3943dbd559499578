"""Intervals that hold for every symmetric law, and so can pay for being chosen by the sample.

Under symmetry the signs of the deviations are fair coins, whatever their sizes. Each interval
here misses with at most a sixth of the allowed probability. If a rule takes one only when it is
narrower than mean ± t, the choice can therefore cost no more coverage than that sixth.
"""

import math

from scipy import special

from budget_engine.observations.series import Series


def _allowed(series: Series) -> float:
    return (1 - series.probability) / 6


def midrange_half_width(series: Series) -> float:
    """The centre lies above (x₍₁₎ + x₍ₙ₊₁₋ⱼ₎)/2 unless the j largest deviations are all positive.

    That has probability 2⁻ʲ, and likewise on the other side.
    """
    j, x = math.ceil(1 - math.log2(_allowed(series))), series.ascending
    if j > series.n:
        return math.inf
    return float(max(x[j - 1] - x[0], x[-1] - x[-j])) / 2 + _rounding(series)


def median_half_width(series: Series) -> float:
    """The sign test's interval, made symmetric about the median."""
    n, tail, x = series.n, _allowed(series) / 2, series.ascending
    j = max(int(n / 2 + special.ndtri(tail) * math.sqrt(n) / 2) + 2, 0)
    while j >= 0 and special.bdtr(min(j, n), n, 0.5) > tail:
        j -= 1
    if j < 0:
        return math.inf
    return float(max(series.median - x[j], x[n - 1 - j] - series.median)) + _rounding(series)


def _rounding(series: Series) -> float:
    """Rounding moves either end of such an interval by at most half a step."""
    return max(series.step, series.resolution or 0, 1e-9 * series.sd) / 2


def two_clusters(series: Series) -> bool:
    """Kurtosis − skewness² − 1 is zero only for readings at two levels (Pearson's bound)."""
    return series.n >= 8 and series.moment(4) - series.moment(3) ** 2 - 1 < 0.4
