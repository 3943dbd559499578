"""The facts that coverage rules read, and the warnings that an interval may not hold its p."""

import math

import pytest
import yaml
from builders import budget, codes, problem_of, quotes, warning, y_of
from pytest import approx
from scipy import optimize, stats

from budget_engine import evaluate

Z = stats.norm.ppf(0.975)
UNIT = {"value": 0, "standard": 1}
RECTANGLE = {"value": 0, "half_width": math.sqrt(3)}  # u = 1
EXPONENTIAL = {"value": 1, "standard": 1, "distribution": "gamma"}
# The middle of its 95 % interval lies this far from its mean.
OFFSET_OF_EXPONENTIAL = sum(stats.expon.interval(0.95)) / 2 - 1
CORRELATED = [{"between": ["a", "b"], "r": 0.5}]
CONVOLUTION = {"method": "convolution"}


@pytest.fixture
def ruled(write):
    """Give a budget a pack whose first coverage rule has these keys."""

    def with_rule(given, **keys):
        rule = {"id": "first", "use": "convolution", "because": "It is so."} | keys
        last = {"id": "last", "when": "true", "use": "welch-satterthwaite", "because": "Else."}
        pack = {"name": "lab", "extends": "gum", "coverage": [rule, last]}
        path = write(yaml.safe_dump(pack), "lab.yaml")
        coverage = given.get("coverage", {}) | {"method": "rules"}
        return given | {"rules": str(path), "coverage": coverage}

    return with_rule


MIXED = {"a": RECTANGLE | {"dof": 3}, "b": UNIT | {"dof": 9}, "c": {"value": 0, "standard": 0}}
# The ends of the interval of x + x²/10 both lie Z²/10 above those of x.
BENT = budget("a + a^2 / 10", {"a": UNIT})


@pytest.mark.parametrize(
    ("given", "fact", "value"),
    [
        (budget("a", {"a": UNIT}, coverage={"probability": 0.9}), "probability", 0.9),
        (budget("2*a + b + c", MIXED), "dof", 25 / (16 / 3 + 1 / 9)),
        (budget("2*a + b + c", MIXED), "fewest_dof", 9),
        (budget("2*a + b + c", MIXED), "dominant_share", 0.8),
        (budget("4*a + 2*b + c", MIXED), "rest_ratio", 0.5),
        (budget("c", {"c": {"value": 1}}), "rest_ratio", 0),
        (budget("c", {"c": {"value": 1}}), "student_ratio", 1),
        (budget("a", {"a": RECTANGLE}), "student_ratio", Z / (0.95 * math.sqrt(3))),
        (budget("a", {"a": RECTANGLE}), "student_gap", (Z - 0.95 * math.sqrt(3)) / 0.05),
        (BENT, "nonlinearity", Z / 10),
        (BENT, "nonlinear_gap", Z**2 / 10 / 0.05),
        (budget("a", {"a": EXPONENTIAL}), "skew_gap", OFFSET_OF_EXPONENTIAL / 0.05),
        (budget("a", {"a": RECTANGLE}), "skew_gap", 0),
        (
            # Of the variance of 12, the skewed input has 6.
            budget("2*a + 2*b", {"a": EXPONENTIAL, "b": UNIT}, correlations=CORRELATED),
            "skew_gap",
            OFFSET_OF_EXPONENTIAL * 6**1.5 / 12 / 0.05,
        ),
    ],
)
def test_the_value_of_each_fact(ruled, given, fact, value):
    margin = 0.04 if fact.startswith("nonlinear") else 0.001  # the first are from a simulation
    when = f"{fact} >= {value * (1 - margin)} and {fact} <= {value * (1 + margin)}"
    output = evaluate(ruled(given, when=when)).outputs["y"]
    assert output.coverage_rule == "first", output.coverage_trace


