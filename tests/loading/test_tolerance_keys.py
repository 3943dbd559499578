"""What a `tolerance` is sealed as, and which of its keys are refused or warned of."""

import pytest
from job_files import assert_quotes, assert_refused, assert_warns, messages
from pytest import approx

from budget_engine import evaluate
from budget_engine.loading import seal

POPULATION = "population: {in_tolerance: 90 %}"


def budget(tolerance, x="4 V", output="model: x", reference="200 V"):
    return f"""
inputs:
  x: {{value: {x}, standard: 0.01}}
  reference: {{value: {reference}}}
outputs:
  y:
    {output}
    tolerance: {tolerance}
"""


def sealed_tolerance(path):
    with seal.opened(path) as sealed:
        return sealed.cases[0].outputs["y"].tolerance


def limits_of(result):
    conformity = result.outputs["y"].conformity
    return conformity.low, conformity.high


@pytest.mark.parametrize(
    ("keys", "quoted"),
    [
        ("rule: simple", ["low", "high", "within"]),
        ("low: 0, within: 5", ["within"]),
        ("high: 0, within: 5", ["within"]),
        ("within: 5, guard: 1", ["guard", "guarded"]),
        (f"within: 5, false_accept: 1 %, {POPULATION}", ["false_accept"]),
        ("within: 5, false_accept: 1 %, rule: guarded", ["false_accept", "population"]),
        (f"within: 5, false_accept: 1 %, rule: guarded, guard: 1, {POPULATION}", ["false_accept"]),
        ("high: 5, rule: guarded, guard: rss", ["rss"]),
        ("low: 5, rule: guarded, guard: dobbert", ["dobbert"]),
        (f"high: 5, {POPULATION}", ["in_tolerance"]),
        ("within: 5, rule: non-binary, guard: -0.5", ["non-binary", "guard"]),
        ("within: 1 %", ["share"]),
        ("low: 1, high: 5 ppm", ["share"]),
        ("low: -1 %", ["share"]),
    ],
)
def test_keys_that_do_not_go_together_are_refused(write, keys, quoted):
    problem = assert_refused(write(budget(f"{{{keys}}}  # here")), quoted)
    assert problem.keys == ("outputs", "y", "tolerance")


@pytest.mark.parametrize(
    ("lines", "quoted"),
    [
        (["rule: guarded", "within: 5 kg  # here"], ["kg"]),
        (["high: 5", "low: 1 kg  # here"], ["kg"]),
        (["low: 1", "high: 5 % of 2 kg  # here"], ["kg"]),
        (["low: 1", "high: 2 * value  # here"], ["value"]),
        (["within: 5", "population: {standard: 1}  # here"], ["value"]),
        (["within: 5", "population: {value: 1, limits: [0, 2]}  # here"], ["limits"]),
        (["within: 5", "population: {value: 1, in_tolerance: 0.9}  # here"], ["in_tolerance"]),
        (["within: 5", "population: {value: 1}  # here"], ["spread"]),
        (["within: 5", "population: {value: 1, standard: 0}  # here"], ["spread"]),
        (["within: 5", "population: {value: 0, standard: 1 %}  # here"], ["spread"]),
        (["within: 5", "population: {value: 1, standard: 1, resolution: 1}  # here"], ["spread"]),
    ],
)
def test_a_mistake_is_at_the_line_of_its_key(write, lines, quoted):
    assert_refused(write(budget("".join(f"\n      {line}" for line in lines))), quoted)


@pytest.mark.parametrize(
    ("keys", "guard", "guard_rule", "false_accept"),
    [
        ("within: 5, rule: guarded", 1, None, None),
        ("high: 5, rule: guarded, guard: -0.5", -0.5, None, None),
        ("high: 5, rule: non-binary, guard: 0.5", 0.5, None, None),
        ("high: 5, rule: non-binary, guard: 0", 0, None, None),
        ("low: 0, high: 5, rule: guarded, guard: rss", 1, "rss", None),
        ("within: 5, rule: guarded, guard: dobbert", 1, "dobbert", None),
        (f"within: 5, rule: guarded, false_accept: 2 %, {POPULATION}", 1, "false-accept", 0.02),
    ],
)
def test_the_guard_band_is_sealed_as_written(write, keys, guard, guard_rule, false_accept):
    tolerance = sealed_tolerance(write(budget(f"{{{keys}}}")))
    assert f"rule: {tolerance.rule}" in keys
    assert (tolerance.guard, tolerance.guard_rule) == (guard, guard_rule)
    assert tolerance.false_accept == false_accept


