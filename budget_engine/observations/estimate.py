"""Defines a method of Type A evaluation and its result, with the steps that methods share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from budget_engine.distributions import Distribution, Student, equivalent_dof
from budget_engine.observations.laws import Scatter
from budget_engine.observations.pivots import calibration
from budget_engine.observations.pivots.estimators import Estimator
from budget_engine.observations.series import Series
from budget_engine.rounding import percent

CodedWarning = tuple[str, str]  # a warning's code and message

# A profile is too short for a series that has more than this fraction of its independent readings.
_MAX_FRACTION_OF_PROFILE = 0.2


@dataclass(frozen=True)
class Estimate:
    """The result of a Type A evaluation of one series."""

    value: float
    u: float
    k: float
    dof: float
    distribution: Distribution  # of (true value − value)/u
    working: tuple[str, ...]  # the steps of the calculation, as the trace prints them
    notes: tuple[CodedWarning, ...] = ()
    # Whether it depends on order statistics, such as the median or the extremes. Those are a few
    # readings only, so their rounding errors do not average out.
    by_order: bool = False
    substitute_method: str | None = None  # the method used, if it is not the one asked for
    # Set only if `value` is exactly this estimator's value and u is proportional to its scale.
    # The estimator can then evaluate many similar series at once.
    estimator: Estimator | None = None

    @property
    def U(self) -> float:
        """The expanded uncertainty."""
        return self.k * self.u

    def with_warning(self, code: str, message: str) -> "Estimate":
        """Return a copy with one more warning."""
        return replace(self, notes=(*self.notes, (code, message)))

    def with_uncertainty(
        self, u: float, expanded: float, probability: float, working: str
    ) -> "Estimate":
        """Return a copy with a new u and U, and with one more step of working.

        Its distribution is the Student's t whose coverage factor is U/u. If U/u is below the normal
        factor, it is the normal distribution, and the new U is larger than `expanded`.
        """
        dof = equivalent_dof(expanded / u, probability)
        distribution = Student(dof)
        return replace(
            self,
            u=u,
            k=distribution.coverage_factor(probability),
            dof=dof,
            distribution=distribution,
            working=(*self.working, working),
        )


@dataclass(frozen=True)
class Method:
    """A way to compute an estimate and its uncertainty from a series."""

    name: str
    formula: str
    source: str
    # Returns None if the method can evaluate the series. Otherwise it returns the words that
    # complete the sentence "The method needs …".
    unmet_requirement: Callable[[Series], str | None]
    estimate: Callable[[Series], Estimate]


def require_individual_readings(minimum: int) -> Callable[[Series], str | None]:
    """Return a check that a series lists at least `minimum` readings, not all equal."""

    def unmet_requirement(series: Series) -> str | None:
        if series.form != "list":
            return "the individual readings"
        if series.n < minimum:
            return f"at least {minimum} readings that differ"
        return require_differing_readings(series)

    return unmet_requirement


def require_differing_readings(series: Series) -> str | None:
    """Return the unmet requirement if no two readings differ, and otherwise None."""
    if series.identical or series.n < 2:
        return "readings that differ"
    return None


def require_extremes(series: Series) -> str | None:
    """Return the unmet requirement if the extremes are unknown or equal, and otherwise None."""
    if series.form not in ("list", "extremes"):
        return "the least and the greatest reading"
    return require_differing_readings(series)


def student_estimate(series: Series, value: float, u: float, dof: float, working: str) -> Estimate:
    """Return an estimate whose coverage factor is Student's t with `dof` degrees of freedom."""
    distribution = Student(dof)
    k = distribution.coverage_factor(series.probability)
    return Estimate(value, u, k, dof, distribution, working=(working,))


def distribution_free_estimate(
    series: Series, value: float, expanded: float, working: str
) -> Estimate:
    """Return the estimate for an interval value ± U that assumes nothing but symmetry.

    Such an interval has no standard deviation, so u is U divided by the normal coverage factor.
    """
    k = Student().coverage_factor(series.probability)
    estimate = student_estimate(series, value, expanded / k, math.inf, working)
    return replace(estimate, by_order=True)


def by_pivot(
    series: Series,
    estimator: Estimator,
    scatter: Scatter,
    scale_name: str,
    approximation: Estimator | None = None,
) -> Estimate:
    """Evaluate a series with an estimator, calibrated for readings distributed as `scatter`.

    The estimator gives a value x̂ and a scale S. Then u = S·sd(x̂)/E[S], and k comes from a
    quantile of the pivot (x̂ − μ)/S. `scale_name` is what the trace calls S.

    `approximation` is an estimator that is close to `estimator`. If it is given, a rough simulation
    of its pivot is used instead.
    """
    calibrated_estimator = approximation or estimator
    if series.planned:
        pivot = calibration.approximate_pivot(calibrated_estimator, scatter, series.n)
        value = 0.0
        scale = pivot.mean_scale * series.sd
    else:
        series_count = calibration.ROUGH_COUNT if approximation else calibration.FINE_COUNT
        pivot = calibration.pivot(calibrated_estimator, scatter, series.n, series_count)
        value, scale = estimator(series)
    k = pivot.distribution.coverage_factor(series.probability)
    working = (
        f"{scale_name} = {scale:.5g}; for the {scatter.name} law and n = {series.n}, "
        f"u = {pivot.u_per_scale:.4g} and U = {pivot.u_per_scale * k:.4g} times that"
    )
    bias = pivot.bias_per_scale * scale
    estimate = Estimate(
        value=value - bias,
        u=pivot.u_per_scale * scale,
        k=k,
        dof=equivalent_dof(k, series.probability),
        distribution=pivot.distribution,
        working=(working,),
    )
    if bias:
        estimate = estimate.with_warning(
            "bias-corrected",
            f"the profile is lopsided, so this estimator misses the mean by {bias:.3g} on "
            "average; the estimate is corrected by that much",
        )
    elif not approximation:
        estimate = replace(estimate, estimator=estimator)
    # The square of `mean_error` is 1 over the profile's number of independent readings.
    if scatter.measured and series.n * scatter.mean_error**2 > _MAX_FRACTION_OF_PROFILE:
        estimate = estimate.with_warning(
            "short-profile",
            f"the profile has too few readings to know the extremes of {series.n}; make one "
            f"from at least {10 * series.n} independent readings",
        )
    if pivot.simulated and series.probability > calibration.MAX_CHECKED_PROBABILITY:
        estimate = estimate.with_warning(
            "factor-accuracy",
            f"at {percent(series.probability, 8)} the simulated factor may be out by over 0.5 %",
        )
    return estimate


def warn_if_normal_assumed(series: Series, estimate: Estimate) -> Estimate:
    """Return the estimate, with a warning if the series declares no distribution."""
    if series.scatter:
        return estimate
    return estimate.with_warning(
        "law-assumed",
        "this method's factor depends on the law of the scatter, and the normal law was "
        "assumed; declare `law`, or name a profile from `budget profile`",
    )
