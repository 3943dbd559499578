"""A job or a point gives the figures of the budget that docs/reference/combining-keys.md describes.

Each row has the old keys, the new keys, and the two combined by hand.
"""

import pytest
from job_files import assert_refused, assert_same_figures, assert_warns, write_job

from budget_engine import evaluate

LAYERS = ["job", "point", "job at a point"]
UPSTREAM = "outputs: {z: {model: a}}\ninputs: {a: {value: 7, standard: 0.7}}"
UPSTREAM_WITH_POINTS = """
    outputs: {z: {model: a}, w: {model: 2 * a}}
    inputs: {a: {standard: 0.3}}
    points:
      - {name: p, section: s, inputs: {a: {value: 1}}}
      - {name: q, section: s, inputs: {a: {value: 3}}}
    """
FIT = "fits: [{name: line, x: [1, 2, 3, 4], y: [1.1, 1.9, 3.2, 3.9]}]"
TABLE = "at: 1.5, table: {x: [1, 2], value: [4, 6], standard: 0.2}"
HISTORY = "at: 2023-01-01, history: {date: [2020-01-01, 2021-01-01, 2022-01-01], value: [1, 2, 4]}"
READINGS = "readings: [1.1, 1.3, 1.8]"
SAMPLES = f"samples: {[step / 100 for step in range(200)]}"
AT_A_POINT = "from: points.yaml, output: w, point: q, section: s"
LOOKED_UP = "from: points.yaml, output: w, at: 2, against: a, series: 1"


def input_budget(keys):
    return f"outputs: {{y: {{model: x}}}}\ninputs: {{x: {{{keys}}}}}\n{FIT}\n"


def output_budget(keys):
    inputs = "inputs: {x: {value: 4, standard: 0.5}, n: {counts: 9}}"
    return f"outputs: {{y: {{{keys}}}}}\n{inputs}\n"


def layered(write, layer, budget_of, section, old, new):
    """Write files in which the keys `new` lie over the keys `old`."""
    write(UPSTREAM, "upstream.yaml")
    write(UPSTREAM_WITH_POINTS, "points.yaml")
    name = "x" if section == "inputs" else "y"
    change = f"{section}: {{{name}: {{{new}}}}}"
    point = f"points: [{{name: one, {change}}}]  # here"
    if layer == "job":
        return write_job(write, budget_of(old), f"{change}  # here")
    if layer == "point":
        return write(budget_of(old) + point)
    old_point = f"points: [{{name: one, {section}: {{{name}: {{{old}}}}}}}]"
    return write_job(write, budget_of(old) + old_point, point)


def assert_input_is(write, layer, old, new, combined):
    result = evaluate(layered(write, layer, input_budget, "inputs", old, new))
    assert_same_figures(result, write(input_budget(combined), "expected.yaml"))


