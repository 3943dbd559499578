"""The checks of whether the linear terms describe a model."""

import math

import numpy as np
import pytest
from builders import budget, codes, quotes, warning
from pytest import approx
from scipy import stats

from budget_engine import evaluate
from budget_engine.loading import seal
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.evaluation import linearise

Z = stats.norm.ppf(0.975)
UNIT = {"value": 0, "standard": 1}


def result_of(model, order=1, u=1):
    inputs = {name: {"value": 0, "standard": u} for name in ("p1", "p2", "p3") if name in model}
    return evaluate(budget(model, inputs, order=order))


@pytest.mark.parametrize(
    ("model", "order", "expected"),
    [
        # With c·p2², u² grows by 2c². That changes u by 5 % at c = 0.226.
        ("3 * (p1 + 0.24 * p2^2)", 1, {"second-order"}),
        ("3 * (p1 + 0.21 * p2^2)", 1, {"zero-slope"}),
        ("p1 + 0.01 * p2^2", 2, set()),
        ("p1 + 1e-4 * p2^3", 2, {"zero-slope"}),
        ("p1 + 1e-8 * p2^3", 2, set()),
        ("100 * p1 + 1e-5 * p2^3", 2, set()),
        ("p1 + 0.01 * p1^2 + 0 * p2", 1, set()),
        ("p1 + 0.01 * p1 * (p2 - p3)", 1, {"zero-slope"}),
        # With c·p1², the middle of the interval moves by c·Z² against a half-width of about Z.
        ("3 * (p1 + 0.09 * p1^2)", 2, {"one-sided"}),
        ("3 * (p1 - 0.09 * p1^2)", 2, {"one-sided"}),
        ("3 * (p1 + 0.065 * p1^2)", 2, set()),
        # At 1.4 u, c·p1⁴ departs from the quadratic by 3.84 c. A term of 0.32 u changes u by 5 %.
        ("3 * (p1 + 0.087 * p1^4)", 1, {"non-linear"}),
        ("3 * (p1 + 0.080 * p1^4)", 1, set()),
        # A kink at 1.5 u moves the upper end by 0.46 c, and 8 % of U is 0.157.
        ("3 * (p1 + 0.45 * max(p1 - 1.5, 0))", 1, {"non-linear"}),
        ("3 * (p1 + 0.25 * max(p1 - 1.5, 0))", 1, set()),
        ("abs(p1 + 5)", 1, set()),
        ("p1 + abs(p2)", 1, {"no-derivative"}),
        # The root is undefined in 1.1 % of the trials, or in 0.13 %.
        ("p1 + 0.001 * sqrt(p2 + 2.3)", 1, {"non-linear"}),
        ("p1 + 0.001 * sqrt(p2 + 3)", 1, set()),
    ],
)
def test_each_warning_begins_where_the_effect_would_show(model, order, expected):
    assert codes(result_of(model, order)) == expected


def test_the_quadratic_itself_is_no_departure_from_it():
    assert not codes(result_of("p1 + p1 * p2 + 0.1 * (p2^2 - p3^2)", order=2, u=2))
    assert not codes(result_of("p1 + p2^2 - p3^2 + 0 * abs(p1 + 9)", order=2, u=2))


@pytest.mark.parametrize(
    ("model", "figures", "order_two_helps"),
    [
        ("2 * p1 + 2 * p1 * p2", (2, math.sqrt(8)), True),
        ("p1 + p2^2", (1, math.sqrt(3)), False),
        ("p1 + p1 * p2 + p2^5", (1, math.sqrt(2)), False),
    ],
)
def test_second_order_is_offered_only_where_it_is_enough(model, figures, order_two_helps):
    message = warning(result_of(model), "second-order")
    assert quotes(message, *figures)
    assert "p2" in message
    assert "p1" not in message
    assert ("`order: 2`" in message) == order_two_helps


@pytest.mark.parametrize(
    ("model", "code"), [("p1 + 0.1 * p2^2", "zero-slope"), ("p1 + abs(p2)", "no-derivative")]
)
def test_the_input_at_fault_is_named(model, code):
    message = warning(result_of(model), code)
    assert "p2" in message
    assert "p1" not in message


def test_at_a_kink_the_sensitivity_is_the_difference_over_u():
    # GUM 5.1.3, note 2: (max(2u, −u/2) − max(−2u, u/2)) / 2u = 0.75.
    output = result_of("max(2 * p1, -p1 / 2)", u=0.1).outputs["y"]
    assert output.budget[0].sensitivity == approx(0.75)


