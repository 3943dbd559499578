"""The interface of a distribution, and the distributions that are symmetric about zero.

Clause numbers refer to JCGM 101:2008, whose clause 6.4 describes these distributions.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine import draws
from budget_engine.arrays import Floats, Numeric, interpolate

Generator = np.random.Generator


class Scaling(NamedTuple):
    """The last step of a draw, which the caller applies: scale·x + shift."""

    scale: float
    shift: float


class Distribution(ABC):
    """The distribution of (quantity − estimate)/u, where u is the standard uncertainty."""

    name: str
    symmetric = True  # about zero

    @property
    def tail(self) -> float:
        """The tail index: moments of this order and above do not exist."""
        return math.inf

    @abstractmethod
    def cdf(self, x: Numeric) -> Numeric:
        """Return the probability of a value below x."""

    @abstractmethod
    def ppf(self, q: Numeric) -> Numeric:
        """Return the quantile at the cumulative probability q. This is the inverse of `cdf`."""

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        """Fill `out` with random values, such that scale·out + shift has this distribution.

        The caller combines the scale and shift with its own, which saves two passes over the array.
        """
        out[:] = self.ppf(rng.random(out=out))
        return Scaling(1.0, 0.0)

    def coverage_factor(self, probability: float) -> float:
        """Return the coverage factor of this distribution alone."""
        return float(self.ppf((1 + probability) / 2))


@dataclass(frozen=True)
class Student(Distribution):
    """Student's t distribution, which is the normal distribution when `dof` is infinite.

    With finite `dof`, its standard deviation is larger than u (6.4.9).
    """

    dof: float = math.inf
    name = "normal"

    @property
    def tail(self) -> float:
        return self.dof

    def cdf(self, x: Numeric) -> Numeric:
        return special.ndtr(x) if math.isinf(self.dof) else special.stdtr(self.dof, x)

    def ppf(self, q: Numeric) -> Numeric:
        return special.ndtri(q) if math.isinf(self.dof) else special.stdtrit(self.dof, q)

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        """Draw by Bailey's polar method, in a form that rejects no draws.

        With U and V uniform, t = √(ν(U^(−2/ν) − 1))·cos(πV). Here −ln U is an exponential draw.
        """
        if math.isinf(self.dof):
            draws.fill_with_normals(rng, out)
            return Scaling(math.sqrt(2), 0.0)
        rng.standard_exponential(out=out)
        out *= 2 / self.dof
        np.expm1(out, out=out)
        np.sqrt(out, out=out)
        out *= draws.cosines(rng, len(out))
        return Scaling(math.sqrt(self.dof), 0.0)


@dataclass(frozen=True)
class Trapezoid(Distribution):
    """A trapezoidal distribution, including the rectangular (β = 1) and triangular (β = 0) ones.

    In its methods, z is |x| divided by the half-width.
    """

    beta: float  # the width of the top divided by the width of the base

    @property
    def name(self) -> str:  # type: ignore[override]
        return {1.0: "rectangular", 0.0: "triangular"}.get(self.beta, "trapezoidal")

    @property
    def half_width(self) -> float:
        return math.sqrt(6 / (1 + self.beta**2))

    def cdf(self, x: Numeric) -> Numeric:
        beta = self.beta
        z = np.minimum(np.abs(x) / self.half_width, 1)
        tail_on_top = 0.5 - z / (1 + beta)
        tail_on_side = (1 - z) ** 2 / (2 * (1 - beta**2)) if beta < 1 else 0
        tail_probability = np.where(z <= beta, tail_on_top, tail_on_side)
        return np.where(x < 0, tail_probability, 1 - tail_probability)

    def ppf(self, q: Numeric) -> Numeric:
        beta = self.beta
        tail_probability = np.minimum(q, 1 - q)
        z_on_top = (0.5 - tail_probability) * (1 + beta)
        z_on_side = 1 - np.sqrt(2 * tail_probability * (1 - beta**2))
        z = np.where(z_on_top <= beta, z_on_top, z_on_side)
        return np.copysign(z, q - 0.5) * self.half_width

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        """Draw the sum of two rectangular variables, or a single one if β is 1."""
        step = self.half_width / draws.INTEGER_SPAN
        shift = step  # makes up for the integers' expectation of −½
        out[:] = draws.integers(rng, len(out))
        if self.beta < 1:
            out *= (1 + self.beta) / (1 - self.beta)
            out += draws.integers(rng, len(out))
        if self.beta == 1:
            return Scaling(2 * step, shift)
        return Scaling((1 - self.beta) * step, shift)


@dataclass(frozen=True)
class Arcsine(Distribution):
    """The U-shaped distribution of a sinusoid at a random phase."""

    name = "arcsine"
    half_width = math.sqrt(2)

    def cdf(self, x: Numeric) -> Numeric:
        return 0.5 + np.arcsin(np.clip(x / self.half_width, -1, 1)) / np.pi

    def ppf(self, q: Numeric) -> Numeric:
        return -self.half_width * np.cos(np.pi * q)

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        out[:] = draws.cosines(rng, len(out))
        return Scaling(self.half_width, 0.0)


@dataclass(frozen=True)
class Curvilinear(Distribution):
    """A rectangular distribution whose half-width is not known exactly (6.4.3)."""

    inexactness: float  # the half-width is known to ± this fraction of itself
    name = "curvilinear"

    @property
    def half_width(self) -> float:
        return 1 / math.sqrt(1 / 3 + self.inexactness**2 / 9)

    def cdf(self, x: Numeric) -> Numeric:
        d = self.inexactness
        z = np.minimum(np.abs(x) / self.half_width, 1 + d)
        # Average the tail beyond z over the rectangles that reach z, from the narrowest to 1 + d.
        narrowest = np.maximum(z, 1 - d)
        tail_probability = (1 + d - narrowest + special.xlogy(z, narrowest / (1 + d))) / (4 * d)
        return np.where(x < 0, tail_probability, 1 - tail_probability)

    def ppf(self, q: Numeric) -> Numeric:
        x = np.linspace(-1, 1, 8193) * self.half_width * (1 + self.inexactness)
        return np.interp(q, self.cdf(x), x)

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        """Draw a half-width, and multiply it by a rectangular variable."""
        out[:] = draws.integers(rng, len(out))
        out += draws.INTEGER_SPAN / 2 / self.inexactness
        out *= draws.integers(rng, len(out))
        step = self.half_width / draws.INTEGER_SPAN
        return Scaling(4 * self.inexactness * step / draws.INTEGER_SPAN, step)


@dataclass(frozen=True)
class Inexact(Distribution):
    """A bounded distribution whose width is not known exactly (6.4.3, 9.5.2)."""

    base: Distribution
    inexactness: float  # the width is known to ± this fraction of itself

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.base.name

    def cdf(self, x: Numeric) -> Numeric:
        """Average the base distribution over 32 equally likely widths."""
        widths = 1 + self.inexactness * np.linspace(-31 / 32, 31 / 32, 32)
        return sum(self.base.cdf(x / width) for width in widths) / len(widths)

    def ppf(self, q: Numeric) -> Numeric:
        levels, quantiles = self._levels_and_quantiles
        return np.interp(q, levels, quantiles)

    @cached_property
    def _levels_and_quantiles(self) -> tuple[Floats, Floats]:
        base_half_width = self.base.coverage_factor(1)
        x = np.linspace(-1, 1, 2049) * base_half_width * (1 + self.inexactness)
        return self.cdf(x), x

    def draw(self, rng: Generator, out: Floats) -> Scaling:
        scale, shift = self.base.draw(rng, out)
        out += shift / scale
        out *= rng.uniform(1 - self.inexactness, 1 + self.inexactness, len(out))
        return Scaling(scale, 0.0)


@lru_cache(maxsize=256)
def with_reliability(distribution: Distribution, dof: float) -> Distribution:
    """Return a bounded distribution with its width made as inexact as `dof` implies.

    ν degrees of freedom mean that u is known to a fraction 1/√(2ν) of itself (GUM G.4.2).
    Student's t already allows for that, so it is returned unchanged. So is a distribution that is
    tabulated, skewed or already inexact.
    """
    if math.isinf(dof) or not distribution.symmetric:
        return distribution
    if isinstance(distribution, Student | Tabulated | Inexact):
        return distribution
    return Inexact(distribution, min((2 * dof) ** -0.5, 1))


class Tabulated(Distribution):
    """A symmetric distribution given by a table, such as that of a pivot or of a sum.

    `log_factors` holds ln k for a fixed list of two-sided coverage probabilities p. `LOGITS` gives
    those probabilities as ln(p/(1 − p)). Below the first entry, the density is taken as constant.
    """

    LOGITS = np.linspace(-8, 24, 641)

    def __init__(self, name: str, log_factors: Floats, tail: float = math.inf) -> None:
        self.name = name
        self.log_factors = log_factors
        self._tail = tail

    @property
    def tail(self) -> float:
        return self._tail

    def scaled(self, multiplier: float) -> "Tabulated":
        """Return the distribution of this variable times a positive number."""
        return Tabulated(self.name, self.log_factors + math.log(multiplier), self._tail)

    def cdf(self, x: Numeric) -> Numeric:
        log_factor = np.log(np.maximum(np.abs(x), 1e-300))
        coverage = special.expit(np.interp(log_factor, self.log_factors, self.LOGITS))
        # Below the table, the coverage probability is proportional to |x|.
        coverage = coverage * np.exp(np.minimum(log_factor - self.log_factors[0], 0))
        return 0.5 + np.copysign(coverage, x) / 2

    def ppf(self, q: Numeric) -> Numeric:
        signed_coverage = 2 * np.asarray(q) - 1
        coverage = np.clip(np.abs(signed_coverage), 1e-300, 1 - 1e-16)
        logit_step = self.LOGITS[1] - self.LOGITS[0]
        logit_offset = np.log(coverage / (1 - coverage)) - self.LOGITS[0]
        log_factor = interpolate(self.log_factors, logit_offset / logit_step)
        log_factor = log_factor + np.minimum(logit_offset, 0)  # below the table
        return np.copysign(np.exp(log_factor), signed_coverage)


NORMAL = Student()
RECTANGULAR = Trapezoid(1.0)


def equivalent_dof(k: float, probability: float) -> float:
    """Return the degrees of freedom at which Student's coverage factor equals k.

    The result is infinite if k exceeds the normal factor by no more than a millionth of it.
    """
    if k <= NORMAL.coverage_factor(probability) * (1 + 1e-6):
        return math.inf
    return float(special.stdtridf((1 + probability) / 2, k))
