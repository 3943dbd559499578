"""Whether a fit's residuals are what its uncertainty assumes, by tests at the 1 % level."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, dot
from budget_engine.curves.least_squares import Basis, Solution
from budget_engine.observations import rounding_step

Note = tuple[str, str]  # a warning's code and message
_LEVEL = 0.01


def doubts(fit: Solution, noun: str = "fit") -> Iterator[Note]:
    """A wrong shape or a stray point would set off the later tests too, so it ends them."""
    if not fit.dof:
        return
    if fit.is_scaled and (coarse := _coarse(fit)):
        yield "few-steps", coarse
        return
    if fit.curve.covariance is None:
        stray, shape = _stray_point(fit), _lack_of_fit(fit, noun)
        if found := min(filter(None, (stray, shape)), default=None):
            yield found[1]
            return
    if not fit.is_scaled and (chance := special.chdtrc(fit.dof, fit.chi_square)) < _LEVEL:
        yield (
            "chi-square",
            f"the residuals are larger than the points' uncertainties allow (χ² = "
            f"{fit.chi_square:.3g} with {fit.dof} degrees of freedom, p = {chance:.1g}), so u is "
            "too small; check the points and their uncertainties, or raise `degree`",
        )
    elif fit.is_scaled and (growth := _growing_scatter(fit)):
        yield "uneven-scatter", growth


def _step(fit: Solution) -> float:
    ascending = np.unique(fit.curve.y)
    gap = float(np.diff(ascending).min()) if ascending[1:].size else abs(ascending[0]) or 1
    return rounding_step.decimal_place(ascending, gap)


def _coarse(fit: Solution) -> str | None:
    scatter, step = math.sqrt(dot(fit.residuals, fit.residuals) / fit.dof), _step(fit)
    # Rounding alone gives step/√12, and sound residuals are this far below that once in 200.
    least = step * math.sqrt(special.chdtri(fit.dof, 0.995) / fit.dof / 12)
    if scatter > max(least, 1e-13 * np.abs(fit.curve.y).max()):
        return None
    return (
        "the residuals are zero, or far below the rounding of y, so they do not show its "
        "uncertainty; give `u_y`, as the display's step over √12"
    )


def _leverages(fit: Solution) -> Floats:
    return np.asarray(np.square(fit.design @ fit.unit_loadings).sum(axis=1))


def _chance(fit: Solution, explained: float, count: int, left: float, dof: int) -> float:
    """Of so large a sum of squares, on `count` degrees of freedom, beside the rest."""
    if not fit.is_scaled:
        return float(special.chdtrc(count, explained))
    if dof < 1:
        return 1.0
    weight = float(np.mean(fit.curve.weights or 1))
    scatter = max(left / dof, weight * _step(fit) ** 2 / 12, 1e-20 * explained)
    return float(special.fdtrc(count, dof, explained / count / scatter))


def _stray_point(fit: Solution) -> tuple[float, Note] | None:
    """By the largest studentised residual, with Bonferroni's allowance for the number of points."""
    squares = fit.misfit**2 / np.maximum(1 - _leverages(fit), 1e-9)
    worst = int(squares.argmax())
    left = fit.chi_square - squares[worst]
    chance = len(squares) * _chance(fit, float(squares[worst]), 1, left, fit.dof - 1)
    if chance >= _LEVEL or fit.dof < 2:
        return None
    if not fit.is_scaled and special.chdtrc(fit.dof - 1, max(left, 0)) < _LEVEL:
        return None  # the others are too far off as well
    message = (
        f"point {worst + 1} (x = {fit.curve.x[worst]:.10g}, y = {fit.curve.y[worst]:.10g}) has a "
        f"residual of {fit.residuals[worst]:.3g}, far more than the others; check it, or leave it "
        "out"
    )
    return chance, ("blunders", message)


def _lack_of_fit(fit: Solution, noun: str) -> tuple[float, Note] | None:
    """By the pure error where x repeats enough, and else by the next power."""
    x, count = np.array(fit.curve.x), len(fit.coefficients)
    levels, group = np.unique(x, return_inverse=True)
    sizes = 1 / np.sqrt(fit.curve.weights or np.ones(len(x)))
    sizes = sizes if fit.curve.u_y is None else np.array(fit.curve.u_y)
    if len(levels) <= count:
        return None
    if (dof := len(x) - len(levels)) >= 3 and fit.curve.u_x is None:
        explained = float(
            (np.bincount(group, fit.misfit / sizes) ** 2 / np.bincount(group, sizes**-2)).sum()
        )
        tested, test, tries = len(levels) - count, "the repeated points", 1
    else:
        gains = {"the next power": _explained_by(fit, fit.basis.powers.stop, sizes)}
        if fit.curve.through_zero:
            gains["a constant"] = _explained_by(fit, 0, sizes)
        test = max(gains, key=gains.__getitem__)
        explained, tested, dof, tries = gains[test], 1, fit.dof - 1, len(gains)
    chance = tries * _chance(fit, explained, tested, fit.chi_square - explained, dof)
    if chance >= _LEVEL:
        return None
    shape = "a straight line" if fit.curve.degree == 1 else f"degree {fit.curve.degree}"
    remedy = f"give the fit a `name` and `degree: {fit.curve.degree + 1}`"
    if noun != "fit":
        remedy = "leave out the earliest calibrations"
    elif fit.curve.name:
        remedy = (
            f"try `degree: {fit.curve.degree + 1}`"
            + ", or no `through_zero`" * fit.curve.through_zero
        )
    message = (
        f"the residuals show a lack of fit, so the {noun} does not follow {shape} (by {test}, "
        f"p = {max(chance, 1e-99):.1g}); {remedy}"
    )
    return chance, ("lack-of-fit", message)


def _explained_by(fit: Solution, power: int, sizes: Floats) -> float:
    """The sum of squares that one more term would take up."""
    basis = Basis(range(power, power + 1), fit.basis.centre, fit.basis.scale)
    term, q = basis.at(np.array(fit.curve.x))[:, 0] / sizes, fit.design @ fit.unit_loadings
    term -= q @ (q.T @ term)
    return dot(term, fit.misfit) ** 2 / max(dot(term, term), 1e-300)


def _growing_scatter(fit: Solution) -> str | None:
    """The half of the points that is farther from zero, against the nearer half."""
    order, free = np.argsort(np.abs(fit.curve.x), kind="stable"), 1 - _leverages(fit)
    near, far = order[: len(order) // 2], order[-(len(order) // 2) :]
    if min(free[near].sum(), free[far].sum()) < 2:
        return None
    low, high = (dot(fit.misfit[at], fit.misfit[at]) / free[at].sum() for at in (near, far))
    low = max(low, _step(fit) ** 2 / 12 * (not fit.curve.weights), 1e-20 * high)
    if special.fdtrc(free[far].sum(), free[near].sum(), high / low) >= _LEVEL:
        return None
    return (
        f"the scatter grows with x, {math.sqrt(high / low):.2g} times from the lower half to the "
        "upper, so u is too large below and too small above; give `weights`, as in `weights: 1/x^2`"
    )
