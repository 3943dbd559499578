"""Tables, fits, limits and plans keep their units under a job, or else the job is refused."""

import pytest
from job_files import assert_job_refused, assert_refused, evaluate_job, write_job
from pytest import approx

from budget_engine import evaluate

MODEL = "outputs: {y: {model: x}}\n"
HISTORY = "{date: [2020-01-01, 2020-01-02, 2020-01-03], value: [1, 2, 6]}"
SAMPLES = [step / 100 for step in range(201)]  # Their mean is 1.


@pytest.mark.parametrize(
    ("key", "series"), [("readings", [1, 3]), pytest.param("samples", SAMPLES, id="samples")]
)
def test_a_job_cannot_change_the_unit_of_the_procedures_series(write, key, series):
    procedure = f"{MODEL}inputs: {{x: {{unit: mg, {key}: {series}}}}}"
    job = write_job(write, procedure, "inputs:\n  x: {unit: g}  # here")
    assert_refused(job, [key, "mg", "g"])


@pytest.mark.parametrize(
    ("estimate", "value"),
    [
        ("readings: [4, 6]", 5),
        pytest.param(f"samples: {SAMPLES}", 1, id="samples"),
        ("value: 5, standard: 1", 5),
        ("from: upstream.yaml", 7),
        ("at: 1.5, table: {x: [1, 2], value: [4, 6], standard: 1}", 5),
        (f"at: 2020-01-02, history: {HISTORY}", 3),
    ],
)
def test_a_job_may_change_the_unit_with_an_estimate_of_its_own(write, estimate, value):
    write(f"{MODEL}inputs: {{x: {{value: 7 g, standard: 1}}}}", "upstream.yaml")
    procedure = f"{MODEL}inputs: {{x: {{unit: mg, readings: [1, 3]}}}}"
    y = evaluate_job(write, procedure, f"inputs: {{x: {{unit: g, {estimate}}}}}").outputs["y"]
    assert (y.value, y.unit) == (approx(value), "g")


def test_a_unit_that_only_the_procedures_value_has_stays_with_the_jobs_value(write):
    procedure = f"{MODEL}inputs: {{x: {{value: 5 mg, standard: 2}}}}"
    y = evaluate_job(write, procedure, "inputs: {x: {value: 1 g}}").outputs["y"]
    in_mg = {"mg": 1, "g": 1000}[y.unit]
    assert (y.value * in_mg, y.u * in_mg) == approx((1000, 2))


def table_of_points(cells):
    return f"""
        outputs: {{y: {{model: x, unit: g}}}}
        inputs: {{x: {{unit: mg}}}}
        points:
          file: old.csv
          name: P
          inputs:
            x: {{{cells}, standard: 2}}
        """


@pytest.mark.parametrize("cells", ["value: {column: A}", "readings: {columns: [A, B]}"])
def test_a_job_cannot_change_the_unit_of_the_procedures_table(write, cells):
    write("P,A,B\np,4,6\n", "old.csv")
    job = write_job(write, table_of_points(cells), "inputs: {x: {unit: g}}")
    assert_job_refused(job, ("points", "inputs", "x"), ["mg", "g"])


@pytest.mark.parametrize(
    ("cells", "job", "value"),
    [
        ("value: {column: A, unit: mg}", "inputs: {x: {unit: g}}", 0.004),
        ("readings: {columns: [A, B], unit: mg}", "inputs: {x: {unit: g}}", 0.005),
        ("value: {column: A}", "inputs: {x: {unit: mg}}", 0.004),
        ("value: {column: A}", "inputs: {x: {unit: g}}\npoints: {file: new.csv}", 7),
        ("readings: {columns: [A, B]}", "inputs: {x: {unit: g}}\npoints: {file: new.csv}", 8),
        ("value: {column: A}", "points: {inputs: {x: {unit: g, value: {column: B}}}}", 6),
    ],
)
def test_a_table_of_points_whose_unit_is_clear_is_read(write, cells, job, value):
    write("P,A,B\np,4,6\n", "old.csv")
    write("P,A,B\np,7,9\n", "new.csv")
    (point,) = evaluate_job(write, table_of_points(cells), job).points
    y = point.outputs["y"]
    assert y.value == approx(value)
    (type_b,) = (row for row in y.budget if row.type == "B")
    assert type_b.contribution == approx(0.002)


@pytest.mark.parametrize(("cells", "value"), [("value: {row: A}", 4), ("readings: {rows: 2-3}", 5)])
def test_a_table_with_a_column_for_each_point_is_guarded_too(write, cells, value):
    write("P,p\nA,4.0\nB,6.0\n", "old.csv")
    procedure = table_of_points(cells).replace("name: P", "layout: columns")
    assert evaluate_job(write, procedure, "").points[0].inputs["x"].value == value
    job = write_job(write, procedure, "inputs: {x: {unit: g}}")
    assert_job_refused(job, ("points", "inputs", "x"), ["mg", "g"])


def corrections(at="load", x="[1, 3]", table_keys=""):
    return f"""
let: {{twice: 2 * load, in_kg: {{model: load, unit: kg}}}}
outputs: {{y: {{model: x, unit: mg}}}}
inputs:
  load: {{unit: g, value: 2}}
  other: {{unit: kg, value: 0.0025}}
  x:
    unit: mg
    at: {at}
    table: {{x: {x}, value: [10, 30], standard: 1{table_keys}}}
"""


def with_change(write, layer, budget, change):
    if layer == "job":
        return write_job(write, budget, f"inputs: {{{change}}}")
    return write(f"{budget}points: [{{name: p, inputs: {{{change}}}}}]")


