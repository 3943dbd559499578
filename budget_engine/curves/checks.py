"""Tests, at the 1 % level, of whether a fit's residuals are what its uncertainty assumes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot
from budget_engine.curves.least_squares import Basis, Solution, u_of_points
from budget_engine.observations import rounding_step
from budget_engine.observations.estimate import CodedWarning

_SIGNIFICANCE = 0.01

# Rounding alone gives the residuals an sd of step/√12. Sound residuals exceed the limit for
# "far below that" with this probability, so they get a false warning once in 200 fits.
_PROBABILITY_ABOVE_ROUNDING_LIMIT = 0.995
_FLOATING_POINT_NOISE = 1e-13  # relative to the largest y

# With fewer degrees of freedom, a variance is too uncertain to test with.
_LEAST_PURE_ERROR_DOF = 3
_LEAST_DOF_OF_HALF = 2

# These keep a divisor above zero.
_LEAST_VARIANCE_RATIO = 1e-20
_LEAST_RESIDUAL_DOF = 1e-9
_LEAST_SUM_OF_SQUARES = 1e-300

_LEAST_PRINTED_P = 1e-99  # so that a message never says "p = 0"


class _FailedTest(NamedTuple):
    """A test that the residuals failed. The more significant of two compares as the smaller."""

    p_value: float
    warning: CodedWarning


class _BetterModel(NamedTuple):
    """A model with more parameters than the fit, against which the fit is tested."""

    description: str  # for the message
    explained: float  # the part of the fit's χ² that this model removes
    added_parameters: int
    dof: int  # that are left with this model
    models_tried: int  # of which this is the best


def doubts(fit: Solution, noun: str = "fit") -> Iterator[CodedWarning]:
    """Yield at most one warning about a fit's residuals. `noun` is what messages call the fit.

    An outlier or a wrong shape would fail the later tests too, so it ends the testing.
    """
    if not fit.dof:
        return
    if fit.is_scaled and _residuals_are_below_rounding(fit):
        yield (
            "few-steps",
            "the residuals are zero, or far below the rounding of y, so they do not show its "
            "uncertainty; give `u_y`, as the display's step over √12",
        )
        return
    if fit.curve.covariance is None:
        outcomes = (_test_for_outlier(fit), _test_for_lack_of_fit(fit, noun))
        failed_tests = [outcome for outcome in outcomes if outcome]
        if failed_tests:
            yield min(failed_tests).warning
            return
    warning = _growing_scatter_warning(fit) if fit.is_scaled else _chi_square_warning(fit)
    if warning:
        yield warning


def _rounding_step_of_y(fit: Solution) -> float:
    """Return the last decimal place that the values of y use, or 0 if they show none."""
    distinct_y = np.unique(fit.curve.y)
    if len(distinct_y) > 1:
        smallest_gap = float(np.diff(distinct_y).min())
    else:
        smallest_gap = abs(distinct_y[0]) or 1
    return rounding_step.decimal_place(distinct_y, smallest_gap)


def _residuals_are_below_rounding(fit: Solution) -> bool:
    """Return whether the residuals are zero, or far smaller than the rounding of y would give."""
    low_chi_square = special.chdtri(fit.dof, _PROBABILITY_ABOVE_ROUNDING_LIMIT)
    rounding_limit = _rounding_step_of_y(fit) * math.sqrt(low_chi_square / fit.dof / 12)
    noise_limit = _FLOATING_POINT_NOISE * np.abs(fit.curve.y).max()
    return not fit.unweighted_sd > max(rounding_limit, noise_limit)


def _orthonormal_design(fit: Solution) -> Floats:
    """Return Q of the QR decomposition of the whitened design matrix."""
    return fit.whitened_design @ fit.unscaled_covariance_factor


def _dof_of_each_residual(fit: Solution) -> Floats:
    """Return 1 − leverage for each point. These add up to the fit's degrees of freedom."""
    leverages = np.square(_orthonormal_design(fit)).sum(axis=1)
    return np.asarray(1 - leverages)


def _p_value(fit: Solution, explained: float, explained_dof: int, remaining_dof: int) -> float:
    """Return the probability that chance alone makes a part of χ² as large as `explained`.

    With stated uncertainties this is a χ² test. Otherwise it is an F test against the rest of χ²,
    whose variance is never taken to be below that of the rounding of y.
    """
    if not fit.is_scaled:
        return float(special.chdtrc(explained_dof, explained))
    if remaining_dof < 1:
        return 1.0
    remaining_variance = (fit.chi_square - explained) / remaining_dof
    mean_weight = float(np.mean(fit.curve.weights or 1))
    rounding_variance = mean_weight * _rounding_step_of_y(fit) ** 2 / 12
    variance = max(remaining_variance, rounding_variance, _LEAST_VARIANCE_RATIO * explained)
    return float(special.fdtrc(explained_dof, remaining_dof, explained / explained_dof / variance))


def _test_for_outlier(fit: Solution) -> _FailedTest | None:
    """Test the largest studentised residual, with Bonferroni's correction for the many points."""
    residual_dof = np.maximum(_dof_of_each_residual(fit), _LEAST_RESIDUAL_DOF)
    squares = fit.whitened_residuals**2 / residual_dof  # what leaving each point out takes from χ²
    worst = int(squares.argmax())
    explained = float(squares[worst])
    p_value = len(squares) * _p_value(fit, explained, explained_dof=1, remaining_dof=fit.dof - 1)
    if p_value >= _SIGNIFICANCE or fit.dof < 2:
        return None
    if not fit.is_scaled:
        chi_square_of_others = max(fit.chi_square - explained, 0)
        if special.chdtrc(fit.dof - 1, chi_square_of_others) < _SIGNIFICANCE:
            return None  # the other points are too far off as well
    message = (
        f"point {worst + 1} (x = {fit.curve.x[worst]:.10g}, y = {fit.curve.y[worst]:.10g}) has a "
        f"residual of {fit.residuals[worst]:.3g}, far more than the others; check it, or leave it "
        "out"
    )
    return _FailedTest(p_value, ("blunders", message))


