"""What a method is, what it returns, and the calibration that the methods share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from budget_engine.distributions import Distribution, Student, equivalent_dof
from budget_engine.observations.laws import Scatter
from budget_engine.observations.pivots import calibration
from budget_engine.observations.pivots.estimators import Estimator
from budget_engine.observations.series import Series
from budget_engine.rounding import percent

Note = tuple[str, str]  # a warning's code and message


@dataclass(frozen=True)
class Estimate:
    value: float
    u: float
    k: float
    dof: float
    distribution: Distribution  # of (truth − value)/u
    working: tuple[str, ...]  # the arithmetic, for the trace
    notes: tuple[Note, ...] = ()
    by_order: bool = False  # whether it rests on a few readings, whose rounding stays in it
    instead: str | None = None  # the method that was used, if it is not the one asked for
    estimator: Estimator | None = None  # if the value is its own, and u is in step with its scale

    @property
    def U(self) -> float:
        return self.k * self.u

    def noting(self, code: str, message: str) -> "Estimate":
        return replace(self, notes=(*self.notes, (code, message)))

    def widened(self, u: float, expanded: float, probability: float, working: str) -> "Estimate":
        """With a new u and U, distributed as the Student's t that joins them."""
        dof = equivalent_dof(expanded / u, probability)
        shape, steps = Student(dof), (*self.working, working)
        k = shape.factor(probability)
        return replace(self, u=u, k=k, dof=dof, distribution=shape, working=steps)


@dataclass(frozen=True)
class Method:
    """`lacks` says what a series would need for this method, or gives None if it has it."""

    name: str
    formula: str
    source: str
    lacks: Callable[[Series], str | None]
    estimate: Callable[[Series], Estimate]


def student(series: Series, value: float, u: float, dof: float, working: str) -> Estimate:
    shape = Student(dof)
    return Estimate(value, u, shape.factor(series.probability), dof, shape, (working,))


def every_reading(least: int) -> Callable[[Series], str | None]:
    def lacks(series: Series) -> str | None:
        if series.form != "list":
            return "the individual readings"
        return f"at least {least} readings that differ" if series.n < least else differing(series)

    return lacks


def differing(series: Series) -> str | None:
    return "readings that differ" if series.identical or series.n < 2 else None


def extremes(series: Series) -> str | None:
    if series.form not in ("list", "extremes"):
        return "the least and the greatest reading"
    return differing(series)


def by_pivot(
    series: Series,
    estimator: Estimator,
    law: Scatter,
    scale_name: str,
    like: Estimator | None = None,
) -> Estimate:
    """u = S·sd(x̂)/E[S], and k from the pivot's quantile.

    `like` is an estimator close to `estimator`, whose rough pivot is to stand in for its own.
    """
    if series.planned:
        found = calibration.expected(like or estimator, law, series.n)
        value, scale = 0.0, found.scale * series.sd
    else:
        found = calibration.pivot(
            like or estimator, law, series.n, calibration.ROUGH if like else calibration.FINE
        )
        value, scale = estimator(series)
    k = found.distribution.factor(series.probability)
    working = (
        f"{scale_name} = {scale:.5g}; for the {law.name} law and n = {series.n}, "
        f"u = {found.spread:.4g} and U = {found.spread * k:.4g} times that"
    )
    dof = equivalent_dof(k, series.probability)
    shift = found.bias * scale
    result = Estimate(value - shift, found.spread * scale, k, dof, found.distribution, (working,))
    if not shift and not like:
        result = replace(result, estimator=estimator)
    if shift:
        result = result.noting(
            "bias-corrected",
            f"the profile is lopsided, so this estimator misses the mean by {shift:.3g} on "
            "average; the estimate is corrected by that much",
        )
    if law.measured and series.n * law.doubt**2 > 0.2:
        result = result.noting(
            "short-profile",
            f"the profile has too few readings to know the extremes of {series.n}; make one "
            f"from at least {10 * series.n} independent readings",
        )
    if found.simulated and series.probability > calibration.HIGHEST_CHECKED:
        result = result.noting(
            "factor-accuracy",
            f"at {percent(series.probability, 8)} the simulated factor may be out by over 0.5 %",
        )
    return result


def assuming_normal(series: Series, estimate: Estimate) -> Estimate:
    if series.scatter:
        return estimate
    return estimate.noting(
        "law-assumed",
        "this method's factor depends on the law of the scatter, and the normal law was "
        "assumed; declare `law`, or name a profile from `budget profile`",
    )


def distribution_free(series: Series, value: float, expanded: float, working: str) -> Estimate:
    """An interval that rests on symmetry alone. It has no sd, so it is given the normal one."""
    k = Student().factor(series.probability)
    return replace(student(series, value, expanded / k, math.inf, working), by_order=True)
