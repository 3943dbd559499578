"""The sentences and rows that explain a plan for the number of readings."""

import pytest

from budget_engine.documents.wording import plans
from budget_engine.model import results

RULE = "Rule usual follows gum. It suits."
SCATTER = "One reading scatters by 2.00 mV, from the profile."
UNCERTAIN_SD = "That sd is itself uncertain"
TARGET = "U ≤ 0.500 V at 95 %"


def plan_with(**changes):
    figures = {
        "n": 1200,
        "U": 0.499,
        "method": "gum",
        "rule": "usual",
        "because": "It suits.",
        "unit": "V",
        "target": 0.5,
        "floor": 0.3,
        "probability": 0.95,
        "sd": 2,
        "sd_unit": "mV",
        "sd_source": "the profile",
        "estimator": "midrange",
    }
    return results.Planning.model_validate(figures | changes)


def test_a_headline_says_how_many_readings_to_take():
    assert plans.headline(plan_with()) == (
        f"Take 1,200 readings: they give U = 0.499 V, for a target of {TARGET}."
    )


@pytest.mark.parametrize(
    ("floor", "reason"),
    [
        (0, "it is too near the floor of 0 V"),
        (0.499, "it is too near the floor of 0.499 V"),
        (0.5, "however many readings are taken, U stays above the floor of 0.500 V"),
        (0.7, "however many readings are taken, U stays above the floor of 0.700 V"),
    ],
)
def test_a_headline_says_why_a_target_is_out_of_reach(floor, reason):
    assert plans.headline(plan_with(n=None, floor=floor)) == (
        f"The target of {TARGET} is out of reach: {reason}."
    )


def test_each_method_has_a_row():
    methods = {
        "gum": {"n": 1200, "U": 0.49876, "floor": 0.3},
        "leup": {"n": None, "U": None, "floor": 0.51234},
    }
    assert plans.method_rows(plan_with(methods=methods)) == [
        ["gum", "1,200", "0.4988 V", "followed"],
        ["leup", "none", "floor 0.5123", ""],
    ]


def test_the_remarks_begin_with_the_rule_and_the_scatter():
    assert list(plans.remarks(plan_with())) == [RULE, SCATTER]
    assert list(plans.remarks(plan_with(n=None, n_with_mean=50))) == [RULE, SCATTER]
    _, scatter = plans.remarks(plan_with(alpha=3.456, beta=0.1234))
    assert scatter == "One reading scatters by 2.00 mV, from the profile (α = 3.46, β = 0.123)."


@pytest.mark.parametrize(
    ("n_range", "ending"),
    [
        ([5, 5], ", but n is the same across its 95 % confidence interval."),
        ([900, 1500], ": within its 95 % confidence interval, n could be from 900 to 1,500."),
        ([900, None], ": within its 95 % confidence interval, n could be from 900 to no n."),
    ],
)
def test_an_uncertain_standard_deviation_gives_a_range_of_n(n_range, ending):
    assert list(plans.remarks(plan_with(n_range=n_range)))[2:] == [UNCERTAIN_SD + ending]


@pytest.mark.parametrize(
    ("n_with_mean", "ending"),
    [
        (3000, "3,000 readings, which saves 1,800."),
        (1201, "1,201 readings, which saves 1."),
        (1200, "1,200 readings, so nothing is saved."),
    ],
)
def test_another_estimator_is_compared_with_the_mean(n_with_mean, ending):
    assert list(plans.remarks(plan_with(n_with_mean=n_with_mean)))[2:] == [
        f"The rules would use the method `midrange`; the mean would need {ending}"
    ]


def test_the_shortcut_from_the_literature_is_quoted():
    plan = plan_with(shortcut={"gamma": 17.26, "n": 1190.44})
    assert list(plans.remarks(plan))[2:] == [
        "The paper's shortcut for the mean gives γ = 17.3 and n = 1,190.4."
    ]


def test_each_contribution_says_how_far_it_must_fall():
    drift = {"name": "drift", "contribution": 0.3, "needed": 0.2}
    bath = {"name": "bath", "contribution": 0.1, "needed": None}
    reduce_drift = "drift contributes 0.300 V; reduce it by more than 33 %, to below 0.200 V."
    plan = plan_with(reduce=[drift, bath], reduce_all_to=0.876)
    assert list(plans.remarks(plan))[2:] == [
        reduce_drift,
        "bath contributes 0.100 V; removing it alone would not be enough.",
        "Or reduce every contribution by more than 12 %.",
    ]
    plan = plan_with(reduce=[drift], reduce_all_to=0.667)
    assert list(plans.remarks(plan))[2:] == [reduce_drift]
