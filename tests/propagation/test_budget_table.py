"""The rows, groups and subtotals of a budget table, and the figures beside it."""

import json
import math

import numpy as np
import pytest
import yaml
from builders import budget, codes, problem_of, quotes, warning, y_of
from pytest import approx
from scipy import stats

from budget_engine import evaluate
from budget_engine.version import VERSION

UNIT = {"value": 0, "standard": 1}
BY_TRIALS = {"coverage": {"method": "monte-carlo"}}


def test_every_column_of_a_row():
    components = [
        {"name": "drift", "half_width": "3 mV", "description": "a year", "category": "ageing"},
        {"name": "noise", "standard": "2 mV", "dof": 8},
    ]
    inputs = {
        "x": {"value": "10 mV", "components": components, "category": "standard"},
        "r": {"readings": [1, 2, 3], "unit": "mV", "description": "indication"},
    }
    result = evaluate(budget("r - 3 * x", inputs, "mV", {"description": "error"}, rules="gum"))
    output = result.outputs["y"]
    variance = 1 / 3 + 27 + 36
    expected = [
        ("r", "readings", 2, "mV", 3**-0.5, "A", "Student t", 2, 1, 3**-0.5, 1 / 3 / variance),
        ("x", "drift", 10, "mV", 3**0.5, "B", "rectangular", None, -3, 27**0.5, 27 / variance),
        ("x", "noise", 10, "mV", 2, "B", "normal", 8, -3, 6, 36 / variance),
    ]
    rows = sorted(output.budget, key=lambda row: row.input)
    for row, figures in zip(rows, expected, strict=True):
        assert tuple(row.model_dump().values())[:11] == approx(figures)
    labels = [(row.description, row.category) for row in rows[1:]]
    assert labels == [("a year", "ageing"), ("", "standard")]
    assert (output.model, output.description, output.groups) == ("r - 3 * x", "error", [])
    assert output.U_relative == approx(output.U / 28)
    assert output.interval == approx([-28 - output.U, -28 + output.U])
    assert (result.inputs["r"].description, result.inputs["r"].dof) == ("indication", 2)
    x = result.inputs["x"]
    assert (x.value, x.unit, x.u, x.dof) == approx((10, "mV", 7**0.5, 49 / (16 / 8)))
    assert (result.rules, result.version, result.points) == ("gum", VERSION, [])


def test_readings_with_a_well_known_sd_are_normal():
    (row,) = y_of("x", {"x": {"readings": [1, 2], "pooled": {"sd": 1}}}).budget
    assert (row.type, row.distribution, row.dof) == ("A", "normal", None)


def test_a_correlation_is_spread_over_the_sources_of_its_inputs():
    components = [
        {"name": "p", "standard": 3, "category": "one"},
        {"name": "q", "standard": 4, "category": "two"},
    ]
    inputs = {
        "a": {"value": 0, "components": components},
        "b": {"value": 0, "standard": 2, "category": "one"},
        "c": UNIT,
    }
    output = y_of("a - 2 * b + c", inputs, correlations=[{"between": ["a", "b"], "r": 0.5}])
    variance = 25 + 16 - 20 + 1
    assert output.u == approx(math.sqrt(variance))
    (group,) = output.groups
    assert (group.rows, group.dof) == ([0, 1, 2], None)
    assert np.ravel(group.r) == approx([1, 0, 0.3, 0, 1, 0.4, 0.3, 0.4, 1])
    # Each row has its own variance, and half of each covariance.
    parts = [9 - 3.6, 16 - 6.4, 16 - 10, 1]
    assert [row.share * variance for row in output.budget] == approx(parts)
    one = output.categories["one"]
    two = output.categories["two"]
    assert (one.u**2, one.share * variance) == approx((9 + 16 - 7.2, 5.4 + 6))
    assert (two.u**2, two.share * variance) == approx((16, 9.6))