def test_a_kink_in_a_helper_reaches_the_output():
    inputs = {"x": UNIT, "z": UNIT}
    assert "no-derivative" in codes(evaluate(budget("h + z", inputs, let={"h": "abs(x)"})))
    assert "non-linear" in codes(evaluate(budget("2 * h", inputs, let={"h": "abs(x - 1)"})))


def probe_of(given, probability=0.95):
    with seal.opened(given) as sealed:
        return Probe(linearise(sealed, sealed.cases[0]), "y", probability)


FIVE = [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("inputs", "top", "half_width"),
    [
        ({"a": UNIT | {"standard": 3}, "b": UNIT | {"standard": 2}}, {}, 5 * Z),
        ({"a": {"value": 0, "half_width": 2}, "b": {"value": 0}}, {}, 1.9),
        (
            {"a": {"value": 2, "standard": 2, "distribution": "gamma"}, "b": {"value": 0}},
            {},
            float(np.ptp(stats.expon.interval(0.95))),
        ),
        (
            {"a": UNIT | {"standard": 3}, "b": UNIT | {"standard": 2}},
            {"correlations": [{"between": ["a", "b"], "r": 0.5}]},
            math.sqrt(9 + 16 - 12) * Z,
        ),
        (
            {"a": {"readings": FIVE}, "b": {"readings": FIVE[::-1]}},
            {"correlations": [{"simultaneous": ["a", "b"]}]},
            3 * math.sqrt(0.5) * stats.t.ppf(0.975, 4),
        ),
    ],
)
def test_the_probe_draws_each_input_from_its_distribution(inputs, top, half_width):
    probe = probe_of(budget("a - 2 * b", inputs, **top))
    assert probe.linear_half_width == approx(half_width, rel=0.04)
    assert list(probe.shifts_of_ends()) == [0, 0]


@pytest.mark.parametrize("probability", [0.8, 0.95])
def test_the_probe_finds_how_far_each_end_moves(probability):
    z = stats.norm.ppf((1 + probability) / 2)
    probe = probe_of(budget("5 + a + a^2 / 10 + a^3 / 50", {"a": UNIT}), probability)
    cubic = np.array([-1, 1]) * z**3 / 50
    assert probe.shifts_of_ends() == approx(z**2 / 10 + cubic, rel=0.06)
    assert probe.shifts_of_ends(order=2) == approx(cubic, rel=0.1)


COMMON = np.random.default_rng(3).uniform(-2, 2, 30).round(2)


@pytest.mark.parametrize(
    ("difference", "keys", "code", "words"),
    [
        (np.full(30, 0.5), {}, "few-steps", "all equal"),
        (np.where(np.arange(30) == 9, 0.01, 0), {}, "few-steps", "one step"),
        (np.full(30, 0.5), {"resolution": 0.01}, None, ""),
        (np.arange(30) / 100, {}, "autocorrelation", "drift"),
        (np.round(np.cos(np.arange(30) / 4.6) / 10, 2), {}, "autocorrelation", "autocorrelated"),
        (np.arange(30) / 100, {"policy": {"autocorrelation": "ignore"}}, None, ""),
        (COMMON[::-1], {}, None, ""),
    ],
)
def test_the_difference_of_simultaneous_readings_is_checked(difference, keys, code, words):
    inputs = {
        "ours": {"readings": (COMMON + difference).round(2).tolist()} | keys,
        "theirs": {"readings": COMMON.tolist()} | keys,
    }
    top = {"correlations": [{"simultaneous": ["ours", "theirs"]}]}
    result = evaluate(budget("1000 * (ours - theirs)", inputs, **top))
    assert codes(result) == {code} - {None}
    if code:
        assert "theirs" in warning(result, code)
        assert words in warning(result, code)


@pytest.mark.parametrize(
    "call",
    [
        "asin(x)",
        "acos(x)",
        "acosh(2 - x)",
        "sqrt(1 - x)",
        "abs(x - 1)",
        "min(x, 1)",
        "max(x, 1)",
        "hypot(x - 1, 0)",
    ],
)
def test_a_kink_or_an_edge_within_the_interval_is_found(call):
    result = evaluate(budget(call, {"x": {"value": 0.984, "standard": 0.01}}, order=2))
    assert "non-linear" in codes(result)
