"""Distributions that are not symmetric about the estimate."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from budget_engine import draws
from budget_engine.arrays import Floats, Numeric, solve
from budget_engine.distributions.symmetric import Distribution, Generator, Scaling


class Skewed(Distribution):
    """The base class of distributions that are not symmetric about zero."""

    symmetric = False

    def coverage_factor(self, probability: float) -> float:
        """Return the k for which the interval from −k·u to +k·u has this coverage probability."""

        def excess_coverage(k: float) -> float:
            return float(self.cdf(k) - self.cdf(-k)) - probability

        equal_tail_ends = self.ppf(np.array([1 - probability, 1 + probability]) / 2)
        largest_k = float(np.abs(equal_tail_ends).max())
        return solve(excess_coverage, 0, largest_k)


@dataclass(frozen=True)
class LogNormal(Skewed):
    """A log-normal distribution whose mean is the estimate."""

    relative_sd: float  # the standard deviation divided by the mean
    name = "lognormal"

    @property
    def _sigma(self) -> float:
        """The standard deviation of the quantity's logarithm."""
        return math.sqrt(math.log1p(self.relative_sd**2))

    def cdf(self, x: Numeric) -> Numeric:
        with np.errstate(divide="ignore"):
            logarithm = np.log1p(np.maximum(x * self.relative_sd, -1))
        return special.ndtr(logarithm / self._sigma + self._sigma / 2)

    def ppf(self, q: Numeric) -> Numeric:
        logarithm = self._sigma * (special.ndtri(q) - self._sigma / 2)
        return np.expm1(logarithm) / self.relative_sd

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        draws.fill_with_normals(rng, out)
        out *= math.sqrt(2) * self._sigma
        out -= self._sigma**2 / 2
        np.expm1(out, out=out)
        return Scaling(1 / self.relative_sd, 0.0)


@dataclass(frozen=True)
class Gamma(Skewed):
    """The distribution of (G − estimate)/u, where G is a gamma variable of scale 1."""

    shape: float
    estimate: float
    u: float
    name: str = "gamma"

    def cdf(self, x: Numeric) -> Numeric:
        return special.gammainc(self.shape, np.maximum(self.estimate + self.u * x, 0))

    def ppf(self, q: Numeric) -> Numeric:
        return (special.gammaincinv(self.shape, q) - self.estimate) / self.u

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        rng.standard_gamma(self.shape, out=out)
        return Scaling(1 / self.u, -self.estimate / self.u)


@dataclass(frozen=True)
class Sampled(Skewed):
    """A distribution that is given by some of its quantiles, and is linear between them."""

    levels: tuple[float, ...]  # the cumulative probability at each quantile
    quantiles: tuple[float, ...]
    name = "samples"

    @cached_property
    def _level_array(self) -> Floats:
        return np.array(self.levels)

    @cached_property
    def _quantile_array(self) -> Floats:
        return np.array(self.quantiles)

    def cdf(self, x: Numeric) -> Numeric:
        return np.interp(x, self._quantile_array, self._level_array, left=0, right=1)

    def ppf(self, q: Numeric) -> Numeric:
        return np.interp(q, self._level_array, self._quantile_array)


@dataclass(frozen=True)
class Moved(Skewed):
    """The distribution of sign·X + offset, where X has the distribution `base`.

    An offset describes limits that are not symmetric about the estimate. A sign of −1 describes a
    term with a negative sensitivity coefficient.
    """

    base: Distribution
    offset: float = 0
    sign: int = 1

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.base.name

    def cdf(self, x: Numeric) -> Numeric:
        base_cdf = self.base.cdf(self.sign * (x - self.offset))
        return base_cdf if self.sign > 0 else 1 - base_cdf

    def ppf(self, q: Numeric) -> Numeric:
        base_level = q if self.sign > 0 else 1 - q
        return self.offset + self.sign * self.base.ppf(base_level)

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        scale, shift = self.base.draw(rng, out)
        return Scaling(self.sign * scale, self.sign * shift + self.offset)


def times(distribution: Distribution, sensitivity: float) -> Distribution:
    """Return the distribution of a term that has this sensitivity coefficient.

    Distributions are in units of u, so only the sign matters: a negative one mirrors the shape.
    """
    if distribution.symmetric or sensitivity >= 0:
        return distribution
    return Moved(distribution, sign=-1)
