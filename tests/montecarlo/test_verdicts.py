"""The verdict of JCGM 101, clause 8, the figures beside it and the warnings that follow."""

import math

import numpy as np
import pytest
from builders import budget, codes, quotes, warning, y_of
from pytest import approx
from scipy import stats

from budget_engine import evaluate, validate
from budget_engine.montecarlo.running_totals import RunningTotals
from budget_engine.montecarlo.summaries import Axis, tally
from budget_engine.montecarlo.verdict import Judgement, judge_width

Z = stats.norm.ppf(0.975)
UNIT = {"value": 0, "standard": 1}
BY_TRIALS = {"coverage": {"method": "monte-carlo"}}


def judgement(shift=0.0, scale=1.0, trials=40_000, undefined=0, law=stats.norm, **top):
    """Judge the result (10 ± 2·Z) V by evenly spaced quantiles, which stand for perfect trials."""
    gum = y_of("x", {"x": {"value": "10 V", "standard": 2}}, **top)
    values = 10 + shift + 2 * scale * law.ppf((np.arange(trials) + 0.5) / trials)
    values = np.append(values, [math.nan] * undefined)
    axis = Axis(centre=9.0, scale=1.0)
    totals = RunningTotals()
    totals.add(tally(values, axis, np.empty(len(values))), axis, gum.probability)
    return Judgement(totals, axis, gum, 2, math.inf, None, rules_can_simulate=True)


def error_of_end(trials):
    """Return the standard error of the 97.5 % quantile of a normal distribution with sd 2."""
    return 2 * math.sqrt(0.025 * 0.975 / trials) / stats.norm.pdf(Z)


def test_every_figure_of_a_validation():
    run = judgement(shift=0.3, scale=1.1).figures(seed=7, adaptive=True)
    ends = [10.3 - 2.2 * Z, 10.3 + 2.2 * Z]
    assert (run.trials, run.seed, run.adaptive, run.undefined) == (40_000, 7, True, 0)
    assert (run.mean, run.u, run.tolerance) == approx((10.3, 2.2, 0.05), rel=1e-4)
    assert run.interval == approx(ends, abs=0.002)
    assert run.shortest == approx(ends, abs=0.05)
    assert (run.d_low, run.d_high) == approx((0.2 * Z - 0.3, 0.2 * Z + 0.3), abs=0.002)
    assert run.errors.mean == approx(2.2 / 200, rel=1e-4)
    assert run.errors.interval == approx([1.1 * error_of_end(40_000)] * 2, rel=0.05)
    assert run.errors.shortest == run.errors.interval
    attained = np.ptp(stats.norm(0.3, 2.2).cdf([-2 * Z, 2 * Z]))
    assert (run.attained, run.width) == (approx(attained, abs=1e-4), "too narrow")
    assert quotes(run.explanation, 0.69, 0.05, round(100 * attained, 1), 95, rel=1e-9)
    assert "0.69 V" in run.explanation
    assert "0.050 V" in run.explanation


@pytest.mark.parametrize("law", [stats.norm, stats.t(3)])
def test_the_histogram_is_the_density_of_nearly_all_trials(law):
    histogram = judgement(law=law).figures(1, False).histogram
    width = 4 * law.ppf(0.975)
    reach = min(2 * law.ppf(0.9999), 1.5 * width) + width / 50
    assert (histogram.low, histogram.high) == approx((10 - reach, 10 + reach), abs=0.08)
    edges = np.linspace(histogram.low, histogram.high, 81)
    density = np.diff(law.cdf((edges - 10) / 2)) / np.diff(edges)
    assert histogram.density == approx(density, abs=5e-4)


@pytest.mark.parametrize(
    ("errors_beyond_tolerance", "verdict", "settled"),
    [
        (-3.4, "validated", True),
        (-2.5, "validated", False),
        (-1.6, "undecided", False),
        (1.6, "undecided", False),
        (2.5, "not validated", False),
        (3.4, "not validated", True),
    ],
)
def test_a_verdict_needs_two_standard_errors_and_stopping_needs_three(
    errors_beyond_tolerance, verdict, settled
):
    judged = judgement(0.05 + errors_beyond_tolerance * error_of_end(200_000), trials=200_000)
    run = judged.figures(1, False)
    assert (run.verdict, run.validated, run.stable) == (verdict, verdict == "validated", True)
    assert run.explanation.startswith(f"{verdict.capitalize()}: ")
    assert judged.settled == settled


def test_a_verdict_needs_200_trials_outside_the_interval():
    assert judgement(shift=2, trials=3900).verdict(2) == "undecided"
    assert judgement(shift=2, trials=4100).verdict(2) == "not validated"


@pytest.mark.parametrize(("trials", "stable"), [(40_000, False), (52_000, True)])
def test_the_figures_are_stable_once_twice_their_errors_are_within_the_tolerance(trials, stable):
    assert (2 * error_of_end(trials) <= 0.05) == stable
    assert judgement(trials=trials).stable == stable


