"""Results that are taken from Monte Carlo. Their draws are fixed, and no validation shares them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from budget_engine.arrays import Floats, dot
from budget_engine.errors import BudgetError, Problem
from budget_engine.model import results, sealed
from budget_engine.montecarlo import chunks
from budget_engine.montecarlo.findings import least_tail, missed_correlation
from budget_engine.montecarlo.sampler import Sampler
from budget_engine.montecarlo.summaries import Axis, Curve, Tally, tally
from budget_engine.propagation import evaluation
from budget_engine.propagation.coverage.simulated import Drawn
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.rounding import numerical_tolerance

_ROUND, _MOST, _MOST_WORK = 2**20, 2**24, 2**29
_PAIRED = 2**22  # numbers that are kept, for the correlations


def evaluate(budget: sealed.Budget) -> results.Result:
    """By the GUM, or by Monte Carlo where the budget or its rules say so."""
    return evaluation.evaluate(budget, simulate)


def simulate(
    linear: Linearisation, coverage: sealed.Coverage, names: Sequence[str]
) -> Mapping[str, Drawn]:
    """Until each end's standard error is a quarter of the numerical tolerance, or up to a cap."""
    sampler = Sampler(linear, names)
    axes = chunks.axes_of(sampler, chunks.stream(0, chunks.RESULT, 0))
    most = coverage.trials or min(_MOST, max(_MOST_WORK // sampler.work, _ROUND))
    totals, kept = dict.fromkeys(axes, Tally()), {name: list[Floats]() for name in axes}
    for number, start in enumerate(range(0, most, _ROUND), start=1):
        rng = chunks.stream(0, chunks.RESULT, number)
        with np.errstate(all="ignore"):
            for name, values, scratch in sampler.blocks(rng, min(_ROUND, most - start)):
                if names[1:] and len(kept[name]) * sampler.block_size * len(names) < _PAIRED:
                    kept[name].append(values - axes[name].centre)
                totals[name] += tally(values, axes[name], scratch)
        runs = {n: _Run(linear, n, totals[n], axes[n], coverage) for n in names}
        if not coverage.trials and all(run.within(0.25) for run in runs.values()):
            break
    paired = {n: np.concatenate(kept[n]) for n, run in runs.items() if run.has_u and kept[n]}
    return {
        name: run.drawn(paired, missed_correlation(sampler, name)) for name, run in runs.items()
    }


class _Run:
    def __init__(
        self, linear: Linearisation, name: str, total: Tally, axis: Axis, coverage: sealed.Coverage
    ) -> None:
        if total.count < total.undefined:
            message = (
                "the model is undefined in most trials; give the inputs distributions that stay "
                "within its domain"
            )
            keys = ("outputs" if name in linear.case.outputs else "inputs", name)
            raise BudgetError(Problem(message, keys))
        self.linear, self.name, self.kind = linear, name, coverage.interval
        self.curve, p = Curve(total, axis), coverage.probability
        self.has_mean, self.has_u = self.curve.moments(least_tail(linear, name))
        if self.has_mean and total.squares and not linear.is_linear(name):
            # A bent model can take away moments that its inputs have: a few trials then set them.
            mean, sd = self.curve.trimmed(max(2e-5, 5 / total.count))
            self.has_mean = abs(total.mean - mean) < 0.02 * sd
            self.has_u &= self.has_mean and total.sd < 1.02 * sd
        self._place((1 - p) / 2, p)
        if self.kind == "shortest":
            # On a flat top, noise would pick one of many intervals that are equally short.
            gain = np.ptp(self.ends) - np.ptp(self.curve.shortest(p))
            if gain > 4 * self.errors.sum():
                self._place(self.curve.shortest_start(p), p)

    def _place(self, below: float, probability: float) -> None:
        self.below, levels = below, np.array([below, below + probability])
        self.ends, self.errors = self.curve.quantile(levels), self.curve.quantile_errors(levels)

    def within(self, share: float) -> bool:
        u = self.curve.tally.sd if self.has_u else float(np.ptp(self.ends)) / 4
        return bool((self.errors <= share * numerical_tolerance(u)).all())

    def drawn(self, paired: Mapping[str, Floats], missed: str | None) -> Drawn:
        total, centre, jet = self.curve.tally, self.curve.axis.centre, self.linear.jets[self.name]
        figures = results.Simulation(
            trials=total.count + total.undefined,
            undefined=total.undefined,
            interval=(centre + self.ends).tolist(),
            kind=self.kind,
            below=self.below,
            errors=self.errors.tolist(),
            linear_value=float(jet.value),
            linear_u=math.sqrt(max(self.linear.covariance(self.name, self.name, 1), 0)),
        )
        others = paired if self.name in paired else {}
        return Drawn(
            mean=centre + total.mean if self.has_mean else None,
            u=total.sd if self.has_u else None,
            cdf=lambda y: float(self.curve.cdf(y - centre)),
            figures=figures,
            stable=bool((self.errors <= 0.01 * np.ptp(self.ends)).all()),
            missed_correlation=missed,
            r={other: _correlation(paired[self.name], values) for other, values in others.items()},
        )


def _correlation(one: Floats, other: Floats) -> float:
    defined = np.isfinite(one + other)
    a, b = (x[defined] - x[defined].mean() for x in (one, other))
    scale = math.sqrt(dot(a, a) * dot(b, b))
    r = dot(a, b) / scale if scale else 0.0
    return r if r * r * len(a) > 16 else 0.0  # else it is within the noise of the trials
