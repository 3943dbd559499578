"""The median of Laplace readings as published (Dorozhovets 2024). For n ≥ 4."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot
from budget_engine.distributions import Tabulated, equivalent_dof
from budget_engine.observations.estimate import Estimate, Method, every_reading
from budget_engine.observations.pivots import estimators
from budget_engine.observations.series import Series


@lru_cache(maxsize=256)
def median_of(m: int) -> tuple[float, Tabulated]:
    """σ of the median of m standard Laplace values, and its distribution in units of σ.

    The order statistics are integrated, as the paper's alternating sums cancel for large m.
    """
    t = np.geomspace(1e-4, 30, 1200) / math.sqrt(m)
    above = 2 * _exceeds(m, t)
    sigma = math.sqrt(2 * dot(above, t * t) * math.log(t[1] / t[0]))
    keep = (above > 1e-13) & (above < 1 - 1e-4)
    log_sizes = np.interp(Tabulated.LOGITS, -special.logit(above[keep]), np.log(t[keep] / sigma))
    return sigma, Tabulated("pivot", log_sizes)


def _exceeds(m: int, t: Floats) -> Floats:
    """P(median > t), for t > 0."""
    half = m // 2
    lower_above: Floats = special.betainc(half + 1, m - half, np.exp(-t) / 2)
    if m % 2:
        return lower_above
    # Or the lower middle value is x < t, and all of the upper half lies above 2t − x. Those two
    # probabilities have the factor exp(−2t·half) in common.
    common = special.gammaln(m + 1) - special.gammaln(half) - special.gammaln(half + 1)
    nodes, weights = np.polynomial.legendre.leggauss(48)
    shared = common - 2 * half * t[:, None] - (half + 1) * math.log(2)
    along = (nodes + 1) / 2
    x = t[:, None] * (1 - along**3)  # crowded toward t, where the integrand peaks
    positive = np.exp(shared + (half - 1) * (np.log1p(-np.exp(-x) / 2) + x))
    inside = t * (positive * weights * 1.5 * along**2).sum(axis=1)
    negative = np.exp(shared[:, 0] - (half - 1) * math.log(2)) / (2 * half)
    return np.asarray(lower_above + inside + negative)


def estimate(series: Series) -> Estimate:
    value, s = (0.0, series.sd / math.sqrt(2)) if series.planned else estimators.median(series)
    sigma, distribution = median_of(series.n - 2)
    k = distribution.factor(series.probability)
    working = (f"u = s·σ(n − 2) = {s:.5g} × {sigma:.4f}",)
    dof = equivalent_dof(k, series.probability)
    result = Estimate(value, s * sigma, k, dof, distribution, working, by_order=True)
    if series.law.name != "laplace":
        return result.noting(
            "law-assumed",
            "this method holds for Laplace readings only, and under-covers on normal ones; "
            "declare `law: laplace` if that is known",
        )
    if series.n < 7 and series.probability > 0.96:
        return result.noting(
            "under-coverage",
            "below 7 readings the paper's approximation under-covers at high probabilities (U is "
            "up to 13 % small at 99 %); the method `median` is exact",
        )
    return result


METHOD = Method(
    "laplace-median",
    "x̂ = median, s = mean |x − x̂|, u = s·σ(n − 2), U = s·Q(n − 2)",
    "Dorozhovets 2024, equations 15 to 17",
    every_reading(4),
    estimate,
)
