"""The keys `cmc`, `compare`, `relative` and `detection` of an output, and the `plan`."""

import math

import pytest
from job_files import assert_quotes, assert_refused, assert_warns
from pytest import approx

from budget_engine import evaluate
from budget_engine.loading import seal

INPUTS = """
inputs:
  x: {value: 4 V, standard: 0.01}
  shown: {value: 200.1 V, standard: 0.01}
  reference: {value: 200 V}
  gross: {counts: 100}
  series: {readings: [1 A, 2 A, 4 A]}
"""


def budget(*lines, model="x", rest=""):
    keys = "".join(f"\n    {line}" for line in lines)
    return f"{INPUTS}outputs:\n  y:\n    model: {model}{keys}\n{rest}"


def sealed_case(path):
    with seal.opened(path) as sealed:
        return sealed.cases[0]


@pytest.mark.parametrize(
    ("line", "quoted"),
    [
        ("cmc: 1 kg", ["kg"]),
        ("compare: {value: 4}", ["expanded", "standard"]),
        ("compare:\n      standard: 1\n      value: 4 kg", ["kg"]),
        ("detection:\n      alpha: 0.1\n      gross: x", ["'x'", "gross"]),
        ("detection:\n      alpha: 0.1\n      gross: gros", ["'gros'", "'gross'"]),
    ],
)
def test_a_mistake_in_a_criterion_is_at_its_line(write, line, quoted):
    assert_refused(write(budget(f"{line}  # here")), quoted)


@pytest.mark.parametrize(
    ("inputs", "quoted"),
    [
        ("{n: {value: 9}}\noutputs: {y: {model: n, detection: {gross: n}}}  # here", ["counts: N"]),
        (
            "{n: {counts: many}}  # here\noutputs: {y: {model: '1', detection: {gross: n}}}",
            ["many"],
        ),
    ],
)
def test_a_gross_count_that_is_no_count_is_one_mistake(write, inputs, quoted):
    assert_refused(write(f"inputs: {inputs}"), quoted)


@pytest.mark.parametrize(
    ("cmc", "expected"),
    [
        ("50 mV", 0.05),
        ("1 % of value + 1 mV", 0.041),
        ("2 % of y", 0.08),
        ("1 % of reference", 2),
        ("max(1 mV, value / 10)", 0.4),
    ],
)
def test_a_cmc_is_in_the_unit_of_the_output(write, cmc, expected):
    assert evaluate(write(budget(f"cmc: {cmc}"))).outputs["y"].cmc == approx(expected)


@pytest.mark.parametrize(
    ("line", "label"),
    [
        ("cmc: 50 mV", "cmc"),
        ("tolerance: {within: 50 mV}", "tolerance"),
        ("tolerance: {low: 50 mV}", "low limit"),
        ("tolerance: {low: 0, population: {value: 50 mV, standard: 1 V}}", "population"),
        ("compare: {value: 50 mV, standard: 1 V}", "compared value"),
        ("compare: {value: 1, standard: 50 mV}", "compared value"),
    ],
)
def test_a_conversion_is_listed_under_its_key_after_those_of_the_model(write, line, label):
    model = "x + 1 mV"
    of_model = evaluate(write(budget(model=model))).outputs["y"].conversions
    *earlier, last = evaluate(write(budget(line, model=model))).outputs["y"].conversions
    assert earlier == of_model
    assert "mV" in of_model[0]
    assert_quotes(last, [f"{label}:", "mV", "V", "0.001"])


@pytest.mark.parametrize(
    ("line", "is_used"),
    [
        ("cmc: 1 % of spare", True),
        ("cmc: max(1 mV, spare / 10)", True),
        ("tolerance: {low: 1 % of spare}", True),
        ("tolerance: {high: 1 % of spare}", True),
        ("cmc: 1 V", False),
    ],
)
def test_an_input_that_only_a_criterion_names_is_used(write, line, is_used):
    text = f"""
        inputs: {{x: {{value: 4 V, standard: 1}}, spare: {{value: 9 V}}}}
        outputs:
          y:
            model: x
            {line}
        """
    warnings = " ".join(notice.message for notice in evaluate(write(text)).warnings)
    assert ("spare" in warnings) != is_used


@pytest.mark.parametrize(
    ("model", "cmc", "is_warned"),
    [
        ("shown - reference", "1 %", True),
        ("shown - reference", "max(1 mV, reading / 100)", True),
        ("shown - reference", "1 % of y", False),
        ("shown - reference", "1 % of reference", False),
        ("shown - reference", "max(1 mV, reference / 100)", False),
        ("shown + reference", "1 %", False),
        ("x - 3.81 V", "1 %", True),  # 0.19 is less than 5 % of 4.
        ("x - 3.79 V", "1 %", False),
        ("-x + 3.81 V", "1 %", True),
        ("gross - 95", "1 % of value", False),
        ("(shown - reference) * 2", "1 %", True),
        ("x * x / (shown - reference)", "1 %", False),
        ("abs(shown - reference)", "1 %", True),
        ("abs(shown)", "1 %", False),
        ("gap + 1 mV", "1 %", True),
        ("gap + x", "1 %", False),
        ("drift", "1 %", True),
    ],
)
def test_a_cmc_that_is_a_percentage_of_an_error_is_warned_of(write, model, cmc, is_warned):
    helpers = "let: {gap: shown - reference, drift: x}"
    result = evaluate(write(budget(f"cmc: {cmc}", model=model, rest=helpers)))
    assert_warns(result, "share-of-error", ["y", "cmc", cmc] if is_warned else None)


