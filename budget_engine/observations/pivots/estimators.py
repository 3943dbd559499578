"""The estimators and their scale statistics. The same code serves real and simulated series."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from budget_engine.arrays import Numeric
from budget_engine.observations import laws


class Sample(Protocol):
    """The statistics of one series as floats, or those of many series as arrays."""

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

    def mean_absolute_deviation(self, centre: Numeric) -> Numeric:
        """Return the mean of |reading − centre|."""


class ValueAndScale(NamedTuple):
    """The estimate x̂, and the statistic S that measures the scatter of the readings."""

    value: Numeric
    scale: Numeric


class Estimator(Protocol):
    """A function of a sample. It must be hashable, because its calibration is cached."""

    def __call__(self, sample: Sample) -> ValueAndScale: ...

    def __hash__(self) -> int: ...


def mean(sample: Sample) -> ValueAndScale:
    """Return the arithmetic mean, with the standard deviation as its scale."""
    return ValueAndScale(sample.mean, sample.sd)


def midrange(sample: Sample) -> ValueAndScale:
    """Return the midpoint of the extremes, with the range as its scale."""
    return ValueAndScale((sample.low + sample.high) / 2, sample.high - sample.low)


def median(sample: Sample) -> ValueAndScale:
    """Return the median, with the mean absolute deviation from it as its scale."""
    return ValueAndScale(sample.median, sample.mean_absolute_deviation(sample.median))


class Weights(NamedTuple):
    """The weights k₁, k₂ and k₃ of a blend. They sum to 1."""

    mean: float
    midrange: float
    median: float


@dataclass(frozen=True)
class Blend:
    """Zakharov and Shtefan's weighted sum of mean, midrange and median, for a kurtosis E."""

    kurtosis: float

    @property
    def weights(self) -> Weights:
        """The weights from table I of their paper."""
        e = self.kurtosis
        if e <= -1.15:
            return Weights(mean=0, midrange=1, median=0)
        if e <= -0.2:
            # The paper prints −0.05E for the midrange, but then the weights do not sum to 1.
            return Weights(mean=1.05 * e + 1.22, midrange=-1.05 * e - 0.22, median=0)
        if e <= 0.9:
            return Weights(mean=1, midrange=0, median=0)
        if e < 3:
            return Weights(mean=1.41 - 0.47 * e, midrange=0, median=0.47 * e - 0.41)
        return Weights(mean=0, midrange=0, median=1)

    def __call__(self, sample: Sample) -> ValueAndScale:
        """Return the weighted sum, and a scale that estimates the sd of one reading.

        The scale comes from the range for a bounded distribution, from the squared deviations up to
        E = 0.5, and from the absolute deviations above that.
        """
        weights = self.weights
        midpoint, sample_range = midrange(sample)
        value = (
            sample.mean
            + weights.midrange * (midpoint - sample.mean)
            + weights.median * (sample.median - sample.mean)
        )
        if self.kurtosis <= laws.MAX_BOUNDED_KURTOSIS:
            scale = sample_range / (2 * laws.beta_half_width(self.kurtosis))
        elif self.kurtosis <= 0.5:
            # This is the standard deviation about `value`, instead of about the mean.
            extra_variance = (value - sample.mean) ** 2 * sample.n / (sample.n - 1)
            scale = (sample.sd**2 + extra_variance) ** 0.5
        else:
            deviation_per_sd = laws.exponential_power_mean_deviation(self.kurtosis)
            scale = sample.mean_absolute_deviation(value) / deviation_per_sd
        return ValueAndScale(value, scale)

    def __str__(self) -> str:
        """Return the sum as text, such as "0.8·mean + 0.2·midrange"."""
        terms = self.weights._asdict()
        return " + ".join(f"{weight:.3g}·{name}" for name, weight in terms.items() if weight)
