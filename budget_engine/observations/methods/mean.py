"""The arithmetic mean (GUM 4.2). Exact for normal readings, and near it for most others."""

import math
from dataclasses import replace

from budget_engine.distributions import Student
from budget_engine.errors import BudgetError
from budget_engine.observations.estimate import Estimate, Method, by_pivot, student
from budget_engine.observations.methods.identical import NO_RESOLUTION
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.series import Series


def lacks(series: Series) -> str | None:
    if series.form == "extremes":
        return "the readings, or their mean and sd"
    return "at least 2 readings" if series.n < 2 else None


def estimate(series: Series) -> Estimate:
    if series.identical:
        if not series.resolution:
            raise BudgetError(NO_RESOLUTION)
        working = "s = 0, so only the resolution counts (GUM F.2.2.1)"
        return student(series, series.mean, 0.0, series.n - 1, working)
    u, p = series.sd / math.sqrt(series.n), series.probability
    working = f"u = s/√n = {series.sd:.5g}/√{series.n}"
    result = replace(
        student(series, series.mean, u, series.n - 1, working), estimator=estimators.mean
    )
    if series.factor == "student":
        return result
    if series.scatter and series.law.name != "normal":
        expanded = by_pivot(series, estimators.mean, series.scatter, "s").U
        if expanded > 1.005 * result.U:
            return result.widened(u, expanded, p, f"k is that of the {series.scatter.name} law")
    elif series.law.name == "symmetric" and symmetric_intervals.two_clusters(series):
        # For readings at two levels, Student's 95 % interval covers as little as 91 %.
        expanded = u * Student(series.n - 1).factor(1 - (1 - p) / 2.5)
        return result.widened(u, expanded, p, "k is raised, as the readings form two clusters")
    return result


METHOD = Method(
    "mean",
    "x̂ = mean, u = s/√n, with n − 1 degrees of freedom",
    "JCGM 100:2008 (GUM), 4.2",
    lacks,
    estimate,
)
