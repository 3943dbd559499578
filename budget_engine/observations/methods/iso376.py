"""Evaluates the repeatability of a force transducer from two deflections.

The sources are ISO 376 and Hawam and others 2025.
"""

import math

from budget_engine.distributions import RECTANGULAR
from budget_engine.observations.estimate import Estimate, Method
from budget_engine.observations.methods import identical
from budget_engine.observations.series import Series


def unmet_requirement(series: Series) -> str | None:
    """Require exactly two readings, which have already been taken."""
    if series.n == 2 and series.form in ("list", "extremes") and not series.planned:
        return None
    return "exactly two deflections"


def estimate(series: Series) -> Estimate:
    """Take the difference of the deflections as the half-width of a rectangular distribution."""
    if series.identical:
        return identical.estimate(series)
    difference = series.high - series.low
    result = Estimate(
        value=series.low + difference / 2,
        u=difference / math.sqrt(3),
        k=RECTANGULAR.coverage_factor(series.probability),
        dof=math.inf,
        distribution=RECTANGULAR,
        working=(f"u = |X₂ − X₁|/√3 = {difference:.5g}/√3",),
    )
    return result.with_warning(
        "under-coverage",
        "ISO 376 takes the difference of two deflections as an exact bound; on normal readings "
        "its 95 % interval alone covers about 69 %, which matters where repeatability dominates",
    )


METHOD = Method(
    name="iso376",
    formula="x̂ = mean, u = |X₂ − X₁|/√3, or δ/6.6 where the deflections are equal",
    source="ISO 376:2011; Hawam, EL-Deeb, Khaled and ElWakil 2025, equations 12 and 14",
    unmet_requirement=unmet_requirement,
    estimate=estimate,
)
