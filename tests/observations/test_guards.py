"""The guards of a series, against plain computations of their statistics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

from budget_engine import type_a
from budget_engine.model import sealed
from budget_engine.observations import laws
from budget_engine.observations.guards import autocorrelation, blunders, goodness_of_fit
from budget_engine.observations.pivots.shape_statistics import shape_distributions, shape_statistics
from budget_engine.observations.series import Series


def series_of(values, law=None, **keys):
    if law:
        keys["law"] = sealed.Law(name=law)
    return Series("list", 0, **keys).with_values(np.asarray(values, float))


def ideal(distribution, n):
    """Return n readings at evenly spaced quantiles."""
    return distribution.ppf((np.arange(n) + 0.5) / n)


def lag_one(x):
    deviations = x - x.mean()
    return deviations[1:] @ deviations[:-1] / (deviations @ deviations)


def effective_n(n, phi):
    distances = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return max(n**2 / (phi**distances).sum(), 2)


@pytest.mark.parametrize("n", [6, 19, 20, 59, 60, 200])
def test_drift_and_correlation_against_their_definitions(n):
    rng = np.random.default_rng(n)
    for _ in range(300):
        x = signal.lfilter([1], [1, -rng.uniform(-0.8, 0.9)], rng.normal(size=n))
        x += np.linspace(0, rng.choice([0, 1, 3, 12]), n)
        r = lag_one(x)
        z = (r + 1 / n) / math.sqrt((n - 2) ** 2 / (n**2 * (n - 1)))
        line = stats.linregress(np.arange(n), x)
        correlated = n >= 20 and r > 0.02 and stats.norm.sf(z) < (0.01 if n < 60 else 0.05)
        drifting = line.pvalue < 0.001 and (not correlated or line.rvalue**2 > 0.25)
        oscillating = n >= 20 and r < -0.1 and z < -3.3

        dependence = autocorrelation.examine(series_of(x))
        assert dependence.lag_one == approx(r)
        outcomes = (dependence.correlated, dependence.drifting, dependence.oscillating)
        assert outcomes == (correlated, drifting, oscillating)
        phi = min(max((n * r + 1) / (n - 4), 0), 1) if correlated or drifting else 0
        worth = effective_n(n, phi)
        assert dependence.effective_n == approx(worth, rel=1e-4)
        assert dependence.inflation == approx(math.sqrt((n - 1) / (worth - 1)), rel=1e-4)
        assert not dependence.from_profile


@pytest.mark.parametrize("values", [[1, 2, 3, 4, 5], [2] * 30])
def test_a_short_or_constant_series_is_not_tested_for_dependence(values):
    dependence = autocorrelation.examine(series_of(values))
    assert math.isnan(dependence.lag_one)
    assert (dependence.found, dependence.oscillating, dependence.inflation) == (False, False, 1)


@pytest.mark.parametrize(("phi", "is_used"), [(0.31, True), (0.29, False)])
def test_a_profiles_correlation_counts_beyond_three_standard_errors(phi, is_used):
    profile = sealed.Profile.model_construct(n=100, autocorrelation=phi)
    law = sealed.Law.model_construct(name="profile", profile=profile)
    dependence = autocorrelation.examine(replace(series_of([1, 3, 2, 2.5]), law=law))
    assert (dependence.from_profile, dependence.correlated) == (is_used, is_used)
    assert dependence.effective_n == approx(effective_n(4, phi) if is_used else 4)


def plain_search_for_blunders(x, law):
    remaining = list(x)
    blunders_so_far = []
    while len(remaining) >= 3 and len(remaining) - 1 > len(x) / 2:
        distances = np.abs(remaining - np.median(remaining))
        critical = blunders.critical_value(laws.from_name(law), len(remaining), 0.05)
        if distances.max() / distances.mean() < critical:
            break
        blunders_so_far.append(remaining.pop(distances.argmax()))
    return blunders_so_far, remaining


@pytest.mark.parametrize("n", [3, 4, 7, 10])
@pytest.mark.parametrize(("law", "assumed"), [(None, "normal"), ("symmetric", "laplace")])
def test_blunders_against_a_plain_search(n, law, assumed):
    rng = np.random.default_rng(n)
    for _ in range(100):
        x = 100 + rng.normal(size=n) * 10 ** rng.choice([0, 0, 0, 1, 2, 3], n)
        series = series_of(x, law, policy=sealed.Policy(significance=0.05))
        expected, remaining = plain_search_for_blunders(x, assumed)
        assert blunders.find(series) == expected
        assert blunders.remove(series, expected).values.tolist() == remaining


@pytest.mark.parametrize(
    ("values", "resolution", "expected"),
    [
        ([5.0] * 9 + [5.1], None, []),
        ([5.0] * 9 + [5.5], None, []),  # two levels alone could be one step of 0.5
        ([5.0] * 9 + [5.5], 0.1, [5.5]),
        ([5.0] * 9 + [4.5], 0.1, [4.5]),
        ([5.0] * 9 + [5.2], 0.1, [5.2]),
        ([5.0] * 17 + [4.9, 5.1, 5.4], 0.5, []),
        ([5.0] * 17 + [4.9, 5.1, 5.4], None, [5.4]),
    ],
)
def test_blunders_among_coarse_readings(values, resolution, expected):
    assert blunders.find(series_of(values, resolution=resolution)) == expected


@pytest.mark.parametrize(
    ("values", "law", "words"),
    [
        (ideal(stats.norm, 100), "normal", None),
        (ideal(stats.uniform, 100), "uniform", None),
        (ideal(stats.norm, 100), None, None),
        (ideal(stats.norm, 100), "uniform", "5.16 sd, which is too wide"),
        (ideal(stats.uniform, 100), "normal", "only 3.41 sd"),
        (ideal(stats.laplace, 300).clip(-3.5, 3.5), "normal", "crowd the middle"),
        ([*ideal(stats.uniform(-1, 2), 300), -1.8, 1.8], "normal", "too flat"),
        (ideal(stats.gamma(2), 100), "normal", "unevenly"),
        (-ideal(stats.gamma(2), 100), "normal", "unevenly"),
        (ideal(stats.laplace, 100), "symmetric", None),
        (ideal(stats.beta(1, 4), 2000), "symmetric", "one tail"),
        ([-9, *ideal(stats.gamma(4, -4), 5000)], "symmetric", "skewness"),
        ([0, 0.001, 0.002, 9], "uniform", None),
    ],
)
def test_how_readings_contradict_their_distribution(values, law, words):
    reason = goodness_of_fit.contradiction(series_of(values, law))
    assert reason is None if words is None else words in reason


@pytest.mark.parametrize("law", ["normal", "uniform"])
def test_each_test_of_fit_allows_for_rounding(law):
    """Rounding moves each reading by up to half a step, which bounds its effect on a statistic."""
    scatter = laws.from_name(law)
    expected = shape_distributions(scatter, 40)
    range_ratios = expected.range_ratio
    flatnesses = expected.flatness
    asymmetries = expected.asymmetry
    widest = range_ratios.value_exceeded_with(0.01 if law == "uniform" else 0.0005)
    rng = np.random.default_rng(1)
    for _ in range(400):
        series = series_of(3 * rng.beta(*10 ** rng.uniform(-0.8, 1.5, 2), 40) ** rng.choice([1, 3]))
        step = rng.uniform(0, 0.4)
        range_ratio, flatness, asymmetry, _ = shape_statistics(series)
        checks = goodness_of_fit.check_fit(series, scatter, step * series.sd)
        assert [check.failed for check in checks] == [
            range_ratio > widest + step / 2,
            range_ratio < range_ratios.value_exceeded_with(0.9995) - step,
            flatness < flatnesses.value_exceeded_with(0.9995) - step / 4,
            flatness > flatnesses.value_exceeded_with(0.0005) + step / 4,
            asymmetry > asymmetries.value_exceeded_with(0.0005) + step / 2
            or asymmetry < asymmetries.value_exceeded_with(0.9995) - step / 2,
        ]


@pytest.mark.parametrize(
    ("values", "name"),
    [
        (ideal(stats.arcsine, 100), "arcsine"),
        (ideal(stats.uniform, 100), "uniform"),
        (ideal(stats.norm, 100), None),
        (ideal(stats.laplace, 100), "laplace"),
        (ideal(stats.uniform, 12), None),  # too few to tell it from a normal distribution
        (ideal(stats.bernoulli(0.5), 100), None),  # it is only one step of the display
    ],
)
def test_the_distribution_that_readings_resemble(values, name):
    assert goodness_of_fit.resembled_distribution(series_of(values)) == name


@pytest.mark.parametrize(("step", "is_added"), [(0.1, True), (0.001, False)])
def test_a_midrange_keeps_the_rounding_error_of_one_reading(step, is_added):
    steps = np.random.default_rng(1).permutation(np.linspace(0, 1, 40) / step).round()
    keys = {"law": "uniform", "policy": {"method": "midrange"}}
    rounded = type_a(steps * step, **keys)
    # A declared resolution is a component of its own, so the method adds nothing for it.
    plain = type_a(steps * step, resolution=step, **keys)
    added = step / math.sqrt(12) if is_added else 0
    assert (rounded.value, rounded.u) == approx((0.5, math.hypot(plain.u, added)))
    assert rounded.U == approx(math.hypot(plain.U, stats.norm.ppf(0.975) * added))


MEAN_BY_DISTRIBUTION = """
    name: lab
    extends: calibrated
    readings: [{id: mean, when: "true", use: mean, factor: law, because: It is our habit.}]
"""


def test_a_mean_keeps_the_bias_that_rounding_gives_a_bounded_distribution(write):
    readings = np.random.default_rng(1).permutation(ideal(stats.arcsine(-3, 6), 2000)).round()
    keys = {"law": "arcsine", "rules": str(write(MEAN_BY_DISTRIBUTION))}
    rounded = type_a(readings, **keys)
    plain = type_a(readings, resolution=1, **keys)
    # Find the largest bias over true values within a step, and amplitudes near the real one.
    wave = ideal(stats.arcsine(-1, 2), 20_000)
    sigma = math.sqrt(round(readings.std(), 1) ** 2 - 1 / 12)
    bias = max(
        abs((value + amplitude * wave).round().mean() - value)
        for value in np.arange(16) / 16
        for amplitude in math.sqrt(2) * sigma * np.linspace(0.85, 1.1, 11)
    )
    assert rounded.U - plain.U == approx(bias, rel=0.02)
    assert rounded.u == approx(math.hypot(plain.u, bias / math.sqrt(2)), rel=0.02)
