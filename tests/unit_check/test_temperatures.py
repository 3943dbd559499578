"""Expected values are worked by hand, from 0 °C = 273.15 K = 32 °F."""

import pytest
from builders import budget, codes, of_values, refusal, said
from pytest import approx

from budget_engine import evaluate

A = "3.9083e-3 /°C!"
PT100 = {"x": [20, 22, 24, 26], "y": [107.8, 108.6, 109.4, 110.21], "y_unit": "Ω"}
AT_25 = 109.0025 + 2 * 0.4015


@pytest.mark.parametrize(
    ("model", "unit", "values", "expected"),
    [
        ("a + b", "°C", {"a": "23 °C", "b": "100 mK"}, 23.1),
        ("b + a", "°C", {"a": "23 °C", "b": "0.1 K"}, 23.1),
        ("a + b", "K", {"a": "23 °C", "b": "0.1 °C"}, 296.25),
        ("b + a", "°F", {"a": "20 °C", "b": "0.5 °C"}, 68.9),
        ("a + b", "°C", {"a": "293.15 K", "b": "0.5 °C"}, 20.5),
        ("a + b", "°C", {"a": "68 °F", "b": "0.5 °C"}, 20.5),
        ("a + b", "°C", {"a": "20 °C", "b": "0.9 °F"}, 20.5),
        ("a - b", "°F", {"a": "23 °C", "b": "20 °C"}, 5.4),
        ("a - b", "mK", {"a": "23 °C", "b": "68 °F"}, 3000),
        ("a - b", "°C", {"a": "296 K", "b": "293 K"}, 3),
        ("a - b", "°C", {"a": "23 °C", "b": "293.15 K"}, 3),
        ("a - b", "K", {"a": "296.15 K", "b": "20 °C"}, 3),
        ("a - b + dt", "K", {"a": "23 °C", "b": "20 °C", "dt": "0.1 °C"}, 3.1),
        ("a - (b + c)", "mK", {"a": "23 °C", "b": "20 °C", "c": "0 °C"}, 3000),
        ("a - b", "°F", {"a": "250 °C", "b": "1.2 °CΔ"}, 479.84),
        ("a - b", "°F", {"a": "250 °C", "b": "1.2 °C•"}, 447.84),
        ("a", "K", {"a": "0.01 °C•"}, 273.16),
        ("a", "K", {"a": "30 °CΔ"}, 30),
        ("a", "°C", {"a": "4.2 K•"}, -268.95),
        ("(a + b) / 2", "K", {"a": "20 °C", "b": "22 °C"}, 294.15),
        ("(a + b) / 2", "°C", {"a": "20 °C", "b": "71.6 °F"}, 21),
        ("(a + b) / 2", "°C", {"a": "20 °C", "b": "295.15 K"}, 21),
        ("max(a, b)", "°C", {"a": "20 °C", "b": "71.6 °F"}, 22),
        ("abs(a - b)", "K", {"a": "20 °C", "b": "71.6 °F"}, 2),
        ("1 + b * a", None, {"a": "23 °C", "b": "0.004 /°C"}, 1.092),
        ("1 + b * a", None, {"a": "23 °C", "b": "0.004 /K"}, 1.092),
        ("1 + b * (a - 20)", None, {"a": "23 °C", "b": "0.004 /K"}, 1.012),
        ("1 + b * (a - c)", None, {"a": "73.4 °F", "b": "0.004 /K", "c": "20 °C!"}, 1.012),
        ("1 + b * (a - c)", None, {"a": "296.15 K", "b": "0.004 /°C", "c": "20 °C!"}, 1.012),
        ("1 + b * dT", None, {"dT": "3 K", "b": "0.004 /°C"}, 1.012),
        ("1 + b * dT", None, {"dT": "5.4 °F", "b": "0.004 /°C"}, 1.012),
        ("1 + A * t", None, {"t": "298.15 K•", "A": A}, 1.0977075),
        ("1 + A * t", None, {"t": "77 °F•", "A": A}, 1.0977075),
        (
            "1 + A * t + B * t^2",
            None,
            {"t": "77 °F•", "A": A, "B": "-5.775e-7 /°C^2!"},
            1.0973465625,
        ),
        ("kelvin(a) - b", "K", {"a": "23 °C", "b": "293.15 K"}, 3),
        ("kelvin(a) / b", None, {"a": "22 °C", "b": "293.15 K!"}, 295.15 / 293.15),
        ("a / b", None, {"a": "22 °C•", "b": "293.15 K!"}, 295.15 / 293.15),
        ("a / b", None, {"a": "295.15 K", "b": "293.15 K!"}, 295.15 / 293.15),
        (
            "(z + a) / (z + b)",
            None,
            {"z": "273.15 K!", "a": "22 °C", "b": "20 °C!"},
            295.15 / 293.15,
        ),
        ("R * a", "J/mol", {"R": "8.314 J/(mol·K)!", "a": "300 K"}, 2494.2),
        ("c * (a - b)", "J", {"c": "4 J/K!", "a": "77 °F", "b": "20 °C"}, 20),
        ("v / s", "°C", {"v": "1 mV", "s": "40 µV/°C"}, 25),
        ("t + v / s", "°C", {"t": "20 °C", "v": "4 µV", "s": "40 µV/K"}, 20.1),
        ("t + v / s", "K", {"t": "20 °C", "v": "4 µV", "s": "40 µV/°C"}, 293.25),
    ],
)
def test_what_the_model_or_a_declaration_settles_is_right_and_quiet(model, unit, values, expected):
    result = evaluate(of_values(model, unit, **values))
    assert (result.outputs["y"].value, said(result)) == (approx(expected), "")


