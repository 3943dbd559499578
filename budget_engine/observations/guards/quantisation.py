"""Allows for the rounding of readings, where no declared `resolution` accounts for it."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.distributions import NORMAL
from budget_engine.observations.estimate import Estimate
from budget_engine.observations.laws import Scatter
from budget_engine.observations.series import Series

# An allowance below these fractions of u is left out. Below a quarter of u, the scatter dithers
# the rounding of an order statistic, and the scale statistic already includes it.
_NEGLIGIBLE_FOR_ORDER_STATISTICS = 0.25
_NEGLIGIBLE_FOR_MEAN = 0.1


def with_rounding_allowance(series: Series, estimate: Estimate) -> Estimate | None:
    """Return the estimate with u and U enlarged for rounding, or None if that is not needed.

    An order statistic, such as the median, keeps the rounding error of a single reading. A mean
    keeps only a bias, which depends on the declared distribution. The intervals for
    `law: symmetric` already allow for rounding.
    """
    step = series.uncounted_step
    p = series.probability
    if estimate.by_order and series.law.name != "symmetric":
        u_rounding = step / math.sqrt(12)
        expanded = math.hypot(estimate.U, NORMAL.coverage_factor(p) * u_rounding)
        negligible_fraction = _NEGLIGIBLE_FOR_ORDER_STATISTICS
    elif series.factor == "law" and series.scatter and not estimate.by_order and step:
        sd_in_steps = float(f"{series.sd / series.step:.2g}")  # two digits, so that caching works
        bias = step * _largest_rounding_bias(series.scatter, sd_in_steps)
        u_rounding = bias / math.sqrt(2)
        expanded = estimate.U + bias
        negligible_fraction = _NEGLIGIBLE_FOR_MEAN
    else:
        return None
    if u_rounding < negligible_fraction * estimate.u:
        return None
    working = f"rounding to steps of {series.step:.3g} adds {u_rounding:.3g} to u, in quadrature"
    return estimate.with_uncertainty(math.hypot(estimate.u, u_rounding), expanded, p, working)


@lru_cache(maxsize=512)
def _largest_rounding_bias(scatter: Scatter, sd: float) -> float:
    """Return the most that rounding can shift the mean of this distribution, in steps.

    `sd` is that of the rounded readings, also in steps. The rounding errors of a smooth
    distribution average out, but those of a distribution with sharp bounds do not entirely.

    The search covers 16 positions of the true value within a step, and 11 values of the unrounded
    standard deviation σ.
    """
    if sd > 100:
        return 0.0
    unrounded_sd = math.sqrt(max(sd * sd - 1 / 12, sd * sd / 4))
    sigmas = unrounded_sd * np.linspace(0.85, 1.1, 11)
    true_values = np.arange(16)[:, None] / 16 - 0.5
    top_level = int(10 * sd) + 2
    thresholds = np.arange(-top_level, top_level) + 0.5  # where the rounded reading changes
    # The three axes are σ, the true value and the threshold.
    standardised = (thresholds - true_values) / sigmas[:, None, None]
    probability_below = special.expit(scatter.logit_of(standardised))
    # A rounded reading is the top level minus the number of thresholds above the reading.
    rounded_means = top_level - probability_below.sum(axis=2)
    return float(np.abs(rounded_means - true_values.T).max())