def test_separate_sets_of_correlated_inputs_are_separate_groups():
    pairs = [("ab", 0.5), ("de", -0.3), ("bc", 0.2), ("af", 0)]
    correlations = [{"between": list(pair), "r": r} for pair, r in pairs]
    output = y_of("a+b+c+d+e+f", dict.fromkeys("abcdef", UNIT), correlations=correlations)
    assert sorted(group.rows for group in output.groups) == [[0, 1, 2], [3, 4]]
    assert output.u**2 == approx(6 + 2 * (0.5 - 0.3 + 0.2))


@pytest.mark.parametrize(
    ("model", "dof"),
    [
        ("a + b", (3 / (1.5 / 2 + 1.5 / 4)) ** 2),  # each has 1.5 of the variance of 3
        ("a + 0 * b", 4),
        ("0 * a + b", 16),
        ("0 * a + 0 * b", None),
    ],
)
def test_the_degrees_of_freedom_of_inputs_with_a_stated_correlation(model, dof):
    inputs = {"a": UNIT | {"dof": 4}, "b": UNIT | {"dof": 16}}
    output = y_of(model, inputs, correlations=[{"between": ["a", "b"], "r": 0.5}])
    assert (output.dof, output.groups[0].dof) == approx((dof, dof))


def test_a_correlated_input_that_is_exact_or_unused_adds_nothing():
    inputs = {"a": UNIT, "b": {"value": 0, "standard": 0}, "c": UNIT, "d": UNIT}
    output = y_of("b + c + d", inputs, correlations=[{"between": list("abcd"), "r": 0.5}])
    assert [row.share for row in output.budget] == approx([0, 0.5, 0.5])
    assert np.ravel(output.groups[0].r) == approx([1, 0, 0, 0, 1, 0.5, 0, 0.5, 1])


def test_fully_correlated_rectangles_add_up_to_a_rectangle():
    inputs = {"a": {"value": 0, "half_width": 1}, "b": {"value": 0, "half_width": 2}}
    top = {"correlations": [{"between": ["a", "b"], "r": 1}], "coverage": {"method": "convolution"}}
    result = evaluate(budget("a + b", inputs, **top))
    assert (result.outputs["y"].U, codes(result)) == (approx(0.95 * 3), set())


@pytest.fixture
def chained(write):
    """Evaluate a model of the outputs of an upstream budget, where s = 2p + q and d = p."""
    inputs = {
        "p": {"readings": [1, 2, 3]},
        "q": {"value": 5, "components": [{"name": "drift", "standard": 2}]},
    }
    upstream = {"outputs": {"s": {"model": "2*p + q"}, "d": {"model": "p"}}, "inputs": inputs}
    write(yaml.safe_dump(upstream | {"rules": "gum"}), "up.yaml")

    def evaluate_with(model, **links):
        inputs = {name: {"from": "up.yaml", "output": links[name]} for name in links}
        inputs["a"] |= {"components": [{"name": "own", "standard": "10 % of value"}]}
        return evaluate(write(yaml.safe_dump(budget(model, inputs))))

    return evaluate_with


def test_an_upstream_budget_has_one_row(chained):
    result = chained("3 * a", a="s")
    combined, own = result.outputs["y"].budget
    variance = 4 / 3 + 4
    assert combined.component.startswith("from up.yaml")
    assert (combined.input, combined.type, combined.distribution) == ("a", "A, B", "combined")
    assert (combined.value, combined.u**2, combined.sensitivity) == approx((9, variance, 3))
    assert (combined.dof, combined.share) == approx((32, variance / (variance + 0.81)))
    assert (own.component, own.u) == ("own", approx(0.9))
    assert result.inputs["a"].origin.startswith("up.yaml")
    assert result.upstream["p (up.yaml)"].readings.n == 3


