"""The median, calibrated on the mean absolute deviation.

It is valid for any n ≥ 2, and is best for distributions with heavy tails.
"""

import math
from dataclasses import replace

from budget_engine.observations.estimate import (
    Estimate,
    Method,
    by_pivot,
    distribution_free_estimate,
    require_individual_readings,
    warn_if_normal_assumed,
)
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.series import Series


def estimate(series: Series) -> Estimate:
    """Return the median, with u and U calibrated for the declared distribution, or the normal one.

    If only symmetry is declared and there are enough readings, U comes from the sign test instead.
    """
    if series.law.name == "symmetric" and series.varied:
        half_width = symmetric_intervals.median_half_width(series)
        if math.isfinite(half_width):
            working = "U from the sign test, valid for any symmetric law"
            return distribution_free_estimate(series, series.median, half_width, working)
    result = by_pivot(series, estimators.median, series.scatter_or_normal, "mean |x − median|")
    return warn_if_normal_assumed(series, replace(result, by_order=True))


METHOD = Method(
    name="median",
    formula="x̂ = median; u and U are multiples of S = mean |x − x̂|, from the pivot (x̂ − μ)/S",
    source="Budget Engine's pivot calibration; the pivot of Dorozhovets 2024",
    unmet_requirement=require_individual_readings(2),
    estimate=estimate,
)
