"""The range method as published (Zakharov and Botsiura 2025).

Its u is that of the mean, while its estimate is the midrange. It is near right only for n ≤ 5.
"""

import math
from dataclasses import replace

from budget_engine.errors import BudgetError
from budget_engine.observations.estimate import Estimate, Method, extremes, student
from budget_engine.observations.pivots import calibration, estimators
from budget_engine.observations.pivots.shape_statistics import shape
from budget_engine.observations.series import Series
from budget_engine.rounding import percent


def alpha(series: Series) -> float:
    """The mean of R/s. It is not the control-chart constant d₂, which is the mean of R/σ."""
    fit = series.law.profile.alpha if series.law.profile else series.law.alpha
    if not fit:
        return shape(series.scatter_or_normal, series.n).span.mean
    if (value := fit.a * math.log(series.n) + fit.b) < 1:
        raise BudgetError(
            f"the fit gives α = {value:.3g} at n = {series.n}, but a range is never less than "
            "the sd; check `a` and `b`"
        )
    return value


def estimate(series: Series) -> Estimate:
    n, ratio, law = series.n, alpha(series), series.scatter_or_normal
    value, span = (0.0, ratio * series.sd) if series.planned else estimators.midrange(series)
    working = f"u = R/(α·√n) = {span:.5g}/({ratio:.6g}·√{n})"
    result = student(series, value, span / (ratio * math.sqrt(n)), n - 1, working)
    result = replace(result, by_order=True)
    true = calibration.pivot(estimators.midrange, law, n)
    reach = result.U / span
    sides = (
        true.distribution.cdf((reach + true.bias) / true.spread),
        true.distribution.cdf((reach - true.bias) / true.spread),
    )
    if (coverage := float(sum(sides) - 1)) < series.probability - 0.005:
        return result.noting(
            "under-coverage",
            "the range method gives the midrange the mean's uncertainty; under the "
            f"{law.name} law at n = {n} its interval covers about {percent(coverage, 2)}, not "
            f"{percent(series.probability)}. The method `midrange` is calibrated",
        )
    return result


METHOD = Method(
    "range",
    "x̂ = (min + max)/2, u = R/(α·√n), with n − 1 degrees of freedom",
    "Zakharov and Botsiura 2025, equations 7 to 9",
    extremes,
    estimate,
)