@pytest.mark.parametrize("layer", ["job", "point"])
@pytest.mark.parametrize(
    ("budget", "change", "value"),
    [
        (corrections(), "x: {unit: g}", 20),
        (corrections(table_keys=", unit: µg"), "x: {unit: g}", 0.02),
        (corrections(), "load: {unit: mg, value: 1500}", 15),
        (corrections(x="['1,0', '3,0']"), "load: {unit: mg, value: 1500}", 15),
        (corrections(x="'1; 3'"), "load: {unit: mg, value: 1500}", 15),
        (corrections(x="{file: x.csv, column: X}"), "load: {unit: mg, value: 1500}", 15),
        (corrections(), "x: {at: other}", 25),
        (corrections(at="2 g"), "x: {at: 1500 mg}", 15),
        (corrections(at="twice", x="[1 g, 3 g]"), "load: {unit: mg, value: 750}", 15),
        (corrections(at="twice", table_keys=", x_unit: g"), "load: {unit: mg, value: 750}", 15),
        (corrections(at="twice", x="{file: x.csv, column: X, unit: g}"), "x: {at: other}", 25),
        (corrections(at="twice"), "load: {unit: g, value: 0.75}", 15),
        (corrections(at="in_kg", x="[0.001, 0.003]"), "load: {unit: mg, value: 1500}", 15),
        (corrections(), "x: {unit: g, table: {x: [1, 3], value: [1, 3], standard: 1}}", 2000),
    ],
    ids=lambda argument: "budget" if "\n" in str(argument) else None,
)
def test_a_table_of_corrections_keeps_its_units(write, layer, budget, change, value):
    write("X\n1\n3\n", "x.csv")
    _, evaluation = evaluate(with_change(write, layer, budget, change)).evaluations()[0]
    assert evaluation.outputs["y"].value == approx(value)


@pytest.mark.parametrize("layer", ["job", "point"])
def test_a_history_keeps_its_unit(write, layer):
    budget = f"{MODEL}inputs: {{x: {{unit: mg, at: 2020-01-02, history: {HISTORY}}}}}\n"
    _, evaluation = evaluate(with_change(write, layer, budget, "x: {unit: g}")).evaluations()[0]
    assert evaluation.outputs["y"].value == approx(0.003)  # A line passes through the mean.


@pytest.mark.parametrize("at", ["twice", "load + load"])
@pytest.mark.parametrize(
    ("change", "quoted"),
    [("load: {unit: mg, value: 750}", ["load", "x_unit"]), ("x: {at: other}", ["at", "x_unit"])],
)
def test_a_table_that_is_read_at_a_formula_needs_the_unit_of_x(write, at, change, quoted):
    job = with_change(write, "job", corrections(at), change)
    assert_job_refused(job, ("inputs", "x", "table"), quoted)


def fit(keys):
    return f"outputs: {{y: {{model: b}}}}\nfits: [{{intercept: a, slope: b, {keys}}}]"


@pytest.mark.parametrize(
    ("old", "new", "quoted"),
    [
        ("x: [1, 2, 3], x_unit: mg, y: [2, 4, 7]", "x_unit: g", ["x", "mg", "g"]),
        ("x: [1, 2, 3], y: [2, 4, 7], y_unit: mV", "y_unit: V", ["y", "mV", "V"]),
        ("x: [1, 2, 3], y: [2 mV, 4 mV, 7 mV], u_y: 1", "y: [2 V, 4 V, 7 V]", ["u_y", "mV", "V"]),
        ("x: [1, 2, 3], y: {file: a.csv, unit: mV}, u_y: 1", "y: [2, 4, 7]", ["u_y", "mV"]),
    ],
)
def test_a_job_cannot_change_the_unit_of_a_fits_numbers(write, old, new, quoted):
    job = write_job(write, fit(old), f"fits: [{{slope: b, {new}}}]  # here")
    assert_refused(job, quoted)


@pytest.mark.parametrize(
    ("old", "new", "unit"),
    [
        ("y: [1, 1, 2], y_unit: mV", "y: [2, 4, 7], y_unit: V", "V"),
        ("y: [2000 mV, 4000 mV, 7000 mV]", "y_unit: V", "V"),
        ("y: [2, 4, 7], y_unit: mV", "y_unit: mV", "mV"),
        ("y: [2, 4, 7]", "y_unit: V", "V"),
    ],
)
def test_a_job_may_give_a_fit_a_unit_that_changes_no_number(write, old, new, unit):
    result = evaluate_job(write, fit(f"x: [1, 2, 3], {old}"), f"fits: [{{slope: b, {new}}}]")
    assert (result.outputs["y"].value, result.outputs["y"].unit) == (approx((7 - 2) / 2), unit)


@pytest.mark.parametrize(
    "estimate",
    [
        "readings: [1 mg, 3 mg]",
        "limits: [1 mg, 3 mg]",
        pytest.param(f"samples: [{'1 mg, 3 mg, ' * 100}]", id="samples"),
    ],
)
def test_the_unit_of_the_procedures_estimate_is_that_of_its_other_numbers(write, estimate):
    procedure = f"{MODEL}inputs: {{x: {{{estimate}, components: [{{name: a, standard: 2}}]}}}}"
    y = evaluate_job(write, procedure, "inputs: {x: {unit: g, value: 0.002}}").outputs["y"]
    assert [row.u for row in y.budget if row.component == "a"] == approx([0.002])
