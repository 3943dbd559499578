"""Ordinary series share one decision, and every other series gets its own."""

import numpy as np
import pytest
from pytest import approx
from rule_builders import pack_of, profile_law, rule, series_of

from budget_engine import BudgetError
from budget_engine.observations.rules import batches
from budget_engine.observations.rules.decision import decide

NORMAL = np.random.default_rng(2).normal(10, 1, (12, 6))
PLAIN = [3, 0, 7, 1, 9, 5]


def decided_alone(readings, pack, step=0, **declarations):
    """Check each row against a decision of its own, and return the rows that were given one."""
    asked = set()

    def series_at(row):
        asked.add(row)
        return series_of(readings[row], **declarations)

    readings = np.array(readings, float)
    many = batches.decide_all(readings, step, series_at, pack)
    for row, values in enumerate(readings):
        try:
            alone = decide(series_of(values, **declarations), pack).estimate
            expected = [alone.value, alone.u, alone.k, alone.dof]
        except BudgetError:
            expected = [np.nan] * 4
        found = [many.value[row], many.u[row], many.k[row], many.dof[row]]
        assert found == approx(expected, nan_ok=True)
    return asked


@pytest.mark.parametrize(
    "when",
    [
        "n > 1",
        'form == "list" and law == "normal" and law_kurtosis == 0',
        "not (pooled or simultaneous or skewed or identical or autocorrelated or contradicted)",
        "midrange_width + median_width + weighted_width > 0",
        "not coarse",
    ],
)
def test_facts_that_ordinary_series_share_need_one_decision(when):
    assert decided_alone(NORMAL, pack_of(rule(when=when)), law="normal") == {0}


@pytest.mark.parametrize("method", ["median", "midrange"])
def test_other_estimators_are_applied_to_all_series_at_once(method):
    assert decided_alone(NORMAL, pack_of(rule(use=method)), law="normal") == {0}


def test_two_readings_are_enough_for_the_shortcut():
    assert decided_alone(NORMAL[:, :2], pack_of()) == {0}


@pytest.mark.parametrize(
    ("only_rule", "declarations"),
    [
        (rule(when="sd < 1.2"), {}),
        (rule(when="not coarse"), {}),
        (rule(when="false"), {}),
        (rule(use="median"), {}),
        (rule(use="range"), {"law": "normal"}),
        (rule(factor="law"), {}),
        (rule(), {"policy": {"outliers": "remove"}}),
        (rule(), {"pooled_sd": 1}),
        (rule(), {"law": "symmetric"}),
        (rule(), {"law": profile_law()}),
    ],
)
def test_a_decision_that_may_differ_is_made_for_each_series(only_rule, declarations):
    assert decided_alone(NORMAL, pack_of(only_rule), **declarations) == set(range(12))


@pytest.mark.parametrize(
    ("special", "law"),
    [
        ([2, 2, 2, 2, 2, 2], "none"),
        ([1, 2.1, 2.9, 4, 5.1, 6], "none"),
        ([0.11, 0.02, 0.05, 90, 0.07, 0.13], "uniform"),
    ],
)
def test_a_special_series_gets_its_own_decision(special, law):
    pack = pack_of(autocorrelation="correct")
    readings = [special, NORMAL[0], NORMAL[1], special]
    assert decided_alone(readings, pack, law=law) == {0, 1, 3}


def test_a_correlated_series_gets_its_own_decision():
    readings = np.random.default_rng(2).normal(10, 1, (3, 24))
    readings[2] = np.cos(2 * np.pi * (np.arange(24) + 0.5) / 12)
    assert decided_alone(readings, pack_of(autocorrelation="correct")) == {0, 2}


@pytest.mark.parametrize(
    ("steps", "is_ordinary"),
    [
        ([4, 0, 7, 2, 12, 9], True),
        ([4, 0, 6, 2, 12, 10], False),  # They seem rounded to two steps.
        ([2, 0, 3, 2, 0, 3], False),  # Three values are too few.
        ([2, 0, 5, 1, 2, 1], True),  # Four values, of which two are one step apart.
        ([2, 0, 7, 5, 2, 5], False),  # Two repeats, and no two are one step apart.
        ([2, 0, 9, 5, 2, 7], True),  # One repeat.
    ],
)
def test_a_series_that_seems_more_coarsely_rounded_gets_its_own_decision(steps, is_ordinary):
    readings = 0.25 * np.array([PLAIN, steps])
    pack = pack_of(rule(use="median"), rounding="allow")
    asked = decided_alone(readings, pack, step=0.25, law="normal", resolution=0.25)
    assert asked == ({0} if is_ordinary else {0, 1})


@pytest.mark.parametrize(("method", "asked"), [("mean", {0}), ("median", {0, 1})])
def test_undeclared_rounding_matters_only_to_an_order_statistic(method, asked):
    readings = [PLAIN, [4, 0, 6, 2, 12, 10]]
    assert decided_alone(readings, pack_of(rule(use=method)), step=1, law="normal") == asked


def test_the_facts_that_a_pack_reads_are_known():
    pack = pack_of(rule(when="n > 3 and not pooled"), rule(when="sd < 1 or true"))
    assert batches.facts_read(pack) == {"n", "pooled", "sd"}


def test_a_drifting_series_gets_its_own_decision_although_its_rounding_is_ordinary():
    readings = [PLAIN, [0, 10, 21, 30, 41, 50]]
    pack = pack_of(autocorrelation="correct")
    assert decided_alone(readings, pack, step=1, law="normal", resolution=1) == {0, 1}