def test_undefined_trials_lie_outside_the_interval():
    run = judgement(undefined=10_000).figures(1, False)
    assert (run.trials, run.undefined, run.verdict) == (50_000, 10_000, "not validated")
    assert run.attained == approx(0.95 * 0.8, abs=1e-4)
    assert quotes(run.explanation, 10_000, 50_000)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"scale": 1.2}, "too narrow for 95 %"),
        ({"scale": 0.8}, "safe, but wider than 95 % needs"),
        ({"shift": 0.2}, "wide enough for 95 %"),
        ({"shift": 0.2}, "`coverage: {method: rules}`."),
        ({"shift": 0.2, "coverage": {"k": 2}}, "`coverage: {method: rules}` in place of `k`."),
        ({"shift": 0.2, "coverage": {"method": "rules"}}, "`coverage: {method: monte-carlo}`."),
        ({"shift": 0.4} | BY_TRIALS, "`coverage: {trials: …}`"),
        ({"shift": 0.4} | BY_TRIALS, "0.050 V and the result's own noise"),
        ({"trials": 200_000} | BY_TRIALS, "Validated: the ends of the result's interval"),
        ({"coverage": {"probability": 0.99}, "trials": 800_000}, "holds 99.00 % of the trials"),
    ],
)
def test_the_explanation_says_what_to_do(keys, words):
    assert words in judgement(**keys).figures(1, False).explanation


@pytest.mark.parametrize(
    ("attained", "trials", "width"),
    [
        (0.9549, 10**6, "right"),
        (0.9551, 10**6, "too wide"),
        (0.9449, 10**6, "too narrow"),
        (0.9301, 1000, "right"),  # three standard errors are 0.0207
        (0.9291, 1000, "too narrow"),
    ],
)
def test_the_right_width(attained, trials, width):
    assert judge_width(attained, 0.95, trials) == width


def validated(model, inputs, **keys):
    return validate(budget(model, inputs, **keys), trials=50_000, seed=1)


def test_an_exact_result_is_validated():
    run = validated("x", {"x": {"value": 3}}).outputs["y"].monte_carlo
    assert (run.verdict, run.attained, run.width, run.mean) == ("validated", 1, "right", 3)


def test_with_no_u_by_the_gum_the_tolerance_comes_from_the_trials():
    # x² has the sd √2 · 9 = 12.7.
    run = validated("x^2", {"x": {"value": 0, "standard": 3}}).outputs["y"].monte_carlo
    assert (run.tolerance, run.verdict) == (0.5, "not validated")


@pytest.mark.parametrize(("steps", "resolved"), [(19, False), (21, True)])
@pytest.mark.parametrize("model", ["x", "(x - 1e15) / 1000"])
def test_trials_cannot_resolve_a_u_near_the_last_digit(model, steps, resolved):
    inputs = {"x": {"value": 1e15, "standard": steps * math.ulp(1e15)}}
    run = validated(model, inputs).outputs["y"].monte_carlo
    assert ("16-digit" not in run.explanation) == resolved


@pytest.mark.parametrize(
    ("model", "dof", "has_mean", "has_u"),
    [
        ("x + b", 1, False, False),
        ("x + b", 2, True, False),
        ("0 * x + b", 1, True, True),
        ("1e-9 * x * b + b", 2, True, False),
    ],
)
def test_the_heaviest_tail_that_reaches_the_output_decides_its_moments(model, dof, has_mean, has_u):
    inputs = {"x": UNIT | {"dof": dof}, "b": UNIT}
    result = validated(model, inputs)
    run = result.outputs["y"].monte_carlo
    assert (run.mean is not None, run.u is not None) == (has_mean, has_u)
    assert (run.errors.mean is not None, run.errors.u is not None) == (has_u, has_u)
    for each in (result, validated(model, inputs, **BY_TRIALS)):
        assert ("no-moments" in codes(each)) != has_u
        if not has_u:
            assert ("mean or" in warning(each, "no-moments")) != has_mean


@pytest.mark.parametrize("top", [{}, BY_TRIALS])
def test_undefined_trials_are_warned_of_once(top):
    result = validated("sqrt(x)", {"x": {"value": 1, "standard": 1}}, **top)
    output = result.outputs["y"]
    run = output.simulation or output.monte_carlo
    assert run.undefined / run.trials == approx(stats.norm.cdf(-1), abs=0.006)
    assert quotes(warning(result, "undefined-trials"), run.undefined, run.trials)


def test_the_warnings_of_a_validation_reach_their_point():
    points = [{"name": name, "inputs": {"x": {"value": x}}} for name, x in (("A", 100), ("B", 1))]
    result = validated("sqrt(x)", {"x": {"standard": 1}}, points=points)
    assert warning(result, "undefined-trials").startswith("at B: y")
    assert ["undefined-trials" in codes(point) for point in result.points] == [False, True]


def test_too_few_trials_for_a_result_are_pointed_out():
    coverage = {"method": "monte-carlo", "trials": 10_000}
    assert "not-stable" in codes(evaluate(budget("x", {"x": UNIT | {"dof": 3}}, coverage=coverage)))


def test_a_model_that_is_undefined_almost_everywhere_is_not_validated():
    inputs = {"x": {"value": 0, "standard": 1}}
    run = validated("x + sqrt(1e-20 - (x / 1e9)^2 * 1e18) * 0", inputs).outputs["y"].monte_carlo
    assert (run.verdict, run.undefined, run.mean, run.u) == ("not validated", 50_000, None, None)
