"""The mean, with a standard deviation that is known from earlier work (GUM 4.2.4).

It is valid even for a single reading.
"""

import math

from scipy import special

from budget_engine.observations.estimate import Estimate, Method, student_estimate
from budget_engine.observations.series import Series

_SIGNIFICANCE = 0.01  # of the test that the readings scatter more than the pooled sd allows
_NEARLY_INFINITE_DOF = 1e9  # stands for infinity in the F distribution


def unmet_requirement(series: Series) -> str | None:
    """Require a pooled sd and a mean."""
    if series.pooled_sd is None:
        return "`pooled`"
    if series.form == "extremes":
        return "the readings, or their mean"
    return None


def estimate(series: Series) -> Estimate:
    """Return the mean, with u = pooled sd/√n. Warn if the readings contradict the pooled sd."""
    assert series.pooled_sd
    n = series.n
    pooled_sd = series.pooled_sd
    u = pooled_sd / math.sqrt(n)
    working = f"u = pooled sd/√n = {pooled_sd:.5g}/√{n}"
    result = student_estimate(series, series.mean, u, series.pooled_dof, working)

    # Rounding adds step²/12 to the variance of the readings, so the F test leaves that out.
    f_ratio = max(series.sd**2 - series.step**2 / 12, 0) / pooled_sd**2
    pooled_dof = min(series.pooled_dof, _NEARLY_INFINITE_DOF)
    if not series.planned and special.fdtrc(n - 1, pooled_dof, f_ratio) < _SIGNIFICANCE:
        return result.with_warning(
            "pooled-contradicted",
            f"the readings scatter more (s = {series.sd:.3g}) than the pooled sd of "
            f"{pooled_sd:.3g} allows (F test, 1 %), so u may be too small; check them, or leave "
            "out `pooled`",
        )
    return result


METHOD = Method(
    name="pooled",
    formula="x̂ = mean, u = pooled sd/√n, with the pooled sd's degrees of freedom",
    source="JCGM 100:2008 (GUM), 4.2.4",
    unmet_requirement=unmet_requirement,
    estimate=estimate,
)
