"""The value of each fact, and what a rule's condition may say about it."""

import math
import statistics

import pytest
from builders import ROOT
from pytest import approx
from rule_builders import RAMP, SIX, lag_one, profile_law, series_of
from scipy import stats

from budget_engine import BudgetError
from budget_engine.model import sealed
from budget_engine.observations.pivots import estimators, symmetric_intervals
from budget_engine.observations.rules import conditions, facts
from budget_engine.observations.rules.facts import Facts
from budget_engine.observations.series import Series

WITH_BLUNDER = [*SIX, 50]
PLAIN = series_of(SIX)
SUMMARY = Series("summary", 5, mean=3, sd=1)


@pytest.mark.parametrize(
    ("name", "series", "expected"),
    [
        ("n", PLAIN, 6),
        ("form", PLAIN, "list"),
        ("form", SUMMARY, "summary"),
        ("law", PLAIN, "none"),
        ("law", series_of(SIX, "uniform"), "uniform"),
        ("mean", PLAIN, statistics.mean(SIX)),
        ("sd", PLAIN, statistics.stdev(SIX)),
        ("range", PLAIN, 10.6 - 9.8),
        ("resolution", PLAIN, 0),
        ("resolution", series_of(SIX, resolution=0.05), 0.05),
        ("step", PLAIN, 0.1),
        ("kurtosis", PLAIN, stats.kurtosis(SIX)),
        ("skewness", PLAIN, stats.skew(SIX)),
        ("law_kurtosis", PLAIN, math.nan),
        ("law_kurtosis", series_of(SIX, "uniform"), -1.2),
        ("lag_one", PLAIN, lag_one(SIX)),
        ("lag_one", series_of(SIX, policy={"autocorrelation": "ignore"}), math.nan),
        ("blunders", PLAIN, 0),
        ("blunders", series_of(WITH_BLUNDER), 1),
        ("blunders", series_of(WITH_BLUNDER, policy={"outliers": "keep"}), 0),
        ("midrange_width", PLAIN, math.nan),
        ("median_width", series_of([1], "uniform"), math.nan),
        ("median_width", series_of([1, 1], "symmetric"), math.nan),
        ("weighted_width", series_of(SIX, "symmetric"), math.nan),
    ],
)
def test_a_fact_has_its_value(name, series, expected):
    assert Facts(series)(name) == approx(expected, nan_ok=True)
    assert facts.FACTS[name].kind is (str if isinstance(expected, str) else float)


@pytest.mark.parametrize(
    ("name", "series", "word"),
    [
        ("identical", series_of([2, 2]), "equal"),
        ("pooled", series_of(SIX, pooled_sd=1), "pooled"),
        ("simultaneous", series_of(SIX, simultaneous=True), "together"),
        ("autocorrelated", series_of(RAMP), "drift"),
        ("contradicted", series_of(WITH_BLUNDER, "uniform"), "contradict"),
        ("coarse", series_of([1, 2, 3, 2, 2, 2]), "rounded"),
        ("skewed", series_of(SIX, profile_law(skewed=True)), "skewed"),
    ],
)
def test_a_fact_is_true_only_of_its_kind_of_series(name, series, word):
    assert Facts(series)(name) is True
    assert Facts(PLAIN)(name) is False
    conditions.check(name, facts.FACTS)
    when_true = conditions.statement(name, True, facts.FACTS)
    when_false = conditions.statement(name, False, facts.FACTS)
    assert word in when_true
    assert when_false and when_false != when_true
    assert conditions.why_not(name, Facts(PLAIN), facts.FACTS) == when_false


@pytest.mark.parametrize(
    ("values", "resolution", "is_coarse"),
    [
        ([0, 1, 2, 2], None, True),  # 2·s/√n is 0.957, and the step is 1.
        ([0, 1, 2], None, False),  # 1.155
        ([0, 1, 2, 2], 1, False),
    ],
)
def test_a_step_is_coarse_above_twice_the_sd_of_the_mean(values, resolution, is_coarse):
    assert Facts(series_of(values, resolution=resolution))("coarse") is is_coarse


def test_a_profile_without_a_skew_is_not_skewed():
    assert Facts(series_of(SIX, profile_law()))("skewed") is False


def test_the_manual_lists_each_fact_with_its_kind_and_meaning():
    manual = (ROOT / "docs/reference/rules.md").read_text("utf-8")
    for name, fact in [*facts.FACTS.items(), *facts.PLAN_FACTS.items()]:
        choices = ", ".join(f'`"{choice}"`' for choice in fact.choices)
        values = {float: "a number", bool: "true or false", str: choices}[fact.kind]
        assert f"| `{name}` | {values} | {fact.meaning} |" in manual


def test_only_amounts_have_the_unit_of_the_readings():
    with_unit = {name for name, fact in facts.FACTS.items() if fact.has_unit}
    assert with_unit == {"mean", "sd", "range", "resolution", "step"}


@pytest.mark.parametrize("values", [SIX[:2], SIX[:3], SIX])
def test_the_mean_of_normal_readings_has_the_classical_width(values):
    assert Facts(series_of(values, "normal")).relative_width(estimators.mean) == approx(1, rel=0.03)


