"""How far the skewed laws of a result's terms move its interval from ± U."""

import math

import numpy as np

from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.linear.terms import Term


def lean(terms: list[Term], probability: float) -> float:
    """The distance of the middle of the probabilistically symmetric interval from the estimate."""
    tails = np.array([1 - probability, 1 + probability]) / 2
    found = 0.0
    if any(term.u and not term.distribution.symmetric for term in terms):
        whole = Convolution([(term.u, term.distribution) for term in terms], probability)
        found = abs(sum(map(whole.quantile, tails))) / 2
    # A correlated block counts as normal, so each of its skewed sources is weighed on its own.
    variance = math.fsum(term.variance for term in terms)
    for source, part in (pair for term in terms if term.block for pair in term.parts):
        if variance > 0 and not source.distribution.symmetric:
            own = abs(float(source.distribution.ppf(tails).mean()))
            found = max(found, own * abs(part) ** 1.5 / variance)
    return found
