"""A point or a job that changes a unit leaves each inherited number the amount that it was."""

import pytest
import yaml
from builders import budget, codes, refusal, said
from pytest import approx

from budget_engine import evaluate

TABLE = {"x": [0, 100, 2000], "value": [0, 1, 5], "standard": [0.1, 0.2, 0.5]}
WEIGHED = {
    "R": {"unit": "g", "value": 1050, "standard": "0.1 mg"},
    "c": {"unit": "mg", "at": "R", "table": TABLE},
}
IN_KG = {"R": {"unit": "kg", "value": 1.05}}
FIT = {"name": "f", "x": [0, 1, 2, 3], "x_unit": "mg/L", "y": [10, 990, 2010, 2990], "y_unit": "mV"}


@pytest.fixture
def job(write):
    def of(procedure, **keys):
        write(yaml.safe_dump(procedure), "procedure.yaml")
        return write(yaml.safe_dump({"extends": "procedure.yaml", **keys}), "job.yaml")

    return of


@pytest.fixture(params=["point", "job"])
def changed(request, job):
    """The budget with these keys of its inputs laid over it."""

    def of(given, inputs):
        if request.param == "job":
            return job(given, inputs=inputs)
        return given | {"points": [{"name": "other", "inputs": inputs}]}

    return of


def last(given):
    return evaluate(given).evaluations()[-1][1].outputs["y"]


@pytest.mark.parametrize("inputs", [IN_KG, {"c": {"unit": "g"}}, IN_KG | {"c": {"unit": "µg"}}])
@pytest.mark.parametrize("in_a_file", [False, True])
def test_a_table(changed, write, inputs, in_a_file):
    file = str(write("x,value,standard\n0,0,0.1\n100,1,0.2\n2000,5,0.5\n", "table.csv"))
    table = {key: {"file": file, "column": key} for key in TABLE} if in_a_file else TABLE
    given = budget("R + c", WEIGHED | {"c": WEIGHED["c"] | {"table": table}}, "g")
    y = last(changed(given, inputs))  # halfway between 1 mg and 5 mg
    assert (y.value, y.u) == (approx(1050.003, abs=1e-9), approx(1e-3 * 0.1325**0.5, rel=1e-5))


def test_a_table_against_a_temperature(changed):
    table = {"x": [0, 200, 400], "value": [0, 1, 4], "standard": 0.01}
    inputs = {
        "t": {"unit": "°C", "value": 100, "standard": "0.01 K"},
        "c": {"unit": "K", "difference": True, "at": "t", "table": table},
    }
    given = changed(budget("t + c", inputs, "°C"), {"t": {"unit": "°F", "value": 212}})
    assert last(given).value == approx(100.5)


def test_a_history(changed):
    history = {"date": ["2022-01-01", "2023-01-01", "2024-01-01"], "value": [1.1, 1.3, 1.2]}
    inputs = {"ref": {"unit": "V", "at": "2023-01-01", "history": history}}
    assert last(changed(budget("ref", inputs, "V"), {"ref": {"unit": "mV"}})).value == approx(1.2)


def test_a_table_that_is_read_at_a_helper_asks(changed):
    def given(table):
        inputs = WEIGHED | {"c": {"unit": "mg", "at": "load", "table": table}}
        return changed(budget("R + c", inputs, "g", let={"load": "R"}), IN_KG)

    assert "give `x_unit`" in refusal(given(TABLE))
    assert last(given(TABLE | {"x_unit": "g"})).value == approx(1050.003, abs=1e-9)


def test_a_table_asks_where_only_the_points_have_units():
    def given(table):
        inputs = {"R": {"standard": "0.1 mg"}, "c": {"unit": "mg", "at": "R", "table": table}}
        points = [{"inputs": {"R": {"value": value}}} for value in ("50 g", "1.05 kg")]
        return budget("R + c", inputs, "g", points=points)

    assert "x_unit: its bare numbers would be in g at one point and in kg" in refusal(given(TABLE))
    assert last(given(TABLE | {"x_unit": "g"})).value == approx(1050.003, abs=1e-9)


def test_a_fit(job):
    def given(u_y, **own):
        inputs = {"A": {"value": "1.5 V"}}
        procedure = budget("inverse(f, A)", inputs, "mg/L", fits=[FIT | {"u_y": u_y}])
        return job(procedure, fits=[{"name": "f", **own}])

    volts = {"y": [0.01, 0.99, 2.01, 2.99], "y_unit": "V"}
    assert "changes mV to V for the `u_y`" in refusal(given(10, **volts))
    assert "changes mg/L to µg/L for the `x`" in refusal(given("10 mV", x_unit="µg/L"))
    assert last(given("10 mV", **volts)).u == approx(10 / 4**0.5 / 996)


def test_a_share_of_a_temperature_on_another_scale(job):
    given = budget("t", {"t": {"value": "100 °C", "half_width": "0.75 % of value"}}, "°C")
    other, remedied = {"t": {"unit": "°F", "value": 212}}, {"t": {"value": "212 °F"}}
    assert "was written for °C" in said(evaluate(given | {"points": [{"inputs": other}]}))
    assert "was written for °C" in refusal(job(given, inputs=other))
    assert last(job(given, inputs=remedied)).u == approx(0.75 / 3**0.5)
    assert "temperature" not in codes(evaluate(given | {"points": [{"inputs": remedied}]}))


def test_a_share_of_a_difference_is_the_same_on_any_scale(changed):
    inputs = {"t": {"value": "10 °C", "difference": True, "standard": "1 %"}}
    given = changed(budget("t", inputs, "K"), {"t": {"unit": "°F", "value": 18}})
    assert (last(given).u, said(evaluate(given))) == (approx(0.1), "")
