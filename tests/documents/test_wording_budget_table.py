"""The lines of a budget table, and the helpers, constants and categories under it."""

import pytest
from builders import budget

from budget_engine import evaluate
from budget_engine.documents.wording import tables
from budget_engine.model import results


def evaluated(*arguments, **keys):
    result = evaluate(budget(*arguments, **keys))
    return result, result.outputs["y"]


def rows_of(lines):
    """Return each line as a dictionary, by the heads of the table, without its empty cells."""
    rows = []
    for line in lines:
        cells = zip(tables.BUDGET_HEADER, line.cells(), strict=True)
        rows.append({head: cell for head, cell in cells if cell})
    return rows


def test_an_input_with_one_source_has_one_line():
    inputs = {
        "a": {"value": "10 V", "standard": 0.3, "dof": 8},
        "b": {"value": "2 V", "standard": 0.2},
    }
    lines = tables.budget_lines(*evaluated("a - 2 * b", inputs))
    assert rows_of(lines)[0] == {
        "Quantity": "a",
        "Estimate": "10.00 V",
        "Standard uncertainty": "0.300 V",
        "Distribution": "normal",
        "Degrees of freedom": "8",
        "Sensitivity": "1",
        "Contribution": "0.300",
        "Share": "36.0 %",
    }
    assert lines[1].cells() == ["b", "2.00 V", "0.200 V", "normal", "∞", "-2", "0.400", "64.0 %"]
    assert [line.indented for line in lines] == [False, False]


def test_an_input_with_several_sources_has_a_line_above_them():
    # The readings have s = √2.5, so u = √0.5. The variances are 0.5, 0.25 and 0.25.
    x = {
        "unit": "V",
        "readings": [8, 9, 10, 11, 12],
        "standard": 0.5,
        "components": [{"name": "drift", "standard": 0.5}],
    }
    lines = tables.budget_lines(*evaluated("x / 3", {"x": x}, rules="gum"))
    assert [line.cells() for line in lines] == [
        ["x", "10.0 V", "1.00 V", "", "", "", "", ""],
        ["mean of 5", "", "0.707 V", "Student t", "4", "0.3333", "0.236", "50.0 %"],
        ["own amount", "", "0.500 V", "normal", "∞", "0.3333", "0.167", "25.0 %"],
        ["drift", "", "0.500 V", "normal", "∞", "0.3333", "0.167", "25.0 %"],
    ]
    assert [line.indented for line in lines] == [False, True, True, True]


def test_a_component_that_is_called_readings_keeps_its_name():
    components = [{"name": "readings", "standard": 3}, {"name": "drift", "standard": 4}]
    lines = tables.budget_lines(*evaluated("x", {"x": {"value": 1, "components": components}}))
    assert [line.name for line in lines] == ["x", "readings", "drift"]


def test_a_count_is_a_whole_number():
    (line,) = tables.budget_lines(*evaluated("n", {"n": {"counts": 25}}))
    assert line.cells()[:3] == ["n", "25", "5.00"]


@pytest.mark.parametrize("change", [{"unit": "mV"}, {"u": 0.2}])
def test_a_single_source_that_is_not_the_whole_input_has_its_own_line(change):
    result, y = evaluated("x", {"x": {"value": "1 V", "standard": 0.5}})
    y.budget[0] = y.budget[0].model_copy(update=change)
    whole, source = tables.budget_lines(result, y)
    assert whole.cells()[:3] == ["x", "1.00 V", "0.500 V"]
    assert source.indented


@pytest.mark.parametrize(
    ("model", "value", "contribution", "percentage"),
    [
        # GUM 5.1.2, note. For x² at 1, ½ × 2² × u⁴ = 0.125 adds to 2² × u² = 1.
        ("x^2", 1, "0.354", "11.1 %"),
        # For sin x at 0, 1 × (−1) × u⁴ = −0.0625 adds to u² = 0.25.
        ("sin(x)", 0, "-0.250", "-33.3 %"),
    ],
)
def test_second_order_terms_have_the_sign_of_their_variance(model, value, contribution, percentage):
    inputs = {"x": {"value": value, "standard": 0.5}}
    last = tables.budget_lines(*evaluated(model, inputs, order=2))[-1]
    assert last.cells() == ["second-order terms", "", "", "", "∞", "", contribution, percentage]


