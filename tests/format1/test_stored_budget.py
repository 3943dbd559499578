"""What users stored with format 1. Its record and job stores are tested with their features."""

import math

from builders import ROOT, codes
from pytest import approx

import budget_engine

BUDGET = ROOT / "tests" / "format1" / "budget.yaml"


def test_the_budget_opens_whole():
    first, second = budget_engine.evaluate(BUDGET).points
    variances = {
        "type_b": (1 + 1 + 2 * 0.5) + 3 + 7.5 + 3.25 + (2 + 6 + 1 + 3),
        "type_a": 1 / 3 + 1 + 4 + 100,
        "line": 1.5 / 3,
        "together": 1 / 3,
    }
    for name, variance in variances.items():
        assert first.outputs[name].u == approx(math.sqrt(variance))
    assert [point.outputs["type_b"].value for point in (first, second)] == [11, 12]
    assert first.outputs["type_b"].conformity.decision == "conditional pass"
    assert first.outputs["type_b"].cmc == approx(0.101)


def test_its_pack_and_profile_open_whole():
    result = budget_engine.evaluate(BUDGET)
    readings = result.points[0].inputs["extremes"].readings
    assert (result.rules, readings.rule) == ("format-one", "profiled-extremes")
    assert "rule" in codes(result)
    # The profile is of uniform readings, whose midrange has a closed form.
    assert readings.U == approx((0.05 ** (-1 / 9) - 1) / 2, rel=0.01)


def test_its_settings_still_apply():
    found = budget_engine.validate(BUDGET).points[0].outputs["line"].monte_carlo
    assert (found.trials, found.seed) == (10_000, 1)
    assert budget_engine.plan(BUDGET).method == "gum"
