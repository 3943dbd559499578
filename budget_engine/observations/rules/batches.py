"""Applies a rule pack to many simulated series at once, for the audit.

Calling `decide` for each series would be slow. So the guards' tests first run on whole arrays, and
find the ordinary series: those in which no rule could see anything special. `decide` is called for
one of them, and the estimator that it chooses is applied to them all. Each other series gets its
own call.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from budget_engine.arrays import Floats, Numeric
from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_condition
from budget_engine.model import sealed
from budget_engine.observations.guards import autocorrelation, goodness_of_fit
from budget_engine.observations.rules.decision import Decision, decide
from budget_engine.observations.rules.facts import FACTS
from budget_engine.observations.series import Series

Mask = NDArray[np.bool_]

# These facts have the same value for every ordinary series of one audit.
_FACTS_IN_COMMON = {
    "n",
    "form",
    "law",
    "law_kurtosis",
    "pooled",
    "simultaneous",
    "skewed",
    "identical",
    "autocorrelated",
    "contradicted",
    "midrange_width",
    "median_width",
    "weighted_width",
}


class _ManySeries:
    """A `Sample` whose statistics are arrays. Each row of `readings` is one series."""

    def __init__(self, readings: Floats) -> None:
        self.readings = readings
        self.n = readings.shape[1]
        self.ascending = np.sort(readings, axis=1)
        self.low = self.ascending[:, 0]
        self.high = self.ascending[:, -1]
        self.mean = readings.mean(axis=1)
        self.sd = readings.std(axis=1, ddof=1)

    @cached_property
    def median(self) -> Numeric:
        return np.median(self.ascending, axis=1)

    def mean_absolute_deviation(self, centre: Numeric) -> Numeric:
        return np.abs(self.readings - centre[:, None]).mean(axis=1)

    def ordinary_rows(self, example: Series) -> Mask:
        """Mark the series that vary, seem independent, and fit the distribution of `example`.

        The test of fit makes no allowance for rounding, so it is stricter than that of `decide`.
        """
        ordinary: Mask = self.high > self.low
        if self.n >= autocorrelation.MIN_READINGS:
            residuals = (self.readings - self.mean[:, None]) / self.sd[:, None]
            tests = autocorrelation.run_tests(residuals)
            ordinary &= ~tests.drifting & ~tests.correlated
        if example.scatter:
            for check in goodness_of_fit.check_fit(self, example.scatter, rounding_step=0):
                ordinary &= ~check.failed
        return ordinary

    def rows_without_coarser_step(self, step: float) -> Mask:
        """Mark the series whose readings cannot seem rounded to a step coarser than `step`."""
        gaps = np.rint(np.diff(self.ascending, axis=1) / step).astype(np.int64)
        no_common_divisor = np.gcd.reduce(gaps, axis=1) == 1
        enough_values = (gaps > 0).sum(axis=1) > 2
        few_repeats = (gaps == 0).sum(axis=1) < 2
        has_single_step = (gaps == 1).any(axis=1)
        return np.asarray(no_common_divisor & enough_values & (few_repeats | has_single_step))


@dataclass
class Estimates:
    """The estimates of many series. `value` is NaN for a series that the rules refuse."""

    value: Floats
    u: Floats
    k: Floats
    dof: Floats

    def store(self, rows: Mask | int, decision: Decision) -> None:
        """Give these rows the figures of the decision's estimate."""
        estimate = decision.estimate
        self.value[rows] = estimate.value
        self.u[rows] = estimate.u
        self.k[rows] = estimate.k
        self.dof[rows] = estimate.dof


def facts_read(pack: sealed.Pack) -> set[str]:
    """Return the names of the facts that the pack's rules for readings mention."""
    names: set[str] = set()
    for rule in pack.readings:
        names.update(tree.names(parse_condition(rule.when)))
    return names & FACTS.keys()


def decide_all(
    readings: Floats, step: float, series_of: Callable[[int], Series], pack: sealed.Pack
) -> Estimates:
    """Apply the pack to each row of `readings`.

    `step` is the step that the readings were rounded to. `series_of` takes the number of a row,
    and returns that row as a series.
    """
    estimates = Estimates(*np.full((4, len(readings)), math.nan))
    with np.errstate(all="ignore"):
        done = _estimate_ordinary_rows(estimates, readings, step, series_of, pack)
    for row in np.flatnonzero(~done).tolist():
        if decision := _try_to_decide(series_of(row), pack):
            estimates.store(row, decision)
    return estimates


def _try_to_decide(series: Series, pack: sealed.Pack) -> Decision | None:
    """Return the decision, or None where a user would get an error instead of an interval."""
    try:
        return decide(series, pack)
    except BudgetError:
        return None


def _estimate_ordinary_rows(
    estimates: Estimates,
    readings: Floats,
    step: float,
    series_of: Callable[[int], Series],
    pack: sealed.Pack,
) -> Mask:
    """Fill in the estimates of the ordinary series, and return which rows have been filled."""
    example = series_of(0)
    no_rows = np.zeros(len(readings), bool)
    if not _can_be_ordinary(example):
        return no_rows

    many = _ManySeries(readings)
    rows = many.ordinary_rows(example)
    # If the resolution accounts for the rounding, no series gets an allowance for it.
    rounding_is_declared = not step or step == example.resolution
    steps_are_checked = rounding_is_declared and example.scatter is not None
    if steps_are_checked and step:
        rows &= many.rows_without_coarser_step(step)
    if not rows.any():
        return no_rows

    first = int(rows.argmax())
    decision = _try_to_decide(series_of(first), pack)
    if not decision or not decision.estimate.estimator:
        return no_rows
    if not _holds_for_all_ordinary_series(decision, steps_are_checked):
        return no_rows

    value, scale = decision.estimate.estimator(many)
    estimates.store(rows, decision)
    estimates.value[rows] = value[rows]
    estimates.u[rows] *= scale[rows] / scale[first]
    return rows


def _can_be_ordinary(example: Series) -> bool:
    """Return False if the declarations are such that each series needs its own decision."""
    if example.policy.outliers == "remove" or example.pooled_sd:
        return False
    if example.law.name == "symmetric" or example.law.profile:
        return False
    return example.n >= 2 and example.form in ("list", "summary")


def _holds_for_all_ordinary_series(decision: Decision, steps_are_checked: bool) -> bool:
    """Return whether the decision rests only on what all ordinary series have in common."""
    facts_used = decision.facts.computed.keys()
    if facts_used - _FACTS_IN_COMMON - {"coarse"}:
        return False
    depends_on_rounding = (
        decision.estimate.by_order or decision.rule.factor == "law" or "coarse" in facts_used
    )
    return steps_are_checked or not depends_on_rounding
