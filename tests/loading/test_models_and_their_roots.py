"""An output's formula: its mistakes, the root of its equation, and its use of a fitted line."""

import pytest
from job_files import assert_refused, assert_warns
from pytest import approx

from budget_engine import BudgetError, evaluate
from budget_engine.loading import seal
from budget_engine.operations.budgets import check


def budget(*lines, section="outputs"):
    keys = "".join(f"\n    {line}" for line in lines)
    other = "outputs: {z: {model: y}}" if section == "let" else ""
    return f"inputs: {{x: {{value: 4 m, standard: 0.1}}}}\n{section}:\n  y:{keys}\n{other}"


def sealed_output(path):
    with seal.opened(path) as sealed:
        return sealed.cases[0].outputs["y"]


@pytest.mark.parametrize("section", ["outputs", "let"])
@pytest.mark.parametrize(
    ("lines", "quoted"),
    [
        (["solve: y = x", "model: x  # here"], ["model", "solve"]),
        (["model: x", "near: 3  # here"], ["near", "solve"]),
        (["unit: m", "model: x +  # here"], []),
        (["unit: m", "model: xx  # here"], ["xx", "x"]),
        (["unit: m", "model: x + 1 kg  # here"], ["kg"]),
        (["model: x", "unit: qqq  # here"], ["qqq"]),
        (["near: 3 m", "solve: y = x +  # here"], []),
        (["near: 3 m", "solve: y = xx  # here"], ["xx"]),
        (["near: 3 m", "solve: x = 4 m  # here"], ["y"]),
        (["near: 3 kg", "solve: y = x  # here"], ["kg"]),
        (["near: 3 m", "solve: y^2 = -x^2  # here"], ["3 m"]),
        (["solve: y = x", "near: 3 qqq  # here"], ["qqq"]),
        (["solve: y^2 = x^2", "near: 1 m  # here"], ["-4 m, 4 m"]),
        (["solve: y = x", "near: 3 m", "unit: kg  # here"], ["kg"]),
    ],
)
def test_a_mistake_in_a_formula_is_at_its_line(write, section, lines, quoted):
    assert_refused(write(budget(*lines, section=section)), quoted)


def test_an_equation_needs_a_value_near_its_root(write):
    assert_refused(write("outputs:\n  y: {solve: y = 1}  # here"), ["near"])


def test_at_most_twenty_unknown_names_of_a_formula_are_reported(write):
    model = " + ".join(f"name{number}" for number in range(30))
    with pytest.raises(BudgetError) as caught:
        evaluate(write(budget(f"model: {model}")))
    assert len(caught.value.problems) == 20


@pytest.mark.parametrize(
    ("lines", "value", "unit", "u"),
    [
        (["solve: y^2 = x * 1 m", "near: 3 m"], 2, "m", 0.025),
        (["solve: y^2 = x * 1 m", "near: -300 cm"], -200, "cm", 2.5),
        (["solve: y^2 = x * 1 m", "near: 300", "unit: cm"], 200, "cm", 2.5),
        (["solve: y^2 = x * 1 m", "near: 3 m", "unit: cm"], 200, "cm", 2.5),
    ],
)
def test_the_root_is_in_the_unit_of_the_output_or_of_near(write, lines, value, unit, u):
    y = evaluate(write(budget(*lines))).outputs["y"]
    assert (y.value, y.unit, y.u) == (approx(value), unit, approx(u))


@pytest.mark.parametrize(
    ("nearest", "other", "is_clear"),
    [
        (110, 76, False),  # The other root is 2.4 times as far from 100.
        (110, 74, True),
        (101, 90.5, False),  # It is within 10 % of 100.
        (101, 89.5, True),
        (100.2, 96.1, False),  # It is 19.5 times as far.
        (100.2, 95.9, True),
    ],
)
def test_a_second_root_near_the_start_is_refused(write, nearest, other, is_clear):
    path = write(budget(f"solve: (y - {nearest}) * (y - {other}) = 0", "near: 100  # here"))
    if is_clear:
        assert evaluate(path).outputs["y"].value == approx(nearest)
    else:
        assert_refused(path, [f"({other}, {nearest})"])


def test_the_equation_of_a_procedure_is_not_solved_for_the_values_that_it_lacks(write):
    procedure = "inputs: {x: {standard: 1}}\noutputs: {y: {solve: y^2 = -x, near: 3}}"
    assert [notice.code for notice in check(write(procedure))] == ["procedure"]


