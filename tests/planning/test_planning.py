import math

import numpy as np
import pytest
from builders import TEN, budget, codes, refusal, y_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from budget_engine import plan, type_a


@pytest.mark.parametrize(
    ("alpha", "beta", "law", "p", "expected", "shortcut"),
    [
        (3, 4, "normal", 0.95, [5, 3.745, 6, 3.709, 6, 3.677], 5.3),
        (3, 4, "normal", 0.9545, [5, 3.839, 6, 3.811, 6, 3.773], 5.5),
        (1, 2, "uniform", 0.95, [25, 1.999, 6, 1.952, 7, 1.954], 5.4),
    ],
)
def test_the_papers_cases(alpha, beta, law, p, expected, shortcut):
    found = plan(sd=alpha, u_b=1, target=beta, law=law, probability=p)
    assert [x for one in found.methods.values() for x in (one.n, one.U)] == approx(
        expected, abs=2e-3
    )
    assert found.shortcut.n == approx(shortcut, abs=0.05)


@pytest.mark.parametrize(("rules", "n"), [("calibrated", 7), ("published", 6), ("gum", 25)])
def test_the_pack_says_which_method_to_follow(rules, n):
    assert plan(sd="1 µm", u_b="1000 nm", target="0.002 mm", law="uniform", rules=rules).n == n


def meets(method, n, alpha, beta):
    """By the paper's formulas, for a normal Type B of 1."""
    if method == "gum":
        return (
            stats.t.ppf(0.975, (n - 1) * (1 + n / alpha**2) ** 2) * math.hypot(1, alpha / n**0.5)
            <= beta
        )
    if method == "leup":
        return math.hypot(stats.t.ppf(0.975, n - 1) * alpha / n**0.5, stats.norm.ppf(0.975)) <= beta
    law = stats.t(n - 1, scale=alpha / n**0.5)
    return (
        integrate.quad(
            lambda b: law.cdf(beta - b) * stats.norm.pdf(b), -9, 9, points=[beta][: beta < 9]
        )[0]
        >= 0.975
    )


@settings(max_examples=15)
@given(st.floats(0.2, 30), st.floats(2.2, 12))
def test_the_planned_n_meets_the_target_and_one_less_does_not(alpha, beta):
    for method, answer in plan(sd=alpha, u_b=1, target=beta).methods.items():
        assert meets(method, answer.n, alpha, beta * 1.00002)
        assert answer.n == 2 or not meets(method, answer.n - 1, alpha, beta * 0.99998)


def test_a_million_readings():
    assert plan(sd=1000, u_b=0, target=1.959966).n == approx(10**6, abs=2)


def test_the_planned_experiment_reaches_its_coverage():
    inputs = {"x": {"readings": TEN}, "b": {"value": 0, "half_width": 0.02}}
    found = plan(budget("2 * x + b", inputs, plan={"input": "x", "sd": 0.05, "target": 0.04}))
    rng, n = np.random.default_rng(0), found.n
    held, widths = [], []
    for readings, b in zip(
        rng.normal(0, 0.05, (600, n)), rng.uniform(-0.02, 0.02, 600), strict=True
    ):
        inputs = {"x": {"readings": readings}, "b": {"value": b, "half_width": 0.02}}
        y = y_of("2 * x + b", inputs, coverage={"method": "convolution"}, rules="gum")
        held.append(abs(y.value) <= y.U)
        widths.append(y.U)
    assert np.mean(held) == approx(0.95, abs=0.025)
    assert np.mean(widths) == approx(0.04, rel=0.03)


@pytest.mark.parametrize("law", ["uniform", "laplace"])
def test_planning_follows_the_estimator(law):
    inputs = {"x": {"readings": TEN, "law": law}}
    found = plan(budget("x", inputs, plan={"input": "x", "sd": 1, "target": 0.1}))
    assert found.n < 0.7 * found.n_with_mean == approx(0.7 * 387, abs=1)
    rng = np.random.default_rng(1)
    draws = (
        rng.uniform(-(3**0.5), 3**0.5, (200, found.n))
        if law == "uniform"
        else rng.laplace(0, 0.5**0.5, (200, found.n))
    )
    assert np.median([type_a(x, law=law).U for x in draws]) == approx(0.1, rel=0.03)


def test_a_pilot_sd_says_how_far_n_could_move():
    found = plan(
        budget("x", {"x": {"readings": TEN}}, plan={"input": "x", "target": "0.1 % of value"})
    )
    sds = np.std(TEN, ddof=1) * np.sqrt(9 / stats.chi2.ppf([0.975, 0.025], 9))
    assert found.target == approx(0.010012)
    assert found.n_range == [plan(sd=sd, u_b=0, target=0.010012).n for sd in sds]


def test_pooled_and_correlated_contributions_count():
    inputs = {"x": {"readings": [1], "pooled": {"sd": 3}}} | {
        name: {"value": 0, "standard": 1} for name in "ab"
    }
    given = budget(
        "x + a - b",
        inputs,
        plan={"input": "x", "target": 2.2},
        correlations=[{"between": ["a", "b"], "r": 0.5}],
    )
    assert plan(given).n == math.ceil(9 / ((2.2 / 1.959964) ** 2 - 1))


def test_a_target_out_of_reach_names_what_to_reduce(write, command):
    path = write("""
        plan: {input: x, target: 1.5}
        outputs: {y: {model: x + big + small}}
        inputs:
          x: {readings: [1, 2, 4]}
          big: {value: 0, standard: 0.8}
          small: {value: 0, standard: 0.6}
    """)
    found = plan(path)
    assert (found.n, found.floor) == (None, approx(1.959964))
    assert [(r.name, r.needed) for r in found.reduce] == [
        ("big", approx(math.sqrt((1.5 / 1.959964) ** 2 - 0.36))),
        ("small", None),
    ]
    outcome = command("plan", path)
    assert (outcome.status, "floor of 1.96" in " ".join(outcome.out.split())) == (1, True)


def test_each_point_is_planned():
    points = [
        {"name": str(sd), "inputs": {"x": {"readings": {"mean": 0, "sd": sd, "n": 9}}}}
        for sd in (1, 3)
    ]
    found = plan(budget("x", {"x": {}}, plan={"input": "x", "target": 1}, points=points))
    assert [point.n for point in found.points] == [7, 38]  # t·sd/√n ≤ 1, from Student's table
    assert found.n == 38


def test_a_plan_that_run_would_not_confirm_says_so():
    assert "plan-coverage" in codes(plan(sd=1, u_b=1, target=2, law="uniform"))


def test_a_plan_needs_its_block():
    assert "`plan` block" in refusal(budget("x", {"x": {"readings": TEN}}), plan)
