"""Zakharov and Shtefan's method, as they published it.

They fitted its factor K for n = 3 to 21, and for an excess kurtosis E from −1.5 to 3.
"""

from dataclasses import replace

from budget_engine.distributions import Tabulated, equivalent_dof
from budget_engine.observations import laws
from budget_engine.observations.estimate import Estimate, Method, require_individual_readings
from budget_engine.observations.methods import weighted
from budget_engine.observations.pivots import calibration
from budget_engine.observations.series import Series

_MAX_FITTED_LENGTH = 21


def _fitted_factor(kurtosis: float, n: int) -> float:
    """Return the paper's K(E, n), which converts the scale S to a standard uncertainty."""
    if kurtosis <= laws.MAX_BOUNDED_KURTOSIS:
        return float(1.83 * n**-0.66 * kurtosis + 4.72 * n**-0.78)
    return float(1.23 * n**-0.58)


def estimate(series: Series) -> Estimate:
    """Return the value and U of the `weighted` method, but with the paper's u = K·S.

    The pivot (x̂ − μ)/(K·S) is that of `weighted` on another scale, which is why U is the same.
    For more than 21 readings, return the result of `weighted` with a warning.
    """
    calibrated = weighted.estimate(series)
    if series.n > _MAX_FITTED_LENGTH:
        return replace(calibrated, substitute_method="weighted").with_warning(
            "outside-range",
            f"the kurtosis method's K was fitted for n = 3 to {_MAX_FITTED_LENGTH} and is too "
            "small beyond, so `weighted` was used: the same estimator with a calibrated factor",
        )
    blend = weighted.blend_for(series)
    factor = _fitted_factor(blend.kurtosis, series.n)
    if series.planned:
        pivot = calibration.approximate_pivot(blend, series.scatter_or_normal, series.n)
        scale = series.sd * pivot.mean_scale
    else:
        scale = blend(series).scale
    u = factor * scale
    k = calibrated.U / u
    assert isinstance(calibrated.distribution, Tabulated)
    return replace(
        calibrated,
        u=u,
        k=k,
        dof=equivalent_dof(k, series.probability),
        distribution=calibrated.distribution.scaled(calibrated.u / u),
        working=(calibrated.working[0], f"u = K·S = {factor:.5g} × {scale:.5g}; k is simulated"),
    )


METHOD = Method(
    name="kurtosis",
    formula="x̂ = k₁·mean + k₂·midrange + k₃·median, u = K(E, n)·S, k from the pivot (x̂ − μ)/u",
    source="Zakharov and Shtefan, equations 4 to 16",
    unmet_requirement=require_individual_readings(3),
    estimate=estimate,
)
