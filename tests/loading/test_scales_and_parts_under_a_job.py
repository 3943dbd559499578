"""A job or a point changes the scale of a temperature, or the unit of a complex input."""

import pytest
from job_files import assert_refused, assert_same_figures, assert_warns, evaluate_job, write_job
from pytest import approx

from budget_engine import evaluate

LAYERS = ["job", "point", "job over a point"]


def input_budget(keys):
    return f"outputs: {{y: {{model: x}}}}\ninputs: {{x: {{{keys}}}}}\n"


@pytest.mark.parametrize("layer", ["job", "point"])
@pytest.mark.parametrize(
    ("old", "new", "percentage"),
    [
        ("standard: 1 %", "unit: °F", "1 %"),
        ("standard: 9 ppm of reading", "unit: K", "9 ppm of reading"),
        ("components: [{standard: 1 K}, {standard: 2 % of value}]", "unit: °F", "2 % of value"),
        ("standard: 1 % of 100 K", "unit: °F", None),
        ("standard: 1 %", "unit: °F, standard: 1 %", None),
        ("standard: 1 %, difference: True", "unit: °F", None),
        ("standard: 1 K, description: 1 %", "unit: °F", None),
    ],
)
def test_a_percentage_of_a_temperature_is_not_moved_to_another_scale_in_silence(
    write, layer, old, new, percentage
):
    budget = input_budget(f"unit: °C, value: 100, {old}")
    change = f"inputs: {{x: {{value: 212, {new}}}}}"
    quoted = [percentage, "°C", new.removeprefix("unit: ")] if percentage else None
    if layer == "point":
        result = evaluate(write(f"{budget}points: [{{name: p, {change}}}]"))
        assert_warns(result, "temperature", quoted)
    elif quoted:
        assert_refused(write_job(write, budget, f"{change}  # here"), quoted)
    else:
        assert evaluate_job(write, budget, change).outputs["y"].value == 212


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(
    ("old", "new", "combined"),
    [
        (
            "real: {value: 3, standard: 1}, imag: {value: 4}",
            "unit: V, real: {value: 0.006}",
            "real: {value: 6 mV, standard: 1 mV}, imag: 4 mV",
        ),
        (
            "modulus: {value: 3, standard: 1}, phase: {value: 30, unit: deg, standard: 2}",
            "unit: V, modulus: {value: 0.006}, phase: {unit: rad, value: 1}",
            "modulus: {value: 6 mV, standard: 1 mV}, phase: {value: 1 rad, standard: 2 deg}",
        ),
        (
            "modulus: {value: 3, standard: 1}, phase: {value: 30 deg, standard: 2}",
            "unit: V, modulus: {value: 0.006}",
            "modulus: {value: 6 mV, standard: 1 mV}, phase: {value: 30 deg, standard: 2}",
        ),
    ],
)
def test_the_parts_of_a_complex_input_keep_their_units(write, layer, old, new, combined):
    def budget_of(keys):
        return f"outputs: {{y: {{model: re(x) + 2 * im(x), unit: V}}}}\ninputs: {{x: {{{keys}}}}}\n"

    change = f"inputs: {{x: {{{new}}}}}"
    procedure = budget_of(f"unit: mV, {old}")
    if layer == "point":
        result = evaluate(write(f"{procedure}points: [{{name: p, {change}}}]"))
    elif layer == "job":
        result = evaluate_job(write, procedure, change)
    else:
        old_point = f"points: [{{name: p, inputs: {{x: {{{old}}}}}}}]"
        new_point = f"points: [{{name: p, {change}}}]"
        result = evaluate_job(write, procedure + old_point, new_point)
    assert_same_figures(result, write(budget_of(combined), "expected.yaml"))


@pytest.mark.parametrize(("name", "old", "new"), [("drift", "°C", "°F"), ("t", "K", "mK")])
def test_a_percentage_that_does_not_depend_on_a_zero_is_no_doubt(write, name, old, new):
    text = f"""
        outputs: {{y: {{model: {name}}}}}
        inputs: {{{name}: {{unit: {old}, standard: 1 %}}}}
        points: [{{name: p, inputs: {{{name}: {{unit: {new}, value: 2}}}}}}]
        """
    result = evaluate(write(text))
    assert_warns(result, "temperature", None)
    assert result.points[0].inputs[name].u == approx(0.02)


def test_a_part_that_is_only_a_number_keeps_its_unit(write):
    procedure = """
        outputs: {y: {model: re(x) + im(x), unit: mV}}
        inputs: {x: {unit: mV, real: {value: 3, standard: 1}, imag: 4}}
        """
    y = evaluate_job(write, procedure, "inputs: {x: {unit: V}}").outputs["y"]
    assert (y.value, y.u) == approx((7, 1))