@pytest.mark.parametrize(
    ("model", "unit", "values", "both"),
    [
        ("a - b", "°F", {"a": "250 °C", "b": "1.2 °C"}, ("479.84", "447.84")),
        ("a - drift", "°F", {"a": "250 °C", "drift": "1.2 °C"}, ("479.84", "447.84")),
        ("a - b + c", "K", {"a": "23 °C", "b": "20 °C", "c": "0.1 °C"}, ("3.1", "276.25")),
        ("a", "K", {"a": "0.01 °C"}, ("273.16", "0.01")),
        ("a", "°C", {"a": "77 K"}, ("-196.15", "77")),
        ("a / b", None, {"a": "22 °C", "b": "293.15 K!"}, ("0.07504", "1.0068")),
        ("1 + A * t", None, {"t": "298.15 K", "A": A}, ("1.0977075", "2.16525")),
        ("1 + A * t", None, {"t": "77 °F", "A": A}, ("1.0977075", "1.16718")),
        ("1 + A * t", None, {"t": "298.15 K", "A": "3.9083e-3 /K!"}, ("1.0977075", "2.16525")),
    ],
)
def test_what_stays_open_is_asked_with_both_values(model, unit, values, both):
    text = said(evaluate(of_values(model, unit, **values)))
    assert both[0] in text and both[1] in text


@pytest.mark.parametrize(
    ("model", "unit", "values"),
    [
        ("b / a", None, {"a": "20 °C", "b": "1 bar"}),
        ("a / b", None, {"a": "22 °C", "b": "20 °C!"}),
        ("a * b", "J/mol", {"a": "20 °C", "b": "8.314 J/(mol·K)"}),
        ("s * a^4", "W/m²", {"a": "20 °C", "s": "5.67e-8 W/(m²·K^4)"}),
    ],
)
def test_a_law_that_needs_the_absolute_temperature_is_pointed_out(model, unit, values):
    assert "kelvin" in said(evaluate(of_values(model, unit, **values)))


@pytest.mark.parametrize(("difference", "expected"), [(True, 447.84), (False, 479.84)])
def test_an_output_may_say_what_it_is(difference, expected):
    result = evaluate(of_values("a - b", "°F", {"difference": difference}, a="250 °C", b="1.2 °C"))
    assert (result.outputs["y"].value, said(result)) == (approx(expected), "")


def test_declarations_that_contradict_one_another_are_refused():
    given = of_values("a - b", "K", {"difference": False}, a="25 °C•", b="20 °C•")
    assert "correct one `difference`" in refusal(given)
    assert "temperature or a level" in refusal(of_values("a", a="2 mmΔ"))