def test_the_midrange_of_uniform_readings_has_its_exact_width():
    # For n uniform readings, |midrange − μ| ≤ R·(α^(−1/(n − 1)) − 1)/2 with probability 1 − α,
    # and E[R] = √12·σ·(n − 1)/(n + 1). For six normal readings, E[s] = 0.9515·σ.
    half_width = (0.05 ** (-1 / 5) - 1) / 2 * math.sqrt(12) * 5 / 7
    classical = stats.t.ppf(0.975, 5) * 0.9515 / math.sqrt(6)
    uniform = Facts(series_of(SIX, "uniform"))
    assert uniform("midrange_width") == approx(half_width / classical, rel=0.02)
    assert uniform("median_width") > 1


def test_the_blend_for_normal_readings_is_about_as_wide_as_the_mean():
    law = sealed.Law(name="kurtosis", kurtosis=0)
    assert Facts(series_of(SIX, law))("weighted_width") == approx(1, rel=0.05)


@pytest.mark.parametrize("estimator", ["midrange", "median"])
def test_with_symmetry_alone_a_width_is_that_of_these_readings(estimator):
    series = series_of([*SIX, 10.2, 9.7], "symmetric")
    half_width = getattr(symmetric_intervals, f"{estimator}_half_width")(series)
    classical = stats.t.ppf(0.975, 7) * stats.sem(series.values)
    assert Facts(series)(f"{estimator}_width") == approx(half_width / classical)
    assert estimator in facts.FACTS[f"{estimator}_width"].meaning


@pytest.mark.parametrize(
    ("condition", "is_true"),
    [
        *(("n < 7", True), ("n < 6", False), ("n <= 6", True), ("n <= 5", False)),
        *(("n > 5", True), ("n > 6", False), ("n >= 6", True), ("n >= 7", False)),
        *(("n == 6", True), ("n != 6", False), ("2 * n - sqrt(4) == 10", True)),
        *(('law == "none"', True), ('"uniform" != law', True), ('form != "list"', False)),
        *(("true", True), ("True", True), ("false", False), ("False", False)),
        *(("pooled == false", True), ("not pooled", True), ("pooled != identical", False)),
        *(("pooled or n == 6", True), ("pooled and n == 6", False)),
        *(("law_kurtosis < 0", False), ("law_kurtosis >= 0", False)),
    ],
)
def test_each_operator_of_a_condition(condition, is_true):
    conditions.check(condition, facts.FACTS)
    assert conditions.holds(condition, Facts(PLAIN)) is is_true


@pytest.mark.parametrize(
    "law",
    [
        *("none", "normal", "uniform", "arcsine", "triangular"),
        *("laplace", "symmetric", "kurtosis", "profile", "alpha"),
    ],
)
def test_a_condition_may_name_each_law(law):
    condition = f'law == "{law}"'
    for table in (facts.FACTS, facts.PLAN_FACTS):
        conditions.check(condition, table)
    assert conditions.holds(condition, {"law": law}.get)


def test_a_rule_for_a_plan_reads_the_planners_figures():
    figures = {"alpha": 3.0, "beta": 4.0, "probability": 0.9, "law": "uniform"}
    assert {name: fact.read(figures) for name, fact in facts.PLAN_FACTS.items()} == figures
    conditions.check("alpha < beta * probability", facts.PLAN_FACTS)


@pytest.mark.parametrize(
    ("condition", "quoted"),
    [
        ("n", ["'n' is a number", "true or false"]),
        ("n and pooled", ["'n' is a number"]),
        ("pooled + 1 > 0", ["'pooled' is true or false", "a number"]),
        ("law < 3", ["'law' is text"]),
        ("3 > law", ["'law' is text"]),
        ("law == 3", ["'3' is a number", "but text"]),
        ('law == "laplas"', ["law", "'laplas'", "'laplace'"]),
        ('"lists" != form', ["form", "'lists'", "'list'"]),
        ("law == laplace", ["'laplace'", '"laplace"']),
        ("meen > 0", ["'meen'", "'mean'"]),
    ],
)
def test_a_condition_that_makes_no_sense_is_refused(condition, quoted):
    with pytest.raises(BudgetError) as caught:
        conditions.check(condition, facts.FACTS)
    for text in quoted:
        assert text in str(caught.value)


@pytest.mark.parametrize(
    ("condition", "start", "end"),
    [
        ("n < 4", "n < 4", "n is 6"),
        ("n > 2 and (sd > 0 and n < 4) and pooled", "n < 4", "n is 6"),
        ("n < 4 or mean > 11", "n < 4 or mean > 11", "n is 6 and mean is 10.1167"),
        ("law_kurtosis > 1", "law_kurtosis > 1", "law_kurtosis is not known"),
        ('law == "laplace"', "law 'laplace'", "no law is declared"),
        ('form == "groups"', "form 'groups'", "form is 'list'"),
        ("pooled == true", "pooled == true", "no pooled sd is given"),
        ("false", "needs", "false"),
    ],
)
def test_a_false_condition_is_explained_by_its_first_false_clause(condition, start, end):
    explanation = conditions.why_not(condition, Facts(PLAIN), facts.FACTS)
    assert start in explanation
    assert explanation.endswith(end)


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(math.pi, {}, "3.14159"), (math.pi, {"digits": 3}, "3.14"), (math.inf, {}, "infinite")],
)
def test_a_number_is_stated_to_the_digits_that_are_asked_for(value, digits, text):
    assert conditions.statement("sd", value, facts.FACTS, **digits).endswith(f"sd is {text}")
    assert conditions.why_not("sd < 1", {"sd": value}.get, facts.FACTS, **digits).endswith(
        f" {text}"
    )
