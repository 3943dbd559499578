"""Helpers, numbers with units, amounts as formulas, equations, and the keys that go with them."""

import json
import math
import statistics

import numpy as np
import pytest
from builders import budget, codes, of_values, refusal, said, y_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import budget_engine
from budget_engine import evaluate, validate

OTHERS = {"up": {"value": "12.1 bar"}, "down": {"value": "1230 kPa"}, "L": {"value": "0.2 m"}}
OTHERS |= {"t1": {"value": "20.5 °C"}, "t2": {"value": "293.45 K"}, "n": {"value": 4}}


@pytest.mark.parametrize(
    ("value", "amount", "expected"),
    [
        ("0 bar", "abs(down - up) / 2", 0.1),
        ("0 mbar", "0.01 * up + 5", 126),
        ("500 °C", "max(2.2 °C, 0.75 % of value)", 3.75),
        ("100 °C", "max(2.2 °C, 0.75 % of value, 1)", 2.2),
        ("212 °F", "max(1 K, 1)", 1.8),
        ("-50 °C", "0.15 °C + 0.002 * abs(value)", 0.25),
        ("0 mK", "abs(t1 - t2)", 200),
        ("0 °C", "abs(t1 - 20 °C) / 2", 0.25),
        ("0 nm", "hypot(50 nm, 0.6 ppm of L)", 130),
        ("0 µm", "1 ppm of L", 0.2),
        ("0 mm", "0.001 * L", 0.2),
        ("3 V", "0.2 / sqrt(n)", 0.1),
        ("3 V", "2 % / sqrt(4)", 0.03),
        ("3 V", "8 mV / sqrt(n)", 0.004),
        ("3 V", "1 % of (value - 1 V)", 0.02),
        ("3 dBm", "hypot(0.3 dB, 0.4 dB)", 0.5),
    ],
)
def test_an_amount_is_its_formula_at_the_estimates(value, amount, expected):
    result = evaluate(budget("x", OTHERS | {"x": {"value": value, "standard": amount}}))
    assert (result.outputs["y"].u, codes(result)) == (approx(expected), {"unused-input"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"standard": "up - down"}, "put abs( )"),
        ({"standard": "abs(L)"}, "does not fit"),
        ({"standard": "abs(upp)"}, "did you mean 'up'"),
        ({"standard": "y / 10"}, "cycle"),
        ({"standard": "max(2 L, 1)"}, "'2 (L)' for the unit, or '2 * L'"),
        ({"value": "2 * x"}, "cycle"),
    ],
)
def test_a_formula_that_cannot_be_an_amount(keys, words):
    assert words in refusal(budget("x", OTHERS | {"x": {"value": 1, "unit": "bar"} | keys}))


def test_a_formula_takes_the_estimate_that_the_rules_chose():
    inputs = {
        "a": {"readings": [1.0, 1.1, 1.2, 2.0], "law": "uniform"},
        "x": {"value": 0, "standard": "a / 10"},
    }
    assert y_of("x", inputs).u == approx(0.15)


def test_a_value_of_uncertain_inputs_is_warned_of():
    inputs = {"a": {"value": "2 m", "standard": 0.1}, "b": {"value": "3 m"}}
    inputs |= {"x": {"value": "2 * a", "standard": 1}, "z": {"value": "b / 2", "standard": 1}}
    result = evaluate(budget("x + z", inputs))
    assert (result.outputs["y"].value, result.outputs["y"].unit) == (5.5, "m")
    assert [w.message[:2] for w in result.warnings if w.code == "not-propagated"] == ["x:"]


def test_limits_cmcs_and_targets_take_formulas():
    output = {
        "cmc": "hypot(3 µm, 20 ppm of L)",
        "tolerance": {"low": "L - 1 mm", "high": "L + max(1, 1 % of L)"},
    }
    inputs = {"x": {"readings": [200.001, 200.002, 200.001], "unit": "mm"}, "L": OTHERS["L"]}
    given = budget("x", inputs, output=output, plan={"input": "x", "target": "L / 10000"})
    y = evaluate(given).outputs["y"]
    assert (y.U, y.conformity.low, y.conformity.high) == approx((0.005, 199, 202))
    assert budget_engine.plan(given).target == approx(0.02)


