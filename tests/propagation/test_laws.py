"""Each declared law against SciPy's, and skewed inputs in a result."""

import json
import math

import numpy as np
import pytest
from builders import budget, codes, refusal, said, y_of
from pytest import approx
from scipy import integrate, stats

from budget_engine import evaluate, validate
from budget_engine.distributions.families import FAMILIES
from budget_engine.distributions.skewed import times
from budget_engine.loading import seal
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.linear.sources import of_component

DRAWS = stats.beta(2, 8).ppf((np.arange(20_000) + 0.5) / 20_000).tolist()
WIDE = {"value": 10, "half_width": 2}
RULES, TRIALS = {"coverage": {"method": "rules"}}, {"coverage": {"method": "monte-carlo"}}


class Curvilinear(stats.rv_continuous):
    def _cdf(self, x):
        widths = np.linspace(1.5, 2.5, 2001)[:, None]
        return stats.uniform(10 - widths, 2 * widths).cdf(x).mean(axis=0)


TWINS = {
    "normal": ({"value": 10, "standard": 2}, stats.norm(10, 2)),
    "rectangular": (WIDE, stats.uniform(8, 4)),
    "triangular": (WIDE, stats.triang(0.5, 8, 4)),
    "arcsine": (WIDE, stats.arcsine(8, 4)),
    "trapezoidal": (WIDE | {"beta": 0.5}, stats.trapezoid(0.25, 0.75, 8, 4)),
    "curvilinear": (WIDE | {"inexactness": 0.5}, Curvilinear(a=7.5, b=12.5)),
    "lognormal": (
        {"value": 10, "standard": 5},
        stats.lognorm(math.log(1.25) ** 0.5, 0, 10 / 1.25**0.5),
    ),
    "gamma": ({"value": 10, "standard": 5}, stats.gamma(4, 0, 2.5)),
    "counts": ({"counts": 3}, stats.gamma(3.5)),
    "samples": ({"samples": DRAWS}, stats.beta(2, 8)),
}


def keys_of(name):
    return TWINS[name][0] | ({"distribution": name} if FAMILIES[name].forms else {})


def source_of(name):
    with seal.opened(budget("x", {"x": keys_of(name)})) as sealed:
        item = sealed.cases[0].inputs["x"]
    return item.value, of_component("x", item.components[0], item.value)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", FAMILIES)
def test_each_law_and_its_draws_are_scipys(name, sign):
    (value, source), twin = source_of(name), TWINS[name][1]
    law, levels = times(source.distribution, sign), np.array([0.001, 0.025, 0.3, 0.8, 0.999])
    found = twin.cdf(value + sign * source.u * law.ppf(levels))
    assert (found if sign > 0 else 1 - found) == approx(levels, abs=2e-4)
    assert law.cdf(law.ppf(levels)) == approx(levels, abs=1e-6)
    scale, shift = law.draw(
        np.random.default_rng(1), out := np.empty(4000 if name == "curvilinear" else 10**5)
    )
    assert stats.kstest(value + sign * source.u * (out * scale + shift), twin.cdf).pvalue > 0.001


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "curvilinear"])
def test_each_law_convolves(name):
    """With a wider normal term, so that the law itself goes on the grid."""
    (value, source), twin = source_of(name), TWINS[name][1]
    whole = Convolution(
        [(source.u, source.distribution), (3 * source.u, source_of("normal")[1].distribution)], 0.95
    )
    for x in (-6 * source.u, 5 * source.u):
        exact = integrate.quad(
            lambda q, x=x: stats.norm.cdf(x + value - twin.ppf(q), 0, 3 * source.u), 0, 1
        )
        assert whole.cdf(x) == approx(exact[0], abs=3e-4)


@pytest.mark.parametrize("name", ["lognormal", "gamma", "counts", "samples"])
def test_a_skewed_result_gets_its_interval_by_the_rules_and_else_a_warning(name):
    given, twin = budget("-x", {"x": keys_of(name)}), TWINS[name][1]
    result = validate(given | RULES, trials=2e6, seed=1)
    y = result.outputs["y"]
    assert y.interval == approx(-twin.ppf([0.975, 0.025]), abs=0.02 * y.u)
    assert (y.coverage_rule, codes(result), y.monte_carlo.width) == ("skewed", set(), "right")
    assert "skewed" in codes(evaluate(given))


def test_a_slight_skew_is_left_alone():
    given = budget("x + n", {"x": keys_of("gamma") | {"standard": 0.1}, "n": {"counts": 40_000}})
    assert not said(evaluate(given))
    assert evaluate(given | RULES).outputs["y"].simulation is None


@pytest.mark.parametrize(
    ("keys", "ends"),
    [
        ({"value": 0.2, "limits": [0, 1]}, (0, 1)),
        ({"value": 10, "limits": [-0.2, 0.8]}, (9.8, 10.8)),
        ({"value": 0.2, "components": [{"limits": [-0.1, 0.9]}]}, (0.1, 1.1)),
    ],
)
def test_trials_stay_within_uneven_limits(keys, ends):
    plain, ruled = (evaluate(budget("x", {"x": keys}, **top)) for top in ({}, RULES))
    assert (plain.outputs["y"].value, plain.outputs["y"].u) == approx((keys["value"], 12**-0.5))
    assert "limits-off-centre" in codes(plain)
    assert ruled.outputs["y"].interval == approx([ends[0] + 0.025, ends[1] - 0.025], abs=0.002)
    assert not said(ruled)


def test_correlated_skewed_inputs_have_their_r():
    inputs = {"a": keys_of("lognormal"), "b": keys_of("gamma") | {"resolution": 3}}
    y = y_of("a + b", inputs, correlations=[{"between": ["a", "b"], "r": -0.6}], **TRIALS)
    assert (y.value, y.u) == approx((20, math.sqrt(25 + 25.75 - 1.2 * 5 * 25.75**0.5)), rel=0.005)


def test_two_columns_of_one_posterior(write):
    draws = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 2000)
    write("a,b\n" + "\n".join(f"{a:.5f},{b:.5f}" for a, b in draws), "p.csv")
    given = budget("a - b", {n: {"samples": {"file": "p.csv", "column": n}} for n in "ab"})
    assert f"between: [a, b], r: {np.corrcoef(draws.T)[0, 1]:.3f}" in said(
        evaluate(write(json.dumps(given)))
    )


def test_a_count_of_zero():
    result = evaluate(budget("n", {"n": {"counts": 0}}))
    assert (result.outputs["y"].u, "few-counts" in codes(result)) == (1, True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"value": 0, "standard": 1, "distribution": "gamma"}, "must be above zero"),
        ({"value": 1, "half_width": 1, "distribution": "lognormal"}, "has no bounds"),
        (keys_of("lognormal") | {"dof": 4}, "give `standard` alone"),
        ({"counts": 2.5}, "not a whole number"),
        ({"counts": 4, "standard": 2}, "has its u already"),
        ({"counts": 4, "value": 4}, "already gives the estimate"),
        ({"samples": [1, 1]}, "must not all be equal"),
    ],
)
def test_mistakes(keys, message):
    assert message in refusal(budget("x", {"x": keys}))
