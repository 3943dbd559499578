import math

import GTC
import numpy as np
import pytest
from builders import ROOT, budget, codes, refusal, y_of
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats

from budget_engine import evaluate

NAMES = "abcde"
SHAPES = {
    "({} + {})": lambda p, q: p + q,
    "({} - 2 * {})": lambda p, q: p - 2 * q,
    "({} * {})": lambda p, q: p * q,
    "({} / (2 + {}^2))": lambda p, q: p / (2 + q * q),
    "(sin({}) + exp(cos({})))": lambda p, q: GTC.sin(p) + GTC.exp(GTC.cos(q)),
    "(sqrt(1 + {}^2) * atan({}))": lambda p, q: GTC.sqrt(1 + p * p) * GTC.atan(q),
    "(2 + tanh({}))^sin({})": lambda p, q: (2 + GTC.tanh(p)) ** GTC.sin(q),
}
MODELS = st.recursive(
    st.sampled_from(NAMES),
    lambda inner: st.tuples(st.sampled_from(sorted(SHAPES)), inner, inner),
    max_leaves=8,
)


def text_of(model):
    return model if isinstance(model, str) else f"({model[0].format(*map(text_of, model[1:]))})"


def by_gtc(model, known):
    if isinstance(model, str):
        return known[model]
    return SHAPES[model[0]](*(by_gtc(part, known) for part in model[1:]))


@given(MODELS, MODELS, st.integers(0, 1000))
def test_random_models_agree_with_gtc(first, second, seed):
    """a and b are read together, c and d have a stated correlation, and e has its own dof."""
    rng = np.random.default_rng(seed)
    a, b = (1 + 0.01 * rng.normal(size=(2, 2)) @ rng.normal(size=(2, 6))).tolist()
    (c, d, e), r = rng.uniform(0.5, 2, 3).tolist(), rng.uniform(-1, 1)
    known = dict(zip("ab", GTC.type_a.multi_estimate_real([a, b]), strict=True))
    known |= {
        "c": GTC.ureal(c, 0.02, independent=False),
        "d": GTC.ureal(d, 0.01, independent=False),
    }
    known["e"] = GTC.ureal(e, 0.01, 3.5)
    GTC.set_correlation(r, known["c"], known["d"])
    models = {"y": ("({} + {})", first, "e"), "z": ("({} * {})", second, "a")}
    result = evaluate(
        {
            "outputs": {name: {"model": text_of(model)} for name, model in models.items()},
            "inputs": {
                "a": {"readings": a},
                "b": {"readings": b},
                "c": {"value": c, "standard": 0.02},
                "d": {"value": d, "standard": 0.01},
                "e": {"value": e, "standard": 0.01, "dof": 3.5},
            },
            "correlations": [{"between": ["c", "d"], "r": r}, {"simultaneous": ["a", "b"]}],
        }
    )
    theirs = {name: by_gtc(model, known) for name, model in models.items()}
    for name, ours in result.outputs.items():
        assert (ours.value, ours.u) == approx((theirs[name].x, theirs[name].u), rel=1e-9)
        if ours.u:
            assert 1 / (ours.dof or math.inf) == approx(1 / theirs[name].df, rel=1e-7, abs=1e-12)
            assert sum(row.share for row in ours.budget) == approx(1)
    assert result.correlations[0].r == approx(GTC.get_correlation(*theirs.values()), abs=1e-9)


def test_gum_h1_as_published():
    result = evaluate(ROOT / "examples/published/gum-h1.yaml")
    length = result.outputs["l"]
    assert (round(length.value), round(length.u), length.dof, round(length.k, 2)) == (
        50000838,
        32,
        16,
        2.92,
    )
    assert "to 33.8" in result.warnings[0].message  # H.1.7 gives 34 nm with second-order terms


@pytest.mark.parametrize(
    ("keys", "u", "dof"),
    [
        ({"standard": 2, "dof": 7}, 2, 7),
        ({"standard": 2, "reliability": "25 %"}, 2, 8),
        ({"expanded": 3, "k": 2}, 1.5, None),
        ({"expanded": 3, "probability": 0.99}, 3 / 2.5758293, None),
        ({"expanded": 3, "probability": "95 %", "dof": 5}, 3 / 2.5705818, 5),
        ({"half_width": 3, "distribution": "Uniform"}, 3 / 3**0.5, None),
        ({"half_width": 3, "distribution": "triangular"}, 3 / 6**0.5, None),
        ({"half_width": 3, "distribution": "U-shaped"}, 3 / 2**0.5, None),
        (
            {"half_width": 3, "distribution": "trapezoidal", "beta": 0.5},
            3 * (1.25 / 6) ** 0.5,
            None,
        ),
        (
            {"half_width": 3, "distribution": "curvilinear", "inexactness": 1},
            (3 + 1 / 9) ** 0.5,
            None,
        ),
        ({"limits": [-3, 3]}, 3 / 3**0.5, None),
        ({"resolution": 3}, 3 / 12**0.5, None),
        ({"resolution": 3, "components": [{"resolution": 3}]}, 3 / 12**0.5, None),
    ],
)
def test_type_b_forms(keys, u, dof):
    y = y_of("x", {"x": {"value": 0} | keys})
    assert (y.u, y.dof) == approx((u, dof))


