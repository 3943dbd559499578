"""The midrange, calibrated on the range. For any n ≥ 2; best for laws with sharp bounds."""

import math
from dataclasses import replace

from budget_engine.observations import laws
from budget_engine.observations.estimate import (
    Estimate,
    Method,
    assuming_normal,
    by_pivot,
    distribution_free,
    extremes,
)
from budget_engine.observations.methods import range as range_method
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.pivots.shape_statistics import shape
from budget_engine.observations.series import Series


def estimate(series: Series) -> Estimate:
    symmetry = series.law.name == "symmetric" and series.varied
    if symmetry and math.isfinite(width := symmetric_intervals.midrange_half_width(series)):
        working = "U from the gaps among the outermost readings, valid for any symmetric law"
        return distribution_free(series, estimators.midrange(series)[0], width, working)
    law = series.scatter_or_normal
    # A fit of α does not show whether a law has sharp edges, so it may widen but never narrow.
    if series.law.alpha and range_method.alpha(series) > 1.05 * shape(law, series.n).span.mean:
        law = laws.named("laplace")
    result = replace(by_pivot(series, estimators.midrange, law, "range"), by_order=True)
    if series.law.alpha:
        return result.noting(
            "law-assumed",
            f"a fit of α does not fix the midrange's factor, so the {law.name} law was assumed; "
            "name a profile from `budget profile` to use the instrument's real scatter",
        )
    return assuming_normal(series, result)


METHOD = Method(
    "midrange",
    "x̂ = (min + max)/2; u and U are multiples of the range R, from the pivot (x̂ − μ)/R",
    "Budget Engine's pivot calibration; the estimator of Zakharov and Botsiura 2025",
    extremes,
    estimate,
)
