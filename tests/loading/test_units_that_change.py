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


MASS = {"m": {"unit": "g", "value": 50, "standard": 0.001}}


@pytest.mark.parametrize("in_the_point", [False, True])
def test_a_procedure_s_own_points(job, in_the_point):
    points = [{"name": "A", "inputs": {"m": {"value": 20, "standard": 0.002}}}]
    own = {"inputs": {"m": {"unit": "kg"}}}
    own = {"points": [{"name": "A", **own}]} if in_the_point else own
    y = last(job(budget("m", MASS, "g", points=points), **own))
    assert (y.value, y.u) == (approx(20), approx(0.002))


@pytest.mark.parametrize(("inputs", "value"), [({"m": {"unit": "kg"}}, 0.021), ({}, 21)])
def test_a_job_s_value_at_a_point_is_in_the_job_s_unit(job, inputs, value):
    points = [{"name": "A", "inputs": {"m": {"value": "20000 mg", "standard": 0.002}}}]
    own = [{"name": "A", "inputs": {"m": {"value": value}}}]
    y = last(job(budget("m", MASS, "g", points=points), inputs=inputs, points=own))
    assert (y.value, y.u) == (approx(21), approx(0.002))


def test_a_procedure_s_table_of_points(job, write):
    def given(column, **own):
        points = {"file": "g.csv", "name": "P", "inputs": {"m": {"value": column, "standard": 2}}}
        return job(budget("m", MASS, "g", points=points), inputs={"m": {"unit": "kg"}}, **own)

    write("P,M\nA,10\nB,20\n", "g.csv")
    write("P,M\nA,0.01\nB,0.02\n", "kg.csv")
    assert "put `unit: g` beside each column" in refusal(given({"column": "M"}))
    for y in (
        last(given({"column": "M", "unit": "g"})),
        last(given({"column": "M"}, points={"file": "kg.csv"})),
    ):
        assert (y.value, y.u) == (approx(20), approx(2))


@pytest.mark.parametrize("limit", [{"cmc": 0.5}, {"tolerance": {"low": 40, "high": 60}}])
@pytest.mark.parametrize(
    "own", [{"inputs": {"m": {"unit": "kg", "value": 0.05}}}, {"outputs": {"y": {"unit": "mg"}}}]
)
def test_limits_of_an_output_that_states_no_unit(job, limit, own):
    def given(**keys):
        outputs = {"y": {"model": "2 * half", **limit, **keys}}
        return job({"let": {"half": "m / 2"}, "outputs": outputs, "inputs": MASS}, **own)

    assert "give y a `unit` in the procedure" in refusal(given())
    y = last(given(unit="g"))
    assert y.U / y.value == approx(0.01) if "cmc" in limit else y.conformity.decision == "pass"


def test_limits_stay_where_a_job_changes_no_unit(job):
    procedure = {"outputs": {"y": {"model": "m", "cmc": 0.5}}, "inputs": MASS}
    own = {"inputs": {"m": {"value": "0.06 kg"}}, "outputs": {"y": {"unit": "g"}}}
    assert last(job(procedure, **own)).U == approx(0.5)


def test_a_plan_s_target(job):
    procedure = budget("m", MASS, "g", plan={"input": "m", "target": 0.01})
    assert "write this with its unit" in refusal(job(procedure, outputs={"y": {"unit": "mg"}}))


@pytest.mark.parametrize("place", ["S", "1.05 kg"])
def test_a_table_that_is_read_elsewhere(changed, place):
    inputs = WEIGHED | {"S": {"value": "1.05 kg"}}
    y = last(changed(budget("S + c", inputs, "g"), {"c": {"at": place}}))
    assert y.value == approx(1050.003, abs=1e-9)


@pytest.mark.parametrize(
    "own",
    [
        {"unit": "kohm", "real": 0.3, "imag": 0.4},
        {"real": {"unit": "kohm", "value": 0.3}, "imag": {"value": "0.4 kohm"}},
        {"real": 300, "imag": 400},
    ],
)
def test_the_parts_of_a_complex_input(changed, own):
    parts = {"real": {"value": 3, "standard": 2}, "imag": {"value": 4, "standard": 2}}
    y = last(changed(budget("abs(Z)", {"Z": {"unit": "ohm", **parts}}, "ohm"), {"Z": own}))
    assert (y.value, y.u) == (approx(500), approx(2))


@pytest.mark.parametrize("value", [50, "50 g"])
@pytest.mark.parametrize("by_a_job", [False, True])
def test_a_compared_value(job, value, by_a_job):
    compare = {"value": value, "standard": 0.001}
    given = {"outputs": {"y": {"model": "m", "unit": "g", "compare": compare}}, "inputs": MASS}
    own = {"outputs": {"y": {"compare": {"value": "49998 mg"}}}}
    y = last(job(given, **own) if by_a_job else given | {"points": [own]})
    assert y.comparison.zeta == approx(2 / 2**0.5)


def test_samples(job):
    given = budget("m", {"m": {"unit": "g", "samples": [1, 2, 3]}}, "g")
    other = {"m": {"unit": "kg"}}
    assert last(given | {"points": [{"inputs": other}]}).value == approx(2)
    assert "give the samples too" in refusal(job(given, inputs=other))


@pytest.mark.parametrize(
    ("limit", "parts"), [({"cmc": 0.5}, {}), ({}, {"components": [{"standard": 0.5}]})]
)
def test_bare_numbers_that_follow_a_chain(write, limit, parts):
    units = [{"name": u, "outputs": {"y": {"unit": u}}} for u in ("g", "mg")]
    up = str(write(yaml.safe_dump(budget("m", MASS, "g", points=units)), "up.yaml"))
    given = {
        "outputs": {"y": {"model": "R", **limit}},
        "inputs": {"R": {"from": up, **parts}},
        "points": [{"inputs": {"R": {"point": name}}} for name in ("g", "mg")],
    }
    assert "count in g at one point and in mg at another" in said(evaluate(given))


@pytest.mark.parametrize("value", ["100 °C", "212 °F", "373.15 K"])
def test_a_share_of_x_is_on_the_table_s_scale(value):
    table = {"x": ["0 °C", "200 °C"], "value": [0, 0], "standard": "0.1 % of x"}
    inputs = {
        "t": {"value": value, "difference": False},
        "c": {"unit": "K", "difference": True, "at": "t", "table": table},
    }
    assert last(budget("t + c", inputs, "°C")).u == approx(0.1)


def test_another_form_does_not_drop_a_distribution_in_silence(job):
    given = budget("x", {"x": {"value": 0, "half_width": 1, "distribution": "arcsine"}})
    other = {"x": {"limits": [-2, 2]}}
    assert "distribution-dropped" in codes(evaluate(given | {"points": [{"inputs": other}]}))
    assert "give `distribution` beside it" in refusal(job(given, inputs=other))
    remedied = {"x": other["x"] | {"distribution": "arcsine"}}
    assert last(job(given, inputs=remedied)).u == approx(2**0.5)


def test_a_chain_on_a_budget_and_a_job_that_extends_it(job):
    path = job(budget("m + d", MASS | {"d": {"value": "0 g"}}, "g"), inputs={"d": {"value": 1}})
    inputs = {"a": {"from": str(path)}, "b": {"from": str(path.with_name("procedure.yaml"))}}
    assert "same-source" in codes(evaluate(budget("a - b", inputs, "g")))