@pytest.mark.parametrize(
    ("a", "r", "when"),
    [
        (UNIT, 0, "dominant_law == 'normal' and fewest_dof > 1e99"),
        (UNIT | {"dof": 5}, 0, "dominant_law == 'student'"),
        (RECTANGLE, 0, "dominant_law == 'rectangular' and not correlated_shapes"),
        (RECTANGLE, 0.5, "correlated_shapes"),
        (UNIT, 0.5, "not correlated_shapes"),
        (UNIT | {"dof": 5}, 0.5, "correlated_shapes"),
        (UNIT | {"dof": 200}, 0.5, "not correlated_shapes"),
        (UNIT | {"dof": 5}, 1, "not correlated_shapes"),
    ],
)
def test_the_facts_about_distributions(ruled, a, r, when):
    correlations = [{"between": ["a", "b"], "r": r}]
    given = budget("2*a + b", {"a": a, "b": UNIT}, correlations=correlations)
    assert evaluate(ruled(given, when=when)).outputs["y"].coverage_rule == "first"


def test_the_trace_gives_the_facts_and_each_rule(ruled):
    given = budget("2*a + b + c", MIXED)
    output = evaluate(ruled(given, when="rest_ratio < 0.3")).outputs["y"]
    facts, skipped, chosen = output.coverage_trace
    assert "rectangular" in facts
    assert quotes(facts, 25 / (16 / 3 + 1 / 9), 0.8, 0.5, rel=0.001)
    assert "first" in skipped
    assert quotes(skipped, 0.5, 0.3)
    assert chosen == "Rule last (pack lab) applies and chooses `welch-satterthwaite`. Else."
    result = evaluate(ruled(given, when="true", source="Our study", warn="ask the manager"))
    assert result.outputs["y"].coverage_trace[-1] == "Source: Our study."
    assert "ask the manager" in warning(result, "rule")


@pytest.mark.parametrize(
    ("keys", "k", "method"),
    [
        ({"use": "dominant"}, 0.95 * math.sqrt(3), "dominant"),
        ({"use": "fixed", "k": 3}, 3, "fixed"),
        ({"use": "welch-satterthwaite"}, Z, "welch-satterthwaite"),
        # Two rectangles of half-widths 3a and a give a trapezoid (EA-4/02, S10.13).
        ({"use": "convolution"}, (4 - math.sqrt(0.6)) * math.sqrt(0.3), "convolution"),
        ({"use": "leup"}, (4 - math.sqrt(0.6)) * math.sqrt(0.3), "leup"),
    ],
)
def test_each_method_that_a_rule_may_choose(ruled, keys, k, method):
    inputs = {"a": RECTANGLE, "b": RECTANGLE}
    given = budget("3*a + b", inputs, output={"tolerance": {"high": 0}})
    output = evaluate(ruled(given, when="true", **keys)).outputs["y"]
    assert (output.u, output.k) == approx((math.sqrt(10), k), rel=1e-5)
    assert output.dof is None
    assert (output.coverage_method, output.conformity.probability) == (method, approx(0.5))
    assert output.probability == approx(2 * stats.norm.cdf(3) - 1 if "k" in keys else 0.95)


def test_a_pack_whose_rules_all_miss_is_named(write):
    rule = {"id": "never", "when": "dof < 0", "use": "leup", "because": "No."}
    series_rule = {"id": "all", "when": "true", "use": "mean", "because": "Yes."}
    pack = write(yaml.safe_dump({"name": "lab", "readings": [series_rule], "coverage": [rule]}))
    problem = problem_of(budget("a", {"a": UNIT}, rules=str(pack), coverage={"method": "rules"}))
    assert problem.keys == ("outputs", "y")
    assert "'lab'" in problem.message


@pytest.mark.parametrize(("dof", "used"), [(4.9, 4), (1.5, 1), (None, math.inf)])
def test_truncated_degrees_of_freedom(dof, used):
    keys = UNIT | ({"dof": dof} if dof else {})
    assert y_of("a", {"a": keys}, coverage={"truncate": True}).k == approx(stats.t.ppf(0.975, used))


