"""What a result says about a fit, against NumPy; and the check of a response's scatter."""

import math

import numpy as np
import pytest
from builders import budget, codes, quotes, warning
from pytest import approx
from scipy import stats

from budget_engine import evaluate

X = np.array([1, 2, 3, 4, 5, 6])
Y = np.array([3.2, 4.3, 7.6, 8.6, 11.7, 12.8])
POINTS = {"x": X.tolist(), "y": Y.tolist()}
LINE = {"intercept": "a", "slope": "b"}
RESIDUAL_SD = math.sqrt(np.polyfit(X, Y, 1, full=True)[1][0] / 4)


@pytest.mark.parametrize(
    ("model", "keys", "labels"),
    [
        ("a + b", LINE, ("a", "b", "")),
        ("cal(3)", {"name": "cal"}, ("", "", "cal")),
        ("cal(3)", {"name": "cal", "u_y": 0.5} | LINE, ("a", "b", "cal")),
        ("cal(3)", {"name": "cal", "degree": 2}, ("", "", "cal")),
    ],
)
def test_every_figure_of_a_fit(model, keys, labels):
    degree = keys.get("degree", 1)
    (fit,) = evaluate(budget(model, {}, fits=[POINTS | keys])).fits
    values, unscaled = np.polyfit(X, Y, degree, cov="unscaled")
    residuals = Y - np.polyval(values, X)
    dof = 5 - degree
    sd = math.sqrt(residuals @ residuals / dof)
    covariance = unscaled[::-1, ::-1] * keys.get("u_y", sd) ** 2
    u = np.sqrt(covariance.diagonal())

    assert (fit.intercept, fit.slope, fit.name) == labels
    assert (fit.n, fit.dof, fit.residual_sd) == approx((6, dof, sd))
    assert [item.value for item in fit.coefficients] == approx(values[::-1])
    assert [item.u for item in fit.coefficients] == approx(u)
    assert np.array(fit.covariance) == approx(covariance)
    assert fit.residuals == approx(residuals)
    assert fit.r == approx(covariance[0, 1] / u.prod() if degree == 1 else None)
    assert fit.chi_square == approx(residuals @ residuals / 0.25 if "u_y" in keys else None)


def test_the_rows_of_a_line():
    output = evaluate(budget("a + 3 * b", {}, fits=[POINTS | LINE])).outputs["y"]
    labels = [(row.component, row.type, row.distribution, row.dof) for row in output.budget]
    assert labels == [("fit", "A", "Student t", 4)] * 2
    assert (output.dof, output.k) == approx((4, stats.t.ppf(0.975, 4)))


def test_fits_come_in_the_order_written_with_their_units():
    units = {"x_unit": "s", "y_unit": "V"}
    fits = [{"name": "cal", "slope": "gain", "through_zero": True}, LINE]
    result = evaluate(budget("gain + b", {}, fits=[POINTS | units | keys for keys in fits]))
    labels = [(fit.intercept, fit.slope, fit.x_unit, fit.y_unit) for fit in result.fits]
    assert labels == [("", "gain", "s", "V"), ("a", "b", "s", "V")]
    assert result.fits[0].r is None


def readings(n, sd):
    return {"readings": {"mean": 8, "sd": sd * RESIDUAL_SD, "n": n}}


@pytest.mark.parametrize(
    ("response", "keys", "is_too_steady"),
    [
        # A single value must have a quarter of the residuals' sd.
        ({"value": 8, "standard": 0.24 * RESIDUAL_SD}, {}, True),
        ({"value": 8, "standard": 0.26 * RESIDUAL_SD}, {}, False),
        ({"value": 8, "standard": 0.01}, {"u_y": 0.6}, False),
        ({"value": 8, "standard": 0.01}, {"weights": "1/x"}, False),
        # Readings must pass an F test at 1 %.
        (readings(2, 0.97 * math.sqrt(stats.f.ppf(0.01, 1, 4))), {}, True),
        (readings(2, 1.03 * math.sqrt(stats.f.ppf(0.01, 1, 4))), {}, False),
        (readings(9, 0.97 * math.sqrt(stats.f.ppf(0.01, 8, 4))), {}, True),
        (readings(9, 1.03 * math.sqrt(stats.f.ppf(0.01, 8, 4))), {}, False),
        ({"readings": [8, 8.001], "pooled": {"fit": "cal"}}, {}, False),
    ],
)
def test_a_response_that_scatters_far_less_than_the_fits_points(response, keys, is_too_steady):
    given = budget("inverse(cal, r)", {"r": response}, fits=[POINTS | {"name": "cal"} | keys])
    assert ("response-scatter" in codes(evaluate(given))) == is_too_steady


@pytest.mark.parametrize(
    ("model", "keys", "remedy"),
    [
        ("inverse(cal, signal)", {"name": "cal"}, "{fit: cal}"),
        ("(signal - a) / b", LINE, "`name: line`"),
    ],
)
def test_the_warning_gives_both_figures_in_the_unit_of_y(model, keys, remedy):
    inputs = {"signal": {"value": "8000 mV", "standard": 20}}
    result = evaluate(budget(model, inputs, fits=[POINTS | {"y_unit": "V"} | keys]))
    message = warning(result, "response-scatter")
    assert quotes(message, 0.02, RESIDUAL_SD, rel=0.01)
    assert "signal" in message
    assert remedy in message
