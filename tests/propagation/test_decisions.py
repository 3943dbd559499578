"""Decisions on conformity (ILAC G8), the limits as they are printed, and comparisons."""

import math
from decimal import Decimal

import pytest
from builders import budget, codes, problem_of, quotes, warning, y_of
from pytest import approx
from scipy import stats

from budget_engine import evaluate
from budget_engine.loading import seal
from budget_engine.propagation.conformity import decisions, printed, risk

K2 = {"coverage": {"k": 2}}
BY_TRIALS = {"coverage": {"method": "monte-carlo"}}


def judged(value, u, top=K2, cmc=None, **tolerance):
    output = {"tolerance": tolerance} | ({"cmc": cmc} if cmc else {})
    return budget("x", {"x": {"value": value, "standard": u}}, output=output, **top)


def conformity_of(given):
    return evaluate(given).outputs["y"].conformity


# The limits are 10 and 30. The guard bands are half of the sides: 1 below and 3 above.
@pytest.mark.parametrize(
    ("values", "decision"),
    [
        ([11, 20, 27], "pass"),
        ([10, 10.9, 27.1, 30], "conditional pass"),
        ([7, 9.9, 30.1, 31], "conditional fail"),
        ([6.9, 31.1], "fail"),
    ],
)
def test_each_zone_of_an_uneven_interval(values, decision):
    for value in values:
        assert decisions.apply_decision_rule("non-binary", 0.5, (10, 30), value, (2, 6)) == decision
        binary = decisions.apply_decision_rule("guarded", 0.5, (10, 30), value, (2, 6))
        assert binary == ("pass" if decision == "pass" else "fail")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("value", "expanded", "decision"),
    [
        (10.3 - 10, 0.1, "pass"),
        (0.1 + 0.2, 0, "pass"),
        (0.3, 0, "pass"),
        (0.3 + 5e-10, 0.1, "fail"),
        (0.3 + 3e-16, 0, "fail"),
    ],
)
def test_only_the_noise_of_arithmetic_may_lie_beyond_a_limit(value, expanded, decision, sign):
    sides = (expanded, expanded)
    assert decisions.apply_decision_rule("simple", 0, (-0.3, 0.3), sign * value, sides) == decision


@pytest.mark.parametrize(
    ("limits", "probability", "tur"),
    [
        ({"low": 9, "high": 12}, stats.norm.cdf(4) - stats.norm.cdf(-2), 1.5),
        ({"low": 9}, stats.norm.cdf(2), None),
        ({"high": 9.5}, stats.norm.cdf(-1), None),
        ({"low": 10, "high": 10}, 0, 0),
    ],
)
def test_the_probability_of_conformity_and_the_tur(limits, probability, tur):
    conformity = conformity_of(judged(10, 0.5, rule="guarded", guard=0.4, **limits))
    assert (conformity.probability, conformity.tur) == approx((probability, tur))
    assert (conformity.low, conformity.high) == (limits.get("low"), limits.get("high"))
    assert (conformity.basis, conformity.rule) == ("gum", "guarded")
    assert (conformity.guard, conformity.guard_band) == approx((0.4, 0.4))


def test_a_cmc_widens_the_distribution_that_gives_the_probability():
    conformity = conformity_of(judged(10, 0.1, cmc=1, high=10.5))
    assert conformity.probability == approx(stats.norm.cdf(1))


def test_a_result_by_monte_carlo_has_its_probability_from_the_trials():
    conformity = conformity_of(judged(10, 0.5, BY_TRIALS, high=10.5))
    assert conformity.basis == "monte-carlo"
    assert conformity.probability == approx(stats.norm.cdf(1), abs=0.003)


def test_an_exact_result_has_no_tur_and_no_risk():
    conformity = conformity_of(judged(0, 0, within=1, population={"in_tolerance": 0.9}))
    assert (conformity.decision, conformity.probability, conformity.tur) == ("pass", 1, None)
    assert (conformity.false_accept, conformity.false_reject) == (0, 0)
    assert conformity.in_tolerance == approx(0.9)


def test_a_population_between_uneven_limits_is_centred_on_them():
    population = {"in_tolerance": 0.8}
    moved = conformity_of(judged(5, 0.5, low=3, high=9, population=population))
    centred = conformity_of(judged(0, 0.5, within=3, population=population))
    assert moved.in_tolerance == approx(0.8)
    assert moved.false_accept == approx(centred.false_accept)


def test_limits_that_cross_once_they_are_worked_out_are_refused():
    given = judged(10, 1, low="50 % of x", high=2)
    assert problem_of(given).keys == ("outputs", "y", "tolerance")


@pytest.mark.parametrize(
    ("rule", "tur", "guard"),
    [("rss", 1.25, 0.5), ("rss", 0.9, 1), ("dobbert", 0, 1.04), ("dobbert", 10, 0)],
)
def test_guard_bands_at_the_ends_of_their_range(rule, tur, guard):
    assert risk.guard_from_tur(rule, tur) == approx(guard)


@pytest.mark.parametrize(
    ("value", "u", "limit", "text"),
    [
        (1, 0.5, 1.23456789012, "1.23456789012"),  # as typed
        (1, 0.5, 1.234567890123, "1.235"),  # too long to have been typed
        (123.456789, 0.5, "1 % of x", "1.235"),  # four digits are nearer
        (123.456789, 0.0005, "1 % of x", "1.23457"),  # one place beyond U = 0.0010 is nearer
        (123.456789, 0, "1 % of x", "1.23456789"),
        (120, 0.5, "1 % of x", "1.2"),
    ],
)
def test_a_typed_limit_is_printed_as_typed_and_a_computed_one_is_rounded(value, u, limit, text):
    given = judged(value, u, within=limit)
    with seal.opened(given) as sealed:
        tolerance = sealed.cases[0].outputs["y"].tolerance
    figures = printed.round_output(evaluate(given).outputs["y"], tolerance, sealed.style)
    assert (str(figures.low), str(figures.high)) == (f"-{text}", text)


