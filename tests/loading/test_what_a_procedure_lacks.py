"""`budget check` names what a procedure leaves to its jobs, and `budget init --from` lists it."""

import pytest
import yaml
from job_files import assert_quotes, assert_refused

from budget_engine.operations.budgets import check

MODEL = "outputs: {y: {model: x}}\n"
HEAD = {"format": 1, "extends": "procedure.yaml"}


@pytest.fixture
def new_job(write, command):
    """Return the text of a new job for a procedure."""

    def text_for(procedure):
        path = write(procedure, "procedure.yaml")
        job = path.with_name("job.yaml")
        assert command("init", "--from", path, "-o", job).status == 0
        return job.read_text("utf-8")

    return text_for


@pytest.mark.parametrize(
    ("keys", "other_sections", "lacking"),
    [
        ("standard: 1", "", "value"),
        ("resolution: 1", "", "readings"),
        ("resolution: 1, standard: 1", "", "value"),
        ("resolution: 1, expanded: 1, k: 2", "", "value"),
        ("resolution: 1, half_width: 1", "", "value"),
        ("law: normal", "", "readings"),
        ("pooled: {sd: 1}", "", "readings"),
        ("policy: {outliers: keep}", "", "readings"),
        ("standard: 1", "plan: {input: x, target: 9}", "readings"),
        ("standard: 1", "plan: {input: xx, target: 9}", "value"),
        ("standard: 1", "correlations: [{simultaneous: [x, xx]}]", "readings"),
        ("standard: 1", "correlations: [{between: [x, xx], r: 0.1}]", "value"),
    ],
)
def test_a_job_must_give_a_value_or_readings(write, new_job, keys, other_sections, lacking):
    inputs = f"inputs: {{xx: {{readings: [1, 2, 4]}}, x: {{{keys}}}}}\n"
    procedure = MODEL + inputs + other_sections
    assert yaml.safe_load(new_job(procedure)) == HEAD | {"inputs": {"x": {lacking: None}}}
    (notice,) = check(write(procedure))
    assert notice.code == "procedure"
    assert_quotes(notice.message, ["x"])


@pytest.mark.parametrize(
    "key",
    [
        *("value", "readings", "from", "limits", "at", "table"),
        *("history", "counts", "samples", "modulus", "real"),
    ],
)
def test_an_input_with_any_kind_of_estimate_is_not_asked_for(new_job, key):
    assert yaml.safe_load(new_job(f"{MODEL}inputs: {{x: {{{key}: a}}}}")) == HEAD


@pytest.mark.parametrize(
    "points",
    [
        "[{name: p}, {name: q, inputs: {x: {value: 1}}}]",
        "{file: points.csv, inputs: {x: {value: {column: X}}}}",
    ],
)
def test_an_input_that_a_point_gives_is_not_asked_for(new_job, points):
    procedure = f"{MODEL}inputs: {{x: {{standard: 1}}}}\npoints: {points}"
    assert yaml.safe_load(new_job(procedure)) == HEAD


def test_each_point_of_the_procedure_asks_for_each_input(new_job):
    procedure = """
        outputs: {y: {model: a + b}}
        inputs: {a: {standard: 1}, b: {resolution: 1}}
        points:
          - {name: "1: low", section: DC, stage: as found, accredited: false}
          - {name: high}
        """
    inputs = {"a": {"value": None}, "b": {"readings": None}}
    points = [
        {"name": "1: low", "section": "DC", "stage": "as found", "inputs": inputs},
        {"name": "high", "inputs": inputs},
    ]
    text = new_job(procedure)
    assert yaml.safe_load(text) == HEAD | {"points": points}
    assert text.count("points:") == 1


def test_a_comment_gives_each_inputs_description_and_unit(new_job):
    procedure = """
        outputs: {y: {model: a}}
        inputs:
          a: {description: "net\\n  force", unit: N  m}
          b: {unit: g}
          c: {description: ratio}
          d: {standard: 1}
        """
    lines = new_job(procedure).splitlines()
    for line in ("  a:  # net force, in N m", "  b:  # in g", "  c:  # ratio", "  d:"):
        assert line in lines


FITS = """
    outputs: {y: {model: f(2) + g(11) + p + q * 11}}
    fits:
      - {name: f, x: [1, 2, 3, 4]}
      - {name: whole, x: [1, 2, 3], y: [1, 2, 4]}
      - {name: g, y: [1, 2, 3, 5, 6]}
      - {intercept: p, slope: q}
    """


def test_a_job_must_give_the_missing_axes_of_fits(write, new_job):
    fits = [
        {"name": "f", "y": None},
        {"name": "g", "x": None},
        {"slope": "q", "x": None, "y": None},
    ]
    assert yaml.safe_load(new_job(FITS)) == HEAD | {"fits": fits}
    (notice,) = check(write(FITS))
    assert_quotes(notice.message, ["y of fit 1", "x of fit 3", "x of fit 4", "y of fit 4"])
    assert "fit 2" not in notice.message


OF_A_JOB = {
    "certificate": None,
    "customer": {"name": None, "address": None},
    "item": {"name": None, "serial": None},
    "received": None,
    "calibrated": None,
    "issued": None,
    "conditions": None,
}


@pytest.mark.parametrize("given", ["method", "item", "conditions"])
def test_a_job_must_give_the_details_of_the_certificate_that_are_missing(new_job, given):
    procedure = f"{MODEL}inputs: {{x: {{value: 1}}}}\ndocument: {{{given}: known}}"
    lacking = {key: parts for key, parts in OF_A_JOB.items() if key != given}
    assert yaml.safe_load(new_job(procedure)) == HEAD | {"document": lacking}


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("1 / (a - b)", "{a: {standard: 1}, b: {standard: 1}}"),
        ("sqrt(a - 280 K)", "{a: {unit: K, standard: 1}}"),
        ("water_density(a)", "{a: {unit: K, standard: 1}}"),
        ("water_density(a)", "{a: {unit: °C, standard: 1}}"),
    ],
)
def test_a_sound_procedure_is_not_refused_for_the_values_that_it_lacks(write, model, inputs):
    (notice,) = check(write(f"outputs: {{y: {{model: {model}}}}}\ninputs: {inputs}"))
    assert notice.code == "procedure"


def test_a_mistake_in_a_procedure_is_found_without_a_job(write):
    procedure = """
        inputs: {mass: {unit: g, standard: 1}, length: {unit: m, resolution: 1}}
        outputs:
          y: {model: mass + length}  # here
        """
    assert_refused(write(procedure), ["mass", "length"], check)
