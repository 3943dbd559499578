"""How each section of a job combines with its procedure's, and which line a mistake is at."""

import pytest
from job_files import assert_refused, evaluate_job, write_job
from pytest import approx

from budget_engine import BudgetError
from budget_engine.loading import seal

SUM = """\
outputs: {y: {model: a + b + c}}
inputs: {a: {value: 1, standard: 1}, b: {value: 2, standard: 1}, c: {readings: [1, 2, 4]}}
"""
X = "x: [1, 2, 3]"
Y = "y: [2, 4.1, 6]"


def sealed_contents(path):
    with seal.opened(path) as budget:
        return budget.model_dump(exclude={"files"})


@pytest.mark.parametrize(
    ("section", "old", "new", "combined"),
    [
        ("title", "old", "new", "new"),
        ("rounding", "{digits: 1, up: true}", "{digits: 2}", "{digits: 2, up: true}"),
        ("monte_carlo", "{seed: 1, digits: 1}", "{seed: 2}", "{seed: 2, digits: 1}"),
        ("policy", "{method: median}", "{outliers: keep}", "{method: median, outliers: keep}"),
        ("plan", "{input: c, target: 5}", "{target: 6}", "{input: c, target: 6}"),
        (
            "document",
            "{item: {name: Gauge, serial: A}, role: Head}",
            "{item: {serial: B}}",
            "{item: {name: Gauge, serial: B}, role: Head}",
        ),
        ("document", "{item: {name: Gauge}}", "{item: Balance}", "{item: Balance}"),
        ("coverage", "{method: leup}", "{probability: 0.9}", "{method: leup, probability: 0.9}"),
        ("coverage", "{method: leup}", "{k: 3}", "{k: 3}"),
        ("coverage", "{probability: 0.99}", "{probability: 0.9}", "{probability: 0.9}"),
        ("coverage", "{k: 3}", "{probability: 0.9}", "{probability: 0.9}"),
        ("let", "{g: a, h: b}", "{h: 2 * b}", "{g: a, h: 2 * b}"),
        ("let", "{g: a}", "{g: {model: b}}", "{g: b}"),
        ("let", "{g: {model: a, unit: '%'}}", "{g: {model: b}}", "{g: {model: b, unit: '%'}}"),
        (
            "correlations",
            "[{between: [a, b], r: 0.5}, {between: [a, c], r: 0.1}]",
            "[{between: [b, c], r: 0.3}, {between: [b, a], r: 0.2}]",
            "[{between: [b, a], r: 0.2}, {between: [a, c], r: 0.1}, {between: [b, c], r: 0.3}]",
        ),
        (
            "correlations",
            "[{between: [a, b], r: 0.5}]",
            "[{between: [a, b]}]",
            "[{between: [a, b], r: 0.5}]",
        ),
        (
            "fits",
            f"[{{name: f, {X}}}, {{name: g, {X}, {Y}}}]",
            f"[{{name: f, {Y}}}]",
            f"[{{name: f, {X}, {Y}}}, {{name: g, {X}, {Y}}}]",
        ),
        (
            "fits",
            f"[{{intercept: p, slope: q, {X}}}]",
            f"[{{slope: q, {Y}}}]",
            f"[{{intercept: p, slope: q, {X}, {Y}}}]",
        ),
        (
            "points",
            "[{name: p, section: s, inputs: {a: {value: 3}}}, {name: p, section: t}]",
            "[{name: p, section: t, accredited: false}, {name: q, section: t}]",
            "[{name: p, section: s, inputs: {a: {value: 3}}},"
            " {name: p, section: t, accredited: false}, {name: q, section: t}]",
        ),
        (
            "points",
            "[{name: p, outputs: {y: {cmc: 9, tolerance: {low: 1}}}}]",
            "[{name: p, outputs: {y: {tolerance: {high: 8}}}}]",
            "[{name: p, outputs: {y: {cmc: 9, tolerance: {low: 1, high: 8}}}}]",
        ),
        (
            "points",
            "[{name: p, inputs: {a: {standard: 3}}}, {name: q}]",
            "[{name: p, stage: as found}, {name: p, stage: as left, inputs: {a: {value: 4}}}]",
            "[{name: p, stage: as found, inputs: {a: {standard: 3}}},"
            " {name: p, stage: as left, inputs: {a: {standard: 3, value: 4}}}, {name: q}]",
        ),
        (
            "points",
            "[{name: p, stage: as found, inputs: {a: {value: 3}}}, {name: p, stage: as left}]",
            "[{name: p, stage: as left, inputs: {b: {value: 4}}}]",
            "[{name: p, stage: as found, inputs: {a: {value: 3}}},"
            " {name: p, stage: as left, inputs: {b: {value: 4}}}]",
        ),
        (
            "points",
            "{file: old.csv, name: P, inputs: {a: {value: {column: A}}}}",
            "{file: new.csv, inputs: {a: {standard: 3}}}",
            "{file: new.csv, name: P, inputs: {a: {value: {column: A}, standard: 3}}}",
        ),
    ],
)
def test_a_section_combines_as_the_manual_says(write, section, old, new, combined):
    write("P,A\np,7\nq,8\n", "new.csv")
    job = write_job(write, f"{SUM}{section}: {old}", f"{section}: {new}")
    assert sealed_contents(job) == sealed_contents(write(f"{SUM}{section}: {combined}"))


