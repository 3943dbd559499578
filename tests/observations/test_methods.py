"""The papers' tables, and the check values that recomputing them gave."""

import math

import numpy as np
import pytest
from builders import HYGROMETER, TEN, budget, codes, refusal, y_of
from pytest import approx
from scipy import stats

from budget_engine import evaluate, type_a
from budget_engine.observations import laws
from budget_engine.observations.guards import blunders


def spread(n):
    """n readings with no ties and no step."""
    return np.random.default_rng(n).normal(size=n)


def forced(readings, method, **keys):
    return type_a(
        readings, rules="published", policy={"method": method, "outliers": "keep"}, **keys
    )


@pytest.mark.parametrize(
    ("law", "alphas"),
    [
        ("arcsine", [1.887, 2.344, 2.685, 2.799, 2.830]),
        ("uniform", [1.903, 2.415, 2.900, 3.175, 3.366]),
        ("triangular", [1.909, 2.466, 3.106, 3.606, 4.137]),
        ("normal", [1.910, 2.474, 3.164, 3.785, 4.659]),
    ],
)
def test_range_method_alpha(law, alphas):
    for n, alpha in zip([3, 5, 10, 20, 60], alphas, strict=True):
        assert forced({"min": 0, "max": 1, "n": n}, "range", law=law).u == approx(
            1 / alpha / n**0.5, rel=2e-3
        )


def test_range_method_hygrometer_of_zakharov_and_botsiura():
    found = forced(HYGROMETER, "range", law={"alpha": {"a": 0.8508, "b": 0.862}})
    assert (found.value, found.u, found.classical.u) == approx((26.12, 0.00449, 0.00471), abs=1e-5)


def test_range_method_says_how_little_it_covers():
    assert "about 78 %" in forced(spread(20), "range").warnings[0].message


@pytest.mark.parametrize(
    ("law", "table"),
    [
        ("arcsine", [0.1401, 0.582, 0.0484, 0.1303, 0.0151, 0.0338]),
        ("triangular", [0.1993, 0.539, 0.1130, 0.2659, 0.0697, 0.1527]),
        ("normal", [0.2197, 0.540, 0.1399, 0.2872, 0.1012, 0.1962]),
    ],
)
def test_midrange_factors(law, table):
    found = [forced({"min": 0, "max": 1, "n": n}, "midrange", law=law) for n in (5, 10, 20)]
    assert [x for one in found for x in (one.u, one.U)] == approx(table, rel=5e-3)


@pytest.mark.parametrize("n", [2, 3, 10, 1000, 10**6])
@pytest.mark.parametrize("p", [0.6827, 0.95, 0.9999])
def test_uniform_midrange_against_its_closed_form(n, p):
    found = forced({"min": 0, "max": 1, "n": n}, "midrange", law="uniform", probability=p)
    assert found.U == approx(((1 - p) ** (-1 / (n - 1)) - 1) / 2, rel=5e-4)


def test_a_lone_series_keeps_a_factor_below_the_normal_one():
    x = {"readings": {"min": 0.00013, "max": 1.00013, "n": 20}, "law": "normal"}
    assert y_of("x", {"x": x}).U == approx(0.1962, rel=3e-3)


@pytest.mark.parametrize(
    ("kurtosis", "value", "u", "k"),
    [
        (-1.5, 10.030000, 0.010340, 2.03),
        (-1.2, 10.030000, 0.013990, 2.26),
        (-0.8, 10.023160, 0.015795, 2.34),
        (-0.4, 10.015600, 0.015132, 2.21),
        (2, 10.008290, 0.015065, 2.00),
    ],
)
def test_kurtosis_method(kurtosis, value, u, k):
    found = type_a(TEN, rules="published", law={"kurtosis": kurtosis})
    assert (found.value, found.u) == approx((value, u), abs=1e-6)
    assert found.k == approx(k, abs=0.012)


def test_kurtosis_method_knows_its_limits():
    found = type_a(spread(93), rules="published", law={"kurtosis": -1.9})
    assert found.method == "weighted"
    assert {"outside-range", "kurtosis-clamped"} <= codes(found)
    assert "under-coverage" in codes(type_a(TEN, rules="published"))


