"""Simulates series of any length, at a cost that does not grow with the length.

The middle readings, the smallest and the largest are drawn from their exact distributions. Once
those are fixed, the remaining "inner" readings on each side of the middle are independent. A short
series draws them one by one. A long series draws only their sums, from the partial moments of the
distribution.

The points come from a fixed lattice instead of a random generator. They are denser in the tails,
and each series has a weight that makes up for that. A reading is located by the logit of its
cumulative probability, as in `laws.py`.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric
from budget_engine.observations.laws import Scatter

_BLOCK_SIZE = 2**13  # the number of series that are simulated at once
# Each reading that is drawn uses one of the lattice's 35 dimensions. One is left for the caller.
_MAX_LENGTH_DRAWN_IN_FULL = 34
# The generating vector of a rank-1 lattice for 2^15, 2^18 or 2^19 points, from tools/lattice.py.
_LATTICE = (
    1, 378267, 453393, 353789, 258533, 127543, 188665, 24137, 36781, 316297, 25787, 152189,
    175721, 65829, 336125, 267239, 136459, 327445, 180309, 273, 371417, 440157, 88223, 210479,
    425463, 173787, 424031, 114869, 84091, 284929, 438751, 457813, 156021, 338853, 512309,
)  # fmt: skip
_SHIFT_PER_DIMENSION = 104729  # shifts the lattice, so that no point lies in a corner


class _Side(NamedTuple):
    """The logits between which the inner readings on one side of the middle lie."""

    start: Floats
    end: Floats


class _Sums(NamedTuple):
    """Σx and Σx² of the inner readings on one side of the middle."""

    total: Floats
    squares: Floats


@lru_cache(maxsize=128)
def _first_block_points(dimension: int, series_count: int) -> Floats:
    """Return one coordinate of the lattice's first block. Later blocks are shifted copies."""
    cells = np.arange(_BLOCK_SIZE) * _LATTICE[dimension] % series_count
    points: Floats = (cells + 0.5) / series_count
    return points