@pytest.mark.parametrize(
    ("difference", "near", "value"), [("true", "5 °C", 5), ("false", "5 °C", 278.15)]
)
def test_the_root_may_be_a_temperature_or_a_difference(write, difference, near, value):
    text = f"""
        inputs: {{t: {{value: 5 °C, standard: 0.1, difference: {difference}}}}}
        outputs: {{y: {{solve: y = t, near: {near}, unit: K, difference: {difference}}}}}
        """
    result = evaluate(write(text))
    assert result.outputs["y"].value == approx(value)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("lines", "model", "unwrap"),
    [
        (["model: atan2(x, 1 m)"], "atan2(x, 1 m)", True),
        (["solve: y = x", "near: 3 m"], "y = x", False),
    ],
)
def test_an_output_keeps_its_formula_and_description_as_written(write, lines, model, unwrap):
    y = sealed_output(write(budget(*lines, "description: a bearing")))
    assert (y.model, y.description, y.unwrap) == (model, "a bearing", unwrap)


def line_budget(model, value, fit_keys=""):
    """The line is 1 + 2·x, from x = 10 to x = 30."""
    points = "x: [10, 20, 20, 30], y: [21, 40.9, 41.1, 61]"
    return f"""
        fits: [{{intercept: a, slope: b, {points}{fit_keys}}}]
        inputs: {{v: {{value: {value}, standard: 1}}}}
        outputs: {{y: {{model: {model}}}}}
        """


@pytest.mark.parametrize(
    ("model", "value", "fit_keys", "x"),
    [
        ("a + b * v", 35, "", "35"),
        ("a + b * v", 5, "", "5"),
        ("(v - a) / b", 81, "", "40"),
        ("ln(a + b * v)", 35, "", "35"),
        ("a + b * v", 25, "", None),
        ("(v - a) / b", 41, "", None),
        ("a + b * v", 35, ", extrapolate: true", None),
        ("a + b * v + b", 35, "", None),
        ("b * v", 35, "", None),
        ("0 * a + b * v", 35, "", None),
    ],
)
def test_a_line_that_is_read_outside_its_points_is_warned_of(write, model, value, fit_keys, x):
    result = evaluate(write(line_budget(model, value, fit_keys)))
    assert_warns(result, "outside-range", ["y", "a and b", f"at {x}", "10 to 30"] if x else None)


@pytest.mark.parametrize(
    ("model", "responses"),
    [
        ("(v - a) / b", [("a", "v - a")]),
        ("1 + v * (v - a) / (2 * b)", [("a", "v - a")]),
        ("(v - a) * b", []),
        ("(v - a) / v + b", []),
        ("a / b + v", []),
        ("v / (v - a) / b", []),
    ],
)
def test_a_line_that_is_read_from_y_to_x_is_recorded(write, model, responses):
    assert sealed_output(write(line_budget(model, 41))).responses == responses


def test_a_mistake_in_a_fit_is_not_reported_again_for_the_model_that_reads_it(write):
    text = """
        outputs: {y: {model: curve(2)}}
        fits:
          - {name: curve, x: [1, 2, 3], y: [1, 2, much]}  # here
        """
    assert_refused(write(text), ["much"])


@pytest.mark.parametrize(("output", "value"), [("error", 0.5), ("y", 273.65)])
def test_an_output_that_is_named_as_an_error_is_a_difference(write, output, value):
    text = f"""
        inputs: {{t: {{value: 0.5 °C, standard: 0.1}}}}
        outputs: {{{output}: {{model: t, unit: K}}}}
        """
    assert evaluate(write(text)).outputs[output].value == approx(value)


@pytest.mark.parametrize(("keys", "is_exact"), [("", True), (", standard: 0.1", False)])
def test_only_an_exact_root_may_be_the_power_of_a_unit(write, keys, is_exact):
    text = f"""
        inputs: {{x: {{value: 3 m, standard: 0.1}}, c: {{value: 4{keys}}}}}
        let: {{power: {{solve: 2 * power = c, near: 1.5}}}}
        outputs:
          y: {{model: x^power}}  # here
        """
    if is_exact:
        assert evaluate(write(text)).outputs["y"].value == approx(9)
    else:
        assert_refused(write(text), [])


@pytest.mark.parametrize(("model", "has_advice"), [("x * 2 m / s", True), ("x / s", False)])
def test_an_unknown_name_beside_a_unit_may_be_a_part_of_that_unit(write, model, has_advice):
    problem = assert_refused(write(budget(f"model: {model}  # here")), ["'s'"])
    assert ("brackets" in problem.message) == has_advice