# Dorozhovets 2024, tables 1 and 2: n, σ(n − 2), then approximate and exact U/s at 90, 95 and 99 %.
LAPLACE = [
    (4, 1.0000, [1.6359, 2.0565, 2.9951], [1.5024, 2.0000, 3.4456]),
    (5, 0.7993, [1.3067, 1.6681, 2.4913], [1.3144, 1.6841, 2.6121]),
    (6, 0.6482, [1.0608, 1.3267, 1.9160], [1.0367, 1.3226, 2.0252]),
    (7, 0.5926, [0.9715, 1.2267, 1.7978], [0.9702, 1.2237, 1.8030]),
    (8, 0.5108, [0.8368, 1.0428, 1.4959], [0.8287, 1.0421, 1.5343]),
    (9, 0.4854, [0.7971, 0.9994, 1.4464], [0.7948, 0.9945, 1.4364]),
    (10, 0.4328, [0.7097, 0.8817, 1.2573], [0.7060, 0.8811, 1.2728]),
]


@pytest.mark.parametrize(("n", "sigma", "approximate", "exact"), LAPLACE)
def test_dorozhovets_tables_1_and_2(n, sigma, approximate, exact):
    x = spread(n)
    s = np.abs(x - np.median(x)).mean()
    for p, published, calibrated in zip((0.9, 0.95, 0.99), approximate, exact, strict=True):
        found = forced(x, "laplace-median", law="laplace", probability=p)
        assert (found.u / s, found.U / s) == approx((sigma, published), abs=3e-4)
        assert forced(x, "median", law="laplace", probability=p).U / s == approx(
            calibrated, rel=3e-3
        )


@pytest.mark.parametrize(
    ("n", "modified", "factors", "simulated"),
    [
        (11, 1.183, [1.644, 2.051, 2.941], 1.176 * 2.048),
        (20, 1.129, [1.644, 2.023, 2.829], 1.126 * 2.023),
        (35, 1.121, [1.647, 2.014, 2.782], 1.117 * 2.015),
        # The paper prints 2.741; adaptive quadrature of the two middle values gives 2.7443.
        (50, 1.094, [1.647, 2.004, 2.7443], 1.093 * 2.002),
        (70, 1.081, [1.647, 1.999, 2.720], 1.081 * 1.996),
    ],
)
def test_dorozhovets_tables_3_and_4(n, modified, factors, simulated):
    x = spread(n)
    unit = np.abs(x - np.median(x)).mean() / math.sqrt(n - 3)
    found = [forced(x, "laplace-median", law="laplace", probability=p) for p in (0.9, 0.95, 0.99)]
    assert [found[0].u / unit, *(one.k for one in found)] == approx(
        [modified, *factors], abs=1.5e-3
    )
    assert forced(x, "median", law="laplace").U / unit == approx(simulated, rel=0.01)


@pytest.mark.parametrize("n", [2, 3, 8, 21, 34, 35, 200, 10**5])
def test_the_simulation_reproduces_students_t(n):
    x = spread(n)
    for p in (0.6827, 0.95, 0.99):
        expected = stats.t.ppf((1 + p) / 2, n - 1) * stats.sem(x)
        assert forced(x, "weighted", law="normal", probability=p).U == approx(expected, rel=5e-3)


@pytest.mark.parametrize(("kurtosis", "n"), [(-0.8, 50), (2, 40)])
def test_weighted_factor_against_plain_simulation(kurtosis, n):
    law = stats.beta(2.25, 2.25, loc=-0.5) if kurtosis < 0 else stats.gennorm(1.1495)
    assert law.stats("k") == approx(kurtosis, abs=0.06)
    x = law.rvs((200_000, n), random_state=1)
    if kurtosis < 0:
        centre, scale = 0.38 * x.mean(1) + 0.31 * (x.max(1) + x.min(1)), np.ptp(x, axis=1)
    else:
        centre = 0.47 * x.mean(1) + 0.53 * np.median(x, 1)
        scale = np.abs(x - centre[:, None]).mean(1)
    found = forced(x[0], "weighted", law={"kurtosis": kurtosis})
    assert found.value == approx(centre[0])
    assert found.U / scale[0] == approx(np.quantile(np.abs(centre) / scale, 0.95), rel=8e-3)


def test_identical_readings_count_the_resolution_once():
    x = {"readings": [15, 15, 15], "resolution": 1}
    assert y_of("x", {"x": x}).u == approx(math.sqrt(1 / (43.56 * 2) + 1 / 12))
    assert y_of("x", {"x": x}, rules="gum").u == approx(12**-0.5)


