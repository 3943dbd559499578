"""Fitting polynomials by least squares (GUM H.3, ISO/TS 28037).

A fit is solved by QR decomposition in z = (x − centre)/scale, because the normal equations in x
lose most digits.

To "whiten" the points is to transform them so that their errors are independent and equal in size.
For independent points, that means dividing each by its uncertainty.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from budget_engine.arrays import Floats, Numeric, dot
from budget_engine.errors import BudgetError
from budget_engine.model import sealed

# Inverting a correlation matrix with a larger condition number loses over half of the digits.
_MAX_CONDITION_NUMBER = 1e8

# A fit with uncertain x has converged when no coefficient changes by more than a tiny fraction of
# its u, plus the rounding error of y.
_MAX_ITERATIONS = 200
_CONVERGED_FRACTION_OF_U = 1e-11
_ROUNDING_ERROR = 1e-14  # relative to the largest y


@dataclass(frozen=True)
class Basis:
    """The powers of z = (x − centre)/scale of which a polynomial is made."""

    powers: range
    centre: float
    scale: float

    @classmethod
    def for_curve(cls, curve: sealed.Curve) -> "Basis":
        """Choose the basis in which the curve's points have z between −1 and 1.

        A curve through zero has no constant term, so its x is scaled but not centred.
        """
        low = min(curve.x)
        high = max(curve.x)
        if curve.through_zero:
            return cls(range(1, curve.degree + 1), centre=0, scale=max(-low, high))
        return cls(range(curve.degree + 1), centre=(low + high) / 2, scale=(high - low) / 2)

    def at(self, x: Numeric) -> Floats:
        """Return the powers of z: a row for each x, and a column for each power."""
        z = (np.asarray(x)[..., None] - self.centre) / self.scale
        return np.asarray(z**self.powers)

    def derivatives_at(self, x: Floats) -> Floats:
        """Return the derivatives of `at` with respect to x."""
        z = (x[:, None] - self.centre) / self.scale
        powers = np.array(self.powers)
        return np.asarray(powers * z ** np.maximum(powers - 1, 0) / self.scale)

    def in_powers_of_x(self, matrix: Floats) -> Floats:
        """Convert each column from coefficients of the powers of z to those of the powers of x.

        The result has a row for each power of x, from 0 upward.
        """
        columns = matrix.T.tolist()
        rows = []
        for power in range(self.powers.stop):
            rows.append([self._coefficient_of_x(power, column) for column in columns])
        return np.array(rows)

    def _coefficient_of_x(self, x_power: int, z_coefficients: list[float]) -> float:
        """Return the coefficient of one power of x, by the binomial theorem.

        The terms can nearly cancel, so they are added as exact fractions.
        """
        centre = Fraction(self.centre)
        scale = Fraction(self.scale)
        total = Fraction(0)
        for z_power, coefficient in zip(self.powers, z_coefficients, strict=True):
            if z_power >= x_power:
                binomial_term = math.comb(z_power, x_power) * (-centre) ** (z_power - x_power)
                total += Fraction(coefficient) * binomial_term / scale**z_power
        return float(total)


@dataclass(frozen=True)
class Solution:
    """A polynomial that has been fitted to a curve's points."""

    curve: sealed.Curve
    basis: Basis
    coefficients: Floats  # of the powers of z
    # L, where L·Lᵀ is the coefficients' covariance if the whitened points have an sd of 1.
    unscaled_covariance_factor: Floats
    gains: Floats  # the matrix that gives the coefficients from y
    whitened_design: Floats  # the design matrix: a row for each point, a column for each power
    whitened_residuals: Floats

    @property
    def dof(self) -> int:
        """The number of points less the number of coefficients."""
        return len(self.curve.x) - len(self.coefficients)

    @property
    def is_scaled(self) -> bool:
        """Whether the covariance is scaled by the residuals, because y has no stated u."""
        return self.curve.u_y is None and self.curve.covariance is None

    @property
    def chi_square(self) -> float:
        """The sum of the squares of the whitened residuals."""
        return dot(self.whitened_residuals, self.whitened_residuals)

    @property
    def sd(self) -> float:
        """The residual standard deviation, for a point of weight 1."""
        return math.sqrt(self.chi_square / self.dof) if self.dof else 0.0

    @property
    def unweighted_sd(self) -> float:
        """The standard deviation of the residuals in the unit of y, ignoring any weights."""
        return math.sqrt(dot(self.residuals, self.residuals) / self.dof) if self.dof else 0.0

    @property
    def covariance_factor(self) -> Floats:
        """The matrix L, where L·Lᵀ is the covariance of the coefficients."""
        return self.unscaled_covariance_factor * (self.sd if self.is_scaled else 1)

    @cached_property
    def residuals(self) -> Floats:
        """Each point's y less the fitted value at its x."""
        return np.asarray(np.array(self.curve.y) - self.at(np.array(self.curve.x)))

    def at(self, x: Numeric) -> Numeric:
        """Return the fitted value at x."""
        return self.basis.at(x) @ self.coefficients

    def u_at(self, x: Numeric) -> Numeric:
        """Return the standard uncertainty of the fitted value at x."""
        return np.sqrt(np.square(self.basis.at(x) @ self.covariance_factor).sum(axis=-1))