def test_limits_give_their_middle():
    assert y_of("x", {"x": {"limits": ["9 mm", "1.3 cm"]}}).value == approx(11)


@pytest.mark.parametrize(
    ("value", "expanded", "rounding", "text"),
    [
        (1.23456, 0.0996, {}, "1.23 ± 0.10"),
        (1.23456, 0.0994, {}, "1.235 ± 0.099"),
        (123456.7, 996, {}, "123500 ± 1000"),
        (-0.0004, 0.25, {}, " 0.00 ± 0.25"),
        (1.5e-9, 2.345e-11, {}, "(1.500 ± 0.023) × 10⁻⁹"),
        (1, 0.1 + 0.2, {"up": True}, "1.00 ± 0.30"),
        (1, 0.149, {"digits": 1}, "1.0 ± 0.2"),
        (1, 0.104, {"digits": 1}, "1.0 ± 0.1"),
        (1, 0.301, {"up": True, "decimal_comma": True}, "1,00 ± 0,31"),
    ],
)
def test_statement(value, expanded, rounding, text):
    x = {"value": value, "expanded": expanded, "k": 2}
    assert text + "," in y_of("x", {"x": x}, coverage={"k": 2}, rounding=rounding).statement


def test_a_fixed_k_states_the_probability_that_it_attains():
    result = evaluate(budget("x", {"x": {"readings": [1, 2, 4]}}, coverage={"k": 2}))
    assert result.outputs["y"].probability == approx(2 / 6**0.5)  # Student's t with ν = 2
    assert "low-coverage" in codes(result)


def test_full_correlation_cancels_exactly_and_keeps_its_degrees_of_freedom():
    inputs = {name: {"value": 1, "standard": 0.1, "dof": 4} for name in "ab"}
    tied = [{"between": ["a", "b"], "r": 1}]
    assert y_of("a - b", inputs, correlations=tied).u == 0
    assert y_of("a + b", inputs, correlations=tied).dof == approx(4)


def test_an_impossible_matrix_is_refused():
    pairs = [
        {"between": list(pair), "r": r} for pair, r in (("ab", 0.9), ("ac", 0.9), ("bc", -0.9))
    ]
    inputs = {name: {"value": 0, "standard": 1} for name in "abc"}
    assert "positive semi-definite" in refusal(budget("a + b + c", inputs, correlations=pairs))


def test_outputs_may_use_one_another_but_not_in_a_cycle():
    given = {
        "outputs": {"p": {"model": "q - x"}, "q": {"model": "3 * x"}},
        "inputs": {"x": {"value": 1, "standard": 1}},
    }
    assert evaluate(given).outputs["p"].u == 2
    given["outputs"]["q"]["model"] = "p"
    assert "cycle" in refusal(given)


RECTANGLE = {"value": 0, "half_width": 1}


@pytest.mark.parametrize(
    ("inputs", "expanded"),
    [
        ({"a": RECTANGLE}, 0.95),
        ({"a": RECTANGLE, "b": RECTANGLE}, 2 * (1 - 0.05**0.5)),
        ({"a": RECTANGLE | {"distribution": "arcsine"}}, math.sin(0.475 * math.pi)),
        (
            {name: {"value": 0, "standard": 1, "dof": 1} for name in "ab"},
            2 * math.tan(0.475 * math.pi),
        ),
    ],
)
def test_convolution_against_closed_forms(inputs, expanded):
    assert y_of(" + ".join(inputs), inputs, coverage={"method": "convolution"}).U == approx(
        expanded, rel=1e-3
    )


def test_convolution_against_quadrature():
    def inside(half):
        return integrate.quad(lambda b: stats.t.cdf((half - b) / 0.4, 3), -1, 1)[0] - 1.95

    inputs = {"a": {"value": 0, "standard": 0.4, "dof": 3}, "b": RECTANGLE}
    assert y_of("a + b", inputs, coverage={"method": "convolution"}).U == approx(
        optimize.brentq(inside, 0, 9), rel=1e-4
    )


def test_leup_adds_expanded_uncertainties():
    inputs = {"a": {"readings": {"mean": 0, "sd": 2, "n": 4}}, "b": RECTANGLE}
    assert y_of("a + b", inputs, coverage={"method": "leup"}).U == approx(
        math.hypot(3.182446, 0.95)
    )


def test_a_dominant_rectangle_is_pointed_out_only_where_k_is_students():
    assert codes(evaluate(budget("a", {"a": RECTANGLE}))) == {"dominant-input"}
    assert not codes(evaluate(budget("a", {"a": RECTANGLE}, coverage={"method": "convolution"})))
