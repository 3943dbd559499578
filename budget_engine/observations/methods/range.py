"""The range method, as Zakharov and Botsiura (2025) published it.

Its estimate is the midrange, but its u is that of the mean. So it is nearly right only for n ≤ 5.
"""

import math
from dataclasses import replace

from budget_engine.errors import BudgetError
from budget_engine.observations.estimate import Estimate, Method, require_extremes, student_estimate
from budget_engine.observations.pivots import calibration, estimators
from budget_engine.observations.pivots.shape_statistics import shape_distributions
from budget_engine.observations.series import Series
from budget_engine.rounding import percent

_TOLERATED_SHORTFALL = 0.005  # of the coverage probability, before a warning is given


def alpha(series: Series) -> float:
    """Return α, the expected ratio of the range R to the experimental standard deviation s.

    It comes from a declared fit a·ln n + b if there is one, and otherwise from the distribution.
    It is not the control-chart constant d₂, which is the expectation of R/σ.
    """
    fit = series.law.profile.alpha if series.law.profile else series.law.alpha
    if not fit:
        return shape_distributions(series.scatter_or_normal, series.n).range_ratio.mean
    value = fit.a * math.log(series.n) + fit.b
    if value < 1:
        raise BudgetError(
            f"the fit gives α = {value:.3g} at n = {series.n}, but a range is never less than "
            "the sd; check `a` and `b`"
        )
    return value


def estimate(series: Series) -> Estimate:
    """Return the midrange, with u = R/(α·√n). Warn if that interval covers too little."""
    n = series.n
    range_per_sd = alpha(series)
    if series.planned:
        value = 0.0
        sample_range = range_per_sd * series.sd
    else:
        value, sample_range = estimators.midrange(series)
    u = sample_range / (range_per_sd * math.sqrt(n))
    working = f"u = R/(α·√n) = {sample_range:.5g}/({range_per_sd:.6g}·√{n})"
    result = replace(student_estimate(series, value, u, n - 1, working), by_order=True)

    coverage = _actual_coverage(series, result.U / sample_range)
    if coverage < series.probability - _TOLERATED_SHORTFALL:
        return result.with_warning(
            "under-coverage",
            "the range method gives the midrange the mean's uncertainty; under the "
            f"{series.scatter_or_normal.name} law at n = {n} its interval covers about "
            f"{percent(coverage, 2)}, not {percent(series.probability)}. The method `midrange` "
            "is calibrated",
        )
    return result


def _actual_coverage(series: Series, half_width_per_range: float) -> float:
    """Return the probability that midrange ± this multiple of the range contains the true value."""
    pivot = calibration.pivot(estimators.midrange, series.scatter_or_normal, series.n)
    k_on_one_side = (half_width_per_range + pivot.bias_per_scale) / pivot.u_per_scale
    k_on_other_side = (half_width_per_range - pivot.bias_per_scale) / pivot.u_per_scale
    cdf = pivot.distribution.cdf
    return float(cdf(k_on_one_side) + cdf(k_on_other_side) - 1)


METHOD = Method(
    name="range",
    formula="x̂ = (min + max)/2, u = R/(α·√n), with n − 1 degrees of freedom",
    source="Zakharov and Botsiura 2025, equations 7 to 9",
    unmet_requirement=require_extremes,
    estimate=estimate,
)
