"""Statistics that describe the shape of a series, and how they vary from series to series."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric, dot
from budget_engine.observations.laws import Scatter
from budget_engine.observations.pivots.calibration import ROUGH_COUNT
from budget_engine.observations.pivots.estimators import Sample
from budget_engine.observations.pivots.simulation import simulate, sort_weighted

_LOGITS = np.linspace(-10, 10, 201)  # of the probabilities at which quantiles are stored


class ShapeStatistics(NamedTuple):
    """Ratios that depend only on the shape of a series, and not on its level or its scale."""

    range_ratio: Numeric  # range/sd; its expectation is Zakharov and Botsiura's α
    flatness: Numeric  # (mean absolute deviation from the median)/sd
    asymmetry: Numeric  # (midrange − mean)/sd
    blunder_ratio: Numeric  # the largest |reading − median|, divided by the mean of them all


@dataclass(frozen=True)
class SamplingDistribution:
    """The distribution of one statistic over many series."""

    mean: float
    quantiles: Floats  # one for each of _LOGITS

    def value_exceeded_with(self, probability: float) -> float:
        """Return the value that the statistic exceeds with this probability."""
        return float(np.interp(-special.logit(probability), _LOGITS, self.quantiles))


@dataclass(frozen=True)
class ShapeDistributions:
    """The sampling distribution of each field of `ShapeStatistics`, in the same order."""

    range_ratio: SamplingDistribution
    flatness: SamplingDistribution
    asymmetry: SamplingDistribution
    blunder_ratio: SamplingDistribution


def shape_statistics(sample: Sample) -> ShapeStatistics:
    """Return the shape statistics of one series, or of many as arrays."""
    mean_deviation = sample.mean_absolute_deviation(sample.median)
    largest_deviation = np.maximum(sample.high - sample.median, sample.median - sample.low)
    return ShapeStatistics(
        range_ratio=(sample.high - sample.low) / sample.sd,
        flatness=mean_deviation / sample.sd,
        asymmetry=((sample.high + sample.low) / 2 - sample.mean) / sample.sd,
        blunder_ratio=largest_deviation / mean_deviation,
    )


@lru_cache(maxsize=1024)
def shape_distributions(scatter: Scatter, n: int) -> ShapeDistributions:
    """Simulate the shape statistics of n readings that are distributed as `scatter`."""
    weight, *statistics = simulate(scatter, n, ROUGH_COUNT, shape_statistics)
    distributions = [_sampling_distribution(values, weight) for values in statistics]
    return ShapeDistributions(*distributions)


def _sampling_distribution(values: Floats, weight: Floats) -> SamplingDistribution:
    """Summarise the weighted values of one statistic by their mean and their quantiles."""
    ascending, probability_above = sort_weighted(values, weight)
    # Both probabilities are negated, because `np.interp` needs an increasing axis.
    quantiles = np.interp(-special.expit(-_LOGITS), -probability_above, ascending)
    return SamplingDistribution(dot(weight, values), quantiles)