@pytest.mark.parametrize("layer", LAYERS[:2])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("value: 5", READINGS),
        ("value: 5", "from: upstream.yaml"),
        ("value: 5", TABLE),
        ("value: 5", HISTORY),
        ("value: 5", "counts: 16"),
        pytest.param("value: 5", SAMPLES, id="to samples"),
        pytest.param(SAMPLES, READINGS, id="from samples"),
        ("counts: 16", READINGS),
        (READINGS, "counts: 16"),
        (TABLE, "value: 5, standard: 1"),
        (HISTORY, "value: 5, standard: 1"),
        (LOOKED_UP, "value: 5, standard: 1"),
        (AT_A_POINT, "value: 5, standard: 1"),
        (AT_A_POINT, READINGS),
        (LOOKED_UP, TABLE),
        (f"{READINGS}, law: normal, policy: {{method: median}}", "value: 5, standard: 1"),
    ],
)
def test_a_new_kind_of_estimate_takes_the_place_of_the_old(write, layer, old, new):
    assert_input_is(write, layer, old, new, combined=new)


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    ("old", "new", "combined"),
    [
        ("standard: 2, dof: 4", "standard: 3", "standard: 3, dof: 4"),
        ("standard: 2, dof: 4", "reliability: 25 %", "standard: 2, dof: 8"),  # GUM G.4.2
        ("standard: 2, reliability: 25 %", "dof: 4", "standard: 2, dof: 4"),
        ("expanded: 2, k: 2", "expanded: 3", "expanded: 3, k: 2"),
        ("expanded: 2, k: 2", "probability: 99 %", "expanded: 2, probability: 99 %"),
        ("expanded: 2, probability: 99 %", "k: 2", "standard: 1"),
        ("expanded: 2, k: 2, dof: 4", "standard: 3", "standard: 3, dof: 4"),
        ("expanded: 2, probability: 99 %", "standard: 3", "standard: 3"),
        ("standard: 2, distribution: Normal", "rms: [3, 3]", "rms: [3, 3]"),
        ("half_width: 2, distribution: rectangular", "limits: [2, 8]", "half_width: 3"),
        (
            "half_width: 2, distribution: arcsine",
            "half_width: 3",
            "half_width: 3, distribution: arcsine",
        ),
        (
            "half_width: 2, distribution: trapezoidal, beta: 0.5",
            "limits: [2, 8], distribution: triangular",
            "half_width: 3, distribution: triangular",
        ),
        (
            "half_width: 2, distribution: curvilinear, inexactness: 0.5",
            "limits: [2, 8], distribution: arcsine",
            "half_width: 3, distribution: arcsine",
        ),
        ("resolution: 1", "standard: 3", "resolution: 1, standard: 3"),
        (
            "components: [{name: a, expanded: 2, k: 2}, {name: b, half_width: 1}]",
            "components: [{name: c, standard: 5}, {name: a, expanded: 6}]",
            "components: [{standard: 3}, {half_width: 1}, {standard: 5}]",
        ),
    ],
)
def test_type_b_keys_combine(write, layer, old, new, combined):
    assert_input_is(write, layer, f"value: 5, {old}", new, f"value: 5, {combined}")


@pytest.mark.parametrize("layer", LAYERS[:2])
@pytest.mark.parametrize(
    ("old", "new", "combined"),
    [
        ("pooled: {sd: 2, dof: 9}", "pooled: {sd: 3}", "pooled: {sd: 3, dof: 9}"),
        ("pooled: {sd: 2, dof: 9}", "pooled: {dof: 4}", "pooled: {sd: 2, dof: 4}"),
        ("pooled: {sd: 2, dof: 9}", "pooled: {readings: [1, 4, 7]}", "pooled: {sd: 3, dof: 2}"),
        ("pooled: {sd: 2, dof: 9}", "pooled: {fit: line}", "pooled: {fit: line}"),
        ("pooled: {fit: line}", "pooled: {sd: 3}", "pooled: {sd: 3}"),
        ("pooled: {fit: line}", "pooled: {readings: [1, 4, 7]}", "pooled: {sd: 3, dof: 2}"),
        ("pooled: {readings: [1, 4, 7]}", "pooled: {sd: 2}", "pooled: {sd: 2}"),
        ("pooled: {readings: [1, 4, 7]}", "pooled: {fit: line}", "pooled: {fit: line}"),
        (
            "unit: g, pooled: {readings: [1, 2, 3], unit: mg}",
            "pooled: {readings: [1, 4, 7]}",
            "unit: g, pooled: {sd: 3, dof: 2}",
        ),
        (
            "unit: g, pooled: {readings: [1, 2, 3], unit: mg}",
            "pooled: {readings: [1, 4, 7], unit: kg}",
            "unit: g, pooled: {sd: 3000, dof: 2}",
        ),
        (
            "unit: g, pooled: {readings: [1, 2, 3], unit: mg}",
            "pooled: {sd: 3}",
            "unit: g, pooled: {sd: 3}",
        ),
        (
            "policy: {method: median}",
            "policy: {outliers: keep}",
            "policy: {method: median, outliers: keep}",
        ),
    ],
)
def test_keys_about_readings_combine(write, layer, old, new, combined):
    assert_input_is(write, layer, f"{READINGS}, {old}", new, f"{READINGS}, {combined}")


