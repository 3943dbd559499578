"""A small simulation that shows how non-linearity moves the ends of an output's interval.

A few thousand fixed draws go through the model and through its Taylor polynomial. Both get the
same draws, so the difference of their quantiles has far less noise than either quantile.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.distributions import NORMAL, Distribution
from budget_engine.expression.derivatives import Jet
from budget_engine.propagation.linear.linearisation import Linearisation

_MAX_TRIALS = 2**14
_MAX_NUMBERS = 2**21  # trials times inputs; a model with very many inputs gets fewer trials
_LEAST_TRIALS_IN_TAIL = 4  # so that each end is an average of several trials


@dataclass
class Probe:
    """The simulation of the output `name`. It runs only when a figure is first asked for."""

    linear: Linearisation
    name: str
    probability: float  # the coverage probability

    @property
    def jet(self) -> Jet:
        """The output's value and derivatives."""
        return self.linear.jets[self.name]

    @property
    def linear_half_width(self) -> float:
        """Half the width of the interval that the linearised model gives."""
        return float(np.ptp(self._interval_ends(self._taylor_deviations(order=1)))) / 2

    def shifts_of_ends(self, order: int = 1) -> Floats:
        """Return the ends of the model's interval, less those of its Taylor polynomial's.

        Both are infinite if the model is undefined in over a tenth as many trials as may lie
        outside the interval.
        """
        if self.linear.is_linear(self.name):
            return np.zeros(2)
        is_defined = np.isfinite(self._model_deviations)
        if 1 - is_defined.mean() > (1 - self.probability) / 10:
            return np.full(2, math.inf)
        model_ends = self._interval_ends(self._model_deviations[is_defined])
        taylor_ends = self._interval_ends(self._taylor_deviations(order)[is_defined])
        return model_ends - taylor_ends

    @cached_property
    def _input_deviations(self) -> Floats:
        """The draws less the estimates: a row for each of the output's inputs, a column a trial.

        For symmetric sources, the second half of the trials is the negative of the first half.
        """
        inputs = self.linear.inputs
        names = inputs.names_at(self.jet.index)
        half = min(_MAX_TRIALS, _MAX_NUMBERS // max(len(names), 1)) // 2
        rng = np.random.default_rng(0)
        first_halves = {name: np.zeros(half) for name in names}
        correlated_ids = self._add_correlated_draws(first_halves, rng, half)

        deviations = np.empty((len(names), 2 * half))
        for name, row in zip(names, deviations, strict=True):
            independent_sources = [
                source
                for source in inputs.sources[name]
                if source.u and id(source) not in correlated_ids
            ]
            first_half = first_halves[name]
            for source in independent_sources:
                if source.distribution.symmetric:
                    first_half += source.u * _draw(source.distribution, rng, half)
            row[:half] = first_half
            row[half:] = -first_half
            for source in independent_sources:
                if not source.distribution.symmetric:
                    halves = [_draw(source.distribution, rng, half) for _ in range(2)]
                    row += source.u * np.concatenate(halves)
        return deviations

    def _add_correlated_draws(
        self, deviations: dict[str, Floats], rng: np.random.Generator, trials: int
    ) -> set[int]:
        """Add the draws of the correlated sources to `deviations`. Return those sources' ids.

        Each block is drawn as a multivariate normal or t, whatever its sources' distributions.
        """
        inputs = self.linear.inputs
        correlated_ids: set[int] = set()
        for block in inputs.blocks:
            if deviations.keys().isdisjoint(block.names):
                continue
            column_count = block.factor.shape[1]
            independent = np.array([_draw(NORMAL, rng, trials) for _ in range(column_count)])
            independent *= block.scales(rng, trials)
            input_u = inputs.member_u(block)
            for name, weights, u in zip(block.names, block.factor, input_u, strict=True):
                if name in deviations:
                    deviations[name] += u * np.einsum("k,kn->n", weights, independent)
                    correlated_ids.update(id(source) for source in inputs.members(block, name))
        return correlated_ids

    @cached_property
    def _model_deviations(self) -> Floats:
        """The model's value in each trial, less its estimate."""
        names = self.linear.inputs.names_at(self.jet.index)
        shifts = dict(zip(names, self._input_deviations, strict=True))
        with np.errstate(all="ignore"):
            deviations = self.linear.values_at(shifts)[self.name] - self.jet.value
        trials = self._input_deviations.shape[1]
        return np.broadcast_to(deviations, trials)

    def _taylor_deviations(self, order: int) -> Floats:
        """Return the value of the Taylor polynomial in each trial, less the estimate."""
        shifts = self._input_deviations
        deviations: Floats = np.einsum("k,kn->n", self.jet.gradient, shifts)
        if order == 2 and self.jet.curvature:
            with np.errstate(all="ignore"):
                quadratic_terms = ((self.jet.curvature.hessian @ shifts) * shifts).sum(axis=0) / 2
                deviations = deviations + quadratic_terms
        return deviations

    def _interval_ends(self, values: Floats) -> Floats:
        """Return the low and the high end of the values' coverage interval.

        To lessen the noise, each end is the mean of the values within 40 % of its rank.
        """
        ascending = np.sort(values)
        rank = max(len(values) * (1 - self.probability) / 2, _LEAST_TRIALS_IN_TAIL)
        near_end = slice(int(0.6 * rank), math.ceil(1.4 * rank))
        return np.array([ascending[near_end].mean(), ascending[::-1][near_end].mean()])


def _draw(distribution: Distribution, rng: np.random.Generator, trials: int) -> Floats:
    """Draw values from a distribution, in units of u."""
    values = np.empty(trials)
    scale, shift = distribution.draw(rng, values)
    return values * scale + shift
