import math
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from builders import ROOT, TEN, budget, codes
from pytest import approx
from scipy import stats

from budget_engine import validate
from budget_engine.distributions import NORMAL
from budget_engine.montecarlo.summaries import Axis, DistributionFunction, Tally, tally

UNIT = {"value": 0, "standard": 1}


def trials_of(model, inputs, trials=2e6, **top):
    return validate(budget(model, inputs, **top), trials=trials, seed=1).outputs["y"].monte_carlo


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"standard": 1}, stats.norm()),
        ({"standard": 1, "dof": 5}, stats.t(5)),
        ({"half_width": 1}, stats.uniform(-1, 2)),
        ({"half_width": 1, "distribution": "triangular"}, stats.triang(0.5, -1, 2)),
        ({"half_width": 1, "distribution": "arcsine"}, stats.arcsine(-1, 2)),
        (
            {"half_width": 1, "distribution": "trapezoidal", "beta": 0.4},
            stats.trapezoid(0.3, 0.7, -1, 2),
        ),
    ],
)
def test_each_distribution(keys, law):
    found = trials_of("x", {"x": {"value": 3} | keys})
    assert (found.mean, found.u) == approx((3, law.std()), abs=0.006)
    for end, error, true in zip(
        found.interval, found.errors.interval, law.interval(0.95), strict=True
    ):
        assert end == approx(3 + true, abs=4 * error + 1e-3)


def test_curvilinear_trapezoid():
    x = {"value": 0, "half_width": 1, "distribution": "curvilinear", "inexactness": 0.5}
    rng = np.random.default_rng(0)
    plain = rng.uniform(0.5, 1.5, 10**6) * rng.uniform(-1, 1, 10**6)
    result = validate(budget("x", {"x": x}, coverage={"method": "convolution"}), seed=1).outputs[
        "y"
    ]
    assert result.monte_carlo.u == approx(math.sqrt(1 / 3 + 0.25 / 9), rel=2e-3)
    assert (result.U, result.monte_carlo.interval[1]) == approx(
        [np.quantile(plain, 0.975)] * 2, rel=4e-3
    )


def test_a_method_draws_from_its_own_pivot():
    x = {"readings": {"min": 0.00013, "max": 1.00013, "n": 10}, "law": "uniform"}
    found = trials_of("x", {"x": x})
    assert found.interval[1] - 0.50013 == approx((0.05 ** (-1 / 9) - 1) / 2, rel=5e-3)


def test_jcgm_101_9_2_with_its_verdicts():
    inputs = dict.fromkeys("abcd", UNIT)
    found = trials_of("a + b + c + d", inputs, trials=None)
    assert (found.validated, found.adaptive, found.stable, found.tolerance) == (
        True,
        True,
        True,
        0.05,
    )
    inputs = {
        name: {"value": 0, "standard": u, "distribution": "rectangular"}
        for name, u in zip("abcd", (1, 1, 1, 10), strict=True)
    }
    found = trials_of("a + b + c + d", inputs, trials=None)
    assert (found.verdict, found.interval[1]) == ("not validated", approx(17.0, abs=0.05))


def test_jcgm_101_9_4_shortest_interval():
    found = trials_of("a^2 + b^2", {"a": UNIT, "b": UNIT})
    assert found.shortest == approx([0, -2 * math.log(0.05)], abs=0.03)


def test_too_few_trials_give_no_verdict():
    found = trials_of("x", {"x": {"value": 0, "standard": 9}}, trials=10_000)
    assert (found.verdict, found.validated) == ("undecided", False)


def test_the_cap_is_reported():
    result = validate(
        budget("x", {"x": UNIT}, monte_carlo={"digits": 4, "max_trials": 1e6}), seed=1
    )
    assert (result.outputs["y"].monte_carlo.trials, "not-stable" in codes(result)) == (10**6, True)


@pytest.mark.parametrize("r", [-0.9, 0.5])
@pytest.mark.parametrize(
    "other",
    [
        {"half_width": 3**0.5},
        {"half_width": 2**0.5, "distribution": "arcsine"},
        {"components": [{"half_width": 0.8 * 3**0.5}, {"standard": 0.6}]},
    ],
)
def test_correlated_inputs_reach_the_stated_r(other, r):
    inputs = {
        "a": {"value": 0, "half_width": 2**0.5, "distribution": "arcsine"},
        "b": {"value": 0} | other,
    }
    found = trials_of("a * b", inputs, correlations=[{"between": ["a", "b"], "r": r}])
    assert found.mean == approx(r, abs=0.003)


def test_a_correlation_that_the_laws_cannot_reach_is_not_validated():
    inputs = {"a": UNIT, "b": {"value": 0, "half_width": 1}}
    found = trials_of("a + b", inputs, correlations=[{"between": ["a", "b"], "r": 1}])
    assert (found.validated, "cannot have the stated correlation" in found.explanation) == (
        False,
        True,
    )


def test_simultaneous_readings_are_a_multivariate_t():
    a, b = np.array(TEN[:5]), np.array(TEN[5:])
    found = trials_of(
        "a - b",
        {"a": {"readings": a}, "b": {"readings": b}},
        correlations=[{"simultaneous": ["a", "b"]}],
    )
    assert found.interval == approx(stats.ttest_rel(a, b).confidence_interval(), abs=6e-4)


@pytest.mark.parametrize("trials", [None, 1_000_003])
def test_threads_change_no_bit(trials):
    path = ROOT / "examples/thermometer.yaml"
    one, many = (validate(path, trials=trials, seed=7, threads=threads) for threads in (1, 5))
    assert one == many


def test_a_drawn_seed_is_reported_and_replays():
    given = budget("x", {"x": UNIT})
    first = validate(given, trials=1e4)
    assert validate(given, trials=1e4, seed=first.outputs["y"].monte_carlo.seed) == first