@pytest.mark.parametrize("t", ["25 °C", "77 °F", "298.15 K"])
@pytest.mark.parametrize(
    ("unit", "factor", "zero"), [("°C", 1, 0), ("°F", 1.8, 32), ("K", 1, 273.15)]
)
def test_a_line_is_read_on_the_scale_that_it_was_fitted_on(t, unit, factor, zero):
    x = [value * factor + zero for value in PT100["x"]]
    fits = [{"intercept": "a", "slope": "b", **PT100, "x": x, "x_unit": unit}]
    forward = evaluate(of_values("a + b * t", "Ω", t=t) | {"fits": fits})
    assert (forward.outputs["y"].value, said(forward)) == (approx(AT_25), "")
    size, scale = t.split()
    back = evaluate(of_values("(R - a) / b", scale, R=f"{AT_25} Ω") | {"fits": fits})
    assert (back.outputs["y"].value, said(back)) == (approx(float(size)), "")


def test_a_line_of_corrections_gives_a_difference():
    fit = {"intercept": "a", "slope": "b", "x": [20, 22, 24, 26], "y": [0.1, 0.13, 0.13, 0.16]}
    fits = [fit | {"x_unit": "°C", "y_unit": "°C", "y_difference": True}]
    result = evaluate(of_values("a + b * t", "mK", t="77 °F") | {"fits": fits})
    assert (result.outputs["y"].value, said(result)) == (approx(130 + 2 * 9), "")


@pytest.mark.parametrize(
    ("model", "output", "high", "warned"),
    [
        ("a", {"tolerance": {"high": "77 °F"}}, 25, False),
        ("a - c", {"tolerance": {"high": "9 °F"}}, 5, False),
        ("a - b", {"tolerance": {"high": "77 °F"}}, 77 / 1.8, True),
        ("a - b", {"tolerance": {"high": "77 °F"}, "difference": False}, 25, False),
    ],
)
def test_a_limit_on_another_scale_is_of_the_outputs_kind(model, output, high, warned):
    result = evaluate(of_values(model, "°C", output, a="23 °C", b="1.2 °C", c="22 °C"))
    assert result.outputs["y"].conformity.high == approx(high)
    assert ("temperature" in codes(result)) == warned


def test_a_value_on_another_scale_than_its_unit():
    x = {"value": "9 °F", "unit": "K", "standard": 0.1}
    assert "temperature" in codes(evaluate(budget("x", {"x": x})))
    result = evaluate(budget("x", {"x": x | {"difference": True}}))
    assert (result.outputs["y"].value, said(result)) == (approx(5), "")


@pytest.mark.parametrize(
    ("model", "unit", "values", "expected"),
    [
        *(
            ("t + E / s", "°C", {"t": f"{t} °C", "E": "12.3 mV", "s": "41 µV/K"}, t + 300)
            for t in (0, 5, 23)
        ),
        *(("t + d", "°C", {"t": "23.4 °C", "d": f"{d} K"}, 23.4 + d) for d in (280, 290, 300, 310)),
        *(("t + d", "K", {"t": "0 °C", "d": f"{d} K"}, 273.15 + d) for d in (30, 77, 300)),
        ("t - d", "°C", {"t": "850 °C", "d": "300 K"}, 550),
        ("t - t0 - d", "K", {"t": "320 °C", "t0": "20 °C", "d": "300 K"}, 0),
        ("d - (t - t0)", "K", {"t": "300 °C", "t0": "20 °C", "d": "300 K"}, 20),
        ("r * (k + a) - k", "°C", {"r": "1.3", "k": "234.5 K", "a": "20 °C"}, 96.35),
        (
            "r * (k + a) - (k + b)",
            "K",
            {"r": "1.3", "k": "235 K", "a": "20 °C", "b": "23.4 °C"},
            73.1,
        ),
    ],
)
def test_hundreds_of_kelvin_beside_a_temperature_are_a_difference(model, unit, values, expected):
    assert evaluate(of_values(model, unit, **values)).outputs["y"].value == approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("t + d", {"t": "23.4 °C", "d": "300 K"}),
        ("t + d", {"t": "5 °C", "d": "300 K"}),
        ("t - d", {"t": "23.4 °C", "d": "220 K"}),
        ("t - (T - T0)", {"t": "23.4 °C", "T": "296.6 K", "T0": "273.15 K!"}),
    ],
)
def test_hundreds_of_kelvin_beside_a_temperature_are_asked_about(model, values):
    assert "temperature" in codes(evaluate(of_values(model, "°C", **values)))