@pytest.mark.parametrize("layer", LAYERS)
def test_another_upstream_file_is_read_at_the_same_point(write, layer):
    write(UPSTREAM_WITH_POINTS.replace("value: 3", "value: 9"), "later.yaml")
    combined = AT_A_POINT.replace("points.yaml", "later.yaml")
    assert_input_is(write, layer, AT_A_POINT, "from: later.yaml", combined)


GUARDED = "within: 5, rule: guarded"
POPULATION = "population: {in_tolerance: 80 %}"


@pytest.mark.parametrize("layer", LAYERS[:2])
@pytest.mark.parametrize(
    ("key", "old", "new", "combined"),
    [
        ("tolerance", "low: 1, high: 9", "high: 5", "low: 1, high: 5"),
        ("tolerance", "low: 1, high: 9", "within: 5", "low: -5, high: 5"),
        ("tolerance", "within: 5", "low: 1, high: 9", "low: 1, high: 9"),
        ("tolerance", f"{GUARDED}, guard: 2", "within: 6", "within: 6, rule: guarded, guard: 2"),
        ("tolerance", f"{GUARDED}, guard: 2", "rule: Simple", "within: 5"),
        (
            "tolerance",
            f"{GUARDED}, {POPULATION}, false_accept: 1 %",
            "rule: simple",
            f"within: 5, {POPULATION}",
        ),
        (
            "tolerance",
            f"{GUARDED}, {POPULATION}, false_accept: 1 %",
            "guard: 2",
            f"{GUARDED}, {POPULATION}, guard: 2",
        ),
        (
            "tolerance",
            f"{GUARDED}, {POPULATION}, guard: 2",
            "false_accept: 1 %",
            f"{GUARDED}, {POPULATION}, false_accept: 1 %",
        ),
        ("compare", "value: 3, expanded: 1, k: 2", "value: 5", "value: 5, expanded: 1, k: 2"),
        ("detection", "gross: n, alpha: 0.1", "beta: 0.2", "gross: n, alpha: 0.1, beta: 0.2"),
    ],
)
def test_the_keys_of_a_criterion_combine(write, layer, key, old, new, combined):
    model = "model: n - x"
    old_keys = f"{model}, {key}: {{{old}}}"
    path = layered(write, layer, output_budget, "outputs", old_keys, f"{key}: {{{new}}}")
    expected = write(output_budget(f"{model}, {key}: {{{combined}}}"), "expected.yaml")
    assert_same_figures(evaluate(path), expected)


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    ("old", "new"),
    [("model: x", "solve: y^2 = x, near: 2"), ("solve: y^2 = x, near: 2", "model: 3 * x")],
)
def test_a_model_and_an_equation_replace_each_other(write, layer, old, new):
    path = layered(write, layer, output_budget, "outputs", old, new)
    assert_same_figures(evaluate(path), write(output_budget(new), "expected.yaml"))


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    ("old", "new", "quoted"),
    [
        (
            "half_width: 2, distribution: triangular",
            "limits: [2, 8]",
            ["half_width", "limits", "triangular", "rectangular"],
        ),
        ("standard: 1, distribution: gamma", "expanded: 2, k: 2", ["standard", "gamma", "normal"]),
        ("rms: [1, 2], distribution: arcsine", "standard: 2", ["rms", "standard", "arcsine"]),
        (
            "components: [{name: b, limits: [4, 6], distribution: arcsine},"
            " {name: a, standard: 1}]",
            "components: [{name: c, standard: 1}, {name: a, standard: 2},"
            " {name: b, half_width: 2}]",
            ["limits", "half_width", "arcsine"],
        ),
    ],
)
def test_a_new_form_does_not_drop_a_distribution_in_silence(write, layer, old, new, quoted):
    path = layered(write, layer, input_budget, "inputs", f"value: 5, {old}", new)
    if layer == "point":
        assert_warns(evaluate(path), "distribution-dropped", quoted)
    else:
        assert_refused(path, quoted)


def test_a_new_form_at_a_point_has_its_own_default_distribution(write):
    old = "value: 5, half_width: 2, distribution: triangular"
    assert_input_is(write, "point", old, "limits: [2, 8]", "value: 5, half_width: 3")
