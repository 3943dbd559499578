"""Global false accept and false reject over a population of items (JCGM 106:2012, 9.5)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot, solve
from budget_engine.distributions import NORMAL, Distribution
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import of_component

# The risks are integrals over the population's cumulative probability, from 0 to 1. That range is
# cut into panels, and each panel gets this Gauss-Legendre rule.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# The panels are short where the integrand changes fast: in the population's tails, and near the
# acceptance limits. These are their edges, as probabilities and as distances in units of U.
_EDGES_IN_TAIL = np.array([0, *10.0 ** np.arange(-13, -1), 0.03, 0.1, 0.2, 0.35, 0.5])
_EDGES_NEAR_LIMIT = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30, 100])

_MAX_GUARD = 1e6  # in units of U; the search for a guard band ends here
_MAX_DISTANCE_IN_SD = 1e9  # this stands for the distance to a limit that is infinite


class ErrorRates(NamedTuple):
    """The fractions of all items that get a wrong decision."""

    false_accept: float  # outside the tolerance, but accepted
    false_reject: float  # within the tolerance, but rejected


class GlobalRisks:
    """The risks of wrong decisions when every item of a population is measured.

    `limits` are those of the tolerance, and a missing one is infinite. `sides` are how far the
    coverage interval reaches below the measured value and above it. `cdf` is the distribution
    function of the measurand less the measured value, and is taken to be the same for every item.
    """

    def __init__(
        self,
        population: sealed.Population,
        limits: tuple[float, float],
        sides: tuple[float, float],
        cdf: Callable[[float], float],
    ) -> None:
        self._limits = np.array(limits)
        self._sides = sides
        self._expanded_uncertainty = max(sides)

        self._distribution: Distribution
        if population.spread:
            spread = of_component("", population.spread, population.value)
            self._distribution = spread.distribution
            self._mean = population.value
            self._sd = spread.u
        else:
            low, high = limits
            self._distribution = NORMAL
            self._mean = sum(limits) / 2
            self._sd = (high - low) / 2 / NORMAL.coverage_factor(population.in_tolerance or 0)

        # `cdf` is tabulated as normal scores. For a normal error those lie on a straight line, so
        # interpolation is exact. The clipping keeps them finite.
        self._errors = self._expanded_uncertainty / 2 * np.sinh(np.linspace(-8, 8, 641))
        probabilities = [cdf(error) for error in self._errors]
        self._normal_scores = special.ndtri(np.clip(probabilities, 1e-300, 1 - 1e-16))

    def _error_cdf(self, error: Floats) -> Floats:
        """Return the probability that the measurand less the measured value is at most `error`."""
        return np.asarray(special.ndtr(np.interp(error, self._errors, self._normal_scores)))

    def _population_cdf(self, x: Floats) -> Floats:
        """Return the fraction of the items whose true value is at most x."""
        z = np.clip((x - self._mean) / self._sd, -_MAX_DISTANCE_IN_SD, _MAX_DISTANCE_IN_SD)
        return np.asarray(self._distribution.cdf(z))

    @property
    def fraction_in_tolerance(self) -> float:
        """The fraction of the items whose true value is within the limits."""
        if not self._sd:
            return 1.0
        return float(np.ptp(self._population_cdf(self._limits)))

    def with_guard(self, guard: float) -> ErrorRates:
        """Return the risks with guard bands that are `guard` times the sides of the interval."""
        if not self._expanded_uncertainty or not self._sd:
            return ErrorRates(0.0, 0.0)
        below, above = self._sides
        acceptance_limits = self._limits + guard * np.array([below, -above])
        levels, weights = self._quadrature(acceptance_limits)

        # Each level of cumulative probability stands for the items with one true value.
        finite_levels = np.clip(levels, 1e-16, 1 - 1e-16)
        true_values = self._mean + self._sd * self._distribution.ppf(finite_levels)
        measured_above_low = self._error_cdf(true_values - acceptance_limits[0])
        measured_above_high = self._error_cdf(true_values - acceptance_limits[1])
        acceptance_probability = np.maximum(measured_above_low - measured_above_high, 0)

        low_level, high_level = self._population_cdf(self._limits)
        conforms = (low_level < levels) & (levels < high_level)
        return ErrorRates(
            false_accept=dot(weights * ~conforms, acceptance_probability),
            false_reject=dot(weights * conforms, 1 - acceptance_probability),
        )

    def _quadrature(self, acceptance_limits: Floats) -> tuple[Floats, Floats]:
        """Return the nodes and weights for an integral over the cumulative probability."""
        distances = np.concatenate([_EDGES_NEAR_LIMIT, -_EDGES_NEAR_LIMIT])
        near_limits = np.add.outer(acceptance_limits, self._expanded_uncertainty * distances)
        edges = np.unique(
            [
                *_EDGES_IN_TAIL,
                *(1 - _EDGES_IN_TAIL),
                *self._population_cdf(self._limits),
                *self._population_cdf(near_limits.ravel()),
            ]
        )
        panel_starts = edges[:-1, None]
        panel_widths = np.diff(edges)[:, None]
        nodes = panel_starts + panel_widths * (_NODES + 1) / 2
        weights = panel_widths * _WEIGHTS / 2
        return nodes.ravel(), weights.ravel()

    def guard_for_false_accept(self, target: float) -> float:
        """Return the guard band, as a multiple of U, that brings false accept down to `target`.

        It is 0 if the risk is low enough already, because the limits are never widened.
        """
        enough = 1.0
        while self.with_guard(enough).false_accept > target and enough < _MAX_GUARD:
            enough *= 2
        return solve(lambda guard: target - self.with_guard(guard).false_accept, 0, enough)


def guard_from_tur(rule: str, tur: float) -> float:
    """Return the guard band, as a multiple of U, for a test uncertainty ratio.

    For a tolerance of ± L, the rule "rss" accepts within √(L² − U²). The rule "dobbert" accepts
    within L − U·(1.04 − exp(0.38·ln TUR − 0.54)), and never beyond L.
    """
    if rule == "rss":
        return tur - math.sqrt(tur**2 - 1) if tur > 1 else 1.0
    if not tur:
        return 1.04
    return max(1.04 - math.exp(0.38 * math.log(tur) - 0.54), 0)
