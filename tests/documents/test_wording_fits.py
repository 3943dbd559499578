"""The summary of a fit, and the digits of its coefficients and correlations."""

import numpy as np
import pytest
from readers import record_of

from budget_engine.documents.wording import fits
from budget_engine.model import results
from budget_engine.propagation.linear.fits import curves_of

MANY_DIGITS = 1.234567891234567


def fit_with(values, u=0.1, r=0.0, **keys):
    """A fit whose coefficients have the uncertainties `u`, and are all correlated by `r`."""
    uncertainties = np.broadcast_to(u, len(values))
    correlation = np.full((len(values), len(values)), r)
    np.fill_diagonal(correlation, 1)
    pairs = zip(values, uncertainties, strict=True)
    figures = {
        "name": "f",
        "intercept": "",
        "slope": "",
        "n": 9,
        "residual_sd": 0.25,
        "r": None,
        "origin": "",
        "coefficients": [{"value": value, "u": own_u} for value, own_u in pairs],
        "covariance": (correlation * np.outer(uncertainties, uncertainties)).tolist(),
    }
    return results.Fit.model_validate(figures | keys)


@pytest.mark.parametrize(
    ("count", "shape"), [(0, "a line"), (2, "a line"), (3, "a polynomial of degree 2")]
)
def test_a_summary_names_the_shape(count, shape):
    assert fits.summary(fit_with([1] * count)) == (
        f"f: {shape} through 9 points, with a residual sd of 0.250"
    )


def test_a_summary_gives_the_file_chi_square_and_the_correlation():
    fit = fit_with([1, 2], origin="cal.csv", y_unit="V", chi_square=6.5, dof=7)
    fit.r = -0.87039
    assert fits.summary(fit) == (
        "f: a line through 9 points from cal.csv, with a residual sd of 0.250 V and χ² = 6.50 for "
        "7 degrees of freedom; its intercept and slope are correlated by -0.8704"
    )


@pytest.mark.parametrize(
    ("values", "u", "residual_sd", "powers"),
    [
        ([0, 2], [0, 0.1], 0.25, [1]),
        ([0, 2], [0.1, 0.1], 0.25, [0, 1]),
        ([1, 2], [0, 0.1], 0.25, [0, 1]),
        ([0, 2], [0, 0], 0, [0, 1]),
        ([1, 0], [0.1, 0], 0.25, [0, 1]),
    ],
)
def test_only_a_constant_that_was_not_fitted_is_left_out(values, u, residual_sd, powers):
    assert fits.fitted_powers(fit_with(values, u, residual_sd=residual_sd)) == powers


def test_each_coefficient_has_a_row():
    fit = fit_with([1, -2.5, 3e-5], [0.1, 0.02, 3e-6], x_unit="kN", y_unit="mV")
    assert fits.coefficient_rows(fit) == [
        ["1", "1", "0.100", "mV"],
        ["x", "-2.5", "0.0200", "mV/kN"],
        ["x²", "3e-5", "3.00e-6", "mV/kN²"],
    ]


@pytest.mark.parametrize(
    ("x_unit", "unit"),
    [
        ("", "V"),
        ("m/s", "V/(m/s)"),
        ("N·m", "V/(N·m)"),
        ("N*m", "V/(N*m)"),
        ("N m", "V/(N m)"),
        ("m^2", "V/(m^2)"),
    ],
)
def test_a_compound_unit_of_x_stands_in_brackets(x_unit, unit):
    assert fits.coefficient_rows(fit_with([1, 2], x_unit=x_unit, y_unit="V"))[1][3] == unit


@pytest.mark.parametrize(
    ("count", "u", "r", "digits"),
    [
        # The digits above u, three more, and one for each coefficient.
        (2, 0.1, 0, 1 + 3 + 2),
        (2, 0.001, 0, 3 + 3 + 2),
        (3, 0.1, 0, 1 + 3 + 3),
        (2, 0, 0, 6 + 3 + 2),
        # The smallest eigenvalue is 1 − r. Half its places, and one more, replace the last term.
        (2, 0.1, 1 - 2e-6, 1 + 3 + 4),
        (2, 0.1, 1 - 2e-7, 1 + 3 + 4),
        (2, 0.1, 1 - 2e-8, 1 + 3 + 5),
        # There are at least three digits, and at most those of a float.
        (2, 1e6, 0, 3),
        (2, 1e-14, 0, 15),
        (2, 0.1, 1, 15),
    ],
)
def test_a_coefficient_has_the_digits_that_its_correlations_need(count, u, r, digits):
    fit = fit_with([-MANY_DIGITS] * count, u, r)
    assert fits.coefficient_rows(fit)[0][1] == f"{-MANY_DIGITS:.{digits}g}"


@pytest.mark.parametrize(
    ("r", "text"),
    [(0.5, "0.5000"), (-0.9998, "-0.999800"), (0.9999998, "0.999999800"), (1, "1." + "0" * 15)],
)
def test_a_correlation_has_the_places_that_tell_it_from_one(r, text):
    assert fits.correlation_columns(fit_with([1, 2], [0.5, 4], r)) == [["", text], ["", ""]]


def test_an_exact_coefficient_has_no_correlations():
    columns = fits.correlation_columns(fit_with([1, 2, 3], [0.5, 0, 2], 0.25))
    assert columns == [["", "", "0.2500"], ["", "", ""], ["", "", ""]]


def test_the_correlations_of_more_than_six_coefficients_are_left_out():
    assert len(fits.correlation_columns(fit_with([1] * 6))) == 6
    assert fits.correlation_columns(fit_with([1] * 7)) == []


def test_each_curve_finds_its_recorded_fit_or_is_fitted_again():
    points = {"x": [0, 1, 2, 3], "y": [1.1, 2.9, 4.9, 7.1]}  # about y = 1 + 2x
    names = [
        {"name": "f"},
        {"name": "g"},
        {"intercept": "a", "slope": "b"},
        {"intercept": "c", "slope": "d"},
    ]
    given = {
        "fits": [keys | points for keys in names],
        "outputs": {"y": {"model": "f(1) + g(1) + a + b + c + d"}},
    }
    record = record_of(given)
    curves = curves_of(record.budget.cases[0])
    for curve, recorded in zip(curves, record.result.fits, strict=True):
        assert fits.figures_of(curve, record.result) is recorded
    record.result.fits[0].coefficients = []  # as release 0.1.0 stored a fit
    refitted = fits.figures_of(curves[0], record.result)
    assert [coefficient.value for coefficient in refitted.coefficients] == pytest.approx([1, 2])
