"""The median of Laplace readings, as Dorozhovets (2024) published it. It needs n ≥ 4."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot
from budget_engine.distributions import Tabulated, equivalent_dof
from budget_engine.observations.estimate import Estimate, Method, require_individual_readings
from budget_engine.observations.pivots import estimators
from budget_engine.observations.series import Series


@lru_cache(maxsize=256)
def _median_sd_and_distribution(m: int) -> tuple[float, Tabulated]:
    """Return the sd σ of the median of m standard Laplace values, and the distribution of median/σ.

    This integrates the order statistics, because the paper's alternating sums lose all precision
    for large m.
    """
    t = np.geomspace(1e-4, 30, 1200) / math.sqrt(m)
    tail = 2 * _probability_median_exceeds(m, t)  # P(|median| > t)
    # The variance is the integral of 2t²·P(|median| > t) over ln t.
    log_step = math.log(t[1] / t[0])
    sigma = math.sqrt(2 * dot(tail, t * t) * log_step)
    usable = (tail > 1e-13) & (tail < 1 - 1e-4)
    logits = -special.logit(tail[usable])
    log_factors = np.interp(Tabulated.LOGITS, logits, np.log(t[usable] / sigma))
    return sigma, Tabulated("pivot", log_factors)


def _probability_median_exceeds(m: int, t: Floats) -> Floats:
    """Return the probability that the median of m standard Laplace values exceeds t, for t > 0."""
    half = m // 2
    lower_middle_exceeds: Floats = special.betainc(half + 1, m - half, np.exp(-t) / 2)
    if m % 2:
        return lower_middle_exceeds

    # With two middle values, the median also exceeds t if the lower one is some x < t, and the
    # whole upper half lies above 2t − x. This is integrated over positive and negative x
    # separately. Both integrals have the factor exp(−2t·half).
    log_arrangements = special.gammaln(m + 1) - special.gammaln(half) - special.gammaln(half + 1)
    log_common_factor = log_arrangements - 2 * half * t[:, None] - (half + 1) * math.log(2)

    nodes, weights = np.polynomial.legendre.leggauss(48)
    position = (nodes + 1) / 2  # from 0 to 1
    x = t[:, None] * (1 - position**3)  # denser toward t, where the integrand peaks
    integrand = np.exp(log_common_factor + (half - 1) * (np.log1p(-np.exp(-x) / 2) + x))
    positive_part = t * (integrand * weights * 1.5 * position**2).sum(axis=1)
    negative_part = np.exp(log_common_factor[:, 0] - (half - 1) * math.log(2)) / (2 * half)
    return np.asarray(lower_middle_exceeds + positive_part + negative_part)


def estimate(series: Series) -> Estimate:
    """Return the median, with u = s·σ(n − 2), where s is the mean absolute deviation from it.

    σ(m) is the sd of the median of m standard Laplace values. Their distribution also gives k.
    """
    if series.planned:
        value = 0.0
        s = series.sd / math.sqrt(2)  # the mean absolute deviation of a Laplace distribution
    else:
        value, s = estimators.median(series)
    sigma, distribution = _median_sd_and_distribution(series.n - 2)
    k = distribution.coverage_factor(series.probability)
    result = Estimate(
        value=value,
        u=s * sigma,
        k=k,
        dof=equivalent_dof(k, series.probability),
        distribution=distribution,
        working=(f"u = s·σ(n − 2) = {s:.5g} × {sigma:.4f}",),
        by_order=True,
    )
    if series.law.name != "laplace":
        return result.with_warning(
            "law-assumed",
            "this method holds for Laplace readings only, and under-covers on normal ones; "
            "declare `law: laplace` if that is known",
        )
    if series.n < 7 and series.probability > 0.96:
        return result.with_warning(
            "under-coverage",
            "below 7 readings the paper's approximation under-covers at high probabilities (U is "
            "up to 13 % small at 99 %); the method `median` is exact",
        )
    return result


METHOD = Method(
    name="laplace-median",
    formula="x̂ = median, s = mean |x − x̂|, u = s·σ(n − 2), U = s·Q(n − 2)",
    source="Dorozhovets 2024, equations 15 to 17",
    unmet_requirement=require_individual_readings(4),
    estimate=estimate,
)
