"""The one mechanism behind every calibrated factor: the distribution of (x̂ − μ)/S."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot
from budget_engine.distributions import Tabulated
from budget_engine.observations.laws import Scatter
from budget_engine.observations.pivots import estimators
from budget_engine.observations.pivots.estimators import Estimator
from budget_engine.observations.pivots.simulation import Simulated, ordered, simulate

FINE, ROUGH = 2**19, 2**15  # simulated series; rough ones serve searches and comparisons
HIGHEST_CHECKED = 0.9974  # the probability up to which simulated factors are known to be good


@dataclass(frozen=True)
class Pivot:
    scale: float  # E[S]/σ
    spread: float  # sd(x̂)/E[S], so that u = spread·S
    bias: float  # E[x̂ − μ]/E[S], where a measured law shows one; the pivot is then net of it
    distribution: Tabulated  # of the pivot over `spread`: its quantiles are coverage factors
    simulated: bool


@lru_cache(maxsize=2048)
def pivot(estimator: Estimator, law: Scatter, n: int, size: int = FINE) -> Pivot:
    if law.measured or n > 24:  # these cost more for each series
        size = min(size, FINE // 2)
    if law.measured:
        return _by_simulation(estimator, law, n, size)
    if estimator is estimators.midrange:
        return _midrange_by_quadrature(law, n)
    if isinstance(estimator, estimators.Blend) and estimator.weights[1] == 1:
        exact, divisor = pivot(estimators.midrange, law, n), 2 * law.half_width
        return Pivot(exact.scale / divisor, exact.spread * divisor, 0, exact.distribution, False)
    return _by_simulation(estimator, law, n, size)


def expected(estimator: Estimator, law: Scatter, n: int) -> Pivot:
    """A rough pivot, for a search over n. Long series within 5 % of each other share one."""
    if estimator is estimators.midrange and not law.measured:
        return pivot(estimator, law, n)
    near = int(float(f"{n:.1e}"))
    found = pivot(estimator, law, near, ROUGH)
    return replace(found, spread=found.spread * math.sqrt(near / n))


def _by_simulation(estimator: Estimator, law: Scatter, n: int, size: int) -> Pivot:
    # The mean is unbiased under any law. Another estimator of a measured law's mean is only as
    # good as the profile's own knowledge of where that mean lies.
    doubt = 0 if estimator is estimators.mean else law.doubt

    def statistics(series: Simulated) -> tuple[Floats, Floats]:
        error, scale = estimator(series)
        if doubt:
            error = error + doubt * special.ndtri(series.uniform())
        return error, np.maximum(scale, 1e-30)

    weight, error, scale = simulate(law, n, size, statistics)
    mean_scale, offset = dot(weight, scale), dot(weight, error)
    bias = offset / mean_scale if doubt and abs(offset) > 3 * doubt else 0.0
    error -= bias * scale
    spread = math.sqrt(dot(weight, error * error)) / mean_scale
    sizes, above = ordered(np.abs(error) / scale, weight)
    # The outermost points are too few to give quantiles; `_tabulated` extrapolates past them.
    keep = np.unique(np.geomspace(100, size / 2, 2000).astype(int))
    keep = np.concatenate([keep, size - keep[-2::-1]])
    logits = np.log(np.maximum(1 - above[keep], 1e-300) / np.maximum(above[keep], 1e-300))
    distribution = _tabulated(logits, np.log(sizes[keep] / spread), law, n)
    return Pivot(mean_scale, spread, bias, distribution, True)


def _midrange_by_quadrature(law: Scatter, n: int) -> Pivot:
    """Given the greatest reading y, the pivot exceeds t if the least exceeds y(2t − 1)/(2t + 1)."""
    grid = np.linspace(-28, 28, 449)
    weight = special.expit(grid) * special.expit(-grid)
    weight /= weight.sum()
    log_level = special.log_expit(grid) / n
    level = np.exp(log_level)[:, None]
    greatest = law.at(log_level - np.log(-np.expm1(log_level)))[:, None]
    least = law.at(special.logit(-level * np.expm1(special.log_expit(grid[::2]) / (n - 1))))
    joint = weight[:, None] * weight[::2] / weight[::2].sum()
    scale = float((joint * (greatest - least)).sum())
    spread = math.sqrt((joint * (greatest + least) ** 2).sum()) / 2 / scale

    t = spread * np.exp(np.concatenate([np.arange(-4, 4, 0.04), np.arange(4, 26, 0.25)]))
    below = special.expit(law.logit_of(greatest * (1 - 2 / (2 * t + 1)))) / level
    exceeds = np.exp((n - 1) * np.log1p(-np.minimum(below, 1 - 1e-16)))
    above = 2 * (weight[:, None] * exceeds).sum(axis=0)
    keep = (above > 1e-9) & (above < 0.99)
    logits = -special.logit(above[keep])
    return Pivot(scale, spread, 0, _tabulated(logits, np.log(t[keep] / spread), law, n), False)


def _tabulated(logits: Floats, log_sizes: Floats, law: Scatter, n: int) -> Tabulated:
    """Past the known levels: a flat density toward zero, and a power law in the tail."""
    wanted = Tabulated.LOGITS
    table = np.interp(wanted, logits, log_sizes) + np.minimum(wanted - logits[0], 0)
    slope = (log_sizes[-1] - np.interp(logits[-1] - 2, logits, log_sizes)) / 2
    table += np.maximum(wanted - logits[-1], 0) * slope
    return Tabulated("pivot", table, tail=min(n - 1, n * law.edge))
