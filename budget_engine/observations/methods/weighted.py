"""Zakharov and Shtefan's blend of mean, midrange and median, calibrated by its pivot.

It is valid for any n ≥ 2, and for an excess kurtosis E from −1.5 to 3.
"""

import math
from dataclasses import replace

from budget_engine.observations import laws
from budget_engine.observations.estimate import (
    Estimate,
    Method,
    by_pivot,
    require_individual_readings,
)
from budget_engine.observations.pivots.estimators import Blend
from budget_engine.observations.series import Series

_MIN_READINGS_FOR_KURTOSIS = 5
_CELLS_PER_UNIT = 20  # of kurtosis
_LOWEST_CELL = -29  # from E = −1.5 to −1.45


def blend_for(series: Series) -> Blend:
    """Return the blend for the declared kurtosis, or else for the kurtosis of the readings.

    If neither is available, return the blend for a normal distribution.
    """
    if series.scatter:
        return Blend(laws.clamp_kurtosis(series.scatter.kurtosis))
    if series.varied and series.n >= _MIN_READINGS_FOR_KURTOSIS:
        return Blend(laws.clamp_kurtosis(series.standardised_moment(4) - 3))
    return Blend(0)


def _round_kurtosis(kurtosis: float) -> float:
    """Return the middle of the cell, 0.05 wide, that contains this kurtosis.

    All series in one cell share a simulation. The blend's formulas change only at the edges of
    cells. Like those formulas, a cell includes its upper edge.
    """
    cell = max(math.ceil(kurtosis * _CELLS_PER_UNIT - 1e-9), _LOWEST_CELL)
    return (cell - 0.5) / _CELLS_PER_UNIT


def estimate(series: Series) -> Estimate:
    """Return the calibrated blend. Warn if its kurtosis was not declared."""
    blend = blend_for(series)
    if series.scatter:
        result = by_pivot(series, blend, series.scatter, "S")
    else:
        kurtosis = _round_kurtosis(blend.kurtosis)
        scatter = laws.from_kurtosis(kurtosis)
        result = by_pivot(series, blend, scatter, "S", approximation=Blend(kurtosis))
        result = result.with_warning(
            "under-coverage",
            f"the kurtosis (E = {blend.kurtosis:.2f}) comes from the readings themselves, but the "
            "method takes it as known; a 95 % interval then covers as little as 85 % on normal "
            "readings, and less on skewed ones. Declare `law`, or use the `calibrated` rules",
        )
    working = (f"E = {blend.kurtosis:.3g}, so x̂ = {blend}", *result.working)
    return replace(result, working=working, by_order=blend.weights.mean < 1)


METHOD = Method(
    name="weighted",
    formula=(
        "x̂ = k₁·mean + k₂·midrange + k₃·median; u and U are multiples of S, "
        "from the pivot (x̂ − μ)/S"
    ),
    source="Budget Engine's pivot calibration; the weights of Zakharov and Shtefan, table I",
    unmet_requirement=require_individual_readings(2),
    estimate=estimate,
)
