"""Compares a result with its Monte Carlo trials, and gives the verdict of JCGM 101, clause 8."""

import math
from dataclasses import dataclass

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.model import results
from budget_engine.montecarlo.running_totals import (
    MEAN_AND_SD,
    SD,
    SHORTEST_ENDS,
    SYMMETRIC_ENDS,
    RunningTotals,
)
from budget_engine.montecarlo.summaries import Axis, DistributionFunction, Tally
from budget_engine.rounding import figure, numerical_tolerance, percent, with_unit

_HISTOGRAM_BINS = 80
# A verdict must hold with this many standard errors to spare. Stopping an adaptive run needs more,
# because the test is repeated after every round, and so has many chances to pass by luck.
_MARGIN_FOR_VERDICT = 2
_MARGIN_FOR_STOPPING = 3
_MIN_TRIALS_OUTSIDE = 200  # with fewer trials outside the interval, its ends are too uncertain


@dataclass
class Judgement:
    """Compares one output's coverage interval with that of its trials so far."""

    totals: RunningTotals
    axis: Axis
    gum: results.Output
    digits: int  # the significant digits of u that set the numerical tolerance
    input_tail: float  # the lowest order of moment that does not exist for some input
    reason_to_distrust: str | None  # if there is one, the verdict is "not validated"
    rules_can_simulate: bool  # whether the budget's rule pack can choose Monte Carlo

    def __post_init__(self) -> None:
        tally = self.totals.tally
        probability = self.gum.probability
        if tally.count > 1:
            self.distribution = DistributionFunction(tally, self.axis)
            self.has_mean, self.has_u = self.distribution.existing_moments(self.input_tail)
        else:  # The model is undefined almost everywhere. Two equal trials stand in for the rest.
            self.distribution = DistributionFunction(Tally(2, bins=np.array([2])), self.axis)
            self.has_mean = self.has_u = False
        self.interval = self.distribution.symmetric(probability)
        self.has_enough_trials = tally.count * (1 - probability) >= _MIN_TRIALS_OUTSIDE

        u_of_trials = tally.sd if self.has_u else float(np.ptp(self.interval)) / 4
        self.tolerance = numerical_tolerance(self.gum.u or u_of_trials, self.digits)
        self.tolerance_for_stability = numerical_tolerance(u_of_trials, self.digits)
        self.differences, self.allowed_differences = self._compare_ends()
        self.errors = self._standard_errors()

    def _compare_ends(self) -> tuple[Floats, Floats]:
        """Return d_low and d_high of clause 8.2, and how large each of them may be."""
        simulation = self.gum.simulation
        if not simulation:
            half_widths = np.array([-1, 1]) * self.gum.U_computed
            gum_ends = (self.gum.value - self.axis.centre) + half_widths
            return np.abs(gum_ends - self.interval), np.full(2, self.tolerance)
        # The result is itself from Monte Carlo, so its ends have standard errors too.
        levels = np.array([simulation.below, simulation.below + self.gum.probability])
        result_ends = np.array(simulation.interval) - self.axis.centre
        differences = np.abs(result_ends - self.distribution.quantile(levels))
        return differences, self.tolerance + 4 * np.array(simulation.errors)

    def _standard_errors(self) -> Floats:
        """Return each figure's standard error. That of an end is the larger of two estimates."""
        probability = self.gum.probability
        levels = np.array([1 - probability, 1 + probability]) / 2
        from_quantiles = self.distribution.quantile_errors(levels)
        errors = self.totals.standard_errors()
        errors[SYMMETRIC_ENDS] = np.maximum(errors[SYMMETRIC_ENDS], from_quantiles)
        # The errors of a shortest interval fall only as the cube root of the number of trials.
        slower = errors[SHORTEST_ENDS] * self.totals.batches ** (1 / 6)
        errors[SHORTEST_ENDS] = np.maximum(slower, from_quantiles)
        return errors

    def verdict(self, standard_errors: float) -> results.Verdict:
        """Return the verdict that holds with this many standard errors to spare, or "undecided".

        The result is validated if both ends agree, and not validated if either end disagrees.
        """
        tally = self.totals.tally
        if tally.undefined or self.reason_to_distrust:
            return "not validated"
        margin = standard_errors * self.errors[SYMMETRIC_ENDS]
        an_end_disagrees = (self.differences - margin > self.allowed_differences).any()
        both_ends_agree = (self.differences + margin <= self.allowed_differences).all()
        if self.has_enough_trials and an_end_disagrees:
            return "not validated"
        has_no_uncertainty = not self.gum.u and not tally.squares
        if has_no_uncertainty or (self.has_enough_trials and both_ends_agree):
            return "validated"
        return "undecided"

    @property
    def stable(self) -> bool:
        """Whether twice each standard error is within the tolerance (JCGM 101, 7.9.4 k)."""
        errors = list(self.errors[SYMMETRIC_ENDS])
        if self.has_u:
            errors.extend(self.errors[MEAN_AND_SD])
        within_tolerance = all(2 * error <= self.tolerance_for_stability for error in errors)
        return self.has_enough_trials and within_tolerance

    @property
    def settled(self) -> bool:
        """Whether an adaptive run may stop."""
        if self.totals.tally.count < 2:
            return True
        return self.stable and self.verdict(_MARGIN_FOR_STOPPING) != "undecided"

    def figures(self, seed: int, adaptive: bool) -> results.MonteCarlo:
        """Return the `monte_carlo` block of the output."""
        tally = self.totals.tally
        centre = self.axis.centre
        verdict = self.verdict(_MARGIN_FOR_VERDICT)
        return results.MonteCarlo(
            trials=tally.count + tally.undefined,
            seed=seed,
            mean=centre + tally.mean if self.has_mean else None,
            u=tally.sd if self.has_u else None,
            interval=(centre + self.interval).tolist(),
            shortest=(centre + self.distribution.shortest(self.gum.probability)).tolist(),
            tolerance=self.tolerance,
            d_low=self.differences[0],
            d_high=self.differences[1],
            validated=verdict == "validated",
            verdict=verdict,
            explanation=self._explanation(verdict),
            adaptive=adaptive,
            stable=self.stable,
            undefined=tally.undefined,
            errors=results.Errors(
                mean=tally.sd / math.sqrt(tally.count) if self.has_u else None,
                u=results.finite(self.errors[SD]) if self.has_u else None,
                interval=self.errors[SYMMETRIC_ENDS].tolist(),
                shortest=self.errors[SHORTEST_ENDS].tolist(),
            ),
            histogram=self._histogram(),
            attained=self.attained,
            width=self.width,
        )

    @property
    def attained(self) -> float:
        """The fraction of all trials within the reported interval. Undefined ones lie outside."""
        tally = self.totals.tally
        fraction = 1.0
        if tally.squares:
            below, above = self.gum.sides
            ends = self.gum.value - self.axis.centre + np.array([-below, above])
            fraction = float(np.diff(self.distribution.cdf(ends))[0])
        return fraction * tally.count / (tally.count + tally.undefined)

    @property
    def width(self) -> results.Width:
        """Whether the reported interval is too narrow, right or too wide."""
        tally = self.totals.tally
        if not tally.squares:
            return "right"
        return judge_width(self.attained, self.gum.probability, tally.count)

    def _histogram(self) -> results.Histogram:
        """Return a histogram of 99.98 % of the trials, at most three coverage intervals wide."""
        width = float(np.ptp(self.interval)) or self.axis.scale
        low, high = self.distribution.symmetric(0.9998)
        low = max(low, self.interval[0] - width)
        high = min(high, self.interval[1] + width)
        edges = np.linspace(low - width / 50, high + width / 50, _HISTOGRAM_BINS + 1)
        density = np.diff(self.distribution.cdf(edges)) / (edges[1] - edges[0])
        centre = self.axis.centre
        return results.Histogram(
            low=centre + edges[0], high=centre + edges[-1], density=density.tolist()
        )

    def _explanation(self, verdict: results.Verdict) -> str:
        """Explain the verdict in a few sentences, and say what to do if it is not "validated"."""
        tally = self.totals.tally
        if tally.undefined:
            return (
                f"Not validated: the model is undefined in {tally.undefined:,} of "
                f"{tally.count + tally.undefined:,} trials, and the figures are of the others "
                "alone. Give the inputs distributions that stay within the model's domain."
            )
        if self.reason_to_distrust:
            return f"Not validated: {self.reason_to_distrust}."

        largest = with_unit(figure(self.differences.max(), 2), self.gum.unit)
        allowed = with_unit(figure(self.tolerance, 2), self.gum.unit)
        finding = f"the ends of the GUM interval lie up to {largest} from the Monte Carlo ones"
        if self.gum.simulation:
            finding = (
                f"the ends of the result's interval lie up to {largest} from those of other draws"
            )
            allowed += " and the result's own noise"
        places = 2 if self.gum.probability > 0.98 else 1
        holds = f"interval holds {100 * self.attained:.{places}f} % of the trials"
        if verdict == "validated":
            return f"Validated: {finding}, within the tolerance of {allowed}. The reported {holds}."
        if verdict == "undecided":
            return (
                f"Undecided: {finding}, against a tolerance of {allowed}, but these trials cannot "
                "place the ends well enough to say. Run more trials."
            )
        stated = percent(self.gum.probability)
        outcomes = {
            "too narrow": f"so it is too narrow for {stated}",
            "right": f"so it is wide enough for {stated}",
            "too wide": f"so it is safe, but wider than {stated} needs",
        }
        return (
            f"Not validated: {finding}, beyond the tolerance of {allowed}. The reported {holds}, "
            f"{outcomes[self.width]}. {advice(self.gum, self.rules_can_simulate)}"
        )


def judge_width(attained: float, probability: float, trials: int) -> results.Width:
    """Say whether an interval that holds the fraction `attained` of the trials has the right width.

    It may miss `probability` by a tenth of what lies outside: 94.5 % to 95.5 % is right for 95 %.
    It may also miss by three standard errors of the trials.
    """
    noise = 3 * math.sqrt(probability * (1 - probability) / max(trials, 1))
    if abs(attained - probability) <= max((1 - probability) / 10, noise):
        return "right"
    return "too wide" if attained > probability else "too narrow"


def advice(output: results.Output, rules_can_simulate: bool) -> str:
    """Say what to write in the budget, so that its interval agrees with Monte Carlo."""
    if output.simulation:
        return "Raise `coverage: {trials: …}`."
    method = "rules" if rules_can_simulate and not output.coverage_rule else "monte-carlo"
    sentence = f"To report an interval that agrees, write `coverage: {{method: {method}}}`"
    if output.coverage_method == "fixed" and not output.coverage_rule:
        sentence += " in place of `k`"
    return f"{sentence}."
