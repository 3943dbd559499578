"""The midrange, calibrated on the range.

It is valid for any n ≥ 2, and is best for distributions with sharp bounds.
"""

import math
from dataclasses import replace

from budget_engine.observations import laws
from budget_engine.observations.estimate import (
    Estimate,
    Method,
    by_pivot,
    distribution_free_estimate,
    require_extremes,
    warn_if_normal_assumed,
)
from budget_engine.observations.methods import range as range_method
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.pivots.shape_statistics import shape_distributions
from budget_engine.observations.series import Series


def estimate(series: Series) -> Estimate:
    """Return the midrange, with u and U calibrated for the distribution of the readings.

    If only symmetry is declared and there are enough readings, U comes from the outermost readings
    instead.
    """
    if series.law.name == "symmetric" and series.varied:
        half_width = symmetric_intervals.midrange_half_width(series)
        if math.isfinite(half_width):
            value = estimators.midrange(series).value
            working = "U from the gaps among the outermost readings, valid for any symmetric law"
            return distribution_free_estimate(series, value, half_width, working)
    scatter = _assumed_scatter(series)
    result = replace(by_pivot(series, estimators.midrange, scatter, "range"), by_order=True)
    if series.law.alpha:
        return result.with_warning(
            "law-assumed",
            f"a fit of α does not fix the midrange's factor, so the {scatter.name} law was "
            "assumed; name a profile from `budget profile` to use the instrument's real scatter",
        )
    return warn_if_normal_assumed(series, result)


def _assumed_scatter(series: Series) -> laws.Scatter:
    """Return the declared distribution, or else the normal or the Laplace distribution.

    A declared fit of α does not show whether the distribution has sharp bounds. So it may widen the
    interval but never narrow it: an α more than 5 % above the normal one selects Laplace.
    """
    scatter = series.scatter_or_normal
    if series.law.alpha:
        fitted_alpha = range_method.alpha(series)
        if fitted_alpha > 1.05 * shape_distributions(scatter, series.n).range_ratio.mean:
            return laws.from_name("laplace")
    return scatter


METHOD = Method(
    name="midrange",
    formula="x̂ = (min + max)/2; u and U are multiples of the range R, from the pivot (x̂ − μ)/R",
    source="Budget Engine's pivot calibration; the estimator of Zakharov and Botsiura 2025",
    unmet_requirement=require_extremes,
    estimate=estimate,
)
