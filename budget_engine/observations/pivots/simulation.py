"""Simulated series of any length, at a cost that does not grow with the length.

The middle readings, the least and the greatest are drawn exactly. Given those, the others are
independent: a short series draws them one by one, and a long one draws only their sums, from the
law's partial moments. The points come from a fixed lattice, not from a random
generator, and they crowd toward the tails, with weights to match.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric
from budget_engine.observations.laws import Scatter

_BLOCK = 2**13
_DRAWN_ONE_BY_ONE = 34
# A rank-1 lattice for 2^15, 2^18 or 2^19 points, found by tools/lattice.py.
_LATTICE = (
    1, 378267, 453393, 353789, 258533, 127543, 188665, 24137, 36781, 316297, 25787, 152189,
    175721, 65829, 336125, 267239, 136459, 327445, 180309, 273, 371417, 440157, 88223, 210479,
    425463, 173787, 424031, 114869, 84091, 284929, 438751, 457813, 156021, 338853, 512309,
)  # fmt: skip


@lru_cache(maxsize=128)
def _first_block(dimension: int, size: int) -> Floats:
    points: Floats = (np.arange(_BLOCK) * _LATTICE[dimension] % size + 0.5) / size
    return points


class Simulated:
    """One block of series. It has the statistics of `estimators.Sample`, and a `weight` each."""

    def __init__(self, law: Scatter, n: int, block: int, size: int) -> None:
        self.law, self.n, self._block, self._size, self._dimension = law, n, block, size, 0
        self.weight = np.ones(_BLOCK)
        self._side = side = (n - 1) // 2  # readings on each side of the middle one or two
        lower = upper = self._middle_logit(side + 1, n - side)
        if n % 2 == 0:
            upper = -self._outermost(-lower, side + 1, inward=True)
        least = self._outermost(lower, side) if side else lower
        greatest = -self._outermost(-upper, side) if side else upper
        self._spans = ((least, lower), (upper, greatest))
        self.low, self.high = law.at(least), law.at(greatest)
        middle = [law.at(lower), law.at(upper)][: 2 - n % 2]
        self.median = sum(middle) / len(middle)
        self._known = middle + ([self.low, self.high] if side else [])
        self._sums: list[tuple[Floats, Floats]] = []  # Σx and Σx² of the others, on each side
        for span in self._spans if side > 1 else ():
            if n <= _DRAWN_ONE_BY_ONE:
                self._draw_each(*span)
            else:
                self._sums.append(self._draw_sums(*span))
        self.mean = (sum(self._known) + sum(total for total, _ in self._sums)) / n

    def uniform(self) -> Floats:
        start = (self._block * _BLOCK * _LATTICE[self._dimension] / self._size) % 1
        shift = self._dimension * 104729 % self._size / self._size  # no point sits in a corner
        points = _first_block(self._dimension, self._size) + (start + shift)
        points -= np.floor(points)
        self._dimension += 1
        return points

    def _crowded(self) -> Floats:
        """Uniform once weighted, with more points near 0 and 1."""
        w = self.uniform()
        self.weight *= 6 * w * (1 - w)
        return np.clip(w * w * (3 - 2 * w), 1e-15, 1 - 1e-15)

    def _middle_logit(self, a: int, b: int) -> Floats:
        """logit of a beta(a, b) variate, by weighting a wider logistic one."""
        v = self.uniform()
        width = 0.7 * math.sqrt(special.polygamma(1, a) + special.polygamma(1, b))
        logit: Floats = math.log(a / b) + width * np.log(v / (1 - v))
        log_density = a * logit - (a + b) * np.log1p(np.exp(logit)) - special.betaln(a, b)
        self.weight *= np.exp(log_density) * width / (v * (1 - v))
        return logit

    def _outermost(self, edge: Floats, count: int, inward: bool = False) -> Floats:
        """logit of the least (or, inward, the greatest) of `count` readings below `edge`."""
        power = np.log(self._crowded()) / count
        level = (np.exp(power) if inward else -np.expm1(power)) / (1 + np.exp(-edge))
        return np.asarray(np.log(level / (1 - level)))

    def _draw_each(self, start: Floats, end: Floats) -> None:
        cells = self.law.cells
        first, last = ((len(cells) - 1) / (1 + np.exp(-logit)) for logit in (start, end))
        width = last - first
        for _ in range(self._side - 1):
            self._known.append(cells.take((first + width * self.uniform()).astype(np.intp)))

    def _draw_sums(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        count, mass = self._side - 1, 1 / (1 + np.exp(-end)) - 1 / (1 + np.exp(-start))
        m1, m2, m3, m4 = (
            (self.law.partial(power, end) - self.law.partial(power, start)) / np.maximum(mass, 1e-9)
            for power in (1, 2, 3, 4)
        )
        variance = np.maximum(m2 - m1 * m1, 1e-12)
        lean = (m3 - m1 * m2) / variance - 2 * m1  # the third central moment over the second
        fourth = m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))
        # Cornish and Fisher's expansion gives the sum its skewness.
        z, bend = special.ndtri(self.uniform()), lean / 6
        excess = np.sqrt(np.maximum(count * variance - 2 * bend**2, 0)) * z + bend * (z * z - 1)
        total = count * m1 + excess
        # The squares about this side's own mean are log-normal, and rise with the sum.
        within = (count - 1) * variance
        log_variance = np.log1p(np.clip((fourth / variance**2 - 1) / count + 2 / count**2, 0, 9))
        tied = np.clip(lean / np.sqrt(count * variance), -0.9, 0.9)
        free = np.sqrt(np.maximum(log_variance - tied**2, 0))
        exponent = tied * z + free * special.ndtri(self.uniform()) - (tied**2 + free**2) / 2
        return total, within * np.exp(exponent) + total * total / count

    @cached_property
    def sd(self) -> Floats:
        squares = sum((x - self.mean) ** 2 for x in self._known)
        for total, total_squares in self._sums:
            squares += total_squares - self.mean * (2 * total - (self._side - 1) * self.mean)
        return np.asarray(np.sqrt(np.maximum(squares, 1e-30) / (self.n - 1)))

    def deviation(self, centre: Numeric) -> Floats:
        total = sum(np.abs(x - centre) for x in self._known)
        if self._sums:
            total += self._sums[1][0] - self._sums[0][0]
            if centre is not self.median:
                total += 2 * self._crossed(centre)
        return np.asarray(np.maximum(total, 1e-30) / self.n)

    def _crossed(self, centre: Floats) -> Floats:
        """The expected Σ|x − centre| of the summed readings between the middle and `centre`."""
        logit, total = self.law.logit_of(centre), np.zeros(_BLOCK)
        for (start, end), inner in zip(self._spans, (1, 0), strict=True):
            middle, reach = (start, end)[inner], np.clip(logit, start, end)
            mass = special.expit(reach) - special.expit(middle)
            moment = self.law.partial(1, reach) - self.law.partial(1, middle)
            whole = np.maximum(special.expit(end) - special.expit(start), 1e-9)
            total += (centre * mass - moment) / whole
        return total * (self._side - 1)


def simulate(
    law: Scatter, n: int, size: int, statistics: Callable[[Simulated], Sequence[Floats]]
) -> list[Floats]:
    """The weights, which sum to 1, and then each statistic over `size` series."""
    blocks = []
    for block in range(size // _BLOCK):
        series = Simulated(law, n, block, size)
        blocks.append([series.weight, *statistics(series)])
    weight, *columns = (np.concatenate(column) for column in zip(*blocks, strict=True))
    return [weight / weight.sum(), *columns]


def ordered(values: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The values in ascending order, and the probability above each."""
    order = np.argsort(values)
    weight = weight[order]
    return values[order], np.cumsum(weight[::-1])[::-1] - weight / 2
