"""Spellings and formulas as data sheets print them."""

import pytest
from builders import budget, codes, of_values, refusal, said, y_of
from pytest import approx

from budget_engine import evaluate


@pytest.mark.parametrize(
    ("written", "unit", "expected"),
    [
        ("1 ft-lb", "N·m", 0.3048 * 4.4482216152605),
        ("1 lb-in", "N·m", 0.0254 * 4.4482216152605),
        ("16 in-oz", "N·m", 0.0254 * 4.4482216152605),
        ("1 mmWS", "Pa", 9.80665),
        ("1 in. H2O", "Pa", 25.4 * 9.80665),
        ("1 l/mn", "L/h", 60),
    ],
)
def test_spellings(written, unit, expected):
    result = evaluate(of_values("x", unit, x=written))
    assert (result.outputs["y"].value, said(result)) == (approx(expected), "")


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        ({"a": "1 gpm"}, "US_liquid_gallon/min"),
        ({"a": "1 wt%"}, "g/kg"),
        ({"a": "1 % v/v"}, "mL/L"),
        ({"a": "50 sccm", "b": "1 slm"}, "NL/min"),
        ({"a": "1 N·m", "b": "1 ft·lb"}, "lbf"),
    ],
)
def test_a_refusal_names_the_unit_that_was_meant(values, remedy):
    assert remedy in refusal(of_values(" + ".join(values), **values))


def test_percent_relative():
    assert y_of("x", {"x": {"value": "40 %", "standard": "1 % rel"}}).u == approx(0.4)


@pytest.mark.parametrize(
    ("amount", "micrometres", "warned"),
    [
        ("1.5 µm + L/1000", 101.5, True),
        ("0.5 µm + 2*L/350", 0.5 + 2e5 / 350, True),
        ("1.5 µm + L / 1 (mm) * 1 (µm) / 1000", 1.6, False),
        ("1.5 µm + L / 1 (m) * 1 (µm)", 1.6, False),
        ("1.5 µm + 0.1 % of L", 101.5, False),
        ("0.05 µm + 1e-6 * L", 0.15, False),
        ("0.3 mm + L/5000", 320, False),
    ],
)
def test_a_length_in_mm_that_stands_for_micrometres(amount, micrometres, warned):
    inputs = {"L": {"value": "100 mm"}, "d": {"value": "0 mm", "standard": amount}}
    result = evaluate(budget("L + d", inputs, "µm"))
    assert result.outputs["y"].u == approx(micrometres)
    assert ("L / 1 (mm) * 1 (µm)" in said(result)) == warned == bool(said(result))


@pytest.mark.parametrize(("level", "warned"), [("0 dBW", True), ("30 dBm", False)])
def test_a_reference_that_is_written_into_the_model(level, warned):
    assert ("level" in codes(evaluate(of_values("10^(P/10) * 1 mW", "mW", P=level)))) == warned


def test_a_table_in_celsius_is_read_at_fahrenheit():
    def given(t):
        table = {"x": ["-20 °C", "0 °C", "100 °C"], "value": ["0 K", "0 K", "1 K"], "standard": 0.1}
        return budget("t + c", {"t": t, "c": {"at": "t", "table": table}}, "°C")

    assert evaluate(given({"value": "140 °F"})).outputs["y"].value == approx(60.6)
    assert "give t `difference: true` or `false`" in refusal(given({"value": "5 °F"}))
    settled = given({"value": "5 °F", "difference": False})
    assert evaluate(settled).outputs["y"].value == approx(-15)
