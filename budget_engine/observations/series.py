"""A series of readings, with what was declared about it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from budget_engine.arrays import Floats, dot
from budget_engine.distributions import Student
from budget_engine.errors import BudgetError
from budget_engine.model import sealed
from budget_engine.observations import laws, rounding_step

Form = Literal["list", "summary", "extremes", "groups"]
Group = tuple[int, float, float]  # n, mean, sd


@dataclass(frozen=True, eq=False)
class Series:
    """A statistic that the form does not give is NaN, so every comparison with it is false."""

    form: Form
    n: int
    mean: float = math.nan
    sd: float = math.nan
    low: float = math.nan
    high: float = math.nan
    values: Floats | None = None
    groups: tuple[Group, ...] = ()
    law: sealed.Law = sealed.Law()  # noqa: RUF009 (it is frozen)
    policy: sealed.Policy = sealed.Policy()  # noqa: RUF009
    resolution: float | None = None
    pooled_sd: float | None = None
    pooled_dof: float = math.inf
    simultaneous: bool = False
    probability: float = 0.95
    planned: bool = False  # not yet taken: `sd` is the expected scatter
    factor: Literal["student", "law"] = "student"  # set by the rule that applies
    f_test: bool = True  # whether groups are tested for an effect; set by the pack

    def with_values(self, values: Floats) -> "Series":
        n, mean, sd = summarise(values)
        low, high = float(values.min()), float(values.max())
        return replace(self, n=n, mean=mean, sd=sd, low=low, high=high, values=values)

    @cached_property
    def ascending(self) -> Floats:
        assert self.values is not None
        return np.sort(self.values)

    @cached_property
    def residuals(self) -> Floats:
        """In units of sd, in the order taken."""
        assert self.values is not None
        return (self.values - self.mean) / self.sd

    @cached_property
    def median(self) -> float:
        return float(self.ascending[(self.n - 1) // 2] + self.ascending[self.n // 2]) / 2

    def deviation(self, centre: float) -> float:
        return float(np.abs(self.ascending - centre).sum()) / self.n

    @property
    def identical(self) -> bool:
        return self.sd == 0

    @property
    def varied(self) -> bool:
        """Whether there are individual readings, not all equal, whose shape can be examined."""
        return self.form == "list" and self.values is not None and self.sd > 0

    def moment(self, order: int) -> float:
        """m_order/m₂^(order/2)."""
        if not self.varied:
            return math.nan
        total = float((self.residuals**order).sum())
        return float(total / self.n * (self.n / (self.n - 1)) ** (order / 2))

    @cached_property
    def scatter(self) -> laws.Scatter | None:
        return laws.declared(self.law)

    @property
    def scatter_or_normal(self) -> laws.Scatter:
        return self.scatter or laws.named("normal")

    @cached_property
    def step(self) -> float:
        """The step that the readings were rounded to, as far as they show it; else zero."""
        if self.varied:
            return rounding_step.of_readings(self.ascending)
        if self.form == "extremes" and not self.planned:
            return rounding_step.decimal_place(
                np.array([self.low, self.high]), self.high - self.low
            )
        return 0.0

    @property
    def uncounted_step(self) -> float:
        """The part of the step that no `resolution` already puts into the budget."""
        resolution = self.resolution or 0
        if resolution and (self.form == "extremes" or self.step < 1.01 * resolution):
            return 0.0
        return math.sqrt(self.step**2 - resolution**2)

    @cached_property
    def student_width(self) -> float:
        """The half-width of mean ± t·s/√n."""
        return Student(self.n - 1).factor(self.probability) * self.sd / math.sqrt(self.n)


def summarise(values: Floats) -> Group:
    """In two passes about the first reading, so that equal readings have an sd of exactly 0."""
    n, offsets = len(values), values - values[0]
    shift = float(offsets.sum()) / n
    offsets -= shift
    sd = math.sqrt(dot(offsets, offsets) / (n - 1)) if n > 1 else math.nan
    return n, float(values[0]) + shift, sd


def from_groups(groups: tuple[Group, ...]) -> Series:
    n, first = sum(size for size, _, _ in groups), groups[0][1]
    mean = first + math.fsum(size * (m - first) for size, m, _ in groups) / n
    squares = math.fsum((size - 1) * sd**2 + size * (m - mean) ** 2 for size, m, sd in groups)
    return Series("groups", n, mean, math.sqrt(squares / (n - 1)), groups=groups)


def _from_readings(readings: sealed.Readings) -> Series:
    if readings.values is not None:
        return Series("list", 0).with_values(np.array(readings.values))
    if readings.groups is not None:
        parts = [_from_readings(group) for group in readings.groups]
        return from_groups(tuple((p.n, p.mean, p.sd if p.n > 1 else 0.0) for p in parts))
    assert readings.n is not None
    if readings.mean is not None and readings.sd is not None:
        return Series("summary", readings.n, readings.mean, readings.sd)
    assert readings.min is not None and readings.max is not None
    if readings.min == readings.max:  # then every reading is known
        return Series("summary", readings.n, readings.min, 0.0, readings.min, readings.max)
    return Series("extremes", readings.n, low=readings.min, high=readings.max)


def of_input(item: sealed.Input, probability: float, simultaneous: bool = False) -> Series:
    assert item.readings
    series = _from_readings(item.readings)
    level = (series.low + series.high) / 2 if series.form == "extremes" else series.mean
    if item.pooled and not item.pooled.sd.at(level):
        raise BudgetError(
            "the pooled sd is a share of the readings' mean, which is zero; add an absolute part, "
            "as in '0.1 % of value + 0.01', or write it as an amount"
        )
    return replace(
        series,
        law=item.law,
        policy=item.policy,
        resolution=item.resolution.at(level) if item.resolution else None,
        pooled_sd=item.pooled.sd.at(level) if item.pooled else None,
        pooled_dof=(item.pooled and item.pooled.dof) or math.inf,
        simultaneous=simultaneous,
        probability=probability,
    )
