"""The distributions that the scatter of readings can have.

Each is a table of quantiles, with mean 0 and standard deviation 1. The table is indexed by the
logit of the cumulative probability q, which is ln(q/(1 − q)). Equal steps of the logit reach far
into both tails. In this package, "kurtosis" always means the excess kurtosis E.
"""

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
_LOGIT_STEP = 1 / 128  # the spacing of LOGITS
_CELL_COUNT = 2**16  # the equally likely cells of `Scatter.cell_quantiles`

# The methods cover this range, from the arcsine to the Laplace distribution.
MIN_KURTOSIS = -1.5
MAX_KURTOSIS = 3.0
# Up to this value, a declared kurtosis means a beta distribution, which is bounded.
MAX_BOUNDED_KURTOSIS = -0.55


@dataclass(frozen=True, eq=False)
class Scatter:
    """The distribution of one reading, scaled to mean 0 and standard deviation 1."""

    name: str
    quantiles: Floats  # one for each of LOGITS
    kurtosis: float
    half_width: float = math.inf
    # If this is below 1, the probability within ε of a bound is proportional to ε to this power.
    edge_exponent: float = 1.0
    mean_error: float = 0.0  # the standard error of the mean of a measured distribution
    measured: bool = False  # whether it comes from an instrument's profile

    def quantile_at(self, logit: Numeric) -> Floats:
        """Return the quantile whose cumulative probability has this logit."""
        return interpolate(self.quantiles, (logit - LOGITS[0]) / _LOGIT_STEP)

    def logit_of(self, x: Numeric) -> Numeric:
        """Return the logit of the probability below x. This is the inverse of `quantile_at`."""
        return np.interp(x, self.quantiles, LOGITS)

    def partial_moment(self, power: int, logit: Numeric) -> Floats:
        """Integrate x^power times the density, up to the quantile at `logit`. `power` is 1 to 4."""
        table = self._partial_moment_tables[power - 1]
        return interpolate(table, (logit - LOGITS[0]) / _LOGIT_STEP)

    @cached_property
    def _partial_moment_tables(self) -> list[Floats]:
        midpoints = (self.quantiles[1:] + self.quantiles[:-1]) / 2
        probabilities = _step_probabilities()
        return [np.append(0, np.cumsum(probabilities * midpoints**power)) for power in (1, 2, 3, 4)]

    @cached_property
    def cell_quantiles(self) -> Floats:
        """The quantiles at the middles of equally likely cells, for drawing by index.

        The last cell is repeated, so that a cumulative probability of exactly 1 has an entry too.
        """
        cells = np.arange(_CELL_COUNT + 1).clip(0, _CELL_COUNT - 1)
        return self.quantile_at(special.logit((cells + 0.5) / _CELL_COUNT))

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Return an array of random values. The logit of a uniform variable is logistic."""
        return self.quantile_at(rng.logistic(size=shape))


@lru_cache(maxsize=1)
def _step_probabilities() -> Floats:
    """Return the probability between each two neighbours in LOGITS."""
    lower_half = np.diff(special.expit(LOGITS[: len(LOGITS) // 2 + 1]))
    return np.concatenate([lower_half, lower_half[::-1]])


def _symmetric_quantiles(ppf: Callable[[Floats], Numeric]) -> Floats:
    """Tabulate a symmetric distribution. `ppf` is only called with probabilities below ½."""
    lower_half = ppf(special.expit(LOGITS[: len(LOGITS) // 2]))
    return np.concatenate([lower_half, [0], -lower_half[::-1]])


@lru_cache(maxsize=8)
def from_name(name: str) -> Scatter:
    """Return the distribution called normal, laplace, arcsine, uniform or triangular."""
    if name == "normal":
        return Scatter(name, _symmetric_quantiles(special.ndtri), kurtosis=0)
    if name == "laplace":
        quantiles = _symmetric_quantiles(lambda q: np.log(2 * q) / math.sqrt(2))
        return Scatter("Laplace", quantiles, kurtosis=3)
    if name == "arcsine":
        quantiles = _symmetric_quantiles(Arcsine().ppf)
        return Scatter(
            name, quantiles, kurtosis=-1.5, half_width=Arcsine.half_width, edge_exponent=0.5
        )
    trapezoids = {"uniform": (Trapezoid(1), -1.2), "triangular": (Trapezoid(0), -0.6)}
    trapezoid, kurtosis = trapezoids[name]
    return Scatter(name, _symmetric_quantiles(trapezoid.ppf), kurtosis, trapezoid.half_width)


def clamp_kurtosis(kurtosis: float) -> float:
    """Return the nearest kurtosis that the methods cover."""
    return min(max(kurtosis, MIN_KURTOSIS), MAX_KURTOSIS)


def beta_half_width(kurtosis: float) -> float:
    """Return the half-width, in units of σ, of the beta distribution with this kurtosis."""
    return math.sqrt(2 * _beta_shape(kurtosis) + 1)


def exponential_power_mean_deviation(kurtosis: float) -> float:
    """Return E|x|, in units of σ, of the exponential power distribution with this kurtosis."""
    h = _exponential_power_shape(kurtosis)
    return math.exp(math.lgamma(2 * h) - (math.lgamma(h) + math.lgamma(3 * h)) / 2)


def _beta_shape(kurtosis: float) -> float:
    """Return the a for which the distribution beta(a, a) has this kurtosis, −6/(2a + 3)."""
    return -3 / kurtosis - 1.5


def _exponential_power_shape(kurtosis: float) -> float:
    """Return the h for which the density exp(−|x|^(1/h)) has this kurtosis."""

    def log_mismatch(h: float) -> float:
        log_fourth_moment = math.lgamma(5 * h) + math.lgamma(h) - 2 * math.lgamma(3 * h)
        return log_fourth_moment - math.log(kurtosis + 3)

    return solve(log_mismatch, 0.2, 1.0)


@lru_cache(maxsize=128)
def from_kurtosis(kurtosis: float) -> Scatter:
    """Return the symmetric distribution that a declared kurtosis stands for.

    It is a beta distribution up to E = −0.55, and an exponential power distribution above that.
    """
    name = f"kurtosis {kurtosis:.3g}"
    if kurtosis <= MAX_BOUNDED_KURTOSIS:
        a = _beta_shape(kurtosis)
        half_width = beta_half_width(kurtosis)
        quantiles = _symmetric_quantiles(
            lambda q: half_width * (2 * special.betaincinv(a, a, q) - 1)
        )
        return Scatter(name, quantiles, kurtosis, half_width, edge_exponent=min(a, 1))
    h = _exponential_power_shape(kurtosis)
    sd = math.exp((math.lgamma(3 * h) - math.lgamma(h)) / 2)
    quantiles = _symmetric_quantiles(lambda q: -(special.gammainccinv(h, 2 * q) ** h) / sd)
    return Scatter(name, quantiles, kurtosis)


def profile_logits(n: int, count: int) -> Floats:
    """Return the logits at which a profile of n readings stores `count` quantiles.

    The first belongs to the smallest reading, and the last to the largest.
    """
    return np.linspace(-math.log(n), math.log(n), count)


@lru_cache(maxsize=32)
def from_profile(profile: sealed.Profile) -> Scatter:
    """Return the distribution that an instrument's profile describes.

    Beyond the profile's extreme readings, each tail continues as a straight line against the logit.
    Its slope is that of the outermost tenth of the stored quantiles on that side.
    """
    stored = np.array(profile.quantiles)
    stored_logits = profile_logits(profile.n, len(stored))
    quantiles = np.interp(LOGITS, stored_logits, stored)

    tail_steps = max(1, len(stored) // 10)
    tail_run = stored_logits[tail_steps] - stored_logits[0]
    lower_rise = stored[tail_steps] - stored[0]
    upper_rise = stored[-1] - stored[-1 - tail_steps]
    quantiles += np.minimum(LOGITS - stored_logits[0], 0) * lower_rise / tail_run
    quantiles += np.maximum(LOGITS - stored_logits[-1], 0) * upper_rise / tail_run

    quantiles += 1e-9 * LOGITS  # a tiny slope, so that simulated readings are never equal
    mean = dot(_step_probabilities(), (quantiles[1:] + quantiles[:-1]) / 2)
    quantiles -= mean

    # Autocorrelation φ multiplies the variance of the profile's mean by (1 + φ)/(1 − φ).
    phi = max(profile.autocorrelation, 0)
    mean_error = math.sqrt((1 + phi) / (1 - phi) / profile.n)
    return Scatter("profile", quantiles, profile.kurtosis, mean_error=mean_error, measured=True)


def from_declaration(law: sealed.Law) -> Scatter | None:
    """Return the distribution that an input's `law` key declares.

    Return None if the key is absent, `symmetric` or `alpha`, since those fix no distribution.
    """
    if law.profile:
        return from_profile(law.profile)
    if law.kurtosis is not None:
        return from_kurtosis(clamp_kurtosis(law.kurtosis))
    if law.name in ("none", "symmetric", "alpha"):
        return None
    return from_name(law.name)