def _test_for_lack_of_fit(fit: Solution, noun: str) -> _FailedTest | None:
    """Test whether the points follow another shape than the fitted polynomial."""
    model = _better_model(fit)
    if model is None:
        return None
    p_value = model.models_tried * _p_value(fit, model.explained, model.added_parameters, model.dof)
    if p_value >= _SIGNIFICANCE:
        return None
    shape = "a straight line" if fit.curve.degree == 1 else f"degree {fit.curve.degree}"
    message = (
        f"the residuals show a lack of fit, so the {noun} does not follow {shape} "
        f"(by {model.description}, p = {max(p_value, _LEAST_PRINTED_P):.1g}); "
        f"{_remedy_for_lack_of_fit(fit, noun)}"
    )
    return _FailedTest(p_value, ("lack-of-fit", message))


def _better_model(fit: Solution) -> _BetterModel | None:
    """Choose the model to test the fit against. There is none if the fit can meet every x.

    Where x repeats often enough, it is a free mean at each x, which leaves only the pure error.
    Otherwise it is the polynomial with one more term.
    """
    distinct_x, group_of_point = np.unique(np.array(fit.curve.x), return_inverse=True)
    added_parameters = len(distinct_x) - len(fit.coefficients)
    if added_parameters <= 0:
        return None
    u = u_of_points(fit.curve)

    pure_error_dof = len(fit.curve.x) - len(distinct_x)
    if pure_error_dof >= _LEAST_PURE_ERROR_DOF and fit.curve.u_x is None:
        weighted_sums = np.bincount(group_of_point, fit.whitened_residuals / u)
        weights = np.bincount(group_of_point, u**-2)
        explained = float((weighted_sums**2 / weights).sum())
        return _BetterModel(
            "the repeated points", explained, added_parameters, pure_error_dof, models_tried=1
        )

    explained_by = {"the next power": _explained_by_power(fit, fit.basis.powers.stop, u)}
    if fit.curve.through_zero:
        explained_by["a constant"] = _explained_by_power(fit, 0, u)
    best = max(explained_by, key=lambda description: explained_by[description])
    return _BetterModel(
        best,
        explained_by[best],
        added_parameters=1,
        dof=fit.dof - 1,
        models_tried=len(explained_by),
    )


def _explained_by_power(fit: Solution, power: int, u: Floats) -> float:
    """Return the part of χ² that one more term, with this power, would remove."""
    basis = Basis(range(power, power + 1), fit.basis.centre, fit.basis.scale)
    new_column = basis.at(np.array(fit.curve.x))[:, 0] / u
    q = _orthonormal_design(fit)
    new_column -= q @ (q.T @ new_column)  # keep only what the present terms cannot describe
    sum_of_squares = max(dot(new_column, new_column), _LEAST_SUM_OF_SQUARES)
    return dot(new_column, fit.whitened_residuals) ** 2 / sum_of_squares


def _remedy_for_lack_of_fit(fit: Solution, noun: str) -> str:
    """Say what the user can do about a lack of fit. What is not a "fit" is a history."""
    if noun != "fit":
        return "leave out the earliest calibrations"
    next_degree = fit.curve.degree + 1
    if not fit.curve.name:
        return f"give the fit a `name` and `degree: {next_degree}`"
    if fit.curve.through_zero:
        return f"try `degree: {next_degree}`, or no `through_zero`"
    return f"try `degree: {next_degree}`"


def _chi_square_warning(fit: Solution) -> CodedWarning | None:
    """Warn if the residuals are larger than the stated uncertainties of the points allow."""
    p_value = special.chdtrc(fit.dof, fit.chi_square)
    if p_value < _SIGNIFICANCE:
        return (
            "chi-square",
            f"the residuals are larger than the points' uncertainties allow (χ² = "
            f"{fit.chi_square:.3g} with {fit.dof} degrees of freedom, p = {p_value:.1g}), so u is "
            "too small; check the points and their uncertainties, or raise `degree`",
        )
    return None


def _growing_scatter_warning(fit: Solution) -> CodedWarning | None:
    """Warn if the half of the points with the larger |x| scatters more, by an F test."""
    by_distance_from_zero = np.argsort(np.abs(fit.curve.x), kind="stable")
    half = len(by_distance_from_zero) // 2
    near = by_distance_from_zero[:half]
    far = by_distance_from_zero[-half:]

    residual_dof = _dof_of_each_residual(fit)
    near_dof = residual_dof[near].sum()
    far_dof = residual_dof[far].sum()
    if min(near_dof, far_dof) < _LEAST_DOF_OF_HALF:
        return None

    residuals = fit.whitened_residuals
    near_variance = dot(residuals[near], residuals[near]) / near_dof
    far_variance = dot(residuals[far], residuals[far]) / far_dof
    rounding_variance = 0.0 if fit.curve.weights else _rounding_step_of_y(fit) ** 2 / 12
    near_variance = max(near_variance, rounding_variance, _LEAST_VARIANCE_RATIO * far_variance)
    ratio = far_variance / near_variance
    if special.fdtrc(far_dof, near_dof, ratio) >= _SIGNIFICANCE:
        return None
    return (
        "uneven-scatter",
        f"the scatter grows with x, {math.sqrt(ratio):.2g} times from the lower half to the upper, "
        "so u is too large below and too small above; give `weights`, as in `weights: 1/x^2`",
    )
