"""The facts that a rule's condition may read. Each is worked out only if something asks."""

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
    kind: type
    meaning: str
    read: Callable[[Any], Value]
    choices: tuple[str, ...] = ()
    has_unit: bool = False
    denial: str = ""  # what to say when a fact of true or false is false


class Facts:
    def __init__(self, series: Series) -> None:
        self.series = series
        self.known: dict[str, Value] = {}

    def __call__(self, name: str) -> Value:
        if name not in self.known:
            self.known[name] = FACTS[name].read(self)
        return self.known[name]

    @cached_property
    def dependence(self) -> autocorrelation.Dependence:
        if self.series.policy.autocorrelation == "ignore":
            return autocorrelation.Dependence()
        return autocorrelation.examine(self.series)

    @cached_property
    def contradiction(self) -> str | None:
        return goodness_of_fit.contradiction(self.series)

    @cached_property
    def blunders(self) -> list[float]:
        return [] if self.series.policy.outliers == "keep" else blunders.find(self.series)

    def width(
        self, estimator: estimators.Estimator, free: Callable[[Series], float] | None = None
    ) -> float:
        series = self.series
        if series.law.name == "symmetric" and series.varied and free:
            return free(series) / series.student_width
        if not series.scatter or series.n < 2:
            return math.nan
        found = calibration.expected(estimator, series.scatter, series.n)
        own = found.scale * found.spread * found.distribution.factor(series.probability)
        n = series.n
        mean_sd = math.sqrt(2 / (n - 1)) * math.exp(math.lgamma(n / 2) - math.lgamma((n - 1) / 2))
        return own / (Student(n - 1).factor(series.probability) * mean_sd / math.sqrt(n))

    @property
    def law_kurtosis(self) -> float:
        return self.series.scatter.kurtosis if self.series.scatter else math.nan


def _amount(meaning: str, read: Callable[[Series], float]) -> Fact:
    return Fact(float, meaning, lambda facts: read(facts.series), has_unit=True)


def _truth(meaning: str, denial: str, read: Callable[[Facts], bool]) -> Fact:
    return Fact(bool, meaning, read, denial=denial)


def _width(name: str) -> str:
    return f"the width of the {name}'s interval over that of mean ± t"


LAW_NAMES = ("none", *get_args(sealed.NamedLaw), "kurtosis", "profile", "alpha")

FACTS: dict[str, Fact] = {
    "n": Fact(float, "the number of readings", lambda f: f.series.n),
    "form": Fact(str, "how the readings were given", lambda f: f.series.form, get_args(Form)),
    "law": Fact(str, "the declared law", lambda f: f.series.law.name, LAW_NAMES),
    "mean": _amount("the mean", lambda s: s.mean),
    "sd": _amount("the standard deviation", lambda s: s.sd),
    "range": _amount("the greatest reading less the least", lambda s: s.high - s.low),
    "resolution": _amount("the declared resolution, or 0", lambda s: s.resolution or 0.0),
    "step": _amount("the step that the readings show, or 0", lambda s: s.step),
    "kurtosis": Fact(float, "the readings' excess kurtosis", lambda f: f.series.moment(4) - 3),
    "skewness": Fact(float, "the readings' skewness", lambda f: f.series.moment(3)),
    "law_kurtosis": Fact(float, "the declared law's excess kurtosis", lambda f: f.law_kurtosis),
    "lag_one": Fact(
        float, "the correlation of successive readings", lambda f: f.dependence.lag_one
    ),
    "blunders": Fact(float, "the number of suspected blunders", lambda f: len(f.blunders)),
    "identical": _truth(
        "the readings are all equal", "the readings differ", lambda f: f.series.identical
    ),
    "pooled": _truth(
        "a pooled sd is given", "no pooled sd is given", lambda f: f.series.pooled_sd is not None
    ),
    "simultaneous": _truth(
        "the readings were taken together with another input's",
        "the readings were taken on their own",
        lambda f: f.series.simultaneous,
    ),
    "autocorrelated": _truth(
        "the readings drift or are autocorrelated",
        "no drift or autocorrelation was found",
        lambda f: f.dependence.found,
    ),
    "contradicted": _truth(
        "the readings contradict the declared law",
        "nothing contradicts the declared law",
        lambda f: bool(f.contradiction),
    ),
    "coarse": _truth(
        "the readings are rounded to a step over 2·s/√n that no `resolution` accounts for",
        "no coarse rounding is unaccounted for",
        lambda f: f.series.uncounted_step > 2 * f.series.sd / math.sqrt(f.series.n),
    ),
    "skewed": _truth(
        "the instrument's profile is skewed",
        "no profile shows a skew",
        lambda f: bool(f.series.law.profile and f.series.law.profile.skewed),
    ),
    "midrange_width": Fact(
        float,
        _width("midrange"),
        lambda f: f.width(estimators.midrange, symmetric_intervals.midrange_half_width),
    ),
    "median_width": Fact(
        float,
        _width("median"),
        lambda f: f.width(estimators.median, symmetric_intervals.median_half_width),
    ),
    "weighted_width": Fact(
        float, _width("blend"), lambda f: f.width(estimators.Blend(laws.clamped(f.law_kurtosis)))
    ),
}

# The planner supplies these to a pack's `plan` rules, as a dict.
PLAN_FACTS: dict[str, Fact] = {
    "alpha": Fact(float, "one reading's sd over the rest of u", lambda f: f["alpha"]),
    "beta": Fact(float, "the target over the rest of u", lambda f: f["beta"]),
    "probability": Fact(float, "the coverage probability", lambda f: f["probability"]),
    "law": Fact(str, "the readings' declared law", lambda f: f["law"], LAW_NAMES),
}
