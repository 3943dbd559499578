"""Polynomials by least squares (GUM H.3, ISO/TS 28037).

They are solved by QR in z = (x − centre)/scale, since the normal equations in x lose most digits.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from budget_engine.arrays import Floats, Numeric, dot
from budget_engine.errors import BudgetError
from budget_engine.model import sealed

_ILL_CONDITIONED = 1e8


@dataclass(frozen=True)
class Basis:
    powers: range
    centre: float
    scale: float

    @classmethod
    def of(cls, curve: sealed.Curve) -> "Basis":
        low, high = min(curve.x), max(curve.x)
        if curve.through_zero:
            return cls(range(1, curve.degree + 1), 0, max(-low, high))
        return cls(range(curve.degree + 1), (low + high) / 2, (high - low) / 2)

    def at(self, x: Numeric) -> Floats:
        return np.asarray(((np.asarray(x)[..., None] - self.centre) / self.scale) ** self.powers)

    def slopes_at(self, x: Floats) -> Floats:
        z, powers = (x[:, None] - self.centre) / self.scale, np.array(self.powers)
        return np.asarray(powers * z ** np.maximum(powers - 1, 0) / self.scale)

    def in_powers_of_x(self, matrix: Floats) -> Floats:
        """Rows for the powers of z as rows for those of x, from x⁰. The sums are exact."""
        centre, scale = Fraction(self.centre), Fraction(self.scale)

        def entry(i: int, column: list[float]) -> float:
            terms = (
                Fraction(c) * math.comb(j, i) * (-centre) ** (j - i) / scale**j
                for j, c in zip(self.powers, column, strict=True)
                if j >= i
            )
            return float(sum(terms))

        columns = matrix.T.tolist()
        return np.array([[entry(i, column) for column in columns] for i in range(self.powers.stop)])


@dataclass(frozen=True)
class Solution:
    """`gains` give the coefficients from y. `design` and `misfit` are whitened."""

    curve: sealed.Curve
    basis: Basis
    coefficients: Floats
    unit_loadings: Floats  # the covariance is L·Lᵀ, for a whitened scatter of 1
    gains: Floats
    design: Floats
    misfit: Floats
    whitened: bool = True  # not so, where the points are correlated almost fully

    @property
    def dof(self) -> int:
        return len(self.curve.x) - len(self.coefficients)

    @property
    def is_scaled(self) -> bool:
        """Whether the residuals give the scatter, as no uncertainty of y is known."""
        return self.curve.u_y is None and self.curve.covariance is None

    @property
    def chi_square(self) -> float:
        return dot(self.misfit, self.misfit)

    @property
    def sd(self) -> float:
        """For a point of weight 1."""
        return math.sqrt(self.chi_square / self.dof) if self.dof else 0.0

    @property
    def loadings(self) -> Floats:
        return self.unit_loadings * (self.sd if self.is_scaled else 1)

    @cached_property
    def residuals(self) -> Floats:
        return np.asarray(np.array(self.curve.y) - self.at(np.array(self.curve.x)))

    def at(self, x: Numeric) -> Numeric:
        return self.basis.at(x) @ self.coefficients

    def u_at(self, x: Numeric) -> Numeric:
        return np.sqrt(np.square(self.basis.at(x) @ self.loadings).sum(axis=-1))


def solve(curve: sealed.Curve) -> Solution:
    basis, x, y = Basis.of(curve), np.array(curve.x), np.array(curve.y)
    if curve.covariance is not None:
        return _generalised(curve, basis, np.array(curve.covariance))
    if curve.u_y is None:
        return _weighted(curve, basis, x, y, 1 / np.sqrt(curve.weights or np.ones(len(x))))
    found = _weighted(curve, basis, x, y, u_y := np.array(curve.u_y))
    if curve.u_x is None:
        return found
    # Generalised distance regression: each point's true x is estimated along with the curve.
    true, u_x = x, np.array(curve.u_x)
    for _ in range(200):
        slope, before = basis.slopes_at(true) @ found.coefficients, found
        sizes = np.hypot(u_y, slope * u_x)
        found = _weighted(curve, basis, true, y - slope * (x - true), sizes)
        true = x + slope * u_x**2 * found.misfit / sizes
        change = np.abs(found.coefficients - before.coefficients)
        if (
            change <= 1e-11 * np.hypot.reduce(found.loadings, axis=1) + 1e-14 * np.abs(y).max()
        ).all():
            return found
    raise BudgetError("the fit does not settle with these `u_x`; check them, or lower `degree`")


def _weighted(curve: sealed.Curve, basis: Basis, x: Floats, y: Floats, sizes: Floats) -> Solution:
    design = basis.at(x) / sizes[:, None]
    q, r = np.linalg.qr(design)
    loadings = np.linalg.inv(r)
    gains = loadings @ q.T / sizes
    coefficients = gains @ y
    coefficients += gains @ (y - basis.at(x) @ coefficients)  # which a large y's last digits need
    misfit = (y - basis.at(x) @ coefficients) / sizes
    return Solution(curve, basis, coefficients, loadings, gains, design, misfit)


def _generalised(curve: sealed.Curve, basis: Basis, covariance: Floats) -> Solution:
    """Points that are correlated almost fully are weighted by their variances alone."""
    x, y, sizes = np.array(curve.x), np.array(curve.y), np.sqrt(covariance.diagonal())
    values, vectors = np.linalg.eigh(covariance / sizes / sizes[:, None])
    root = sizes[:, None] * vectors * np.sqrt(np.maximum(values, 0))
    if values[0] * _ILL_CONDITIONED < values[-1]:
        plain = _weighted(curve, basis, x, y, sizes)
        parts = (plain.coefficients, plain.gains @ root, plain.gains, plain.design, plain.misfit)
        return Solution(curve, basis, *parts, whitened=False)
    whiten = np.linalg.inv(root)
    q, r = np.linalg.qr(design := whiten @ basis.at(x))
    gains = np.linalg.inv(r) @ q.T @ whiten
    misfit = whiten @ (y - basis.at(x) @ (coefficients := gains @ y))
    return Solution(curve, basis, coefficients, np.linalg.inv(r), gains, design, misfit)


def of_line(fit: sealed.Fit) -> sealed.Curve:
    names = [fit.intercept, fit.slope]
    return sealed.Curve(coefficients=names, x=fit.x, y=fit.y, in_x=True, source=fit.source)
