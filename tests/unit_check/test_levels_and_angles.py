import math
from itertools import permutations

import numpy as np
import pytest
from builders import budget, codes, of_values, refusal, said
from pytest import approx

from budget_engine import evaluate, validate


@pytest.mark.parametrize(
    ("terms", "unit", "expected"),
    [
        (["+ -10 dBW", "+ 30 dB", "- 2 dB"], "dBm", 48),
        (["+ 40 dBµV", "+ 20 dB/m", "+ 1.5 dB"], "dBµV/m", 61.5),
        (["+ 40 dBµV", "+ 20 dB/m", "+ 1.5 dB"], "dBV/m", -58.5),
        (["+ 40 dBuV", "+ 20 dB(1/m)"], None, 60),
        (["+ 13 dBm", "- -20 dBW", "+ 1 dB"], "dB", 4),
        (["+ 60 dBµV", "- 34 dBΩ"], "dBµA", 26),
        (["+ 94 dB(A)", "+ 0.3 dB"], "dBA", 94.3),
        (["+ 10 dBm", "+ 6 dBi", "- 1 dB"], "dBW", -15),
    ],
)
def test_levels_keep_their_reference_in_any_order(terms, unit, expected):
    values = {f"x{i}": term[2:] for i, term in enumerate(terms)}
    for order in permutations(range(len(terms))):
        model = " ".join(f"{terms[i][0]} x{i}" for i in order)
        result = evaluate(of_values(model, unit, **values))
        assert (result.outputs["y"].value, said(result)) == (approx(expected), "")
        assert result.outputs["y"].u == approx(0.001 * math.sqrt(len(terms)))


@pytest.mark.parametrize(
    ("model", "unit", "values", "expected"),
    [
        ("a * L", "dB", {"a": "0.2 dB/km", "L": "5000 m"}, 1),
        ("P - a * L", "dBm", {"P": "3 dBm", "a": "0.5 dB/m", "L": "400 cm"}, 1),
        ("(a + b) / 2", "dBm", {"a": "3 dBm", "b": "-25 dBW"}, 4),
        ("2 * a + P", "dBm", {"a": "3 dB", "P": "1 dBm"}, 7),
        ("P - 10 * log10(K)", "dBm", {"P": "-20 dBm", "K": "95 %"}, -20 - 10 * math.log10(0.95)),
        ("P0 * 10^(P / 10)", "mW", {"P": "20 dBm", "P0": "1 mW!"}, 100),
        ("10 * log10(P / P0)", "dBm", {"P": "0.1 W", "P0": "1 mW!"}, 20),
        ("10^(g / 20)", None, {"g": "20 dB"}, 10),
    ],
)
def test_sound_uses_of_a_level(model, unit, values, expected):
    result = evaluate(of_values(model, unit, **values))
    assert (result.outputs["y"].value, said(result)) == (approx(expected), "")


@pytest.mark.parametrize(
    ("model", "unit", "values"),
    [
        ("P / K", "dBm", {"P": "-20 dBm", "K": "95 %"}),
        ("P * K", None, {"P": "-20 dBm", "K": "0.95"}),
        ("g * K", "dB", {"g": "20 dB", "K": "0.95"}),
        ("g * v", None, {"g": "20 dB", "v": "1 V"}),
        ("a / b", None, {"a": "20 dBm", "b": "10 dBm"}),
        ("a + b", "dBm", {"a": "20 dBm", "b": "10 dBm"}),
        ("P0 * 10^(P / 10)", "mW", {"P": "20 dBW", "P0": "1 mW!"}),
    ],
)
def test_a_level_is_never_a_plain_number_in_silence(model, unit, values):
    assert "level" in codes(evaluate(of_values(model, unit, **values)))


def test_a_share_of_a_level_gives_the_decibels_to_write():
    x = {"value": "10 dBm", "standard": "2 % of value"}
    assert "0.086 dB" in said(evaluate(budget("x", {"x": x})))


def test_a_power_level_is_no_voltage_level():
    assert "dBµV" in refusal(of_values("P + g", "dBµV", P="1 dBm", g="3 dB"))


def test_a_value_is_converted_to_its_reference_and_an_uncertainty_is_not():
    y = evaluate(budget("x", {"x": {"unit": "dBm", "value": "-10 dBW", "standard": "0.2 dBW"}}))
    assert (y.outputs["y"].value, y.outputs["y"].u) == approx((20, 0.2))


@pytest.mark.parametrize(("unit", "turn"), [("deg", 360), ("gon", 400), ("rad", 2 * math.pi)])
@pytest.mark.parametrize("cut", [0, 0.5])
def test_readings_on_both_sides_of_the_cut_are_one_direction(unit, turn, cut):
    true = (cut + np.array([-2, 1, -1, 2, -3, 4]) * 1e-4) * turn
    written = (true + cut * turn) % turn - cut * turn
    for readings in (written.tolist(), {"groups": written.reshape(2, 3).tolist()}):
        result = evaluate(budget("x", {"x": {"unit": unit, "readings": readings}}, rules="gum"))
        assert math.remainder(result.outputs["y"].value - true.mean(), turn) == approx(0, abs=1e-9)
        assert result.outputs["y"].u == approx(true.std(ddof=1) / math.sqrt(6))
        assert "angle-wrapped" in codes(result)


def test_extremes_and_differences_of_nearly_a_turn_are_asked_about():
    x = {"unit": "deg", "readings": {"min": 0.01, "max": 359.98, "n": 6}}
    assert "angle-wrapped" in codes(evaluate(budget("x", {"x": x})))
    assert "-0.03" in said(evaluate(of_values("a - b", a="359.98°", b="0.01°")))


@pytest.mark.parametrize("im", [0.005, 0, -0.005])
def test_monte_carlo_stays_on_one_side_of_the_cut(im):
    inputs = {"re": {"value": -1, "standard": 0.01}, "im": {"value": im, "standard": 0.01}}
    y = validate(budget("atan2(im, re)", inputs, "deg"), trials=50_000, seed=1).outputs["y"]
    assert y.value == approx(math.degrees(math.atan2(im, -1)))
    assert y.monte_carlo.mean == approx(y.value, abs=0.02)
    assert y.monte_carlo.u == approx(math.degrees(0.01), rel=0.02)