def test_an_amount_that_differs_by_point_is_not_shared_down_a_chain(write):
    inputs = {"r": {}, "e": {"value": 0, "standard": "r / 10"}}
    points = [{"name": name, "inputs": {"r": {"value": r}}} for name, r in (("A", 30), ("B", 40))]
    for shared, expected in (({}, 5), ({"shared": True}, 7)):
        inputs["e"] |= shared
        path = str(write(json.dumps(budget("r + e", inputs, points=points))))
        assert y_of("a + b", {p.lower(): {"from": path, "point": p} for p in "AB"}).u == approx(
            expected
        )


@pytest.mark.parametrize(
    ("model", "values", "unit", "expected"),
    [
        ("x + 5 mm", {"x": "1 m"}, "m", 1.005),
        ("x * 9.81 (m/s^2)", {"x": "2 kg"}, "N", 19.62),
        ("x / 2 mm^2", {"x": "4 N"}, "MPa", 2),
        ("x * (1 + 2 %)", {"x": "1 V"}, "V", 1.02),
        ("x * 1000 (g/kg)", {"x": "2 kg"}, "g", 2000),
        ("1 + 1e-3 (1/K) * (x - 20 °C)", {"x": "303.15 K"}, None, 1.01),
        ("x - 68 °F", {"x": "25 °C"}, "K", 5),
        ("sin(x + 20°)", {"x": "10 deg"}, None, 0.5),
        ("x - 3 dB", {"x": "10 dBm"}, "dBm", 7),
        ("water_density(x)", {"x": "68 °F"}, "kg/m^3", 998.20675),  # Tanaka and others 2001
        ("air_density(x, 1.01325 bar, 50 %RH)", {"x": "293.15 K"}, "g/L", 1.199314),  # CIPM-2007
    ],
)
def test_numbers_with_units_and_standard_formulae(model, values, unit, expected):
    result = evaluate(of_values(model, unit, **values))
    assert (result.outputs["y"].value, said(result)) == (approx(expected), "")


def test_a_formula_outside_its_range_or_without_units():
    assert "from 0 to 40 °C" in said(evaluate(of_values("water_density(x)", x="45 °C")))
    assert "relative humidity" in said(evaluate(of_values("air_density(x, 1 bar, 50)", x="20 °C")))
    assert "needs a temperature" in refusal(of_values("water_density(x)", x="20"))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("2 x", "write '2 * x'"),
        ("2 m", "'2 (m)'"),
        ("2 (x + m)", "'2 * (x + m)'"),
        ("9.81 N/kg", "in brackets"),
    ],
)
def test_a_unit_that_may_be_a_product(model, words):
    assert words in refusal(of_values(model, x="1", m="2"))


@settings(max_examples=25)
@given(st.sampled_from(["°C", "K", "°F"]), st.floats(15, 30), st.sampled_from([1, 2]))
def test_a_helper_is_its_formula_written_out(scale, t, order):
    value = {"°C": t, "K": t + 273.15, "°F": t * 1.8 + 32}[scale]
    inputs = {
        "t": {"value": value, "unit": scale, "standard": 0.5},
        "m": {"value": "5 g", "standard": 0.1},
    }
    let = {"rise": "t - 20 °C", "rho": "water_density(t)", "V": {"model": "m / rho", "unit": "L"}}
    named = evaluate(budget("V * (1 - 1e-3 (1/K) * rise)", inputs, "mL", let=let, order=order))
    plain = y_of("m / water_density(t) * (1 - 1e-3 (1/K) * (t - 20 °C))", inputs, "mL", order=order)
    assert list(named.outputs) == ["y"] and list(named.helpers) == list(let)
    assert (named.outputs["y"].value, named.outputs["y"].u) == approx((plain.value, plain.u))


def solving(equation, near, inputs, **keys):
    return {"outputs": {"y": {"solve": equation, "near": near}}, "inputs": inputs, **keys}


@settings(max_examples=25)
@given(st.floats(0.5, 50), st.floats(1e-3, 1e3), st.sampled_from([1, 2]))
def test_a_root_has_the_derivatives_of_the_closed_inverse(a, b, order):
    inputs = {"a": {"value": a, "standard": a / 20}, "b": {"value": b, "standard": b / 10}}
    keys = {"order": order, "correlations": [{"between": ["a", "b"], "r": 0.4}]}
    closed = y_of("ln(1 + a) / b", inputs, **keys)
    found = evaluate(solving("exp(b * y) = 1 + a", 1 / b, inputs, **keys)).outputs["y"]
    assert (found.value, found.u) == approx((closed.value, closed.u), rel=1e-8)