@pytest.mark.parametrize(
    ("keys", "low", "high"),
    [
        ("within: 5 mV + 1 % of reference", -2.005, 2.005),
        ("low: 0", 0, None),
        ("high: 5000 mV", None, 5),
        ("low: -1 % of reference, high: +3 % of reference", -2, 6),
        ("low: − 1 % of reference, high: 3 % of reference", -2, 6),
        ("low: –1 % of reference, high: 3 % of 300 V", -2, 9),
        ("low: reference / 100, high: 'max(3 % of reference, 7 V)'", 2, 7),
    ],
)
def test_limits_are_in_the_unit_of_the_output(write, keys, low, high):
    result = evaluate(write(budget(f"{{{keys}}}")))
    assert limits_of(result) == approx((low, high))
    assert_warns(result, "zero-amount", None)


def test_a_percentage_is_a_plain_limit_of_a_ratio(write):
    output = "model: x / reference\n    unit: '%'"
    result = evaluate(write(budget("{low: 5000 ppm, high: 3 %}", output=output)))
    assert limits_of(result) == approx((0.5, 3))


@pytest.mark.parametrize(
    ("keys", "quoted"),
    [
        ("within: 1 % of reference", ["y"]),
        ("within: 1 % of reference + 1 V", None),
        ("low: -1 % of reference, high: 5", None),
        ("high: 0", None),
    ],
)
def test_a_tolerance_that_is_a_percentage_of_zero_is_warned_of(write, keys, quoted):
    assert_warns(evaluate(write(budget(f"{{{keys}}}", reference="0 V"))), "zero-amount", quoted)


BOTH = "low: 99 % of reference, high: 101 % of reference"


@pytest.mark.parametrize(
    ("keys", "x", "reference", "limits", "quoted"),
    [
        (BOTH, "-200 V", "-200 V", (-202, -198), None),
        (BOTH, "-0.5 V", "-0.5 V", (-0.505, -0.495), None),
        (BOTH, "-200 V", "200 V", (198, 202), None),
        (BOTH, "-200 V", "0.5 V", (0.495, 0.505), None),
        (BOTH, "0.5 V", "-200 V", (198, 202), None),
        (BOTH, "0 V", "-200 V", (198, 202), None),
        ("low: -101 % of reference, high: -99 % of reference", "-9 V", "-100 V", (-101, -99), None),
        ("within: 1 % of reference", "-1 V", "-200 V", (-2, 2), None),
        ("high: +99 % of reference", "-200 V", "-200 V", (None, 198), None),
        (
            "high: 99 % of reference",
            "-200 V",
            "-200 V",
            (None, 198),
            ["y", "high", "'99 % of reference'", "as +198", "for -198"],
        ),
    ],
)
def test_percentages_of_a_negative_value_take_its_sign(write, keys, x, reference, limits, quoted):
    result = evaluate(write(budget(f"{{{keys}}}", x=x, reference=reference)))
    assert limits_of(result) == approx(limits)
    assert_warns(result, "limit-sign", quoted)


def test_the_report_states_the_limits_that_were_given_a_sign(write):
    y = evaluate(write(budget(f"{{{BOTH}}}", x="-200 V", reference="-200 V"))).outputs["y"]
    assert_quotes(" ".join(y.conversions), ["-202 to -198"])


def test_one_limit_of_an_error_of_indication_needs_no_sign(write):
    text = budget("{high: 1 % of reference}", "-201 V", "model: x - reference", "-200 V")
    result = evaluate(write(text))
    assert limits_of(result) == (None, approx(2))
    assert_warns(result, "limit-sign", None)


