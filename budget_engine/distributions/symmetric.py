"""What a distribution offers, and those that are symmetric about zero (JCGM 101:2008, 6.4)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from budget_engine import draws
from budget_engine.arrays import Floats, Numeric, lookup

Generator = np.random.Generator


class Distribution(ABC):
    name: str
    symmetric = True  # about zero

    @property
    def tail(self) -> float:
        """Moments of this order and above do not exist."""
        return math.inf

    @abstractmethod
    def cdf(self, x: Numeric) -> Numeric: ...

    @abstractmethod
    def ppf(self, q: Numeric) -> Numeric: ...

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        """Fill `out`, and return (a, b) such that a·out + b has this distribution.

        The caller folds a and b into its own scaling, which saves two passes over the array.
        """
        out[:] = self.ppf(rng.random(out=out))
        return 1.0, 0.0

    def factor(self, probability: float) -> float:
        """The coverage factor of this distribution alone."""
        return float(self.ppf((1 + probability) / 2))


@dataclass(frozen=True)
class Student(Distribution):
    """Student's t, whose standard deviation exceeds u (6.4.9); normal at infinite `dof`."""

    dof: float = math.inf
    name = "normal"

    @property
    def tail(self) -> float:
        return self.dof

    def cdf(self, x: Numeric) -> Numeric:
        return special.ndtr(x) if math.isinf(self.dof) else special.stdtr(self.dof, x)

    def ppf(self, q: Numeric) -> Numeric:
        return special.ndtri(q) if math.isinf(self.dof) else special.stdtrit(self.dof, q)

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        if math.isinf(self.dof):
            draws.normals(rng, out)
            return math.sqrt(2), 0.0
        # Bailey's polar form, without rejection: √(ν(U^(−2/ν) − 1))·cos(πV).
        rng.standard_exponential(out=out)
        out *= 2 / self.dof
        np.sqrt(np.expm1(out, out=out), out=out)
        out *= draws.cosines(rng, len(out))
        return math.sqrt(self.dof), 0.0


@dataclass(frozen=True)
class Trapezoid(Distribution):
    """`beta` is the top's width over the base's: 1 is rectangular and 0 triangular."""

    beta: float

    @property
    def name(self) -> str:  # type: ignore[override]
        return {1.0: "rectangular", 0.0: "triangular"}.get(self.beta, "trapezoidal")

    @property
    def half_width(self) -> float:
        return math.sqrt(6 / (1 + self.beta**2))

    def cdf(self, x: Numeric) -> Numeric:
        z, beta = np.minimum(np.abs(x) / self.half_width, 1), self.beta
        slope = (1 - z) ** 2 / (2 * (1 - beta**2)) if beta < 1 else 0
        beyond = np.where(z <= beta, 0.5 - z / (1 + beta), slope)
        return np.where(x < 0, beyond, 1 - beyond)

    def ppf(self, q: Numeric) -> Numeric:
        beyond, beta = np.minimum(q, 1 - q), self.beta
        flat = (0.5 - beyond) * (1 + beta)
        z = np.where(flat <= beta, flat, 1 - np.sqrt(2 * beyond * (1 - beta**2)))
        return np.copysign(z, q - 0.5) * self.half_width

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        out[:] = draws.integers(rng, len(out))
        if self.beta < 1:
            out *= (1 + self.beta) / (1 - self.beta)
            out += draws.integers(rng, len(out))
        step = self.half_width / draws.SPAN
        return (1 - self.beta or 2) * step, step


@dataclass(frozen=True)
class Arcsine(Distribution):
    name = "arcsine"
    half_width = math.sqrt(2)

    def cdf(self, x: Numeric) -> Numeric:
        return 0.5 + np.arcsin(np.clip(x / self.half_width, -1, 1)) / np.pi

    def ppf(self, q: Numeric) -> Numeric:
        return -self.half_width * np.cos(np.pi * q)

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        out[:] = draws.cosines(rng, len(out))
        return self.half_width, 0.0


