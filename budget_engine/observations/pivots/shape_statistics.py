"""How the shape statistics of n readings are distributed under a law."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric, dot
from budget_engine.observations.laws import Scatter
from budget_engine.observations.pivots.calibration import ROUGH
from budget_engine.observations.pivots.estimators import Sample
from budget_engine.observations.pivots.simulation import ordered, simulate

_LOGITS = np.linspace(-10, 10, 201)


@dataclass(frozen=True)
class Statistic:
    mean: float
    quantiles: Floats

    def exceeded(self, probability: float) -> float:
        """The value that is exceeded with this probability."""
        return float(np.interp(-special.logit(probability), _LOGITS, self.quantiles))


@dataclass(frozen=True)
class Shape:
    span: Statistic  # range/sd, whose mean is Zakharov and Botsiura's α
    flatness: Statistic  # mean absolute deviation from the median/sd
    lopsidedness: Statistic  # (midrange − mean)/sd
    farthest: Statistic  # the median criterion for blunders


def statistics(sample: Sample) -> tuple[Numeric, Numeric, Numeric, Numeric]:
    """In the order of `Shape`."""
    deviation = sample.deviation(sample.median)
    farthest = np.maximum(sample.high - sample.median, sample.median - sample.low)
    return (
        (sample.high - sample.low) / sample.sd,
        deviation / sample.sd,
        ((sample.high + sample.low) / 2 - sample.mean) / sample.sd,
        farthest / deviation,
    )


@lru_cache(maxsize=1024)
def shape(law: Scatter, n: int) -> Shape:
    weight, *columns = simulate(law, n, ROUGH, statistics)

    def summary(column: Floats) -> Statistic:
        values, above = ordered(column, weight)
        return Statistic(dot(weight, column), np.interp(-special.expit(-_LOGITS), -above, values))

    return Shape(*map(summary, columns))
