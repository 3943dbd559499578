import math

import pytest
from builders import budget, codes, of_values, refusal, said
from pytest import approx

from budget_engine import evaluate, plan

METER = {"a": "10.00012 V", "b": "10 V"}


@pytest.mark.parametrize(
    ("name", "amount", "warned"),
    [
        ("x", "20 ppm", True),
        ("drift", "20 ppm + 1 µV", True),
        ("x", "20 ppm + 1 µV", False),
        ("drift", "20 ppm of 10 V", False),
    ],
)
def test_a_share_of_a_zero_estimate(name, amount, warned):
    inputs = {"v": {"value": "10 V", "standard": 1}, name: {"value": "0 V", "half_width": amount}}
    assert ("zero-amount" in codes(evaluate(budget(f"v + {name}", inputs)))) == warned


def test_a_share_may_vanish_at_the_zero_point_alone():
    inputs = {"v": {"unit": "V", "standard": "1 %"}, "d": {"value": "0 V", "standard": 0.1}}
    points = [{"inputs": {"v": {"value": value}}} for value in (0, 5)]
    assert said(evaluate(budget("v + d", inputs, points=points))) == ""


def test_a_tolerance_that_is_a_share_of_zero():
    given = of_values("a - b", None, {"tolerance": {"within": "1 % of b"}}, a="1 mV", b="0 V")
    assert "zero-amount" in codes(evaluate(given))


@pytest.mark.parametrize(
    ("model", "cmc", "expected", "warned"),
    [
        ("a - b", "10 ppm of reading + 2 µV", 2.0012e-6, True),
        ("a - b", "10 ppm", 1.2e-9, True),
        ("a - b", "10 ppm of b + 2 µV", 102e-6, False),
        ("a - b", "10 % of y", 12e-6, False),
        ("a + b", "10 ppm of reading", 200.0012e-6, False),
    ],
)
def test_a_cmc_as_a_share_of_the_error(model, cmc, expected, warned):
    result = evaluate(of_values(model, None, {"cmc": cmc}, **METER))
    assert result.outputs["y"].cmc == approx(expected)
    assert ("share-of-error" in codes(result)) == warned


def test_a_percentage_on_an_input_in_ppm_shows_both_spellings():
    text = said(evaluate(budget("x", {"x": {"value": "400 ppm", "standard": "1 %"}})))
    assert "'1 % of value' or '10000 ppm'" in text


@pytest.mark.parametrize(
    ("model", "tolerance", "limits", "warned"),
    [
        ("a", {"low": "99 % of b", "high": "101 % of b"}, (-10.1, -9.9), False),
        ("a", {"low": "101 % of b", "high": "99 % of b"}, (-10.1, -9.9), False),
        ("a", {"low": "-101 % of b", "high": "-99 % of b"}, (-10.1, -9.9), False),
        ("a", {"high": "101 % of b"}, (None, 10.1), True),
        ("a", {"high": "-99 % of b"}, (None, -9.9), False),
        ("a - b", {"low": "-1 % of b", "high": "1 % of b"}, (-0.1, 0.1), False),
        ("a - b", {"within": "1 % of b"}, (-0.1, 0.1), False),
    ],
)
def test_a_limit_as_a_share_of_a_negative_value(model, tolerance, limits, warned):
    result = evaluate(of_values(model, None, {"tolerance": tolerance}, a="-10.02 V", b="-10 V!"))
    judged = result.outputs["y"].conformity
    assert (judged.low, judged.high) == approx(limits)
    assert ("limit-sign" in codes(result)) == warned


def test_a_relative_pooled_sd_at_zero_is_refused():
    x = {"unit": "V", "readings": [0.0], "pooled": {"sd": "1 %"}}
    assert "absolute part" in refusal(budget("x", {"x": x}))


@pytest.mark.parametrize(
    ("keys", "u"),
    [
        ({"value": 1000, "standard": 2}, 2),
        ({"value": 1000, "limits": [997, 1003]}, math.sqrt(3)),
        ({"value": 1000, "components": [{"name": "a", "standard": "0.1 % of value + 1"}]}, 2),
        ({"value": 1000, "standard": "1 % of 200"}, 2),
        ({"value": 1000, "resolution": 6}, math.sqrt(3)),
        ({"readings": [1000], "pooled": {"sd": 2}}, 2),
        ({"readings": [998, 1002]}, 2),
        ({"readings": "998\n1002"}, 2),
        ({"readings": {"mean": 1000, "sd": 4, "n": 4}}, 2),
    ],
)
def test_an_inputs_bare_numbers_keep_their_unit_at_a_point(keys, u):
    points = [{"name": "g", "inputs": {"x": {"unit": "g"}}}]
    point = evaluate(budget("x", {"x": {"unit": "mg", **keys}}, points=points)).points[0]
    y = point.outputs["y"]
    assert (y.unit, y.value, y.u) == ("g", approx(1), approx(u / 1000))


@pytest.mark.parametrize(
    ("unit", "point"),
    [
        ("mg", {"outputs": {"y": {"unit": "g"}}}),
        (None, {"outputs": {"y": {"unit": "g"}}}),
        (None, {"inputs": {"x": {"unit": "g", "value": 0.04}}}),
    ],
)
def test_an_outputs_bare_numbers_keep_their_unit_at_a_point(unit, point):
    inputs, limits = {"x": {"value": "40 mg", "standard": "0.1 mg"}}, {"tolerance": {"within": 5}}
    result = evaluate(budget("x", inputs, unit, limits | {"cmc": 1}, points=[point]))
    y = result.points[0].outputs["y"]
    assert (y.unit, y.conformity.high, y.cmc) == ("g", approx(0.005), approx(0.001))
    assert "stay in mg" in said(result)


def test_a_plans_bare_target_keeps_its_unit_at_a_point():
    inputs = {"x": {"unit": "mg", "readings": [39, 40, 41]}}
    points = [{"name": "mg"}, {"name": "g", "outputs": {"y": {"unit": "g"}}}]
    planned = plan(budget("x", inputs, "mg", points=points, plan={"input": "x", "target": 0.5}))
    assert [point.target for point in planned.points] == approx([0.5, 0.0005])


def test_a_bare_number_with_no_unit_of_its_own_is_asked_about():
    points = [{"inputs": {"x": {"value": value}}} for value in ("100 mV", "1 V")]
    result = evaluate(budget("x", {"x": {"standard": 0.01}}, points=points))
    assert "in mV at one point and in V at another" in said(result)
