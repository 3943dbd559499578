"""How far skewed distributions move an output's coverage interval away from ± U."""

import math

import numpy as np

from budget_engine.propagation.coverage.factors import convolve
from budget_engine.propagation.linear.terms import Term


def offset_of_interval(terms: list[Term], probability: float) -> float:
    """Return the distance from the estimate to the middle of the interval with equal tails."""
    levels_of_ends = np.array([1 - probability, 1 + probability]) / 2
    offset = 0.0
    if any(term.u and not term.distribution.symmetric for term in terms):
        convolution = convolve(terms, probability)
        ends = [convolution.quantile(level) for level in levels_of_ends]
        offset = abs(sum(ends)) / 2

    # A correlated block counts as normal above, so each of its skewed sources is judged here.
    variance = math.fsum(term.variance for term in terms)
    correlated_parts = [part for term in terms if term.block for part in term.parts]
    for part in correlated_parts:
        distribution = part.source.distribution
        if variance > 0 and not distribution.symmetric:
            offset_in_u = abs(float(distribution.ppf(levels_of_ends).mean()))
            # The offset of a sum goes as its third moment divided by its variance.
            offset = max(offset, offset_in_u * abs(part.variance) ** 1.5 / variance)
    return offset
