"""Solves equations numerically.

An equation is written as a residual that is zero at the solution. `among` finds its roots on a
grid, so that the caller can choose the one that is meant. `solve_by_newton` then follows that root
as the inputs vary, for a whole array of trials at once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from budget_engine.arrays import Floats, Numeric
from budget_engine.expression import tree

UNKNOWN = "x0"  # the name of the unknown within a `tree.Root`
Residual = Callable[[Numeric], Numeric]
_MAX_NEWTON_STEPS = 40  # a trial that has not converged by then gives NaN
_MAX_BACKTRACKS = 8  # each one shortens a Newton step to a quarter
# Newton's method has converged when its correction is this fraction of the difference step, plus
# an allowance for the rounding of x.
_STEP_TOLERANCE = 1e-4
_ROUNDING_TOLERANCE = 1e-14
_BISECTIONS = 70  # more than the 53 bits of a float
# At a root, bisection shrinks the residual to less than this fraction. At a pole, it grows.
_RESIDUAL_AT_ROOT = 1e-3
_SLOPE_TOLERANCE = 1e-3  # two difference quotients that agree this well are clear of rounding


def of(equation: tree.Node, unknown: str, start: float = 0, step: float = 1) -> tree.Root:
    """Build the `tree.Root` that solves `equation` = 0 for the name `unknown`.

    Each part that has names, but not the unknown, becomes an argument of the root. It is then
    computed only once, and not in every iteration.
    """
    arguments: dict[tree.Node, tree.Name] = {}

    def extract_arguments(node: tree.Node) -> tree.Node:
        """Return the node in terms of x0, x1, x2, …, and add its arguments to `arguments`."""
        if node == tree.Name(unknown):
            return tree.Name(UNKNOWN)
        names = tree.names(node)
        if not names:
            return node
        if unknown not in names:
            return arguments.setdefault(node, tree.Name(f"x{len(arguments) + 1}"))
        children = [extract_arguments(child) for child in tree.children(node)]
        return tree.with_children(node, children)

    residual = extract_arguments(equation)
    return tree.Root(residual, start, step, tuple(arguments))


def solve_by_newton(residual: Residual, start: float, step: float) -> Numeric:
    """Find the root near `start` for every trial, with slopes from a forward difference of `step`.

    A root counts only if the residual rises there in the direction of `step`, as it does at
    `start`. A trial without such a root gives NaN.
    """
    f = residual(np.float64(start))
    x = np.full(np.shape(f), start)
    solution = np.full(np.shape(f), np.nan)
    for _ in range(_MAX_NEWTON_STEPS):
        rise = residual(x + step) - f
        correction = -f / rise * step
        tolerance = _STEP_TOLERANCE * abs(step) + _ROUNDING_TOLERANCE * np.abs(x)
        converged = np.abs(correction) <= tolerance
        solution = np.where(converged & (rise > 0), x + correction, solution)
        active = ~converged & np.isfinite(correction)
        if not active.any():
            break
        correction = np.where(active, correction, 0)
        # Shorten each correction that makes the residual larger, or that leaves its domain.
        for _ in range(_MAX_BACKTRACKS):
            next_f = residual(x + correction)
            worse = active & ~(np.abs(next_f) < np.abs(f))
            if not worse.any():
                break
            correction = np.where(worse, correction / 4, correction)
        x = x + correction
        f = residual(x) if worse.any() else next_f
    return solution[()]  # a scalar, if there is no array of trials


@dataclass(frozen=True)
class Found:
    """A root of an equation, with the `step` that a `tree.Root` needs to follow it."""

    value: float
    step: float


def among(residual: Residual, grid: Floats) -> list[Found]:
    """Find the roots between the points of an ascending grid, by bisection.

    The residual also changes its sign at a pole. Poles are left out, and so are roots at which the
    residual only touches zero.
    """
    values = np.broadcast_to(residual(grid), grid.shape)
    changes_sign = np.sign(values[:-1]) * np.sign(values[1:]) < 0
    brackets = np.flatnonzero(changes_sign | (values[:-1] == 0))
    low = grid[brackets]
    high = grid[brackets + 1]
    sign_at_low = np.sign(values[brackets])
    initial_size = np.maximum(np.abs(values[brackets]), np.abs(values[brackets + 1]))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        root_is_above = (np.sign(residual(middle)) == sign_at_low) & (sign_at_low != 0)
        low = np.where(root_is_above, middle, low)
        high = np.where(root_is_above, high, middle)
    final_size = np.abs(np.broadcast_to(residual(low), low.shape))
    is_root = final_size <= _RESIDUAL_AT_ROOT * initial_size
    candidates = [Found(x, _difference_step(residual, x)) for x in low[is_root].tolist()]
    return [root for root in candidates if root.step]


def _difference_step(residual: Residual, x: float) -> float:
    """Return the smallest step from the root x that is well clear of the residual's rounding.

    Its sign is the direction in which the residual rises. It is zero if no step will do, as when
    the residual only touches zero.
    """
    steps = np.geomspace(1e-6, 1e12, 61) * (abs(x) or 1e-12)  # each about twice the one before
    with np.errstate(all="ignore"):
        above = np.broadcast_to(residual(x + steps), steps.shape)
        below = np.broadcast_to(residual(x - steps), steps.shape)
        # A step is usable if one that is 10 000 times smaller gives the same slope.
        rise_from_smaller = (residual(x + steps * 1e-4) - residual(x - steps * 1e-4)) * 1e4
        same_slope = np.abs(rise_from_smaller / (above - below) - 1) < _SLOPE_TOLERANCE
        usable = (above * below < 0) & same_slope
    three_in_a_row = usable[:-2] & usable[1:-1] & usable[2:]
    if not three_in_a_row.any():
        return 0.0
    third = int(three_in_a_row.argmax()) + 2
    return float(np.copysign(steps[third], above[third]))


def about(near: float) -> Floats:
    """Return an ascending grid that is fine close to `near`, and reaches far on both sides."""
    offsets = np.geomspace(1e-7, 1e4, 600) * (abs(near) or 1)
    return np.concatenate([near - offsets[::-1], [near], near + offsets])
