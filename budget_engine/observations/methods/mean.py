"""The arithmetic mean (GUM 4.2). It is exact for normal readings, and nearly so for most others."""

import math
from dataclasses import replace

from budget_engine.distributions import Student
from budget_engine.errors import BudgetError
from budget_engine.observations.estimate import Estimate, Method, by_pivot, student_estimate
from budget_engine.observations.methods.identical import NO_RESOLUTION_MESSAGE
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.series import Series

# A simulated factor is good to about 0.5 %, so it replaces Student's only if it is larger by more.
_MIN_WIDENING = 1.005
# For readings at two levels, Student's 95 % interval covers as little as 91 %. To make up for that,
# the allowed probability of a miss is divided by this number.
_TWO_CLUSTER_DIVISOR = 2.5


def unmet_requirement(series: Series) -> str | None:
    """Require a mean and an sd, from two or more readings."""
    if series.form == "extremes":
        return "the readings, or their mean and sd"
    if series.n < 2:
        return "at least 2 readings"
    return None


def estimate(series: Series) -> Estimate:
    """Return the mean, with u = s/√n and n − 1 degrees of freedom."""
    if series.identical:
        if not series.resolution:
            raise BudgetError(NO_RESOLUTION_MESSAGE)
        working = "s = 0, so only the resolution counts (GUM F.2.2.1)"
        return student_estimate(series, series.mean, 0.0, series.n - 1, working)
    u = series.sd / math.sqrt(series.n)
    working = f"u = s/√n = {series.sd:.5g}/√{series.n}"
    classical = student_estimate(series, series.mean, u, series.n - 1, working)
    classical = replace(classical, estimator=estimators.mean)
    if series.factor == "student":
        return classical
    return _widen_for_distribution(series, classical)


def _widen_for_distribution(series: Series, classical: Estimate) -> Estimate:
    """Raise the coverage factor if Student's is too small for the declared distribution."""
    u = classical.u
    p = series.probability
    if series.scatter and series.law.name != "normal":
        expanded = by_pivot(series, estimators.mean, series.scatter, "s").U
        if expanded > _MIN_WIDENING * classical.U:
            working = f"k is that of the {series.scatter.name} law"
            return classical.with_uncertainty(u, expanded, p, working)
    elif series.law.name == "symmetric" and symmetric_intervals.has_two_clusters(series):
        expanded = u * Student(series.n - 1).coverage_factor(1 - (1 - p) / _TWO_CLUSTER_DIVISOR)
        working = "k is raised, as the readings form two clusters"
        return classical.with_uncertainty(u, expanded, p, working)
    return classical


METHOD = Method(
    name="mean",
    formula="x̂ = mean, u = s/√n, with n − 1 degrees of freedom",
    source="JCGM 100:2008 (GUM), 4.2",
    unmet_requirement=unmet_requirement,
    estimate=estimate,
)
