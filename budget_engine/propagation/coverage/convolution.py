"""The distribution of a sum of independent terms, by numerical convolution."""

import math
from collections.abc import Sequence

import numpy as np

from budget_engine.arrays import Floats, dot, solve
from budget_engine.distributions import NORMAL, Distribution

ScaledDistribution = tuple[float, Distribution]  # a term's u, and its distribution in units of u

# The grid has this many cells on each side of the middle one. The FFT needs room for two such
# grids, and its length is then a power of two.
_CELLS_PER_SIDE = 2047
_FFT_LENGTH = 4 * (_CELLS_PER_SIDE + 1)

# The grid ends at this multiple of the coverage interval. What lies beyond counts as outside every
# interval, which even for Cauchy terms changes U by under 0.1 %.
_GRID_IN_INTERVALS = 8
_LEAST_PROBABILITY_FOR_GRID = 0.95  # a lower probability would make the grid too short
_NEAR_CERTAINTY = 1 - 1e-9  # the grid need not reach beyond the terms' intervals for this
_NEGLIGIBLE_MASS = 1e-18  # cells with less probability are dropped, which saves time in `cdf`


class Convolution:
    """The distribution of a sum of independent terms.

    The widest term keeps its exact distribution. The others are convolved on a grid, which is
    made for intervals up to the coverage probability `probability`.
    """

    def __init__(self, terms: Sequence[ScaledDistribution], probability: float) -> None:
        terms = sorted(_merge_normal_terms(terms), key=lambda term: _half_width(term, probability))
        grid_probability = max(probability, _LEAST_PROBABILITY_FOR_GRID)
        half_widths = [_half_width(term, grid_probability) for term in terms]
        # A generous bound on the half-width of the sum, from which searches start.
        self.most = sum(half_widths) + math.hypot(*half_widths)
        self.symmetric = all(distribution.symmetric for _, distribution in terms)
        self._widest_u, self._widest_distribution = terms[-1]

        # The sum of all other terms is held as a probability mass at each of these points.
        self._points = np.zeros(1)
        self._masses = np.ones(1)
        if other_terms := terms[:-1]:
            grid_end = min(
                _GRID_IN_INTERVALS * math.hypot(*half_widths),
                sum(_half_width(term, _NEAR_CERTAINTY) for term in other_terms),
            )
            self._points, self._masses = _convolve_on_grid(other_terms, grid_end / _CELLS_PER_SIDE)
        self._mass_beyond_grid = 1 - float(self._masses.sum())

    def cdf(self, x: float) -> float:
        """Return the probability that the sum is at most x."""
        if not self._widest_u:
            return float(x >= 0)
        cdf_of_widest = self._widest_distribution.cdf((x - self._points) / self._widest_u)
        return self._mass_beyond_grid / 2 + dot(self._masses, cdf_of_widest)

    def half_width(self, probability: float) -> float:
        """Return the U for which the interval ± U holds this probability."""
        if len(self._points) == 1:
            return self._widest_u * self._widest_distribution.coverage_factor(probability)
        if not self.symmetric:
            return solve(lambda x: self.cdf(x) - self.cdf(-x) - probability, 0, 2 * self.most)
        return solve(lambda x: (1 - probability) / 2 - self.cdf(-x), 0, self.most)

    def quantile(self, level: float) -> float:
        """Return the x at which `cdf` is `level`. The search ends at three times `most`."""
        return solve(lambda x: self.cdf(x) - level, -3 * self.most, 3 * self.most)


def _half_width(term: ScaledDistribution, probability: float) -> float:
    """Return the expanded uncertainty of one term alone."""
    u, distribution = term
    return u * distribution.coverage_factor(probability)


def _merge_normal_terms(terms: Sequence[ScaledDistribution]) -> list[ScaledDistribution]:
    """Join all normal terms into one, and drop terms with no u. One term always remains."""
    normal_u = math.hypot(*(u for u, distribution in terms if distribution == NORMAL))
    merged = [(u, distribution) for u, distribution in terms if u and distribution != NORMAL]
    if normal_u or not merged:
        merged.append((normal_u, NORMAL))
    return merged


def _merge_narrow_terms(terms: list[ScaledDistribution], step: float) -> list[ScaledDistribution]:
    """Join the terms that are only a few cells wide into one normal term.

    On the grid, each would lose its variance. A term with heavy tails, which has no fourth
    moment, is too far from normal and stays as it is.
    """
    merged = []
    narrow_u = []
    for u, distribution in terms:
        if u < 2 * step and distribution.tail > 4:
            narrow_u.append(u)
        else:
            merged.append((u, distribution))
    if narrow_u:
        merged.append((math.hypot(*narrow_u), NORMAL))
    return merged


def _cell_masses(term: ScaledDistribution, step: float) -> Floats:
    """Return the probability that a term has in each cell of the grid."""
    u, distribution = term
    negative_edges = (np.arange(-_CELLS_PER_SIDE, 1) - 0.5) * step
    if not distribution.symmetric:
        edges = np.concatenate([negative_edges, -negative_edges[::-1]])
        return np.asarray(np.diff(distribution.cdf(edges / u)))
    cumulative = distribution.cdf(negative_edges / u)
    negative_cells = np.diff(cumulative)
    middle_cell = 1 - 2 * cumulative[-1]
    return np.concatenate([negative_cells, [middle_cell], negative_cells[::-1]])


def _convolve_on_grid(terms: list[ScaledDistribution], step: float) -> tuple[Floats, Floats]:
    """Return the distribution of the terms' sum, as the cells' centres and their probabilities."""
    first_term, *later_terms = _merge_narrow_terms(terms, step)
    masses = _cell_masses(first_term, step)
    for term in later_terms:
        term_masses = _cell_masses(term, step)
        spectrum = np.fft.rfft(masses, _FFT_LENGTH) * np.fft.rfft(term_masses, _FFT_LENGTH)
        # The convolution is twice as wide as the grid, and its middle part is kept.
        middle = np.fft.irfft(spectrum)[_CELLS_PER_SIDE : 3 * _CELLS_PER_SIDE + 1]
        masses = np.maximum(middle, 0)

    grid_end = _CELLS_PER_SIDE * step
    centres = np.linspace(-grid_end, grid_end, len(masses))
    keep = masses > _NEGLIGIBLE_MASS
    return centres[keep], masses[keep]