@pytest.mark.parametrize("method", ["welch-satterthwaite", "convolution"])
def test_a_lone_series_keeps_its_own_factor(method):
    inputs = {"a": {"readings": {"min": -0.87654, "max": 1.12346, "n": 12}, "law": "uniform"}}
    # The midrange of n uniform readings has U = (range/2)·(0.05^(−1/(n−1)) − 1).
    expanded = 0.05 ** (-1 / 11) - 1
    limit = {"tolerance": {"high": 2 * (0.12346 + expanded)}}
    output = y_of("2*a", inputs, output=limit, coverage={"method": method})
    assert (output.U, output.conformity.probability) == approx((2 * expanded, 0.975), rel=0.01)
    assert (output.coverage_method, output.probability) == (method, 0.95)


def test_a_skewed_sum_by_convolution():
    # Two exponential distributions add up to a gamma distribution of shape 2.
    total = stats.gamma(2, loc=-2)
    expanded = optimize.brentq(lambda x: total.cdf(x) - total.cdf(-x) - 0.95, 0, 10)
    inputs = {"a": EXPONENTIAL, "b": EXPONENTIAL, "c": {"value": 0, "standard": 1e-9}}
    result = evaluate(budget("a + b + c", inputs, coverage=CONVOLUTION))
    assert result.outputs["y"].U == approx(expanded, rel=1e-4)
    message = warning(result, "skewed")
    assert quotes(message, 100 * sum(total.interval(0.95)) / 2 / expanded, rel=0.02)
    assert "a and b" in message
    assert "method: rules" in message


def test_many_narrow_terms_keep_their_variance():
    narrow = {f"x{i}": {"value": 0, "half_width": 0.004 * math.sqrt(3)} for i in range(400)}
    inputs = {"a": UNIT, "b": UNIT | {"dof": 1e6}} | narrow
    output = y_of("a + b / 2 + " + " + ".join(narrow), inputs, coverage=CONVOLUTION)
    assert output.U == approx(Z * math.sqrt(1.25 + 400 * 0.004**2), rel=1e-4)


def test_heavy_tails_by_convolution():
    # The scales of Cauchy distributions add up.
    inputs = {"a": UNIT | {"dof": 1}, "b": UNIT | {"dof": 1}}
    output = y_of("2*a + b", inputs, coverage=CONVOLUTION | {"probability": 0.5})
    assert output.U == approx(3, rel=1e-3)


@pytest.mark.parametrize(("dof", "is_low"), [(22, True), (30, False)])
def test_a_fixed_k_that_covers_a_point_less_than_it_should(dof, is_low):
    result = evaluate(budget("a", {"a": UNIT | {"dof": dof}}, coverage={"k": 2}))
    assert ("low-coverage" in codes(result)) == is_low
    if is_low:
        message = warning(result, "low-coverage")
        assert quotes(message, 22, 2, round(200 * stats.t.cdf(2, 22) - 100, 1), rel=1e-9)
        assert "`probability`" in message


def test_a_rules_fixed_k_that_covers_too_little(ruled):
    given = ruled(budget("a", {"a": UNIT | {"dof": 5}}), when="true", use="fixed", k=2)
    assert "dof >=" in warning(evaluate(given), "low-coverage")


@pytest.mark.parametrize("coverage", [{}, {"k": 2}])
@pytest.mark.parametrize(("share", "dominates"), [(0.62, True), (0.58, False)])
def test_a_rectangle_dominates_above_60_percent_of_the_variance(share, dominates, coverage):
    model = f"3 * (sqrt({share}) * drift + sqrt(1 - {share}) * b)"
    result = evaluate(budget(model, {"drift": RECTANGLE, "b": UNIT}, coverage=coverage))
    assert codes(result) == ({"dominant-input"} if dominates else set())
    if dominates:
        message = warning(result, "dominant-input")
        assert quotes(message, 62, coverage.get("k", Z))
        assert "drift" in message


