"""The distribution of a sum of independent terms, by numerical convolution."""

import math
from collections.abc import Sequence

import numpy as np

from budget_engine.arrays import Floats, dot, solve
from budget_engine.distributions import NORMAL, Distribution

_HALF = 2047  # cells on each side of zero
Scaled = tuple[float, Distribution]


class Convolution:
    """The widest term keeps its exact distribution; the others are convolved on a grid.

    The grid ends at eight times the interval at `probability`. What lies beyond counts as outside
    every interval, which even for Cauchy terms errs by under 0.1 % in U.
    """

    def __init__(self, terms: Sequence[Scaled], probability: float) -> None:
        normal = math.hypot(*(u for u, law in terms if law == NORMAL))
        parts = [(u, law) for u, law in terms if u and law != NORMAL]
        parts += [(normal, NORMAL)] if normal or not parts else []
        parts.sort(key=lambda part: part[0] * part[1].factor(probability))
        widths = [u * law.factor(max(probability, 0.95)) for u, law in parts]
        self.most = sum(widths) + math.hypot(*widths)
        (self.u, self.law), rest = parts[-1], parts[:-1]
        self.points, self.masses = np.zeros(1), np.ones(1)
        if rest:
            reach = min(8 * math.hypot(*widths), sum(u * law.factor(1 - 1e-9) for u, law in rest))
            self.points, self.masses = _on_grid(rest, reach / _HALF)
        self.lost = 1 - float(self.masses.sum())
        self.symmetric = all(law.symmetric for _, law in parts)

    def cdf(self, x: float) -> float:
        if not self.u:
            return float(x >= 0)
        return self.lost / 2 + dot(self.masses, self.law.cdf((x - self.points) / self.u))

    def half_width(self, probability: float) -> float:
        if len(self.points) == 1:
            return self.u * self.law.factor(probability)
        if not self.symmetric:
            return solve(lambda x: self.cdf(x) - self.cdf(-x) - probability, 0, 2 * self.most)
        return solve(lambda x: (1 - probability) / 2 - self.cdf(-x), 0, self.most)

    def quantile(self, level: float) -> float:
        """Within three times the interval that the grid was made for."""
        return solve(lambda x: self.cdf(x) - level, -3 * self.most, 3 * self.most)


def _on_grid(parts: list[Scaled], step: float) -> tuple[Floats, Floats]:
    edges, size = (np.arange(-_HALF, 1) - 0.5) * step, 4 * (_HALF + 1)
    # A term only a few cells wide would lose its variance on the grid, so it joins as normal.
    small = [u for u, law in parts if u < 2 * step and law.tail > 4]
    parts = [(u, law) for u, law in parts if not (u < 2 * step and law.tail > 4)]
    masses = None
    for u, law in parts + ([(math.hypot(*small), NORMAL)] if small else []):
        below = law.cdf(edges / u)
        own = np.concatenate([np.diff(below), [1 - 2 * below[-1]], np.diff(below)[::-1]])
        if not law.symmetric:
            own = np.diff(law.cdf(np.concatenate([edges, -edges[::-1]]) / u))
        if masses is not None:
            own = np.fft.irfft(np.fft.rfft(masses, size) * np.fft.rfft(own, size))
            own = np.maximum(own[_HALF : 3 * _HALF + 1], 0)
        masses = own
    assert masses is not None
    keep = masses > 1e-18
    return np.linspace(-_HALF * step, _HALF * step, len(masses))[keep], masses[keep]
