"""Allowing for the rounding of readings whose `resolution` is not in the budget."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from budget_engine.distributions import NORMAL
from budget_engine.observations.estimate import Estimate
from budget_engine.observations.laws import Scatter
from budget_engine.observations.series import Series


def allow(series: Series, estimate: Estimate) -> Estimate | None:
    """The estimate with an allowance for rounding, or None where none is needed."""
    step, p = series.uncounted_step, series.probability
    if estimate.by_order and series.law.name != "symmetric":
        # Below a quarter of u, the scatter dithers the rounding and the scale takes it in.
        extra, matters = step / math.sqrt(12), 0.25
        expanded = math.hypot(estimate.U, NORMAL.factor(p) * extra)
    elif series.factor == "law" and series.scatter and not estimate.by_order and step:
        bias = step * _worst_bias(series.scatter, float(f"{series.sd / series.step:.2g}"))
        extra, expanded, matters = bias / math.sqrt(2), estimate.U + bias, 0.1
    else:
        return None
    if extra < matters * estimate.u:
        return None
    working = f"rounding to steps of {series.step:.3g} adds {extra:.3g} to u, in quadrature"
    return estimate.widened(math.hypot(estimate.u, extra), expanded, p, working)


@lru_cache(maxsize=512)
def _worst_bias(law: Scatter, sd: float) -> float:
    """The most that rounding to whole steps shifts a law's mean; `sd` is in steps, once rounded.

    A smooth law's rounding errors average out, but a law with sharp edges keeps some of them.
    """
    if sd > 100:
        return 0.0
    sigmas = math.sqrt(max(sd * sd - 1 / 12, sd * sd / 4)) * np.linspace(0.85, 1.1, 11)
    reach = int(10 * sd) + 2
    edges, centres = np.arange(-reach, reach) + 0.5, np.arange(16)[:, None] / 16 - 0.5
    below = special.expit(law.logit_of((edges - centres) / sigmas[:, None, None]))
    return float(np.abs(reach - below.sum(axis=2) - centres.T).max())