@pytest.mark.parametrize(("limits", "quoted"), [("within: 9", ["cmc"]), ("high: 9", None)])
def test_a_tolerance_about_zero_shows_that_an_output_is_an_error(write, limits, quoted):
    result = evaluate(write(budget("cmc: 1 %", f"tolerance: {{{limits}}}")))
    assert_warns(result, "share-of-error", quoted)


@pytest.mark.parametrize(
    ("keys", "value", "u", "expanded"),
    [
        ("value: 5, standard: 0.3", 5, 0.3, None),
        ("value: 5000 mV, expanded: 300, k: 3", 5, 0.1, 0.3),
        ("value: 5, expanded: 2 %, k: 2", 5, 0.05, 0.1),
        ("value: 5, standard: 1 % of reference", 5, 2, None),
        ("value: 5, standard: 1 % of y", 5, 0.04, None),
        ("value: 5, standard: 'max(1 mV, value / 10)'", 5, 0.5, None),
        ("value: 5, expanded: 2, k: 2, resolution: 6", 5, math.sqrt(1 + 36 / 12), None),
    ],
)
def test_a_compared_result_has_its_own_uncertainty(write, keys, value, u, expanded):
    compare = sealed_case(write(budget(f"compare: {{{keys}}}"))).outputs["y"].compare
    assert (compare.value, compare.u, compare.U) == approx((value, u, expanded))


@pytest.mark.parametrize(
    ("value", "difference", "code"),
    [
        ("0 V", "", "zero-amount"),
        ("20 °C", ", difference: false", "temperature"),
        ("3 dBm", "", "level"),
        ("20 °C", ", difference: true", None),
        ("293 K", ", difference: false", None),
        ("3 dB", "", None),
    ],
)
def test_a_relative_uncertainty_needs_a_true_zero(write, value, difference, code):
    text = f"""
        inputs: {{x: {{value: {value}, standard: 0.1{difference}}}}}
        outputs: {{y: {{model: x, relative: true}}}}
        """
    result = evaluate(write(text))
    found = [notice.code for notice in result.warnings if "`relative`" in notice.message]
    assert found == ([code] if code else [])
    assert result.outputs["y"].relative or code == "zero-amount"


@pytest.mark.parametrize(
    ("second_output", "plan", "quoted"),
    [
        ("", "target: 1\n  input: serie  # here", ["'serie'", "'series'"]),
        ("", "target: 1\n  input: series\n  output: z  # here", ["output", "y"]),
        (
            "  volume: {model: x}\n",
            "{target: 1, input: series, output: volum}  # here",
            ["'volume'"],
        ),
        ("  z: {model: x}\n", "{target: 1, input: series}  # here", ["output", "y, z"]),
        ("", "input: series\n  target: 1 A  # here", ["A"]),
        ("", "input: series\n  target: 1\n  sd: 1 V  # here", ["V"]),
    ],
)
def test_a_mistake_in_a_plan_is_at_its_line(write, second_output, plan, quoted):
    separator = " " if plan.startswith("{") else "\n  "
    assert_refused(write(budget(rest=f"{second_output}plan:{separator}{plan}")), quoted)


def test_a_plan_has_its_target_in_the_outputs_unit_and_its_sd_in_the_inputs(write):
    keys = "{input: series, output: z, target: 50 mV, sd: 20 mA, method: leup}"
    plan = sealed_case(write(budget(rest=f"  z: {{model: x}}\nplan: {keys}"))).plan
    assert (plan.input, plan.output, plan.method) == ("series", "z", "leup")
    assert (plan.target.absolute, plan.sd.absolute) == approx((0.05, 0.02))


def test_a_target_that_is_a_percentage_of_an_error_is_warned_of(write):
    text = budget(model="shown - reference", rest="plan: {input: series, target: 1 %}")
    assert_warns(evaluate(write(text)), "share-of-error", ["plan", "target", "1 %", "y"])


def test_a_detection_limit_is_asked_for_with_its_probabilities(write):
    text = budget("detection: {gross: gross, alpha: 0.1, beta: 0.2}", model="gross - 90")
    detection = sealed_case(write(text)).outputs["y"].detection
    assert (detection.gross, detection.alpha, detection.beta) == ("gross", 0.1, 0.2)