def test_two_inputs_from_one_budget_show_its_sources(chained):
    rows = chained("a - b", a="s", b="d").outputs["y"].budget
    assert [(row.input, row.component, row.sensitivity) for row in rows] == [
        ("a", "p (up.yaml), readings, shared with b", 1),
        ("a", "q (up.yaml), drift", 1),
        ("a", "own", 1),
    ]


@pytest.mark.parametrize(("order", "variance"), [(1, 4 + 9), (2, 4 + 9 + 1)])
def test_a_helper_and_the_correlation_of_outputs_follow_the_order(order, variance):
    given = {
        "let": {"p": {"model": "a * b", "description": "power"}},
        "outputs": {"y": {"model": "-p"}, "z": {"model": "2 * a"}, "w": {"model": "c"}},
        "inputs": {"a": UNIT | {"value": 3}, "b": UNIT | {"value": 2}, "c": {"value": 1}},
        "order": order,
    }
    result = evaluate(given)
    helper = result.helpers["p"]
    assert (helper.model, helper.description, helper.value) == ("a * b", "power", 6)
    assert helper.u**2 == approx(variance)
    correlations = {tuple(item.between): item.r for item in result.correlations}
    assert correlations == approx({("y", "z"): -2 / variance**0.5, ("y", "w"): 0, ("z", "w"): 0})


def test_the_second_order_term_of_the_gum():
    # For x³ the note to GUM 5.1.2 gives (f″²/2 + f′·f‴)·u⁴ = (72 + 72)·u⁴ at x = 2.
    output = y_of("x^3", {"x": {"value": 2, "standard": 0.1, "dof": 8}}, order=2)
    assert (output.second_order.variance, output.second_order.dof) == approx((0.0144, 8))
    assert output.u**2 == approx(1.44 + 0.0144)
    assert output.budget[0].share == approx(1.44 / 1.4544)


def test_second_order_terms_of_correlated_inputs():
    # The product of two normal quantities with mean zero has the variance (1 + r²)·u²(a)·u²(b).
    inputs = {"a": {"value": 0, "standard": 2}, "b": {"value": 0, "standard": 3}}
    output = y_of("a * b", inputs, order=2, correlations=[{"between": ["a", "b"], "r": 0.5}])
    assert output.u**2 == approx(1.25 * 36)


def test_with_monte_carlo_the_table_shows_the_first_order_terms():
    inputs = {"a": {"value": 3, "standard": 2, "dof": 50}, "b": {"value": 4, "standard": 2}}
    output = y_of("a * b", inputs, **BY_TRIALS)
    assert [row.share for row in output.budget] == approx([0.64, 0.36])
    assert (output.coverage_method, output.second_order) == ("monte-carlo", None)
    assert (output.dof, output.k) == approx((50 / 0.64**2, output.U / output.u))


@pytest.mark.parametrize(("cmc", "raised"), [(0.7, True), (0.4, False)])
def test_u_is_raised_to_the_cmc(cmc, raised):
    inputs = {"x": {"value": 10, "standard": 0.25}}
    result = evaluate(budget("x", inputs, output={"cmc": f"{cmc * 10} % of x"}, coverage={"k": 2}))
    output = result.outputs["y"]
    assert (output.U, output.U_computed, output.cmc) == approx((max(cmc, 0.5), 0.5, cmc))
    assert output.raised_to_cmc == raised == ("raised-to-cmc" in codes(result))
    if raised:
        assert quotes(warning(result, "raised-to-cmc"), 0.5, 0.7)


def test_a_cmc_may_raise_only_the_shorter_side():
    inputs = {"x": {"value": 1, "standard": 1, "distribution": "gamma"}}
    result = evaluate(budget("x", inputs, output={"cmc": 1.5}, **BY_TRIALS))
    assert quotes(warning(result, "raised-to-cmc"), 1 - stats.expon.ppf(0.025), 1.5)