class SimulatedBlock:
    """One block of simulated series, out of `series_count` series in all.

    It is an `estimators.Sample`: each statistic is an array with one element for each series.
    `weight` gives the relative weight of each series.
    """

    def __init__(self, scatter: Scatter, n: int, block_number: int, series_count: int) -> None:
        self.scatter = scatter
        self.n = n
        self.weight = np.ones(_BLOCK_SIZE)
        self._block_number = block_number
        self._series_count = series_count
        self._dimension = 0  # the next unused dimension of the lattice
        per_side = (n - 1) // 2  # the readings on each side of the one or two middle readings
        self._inner_count = per_side - 1  # those on one side, without the extreme reading

        # Negating a logit mirrors the distribution, which turns "below" into "above".
        lower_middle = self._draw_beta_logit(per_side + 1, n - per_side)
        upper_middle = lower_middle
        if n % 2 == 0:
            upper_middle = -self._draw_largest_below(-lower_middle, per_side + 1)
        smallest = lower_middle
        largest = upper_middle
        if per_side:
            smallest = self._draw_smallest_below(lower_middle, per_side)
            largest = -self._draw_smallest_below(-upper_middle, per_side)
        self._lower_side = _Side(smallest, lower_middle)
        self._upper_side = _Side(upper_middle, largest)
        self.low = scatter.quantile_at(smallest)
        self.high = scatter.quantile_at(largest)

        middle_readings = [scatter.quantile_at(lower_middle)]
        if n % 2 == 0:
            middle_readings.append(scatter.quantile_at(upper_middle))
        self.median = sum(middle_readings) / len(middle_readings)

        self._readings = list(middle_readings)  # all that are drawn individually
        self._sums: list[_Sums] = []  # for a long series: the lower side, then the upper side
        if per_side:
            self._readings += [self.low, self.high]
        if self._inner_count > 0:
            for side in (self._lower_side, self._upper_side):
                if n <= _MAX_LENGTH_DRAWN_IN_FULL:
                    self._readings += self._draw_inner_readings(side)
                else:
                    self._sums.append(self._draw_inner_sums(side))
        self.mean = (sum(self._readings) + sum(sums.total for sums in self._sums)) / n

    def next_uniform(self) -> Floats:
        """Return a uniform value from 0 to 1 for each series, from the lattice's next dimension."""
        dimension = self._dimension
        count = self._series_count
        block_start = (self._block_number * _BLOCK_SIZE * _LATTICE[dimension] / count) % 1
        shift = dimension * _SHIFT_PER_DIMENSION % count / count
        points = _first_block_points(dimension, count) + (block_start + shift)
        points -= np.floor(points)
        self._dimension += 1
        return points

    def _next_uniform_dense_at_ends(self) -> Floats:
        """Return values that are denser near 0 and 1, with weights that keep them uniform."""
        v = self.next_uniform()
        self.weight *= 6 * v * (1 - v)  # the derivative of the transformation below
        return np.clip(v * v * (3 - 2 * v), 1e-15, 1 - 1e-15)

    def _draw_beta_logit(self, a: int, b: int) -> Floats:
        """Draw the logit of a beta(a, b) variable, which locates the a-th of a + b − 1 readings.

        The values come from a wider logistic distribution. The weights are multiplied by the ratio
        of the two densities.
        """
        v = self.next_uniform()
        width = 0.7 * math.sqrt(special.polygamma(1, a) + special.polygamma(1, b))
        logit: Floats = math.log(a / b) + width * np.log(v / (1 - v))
        log_density = a * logit - (a + b) * np.log1p(np.exp(logit)) - special.betaln(a, b)
        self.weight *= np.exp(log_density) * width / (v * (1 - v))
        return logit

    def _draw_largest_below(self, limit: Floats, count: int) -> Floats:
        """Draw the logit of the largest of `count` readings that lie below the logit `limit`."""
        log_root = np.log(self._next_uniform_dense_at_ends()) / count
        return _logit_of_fraction(np.exp(log_root), limit)

    def _draw_smallest_below(self, limit: Floats, count: int) -> Floats:
        """Draw the logit of the smallest of `count` readings that lie below the logit `limit`."""
        log_root = np.log(self._next_uniform_dense_at_ends()) / count
        return _logit_of_fraction(-np.expm1(log_root), limit)

    def _draw_inner_readings(self, side: _Side) -> list[Floats]:
        """Draw each inner reading of one side, by choosing one of the equally likely cells."""
        cells = self.scatter.cell_quantiles
        first_cell = (len(cells) - 1) / (1 + np.exp(-side.start))
        last_cell = (len(cells) - 1) / (1 + np.exp(-side.end))
        width = last_cell - first_cell
        readings = []
        for _ in range(self._inner_count):
            index = (first_cell + width * self.next_uniform()).astype(np.intp)
            readings.append(cells.take(index))
        return readings

    def _draw_inner_sums(self, side: _Side) -> _Sums:
        """Draw Σx and Σx² of the inner readings of one side, without drawing the readings."""
        count = self._inner_count
        m1, m2, m3, m4 = self._raw_moments(side)
        variance = np.maximum(m2 - m1 * m1, 1e-12)
        third_over_variance = (m3 - m1 * m2) / variance - 2 * m1  # of the central moments
        fourth_central = m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))

        # The sum is nearly normal. The Cornish-Fisher expansion adds its skewness.
        z = special.ndtri(self.next_uniform())
        skew_coefficient = third_over_variance / 6
        normal_sd = np.sqrt(np.maximum(count * variance - 2 * skew_coefficient**2, 0))
        deviation = normal_sd * z + skew_coefficient * (z * z - 1)
        total = count * m1 + deviation

        # The sum of squares about this side's own mean is log-normal. One part of its logarithm
        # follows the sum, and the other part is independent of it.
        expected_squares = (count - 1) * variance
        relative_variance = (fourth_central / variance**2 - 1) / count + 2 / count**2
        log_variance = np.log1p(np.clip(relative_variance, 0, 9))
        dependent_sd = np.clip(third_over_variance / np.sqrt(count * variance), -0.9, 0.9)
        independent_sd = np.sqrt(np.maximum(log_variance - dependent_sd**2, 0))
        exponent = (
            dependent_sd * z
            + independent_sd * special.ndtri(self.next_uniform())
            - (dependent_sd**2 + independent_sd**2) / 2
        )
        return _Sums(total, expected_squares * np.exp(exponent) + total * total / count)

    def _raw_moments(self, side: _Side) -> list[Floats]:
        """Return E[x], E[x²], E[x³] and E[x⁴] of one inner reading on this side."""
        probability = 1 / (1 + np.exp(-side.end)) - 1 / (1 + np.exp(-side.start))
        probability = np.maximum(probability, 1e-9)
        moments = []
        for power in (1, 2, 3, 4):
            up_to_end = self.scatter.partial_moment(power, side.end)
            up_to_start = self.scatter.partial_moment(power, side.start)
            moments.append((up_to_end - up_to_start) / probability)
        return moments

    @cached_property
    def sd(self) -> Floats:
        """The experimental standard deviation of each series."""
        squares = sum((x - self.mean) ** 2 for x in self._readings)
        for sums in self._sums:
            # Σ(x − mean)² = Σx² − mean·(2Σx − count·mean)
            squares += sums.squares - self.mean * (2 * sums.total - self._inner_count * self.mean)
        return np.asarray(np.sqrt(np.maximum(squares, 1e-30) / (self.n - 1)))

    def mean_absolute_deviation(self, centre: Numeric) -> Floats:
        """Return the mean of |reading − centre| for each series."""
        total = sum(np.abs(x - centre) for x in self._readings)
        if self._sums:
            # This difference is exact if `centre` lies between the two sides, as the median does.
            lower_sums, upper_sums = self._sums
            total += upper_sums.total - lower_sums.total
            if centre is not self.median:
                # Readings between the middle and `centre` were counted with the wrong sign.
                total += 2 * self._deviations_between_middle_and(centre)
        return np.asarray(np.maximum(total, 1e-30) / self.n)

    def _deviations_between_middle_and(self, centre: Floats) -> Floats:
        """Return the expected Σ|x − centre| of inner readings between the middle and `centre`."""
        scatter = self.scatter
        centre_logit = scatter.logit_of(centre)
        total = np.zeros(_BLOCK_SIZE)
        for side, middle in (
            (self._lower_side, self._lower_side.end),
            (self._upper_side, self._upper_side.start),
        ):
            limit = np.clip(centre_logit, side.start, side.end)
            probability = special.expit(limit) - special.expit(middle)
            moment = scatter.partial_moment(1, limit) - scatter.partial_moment(1, middle)
            side_probability = np.maximum(special.expit(side.end) - special.expit(side.start), 1e-9)
            total += (centre * probability - moment) / side_probability
        return total * self._inner_count


def _logit_of_fraction(fraction: Floats, logit: Floats) -> Floats:
    """Multiply the probability that has this logit by `fraction`, and return the new logit."""
    probability = fraction / (1 + np.exp(-logit))
    return np.asarray(np.log(probability / (1 - probability)))


def simulate(
    scatter: Scatter,
    n: int,
    series_count: int,
    statistics: Callable[[SimulatedBlock], Sequence[Floats]],
) -> list[Floats]:
    """Simulate `series_count` series of n readings, and compute some statistics of each.

    The first array returned has the weights of the series, which sum to 1. One array for each
    statistic follows.
    """
    rows = []
    for block_number in range(series_count // _BLOCK_SIZE):
        block = SimulatedBlock(scatter, n, block_number, series_count)
        rows.append([block.weight, *statistics(block)])
    weight, *columns = [np.concatenate(column) for column in zip(*rows, strict=True)]
    return [weight / weight.sum(), *columns]


def sort_weighted(values: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Return the values in ascending order, and the probability above each value.

    Half of a value's own weight counts as lying above it.
    """
    order = np.argsort(values)
    weight = weight[order]
    weight_at_or_above = np.cumsum(weight[::-1])[::-1]
    return values[order], weight_at_or_above - weight / 2
