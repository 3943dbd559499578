"""A number without a unit keeps the unit that it was written for, when a job or point has another.

The expected figures are those of a budget in which each number is written with its unit.
"""

import pytest
from job_files import assert_refused, assert_same_figures, assert_warns, evaluate_job, write_job
from pytest import approx

from budget_engine import evaluate

LAYERS = ["job", "point", "job over a point"]


def input_budget(keys):
    return f"outputs: {{y: {{model: x}}}}\ninputs: {{x: {{{keys}}}}}\n"


def output_budget(keys):
    return f"outputs: {{y: {{{keys}}}}}\ninputs: {{x: {{value: 4 mg, standard: 0.5}}}}\n"


def layered(write, layer, budget_of, general, old, new):
    """Evaluate a budget whose keys `general` and `old` lie under the keys `new`."""
    place = "inputs: {x: {%s}}" if budget_of is input_budget else "outputs: {y: {%s}}"
    if layer == "job":
        return evaluate_job(write, budget_of(f"{general}, {old}"), place % new)
    if layer == "point":
        point = f"points: [{{name: p, {place % new}}}]"
        return evaluate(write(budget_of(f"{general}, {old}") + point))
    point = f"points: [{{name: p, {place % old}}}]"
    return evaluate_job(write, budget_of(general) + point, place % new)


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    "keys",
    [
        "value: 5@, standard: 2@",
        "value: 5@, expanded: 1 % of value + 2@, k: 2, resolution: 1@",
        "value: 5@, half_width: 2@, distribution: curvilinear, inexactness: 0.5@",
        "value: 5@, standard: 'max(2@, 1 % of value)'",
        "value: 5@, standard: 'max(2 mg, 1 µg)'",
        "value: 2 * 3 mg, standard: 2 mg",
        "limits: [4@, 8@]",
        "value: 5@, rms: [1@, 2@]",
        "value: 5@, components: [{name: a, standard: 2@}, {name: b, half_width: 1 g}]",
    ],
)
def test_an_inputs_numbers_keep_their_unit(write, layer, keys):
    result = layered(write, layer, input_budget, "unit: mg", keys.replace("@", ""), "unit: g")
    expected = input_budget(f"unit: g, {keys.replace('@', ' mg')}")
    assert_same_figures(result, write(expected, "expected.yaml"))


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    ("pooled", "sd_in_g"),
    [("sd: 2", 0.002), ("readings: [1, 4, 7]", 0.003), ("readings: [1, 4, 7], unit: kg", 3000)],
)
def test_a_pooled_sd_keeps_its_unit(write, layer, pooled, sd_in_g):
    new = "unit: g, readings: [5]"
    result = layered(write, layer, input_budget, "unit: mg", f"pooled: {{{pooled}}}", new)
    _, evaluation = result.evaluations()[0]
    assert evaluation.outputs["y"].u == approx(sd_in_g)


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    "keys",
    [
        "cmc: 3@",
        "tolerance: {within: 5@}",
        "tolerance: {low: 1@, high: 5@}",
        "tolerance: {low: 0, high: 5@, population: {value: 3@, standard: 1@}}",
        "compare: {value: 3@, standard: 1@}",
        "compare: {value: 3000 µg, standard: 900}",
    ],
)
def test_an_outputs_numbers_keep_their_unit(write, layer, keys):
    general = "model: x, unit: mg"
    result = layered(write, layer, output_budget, general, keys.replace("@", ""), "unit: g")
    expected = output_budget(f"model: x, unit: g, {keys.replace('@', ' mg')}")
    assert_same_figures(result, write(expected, "expected.yaml"))


def test_the_start_of_an_equation_keeps_its_unit(write):
    general = "solve: (y - x) * (y - 1000 * x) = 0 (mg^2), unit: mg"
    result = layered(write, "job", output_budget, general, "near: 4.1", "unit: g")
    assert result.outputs["y"].value == approx(0.004)


