"""A job is warned of keys that count twice, and of keys that the procedure's points override."""

import pytest
from job_files import assert_warns, evaluate_job, messages
from pytest import approx

from budget_engine import evaluate

MODEL = "outputs: {y: {model: x}}\n"
UPSTREAM = "outputs: {z: {model: a}}\ninputs: {a: {value: 7, standard: 0.7}}"
TABLE = "at: 1.5, table: {x: [1, 2], value: [4, 6], standard: 0.2}"
CERTIFICATE = "components: [{name: drift, standard: 1}, {name: certificate, expanded: 2, k: 2}]"

ESTIMATES_WITH_THEIR_OWN_UNCERTAINTY = [
    ("value: 5, standard: 1", "from: upstream.yaml", ["x", "from", "standard"]),
    ("value: 5, half_width: 1", TABLE, ["x", "table", "half_width"]),
    ("value: 5, standard: 1", "from: upstream.yaml, standard: 0", None),
    ("value: 5, standard: 1", "value: 6", None),
    ("value: 5", "from: upstream.yaml", None),
    ("from: upstream.yaml, standard: 1", "from: upstream.yaml", None),
]


@pytest.mark.parametrize(
    ("old", "new", "quoted"),
    [
        *ESTIMATES_WITH_THEIR_OWN_UNCERTAINTY,
        (f"value: 5, {CERTIFICATE}", "expanded: 3, k: 2", ["x", "expanded", "certificate"]),
        ("value: 5, components: [{expanded: 2, k: 2}]", "expanded: 3, k: 2", ["x", "expanded"]),
        (f"value: 5, {CERTIFICATE}", "half_width: 3", None),
        (f"value: 5, {CERTIFICATE}, expanded: 1, k: 2", "expanded: 3", None),
        (f"value: 5, {CERTIFICATE}", f"expanded: 3, k: 2, {CERTIFICATE}", None),
        ("value: 5, components: [{name: drift, standard: 1}]", "expanded: 3, k: 2", None),
    ],
)
@pytest.mark.parametrize("place", ["inputs: {x: {%s}}", "points: [{name: p, inputs: {x: {%s}}}]"])
def test_a_job_is_warned_of_an_uncertainty_that_counts_twice(write, place, old, new, quoted):
    write(UPSTREAM, "upstream.yaml")
    general = "inputs: {x: {description: a length}}\n" if place.startswith("points") else ""
    result = evaluate_job(write, MODEL + general + place % old, place % new)
    assert_warns(result, "component-repeated", quoted)


@pytest.mark.parametrize(("old", "new", "quoted"), ESTIMATES_WITH_THEIR_OWN_UNCERTAINTY)
def test_a_point_is_warned_of_an_uncertainty_that_counts_twice(write, old, new, quoted):
    write(UPSTREAM, "upstream.yaml")
    point = f"points: [{{name: p, inputs: {{x: {{{new}}}}}}}]"
    result = evaluate(write(f"{MODEL}inputs: {{x: {{{old}}}}}\n{point}"))
    assert_warns(result, "component-repeated", quoted)


WITH_POINTS = """
    outputs: {y: {model: x, tolerance: {low: 0, high: 9}}}
    inputs: {x: {unit: g, value: 5, standard: 1, components: [{name: a, standard: 0}]}}
    points:
      - name: first
        inputs: {x: {unit: g, description: small, standard: 2}}
        outputs: {y: {tolerance: {high: 8}}}
      - name: second
        inputs: {x: {standard: 3, components: [{name: a, standard: 4}, {name: b, standard: 0}]}}
      - name: third
        inputs: {x: {readings: [1, 2, 4]}}
    """


