"""The figures of a run, their own errors, and the verdict of JCGM 101 clause 8."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.model import results
from budget_engine.montecarlo.summaries import Axis, Curve, Tally
from budget_engine.rounding import figure, numerical_tolerance, percent, with_unit

_BINS = 80
_SURE, _SURE_TO_STOP = 2, 3  # standard errors; stopping asks more, as it looks again and again


@dataclass
class Running:
    """One output's merged chunks, and Σx and Σx² of each chunk's own figures (7.9.4)."""

    tally: Tally = field(default_factory=Tally)
    batches: int = 0
    sums: Floats = field(default_factory=lambda: np.zeros((2, 6)))

    def add(self, chunk: Tally, axis: Axis, probability: float) -> None:
        self.tally += chunk
        if chunk.count > 1:
            curve = Curve(chunk, axis)
            own = np.array(
                [chunk.mean, chunk.sd, *curve.symmetric(probability), *curve.shortest(probability)]
            )
            with np.errstate(all="ignore"):
                self.batches, self.sums = self.batches + 1, self.sums + np.array([own, own * own])

    def batch_errors(self) -> Floats:
        if self.batches < 2:
            return np.zeros(6)
        with np.errstate(all="ignore"):
            squares = np.maximum(self.sums[1] - self.sums[0] ** 2 / self.batches, 0)
            return np.asarray(np.sqrt(squares / (self.batches * (self.batches - 1))))

    def plain(self) -> list[Any]:
        return [self.tally.plain(), self.batches, [x.hex() for x in self.sums.ravel().tolist()]]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        sums = np.array([float.fromhex(x) for x in plain[2]]).reshape(2, 6)
        return cls(Tally.from_plain(plain[0]), plain[1], sums)


@dataclass
class Judgement:
    """`tail` is the least order of moment that some input lacks; `flaw` bars any validation."""

    running: Running
    axis: Axis
    gum: results.Output
    digits: int
    tail: float
    flaw: str | None
    by_rules: bool  # whether the budget's pack can choose Monte Carlo

    def __post_init__(self) -> None:
        tally, p = self.running.tally, self.gum.probability
        self.curve = Curve(tally if tally.count > 1 else Tally(2, bins=np.array([2])), self.axis)
        self.has_mean, self.has_u = (
            self.curve.moments(self.tail) if tally.count > 1 else (False, False)
        )
        self.interval = self.curve.symmetric(p)
        own_u = tally.sd if self.has_u else float(np.ptp(self.interval)) / 4
        self.tolerance = numerical_tolerance(self.gum.u or own_u, self.digits)
        self.own_tolerance = numerical_tolerance(own_u, self.digits)
        reach = np.array([-1, 1]) * self.gum.U_computed
        self.gaps = np.abs((self.gum.value - self.axis.centre) + reach - self.interval)
        self.allowed = np.full(2, self.tolerance)
        self.errors = self.running.batch_errors()
        by_order = self.curve.quantile_errors(np.array([1 - p, 1 + p]) / 2)
        if first := self.gum.simulation:  # its ends have errors of their own
            again = self.curve.quantile(np.array([first.below, first.below + p]))
            self.gaps = np.abs(np.array(first.interval) - self.axis.centre - again)
            self.allowed = self.tolerance + 4 * np.array(first.errors)
        self.errors[2:4] = np.maximum(self.errors[2:4], by_order)
        # The ends of a shortest interval settle only as the cube root of the trials.
        self.errors[4:] = np.maximum(self.errors[4:] * self.running.batches ** (1 / 6), by_order)
        self.enough = tally.count * (1 - p) >= 200

    def verdict(self, sure: float) -> results.Verdict:
        margin = sure * self.errors[2:4]
        if self.running.tally.undefined or self.flaw:
            return "not validated"
        if self.enough and (self.gaps - margin > self.allowed).any():
            return "not validated"
        exact = not self.gum.u and not self.running.tally.squares
        if exact or (self.enough and (self.gaps + margin <= self.allowed).all()):
            return "validated"
        return "undecided"

    @property
    def stable(self) -> bool:
        watched = self.errors[:4][[self.has_u, self.has_u, True, True]]
        return self.enough and bool((2 * watched <= self.own_tolerance).all())

    @property
    def settled(self) -> bool:
        return self.running.tally.count < 2 or (
            self.stable and self.verdict(_SURE_TO_STOP) != "undecided"
        )

    def figures(self, seed: int, adaptive: bool) -> results.MonteCarlo:
        tally, centre, verdict = self.running.tally, self.axis.centre, self.verdict(_SURE)
        return results.MonteCarlo(
            trials=tally.count + tally.undefined,
            seed=seed,
            mean=centre + tally.mean if self.has_mean else None,
            u=tally.sd if self.has_u else None,
            interval=(centre + self.interval).tolist(),
            shortest=(centre + self.curve.shortest(self.gum.probability)).tolist(),
            tolerance=self.tolerance,
            d_low=self.gaps[0],
            d_high=self.gaps[1],
            validated=verdict == "validated",
            verdict=verdict,
            explanation=self._explanation(verdict),
            adaptive=adaptive,
            stable=self.stable,
            undefined=tally.undefined,
            errors=results.Errors(
                mean=tally.sd / math.sqrt(tally.count) if self.has_u else None,
                u=results.finite(self.errors[1]) if self.has_u else None,
                interval=self.errors[2:4].tolist(),
                shortest=self.errors[4:].tolist(),
            ),
            histogram=self._histogram(),
            attained=self.attained,
            width=self.width,
        )

    @property
    def attained(self) -> float:
        """An undefined trial lies in no interval."""
        tally, (below, above) = self.running.tally, self.gum.sides
        ends = self.gum.value - self.axis.centre + np.array([-below, above])
        share = float(np.diff(self.curve.cdf(ends))[0]) if tally.squares else 1.0
        return share * tally.count / (tally.count + tally.undefined)

    @property
    def width(self) -> results.Width:
        tally = self.running.tally
        return (
            width_of(self.attained, self.gum.probability, tally.count) if tally.squares else "right"
        )

    def _histogram(self) -> results.Histogram:
        low, high = self.curve.symmetric(0.9998)
        width = float(np.ptp(self.interval)) or self.axis.scale
        low, high = max(low, self.interval[0] - width), min(high, self.interval[1] + width)
        edges = np.linspace(low - width / 50, high + width / 50, _BINS + 1)
        density = np.diff(self.curve.cdf(edges)) / (edges[1] - edges[0])
        low, high = self.axis.centre + edges[[0, -1]]
        return results.Histogram(low=low, high=high, density=density.tolist())

    def _explanation(self, verdict: results.Verdict) -> str:
        tally = self.running.tally
        if tally.undefined:
            return (
                f"Not validated: the model is undefined in {tally.undefined:,} of "
                f"{tally.count + tally.undefined:,} trials, and the figures are of the others "
                "alone. Give the inputs distributions that stay within the model's domain."
            )
        if self.flaw:
            return f"Not validated: {self.flaw}."
        worst, allowed = (
            with_unit(figure(x, 2), self.gum.unit) for x in (self.gaps.max(), self.tolerance)
        )
        finding = f"the ends of the GUM interval lie up to {worst} from the Monte Carlo ones"
        if self.gum.simulation:
            finding = (
                f"the ends of the result's interval lie up to {worst} from those of other draws"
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
        outcome = {
            "too narrow": f"so it is too narrow for {stated}",
            "right": f"so it is wide enough for {stated}",
            "too wide": f"so it is safe, but wider than {stated} needs",
        }[self.width]
        return (
            f"Not validated: {finding}, beyond the tolerance of {allowed}. The reported {holds}, "
            f"{outcome}. {advice(self.gum, self.by_rules)}"
        )


def width_of(attained: float, p: float, trials: int) -> results.Width:
    """By a tenth of the share that may lie outside, and by more than the trials' noise."""
    noise = 3 * math.sqrt(p * (1 - p) / max(trials, 1))
    if abs(attained - p) <= max((1 - p) / 10, noise):
        return "right"
    return "too wide" if attained > p else "too narrow"


def advice(output: results.Output, by_rules: bool) -> str:
    if output.simulation:
        return "Raise `coverage: {trials: …}`."
    method = "monte-carlo" if output.coverage_rule or not by_rules else "rules"
    fixed = output.coverage_method == "fixed" and not output.coverage_rule
    return (
        f"To report an interval that agrees, write `coverage: {{method: {method}}}`"
        f"{' in place of `k`' * fixed}."
    )
