"""A series of readings, together with what the budget declares about it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from budget_engine.arrays import Floats, dot
from budget_engine.distributions import Student
from budget_engine.errors import BudgetError
from budget_engine.model import sealed
from budget_engine.observations import laws, rounding_step

# How the readings were given: one by one, as mean and sd, as minimum and maximum, or in groups.
Form = Literal["list", "summary", "extremes", "groups"]


class Group(NamedTuple):
    """The number, mean and experimental standard deviation of some readings."""

    n: int
    mean: float
    sd: float


@dataclass(frozen=True, eq=False)
class Series:
    """The repeated readings of one input.

    A statistic that the form does not provide is NaN, so that `<`, `>` and `==` are all false for
    it. For example, a series of the form "extremes" has no mean.
    """

    form: Form
    n: int
    mean: float = math.nan
    sd: float = math.nan
    low: float = math.nan  # the smallest reading
    high: float = math.nan  # the largest reading
    values: Floats | None = None  # in the order in which they were taken
    groups: tuple[Group, ...] = ()
    law: sealed.Law = sealed.Law()  # noqa: RUF009 (it is frozen)
    policy: sealed.Policy = sealed.Policy()  # noqa: RUF009
    resolution: float | None = None
    pooled_sd: float | None = None
    pooled_dof: float = math.inf
    simultaneous: bool = False  # whether it was read together with another input
    probability: float = 0.95  # the coverage probability
    planned: bool = False  # if true, no readings exist yet, and `sd` is the expected scatter
    # Where the mean's coverage factor comes from. The rule that applies sets this.
    factor: Literal["student", "law"] = "student"
    f_test: bool = True  # whether to test for a between-group effect; the pack sets this

    def with_values(self, values: Floats) -> "Series":
        """Return a series that has these readings and the same declarations."""
        n, mean, sd = summarise(values)
        low = float(values.min())
        high = float(values.max())
        return replace(self, n=n, mean=mean, sd=sd, low=low, high=high, values=values)

    @cached_property
    def ascending(self) -> Floats:
        """The readings, sorted."""
        assert self.values is not None
        return np.sort(self.values)

    @cached_property
    def residuals(self) -> Floats:
        """(reading − mean)/sd for each reading, in the order in which they were taken."""
        assert self.values is not None
        return (self.values - self.mean) / self.sd

    @cached_property
    def median(self) -> float:
        return float(self.ascending[(self.n - 1) // 2] + self.ascending[self.n // 2]) / 2

    @property
    def level(self) -> float:
        """The mean of the readings, or the midrange if only the extremes are known."""
        if self.form == "extremes":
            return (self.low + self.high) / 2
        return self.mean

    def mean_absolute_deviation(self, centre: float) -> float:
        """Return the mean of |reading − centre|."""
        return float(np.abs(self.ascending - centre).sum()) / self.n

    @property
    def identical(self) -> bool:
        """Whether there are two or more readings, and all are equal."""
        return self.sd == 0

    @property
    def varied(self) -> bool:
        """Whether there are individual readings, not all equal, whose shape can be examined."""
        return self.form == "list" and self.values is not None and self.sd > 0

    def standardised_moment(self, order: int) -> float:
        """Return the central moment of this order, divided by m₂^(order/2).

        Order 3 gives the skewness, and order 4 gives the excess kurtosis plus 3. The result is NaN
        unless there are individual readings that differ.
        """
        if not self.varied:
            return math.nan
        total = float((self.residuals**order).sum())
        # The residuals are in units of sd, whose divisor is n − 1. The divisor of m₂ is n.
        return float(total / self.n * (self.n / (self.n - 1)) ** (order / 2))

    def skewness_variance_times_n(self) -> float:
        """Estimate n times the variance of the skewness, assuming only symmetry (Gupta's test)."""
        return self.standardised_moment(6) - 6 * self.standardised_moment(4) + 9

    @cached_property
    def scatter(self) -> laws.Scatter | None:
        """The declared distribution of the readings, or None if the budget fixes none."""
        return laws.from_declaration(self.law)

    @property
    def scatter_or_normal(self) -> laws.Scatter:
        """The declared distribution of the readings, or else the normal distribution."""
        return self.scatter or laws.from_name("normal")

    @cached_property
    def step(self) -> float:
        """The step that the readings were rounded to, or 0 if they show none."""
        if self.varied:
            return rounding_step.of_readings(self.ascending)
        if self.form == "extremes" and not self.planned:
            extremes = np.array([self.low, self.high])
            return rounding_step.decimal_place(extremes, self.high - self.low)
        return 0.0

    @property
    def uncounted_step(self) -> float:
        """The part of the rounding step that a declared `resolution` does not account for.

        The resolution is subtracted in quadrature. It accounts for the whole step if the step is
        less than 1 % larger, or if only the extremes are known.
        """
        resolution = self.resolution or 0
        if resolution and (self.form == "extremes" or self.step < 1.01 * resolution):
            return 0.0
        return math.sqrt(self.step**2 - resolution**2)

    @cached_property
    def student_half_width(self) -> float:
        """The half-width of the classical interval, mean ± t·s/√n."""
        return Student(self.n - 1).coverage_factor(self.probability) * self.sd / math.sqrt(self.n)


def summarise(values: Floats) -> Group:
    """Return the number, mean and sd of the values. The sd of a single value is NaN.

    The first value is subtracted before the two passes, so that equal values have an sd of
    exactly 0.
    """
    n = len(values)
    offsets = values - values[0]
    mean_offset = float(offsets.sum()) / n
    offsets -= mean_offset
    sd = math.sqrt(dot(offsets, offsets) / (n - 1)) if n > 1 else math.nan
    return Group(n, float(values[0]) + mean_offset, sd)


def from_groups(summaries: list[Group]) -> Series:
    """Combine groups into one series, whose mean and sd are those of all the readings.

    A group of one reading is stored with an sd of 0.
    """
    groups = tuple(group if group.n > 1 else group._replace(sd=0.0) for group in summaries)
    n = sum(group.n for group in groups)
    first_mean = groups[0].mean
    mean = first_mean + math.fsum(group.n * (group.mean - first_mean) for group in groups) / n
    sum_of_squares = math.fsum(
        (group.n - 1) * group.sd**2 + group.n * (group.mean - mean) ** 2 for group in groups
    )
    return Series("groups", n, mean, math.sqrt(sum_of_squares / (n - 1)), groups=groups)


def _from_readings(readings: sealed.Readings) -> Series:
    """Return the series for readings in any form, without any declarations."""
    if readings.values is not None:
        return Series("list", 0).with_values(np.array(readings.values))
    if readings.groups is not None:
        parts = [_from_readings(group) for group in readings.groups]
        return from_groups([Group(part.n, part.mean, part.sd) for part in parts])
    assert readings.n is not None
    if readings.mean is not None and readings.sd is not None:
        return Series("summary", readings.n, readings.mean, readings.sd)
    assert readings.min is not None and readings.max is not None
    if readings.min == readings.max:  # then every reading is known
        return Series(
            "summary", readings.n, mean=readings.min, sd=0.0, low=readings.min, high=readings.max
        )
    return Series("extremes", readings.n, low=readings.min, high=readings.max)


def of_input(item: sealed.Input, probability: float, simultaneous: bool = False) -> Series:
    """Return the series of an input that has readings, with the input's declarations.

    A resolution or pooled sd that depends on the value is evaluated at the readings' level.
    """
    assert item.readings
    series = _from_readings(item.readings)
    pooled_sd = None
    pooled_dof = math.inf
    if item.pooled:
        pooled_sd = item.pooled.sd.at(series.level)
        pooled_dof = item.pooled.dof or math.inf
        if not pooled_sd:
            raise BudgetError(
                "the pooled sd is a share of the readings' mean, which is zero; add an absolute "
                "part, as in '0.1 % of value + 0.01', or write it as an amount"
            )
    return replace(
        series,
        law=item.law,
        policy=item.policy,
        resolution=item.resolution.at(series.level) if item.resolution else None,
        pooled_sd=pooled_sd,
        pooled_dof=pooled_dof,
        simultaneous=simultaneous,
        probability=probability,
    )
