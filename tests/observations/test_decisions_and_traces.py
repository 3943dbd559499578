"""Which rule decides, what the guards then change, and what the trace says of it."""

import math
import statistics
from dataclasses import replace

import pytest
from pytest import approx
from rule_builders import SIX, effective_n, lag_one, pack_of, profile_law, rule, series_of
from scipy import stats

from budget_engine import BudgetError
from budget_engine.model import sealed
from budget_engine.observations.rules.decision import decide
from budget_engine.observations.rules.trace import readings_result
from budget_engine.observations.series import Group, Series, from_groups

ITEM = sealed.Input(unit="mV", readings=sealed.Readings(source="data.csv"))
U_OF_SIX = stats.sem(SIX)
GROUPS = from_groups([Group(3, 10.0, 1.0), Group(3, 11.0, 1.0), Group(3, 9.0, 1.0)])


def result_of(series, *rules, **guards):
    return readings_result(decide(series, pack_of(*rules, **guards)), ITEM)


def line_of(result, start):
    (line,) = (line for line in result.trace if line.startswith(start))
    return line


def test_the_first_rule_that_holds_and_can_be_used_decides():
    rules = [rule("long", "n > 9"), rule("earlier", use="pooled"), rule("plain"), rule("later")]
    result = result_of(series_of(SIX), *rules)
    assert (result.rule, result.method, result.because) == ("plain", "mean", "It suits.")
    assert "n > 9, but n is 6" in line_of(result, "Rule long")
    assert "`pooled` needs" in line_of(result, "Rule earlier")
    for text in ("lab", "`mean`", "It suits."):
        assert text in line_of(result, "Rule plain")
    assert "later" not in " ".join(result.trace)


def test_the_result_has_the_figures_of_the_mean():
    result = result_of(series_of(SIX, probability=0.99))
    mean = statistics.mean(SIX)
    k = stats.t.ppf(0.995, 5)
    assert (result.n, result.value, result.u, result.dof) == approx((6, mean, U_OF_SIX, 5))
    assert (result.k, result.U) == approx((k, k * U_OF_SIX))
    assert result.classical.model_dump() == approx({"value": mean, "u": result.u, "U": result.U})
    assert (result.origin, result.flagged, result.removed) == ("data.csv", [], [])

    line = line_of(result, "Result")
    for text in (f"{mean:.3f} mV,", f"u = {U_OF_SIX:.3f},", f"U = {k * U_OF_SIX:.3f} ", "99 %"):
        assert text in line
    assert f"k = {k:.3f}," in line
    assert result.trace[-1] == line
    assert "s/√n" in result.formula
    assert result.formula in line_of(result, "Formula")
    assert "√6" in line_of(result, "Working")


@pytest.mark.parametrize(("source", "expected"), [("", "JCGM 100"), ("Our manual", "Our manual")])
def test_the_source_is_the_rules_or_else_the_methods(source, expected):
    result = result_of(series_of(SIX), rule(source=source))
    assert result.source.startswith(expected)
    assert expected in line_of(result, "Source")


def test_another_method_is_compared_with_the_mean():
    result = result_of(series_of(SIX, "uniform", resolution=0.1), rule(use="midrange"))
    assert result.value == approx(10.2)
    expanded = stats.t.ppf(0.975, 5) * U_OF_SIX
    figures = f"{statistics.mean(SIX):.3f} mV, u = {U_OF_SIX:.3f}, U = {expanded:.3f}."
    assert line_of(result, "Classical").endswith(figures)


@pytest.mark.parametrize(
    ("series", "method", "phrases"),
    [
        (
            series_of(SIX, sealed.Law(name="kurtosis", kurtosis=0.5), resolution=0.1),
            "mean",
            [
                "6 readings",
                f"mean {statistics.mean(SIX):.3f} mV",
                f"sd {statistics.stdev(SIX):.4g}",
                "range 0.8",
                "resolution 0.1",
                "step 0.1",
                f"excess kurtosis {stats.kurtosis(SIX):.4g}",
                f"lag-one correlation {lag_one(SIX):.4g}",
                "the law is 'kurtosis'",
                "declared excess kurtosis 0.5",
            ],
        ),
        (
            Series("summary", 2, mean=3.14159, sd=1.2),  # s/√n is 0.849.
            "mean",
            ["2 readings, as a summary", "mean 3.142 mV", "sd 1.2", "no law is declared"],
        ),
        (
            series_of([2.5, 2.5], resolution=1),
            "identical",
            ["2 readings", "mean 2.5 mV", "sd 0", "range 0", "resolution 1", "no law is declared"],
        ),
        (
            series_of([2.125], pooled_sd=1),
            "pooled",
            ["1 reading", "mean 2.125 mV", "range 0", "no law is declared", "a pooled sd is given"],
        ),
    ],
)
def test_the_trace_lists_the_facts_that_are_known(series, method, phrases):
    result = result_of(series, rule(when="pooled or n > 0", use=method))
    assert result.trace[0].removeprefix("Facts: ").removesuffix(".").split("; ") == phrases