def test_the_printed_figures_of_an_uneven_interval():
    # An exponential distribution with mean 1 has the 95 % interval [0.0253, 3.689].
    keys = {"value": 1, "distribution": "gamma", "standard": 1}
    output = y_of("x", {"x": keys}, **BY_TRIALS)
    figures = printed.round_output(output, None, printed.rounding.Style(digits=1))
    assert (figures.value, figures.U, figures.ends) == (1, 3, (0, 4))
    assert (figures.low, figures.high) == (None, None)


def test_the_printed_u_is_never_below_the_cmc():
    output = evaluate(judged(1, 0.01, cmc=0.121, high=2)).outputs["y"]
    assert printed.round_output(output, None, printed.rounding.Style()).U == Decimal("0.13")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("value", "rule", "differs"),
    [
        (1.004, {}, True),
        (1.006, {}, False),
        (0.804, {"rule": "guarded"}, True),
        (0.806, {"rule": "guarded"}, False),
        (0.796, {"rule": "guarded"}, False),
        (1.204, {"rule": "non-binary"}, True),
        # With rss the acceptance limit is √(1 − 0.2²) = 0.9798, and the printed one is 0.98.
        (0.9799, {"rule": "guarded", "guard": "rss"}, True),
        (0.9797, {"rule": "guarded", "guard": "rss"}, False),
        (0.986, {"rule": "guarded", "guard": "rss"}, False),
    ],
)
def test_rounding_that_suggests_another_decision_is_pointed_out(value, rule, differs, sign):
    result = evaluate(judged(sign * value, 0.1, within=1, **rule))
    assert ("rounded-decision" in codes(result)) == differs
    if differs:
        assert quotes(warning(result, "rounded-decision"), round(sign * value, 2), 0.2)


@pytest.mark.parametrize(("within", "expected"), [(0.3, set()), (0.299, {"wide-uncertainty"})])
def test_a_tur_below_one_is_pointed_out(within, expected):
    assert codes(evaluate(judged(0, 0.15, within=within))) == expected


@pytest.mark.parametrize(
    ("guard", "probability", "expected"),
    [("dobbert", 0.93, {"low-coverage"}), ("dobbert", 0.94, set()), ("rss", 0.9, set())],
)
def test_dobberts_band_needs_u_at_about_95_percent(guard, probability, expected):
    top = {"coverage": {"probability": probability}}
    assert codes(evaluate(judged(0, 0.1, top, within=1, rule="guarded", guard=guard))) == expected


@pytest.mark.parametrize(("limit", "moved"), [("high", True), ("low", True), (None, False)])
def test_a_limit_between_the_models_value_and_the_trials_mean(limit, moved):
    # x² has the value 1 at the estimate, and the mean 1.25.
    output = {"tolerance": {limit: 1.1} if limit else {"low": 0.9, "high": 50}}
    given = budget("x^2", {"x": {"value": 1, "standard": 0.5}}, output=output, **BY_TRIALS)
    result = evaluate(given)
    assert ("estimate-moved" in codes(result)) == moved
    if moved:
        assert quotes(warning(result, "estimate-moved"), 1, 1.25)


@pytest.mark.parametrize(
    ("other", "top", "other_expanded"),
    [
        ({"standard": 0.4}, {"coverage": {"k": 3}}, 1.2),
        ({"standard": 0.4}, {"coverage": {"probability": 0.99}}, 0.4 * stats.norm.ppf(0.995)),
        ({"expanded": 0.8, "k": 2}, {"coverage": {"k": 3}}, 0.8),
    ],
)
def test_en_and_zeta(other, top, other_expanded):
    inputs = {"x": {"value": 10, "standard": 0.3, "dof": 10}}
    output = y_of("x", inputs, output={"compare": {"value": 12} | other}, **top)
    comparison = output.comparison
    assert (comparison.value, comparison.U) == approx((12, other_expanded))
    assert comparison.En == approx(-2 / math.hypot(output.k * 0.3, other_expanded))
    assert comparison.zeta == approx(-4)


@pytest.mark.parametrize(("other", "side"), [(1.5, 3.689 - 1), (0.5, 1 - 0.0253)])
def test_en_takes_the_side_of_the_interval_that_faces_the_other_result(other, side):
    inputs = {"x": {"value": 1, "distribution": "gamma", "standard": 1}}
    compare = {"value": other, "expanded": 1, "k": 2}
    output = y_of("x", inputs, output={"compare": compare}, **BY_TRIALS)
    assert output.comparison.En == approx((1 - other) / math.hypot(side, 1), rel=0.02)


def test_two_exact_results_have_no_scores():
    compare = {"value": 2, "standard": 0}
    comparison = y_of("x", {"x": {"value": 1}}, output={"compare": compare}).comparison
    assert (comparison.En, comparison.zeta) == (None, None)


@pytest.mark.parametrize(("limit", "sign"), [("high", 1), ("low", -1)])
def test_the_risks_of_one_limit_are_half_those_of_two(limit, sign):
    population = {"value": 0, "standard": 2}
    one = conformity_of(judged(0, 0.2, population=population, **{limit: sign * 3}))
    two = conformity_of(judged(0, 0.2, population=population, within=3))
    assert one.false_accept == approx(two.false_accept / 2, rel=1e-4)
    assert one.in_tolerance == approx(stats.norm.cdf(1.5))
