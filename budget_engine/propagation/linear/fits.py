"""A case's fitted curves: their figures for the result, and a check of responses read back."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from budget_engine.arrays import dot
from budget_engine.curves import least_squares
from budget_engine.expression import derivatives, tree
from budget_engine.expression.derivatives import Jet
from budget_engine.expression.parser import parse_formula
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.linear.linearisation import Linearisation

# A response gets a warning if the variance of one reading is too small beside that of the fit's
# residuals. Repeated readings must fail an F test and also have under half the residuals' sd. A
# single value allows no such test, and must have under a quarter of that sd.
_SIGNIFICANCE = 0.01
_VARIANCE_RATIO_OF_READINGS = 1 / 4
_VARIANCE_RATIO_OF_SINGLE_VALUE = 1 / 16


def curves_of(case: sealed.Case) -> list[sealed.Curve]:
    """Return a case's lines and polynomials in the order written, without upstream ones."""
    curves = []
    for fit in case.fits:
        units = {"y_unit": case.inputs[fit.intercept].unit, "x_unit": fit.x_unit}
        curves.append(least_squares.line_as_curve(fit).model_copy(update=units))
    curves += case.curves
    curves = [curve for curve in curves if not curve.coefficients[0].startswith(sealed.UPSTREAM)]
    input_names = list(case.inputs)
    return sorted(curves, key=lambda curve: input_names.index(curve.coefficients[0]))


def figures(curve: sealed.Curve) -> results.Fit:
    """Fit a curve, and return its figures for the result, with coefficients for powers of x."""
    fit = least_squares.solve(curve)
    values = fit.basis.in_powers_of_x(fit.coefficients[:, None])[:, 0]
    covariance_factor = fit.basis.in_powers_of_x(fit.unscaled_covariance_factor)
    unscaled = covariance_factor @ covariance_factor.T
    covariance = unscaled * (fit.sd**2 if fit.is_scaled else 1)
    coefficients = [
        results.Coefficient(value=value, u=math.sqrt(variance))
        for value, variance in zip(values.tolist(), covariance.diagonal().tolist(), strict=True)
    ]

    correlation = None
    if curve.degree == 1 and not curve.through_zero:
        correlation = unscaled[0, 1] / math.sqrt(unscaled[0, 0] * unscaled[1, 1])

    # Only a line has named coefficients, and a line through zero has only a slope.
    names = curve.coefficients if curve.in_x else []
    return results.Fit(
        intercept=names[-2] if len(names) > 1 else "",
        slope=names[-1] if names else "",
        n=len(curve.x),
        residual_sd=fit.unweighted_sd,
        r=correlation,
        origin=curve.source,
        name=curve.name,
        coefficients=coefficients,
        covariance=covariance.tolist(),
        dof=fit.dof,
        residuals=fit.residuals.tolist(),
        chi_square=None if fit.is_scaled else fit.chi_square,
        x_unit=curve.x_unit,
        y_unit=curve.y_unit,
    )


def response_warnings(linear: Linearisation, output_name: str) -> Iterator[CodedWarning]:
    """Warn of each response whose u is far below the scatter of the fit that it is read through.

    A response is a new y, from which the output finds x. It scatters as the fit's points did,
    unless it is the mean of many readings.
    """
    for first_coefficient, formula in linear.case.outputs[output_name].responses:
        curves = curves_of(linear.case)
        curve = next(curve for curve in curves if curve.coefficients[0] == first_coefficient)
        fit = least_squares.solve(curve)
        node = parse_formula(formula)
        jet = derivatives.differentiate(node, linear.jets, linear.inputs)
        input_names = linear.inputs.names_at(jet.index)
        uses_sd_of_fit = set(input_names) & set(curve.responses)
        if not fit.is_scaled or curve.weights or uses_sd_of_fit:
            continue

        u = _u_of_response(linear, curve, jet)
        n = _most_readings(linear, input_names)
        if n * u * u < _least_variance_ratio(n, fit.dof) * fit.sd**2:
            yield "response-scatter", _response_scatter_message(curve, node, u, fit.sd)


def _u_of_response(linear: Linearisation, curve: sealed.Curve, jet: Jet) -> float:
    """Return the u of a response's formula in the unit of y, without the curve's own part."""
    input_names = linear.inputs.names_at(jet.index)
    is_coefficient = [name in curve.coefficients for name in input_names]
    gradient = np.where(is_coefficient, 0, jet.gradient)
    variance = dot(gradient, linear.inputs.times(jet.index, gradient))

    # The first coefficient is in the unit of y, so its sensitivity converts to that unit.
    sensitivity_to_y = 1
    if curve.coefficients[0] in input_names:
        sensitivity_to_y = abs(jet.gradient[input_names.index(curve.coefficients[0])])
    return math.sqrt(max(variance, 0)) / sensitivity_to_y


def _most_readings(linear: Linearisation, input_names: list[str]) -> int:
    """Return the largest number of readings among these inputs, or 1 if none has readings."""
    decisions = linear.inputs.decisions
    return max((decisions[name].series.n for name in input_names if name in decisions), default=1)


def _least_variance_ratio(n: int, fit_dof: int) -> float:
    """Return the least credible ratio of one reading's variance to that of the residuals."""
    if n > 1:
        critical_ratio: float = special.fdtri(n - 1, fit_dof, _SIGNIFICANCE)
        return min(critical_ratio, _VARIANCE_RATIO_OF_READINGS)
    return _VARIANCE_RATIO_OF_SINGLE_VALUE


def _response_scatter_message(curve: sealed.Curve, node: tree.Node, u: float, sd: float) -> str:
    """Say that the response with the formula `node` has too small a u, and how to mend that."""
    names = " and ".join(name for name in tree.names(node) if name not in curve.coefficients)
    if curve.name:
        remedy = f"`pooled: {{fit: {curve.name}}}`"
    else:
        remedy = "`pooled: {fit: line}`, and the fit `name: line`"
    return (
        f"{names or 'the response'} has u = {u:.2g}, though the fit's points scatter by "
        f"{sd:.2g}; if it scatters as they did, give it `readings` with {remedy}"
    )