def test_trials_follow_the_root_or_count_as_undefined():
    given = solving("y^2 = a", -1, {"a": {"value": 2, "standard": 1}})
    found = validate(given, trials=2e5, seed=1).outputs["y"].monte_carlo
    assert found.undefined / found.trials == approx(stats.norm.cdf(-2), abs=0.001)
    ends = -np.sqrt(stats.truncnorm(-2, np.inf, loc=2).ppf([0.975, 0.025]))
    assert found.interval == approx(ends, abs=0.01)


@pytest.mark.parametrize(
    ("equation", "near", "words"),
    [
        ("y^2 = -a", 1, "no root"),
        ("1 / y = 0 * a", 1, "no root"),
        ("y^2 = a", 0.1, "several roots"),
        ("(y - 19.9) * (y - 20.5) = 0 * a", 20, "several roots"),
        ("x = a", 1, "unknown name"),
        ("2 = a", 1, "not in the equation"),
        ("y + a", 1, "one ="),
    ],
)
def test_an_equation_that_gives_no_one_result(equation, near, words):
    assert words in refusal(solving(equation, near, {"a": {"value": 4, "standard": 0.1}}))


def test_an_equation_serves_points_chains_jobs_and_records(write, tmp_path, monkeypatch):
    monkeypatch.setenv("BUDGET_HOME", str(tmp_path))
    points = [{"name": str(r), "inputs": {"R": {"value": r}}} for r in (100, 108)]
    upstream = solving(
        "100 Ω * (1 + A * y) = R", "20 °C", {"R": {"unit": "Ω", "standard": 0.01}}, points=points
    )
    upstream["let"] = {"A": "0.004 (1/°C)"}
    upstream["outputs"]["y"]["unit"] = "K"
    file = write(json.dumps(budget("t", {"t": {"from": "up.yaml", "point": "108"}}, "°C")))
    write(json.dumps(upstream), "up.yaml")
    job = budget_engine.submit(file, trials=1e5, seed=1, broker="")
    found = budget_engine.result(job, wait=True, broker="").outputs["y"]
    assert (found.value, found.u, found.monte_carlo.u) == approx((20, 0.025, 0.025), rel=0.01)
    for ending in ("pdf", "xlsx", "html", "json"):
        budget_engine.report(tmp_path / "up.yaml", tmp_path / f"out.{ending}")
    assert budget_engine.verify(tmp_path / "out.json").verified


def test_a_pooled_sd_from_readings_or_groups():
    earlier = [[1.0, 1.2, 1.1], [5.0, 5.4]]
    y = y_of("x", {"x": {"readings": [3.0], "pooled": {"readings": earlier[0]}}})
    assert (y.u, y.dof) == approx((statistics.stdev(earlier[0]), 2))
    y = y_of("x", {"x": {"readings": [3.0], "pooled": {"readings": {"groups": earlier}}}})
    assert (y.u, y.dof) == approx((math.sqrt((0.02 + 0.08) / 3), 3))


def test_rms_relative_and_compare():
    output = {"relative": True, "compare": {"value": "0.19 g", "expanded": "6 mg", "k": 3}}
    y = y_of(
        "x", {"x": {"value": "200 mg", "rms": ["1 %", "-7 %"]}}, output=output, coverage={"k": 2}
    )
    assert (y.u, y.U_relative) == approx((10, 0.1))
    assert y.statement.endswith("U is 10 % of the value")
    assert (y.comparison.En, y.comparison.zeta) == approx(
        (10 / math.hypot(20, 6), 10 / math.hypot(10, 2))
    )


def test_categories_keep_their_own_covariances():
    inputs = {name: {"value": 0, "standard": 1, "category": "one"} for name in "ab"}
    inputs["c"] = {
        "value": 0,
        "category": "two",
        "components": [{"standard": 2}, {"standard": 3, "category": "one"}],
    }
    y = y_of("a + b + c", inputs, correlations=[{"between": ["a", "b"], "r": 0.5}])
    found = {name: (one.u**2, one.share) for name, one in y.categories.items()}
    assert found == {"one": approx((12, 0.75)), "two": approx((4, 0.25))}


def test_a_constant_shows_its_sensitivity(write, command):
    path = write(
        json.dumps(budget("x * c^2", {"x": {"value": 5, "standard": 1}, "c": {"value": 3}}))
    )
    found = json.loads(command("run", path, "--explain", "--format", "json").out)
    assert found["outputs"]["y"]["constants"][0]["sensitivity"] == approx(30)
    assert "Constant" in command("run", path, "--explain").out
