"""Giving inputs of any law the correlation that was stated, through a Gaussian copula."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric, interpolate, solve
from budget_engine.distributions import NORMAL, Distribution, Student, Tabulated
from budget_engine.distributions.skewed import Sampled
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.linear.sources import Source, factor_of

_Z = np.linspace(-6.5, 6.5, 6657)


def marginal(sources: list[Source]) -> Distribution:
    """Of the sum of an input's sources, in units of its u."""
    live = [source for source in sources if source.u]
    if len(live) == 1:
        return live[0].distribution
    if all(source.distribution == NORMAL for source in live):
        return NORMAL
    u = math.hypot(*(source.u for source in live))
    whole = Convolution([(source.u / u, source.distribution) for source in live], 0.999)
    if not whole.symmetric:
        x = whole.most * np.sinh(np.linspace(-3, 3, 1201)) / 3
        levels = np.maximum.accumulate([whole.cdf(each) for each in x])
        return Sampled(tuple(levels.tolist()), tuple(x.tolist()))
    sizes = whole.half_width(0.99999) * np.linspace(0, 1, 301)[1:] ** 2
    beyond = np.minimum.accumulate([2 * whole.cdf(-size) for size in sizes])
    logits = -special.logit(np.clip(beyond, 1e-12, 1 - 1e-12))
    tail = min(source.distribution.tail for source in live)
    log_sizes = np.interp(Tabulated.LOGITS, logits, np.log(sizes))
    return Tabulated("sum", log_sizes + np.maximum(Tabulated.LOGITS - logits[-1], 0) / tail, tail)


@lru_cache(maxsize=256)
def _at_normal_quantiles(law: Distribution) -> Floats:
    if not law.symmetric:
        return np.asarray(law.ppf(special.ndtr(_Z)))
    lower = law.ppf(special.ndtr(_Z[: len(_Z) // 2]))
    return np.concatenate([lower, [0], -lower[::-1]])


def from_normal(law: Distribution, z: Floats) -> Floats:
    """The values of `law` that have the same quantiles as the normal values z."""
    return z if law == NORMAL else interpolate(_at_normal_quantiles(law), (z - _Z[0]) * 512)


@lru_cache(maxsize=256)
def _hermite(law: Distribution) -> Floats:
    """Coefficients aₖ such that two laws' correlation is Σ aₖ·bₖ·ρᵏ (Mehler's formula)."""
    if law.tail <= 2:  # with no variance there is no r to reach, and ρ itself is used
        law = Student()
    values, density = _at_normal_quantiles(law), np.exp(-(_Z**2) / 2)
    previous, current, found = np.zeros(len(_Z)), np.ones(len(_Z)), []
    for k in range(40):
        found.append(float((values * current * density).sum()))
        previous, current = current, (_Z * current - math.sqrt(k) * previous) / math.sqrt(k + 1)
    found[0] *= law.symmetric  # a mean has no part in a correlation
    return np.asarray(np.divide(found, math.hypot(*found)))


def _reached(a: Distribution, b: Distribution, rho: float) -> float:
    terms: Numeric = _hermite(a) * _hermite(b)
    return float(np.polynomial.polynomial.polyval(rho, terms))


@lru_cache(maxsize=4096)
def _latent(a: Distribution, b: Distribution, r: float) -> float:
    if a == b and (a == NORMAL or (abs(r) if a.symmetric else r) > 1 - 1e-12):
        return r
    return solve(lambda rho: _reached(a, b, rho) - r, -1, 1)


def latent_factor(laws: list[Distribution], factor: Floats) -> tuple[Floats, float]:
    """The normal variables' factor, and how far the worst pair then falls short of its r."""
    if all(law == NORMAL for law in laws):
        return factor, 0.0
    wanted = np.einsum("ik,jk->ij", factor, factor).round(12)
    pairs = [(i, j) for i in range(len(laws)) for j in range(i) if wanted[i, j]]
    latent = np.eye(len(laws))
    for i, j in pairs:
        latent[i, j] = latent[j, i] = _latent(laws[i], laws[j], float(wanted[i, j]))
    found, error = factor_of(latent)
    if error > 1e-9:  # the nearest matrix that can be a correlation matrix
        sizes, axes = np.linalg.eigh(latent)
        found = factor_of(((axes * sizes.clip(0)) @ axes.T).round(10))[0]
        found /= np.sqrt(np.square(found).sum(axis=1))[:, None]
    rho = np.einsum("ik,jk->ij", found, found).round(9)
    cases = {(laws[i], laws[j], float(rho[i, j]), float(wanted[i, j])) for i, j in pairs}
    return found, max((abs(_reached(a, b, got) - r) for a, b, got, r in cases), default=0.0)