@pytest.mark.parametrize(
    ("a", "coverage", "expected"),
    [
        (RECTANGLE, CONVOLUTION, {"correlated-shape"}),
        (RECTANGLE, {}, set()),
        (UNIT, CONVOLUTION, set()),
        (UNIT | {"dof": 20}, {}, {"correlated-dof"}),
    ],
)
def test_where_one_term_for_correlated_inputs_is_approximate(a, coverage, expected):
    given = budget("a + b", {"a": a, "b": a}, correlations=CORRELATED, coverage=coverage)
    result = evaluate(given)
    assert codes(result) == expected
    assert all("a and b" in item.message for item in result.warnings)


def series_beside_normal(n, u, **top):
    readings = {"readings": {"mean": 0, "sd": math.sqrt(n), "n": n}}
    return budget("few + b", {"few": readings, "b": {"value": 0, "standard": u}}, **top)


@pytest.mark.parametrize(
    ("n", "u", "cmc", "is_narrow"),
    [
        (3, 1, None, True),
        (3, 1, 5, False),
        (3, 1, 4, True),
        (3, 0.05, None, False),
        (3, 10, None, False),
        (5, 1, None, True),
        (8, 1, None, False),
    ],
)
def test_few_readings_matter_where_u_is_a_tenth_too_small(n, u, cmc, is_narrow):
    given = series_beside_normal(n, u, output={"cmc": cmc} if cmc else {})
    assert ("few-readings" in codes(evaluate(given))) == is_narrow


@pytest.mark.parametrize(("pack", "names_a_pack"), [("gum", True), ("calibrated", False)])
def test_the_advice_on_few_readings(pack, names_a_pack):
    top = {"rules": pack, "coverage": {"probability": 0.99}}
    message = warning(evaluate(series_beside_normal(3, 1, **top)), "few-readings")
    assert ("`rules: calibrated`" in message) == names_a_pack
    assert "few" in message
    # By quadrature, Student's t with ν = 2 plus a normal quantity has the 99 % half-width 10.08.
    assert quotes(message, 99, stats.t.ppf(0.995, 8) * math.sqrt(2), 10.08)


def test_a_reliability_that_a_convolution_would_not_count():
    inputs = {"drift": RECTANGLE | {"reliability": "50 %"}}
    message = warning(evaluate(budget("drift", inputs, coverage=CONVOLUTION)), "reliability-unused")
    counted = y_of("drift", inputs, coverage={"method": "rules"}).U
    assert quotes(message, 0.95 * math.sqrt(3), counted)
    inputs = {"drift": RECTANGLE | {"reliability": "1 %"}}
    assert not codes(evaluate(budget("drift", inputs, coverage=CONVOLUTION)))


@pytest.mark.parametrize(("steps", "expected"), [(9, {"precision"}), (11, set())])
def test_a_u_that_is_lost_in_the_last_digit(steps, expected):
    inputs = {"a": {"value": 1e15, "standard": steps * math.ulp(1e15)}}
    assert codes(evaluate(budget("a", inputs))) == expected


@pytest.mark.parametrize(
    ("few", "b"),
    [
        (UNIT | {"dof": 2}, UNIT),  # its degrees of freedom are not from readings
        ({"readings": {"mean": 0, "sd": 3, "n": 9}}, UNIT | {"dof": 1e3}),
        ({"readings": {"mean": 0, "sd": 3, "n": 10}}, UNIT | {"dof": 2}),
    ],
)
def test_only_a_short_series_causes_the_warning_of_few_readings(few, b):
    assert "few-readings" not in codes(evaluate(budget("few + b", {"few": few, "b": b})))


def test_an_exact_result_on_its_limit_conforms_by_each_method():
    for method in ("welch-satterthwaite", "convolution"):
        limit = {"tolerance": {"high": 1}}
        output = y_of("a", {"a": {"value": 1}}, output=limit, coverage={"method": method})
        assert output.conformity.probability == 1
