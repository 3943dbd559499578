"""Computes the results that are taken from Monte Carlo, as with `coverage: {method: monte-carlo}`.

Their seed is fixed, so a budget always gives the same result. A validation uses other random
streams, so it is an independent check.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from budget_engine.arrays import Floats, dot
from budget_engine.errors import BudgetError, Problem
from budget_engine.model import results, sealed
from budget_engine.montecarlo import chunks
from budget_engine.montecarlo.findings import heaviest_tail, missed_correlation
from budget_engine.montecarlo.sampler import Sampler
from budget_engine.montecarlo.summaries import Axis, DistributionFunction, Tally, tally
from budget_engine.propagation import evaluation
from budget_engine.propagation.coverage.simulated import Drawn
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.rounding import numerical_tolerance

_SEED = 0
_TRIALS_PER_ROUND = 2**20
_MAX_TRIALS = 2**24
_MAX_WORK = 2**29  # draws and operations in all trials, so that a large model takes seconds
_MAX_STORED_VALUES = 2**22  # of all outputs together, for computing their correlations
# The trials stop when each end's standard error is this fraction of the numerical tolerance.
_TARGET_FRACTION_OF_TOLERANCE = 0.25


def evaluate(budget: sealed.Budget) -> results.Result:
    """Evaluate a budget by the GUM, or by Monte Carlo where the budget or its rules say so."""
    return evaluation.evaluate(budget, simulate)


def simulate(
    linear: Linearisation, coverage: sealed.Coverage, names: Sequence[str]
) -> Mapping[str, Drawn]:
    """Simulate the named outputs, until the ends of their intervals are precise enough.

    If the budget states a number of trials, exactly that many are run.
    """
    sampler = Sampler(linear, names)
    axes = chunks.pilot_axes(sampler, chunks.stream(_SEED, chunks.RESULT, 0))
    affordable_trials = max(_MAX_WORK // sampler.work, _TRIALS_PER_ROUND)
    max_trials = coverage.trials or min(_MAX_TRIALS, affordable_trials)
    totals = dict.fromkeys(axes, Tally())
    stored_blocks: dict[str, list[Floats]] = {name: [] for name in axes}

    for number, start in enumerate(range(0, max_trials, _TRIALS_PER_ROUND), start=1):
        rng = chunks.stream(_SEED, chunks.RESULT, number)
        trials = min(_TRIALS_PER_ROUND, max_trials - start)
        with np.errstate(all="ignore"):
            for name, values, scratch in sampler.blocks(rng, trials):
                stored_count = len(stored_blocks[name]) * sampler.block_size * len(names)
                if len(names) > 1 and stored_count < _MAX_STORED_VALUES:
                    stored_blocks[name].append(values - axes[name].centre)
                totals[name] += tally(values, axes[name], scratch)
        runs = [_OutputRun(linear, name, totals[name], axes[name], coverage) for name in names]
        if not coverage.trials and all(run.is_precise() for run in runs):
            break

    stored_values = {}
    for run in runs:
        if run.has_u and stored_blocks[run.name]:
            stored_values[run.name] = np.concatenate(stored_blocks[run.name])
    return {
        run.name: run.result(stored_values, missed_correlation(sampler, run.name)) for run in runs
    }


class _OutputRun:
    """The coverage interval and the moments that the trials so far give for one output."""

    def __init__(
        self, linear: Linearisation, name: str, total: Tally, axis: Axis, coverage: sealed.Coverage
    ) -> None:
        if total.count < total.undefined:
            message = (
                "the model is undefined in most trials; give the inputs distributions that stay "
                "within its domain"
            )
            section = "outputs" if name in linear.case.outputs else "inputs"
            raise BudgetError(Problem(message, (section, name)))
        self.linear = linear
        self.name = name
        self.kind = coverage.interval
        self.total = total
        self.distribution = DistributionFunction(total, axis)
        self.has_mean, self.has_u = self._existing_moments()

        probability = coverage.probability
        self._set_interval((1 - probability) / 2, probability)
        if self.kind == "shortest":
            # With a flat density, many intervals are equally short, and noise would pick one. So
            # the symmetric interval is kept unless the shortest is clearly shorter.
            gain = np.ptp(self.ends) - np.ptp(self.distribution.shortest(probability))
            if gain > 4 * self.errors.sum():
                self._set_interval(self.distribution.shortest_start(probability), probability)

    def _existing_moments(self) -> tuple[bool, bool]:
        """Return whether the output has a mean, and whether it has a standard deviation.

        A nonlinear model can lose moments that all its inputs have. A few extreme trials then
        dominate the mean or the sd, so these change by over 2 % when those trials are left out.
        """
        total = self.total
        has_mean, has_u = self.distribution.existing_moments(heaviest_tail(self.linear, self.name))
        if has_mean and total.squares and not self.linear.is_linear(self.name):
            mean, sd = self.distribution.trimmed_mean_and_sd(max(2e-5, 5 / total.count))
            has_mean = abs(total.mean - mean) < 0.02 * sd
            has_u = has_u and has_mean and total.sd < 1.02 * sd
        return has_mean, has_u

    def _set_interval(self, below: float, probability: float) -> None:
        """Choose the interval that has the fraction `below` of the trials below it."""
        levels = np.array([below, below + probability])
        self.below = below
        self.ends = self.distribution.quantile(levels)
        self.errors = self.distribution.quantile_errors(levels)

    def is_precise(self) -> bool:
        """Return whether both ends of the interval are known well enough to stop."""
        u = self.total.sd if self.has_u else float(np.ptp(self.ends)) / 4
        return bool((self.errors <= _TARGET_FRACTION_OF_TOLERANCE * numerical_tolerance(u)).all())

    def result(self, stored_values: Mapping[str, Floats], missed_correlation: str | None) -> Drawn:
        """Return the figures. `stored_values` has the first trials of each output that has a u."""
        total = self.total
        centre = self.distribution.axis.centre
        figures = results.Simulation(
            trials=total.count + total.undefined,
            undefined=total.undefined,
            interval=(centre + self.ends).tolist(),
            kind=self.kind,
            below=self.below,
            errors=self.errors.tolist(),
            linear_value=float(self.linear.jets[self.name].value),
            linear_u=math.sqrt(max(self.linear.covariance(self.name, self.name, 1), 0)),
        )
        correlations = {}
        if self.name in stored_values:
            for other, values in stored_values.items():
                correlations[other] = _correlation(stored_values[self.name], values)
        return Drawn(
            mean=centre + total.mean if self.has_mean else None,
            u=total.sd if self.has_u else None,
            cdf=lambda y: float(self.distribution.cdf(y - centre)),
            figures=figures,
            stable=bool((self.errors <= 0.01 * np.ptp(self.ends)).all()),
            missed_correlation=missed_correlation,
            r=correlations,
        )


def _correlation(first: Floats, second: Floats) -> float:
    """Return the correlation of two outputs' trials, or 0 if it is within 4 standard errors."""
    defined = np.isfinite(first + second)
    a = first[defined] - first[defined].mean()
    b = second[defined] - second[defined].mean()
    scale = math.sqrt(dot(a, a) * dot(b, b))
    r = dot(a, b) / scale if scale else 0.0
    return r if r * r * len(a) > 4**2 else 0.0
