import math

import pytest
from builders import budget, codes, refusal, y_of
from pytest import approx

from budget_engine import evaluate
from budget_engine.expression.functions import FUNCTIONS


@pytest.mark.parametrize(
    ("model", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-x", 0.125),
        ("x / 2 / 3", 0.5),
        ("x - (1 - x)", 5),
        ("x² × 2 − 1", 17),
        ("(-2)^2 * x", 12),
        ("pi * x", 3 * math.pi),
        ("max(x, 4) + min(x, 1) + hypot(x, 4)", 10),
    ],
)
def test_precedence(model, value):
    assert y_of(model, {"x": {"value": 3, "standard": 0.01}}).value == approx(value)


@pytest.mark.parametrize("name", ["E", "I", "lambda", "δθ", "pi", "and", "sin", "None"])
def test_any_word_can_name_an_input(name):
    assert y_of(f"2 * {name}", {name: {"value": 3, "standard": 1}}).u == 2


@pytest.mark.parametrize(
    "model",
    ["__import__('os')", "x.real", "x[0]", "x if x else 1", "lambda: 1", "2x", "x < 1", "", "(x"],
)
def test_python_is_not_a_model(model):
    assert "outputs.y.model" in refusal(budget(model, {"x": {"value": 1}}))


def numerical_second_order(f, x, u):
    """GUM 5.1.2 for one input, by central differences."""
    h = 2e-3
    first = (f(x + h) - f(x - h)) / (2 * h)
    second = (f(x + h) - 2 * f(x) + f(x - h)) / h**2
    third = (f(x + 2 * h) - 2 * f(x + h) + 2 * f(x - h) - f(x - 2 * h)) / (2 * h**3)
    return first, (second**2 / 2 + first * third) * u**4


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"kelvin"}))
def test_three_derivatives_of_every_function(name):
    function, x = FUNCTIONS[name], 1.4 if name == "acosh" else 0.6
    others = (0.9,) * (function.arity - 1)
    model = f"{name}(x^2 + x - x * x{', 0.9' * len(others)}) * exp(x)"
    slope, extra = numerical_second_order(
        lambda t: function.ufunc(t, *others) * math.exp(t), x, 0.05
    )
    y = y_of(model, {"x": {"value": x, "standard": 0.05}}, order=2)
    assert y.budget[0].sensitivity == approx(slope, rel=1e-3)
    assert y.second_order.variance == approx(extra, rel=5e-3)


def test_second_order_of_a_correlated_product_is_exact():
    # var(ab) for jointly normal a and b (Bohrnstedt and Goldberger 1969).
    inputs = {"a": {"value": 2, "standard": 3}, "b": {"value": 5, "standard": 4}}
    y = y_of("a * b", inputs, order=2, correlations=[{"between": ["a", "b"], "r": 0.5}])
    assert y.u**2 == approx(4 * 16 + 25 * 9 + 2 * 10 * 6 + 9 * 16 + 6**2)


@pytest.mark.parametrize(
    ("model", "code"),
    [
        ("x^2", "second-order"),
        ("x^3 + c", "zero-slope"),
        ("x * z * w + c", "zero-slope"),
        ("abs(x) + c", "no-derivative"),
        ("abs(x + 0.01) + c / 9", "non-linear"),
        ("hypot(x, z)", "no-derivative"),
    ],
)
def test_first_order_never_fails_silently(model, code):
    inputs = {name: {"value": 0, "standard": 1} for name in "xzwc"}
    assert code in codes(evaluate(budget(model, inputs)))


def test_a_mild_curve_needs_no_warning():
    inputs = {"a": {"value": 10, "standard": 0.1}, "b": {"value": 3, "standard": 0.02}}
    assert not evaluate(budget("a / sqrt(b)", inputs)).warnings
