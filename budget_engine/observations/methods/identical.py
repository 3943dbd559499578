"""Evaluates readings that are all equal (Hawam and others 2025, equation 10).

It needs n ≥ 2 and a known resolution δ. The scatter is assumed to be normal, with ±3.3σ just
filling one step of the display.
"""

import math

from budget_engine.errors import BudgetError
from budget_engine.observations.estimate import Estimate, Method, student_estimate
from budget_engine.observations.series import Series

SIGMAS_IN_A_STEP = 6.6
NO_RESOLUTION_MESSAGE = (
    "the readings are all equal, which shows only that the scatter is below the display's "
    "step; add `resolution:` with that step"
)


def unmet_requirement(series: Series) -> str | None:
    """Require two or more readings that are all equal."""
    return None if series.identical else "at least 2 readings, all equal"


def estimate(series: Series) -> Estimate:
    """Return the reading, with u = δ/(6.6·√(n − 1)). The resolution is a separate component."""
    if not series.resolution:
        raise BudgetError(NO_RESOLUTION_MESSAGE)
    u = series.resolution / (SIGMAS_IN_A_STEP * math.sqrt(series.n - 1))
    working = f"u = {series.resolution:.5g}/(6.6·√{series.n - 1}); δ/√12 stands beside it, once"
    return student_estimate(series, series.mean, u, math.inf, working)


METHOD = Method(
    name="identical",
    formula="x̂ = the reading, u = δ/(6.6·√(n − 1)), taken as normal",
    source="Hawam, EL-Deeb, Khaled and ElWakil 2025, equation 10",
    unmet_requirement=unmet_requirement,
    estimate=estimate,
)
