"""Distributions that lie unevenly about the estimate."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from budget_engine import draws
from budget_engine.arrays import Floats, Numeric, solve
from budget_engine.distributions.symmetric import Distribution, Generator


class Skewed(Distribution):
    symmetric = False

    def factor(self, probability: float) -> float:
        """Of the interval ± k·u that holds the probability."""
        most = float(np.abs(self.ppf(np.array([1 - probability, 1 + probability]) / 2)).max())
        return solve(lambda k: float(self.cdf(k) - self.cdf(-k)) - probability, 0, most)


@dataclass(frozen=True)
class LogNormal(Skewed):
    """`spread` is the standard deviation over the mean."""

    spread: float
    name = "lognormal"

    @property
    def _sigma(self) -> float:
        return math.sqrt(math.log1p(self.spread**2))

    def cdf(self, x: Numeric) -> Numeric:
        with np.errstate(divide="ignore"):
            logarithm = np.log1p(np.maximum(x * self.spread, -1))
        return special.ndtr(logarithm / self._sigma + self._sigma / 2)

    def ppf(self, q: Numeric) -> Numeric:
        return np.expm1(self._sigma * (special.ndtri(q) - self._sigma / 2)) / self.spread

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        draws.normals(rng, out)
        out *= math.sqrt(2) * self._sigma
        out -= self._sigma**2 / 2
        np.expm1(out, out=out)
        return 1 / self.spread, 0.0


@dataclass(frozen=True)
class Gamma(Skewed):
    """Of unit scale, less `estimate` and over `u`."""

    shape: float
    estimate: float
    u: float
    name: str = "gamma"

    def cdf(self, x: Numeric) -> Numeric:
        return special.gammainc(self.shape, np.maximum(self.estimate + self.u * x, 0))

    def ppf(self, q: Numeric) -> Numeric:
        return (special.gammaincinv(self.shape, q) - self.estimate) / self.u

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        rng.standard_gamma(self.shape, out=out)
        return 1 / self.u, -self.estimate / self.u


@dataclass(frozen=True)
class Sampled(Skewed):
    """Straight between its `quantiles`, which lie at these `levels` of probability."""

    levels: tuple[float, ...]
    quantiles: tuple[float, ...]
    name = "samples"

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        return np.array(self.levels), np.array(self.quantiles)

    def cdf(self, x: Numeric) -> Numeric:
        return np.interp(x, self._table[1], self._table[0], left=0, right=1)

    def ppf(self, q: Numeric) -> Numeric:
        return np.interp(q, *self._table)


@dataclass(frozen=True)
class Moved(Skewed):
    """`way`·base + `offset`: limits that are not even about the estimate, or a negative slope."""

    base: Distribution
    offset: float = 0
    way: int = 1

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.base.name

    def cdf(self, x: Numeric) -> Numeric:
        below = self.base.cdf(self.way * (x - self.offset))
        return below if self.way > 0 else 1 - below

    def ppf(self, q: Numeric) -> Numeric:
        return self.offset + self.way * self.base.ppf(q if self.way > 0 else 1 - q)

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        scale, shift = self.base.draw(rng, out)
        return self.way * scale, self.way * shift + self.offset


def times(law: Distribution, slope: float) -> Distribution:
    """The law of a term with this sensitivity."""
    return law if law.symmetric or slope >= 0 else Moved(law, way=-1)