def test_the_sensitivity_to_a_constant(write, command):
    inputs = {"x": {"value": "3 V", "standard": 1}, "c": {"value": "2 A"}}
    file = write(yaml.safe_dump(budget("x * c^2", inputs)))
    output = json.loads(command("run", file, "--explain", "--format", "json").out)["outputs"]["y"]
    assert output["constants"] == [{"input": "c", "value": 2, "unit": "A", "sensitivity": 12}]


def test_a_warning_of_several_points_is_given_once():
    inputs = {"x": {"value": 1}}
    points = [
        {"name": name, "inputs": {"x": {"standard": u}}}
        for name, u in {"A": 0, "B": 1, "C": 0}.items()
    ]
    result = evaluate(budget("x", inputs, points=points))
    assert warning(result, "no-uncertainty").startswith("at A, C: y")
    assert [len(point.warnings) for point in result.points] == [1, 0, 1]
    assert result.outputs == {}
    everywhere = evaluate(budget("x", inputs, points=points[::2]))
    assert warning(everywhere, "no-uncertainty").startswith("at every point: y")
    alone = evaluate(budget("x", inputs, points=points[:1]))
    assert warning(alone, "no-uncertainty").startswith("at A: y")


BLURRED = {"value": 0, "half_width": 1, "distribution": "curvilinear", "inexactness": 2}
NO_METHOD = {"readings": {"min": 1, "max": 2, "n": 5}, "policy": {"method": "median"}}
IMPOSSIBLE = [{"between": list("xab"), "r": -0.9}]
POINTS = [{"name": name, "inputs": {"x": {"value": x}}} for name, x in (("A", 1), ("B", 0))]


@pytest.mark.parametrize(
    ("model", "x", "top", "keys", "words"),
    [
        ("1 / x", UNIT, {}, "outputs y model", "division by zero"),
        ("h", UNIT, {"let": {"h": "1 / x"}}, "let h", "division by zero"),
        ("sqrt(x)", UNIT, {}, "outputs y model", "estimate of x"),
        ("1 / x", UNIT, {"points": POINTS}, "outputs y model", "at point B"),
        ("sin(x)", {"value": "0 rad", "standard": 2}, {"order": 2}, "outputs y", "`order: 2`"),
        ("x", BLURRED, {}, "inputs x", "`inexactness`"),
        ("x", UNIT | {"distribution": "gamma"}, {}, "inputs x", "gamma"),
        ("x", NO_METHOD, {}, "inputs x readings", "median"),
        ("x", UNIT, {"correlations": IMPOSSIBLE}, "correlations", "each r"),
    ],
)
def test_a_mistake_that_only_evaluation_finds_has_its_place(model, x, top, keys, words):
    problem = problem_of(budget(f"{model} + 0 * (a + b)", {"x": x, "a": UNIT, "b": UNIT}, **top))
    assert " ".join(map(str, problem.keys)) == keys
    assert words in problem.message


def test_a_point_keeps_its_section_its_stage_and_its_scope():
    keys = {"name": "A", "section": "DC", "stage": "as left", "accredited": False}
    (point,) = evaluate(budget("x", {"x": UNIT}, points=[keys])).points
    assert point.model_dump(include=set(keys)) == keys


def test_the_conversions_of_a_helper_are_listed():
    inputs = {"a": {"value": "1 V", "standard": 1}, "b": {"value": "1 mV", "standard": 1}}
    result = evaluate(budget("h", inputs, let={"h": "a + b"}))
    (conversion,) = result.helpers["h"].conversions
    assert "mV" in conversion


@pytest.mark.parametrize(("a", "variance"), [([1, 2, 3], 1 / 3), ([2, 2, 2], 0)])
def test_simultaneous_readings_that_never_change_are_not_correlated(a, variance):
    inputs = {"a": {"readings": a, "resolution": 1}, "b": {"readings": [5, 5, 5], "resolution": 1}}
    output = y_of("a + b", inputs, correlations=[{"simultaneous": ["a", "b"]}], rules="gum")
    assert (output.u**2, output.groups) == (approx(variance + 2 / 12), [])
