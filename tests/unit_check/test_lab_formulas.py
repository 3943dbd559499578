"""Formulas as handbooks write them."""

import math

import pytest
from builders import codes, of_values, said
from pytest import approx

from budget_engine import evaluate
from budget_engine.documents.wording.tables import budget_lines


@pytest.mark.parametrize(
    ("model", "torque", "unit", "code"),
    [
        ("M * n / 9549", "200 Nm", "kW", "converted-twice"),
        ("M * n / 9550", "200 Nm", "kW", "converted-twice"),
        ("M * n / 5252", "200 lbf·ft", "hp", "converted-twice"),
        ("M * n", "200 Nm", "kW", "turns"),
    ],
)
def test_a_shafts_power_by_a_handbooks_constant(model, torque, unit, code):
    result = evaluate(of_values(model, unit, M=torque, n="1500 rpm"))
    assert code in codes(result) and "2 * pi" in said(result)


def test_a_shafts_power_as_advised():
    result = evaluate(of_values("2 * pi * n * M", "kW", M="200 Nm", n="1500 rpm"))
    assert (result.outputs["y"].value, codes(result)) == (approx(10 * math.pi), set())


def test_kelvin_on_one_side_of_a_ratio():
    values = {"V": "100 L", "t0": "20 °C!", "t": "23.5 °C"}
    assert "kelvin(t0)" in said(evaluate(of_values("V * t0 / kelvin(t)", "L", **values)))
    result = evaluate(of_values("V * kelvin(t0) / kelvin(t)", "L", **values))
    assert (result.outputs["y"].value, codes(result)) == (approx(100 * 293.15 / 296.65), set())


def test_a_level_made_in_dbm_and_stated_in_dbw():
    given = of_values("10 * log10(P / P0) + L0", "dBW", P="100 mW", P0="1 mW!", L0="0 dBm!")
    result = evaluate(given)
    assert (result.outputs["y"].value, codes(result)) == (approx(-10), set())


def test_one_question_covers_every_term_of_a_polynomial():
    values = {"R0": "100 Ω", "A": "4e-3 /°C!", "B": "-5e-7 /°C^2!", "t": "212 °F"}
    result = evaluate(of_values("R0 * (1 + A * t + B * t^2)", "Ω", **values))
    assert len(result.warnings) == 1 and "139.5 Ω" in said(result)


def test_a_chained_input_keeps_its_own_unit_in_the_table(write):
    write(
        """
        outputs: {v: {model: std + noise, unit: V}}
        inputs: {std: {value: 0 V, standard: 2e-5}, noise: {value: 0 µV, standard: 1}}
        points:
          - {name: a, inputs: {noise: {value: 1e7}}}
          - {name: b, inputs: {noise: {value: -1e7}}}
        """,
        "up.yaml",
    )
    inputs = "{p: {from: up.yaml, point: a}, n: {from: up.yaml, point: b}}"
    result = evaluate(write(f"outputs: {{y: {{model: p + n}}}}\ninputs: {inputs}"))
    (line,) = (line for line in budget_lines(result, result.outputs["y"]) if line.name == "n")
    assert (float(line.estimate), line.unit) == (-10, "V")
