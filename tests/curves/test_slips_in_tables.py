"""Certificates' tables and fits as people copy them."""

import json

import pytest
from builders import budget, codes, refusal, said
from pytest import approx

from budget_engine import evaluate

TABLE = {"x": ["10 V", "20 V"], "value": ["1 mV", "2 mV"], "k": 2}


def looked_up(table, **keys):
    return budget("E", {"r": {"value": "15 V"}, "E": {"at": "r", "table": table} | keys})


def test_a_bare_uncertainty_beside_values_in_another_unit_is_a_question():
    assert evaluate(looked_up(TABLE | {"expanded": [0.2, 0.4]})).outputs["y"].u == approx(0.15)
    assert "in mV or in V" in refusal(looked_up(TABLE | {"expanded": [0.2, 0.4]}, unit="V"))


@pytest.mark.parametrize("share", ["20 ppm", "20 ppm of reading", "0.002 % + 1 µV"])
def test_a_share_in_a_table_says_of_what(share):
    assert "of x' or" in refusal(looked_up(TABLE | {"expanded": share}))


@pytest.mark.parametrize(("of", "u"), [("x", 0.15), ("r", 0.15), ("value", 1.5e-5)])
def test_a_share_of_x_follows_the_row(of, u):
    assert evaluate(looked_up(TABLE | {"expanded": f"20 ppm of {of}"})).outputs["y"].u == approx(u)


def test_a_titles_unit_counts(write):
    write("Volts (V),Correction (ppm)\n10,10\n20,20\n", "t.csv")
    table = {key: {"file": "t.csv", "column": n} for key, n in (("x", 1), ("value", 2))}
    given = looked_up(table | {"standard": 1})
    given["outputs"]["y"]["model"] = "r * (1 + E)"
    assert evaluate(write(json.dumps(given))).outputs["y"].value == approx(15.000225, abs=1e-9)


def test_a_row_out_of_step():
    table = {"x": ["0 V", 10, 200, 30, 40], "value": [0, 1, 2, 3, 4], "standard": 1}
    assert "out-of-order" in codes(evaluate(looked_up(table)))


def test_a_table_and_a_fit_from_one_budget_and_an_error_that_is_added(write):
    points = [{"name": f"{n} g", "inputs": {"e": {"value": n / 100}}} for n in (10, 20, 30)]
    upstream = {
        "outputs": {"error": {"model": "e"}},
        "inputs": {"e": {"unit": "g", "standard": 0.1}},
    }
    write(json.dumps(upstream | {"points": points}), "up.yaml")
    inputs = {"r": {"value": "15 g"}, "E": {"at": "r", "from": "up.yaml", "against": "point"}}
    fits = [{"name": "f", "from": "up.yaml", "x": "point", "y": "error"}]
    assert "same-source" in codes(
        evaluate(write(json.dumps(budget("E - f(r)", inputs, fits=fits))))
    )
    assert "write r - E" in said(evaluate(write(json.dumps(budget("r + E", inputs)))))
    assert not said(evaluate(write(json.dumps(budget("r - E", inputs)))))


def fitted(y, **keys):
    fit = {"name": "f", "x": list(range(1, 9)), "y": y} | keys
    return evaluate(budget("f(x)", {"x": {"value": 4.5, "standard": 0.01}}, fits=[fit]))


def test_the_checks_name_the_right_cause():
    noise = [0.002, -0.001, 0.0015, -0.0025, 0.001, 0.0024, -0.002, 0.0004]
    line = [x + e for x, e in enumerate(noise, start=1)]
    assert codes(fitted(line)) <= {"few-readings"}
    assert codes(fitted(line, u_y=0.0003)) == {"chi-square"}
    assert "by a constant" in said(fitted([y + 0.1 for y in line], through_zero=True))
