"""The median, calibrated on the mean absolute deviation. For any n ≥ 2; best for heavy tails."""

import math
from dataclasses import replace

from budget_engine.observations.estimate import (
    Estimate,
    Method,
    assuming_normal,
    by_pivot,
    distribution_free,
    every_reading,
)
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.series import Series


def estimate(series: Series) -> Estimate:
    symmetry = series.law.name == "symmetric" and series.varied
    if symmetry and math.isfinite(width := symmetric_intervals.median_half_width(series)):
        working = "U from the sign test, valid for any symmetric law"
        return distribution_free(series, series.median, width, working)
    law = series.scatter_or_normal
    result = by_pivot(series, estimators.median, law, "mean |x − median|")
    return assuming_normal(series, replace(result, by_order=True))


METHOD = Method(
    "median",
    "x̂ = median; u and U are multiples of S = mean |x − x̂|, from the pivot (x̂ − μ)/S",
    "Budget Engine's pivot calibration; the pivot of Dorozhovets 2024",
    every_reading(2),
    estimate,
)