def test_simultaneous_readings_stay_beside_a_jobs_correlation(write):
    procedure = """
        outputs: {y: {model: a + b + c + d}}
        inputs:
          a: {value: 0, standard: 1}
          b: {value: 0, standard: 1}
          c: {readings: [1, 2, 3]}
          d: {readings: [3, 2, 1]}
        correlations: [{simultaneous: [c, d]}]
        """
    result = evaluate_job(write, procedure, "correlations: [{between: [a, b], r: 1}]")
    assert result.outputs["y"].u == approx(2)  # c and d cancel, and a and b add up.


LINES = """\
outputs:
  y: {model: a}
inputs:
  b: {value: 1}
  a:
    value: 1
    standard: 1
    components:
      - {name: first, standard: 1}
      - name: second
        standard: 1
        dof: 5
points:
  - name: p
  - name: q
    inputs:
      b:
        value: 2
        standard: 2
"""


@pytest.mark.parametrize(
    "job",
    [
        "title: new",
        "inputs: {a: {value: 2, components: [{name: second, standard: 3}]}}",
        "inputs: {a: {components: [{name: third, standard: 3}]}}",
        "points: [{name: q, inputs: {b: {value: 3}}}]",
        "points: [{name: p, stage: as found}, {name: p, stage: as left}]",
        "points: [{name: q, stage: as left}]",
    ],
)
@pytest.mark.parametrize(
    ("right", "wrong", "quoted"),
    [
        ("dof: 5", "dog: 5  # here", "dog"),
        ("standard: 2", "standard: much  # here", "much"),
        ("{name: first, standard: 1}", "{name: first, standard: much}  # here", "much"),
        ("{model: a}", "{model: aa}  # here", "aa"),
    ],
)
def test_a_mistake_in_the_procedure_is_at_its_own_line(write, job, right, wrong, quoted):
    assert_refused(write_job(write, LINES.replace(right, wrong), job), [quoted])


@pytest.mark.parametrize(
    "job",
    [
        "inputs:\n  a:\n    value: 2\n    standard: much  # here",
        "inputs:\n  a:\n    components:\n      - name: second\n        standard: much  # here",
        "inputs:\n  a:\n    components:\n      - name: third\n        standard: much  # here",
        "inputs:\n  a:\n    readings:\n      - 1\n      - much  # here\n      - 2",
        "points:\n  - name: q\n    inputs:\n      b:\n        standard: much  # here",
        "points:\n  - name: r\n    inputs:\n      b:\n        standard: much  # here",
        "points:\n  - name: q\n    stage: much  # here",
    ],
)
def test_a_mistake_in_the_job_is_at_its_own_line(write, job):
    assert_refused(write_job(write, LINES, job), ["much"])


@pytest.mark.parametrize(
    "job",
    [
        "inputs: [a]",
        "inputs: {a: [1]}",
        "inputs: {a: {components: 3}}",
        "inputs: {a: {components: [3]}}",
        "outputs: {y: [a]}",
        "points: 3",
        "points: [3]",
        "points: [{name: q, inputs: {b: [3]}}]",
    ],
)
def test_keys_of_the_wrong_shape_are_refused_at_their_line(write, job):
    with pytest.raises(BudgetError) as caught:
        evaluate_job(write, LINES, job)
    problem = caught.value.problems[0]
    assert problem.file.endswith("job.yaml")
    assert problem.line == 2


@pytest.mark.parametrize("is_in_job", [False, True])
def test_a_mistake_in_a_whole_entry_of_a_list_is_at_its_own_line(write, is_in_job):
    right = "correlations:\n  - {between: [a, b], r: 0.5}"
    wrong = "correlations:\n  - {between: [a, b], r: 0.5}\n  - {between: [a, c]}  # here"
    job = (
        write_job(write, SUM + right, wrong) if is_in_job else write_job(write, SUM + wrong, right)
    )
    assert_refused(job, ["r"])