@pytest.mark.parametrize(
    ("job", "quoted"),
    [
        ("inputs: {x: {standard: 7}}", ["x", "standard", "first, second"]),
        ("inputs: {x: {standard: 2}}", ["x", "standard", "at second"]),
        ("inputs: {x: {value: 7}}", ["x", "value", "at third"]),
        ("inputs: {x: {readings: [1, 2, 5]}}", ["x", "readings", "at third"]),
        ("inputs: {x: {readings: [4, 2, 1]}}", ["x", "readings", "at third"]),
        ("inputs: {x: {readings: [1, 2, 4]}}", None),
        ("inputs: {x: {description: large}}", None),
        ("outputs: {y: {tolerance: {high: 7}}}", ["y", "tolerance", "at first"]),
        ("outputs: {y: {tolerance: {low: 1}}}", None),
        ("inputs: {x: {components: [{name: a, standard: 7}]}}", ["x", "components", "at second"]),
        ("inputs: {x: {components: [{name: a, standard: 4}]}}", None),
        ("inputs: {x: {components: [{name: c, standard: 7}]}}", None),
        (
            "inputs: {x: {components: [{name: c, standard: 7}, {name: b, standard: 7}]}}",
            ["x", "components", "at second"],
        ),
        (
            "inputs: {x: {standard: 7}}\npoints: [{name: first, inputs: {x: {standard: 7}}}]",
            ["x", "standard", "at second"],
        ),
        ("inputs: {x: {value: 7}}\npoints: [{name: third, inputs: {x: {readings: [1, 3]}}}]", None),
    ],
)
def test_a_job_is_told_where_the_procedures_points_override_it(write, job, quoted):
    assert_warns(evaluate_job(write, WITH_POINTS, job), "procedure", quoted)


def test_the_jobs_point_wins_then_the_procedures_point_then_the_job(write):
    job = """
        inputs: {x: {standard: 7}}
        points: [{name: fourth}, {name: second, inputs: {x: {standard: 7.5}}}]
        """
    result = evaluate_job(write, WITH_POINTS, job)
    u_by_point = {point.name: point.outputs["y"].u for point in result.points}
    assert list(u_by_point) == ["first", "second", "third", "fourth"]
    assert u_by_point["first"] == approx(2)
    assert u_by_point["second"] == approx(8.5)  # √(7.5² + 4²)
    assert u_by_point["fourth"] == approx(7)


def test_a_unit_at_the_procedures_point_is_no_doubt(write):
    procedure = f"""
        {MODEL}
        inputs: {{x: {{unit: g, value: 5 g, standard: 1 g}}}}
        points: [{{name: p, inputs: {{x: {{unit: mg}}}}}}]
        """
    assert_warns(evaluate_job(write, procedure, "inputs: {x: {unit: kg}}"), "procedure", None)


def test_a_job_is_told_that_the_procedures_table_overrides_it(write):
    write("Point,X\np,1\nq,2\n", "points.csv")
    procedure = """
        outputs: {y: {model: x}}
        inputs: {x: {standard: 1}}
        points: {file: points.csv, name: Point, inputs: {x: {value: {column: X}}}}
        """
    result = evaluate_job(write, procedure, "inputs: {x: {value: 7}}")
    assert_warns(result, "procedure", ["x", "value"])
    assert [point.outputs["y"].value for point in result.points] == [1, 2]


def test_a_table_in_place_of_the_procedures_points_names_the_keys_that_are_lost(write):
    write("Point,X\np,1\np,2\n", "points.csv")
    procedure = """
        outputs: {y: {model: x}}
        inputs: {x: {standard: 1}}
        points:
          - {name: p, inputs: {x: {value: 1, standard: 2}}, outputs: {y: {cmc: 3}}}
          - {name: q, inputs: {x: {value: 2, standard: 2}}}
        """
    job = "points: {file: points.csv, name: Point, inputs: {x: {readings: {column: X}}}}"
    result = evaluate_job(write, procedure, job)
    assert_warns(result, "procedure", ["`standard` of x", "`cmc` of y"])
    (message,) = messages(result, "procedure")
    assert message.count("`standard`") == 1
    assert "`value`" not in message  # The job's readings stand for it.


def test_a_table_that_gives_every_key_of_the_procedures_points_is_no_doubt(write):
    write("Point,X\np,4\n", "points.csv")
    procedure = """
        outputs: {y: {model: x}}
        inputs: {x: {standard: 1}}
        points: [{name: p, inputs: {x: {readings: [1, 2]}}}]
        """
    job = "points: {file: points.csv, name: Point, inputs: {x: {value: {column: X}}}}"
    result = evaluate_job(write, procedure, job)
    assert_warns(result, "procedure", None)
    assert result.points[0].outputs["y"].value == 4