@pytest.mark.parametrize("layer", ["job", "point"])
@pytest.mark.parametrize(
    ("general", "old", "u_in_mg"),
    [
        ("model: x", "value: 3000 µg, standard: 900", 0.9),
        ("model: x, unit: mg", "value: 3, standard: 2", 2),
        ("model: x", "value: 3, standard: 2 mg", 2),
    ],
)
def test_a_compared_uncertainty_keeps_its_unit_beside_a_new_value(
    write, layer, general, old, u_in_mg
):
    new = "compare: {value: 0.005 g}"
    result = layered(write, layer, output_budget, general, f"compare: {{{old}}}", new)
    expected = output_budget(f"model: x, compare: {{value: 5 mg, standard: {u_in_mg} mg}}")
    assert_same_figures(result, write(expected, "expected.yaml"))


def test_a_compared_uncertainty_of_unknown_unit_is_refused_beside_a_new_value(write):
    procedure = output_budget("model: x, compare: {value: 3, standard: 2}")
    job = "outputs:\n  y:\n    compare: {value: 0.005 g}  # here"
    assert_refused(write_job(write, procedure, job), ["g"])


@pytest.mark.parametrize("layer", ["job", "point"])
@pytest.mark.parametrize(
    ("old", "new", "value"),
    [
        ("unit: °C, difference: true", "unit: K", 0),
        ("unit: dBm", "unit: dBW", -30),
        ("unit: dBm, difference: true", "unit: dBW", 0),
    ],
)
def test_a_zero_on_a_scale_keeps_its_unit(write, layer, old, new, value):
    result = layered(write, layer, input_budget, old, "value: 0, standard: 0.1", new)
    _, evaluation = result.evaluations()[0]
    assert evaluation.inputs["x"].value == approx(value)


@pytest.mark.parametrize(
    ("old", "new", "quoted"),
    [
        ("unit: mg, value: 5, standard: 2", "unit: g", ["x", "`value`, `standard`", "mg", "g"]),
        ("unit: mg, standard: 2", "unit: V, value: 1", ["x", "standard", "mg", "V"]),
        ("unit: mg, standard: 2 mg", "unit: g, value: 1", None),
        ("unit: mg, standard: 0", "unit: g, value: 1", None),
        ("unit: mg, standard: 0.0", "unit: g, value: 1", None),
        ("unit: mg, standard: 2", "unit: g, value: 1, standard: 1", None),
        ("unit: mL, standard: 2", "unit: cm^3, value: 1", None),
        ("unit: dBm, standard: 2", "unit: dBW, value: 1", None),
        ("unit: mg, readings: [1, 2]", "unit: g", None),
        ("unit: dBm, value: 0, standard: 1 dB, difference: true", "unit: dBW", None),
    ],
)
def test_a_point_is_told_which_unit_the_budgets_numbers_have(write, old, new, quoted):
    result = layered(write, "point", input_budget, "description: a", old, new)
    assert_warns(result, "unit-assumed", quoted)


@pytest.mark.parametrize(
    ("new", "value", "u"),
    [
        ("unit: g", 0.002, 0.001),
        ("unit: g, readings: [2, 6]", 4, 2),
        pytest.param(f"unit: g, samples: {[1, 3] * 100}", 2, (200 / 199) ** 0.5, id="samples"),
        ("unit: V", 2, 1),
    ],
)
def test_the_budgets_readings_keep_their_unit_at_a_point(write, new, value, u):
    (point,) = layered(write, "point", input_budget, "unit: mg", "readings: [1, 3]", new).points
    assert (point.outputs["y"].value, point.outputs["y"].u) == approx((value, u))


@pytest.mark.parametrize(
    ("first", "second", "quoted"),
    [("mg", "g", ["x", "standard", "mg", "g"]), ("g", "g", None), ("mL", "cm^3", None)],
)
def test_a_number_that_no_unit_was_written_for_follows_each_point(write, first, second, quoted):
    points = f"""points:
      - {{name: p, inputs: {{x: {{value: 1 {first}}}}}}}
      - {{name: q, inputs: {{x: {{value: 1 {second}}}}}}}
    """
    result = evaluate(write(input_budget("standard: 2") + points))
    assert_warns(result, "unit-assumed", quoted)
    assert [point.outputs["y"].u for point in result.points] == [2, 2]


def test_each_input_follows_its_own_unit_from_point_to_point(write):
    text = """
        outputs: {y: {model: a * b}}
        inputs: {a: {standard: 1}, b: {standard: 1}}
        points: [{name: p, inputs: {a: {value: 9 g}, b: {value: 9 m}}}]
        """
    assert_warns(evaluate(write(text)), "unit-assumed", None)
