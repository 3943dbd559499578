"""Deciding many simulated series at once, through the one `decide`.

The guards' own tests, run on arrays, find the series in which no rule could see anything special.
One of those is decided, and its estimator serves them all. The others are decided one by one.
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
# The facts that are the same for all ordinary series.
_COMMON = {"n", "form", "law", "law_kurtosis", "pooled", "simultaneous", "skewed", "identical"}
_COMMON |= {"autocorrelated", "contradicted", "midrange_width", "median_width", "weighted_width"}


class _Many:
    """A `Sample` with a series in each row."""

    def __init__(self, readings: Floats) -> None:
        self.readings, self.n = readings, readings.shape[1]
        self.ascending = np.sort(readings, axis=1)
        self.low, self.high = self.ascending[:, 0], self.ascending[:, -1]
        self.mean, self.sd = readings.mean(axis=1), readings.std(axis=1, ddof=1)

    @cached_property
    def median(self) -> Numeric:
        return np.median(self.ascending, axis=1)

    def deviation(self, centre: Numeric) -> Numeric:
        return np.abs(self.readings - centre[:, None]).mean(axis=1)

    def ordinary(self, like: Series) -> Mask:
        """Those that vary, show no dependence, and fit their law even with no slack for steps."""
        found: Mask = self.high > self.low
        if self.n >= autocorrelation.FEWEST:
            signs = autocorrelation.signs((self.readings - self.mean[:, None]) / self.sd[:, None])
            found &= ~signs.drifting & ~signs.correlated
        for failed, _ in goodness_of_fit.checks(self, like.scatter, 0) if like.scatter else ():
            found &= ~failed
        return found

    def shows_only(self, step: float) -> Mask:
        """Those whose gaps rule out any step coarser than the one they were rounded to."""
        gaps = np.rint(np.diff(self.ascending, axis=1) / step).astype(np.int64)
        varied = (np.gcd.reduce(gaps, axis=1) == 1) & ((gaps > 0).sum(axis=1) > 2)
        return np.asarray(varied & (((gaps == 0).sum(axis=1) < 2) | (gaps == 1).any(axis=1)))


@dataclass
class Estimates:
    """For each series. Where the rules refuse it, `value` is NaN."""

    value: Floats
    u: Floats
    k: Floats
    dof: Floats

    def put(self, rows: Mask | int, decision: Decision) -> None:
        found = decision.estimate
        self.value[rows], self.u[rows] = found.value, found.u
        self.k[rows], self.dof[rows] = found.k, found.dof


def facts_read(pack: sealed.Pack) -> set[str]:
    names = (name for rule in pack.readings for name in tree.names(parse_condition(rule.when)))
    return {name for name in names if name in FACTS}


def decide_all(
    readings: Floats, step: float, series_of: Callable[[int], Series], pack: sealed.Pack
) -> Estimates:
    """`step` is what the rows were rounded to, and `series_of` makes a series of one row."""
    found = Estimates(*np.full((4, len(readings)), math.nan))
    with np.errstate(all="ignore"):
        done = _ordinary_ones(found, readings, step, series_of, pack)
    for row in np.flatnonzero(~done).tolist():
        if decision := _decided(series_of(row), pack):
            found.put(row, decision)
    return found


def _decided(series: Series, pack: sealed.Pack) -> Decision | None:
    try:
        return decide(series, pack)
    except BudgetError:  # a user would get that error, and no interval
        return None


def _ordinary_ones(
    found: Estimates,
    readings: Floats,
    step: float,
    series_of: Callable[[int], Series],
    pack: sealed.Pack,
) -> Mask:
    """Gives the rows that it has filled in."""
    like, none = series_of(0), np.zeros(len(readings), bool)
    special = like.policy.outliers == "remove" or like.law.name == "symmetric" or like.law.profile
    if special or like.n < 2 or like.form not in ("list", "summary") or like.pooled_sd:
        return none
    many = _Many(readings)
    rows = many.ordinary(like)
    counted = not step or step == like.resolution  # then rounding brings no allowance
    if like.scatter and counted and step:
        rows &= many.shows_only(step)
    first = int(rows.argmax())
    decision = _decided(series_of(first), pack) if rows.any() else None
    if not decision or not (estimator := decision.estimate.estimator):
        return none
    by_step = decision.estimate.by_order or decision.rule.factor == "law"
    by_step |= "coarse" in decision.facts.known
    if decision.facts.known.keys() - _COMMON - {"coarse"} or (
        by_step and not (counted and like.scatter)
    ):
        return none
    value, scale = estimator(many)
    found.put(rows, decision)
    found.value[rows] = value[rows]
    found.u[rows] *= scale[rows] / scale[first]
    return rows
