"""Laws of scatter, each as a table of quantiles with mean 0 and standard deviation 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric, dot, interpolate, solve
from budget_engine.distributions import Arcsine, Trapezoid
from budget_engine.model import sealed

LOGITS = np.linspace(-32, 32, 8193)
_STEP = 1 / 128
LEAST_KURTOSIS, MOST_KURTOSIS = -1.5, 3.0
LAST_BOUNDED = -0.55  # up to here a declared kurtosis means a beta law
_CELLS = 2**16


@dataclass(frozen=True, eq=False)
class Scatter:
    name: str
    table: Floats  # the quantiles at LOGITS
    kurtosis: float
    half_width: float = math.inf
    edge: float = 1.0  # the probability within ε of a bound goes as ε^edge, if that is below 1
    doubt: float = 0.0  # the standard error of a measured law's own mean
    measured: bool = False

    def at(self, logit: Numeric) -> Floats:
        return interpolate(self.table, (logit - LOGITS[0]) / _STEP)

    def logit_of(self, x: Numeric) -> Numeric:
        return np.interp(x, self.table, LOGITS)

    def partial(self, power: int, logit: Numeric) -> Floats:
        """E[x^power; x below the quantile at `logit`]."""
        return interpolate(self._partials[power - 1], (logit - LOGITS[0]) / _STEP)

    @cached_property
    def _partials(self) -> list[Floats]:
        middles = (self.table[1:] + self.table[:-1]) / 2
        return [np.append(0, np.cumsum(_masses() * middles**power)) for power in (1, 2, 3, 4)]

    @cached_property
    def cells(self) -> Floats:
        """The quantiles at the middles of equally likely cells, for drawing by index."""
        return self.at(special.logit((np.arange(_CELLS + 1).clip(0, _CELLS - 1) + 0.5) / _CELLS))

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return self.at(rng.logistic(size=shape))


@lru_cache(maxsize=1)
def _masses() -> Floats:
    lower = np.diff(special.expit(LOGITS[: len(LOGITS) // 2 + 1]))
    return np.concatenate([lower, lower[::-1]])


def _mirrored(lower_quantile: Callable[[Floats], Numeric]) -> Floats:
    lower = lower_quantile(special.expit(LOGITS[: len(LOGITS) // 2]))
    return np.concatenate([lower, [0], -lower[::-1]])


@lru_cache(maxsize=8)
def named(name: str) -> Scatter:
    if name == "normal":
        return Scatter(name, _mirrored(special.ndtri), 0)
    if name == "laplace":
        return Scatter("Laplace", _mirrored(lambda q: np.log(2 * q) / math.sqrt(2)), 3)
    if name == "arcsine":
        return Scatter(name, _mirrored(Arcsine().ppf), -1.5, Arcsine.half_width, edge=0.5)
    shape, kurtosis = {"uniform": (Trapezoid(1), -1.2), "triangular": (Trapezoid(0), -0.6)}[name]
    return Scatter(name, _mirrored(shape.ppf), kurtosis, shape.half_width)


def clamped(kurtosis: float) -> float:
    return min(max(kurtosis, LEAST_KURTOSIS), MOST_KURTOSIS)


def proportions(kurtosis: float) -> tuple[float, float]:
    """The half-width of a bounded law and E|x| of an unbounded one, in units of σ; else NaN."""
    if kurtosis <= LAST_BOUNDED:
        return math.sqrt(2 * _beta_shape(kurtosis) + 1), math.nan
    h = _power_shape(kurtosis)
    return math.nan, math.exp(math.lgamma(2 * h) - (math.lgamma(h) + math.lgamma(3 * h)) / 2)


def _beta_shape(kurtosis: float) -> float:
    return -3 / kurtosis - 1.5


def _power_shape(kurtosis: float) -> float:
    """h such that the density exp(−|x|^(1/h)) has this excess kurtosis."""

    def gap(h: float) -> float:
        log_ratio = math.lgamma(5 * h) + math.lgamma(h) - 2 * math.lgamma(3 * h)
        return log_ratio - math.log(kurtosis + 3)

    return solve(gap, 0.2, 1.0)


@lru_cache(maxsize=128)
def with_kurtosis(kurtosis: float) -> Scatter:
    """A symmetric beta law up to E = −0.55 and an exponential power law above."""
    name = f"kurtosis {kurtosis:.3g}"
    if kurtosis <= LAST_BOUNDED:
        a, (bound, _) = _beta_shape(kurtosis), proportions(kurtosis)
        table = _mirrored(lambda q: bound * (2 * special.betaincinv(a, a, q) - 1))
        return Scatter(name, table, kurtosis, bound, edge=min(a, 1))
    h = _power_shape(kurtosis)
    sd = math.exp((math.lgamma(3 * h) - math.lgamma(h)) / 2)
    return Scatter(name, _mirrored(lambda q: -(special.gammainccinv(h, 2 * q) ** h) / sd), kurtosis)


def profile_logits(n: int, knots: int) -> Floats:
    """Where a profile of n readings keeps its quantiles: from the least reading to the greatest."""
    return np.linspace(-math.log(n), math.log(n), knots)


@lru_cache(maxsize=32)
def of_profile(profile: sealed.Profile) -> Scatter:
    """Beyond its readings, the law goes on with the slope of its outermost twentieth."""
    known = np.array(profile.quantiles)
    logits = profile_logits(profile.n, len(known))
    table, inner = np.interp(LOGITS, logits, known), max(1, len(known) // 10)
    run = logits[inner] - logits[0]
    table += np.minimum(LOGITS - logits[0], 0) * (known[inner] - known[0]) / run
    table += np.maximum(LOGITS - logits[-1], 0) * (known[-1] - known[-1 - inner]) / run
    table += 1e-9 * LOGITS  # keeps simulated readings from tying
    table -= dot(_masses(), (table[1:] + table[:-1]) / 2)
    phi = max(profile.autocorrelation, 0)
    doubt = math.sqrt((1 + phi) / (1 - phi) / profile.n)
    return Scatter("profile", table, profile.kurtosis, doubt=doubt, measured=True)


def declared(law: sealed.Law) -> Scatter | None:
    """The law that a declaration fixes; none for `symmetric`, for `alpha`, or for no law."""
    if law.profile:
        return of_profile(law.profile)
    if law.kurtosis is not None:
        return with_kurtosis(clamped(law.kurtosis))
    return None if law.name in ("none", "symmetric", "alpha") else named(law.name)
