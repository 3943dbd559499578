"""The facts that a rule's condition may read. Each is computed only when it is needed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

from budget_engine.distributions import Student
from budget_engine.model import sealed
from budget_engine.observations import laws
from budget_engine.observations.guards import autocorrelation, blunders, goodness_of_fit
from budget_engine.observations.pivots import calibration, estimators, symmetric_intervals
from budget_engine.observations.series import Form, Series

Value = float | bool | str


@dataclass(frozen=True)
class Fact:
    """Something that a rule's condition may ask about, such as the number of readings."""

    kind: type  # float, bool or str
    meaning: str
    read: Callable[[Any], Value]
    choices: tuple[str, ...] = ()  # the values that a fact of the kind str can have
    has_unit: bool = False  # whether it is in the unit of the readings
    when_false: str = ""  # the opposite of `meaning`, for a fact of the kind bool


class Facts:
    """The facts about one series. Call it with the name of a fact to get that fact's value."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.computed: dict[str, Value] = {}  # the facts that have been asked for so far

    def __call__(self, name: str) -> Value:
        if name not in self.computed:
            self.computed[name] = FACTS[name].read(self)
        return self.computed[name]

    @cached_property
    def dependence(self) -> autocorrelation.Dependence:
        """The drift and autocorrelation of the series, unless its policy ignores them."""
        if self.series.policy.autocorrelation == "ignore":
            return autocorrelation.Dependence()
        return autocorrelation.examine(self.series)

    @cached_property
    def contradiction(self) -> str | None:
        """How the readings contradict their declared distribution, if they do."""
        return goodness_of_fit.contradiction(self.series)

    @cached_property
    def blunders(self) -> list[float]:
        """The readings that are suspected to be blunders."""
        return [] if self.series.policy.outliers == "keep" else blunders.find(self.series)

    def relative_width(
        self,
        estimator: estimators.Estimator,
        symmetric_half_width: Callable[[Series], float] | None = None,
    ) -> float:
        """Return the width of an estimator's interval, divided by that of mean ± t·s/√n.

        For a declared distribution, both are expected widths, so the readings have no part in the
        choice. If only symmetry is declared, `symmetric_half_width` gives the actual half-width.
        In any other case the result is NaN.
        """
        series = self.series
        if series.law.name == "symmetric" and series.varied and symmetric_half_width:
            return symmetric_half_width(series) / series.student_half_width
        if not series.scatter or series.n < 2:
            return math.nan
        n = series.n
        pivot = calibration.approximate_pivot(estimator, series.scatter, n)
        k = pivot.distribution.coverage_factor(series.probability)
        half_width = pivot.mean_scale * pivot.u_per_scale * k
        # This is E[s]/σ for normal readings.
        mean_sd = math.sqrt(2 / (n - 1)) * math.exp(math.lgamma(n / 2) - math.lgamma((n - 1) / 2))
        classical_half_width = (
            Student(n - 1).coverage_factor(series.probability) * mean_sd / math.sqrt(n)
        )
        return half_width / classical_half_width

    @property
    def law_kurtosis(self) -> float:
        """The excess kurtosis of the declared distribution, or NaN if there is none."""
        return self.series.scatter.kurtosis if self.series.scatter else math.nan


def _amount(meaning: str, read: Callable[[Series], float]) -> Fact:
    """Define a fact that is a number in the unit of the readings."""
    return Fact(float, meaning, lambda facts: read(facts.series), has_unit=True)


def _truth(meaning: str, when_false: str, read: Callable[[Facts], bool]) -> Fact:
    """Define a fact that is either true or false."""
    return Fact(bool, meaning, read, when_false=when_false)


def _width_meaning(name: str) -> str:
    return f"the width of the {name}'s interval over that of mean ± t"


LAW_NAMES = ("none", *get_args(sealed.NamedLaw), "kurtosis", "profile", "alpha")

FACTS: dict[str, Fact] = {
    "n": Fact(float, "the number of readings", lambda facts: facts.series.n),
    "form": Fact(
        str, "how the readings were given", lambda facts: facts.series.form, get_args(Form)
    ),
    "law": Fact(str, "the declared law", lambda facts: facts.series.law.name, LAW_NAMES),
    "mean": _amount("the mean", lambda series: series.mean),
    "sd": _amount("the standard deviation", lambda series: series.sd),
    "range": _amount(
        "the greatest reading less the least", lambda series: series.high - series.low
    ),
    "resolution": _amount("the declared resolution, or 0", lambda series: series.resolution or 0.0),
    "step": _amount("the step that the readings show, or 0", lambda series: series.step),
    "kurtosis": Fact(
        float,
        "the readings' excess kurtosis",
        lambda facts: facts.series.standardised_moment(4) - 3,
    ),
    "skewness": Fact(
        float, "the readings' skewness", lambda facts: facts.series.standardised_moment(3)
    ),
    "law_kurtosis": Fact(
        float, "the declared law's excess kurtosis", lambda facts: facts.law_kurtosis
    ),
    "lag_one": Fact(
        float, "the correlation of successive readings", lambda facts: facts.dependence.lag_one
    ),
    "blunders": Fact(float, "the number of suspected blunders", lambda facts: len(facts.blunders)),
    "identical": _truth(
        "the readings are all equal", "the readings differ", lambda facts: facts.series.identical
    ),
    "pooled": _truth(
        "a pooled sd is given",
        "no pooled sd is given",
        lambda facts: facts.series.pooled_sd is not None,
    ),
    "simultaneous": _truth(
        "the readings were taken together with another input's",
        "the readings were taken on their own",
        lambda facts: facts.series.simultaneous,
    ),
    "autocorrelated": _truth(
        "the readings drift or are autocorrelated",
        "no drift or autocorrelation was found",
        lambda facts: facts.dependence.found,
    ),
    "contradicted": _truth(
        "the readings contradict the declared law",
        "nothing contradicts the declared law",
        lambda facts: bool(facts.contradiction),
    ),
    "coarse": _truth(
        "the readings are rounded to a step over 2·s/√n that no `resolution` accounts for",
        "no coarse rounding is unaccounted for",
        lambda facts: facts.series.uncounted_step > 2 * facts.series.sd / math.sqrt(facts.series.n),
    ),
    "skewed": _truth(
        "the instrument's profile is skewed",
        "no profile shows a skew",
        lambda facts: bool(facts.series.law.profile and facts.series.law.profile.skewed),
    ),
    "midrange_width": Fact(
        float,
        _width_meaning("midrange"),
        lambda facts: facts.relative_width(
            estimators.midrange, symmetric_intervals.midrange_half_width
        ),
    ),
    "median_width": Fact(
        float,
        _width_meaning("median"),
        lambda facts: facts.relative_width(
            estimators.median, symmetric_intervals.median_half_width
        ),
    ),
    "weighted_width": Fact(
        float,
        _width_meaning("blend"),
        lambda facts: facts.relative_width(
            estimators.Blend(laws.clamp_kurtosis(facts.law_kurtosis))
        ),
    ),
}

# The planner supplies these to a pack's `plan` rules, as a dict.
PLAN_FACTS: dict[str, Fact] = {
    "alpha": Fact(float, "one reading's sd over the rest of u", lambda facts: facts["alpha"]),
    "beta": Fact(float, "the target over the rest of u", lambda facts: facts["beta"]),
    "probability": Fact(float, "the coverage probability", lambda facts: facts["probability"]),
    "law": Fact(str, "the readings' declared law", lambda facts: facts["law"], LAW_NAMES),
}
