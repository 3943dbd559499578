"""Fitted curves as sources of uncertainty, as results, and as the measure of a new response."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from budget_engine.arrays import dot
from budget_engine.curves import least_squares
from budget_engine.expression import derivatives, tree
from budget_engine.expression.parser import parse_formula
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import Note
from budget_engine.propagation.linear.linearisation import Linearisation


def curves_of(case: sealed.Case) -> list[sealed.Curve]:
    """The budget's own, in the order written."""
    curves = []
    for fit in case.fits:
        units = {"y_unit": case.inputs[fit.intercept].unit, "x_unit": fit.x_unit}
        curves.append(least_squares.of_line(fit).model_copy(update=units))
    own = (c for c in curves + case.curves if not c.coefficients[0].startswith(sealed.UPSTREAM))
    order = list(case.inputs)
    return sorted(own, key=lambda curve: order.index(curve.coefficients[0]))


def figures(curve: sealed.Curve) -> results.Fit:
    fit = least_squares.solve(curve)
    values = fit.basis.in_powers_of_x(fit.coefficients[:, None])[:, 0]
    loadings = fit.basis.in_powers_of_x(fit.unit_loadings)
    shape = loadings @ loadings.T
    covariance = shape * (fit.sd**2 if fit.is_scaled else 1)
    line = curve.degree == 1 and not curve.through_zero
    names = ["", "", *curve.coefficients][-2:] if curve.in_x else ["", ""]
    return results.Fit(
        intercept=names[0],
        slope=names[1],
        n=len(curve.x),
        residual_sd=math.sqrt(dot(fit.residuals, fit.residuals) / fit.dof) if fit.dof else 0,
        r=shape[0, 1] / math.sqrt(shape[0, 0] * shape[1, 1]) if line else None,
        origin=curve.source,
        name=curve.name,
        coefficients=[
            results.Coefficient(value=value, u=math.sqrt(variance))
            for value, variance in zip(values.tolist(), covariance.diagonal().tolist(), strict=True)
        ],
        covariance=covariance.tolist(),
        dof=fit.dof,
        residuals=fit.residuals.tolist(),
        chi_square=None if fit.is_scaled else fit.chi_square,
        x_unit=curve.x_unit,
        y_unit=curve.y_unit,
    )


def doubts(linear: Linearisation, name: str) -> Iterator[Note]:
    """A y that is read back scatters as the fit's points did, unless it is a mean of many."""
    for first, formula in linear.case.outputs[name].responses:
        curve = next(c for c in curves_of(linear.case) if c.coefficients[0] == first)
        fit, node = least_squares.solve(curve), parse_formula(formula)
        jet = derivatives.differentiate(node, linear.jets, linear.inputs)
        names = [linear.inputs.names[i] for i in jet.index.tolist()]
        if not fit.is_scaled or curve.weights or set(names) & set(curve.responses):
            continue
        gradient = np.where([n in curve.coefficients for n in names], 0, jet.gradient)
        per_y = abs(jet.gradient[names.index(first)]) if first in names else 1
        u = math.sqrt(max(dot(gradient, linear.inputs.times(jet.index, gradient)), 0)) / per_y
        series = [linear.inputs.decisions[n].series for n in names if n in linear.inputs.decisions]
        count = max((each.n for each in series), default=1)
        least = min(special.fdtri(count - 1, fit.dof, 0.01), 0.25) if count > 1 else 1 / 16
        if count * u * u < least * fit.sd**2:
            who = " and ".join(n for n in tree.names(node) if n not in curve.coefficients)
            remedy = f"`pooled: {{fit: {curve.name or 'line'}}}`"
            remedy += "" if curve.name else ", and the fit `name: line`"
            yield (
                "response-scatter",
                f"{who or 'the response'} has u = {u:.2g}, though the fit's points scatter by "
                f"{fit.sd:.2g}; if it scatters as they did, give it `readings` with {remedy}",
            )
