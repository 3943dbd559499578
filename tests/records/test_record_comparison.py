"""Which differences between a record and its recomputed figures count, and which do not."""

import pytest
from pydantic import RootModel

from budget_engine.records.comparison import differences

POSITIONS = [
    "value",
    "mean",
    "interval",
    "shortest",
    "low",
    "high",
    "d_low",
    "d_high",
    "linear_value",
]
CHOICES = [
    "method",
    "coverage_method",
    "coverage_rule",
    "rule",
    "decision",
    "verdict",
    "unit",
    "input",
    "name",
    "model",
]
NOT_COMPARED = [
    "warnings",
    "trace",
    "coverage_trace",
    "conversions",
    "sharing",
    "constants",
    "point_correlations",
    "histogram",
    "errors",
]


def compared(recorded, recomputed):
    return differences(recorded, RootModel[dict](recomputed), "result")


def paths(recorded, recomputed):
    return [message.partition(":")[0] for message in compared(recorded, recomputed)]


def differs(key, recorded, recomputed, **neighbours):
    return bool(compared({key: recorded} | neighbours, {key: recomputed} | neighbours))


def test_a_difference_is_given_with_its_path_and_both_values():
    recorded = {"points": [{"name": "A", "k": 2.0}, {"unit": "Ω", "interval": [1.0, 2.0]}]}
    recomputed = {"points": [{"name": "A", "k": 2.5}, {"unit": "V", "interval": [1.0, 3.0]}]}
    assert compared(recorded, recomputed) == [
        "result.points[A].k: recorded 2.0, recomputed 2.5",
        'result.points[2].unit: recorded "Ω", recomputed "V"',
        "result.points[2].interval[2]: recorded 2.0, recomputed 3.0",
    ]


def test_a_long_value_is_cut_to_eighty_characters():
    (message,) = compared({"model": "a" * 100}, {"model": "b"})
    assert f'"{"a" * 78}…,' in message


def test_a_plan_that_can_no_longer_be_made_is_a_difference():
    assert differences({"n": 5}, None, "plan") == ['plan: recorded {"n": 5}, recomputed null']


def test_an_uncertainty_may_differ_by_a_millionth_of_itself():
    assert not differs("U", 1000.0009, 1000.0, u=1e6)
    assert differs("U", 1000.0011, 1000.0, u=1e6)
    assert differs("U", 1e-20, 2e-20)


@pytest.mark.parametrize("key", POSITIONS)
def test_a_position_may_differ_by_a_millionth_of_its_uncertainty(key):
    assert not differs(key, 1000.000009, 1000.0, u=10.0)
    assert differs(key, 1000.000011, 1000.0, u=10.0)


def test_an_exact_position_may_differ_only_by_the_rounding_of_a_float():
    assert not differs("value", 1 + 4e-16, 1.0)
    assert differs("value", 1 + 2e-15, 1.0)


def test_a_position_takes_the_nearest_uncertainty_around_it():
    recorded = {"u": 10.0, "near": {"low": [9e-6]}, "own": {"u": 1.0, "low": [9e-6]}}
    recomputed = {"u": 10.0, "near": {"low": [0.0]}, "own": {"u": 1.0, "low": [0.0]}}
    assert paths(recorded, recomputed) == ["result.own.low[1]"]


@pytest.mark.parametrize("key", ["share", "r", "probability", "residuals"])
def test_a_fraction_or_a_residual_near_zero_may_hold_rounding_error(key):
    assert not differs(key, 9e-13, 0.0)
    assert differs(key, 1.1e-12, 0.0)
    assert not differs(key, 0.5000004, 0.5)
    assert differs(key, 0.5000006, 0.5)


def test_a_residual_may_differ_by_a_millionth_of_the_residuals_standard_deviation():
    assert not differs("residuals", [9e-6], [0.0], residual_sd=10.0)
    assert differs("residuals", [1.1e-5], [0.0], residual_sd=10.0)


@pytest.mark.parametrize("key", CHOICES)
def test_a_choice_must_be_the_same(key):
    assert differs(key, "one", "other")
    assert not differs(key, "one", "one")


def test_wording_may_change():
    assert not differs("because", "One reason.", "Another.")


@pytest.mark.parametrize(
    ("recomputed", "is_different"),
    [("y is -1,50 (U: 0,20)", False), ("y = 1.50 ± 0.20", True), ("y = -1.50 ± 0.21", True)],
)
def test_a_statement_is_compared_by_its_digits_and_signs(recomputed, is_different):
    assert differs("statement", "y = -1.50 ± 0.20", recomputed) == is_different


@pytest.mark.parametrize(
    ("recorded", "recomputed"),
    [
        (5, 6),
        (True, False),
        (None, 1.0),
        (1.0, None),
        ("text", None),
        (None, "text"),
        ([1.0], [1.0, 2.0]),
        ([1.0], None),
        (None, [1.0]),
        ({"a": 1}, None),
        (None, {"a": 1}),
    ],
)
def test_another_count_length_or_kind_of_value_is_a_difference(recorded, recomputed):
    assert paths({"field": recorded}, {"field": recomputed}) == ["result.field"]


@pytest.mark.parametrize("key", NOT_COMPARED)
def test_explanations_are_not_compared(key):
    assert paths({key: [1], "n": 1}, {key: [2], "n": 2}) == ["result.n"]


def test_a_field_that_only_one_release_has_is_not_compared():
    assert paths({"old": 1, "n": 1}, {"new": 1, "n": 2}) == ["result.n"]


@pytest.mark.parametrize("key", ["inputs", "outputs"])
def test_the_inputs_and_outputs_must_have_the_same_names(key):
    assert compared({key: {"a": {}, "b": {}}}, {key: {"a": {}, "c": {}}}) == [
        f"result.{key}: recorded a, b; recomputed a, c"
    ]


def test_a_users_name_is_not_taken_for_the_name_of_a_field():
    recorded = {"inputs": {"errors": {"n": 1}, "outputs": {"old": 1}}}
    recomputed = {"inputs": {"errors": {"n": 2}, "outputs": {"new": 1}}}
    assert paths(recorded, recomputed) == ["result.inputs.errors.n"]
    assert paths({"helpers": {"inputs": {"old": 1}}}, {"helpers": {"inputs": {"new": 1}}}) == []
