"""What the terminal and the report say of a fit."""

import math

import numpy as np

from budget_engine.documents.wording.figures import size_text
from budget_engine.model import results, sealed
from budget_engine.propagation.linear import fits
from budget_engine.rounding import SUPERSCRIPTS, figure, significant, with_unit


def figures_of(curve: sealed.Curve, evaluation: results.Evaluation) -> results.Fit:
    """A record of release 0.1.0 has no coefficients, so they are worked out again."""
    own = (
        fit
        for fit in evaluation.fits
        if (fit.name, fit.slope) == (curve.name, curve.coefficients[-1] * curve.in_x)
    )
    return next((fit for fit in own if fit.coefficients), None) or fits.figures(curve)


def summary(fit: results.Fit) -> str:
    degree = max(len(fit.coefficients) - 1, 1)
    shape = "a line" if degree == 1 else f"a polynomial of degree {degree}"
    text = f"{fit.label}: {shape} through {fit.n} points" + f" from {fit.origin}" * bool(fit.origin)
    text += f", with a residual sd of {with_unit(figure(fit.residual_sd), fit.y_unit)}"
    if fit.chi_square is not None:
        text += f" and χ² = {figure(fit.chi_square)} for {fit.dof:g} degrees of freedom"
    if fit.r is not None:
        text += f"; its intercept and slope are correlated by {fit.r:.4f}"
    return text


def powers(fit: results.Fit) -> list[int]:
    """A curve through zero has no constant."""
    return [
        p
        for p, one in enumerate(fit.coefficients)
        if p or one.value or one.u or not fit.residual_sd
    ]


def _tied(fit: results.Fit) -> int:
    """The decimal places that it takes to tell the coefficients' correlations from whole ones."""
    sizes = np.array([one.u for one in fit.coefficients])
    if not len(at := np.flatnonzero(sizes)):
        return 0
    r = np.array(fit.covariance)[np.ix_(at, at)] / np.outer(sizes[at], sizes[at])
    least = float(np.linalg.eigvalsh(r)[0])
    return math.ceil(-math.log10(least)) if least > 1e-14 else 30


def coefficient_rows(fit: results.Fit) -> list[list[str]]:
    """Power, value, u and unit. The values keep the digits that their correlation needs."""
    rows = []
    for power in powers(fit):
        one, raised = fit.coefficients[power], str(power).translate(SUPERSCRIPTS) * (power > 1)
        spare = math.log10(abs(one.value) / one.u) if one.u and one.value else 6
        digits = min(max(int(spare) + 3 + max(len(fit.coefficients), _tied(fit) // 2 + 1), 3), 15)
        per = f"({fit.x_unit})" if set(fit.x_unit) & set("/·*^ ") else fit.x_unit
        unit = f"{fit.y_unit}/{per}{raised}" if power and per else fit.y_unit
        value = f"{float(significant(one.value, digits)):.{digits}g}".replace("e-0", "e-").replace(
            "e+0", "e"
        )
        rows.append([f"x{raised}" if power else "1", value, size_text(one.u), unit])
    return rows


def correlations(fit: results.Fit) -> list[list[str]]:
    """A column for each coefficient, filled below the diagonal."""
    fitted, sizes = powers(fit), [one.u for one in fit.coefficients]

    places = min(max(_tied(fit) + 2, 4), 15)

    def entry(i: int, j: int) -> str:
        return (
            f"{fit.covariance[i][j] / sizes[i] / sizes[j]:.{places}f}"
            if j > i and sizes[i] * sizes[j]
            else ""
        )

    return [[entry(i, j) for j in fitted] for i in fitted]