@dataclass(frozen=True)
class Curvilinear(Distribution):
    """Rectangular, with a half-width known only to ± `inexactness` of itself (6.4.3)."""

    inexactness: float
    name = "curvilinear"

    @property
    def half_width(self) -> float:
        return 1 / math.sqrt(1 / 3 + self.inexactness**2 / 9)

    def cdf(self, x: Numeric) -> Numeric:
        d = self.inexactness
        z = np.minimum(np.abs(x) / self.half_width, 1 + d)
        narrowest = np.maximum(z, 1 - d)
        beyond = (1 + d - narrowest + special.xlogy(z, narrowest / (1 + d))) / (4 * d)
        return np.where(x < 0, beyond, 1 - beyond)

    def ppf(self, q: Numeric) -> Numeric:
        x = np.linspace(-1, 1, 8193) * self.half_width * (1 + self.inexactness)
        return np.interp(q, self.cdf(x), x)

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        out[:] = draws.integers(rng, len(out))
        out += draws.SPAN / 2 / self.inexactness
        out *= draws.integers(rng, len(out))
        step = self.half_width / draws.SPAN
        return 4 * self.inexactness * step / draws.SPAN, step


@dataclass(frozen=True)
class Inexact(Distribution):
    """A bounded distribution whose width is known only to ± `doubt` of itself (6.4.3, 9.5.2)."""

    base: Distribution
    doubt: float

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.base.name

    def cdf(self, x: Numeric) -> Numeric:
        widths = 1 + self.doubt * np.linspace(-31 / 32, 31 / 32, 32)
        return sum(self.base.cdf(x / width) for width in widths) / len(widths)

    def ppf(self, q: Numeric) -> Numeric:
        return np.interp(q, *self._table)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        x = np.linspace(-1, 1, 2049) * self.base.factor(1) * (1 + self.doubt)
        return self.cdf(x), x

    def draw(self, rng: Generator, out: Floats) -> tuple[float, float]:
        scale, shift = self.base.draw(rng, out)
        out += shift / scale
        out *= rng.uniform(1 - self.doubt, 1 + self.doubt, len(out))
        return scale, 0.0


@lru_cache(maxsize=256)
def with_reliability(law: Distribution, dof: float) -> Distribution:
    """Degrees of freedom stand for a reliability of 1/√(2ν) (GUM G.4.2). A t has them in it."""
    if math.isinf(dof) or isinstance(law, Student | Tabulated | Inexact) or not law.symmetric:
        return law
    return Inexact(law, min((2 * dof) ** -0.5, 1))


class Tabulated(Distribution):
    """Known by ln|x| at two-sided coverage probabilities, given as `LOGITS`: a pivot, or a sum."""

    LOGITS = np.linspace(-8, 24, 641)

    def __init__(self, name: str, log_sizes: Floats, tail: float = math.inf) -> None:
        self.name, self.log_sizes, self._tail = name, log_sizes, tail

    @property
    def tail(self) -> float:
        return self._tail

    def scaled(self, by: float) -> "Tabulated":
        return Tabulated(self.name, self.log_sizes + math.log(by), self._tail)

    def cdf(self, x: Numeric) -> Numeric:
        log_size = np.log(np.maximum(np.abs(x), 1e-300))
        level = special.expit(np.interp(log_size, self.log_sizes, self.LOGITS))
        level = level * np.exp(np.minimum(log_size - self.log_sizes[0], 0))
        return 0.5 + np.copysign(level, x) / 2

    def ppf(self, q: Numeric) -> Numeric:
        signed = 2 * np.asarray(q) - 1
        level = np.clip(np.abs(signed), 1e-300, 1 - 1e-16)
        first, step = self.LOGITS[0], self.LOGITS[1] - self.LOGITS[0]
        logit = np.log(level / (1 - level)) - first
        log_size = lookup(self.log_sizes, logit / step) + np.minimum(logit, 0)
        return np.copysign(np.exp(log_size), signed)


NORMAL, RECTANGULAR = Student(), Trapezoid(1.0)


def equivalent_dof(k: float, probability: float) -> float:
    """Where Student's factor equals k; infinite if k is no more than the normal factor."""
    if k <= NORMAL.factor(probability) * (1 + 1e-6):
        return math.inf
    return float(special.stdtridf((1 + probability) / 2, k))
