"""Gives inputs of any distribution their stated correlation, through a Gaussian copula.

Correlated normal values are drawn first. Each is then replaced by the value that has the same
cumulative probability in its input's distribution. That step weakens the correlation, so the normal
values get a stronger one, ρ, chosen such that the inputs end with the stated r.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric, interpolate, solve
from budget_engine.distributions import NORMAL, Distribution, Student, Tabulated
from budget_engine.distributions.skewed import Sampled
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.linear.sources import Source, factor_of

# The normal values at which distributions are tabulated.
_Z = np.linspace(-6.5, 6.5, 6657)
_STEPS_PER_UNIT_OF_Z = 512
_HERMITE_TERMS = 40


def marginal(sources: list[Source]) -> Distribution:
    """Return the distribution of the sum of an input's sources, in units of the input's u."""
    sources = [source for source in sources if source.u]
    if len(sources) == 1:
        return sources[0].distribution
    if all(source.distribution == NORMAL for source in sources):
        return NORMAL
    u = math.hypot(*(source.u for source in sources))
    total = Convolution([(source.u / u, source.distribution) for source in sources], 0.999)
    if not total.symmetric:
        return _tabulate_skewed(total)
    return _tabulate_symmetric(total, tail=min(source.distribution.tail for source in sources))


def _tabulate_skewed(total: Convolution) -> Sampled:
    """Tabulate the distribution function, at points that are densest in the middle."""
    points = total.most * np.sinh(np.linspace(-3, 3, 1201)) / 3
    levels = np.maximum.accumulate([total.cdf(point) for point in points])
    return Sampled(tuple(levels.tolist()), tuple(points.tolist()))


def _tabulate_symmetric(total: Convolution, tail: float) -> Tabulated:
    """Tabulate the half-widths up to 99.999 %. Beyond that, continue as the heaviest tail does."""
    half_widths = total.half_width(0.99999) * np.linspace(0, 1, 301)[1:] ** 2
    outside = np.minimum.accumulate([2 * total.cdf(-half_width) for half_width in half_widths])
    logits = -special.logit(np.clip(outside, 1e-12, 1 - 1e-12))
    log_half_widths = np.interp(Tabulated.LOGITS, logits, np.log(half_widths))
    extension = np.maximum(Tabulated.LOGITS - logits[-1], 0) / tail
    return Tabulated("sum", log_half_widths + extension, tail)


@lru_cache(maxsize=256)
def _quantiles_at_z(distribution: Distribution) -> Floats:
    """Return the quantiles that have the same cumulative probabilities as the values of _Z."""
    if not distribution.symmetric:
        return np.asarray(distribution.ppf(special.ndtr(_Z)))
    lower_half = distribution.ppf(special.ndtr(_Z[: len(_Z) // 2]))
    return np.concatenate([lower_half, [0], -lower_half[::-1]])


def from_normal(distribution: Distribution, z: Floats) -> Floats:
    """Convert normal values to the values of `distribution` with equal cumulative probability."""
    if distribution == NORMAL:
        return z
    return interpolate(_quantiles_at_z(distribution), (z - _Z[0]) * _STEPS_PER_UNIT_OF_Z)


@lru_cache(maxsize=256)
def _hermite_coefficients(distribution: Distribution) -> Floats:
    """Expand `from_normal` in Hermite polynomials, and return the normalised coefficients aₖ.

    The correlation of two inputs with coefficients aₖ and bₖ is Σ aₖ·bₖ·ρᵏ (Mehler's formula).
    """
    if distribution.tail <= 2:  # Without a variance there is no r to attain, so ρ is set to r.
        distribution = Student()
    quantiles = _quantiles_at_z(distribution)
    density = np.exp(-(_Z**2) / 2)
    previous = np.zeros(len(_Z))
    polynomial = np.ones(len(_Z))
    coefficients = []
    for k in range(_HERMITE_TERMS):
        coefficients.append(float((quantiles * polynomial * density).sum()))
        following = (_Z * polynomial - math.sqrt(k) * previous) / math.sqrt(k + 1)
        previous = polynomial
        polynomial = following
    if not distribution.symmetric:
        coefficients[0] = 0.0  # This term is the mean, which has no part in a correlation.
    return np.asarray(np.divide(coefficients, math.hypot(*coefficients)))


def _attained_correlation(a: Distribution, b: Distribution, rho: float) -> float:
    """Return the correlation r of two inputs whose normal values have the correlation ρ."""
    terms: Numeric = _hermite_coefficients(a) * _hermite_coefficients(b)
    return float(np.polynomial.polynomial.polyval(rho, terms))


@lru_cache(maxsize=4096)
def _normal_correlation(a: Distribution, b: Distribution, r: float) -> float:
    """Return the correlation ρ of the normal values that gives two inputs the correlation r."""
    if a == b:
        strength = abs(r) if a.symmetric else r
        if a == NORMAL or strength > 1 - 1e-12:
            return r
    return solve(lambda rho: _attained_correlation(a, b, rho) - r, -1, 1)


def normal_factor(distributions: list[Distribution], factor: Floats) -> tuple[Floats, float]:
    """Return the matrix that mixes independent normal values, and the largest miss of any r.

    `factor` times its transpose is the stated correlation matrix. The miss can be large, because
    inputs with different distributions cannot attain every correlation.
    """
    if all(distribution == NORMAL for distribution in distributions):
        return factor, 0.0
    stated = np.einsum("ik,jk->ij", factor, factor).round(12)
    size = len(distributions)
    pairs = [(i, j) for i in range(size) for j in range(i) if stated[i, j]]

    rho = np.eye(size)
    for i, j in pairs:
        rho[i, j] = _normal_correlation(distributions[i], distributions[j], float(stated[i, j]))
        rho[j, i] = rho[i, j]
    mixing = _factor_of_nearest_correlation_matrix(rho)

    rho = np.einsum("ik,jk->ij", mixing, mixing).round(9)
    distinct_pairs = {
        (distributions[i], distributions[j], float(rho[i, j]), float(stated[i, j]))
        for i, j in pairs
    }
    misses = [abs(_attained_correlation(a, b, used) - r) for a, b, used, r in distinct_pairs]
    return mixing, max(misses, default=0.0)


def _factor_of_nearest_correlation_matrix(matrix: Floats) -> Floats:
    """Factorise a matrix of correlations. If it is impossible, drop its negative eigenvalues."""
    factor, error = factor_of(matrix)
    if error > 1e-9:
        eigenvalues, eigenvectors = np.linalg.eigh(matrix)
        nearest = (eigenvectors * eigenvalues.clip(0)) @ eigenvectors.T
        factor, _ = factor_of(nearest.round(10))
        factor /= np.sqrt(np.square(factor).sum(axis=1))[:, None]
    return factor