def solve(curve: sealed.Curve) -> Solution:
    """Fit a curve, by the method that suits what is known of its points' uncertainties."""
    basis = Basis.for_curve(curve)
    if curve.covariance is not None:
        return _fit_correlated_points(curve, basis)
    if curve.u_y is not None and curve.u_x is not None:
        return _fit_with_uncertain_x(curve, basis)
    return _fit_weighted(curve, basis, np.array(curve.x), np.array(curve.y), u_of_points(curve))


def u_of_points(curve: sealed.Curve) -> Floats:
    """Return each point's u in y. Without `u_y` it is 1/√weight, which is only relative."""
    if curve.u_y is not None:
        return np.array(curve.u_y)
    return np.asarray(1 / np.sqrt(curve.weights or np.ones(len(curve.x))))


def _fit_weighted(curve: sealed.Curve, basis: Basis, x: Floats, y: Floats, u: Floats) -> Solution:
    """Fit independent points, each with the weight 1/u²."""
    design = basis.at(x)
    whitened_design = design / u[:, None]
    q, r = np.linalg.qr(whitened_design)
    covariance_factor = np.linalg.inv(r)
    gains = covariance_factor @ q.T / u
    coefficients = gains @ y
    # Fitting the residuals once more recovers the last digits where y is large.
    coefficients += gains @ (y - design @ coefficients)
    whitened_residuals = (y - design @ coefficients) / u
    return Solution(
        curve, basis, coefficients, covariance_factor, gains, whitened_design, whitened_residuals
    )


def _fit_with_uncertain_x(curve: sealed.Curve, basis: Basis) -> Solution:
    """Fit by generalised distance regression, which also estimates each point's true x."""
    x = np.array(curve.x)
    y = np.array(curve.y)
    u_x = np.array(curve.u_x)
    u_y = np.array(curve.u_y)
    rounding_error = _ROUNDING_ERROR * np.abs(y).max()

    fit = _fit_weighted(curve, basis, x, y, u_y)
    true_x = x
    for _ in range(_MAX_ITERATIONS):
        previous_coefficients = fit.coefficients
        slopes = basis.derivatives_at(true_x) @ previous_coefficients
        effective_u = np.hypot(u_y, slopes * u_x)
        y_at_true_x = y - slopes * (x - true_x)
        fit = _fit_weighted(curve, basis, true_x, y_at_true_x, effective_u)
        true_x = x + slopes * u_x**2 * fit.whitened_residuals / effective_u

        change = np.abs(fit.coefficients - previous_coefficients)
        coefficient_u = np.hypot.reduce(fit.covariance_factor, axis=1)
        if (change <= _CONVERGED_FRACTION_OF_U * coefficient_u + rounding_error).all():
            return fit
    raise BudgetError("the fit does not settle with these `u_x`; check them, or lower `degree`")


def _fit_correlated_points(curve: sealed.Curve, basis: Basis) -> Solution:
    """Fit points whose y have a covariance matrix, by generalised least squares.

    Points that are almost fully correlated are weighted by their variances alone. Their whole
    covariance is still propagated to the coefficients.
    """
    x = np.array(curve.x)
    y = np.array(curve.y)
    covariance = np.array(curve.covariance)
    u = np.sqrt(covariance.diagonal())
    correlation = covariance / u / u[:, None]
    eigenvalues, eigenvectors = np.linalg.eigh(correlation)  # the smallest comes first
    y_covariance_factor = u[:, None] * eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))

    if eigenvalues[0] * _MAX_CONDITION_NUMBER < eigenvalues[-1]:
        fit = _fit_weighted(curve, basis, x, y, u)
        return replace(fit, unscaled_covariance_factor=fit.gains @ y_covariance_factor)

    whitening = np.linalg.inv(y_covariance_factor)
    design = basis.at(x)
    whitened_design = whitening @ design
    q, r = np.linalg.qr(whitened_design)
    covariance_factor = np.linalg.inv(r)
    gains = covariance_factor @ q.T @ whitening
    coefficients = gains @ y
    whitened_residuals = whitening @ (y - design @ coefficients)
    return Solution(
        curve, basis, coefficients, covariance_factor, gains, whitened_design, whitened_residuals
    )


def line_as_curve(fit: sealed.Fit) -> sealed.Curve:
    """Return a straight line as a curve of degree 1, which `solve` can fit."""
    names = [fit.intercept, fit.slope]
    return sealed.Curve(coefficients=names, x=fit.x, y=fit.y, in_x=True, source=fit.source)