@pytest.mark.parametrize("rules", ["calibrated", "published", "gum"])
@pytest.mark.parametrize(
    "readings", [[0.1] * 3, {"mean": 1, "sd": 0, "n": 4}, {"min": 1, "max": 1, "n": 4}]
)
def test_equal_readings_are_no_evidence_of_zero_uncertainty(rules, readings):
    assert "resolution" in refusal(budget("x", {"x": {"readings": readings}}, rules=rules))


def test_iso376():
    assert forced([2.00075, 2.00079], "iso376").u == approx(4e-5 / 3**0.5)
    assert 1 - forced([2, 2], "iso376", resolution=1).u * 3**0.5 == approx(0.7375, abs=1e-4)


@pytest.mark.parametrize(
    ("law", "values"),
    [
        ("normal", [3.46, 3.71, 3.93]),
        ("uniform", [3.46, 3.26, 2.97]),
        ("laplace", [3.73, 4.63, 5.51]),
    ],
)
def test_critical_values_for_blunders(law, values):
    found = [blunders.critical_value(laws.from_name(law), n, 0.05) for n in (5, 10, 20)]
    assert found == approx(values, rel=6e-3)


def test_blunders_are_flagged_by_default_and_removed_on_request():
    readings = [*TEN, 1e9, 9.1]
    kept, cleaned = type_a(readings), type_a(readings, policy={"outliers": "remove"})
    assert (kept.n, kept.flagged, kept.removed) == (12, [1e9, 9.1], [])
    assert (cleaned.n, cleaned.removed, cleaned.value) == (10, [1e9, 9.1], approx(10.012))
    assert not type_a(readings, policy={"outliers": "keep"}).flagged


def test_one_step_is_never_a_blunder():
    assert not type_a([5.0] * 9 + [5.1]).flagged
    assert type_a([5.0] * 9 + [5.3], resolution=0.1).flagged == [5.3]


def test_the_calibrated_pack_takes_the_means_of_groups():
    groups = [[1.0, 2.0, 3.5], [4.5, 5.5], [2.0, 2.2, 1.1, 3.0]]
    means, found = [np.mean(group) for group in groups], type_a({"groups": groups})
    assert (found.value, found.u, found.dof) == approx((np.mean(means), stats.sem(means), 2))
    equal = type_a({"groups": [[1, 2, 3], [3, 2, 1]]})
    assert (equal.u, equal.dof) == approx((1 / math.sqrt(6), 4))


@pytest.mark.parametrize("shift", [0, 3])
def test_unequal_groups_against_scipy(shift):
    groups = [[1.0, 2.0, 3.5], [1.5 + shift, 2.5 + shift], [2.0, 2.2, 1.1, 3.0]]
    found, test = type_a({"groups": groups}, rules="gum"), stats.f_oneway(*groups)
    assert f"F = {test.statistic:.3g}" in " ".join(found.trace)
    everything = np.concatenate(groups)
    assert found.value == approx(everything.mean())
    if test.pvalue > 0.05:
        assert (found.u, found.dof) == approx((stats.sem(everything), 8))
    else:
        within = sum(np.var(g) * len(g) for g in groups) / 6
        effect = within * (test.statistic - 1) / ((9 - 29 / 9) / 2)
        assert (found.u, found.dof) == approx((math.sqrt(effect * 29 / 81 + within / 9), 2))


def test_a_stated_significance_asks_for_the_f_test():
    groups = [[1.0, 2.0, 3.5], [1.5, 2.5], [2.0, 2.2, 1.1, 3.0]]
    x = {"readings": {"groups": groups}, "policy": {"significance": 0.025}}
    y = evaluate({"outputs": {"y": {"model": "x"}}, "inputs": {"x": x}}).outputs["y"]
    assert (y.u, y.dof) == approx((stats.sem(np.concatenate(groups)), 8))


def test_coarse_rounding_does_not_multiply_false_blunders():
    rng = np.random.default_rng(4)
    series = np.rint(rng.random((1000, 1)) + rng.normal(0, 0.7, (1000, 20)))
    assert np.mean([bool(type_a(x, resolution=1).flagged) for x in series]) < 0.05
    assert type_a([10.0] * 9 + [10.2], resolution=0.1).flagged == [10.2]
