"""A least-squares fit as sentences and rows, for the terminal and the documents."""

import math

import numpy as np

from budget_engine.documents.wording.figures import (
    FLOAT_DIGITS,
    uncertainty_text,
    without_exponent_padding,
)
from budget_engine.model import results, sealed
from budget_engine.propagation.linear import fits
from budget_engine.rounding import SUPERSCRIPTS, figure, significant, with_unit

# The correlations of more coefficients than this do not fit across a page.
_MAX_CORRELATED_COEFFICIENTS = 6
_MIN_CORRELATION_PLACES = 4
_MIN_COEFFICIENT_DIGITS = 3
# A coefficient without a ratio of value to u is written as if that ratio were 10⁶.
_DEFAULT_DIGITS_ABOVE_U = 6

# A smaller eigenvalue of a correlation matrix is rounding error: the matrix is singular.
_MIN_EIGENVALUE = 1e-14
_PLACES_IF_SINGULAR = 2 * FLOAT_DIGITS  # so many that every digit of a float is written


def figures_of(curve: sealed.Curve, evaluation: results.Evaluation) -> results.Fit:
    """Return the result of fitting a curve.

    A record of release 0.1.0 has no coefficients, so for such a record the curve is fitted again.
    """
    slope_name = curve.coefficients[-1] if curve.in_x else ""
    for fit in evaluation.fits:
        if fit.name == curve.name and fit.slope == slope_name and fit.coefficients:
            return fit
    return fits.figures(curve)


def summary(fit: results.Fit) -> str:
    """Describe a fit in one sentence, without a full stop."""
    degree = max(len(fit.coefficients) - 1, 1)
    shape = "a line" if degree == 1 else f"a polynomial of degree {degree}"
    text = f"{fit.label}: {shape} through {fit.n} points"
    if fit.origin:
        text += f" from {fit.origin}"
    text += f", with a residual sd of {with_unit(figure(fit.residual_sd), fit.y_unit)}"
    if fit.chi_square is not None:
        text += f" and χ² = {figure(fit.chi_square)} for {fit.dof:g} degrees of freedom"
    if fit.r is not None:
        text += f"; its intercept and slope are correlated by {fit.r:.4f}"
    return text


def fitted_powers(fit: results.Fit) -> list[int]:
    """Return the powers of x that the curve has. A curve through zero lacks the power 0.

    A curve counts as going through zero if its constant is exactly 0 although the points scatter.
    """
    powers = []
    for power, coefficient in enumerate(fit.coefficients):
        is_exactly_zero = not coefficient.value and not coefficient.u
        if power == 0 and is_exactly_zero and fit.residual_sd:
            continue
        powers.append(power)
    return powers


def exponent_text(power: int) -> str:
    """Write a power of 2 or more as a superscript. Lower powers need none."""
    return str(power).translate(SUPERSCRIPTS) if power > 1 else ""


def coefficient_rows(fit: results.Fit) -> list[list[str]]:
    """Return a row for each coefficient: its power of x, its value, its u and its unit."""
    rows = []
    for power in fitted_powers(fit):
        coefficient = fit.coefficients[power]
        term = f"x{exponent_text(power)}" if power else "1"
        value = _coefficient_text(coefficient, fit)
        rows.append([term, value, uncertainty_text(coefficient.u), _coefficient_unit(fit, power)])
    return rows


def _coefficient_text(coefficient: results.Coefficient, fit: results.Fit) -> str:
    """Write the value of a coefficient, with the digits that its correlations need.

    The terms of strongly correlated coefficients nearly cancel. Rounding each coefficient to its
    own uncertainty would therefore move the curve.
    """
    digits_above_u = _DEFAULT_DIGITS_ABOVE_U
    if coefficient.u and coefficient.value:
        digits_above_u = int(math.log10(abs(coefficient.value) / coefficient.u))
    extra_digits = max(len(fit.coefficients), _places_to_resolve_correlations(fit) // 2 + 1)
    digits = digits_above_u + _MIN_COEFFICIENT_DIGITS + extra_digits
    digits = min(max(digits, _MIN_COEFFICIENT_DIGITS), FLOAT_DIGITS)
    rounded = float(significant(coefficient.value, digits))
    return without_exponent_padding(f"{rounded:.{digits}g}")


def _coefficient_unit(fit: results.Fit, power: int) -> str:
    """Return the unit of y divided by a power of the unit of x, such as 'mV/(m/s)²'."""
    if not power or not fit.x_unit:
        return fit.y_unit
    is_compound = any(sign in fit.x_unit for sign in "/·*^ ")
    x_unit = f"({fit.x_unit})" if is_compound else fit.x_unit
    return f"{fit.y_unit}/{x_unit}{exponent_text(power)}"


def _places_to_resolve_correlations(fit: results.Fit) -> int:
    """Return the decimal places that tell the coefficients' correlations from perfect ones.

    That is the decimal place of the smallest eigenvalue of their correlation matrix.
    """
    u = np.array([coefficient.u for coefficient in fit.coefficients])
    uncertain = np.flatnonzero(u)
    if len(uncertain) == 0:
        return 0
    covariance = np.array(fit.covariance)[np.ix_(uncertain, uncertain)]
    correlation = covariance / np.outer(u[uncertain], u[uncertain])
    smallest_eigenvalue = float(np.linalg.eigvalsh(correlation)[0])
    if smallest_eigenvalue > _MIN_EIGENVALUE:
        return math.ceil(-math.log10(smallest_eigenvalue))
    return _PLACES_IF_SINGULAR


def correlation_columns(fit: results.Fit) -> list[list[str]]:
    """Return the coefficients' correlation matrix by columns, filled only below the diagonal.

    Return no columns if the matrix would not fit across a page.
    """
    powers = fitted_powers(fit)
    if len(powers) > _MAX_CORRELATED_COEFFICIENTS:
        return []
    u = [coefficient.u for coefficient in fit.coefficients]
    places = _places_to_resolve_correlations(fit) + 2  # the gap to ±1 then has several digits
    places = min(max(places, _MIN_CORRELATION_PLACES), FLOAT_DIGITS)

    def cell(column: int, row: int) -> str:
        if row <= column or u[column] * u[row] == 0:
            return ""
        r = fit.covariance[column][row] / u[column] / u[row]
        return f"{r:.{places}f}"

    return [[cell(column, row) for row in powers] for column in powers]