@pytest.mark.parametrize(
    ("keys", "x", "quoted"),
    [
        ("within: 5", "358 deg", ["y", "358", "-2", "-360 deg"]),
        ("low: 10, high: 20", "-705 deg", ["-705", "15", "+720 deg"]),
        ("low: 1, high: 2", "7.5 rad", ["7.5", "1.21681", "-6.28319 rad"]),  # 7.5 − 2π
        ("low: 0, high: 1", "6.283185307179586 rad", ["-6.28319 rad"]),
        ("low: 0, high: 1", "7.283185307179586 rad", ["-6.28319 rad"]),
        ("within: 5", "5 deg", None),
        ("within: 5", "-5 deg", None),
        ("within: 5", "354 deg", None),
        ("within: 5", "366 deg", None),
        ("high: 5", "358 deg", None),
        ("within: 5", "358 deg/s", None),
        ("within: 1", "6.3", None),
    ],
)
def test_an_angle_that_is_whole_turns_from_its_limits_is_warned_of(write, keys, x, quoted):
    assert_warns(evaluate(write(budget(f"{{{keys}}}", x=x))), "angle-wrapped", quoted)


@pytest.mark.parametrize(
    ("output", "limit", "high"),
    [
        ("model: x\n    difference: false", "300 K", 26.85),
        ("model: x\n    difference: true", "300 K", 300),
        ("model: x - reference\n    unit: °C", "9 °F", 5),
        ("model: x - reference\n    unit: °C", "2 * 3 K", 6),
    ],
)
def test_a_limit_is_a_temperature_or_a_difference_as_the_output_is(write, output, limit, high):
    result = evaluate(write(budget(f"{{high: {limit}}}", "23 °C", output, "20 °C")))
    assert limits_of(result) == (None, approx(high))
    assert not [notice for notice in result.warnings if "the limit" in notice.message]


@pytest.mark.parametrize(
    ("limit", "high", "quoted"),
    [
        ("41 °F", 41 / 1.8, ["41 °F", "22.777778 °C", "5 °C", "y"]),
        ("5 °C", 5, []),
        ("5", 5, []),
    ],
)
def test_a_limit_on_another_scale_is_warned_of_if_the_kind_is_open(write, limit, high, quoted):
    text = f"""
        inputs: {{x: {{value: 2 K, standard: 0.1}}}}
        outputs: {{y: {{model: x, unit: °C, tolerance: {{high: {limit}}}}}}}
        """
    result = evaluate(write(text))
    assert result.outputs["y"].conformity.high == approx(high)
    found = [message for message in messages(result, "temperature") if "the limit" in message]
    assert len(found) == (1 if quoted else 0)
    assert_quotes(" ".join(found), quoted)


@pytest.mark.parametrize(
    ("keys", "mean", "spread"),
    [
        ("value: 3, standard: 0.5", 3, 0.5),
        ("value: 0, standard: 0.5", 0, 0.5),
        ("value: 3000 mV, standard: 500", 3, 0.5),
        ("value: reference / 100, standard: 0.5", 2, 0.5),
        ("value: 3, standard: 10 %", 3, 0.3),
        ("value: 3, standard: 1 % of reference", 3, 2),
        ("value: 3, standard: 1 % of y", 3, 0.04),
        ("limits: [1000 mV, 4]", 2.5, 1.5),
    ],
)
def test_a_population_has_its_mean_and_spread(write, keys, mean, spread):
    population = sealed_tolerance(write(budget(f"{{high: 5, population: {{{keys}}}}}"))).population
    assert (population.value, population.spread.amount.at(mean)) == approx((mean, spread))


def test_a_population_may_be_only_a_percentage_with_a_description(write):
    keys = "{low: 1, high: 5, population: {in_tolerance: 90 %, description: last year}}"
    assert sealed_tolerance(write(budget(keys))).population.in_tolerance == approx(0.9)
