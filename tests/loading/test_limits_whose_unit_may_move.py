"""An output without `unit` takes its model's. A job must not change what its limits then mean."""

import pytest
from job_files import assert_job_refused, assert_quotes, assert_refused, evaluate_job, write_job
from pytest import approx

from budget_engine import BudgetError, evaluate
from budget_engine.loading import seal

UPSTREAM = """
    outputs: {a: {model: x}, b: {model: x, unit: g}}
    inputs: {x: {value: 4 mg, standard: 1}}
    points: [{name: p}, {name: q}]
    """
IN_GRAMS = "inputs: {x: {unit: g, value: 0.004}}"


def procedure(output, rest=""):
    return f"""
let:
  helper: {{model: 2 * x}}
  fixed: {{model: 2 * x, unit: mg}}
  root: {{solve: root = x, near: 4 mg}}
inputs:
  x: {{unit: mg, value: 4, standard: 1}}
  other: {{unit: mg, value: 4, standard: 1}}
  chained: {{from: upstream.yaml, output: a, point: p}}
outputs:
  y: {{{output}}}
{rest}
"""


@pytest.fixture(autouse=True)
def upstream_budgets(write):
    write(UPSTREAM, "upstream.yaml")
    write(UPSTREAM, "later.yaml")


@pytest.mark.parametrize(
    ("model", "job", "moved"),
    [
        ("x", IN_GRAMS, "x"),
        ("other + helper", IN_GRAMS, "x"),
        ("helper", "let: {helper: {unit: g}}", "helper"),
        ("helper", "let: {helper: {model: 3 * other}}", "helper"),
        ("root", "let: {root: {solve: root = other}}", "root"),
        ("fixed", "let: {fixed: {unit: g}}", "fixed"),
        ("x + chained", "inputs: {chained: {from: later.yaml}}", "chained"),
        ("chained", "inputs: {chained: {output: b}}", "chained"),
        ("chained", "inputs: {chained: {point: q}}", "chained"),
        ("chained", "inputs: {chained: {unit: g}}", "chained"),
    ],
)
def test_a_job_that_may_change_the_unit_of_a_limit_is_refused(write, model, job, moved):
    path = write_job(write, procedure(f"model: {model}, tolerance: {{within: 9}}"), job)
    assert_job_refused(path, ("outputs", "y"), ["y", "tolerance", moved])


@pytest.mark.parametrize(
    ("keys", "quoted"),
    [
        ("cmc: 9", "`cmc`"),
        ("compare: {value: 4, standard: 1}", "`compare`"),
        ("tolerance: {low: 1 mg, high: 9}, cmc: 9", "`cmc`, `tolerance`"),
    ],
)
def test_the_refusal_names_each_key_with_a_number_that_lacks_a_unit(write, keys, quoted):
    job = write_job(write, procedure(f"model: x, {keys}"), IN_GRAMS)
    assert_job_refused(job, ("outputs", "y"), [quoted])


@pytest.mark.parametrize("change", ["unit: g", "model: 2 * other"])
def test_a_job_that_changes_the_output_itself_is_refused(write, change):
    job = f"outputs:\n  y: {{{change}}}  # here"
    assert_refused(write_job(write, procedure("model: x, cmc: 9"), job), ["y", "cmc"])


@pytest.mark.parametrize(
    ("output", "job", "limit"),
    [
        ("model: x, unit: mg, tolerance: {high: 9}", IN_GRAMS, 9),
        ("model: x, tolerance: {high: 9 mg}", IN_GRAMS, 0.009),
        (
            "model: x, tolerance: {high: 9}",
            f"{IN_GRAMS}\noutputs: {{y: {{tolerance: {{high: 2}}}}}}",
            2,
        ),
        ("model: other, tolerance: {high: 9}", IN_GRAMS, 9),
        ("model: fixed, tolerance: {high: 9}", IN_GRAMS, 9),
        ("model: fixed, tolerance: {high: 9}", "let: {fixed: {model: other}}", 9),
        ("model: x, tolerance: {high: 9}", "inputs: {x: {unit: mg, value: 5}}", 9),
        ("model: x, tolerance: {high: 9}", "outputs: {y: {unit: mg}}", 9),
        ("model: helper, tolerance: {high: 9}", "let: {helper: {model: 2 * x, unit: mg}}", 9),
        ("model: chained, tolerance: {high: 9}", "inputs: {chained: {standard: 1 mg}}", 9),
    ],
)
def test_a_limit_whose_unit_is_certain_is_kept(write, output, job, limit):
    result = evaluate_job(write, procedure(output), job)
    assert result.outputs["y"].conformity.high == approx(limit)


POINT = "points:\n  - name: p\n    outputs:\n      y: {cmc: 9}"


@pytest.mark.parametrize(
    ("job", "moved"),
    [
        (IN_GRAMS, "x"),
        (f"points: [{{name: p, {IN_GRAMS}}}]", "x"),
        (f"{IN_GRAMS}\npoints: [{{name: p, inputs: {{x: {{value: 1}}}}}}]", "x"),
        ("points: [{name: p, outputs: {y: {unit: g}}}]", "y"),
        ("outputs: {y: {unit: g}}", "y"),
    ],
)
def test_a_limit_at_the_procedures_point_is_guarded_too(write, job, moved):
    path = write_job(write, procedure("model: x", POINT), job)
    with pytest.raises(BudgetError) as caught:
        evaluate(path)
    (problem,) = caught.value.problems
    assert problem.keys[0] == "points"
    assert problem.keys[-2:] == ("outputs", "y")
    assert_quotes(problem.message, ["cmc", moved])


def test_a_point_with_a_unit_of_its_own_keeps_its_limit(write):
    point = "points: [{name: p, outputs: {y: {unit: mg, cmc: 9}}}]"
    result = evaluate_job(write, procedure("model: x", point), IN_GRAMS)
    assert result.points[0].outputs["y"].cmc == approx(9)


@pytest.mark.parametrize(
    ("plan", "job", "key", "moved"),
    [
        ("input: other\n  target: 9", IN_GRAMS, "target", "x"),
        ("input: x\n  target: 9 mg\n  sd: 2", IN_GRAMS, "sd", "x"),
        ("input: x\n  output: z\n  target: 9", "inputs: {other: {unit: g}}", "target", "other"),
    ],
)
def test_a_job_that_may_change_the_unit_of_a_plan_is_refused(write, plan, job, key, moved):
    text = procedure("model: x", f"  z: {{model: other}}\nplan:\n  {plan}")
    assert_job_refused(write_job(write, text, job), ("plan", key), [moved])


@pytest.mark.parametrize(
    ("plan", "job", "target", "sd"),
    [
        ("{input: x, target: 9 mg, sd: 2 mg}", IN_GRAMS, 0.009, 0.002),
        ("{input: other, target: 9, sd: 2}", f"{IN_GRAMS}\nplan: {{target: 3}}", 3, 2),
        ("{input: x, target: 9, sd: 2}", f"points: [{{name: p, {IN_GRAMS}}}]", 0.009, 0.002),
    ],
)
def test_a_plan_whose_units_are_certain_is_kept(write, plan, job, target, sd):
    with seal.opened(write_job(write, procedure("model: x", f"plan: {plan}"), job)) as budget:
        sealed_plan = budget.cases[0].plan
    assert (sealed_plan.target.absolute, sealed_plan.sd.absolute) == approx((target, sd))