def test_second_order_terms_have_their_degrees_of_freedom():
    result, y = evaluated("x", {"x": {"value": 1, "standard": 2}})
    y.second_order = results.SecondOrder(variance=1, dof=6)
    assert tables.budget_lines(result, y)[-1].dof == "6"


def test_a_vanishing_percentage_has_no_minus_sign():
    assert tables.Line("x", share=-1e-5).percentage_text() == "0.0"


def test_each_category_has_its_subtotal():
    inputs = {
        "a": {"value": 1, "standard": 3, "category": "standard"},
        "b": {"value": 1, "standard": 4, "category": "method"},
    }
    _, y = evaluated("a + b", inputs)
    y.categories["unused"] = results.Category(u=0, share=-0.0)
    assert tables.category_rows(y) == [
        ["standard", "3.00", "36.0 %"],
        ["method", "4.00", "64.0 %"],
        ["unused", "0", "0.0 %"],
    ]


def test_only_the_helpers_and_constants_that_an_output_uses_are_listed():
    inputs = {
        "m": {"value": "2 kg", "standard": 0.01},
        "g": {"value": "9.80665 m/s^2"},
        "n": {"value": 3},
        "other": {"value": 5},
    }
    helpers = {
        "weight": {"model": "m * g * third", "unit": "N"},
        "third": "1 / n",
        "unused": "2 * other",
    }
    result, y = evaluated("weight * n", inputs, let=helpers)
    assert tables.helpers(result, y) == [
        "weight = m * g * third, which is 6.538 N",  # with u = 0.033 N
        "third = 1 / n, which is 0.3333333333",
    ]
    assert tables.constants(result, y) == ["n = 3", "g = 9.80665 m/s^2"]


def test_a_constant_keeps_fifteen_digits():
    inputs = {"x": {"value": 1, "standard": 1}, "c": {"value": 1.234567890123456}}
    assert tables.constants(*evaluated("c * x", inputs)) == ["c = 1.23456789012346"]


@pytest.mark.parametrize(
    ("z", "constants"),
    [
        ({"real": 3, "imag": 4}, ["z_real = 3", "z_imag = 4"]),
        ({"modulus": 5, "phase": "1 rad"}, ["z_modulus = 5", "z_phase = 1 rad"]),
    ],
)
def test_the_exact_parts_of_a_complex_input_are_constants(z, constants):
    inputs = {"x": {"value": 1, "standard": 1}, "z": z}
    assert tables.constants(*evaluated("x * abs(z)", inputs)) == constants


def test_an_equation_is_not_written_as_an_assignment():
    assert tables.definition("y", "a + b") == "y = a + b"
    assert tables.definition("y", "y^2 = a") == "y from y^2 = a"


def test_conversions_are_listed_from_the_inputs_to_the_outputs():
    result, y = evaluated("h", {"x": {"value": 1, "standard": 1}}, let={"h": "2 * x"})
    y.conversions = ["fourth"]
    result.helpers["h"].conversions = ["third"]
    result.inputs["x"].conversions = ["first", "second"]
    assert tables.conversions_of(result) == [
        ("x", "first"),
        ("x", "second"),
        ("h", "third"),
        ("y", "fourth"),
    ]


def test_the_series_of_an_upstream_budget_are_listed_too():
    inputs = {"x": {"readings": [1, 2, 3]}, "c": {"value": 1, "standard": 1}}
    result, _ = evaluated("x + c", inputs)
    x = result.inputs["x"]
    result.upstream["z"] = x
    assert tables.series_of(result) == [("x", x, x.readings), ("z", x, x.readings)]


def test_an_audit_has_a_row_for_each_distribution():
    result, _ = evaluated("x", {"x": {"readings": [1, 2, 3]}})
    readings = result.inputs["x"].readings
    assert tables.audit_rows(readings) == []
    audit = results.Audit(
        law="uniform", coverage=0.9312, standard_error=0.061, declared=False, series=500, n=3
    )
    readings.audit = [audit]
    assert tables.audit_rows(readings) == [["uniform", "93.1 %", "6.1 %", "500 × 3"]]


def test_the_agreement_of_identical_readings_gives_both_criteria():
    assert tables.agreement_text(results.Agreement(ac1=0.9512, ac2=0.8)) == (
        "Against an instrument with a hundredth of the step, AC1 holds in 95.1 % of trials and AC2 "
        "in 80.0 %."
    )
