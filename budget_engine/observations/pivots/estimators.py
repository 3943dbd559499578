"""Estimators with their scale statistics, written once for real and for simulated series."""

from dataclasses import dataclass
from typing import Protocol

from budget_engine.arrays import Numeric
from budget_engine.observations.laws import LAST_BOUNDED, proportions


class Sample(Protocol):
    """The statistics of one series, or arrays of those of many."""

    @property
    def mean(self) -> Numeric: ...
    @property
    def median(self) -> Numeric: ...
    @property
    def low(self) -> Numeric: ...
    @property
    def high(self) -> Numeric: ...
    @property
    def sd(self) -> Numeric: ...
    @property
    def n(self) -> int: ...

    def deviation(self, centre: Numeric) -> Numeric:
        """The mean absolute deviation from `centre`."""


class Estimator(Protocol):
    def __call__(self, sample: Sample) -> tuple[Numeric, Numeric]:
        """The estimate x̂ and the scale S."""

    def __hash__(self) -> int: ...


def mean(sample: Sample) -> tuple[Numeric, Numeric]:
    return sample.mean, sample.sd


def midrange(sample: Sample) -> tuple[Numeric, Numeric]:
    return (sample.low + sample.high) / 2, sample.high - sample.low


def median(sample: Sample) -> tuple[Numeric, Numeric]:
    return sample.median, sample.deviation(sample.median)


@dataclass(frozen=True)
class Blend:
    """Zakharov and Shtefan's blend of mean, midrange and median for an excess kurtosis E."""

    kurtosis: float

    @property
    def weights(self) -> tuple[float, float, float]:
        e = self.kurtosis
        if e <= -1.15:
            return 0, 1, 0
        if e <= -0.2:  # the paper prints −0.05E here, with which the weights do not sum to 1
            return 1.05 * e + 1.22, -1.05 * e - 0.22, 0
        if e <= 0.9:
            return 1, 0, 0
        return (1.41 - 0.47 * e, 0, 0.47 * e - 0.41) if e < 3 else (0, 0, 1)

    def __call__(self, sample: Sample) -> tuple[Numeric, Numeric]:
        _, of_midrange, of_median = self.weights
        middle, span = midrange(sample)
        centre = sample.mean
        centre = centre + of_midrange * (middle - centre) + of_median * (sample.median - centre)
        if self.kurtosis <= LAST_BOUNDED:
            return centre, span / (2 * proportions(self.kurtosis)[0])
        if self.kurtosis <= 0.5:
            shift = (centre - sample.mean) ** 2 * sample.n / (sample.n - 1)
            return centre, (sample.sd**2 + shift) ** 0.5
        return centre, sample.deviation(centre) / proportions(self.kurtosis)[1]

    def __str__(self) -> str:
        parts = zip(self.weights, ("mean", "midrange", "median"), strict=True)
        return " + ".join(f"{weight:.3g}·{name}" for weight, name in parts if weight)
