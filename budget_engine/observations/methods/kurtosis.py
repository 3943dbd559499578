"""Zakharov and Shtefan's method as published. K was fitted for n = 3 to 21 and E = −1.5 to 3."""

from dataclasses import replace

from budget_engine.distributions import Tabulated, equivalent_dof
from budget_engine.observations import laws
from budget_engine.observations.estimate import Estimate, Method, every_reading
from budget_engine.observations.methods import weighted
from budget_engine.observations.pivots import calibration
from budget_engine.observations.series import Series

_LONGEST = 21


def estimate(series: Series) -> Estimate:
    exact, n = weighted.estimate(series), series.n
    if n > _LONGEST:
        return replace(exact, instead="weighted").noting(
            "outside-range",
            f"the kurtosis method's K was fitted for n = 3 to {_LONGEST} and is too small beyond, "
            "so `weighted` was used: the same estimator with a calibrated factor",
        )
    blend = weighted.blend_for(series)
    e = blend.kurtosis
    fit = 1.83 * n**-0.66 * e + 4.72 * n**-0.78 if e <= laws.LAST_BOUNDED else 1.23 * n**-0.58
    if series.planned:
        scale = series.sd * calibration.expected(blend, series.scatter_or_normal, n).scale
    else:
        scale = blend(series)[1]
    # The pivot (x̂ − μ)/(K·S) is the weighted method's on another scale, so U is the same.
    u = fit * scale
    assert isinstance(exact.distribution, Tabulated)
    return replace(
        exact,
        u=u,
        k=exact.U / u,
        dof=equivalent_dof(exact.U / u, series.probability),
        distribution=exact.distribution.scaled(exact.u / u),
        working=(exact.working[0], f"u = K·S = {fit:.5g} × {scale:.5g}; k is simulated"),
    )


METHOD = Method(
    "kurtosis",
    "x̂ = k₁·mean + k₂·midrange + k₃·median, u = K(E, n)·S, k from the pivot (x̂ − μ)/u",
    "Zakharov and Shtefan, equations 4 to 16",
    every_reading(3),
    estimate,
)
