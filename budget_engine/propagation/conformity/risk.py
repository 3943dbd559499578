"""Global false accept and false reject over a population of items (JCGM 106:2012, 9.5)."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot, solve
from budget_engine.distributions import NORMAL, Distribution
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import of_component

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_TAILS = np.array([0, *10.0 ** np.arange(-13, -1), 0.03, 0.1, 0.2, 0.35, 0.5])
_STEPS = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30, 100])  # in U, from a limit


class Risks:
    """`cdf` is that of the measurand less the measured value, whose interval has these `sides`.

    The error is taken to be the same for every item. A limit that is missing is infinite.
    """

    def __init__(
        self,
        population: sealed.Population,
        limits: tuple[float, float],
        sides: tuple[float, float],
        cdf: Callable[[float], float],
    ) -> None:
        self.limits, self.sides, self.size = np.array(limits), sides, max(sides)
        self.law: Distribution = NORMAL
        if population.spread:
            source = of_component("", population.spread, population.value)
            self.mean, self.sd, self.law = population.value, source.u, source.distribution
        else:
            self.mean, half = sum(limits) / 2, (limits[1] - limits[0]) / 2
            self.sd = half / NORMAL.factor(population.in_tolerance or 0)
        # In normal scores a normal error is a straight line, so its table is exact.
        self.errors = self.size / 2 * np.sinh(np.linspace(-8, 8, 641))
        self.scores = special.ndtri(np.clip([cdf(x) for x in self.errors], 1e-300, 1 - 1e-16))

    def _below(self, x: Floats) -> Floats:
        return np.asarray(special.ndtr(np.interp(x, self.errors, self.scores)))

    def _level(self, x: Floats) -> Floats:
        return np.asarray(self.law.cdf(np.clip((x - self.mean) / self.sd, -1e9, 1e9)))

    @property
    def in_tolerance(self) -> float:
        return float(np.ptp(self._level(self.limits))) if self.sd else 1.0

    def at(self, guard: float) -> tuple[float, float]:
        """False accept and false reject, with the guard band as a multiple of each side."""
        if not (self.size and self.sd):
            return 0.0, 0.0
        first, last = self.limits + guard * np.array([self.sides[0], -self.sides[1]])
        near = np.add.outer([first, last], self.size * np.concatenate([_STEPS, -_STEPS])).ravel()
        inner = self._level(self.limits)
        edges = np.unique([*_TAILS, *(1 - _TAILS), *inner, *self._level(near)])
        levels = (edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2).ravel()
        weights = (np.diff(edges)[:, None] * _WEIGHTS / 2).ravel()
        x = self.mean + self.sd * self.law.ppf(np.clip(levels, 1e-16, 1 - 1e-16))
        accepted = np.maximum(self._below(x - first) - self._below(x - last), 0)
        good = (inner[0] < levels) & (levels < inner[1])
        return dot(weights * ~good, accepted), dot(weights * good, 1 - accepted)

    def guard_for(self, false_accept: float) -> float:
        """None is needed where the risk is low enough already: the limits are never widened."""
        high = 1.0
        while self.at(high)[0] > false_accept and high < 1e6:
            high *= 2
        return solve(lambda guard: false_accept - self.at(guard)[0], 0, high)


def guard_by(rule: str, tur: float) -> float:
    """As a multiple of U, for `rss` or `dobbert`."""
    if rule == "rss":
        return tur - math.sqrt(tur**2 - 1) if tur > 1 else 1.0
    return max(1.04 - math.exp(0.38 * math.log(tur) - 0.54), 0) if tur else 1.04