def test_undefined_trials_are_counted():
    found = trials_of("sqrt(x)", {"x": {"value": 3, "standard": 1}})
    assert found.undefined / found.trials == approx(stats.norm.cdf(-3), rel=0.08)
    assert not found.validated


def test_moments_that_do_not_exist_are_null():
    three, two = (trials_of("x", {"x": {"readings": TEN[:n]}}) for n in (3, 2))
    assert (three.mean is None, three.u, two.mean, two.u) == (False, None, None, None)
    assert trials_of("1 / x", {"x": {"value": 1, "standard": 0.5}}).u is None


def test_a_large_value_keeps_its_digits():
    found = trials_of("x", {"x": {"value": 1e7, "standard": 1e-6}})
    assert (found.u, found.interval[1] - 1e7) == approx((1e-6, 1.96e-6), rel=5e-3)


def test_a_name_used_twice_is_drawn_once():
    assert trials_of("x * (1 + z) - x * z - x + z", {"x": UNIT, "z": UNIT}).u == approx(1, rel=3e-3)


@pytest.mark.parametrize(
    "law", [stats.norm(), stats.cauchy(), stats.t(0.5), stats.lognorm(4), stats.arcsine()]
)
def test_merged_quantiles_keep_their_bound(law):
    values = law.rvs(400_000, random_state=0)
    axis = Axis.fitted(values[:4096], 0)
    parts = (tally(part, axis, np.empty(len(part))) for part in np.split(values, 8))
    merged = sum((Tally.from_plain(part.plain()) for part in parts), Tally())
    levels = np.array([0.0005, 0.025, 0.5, 0.975, 0.9995])
    low, high = (
        np.quantile(values, levels, method=way) - axis.centre for way in ("lower", "higher")
    )
    found, bound = (
        DistributionFunction(merged, axis).quantile(levels),
        (np.abs(high) + axis.scale) / 2048,
    )
    assert ((low - bound <= found) & (found <= high + bound)).all()


def test_the_probability_of_conformity_comes_from_the_trials():
    y = validate(
        budget("x", {"x": {"value": 0, "half_width": 1}}, output={"tolerance": {"high": 0.5}}),
        seed=1,
    ).outputs["y"]
    assert (y.conformity.basis, y.conformity.probability) == (
        "monte-carlo",
        approx(0.75, abs=0.002),
    )


def audit_of(x, **top):
    result = validate(budget("x", {"x": x}, **top), trials=1e4, seed=1)
    return result, {audit.law: audit for audit in result.inputs["x"].readings.audit}


def test_the_audit_finds_what_the_range_method_covers():
    result, audit = audit_of(
        {"readings": {"min": 0.00013, "max": 1.00013, "n": 20}}, rules="published"
    )
    assert audit["normal"].coverage == approx(0.78, abs=3 * audit["normal"].standard_error)
    assert "audit" in codes(result)


def test_the_audit_includes_blunder_removal():
    x = {"readings": [1.013, 0.472, 1.981, 1.344, 0.807]}
    _, kept = audit_of(x)
    _, cleaned = audit_of(x | {"policy": {"outliers": "remove", "significance": 0.3}})
    assert cleaned["normal"].coverage + 0.04 < kept["normal"].coverage == approx(0.95, abs=0.015)


@pytest.mark.parametrize(
    ("n", "ac1", "ac2"), [(2, 0.712, 0.998), (5, 0.879, 0.994), (10, 0.918, 0.994)]
)
def test_identical_readings_get_hawams_criteria(n, ac1, ac2):
    result, audit = audit_of({"readings": [15] * n, "resolution": 1})
    agreement = result.inputs["x"].readings.agreement
    assert (agreement.ac1, agreement.ac2) == approx((ac1, ac2), abs=0.012)
    assert audit["true value anywhere within the step"].coverage > 0.95


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_cleanly_and_a_terminal_shows_progress():
    import os
    import pty

    ours, theirs = pty.openpty()
    arguments = ["validate", ROOT / "examples/published/gum-h1.yaml", "--trials", "1e11"]
    with subprocess.Popen(
        [sys.executable, "-m", "budget_engine", *arguments],
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        try:
            shown = b""
            while b"Validating" not in shown:
                shown += os.read(ours, 4096)
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
        finally:
            process.kill()
    assert b"Traceback" not in os.read(ours, 65536)


def test_normal_draws_are_independent_and_true_in_the_tails():
    z = np.empty(2**22 + 1)
    z *= NORMAL.draw(np.random.Generator(np.random.SFC64(1)), z)[0]
    edges = np.concatenate([[-np.inf], np.linspace(-4.4, 4.4, 89), [np.inf]])
    expected = np.diff(stats.norm.cdf(edges)) * len(z)
    assert stats.chisquare(np.histogram(z, edges)[0], expected).pvalue > 0.01
    first, second = z[: 2**21], z[2**21 + 1 :]  # the two values of each pair
    for power in (1, 2):
        assert abs(np.corrcoef(first**power, second**power)[0, 1]) < 0.003


@pytest.mark.parametrize("sign", [1, -1])
def test_one_end_that_misses_is_enough_to_refuse_a_validation(sign):
    """The model is steeper beyond x = 1, which moves one end by (1.96 − 1)/2, and not the other."""
    run = trials_of(f"{sign} * (x + max(x - 1, 0) / 2)", {"x": UNIT}, trials=2e5)
    bent_end, straight_end = (run.d_high, run.d_low) if sign > 0 else (run.d_low, run.d_high)
    assert (bent_end, straight_end) == approx((0.48, 0), abs=0.03)
    assert run.verdict == "not validated"
