"""Zakharov and Shtefan's blend, calibrated by its pivot. For any n ≥ 2 and E from −1.5 to 3."""

import math
from dataclasses import replace

from budget_engine.observations import laws
from budget_engine.observations.estimate import Estimate, Method, by_pivot, every_reading
from budget_engine.observations.pivots.estimators import Blend
from budget_engine.observations.series import Series


def blend_for(series: Series) -> Blend:
    """With the declared kurtosis, or else the sample's."""
    if series.scatter:
        return Blend(laws.clamped(series.scatter.kurtosis))
    return Blend(laws.clamped(series.moment(4) - 3) if series.varied and series.n >= 5 else 0)


def estimate(series: Series) -> Estimate:
    blend = blend_for(series)
    if series.scatter:
        result = by_pivot(series, blend, series.scatter, "S")
    else:
        # Cells of 0.05 end where the blend's formulas do, and let series share a simulation.
        cell = (max(math.ceil(blend.kurtosis * 20 - 1e-9), -29) - 0.5) / 20
        result = by_pivot(series, blend, laws.with_kurtosis(cell), "S", like=Blend(cell)).noting(
            "under-coverage",
            f"the kurtosis (E = {blend.kurtosis:.2f}) comes from the readings themselves, but the "
            "method takes it as known; a 95 % interval then covers as little as 85 % on normal "
            "readings, and less on skewed ones. Declare `law`, or use the `calibrated` rules",
        )
    working = (f"E = {blend.kurtosis:.3g}, so x̂ = {blend}", *result.working)
    return replace(result, working=working, by_order=blend.weights[0] < 1)


METHOD = Method(
    "weighted",
    "x̂ = k₁·mean + k₂·midrange + k₃·median; u and U are multiples of S, from the pivot (x̂ − μ)/S",
    "Budget Engine's pivot calibration; the weights of Zakharov and Shtefan, table I",
    every_reading(2),
    estimate,
)