def test_the_trace_says_in_which_form_the_readings_are():
    assert "9 readings, in 3 groups" in result_of(GROUPS, rule(use="groups")).trace[0]
    result = result_of(Series("extremes", 5, low=1, high=3), rule(use="range"))
    assert "extremes" in result.trace[0]
    assert "mean" not in result.trace[0]
    assert result.classical is None


@pytest.mark.parametrize(
    ("outliers", "simultaneous", "flagged", "removed"),
    [
        ("remove", False, [50], [50]),
        ("remove", True, [50], []),
        ("flag", False, [50], []),
        ("keep", False, [], []),
    ],
)
def test_a_blunder_is_removed_only_on_request(outliers, simultaneous, flagged, removed):
    values = [*SIX, 50]
    result = result_of(series_of(values, policy={"outliers": outliers}, simultaneous=simultaneous))
    assert (result.flagged, result.removed) == (flagged, removed)
    assert result.value == approx(statistics.mean(SIX if removed else values))
    assert result.trace[0].endswith("blunders: 50.") == bool(removed)


def test_the_budgets_method_comes_before_every_rule():
    result = result_of(series_of(SIX, policy={"method": "pooled"}, pooled_sd=3))
    assert (result.rule, result.method, result.u) == ("policy", "pooled", approx(3 / math.sqrt(6)))
    assert "budget" in result.because
    assert "`pooled`" in line_of(result, "The budget's policy")


@pytest.mark.parametrize(
    ("series", "method", "used"),
    [
        (series_of(SIX, simultaneous=True, policy={"method": "median"}), "median", "mean"),
        (series_of([2, 2], simultaneous=True, resolution=1), "identical", "identical"),
    ],
)
def test_simultaneous_readings_that_differ_take_the_mean(series, method, used):
    result = result_of(series, rule("first", use=method), rule())
    assert result.method == used


@pytest.mark.parametrize(
    ("series", "when", "quoted"),
    [
        (series_of([1], policy={"method": "mean"}), "true", ["`mean`", "at least 2"]),
        (series_of([1]), "true", ["one reading", "pooled"]),
        (series_of([1, 2]), "false", ["'lab'", "extends"]),
    ],
)
def test_a_series_that_no_method_suits_is_refused(series, when, quoted):
    with pytest.raises(BudgetError) as caught:
        result_of(series, rule(when=when))
    for text in quoted:
        assert text in str(caught.value)


@pytest.mark.parametrize(
    ("guard", "significance", "dof"),
    [("means", 0.05, 2), ("f-test", 0.05, 8), ("means", 0.01, 8)],
)
def test_groups_are_pooled_only_after_an_f_test(guard, significance, dof):
    series = replace(GROUPS, policy=sealed.Policy(significance=significance))
    assert result_of(series, rule(use="groups"), groups=guard).dof == dof


def test_a_rule_may_ask_for_the_coverage_factor_of_the_declared_law():
    series = series_of([0.137, 0.912, 0.455], "arcsine", resolution=0.001)
    student = stats.t.ppf(0.975, 2)
    assert result_of(series, rule()).k == approx(student)
    assert result_of(series, rule(factor="law")).k > 1.1 * student


@pytest.mark.parametrize(
    ("guard", "policy", "simultaneous", "is_corrected"),
    [
        ("correct", None, False, True),
        ("warn", "correct", False, True),
        ("warn", None, False, False),
        ("correct", "warn", False, False),
        ("correct", None, True, False),
    ],
)
@pytest.mark.parametrize("phi", [0.1, 0.5])
def test_correlated_readings_count_as_fewer(guard, policy, simultaneous, is_corrected, phi):
    law = profile_law(autocorrelation=phi)
    declarations = {"simultaneous": simultaneous, "probability": 0.9}
    series = series_of(SIX, law, {"autocorrelation": policy}, **declarations)
    result = result_of(series, autocorrelation=guard)
    n = effective_n(6, phi) if is_corrected else 6
    inflation = math.sqrt(5 / (n - 1))
    assert (result.u, result.dof) == approx((inflation * U_OF_SIX, max(n - 1, 2)), rel=1e-4)
    if is_corrected:
        for text in ("6 readings", f"worth {n:.3g} ", f"by {inflation:.3g}."):
            assert text in line_of(result, "Working: these")


def test_independent_readings_are_not_corrected():
    assert not decide(series_of(SIX), pack_of(autocorrelation="correct")).corrected


def test_equal_readings_have_no_scatter_to_correct():
    series = series_of([2] * 6, profile_law(autocorrelation=0.5), resolution=1)
    assert result_of(series, autocorrelation="correct").u == 0


def test_the_rounding_of_a_midrange_is_added_only_if_the_pack_allows_for_it():
    series = series_of([1, 3, 2, 1, 3, 2], "uniform")
    warned = result_of(series, rule(use="midrange"), rounding="warn")
    allowed = result_of(series, rule(use="midrange"), rounding="allow")
    assert allowed.u == approx(math.hypot(warned.u, 1 / math.sqrt(12)))
    for result, outcome in ((warned, "too small"), (allowed, "u allows")):
        (notice,) = (notice for notice in result.warnings if notice.code == "rounded-readings")
        assert "steps of 1," in notice.message
        assert outcome in notice.message
