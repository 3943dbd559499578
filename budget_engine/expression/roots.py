"""Equations: finding the root that is meant, and following it through arrays of trials."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from budget_engine.arrays import Floats, Numeric
from budget_engine.expression import tree

UNKNOWN = "x0"
Residual = Callable[[Numeric], Numeric]
_MOST_STEPS = 40


def of(equation: tree.Node, unknown: str, start: float = 0, step: float = 1) -> tree.Root:
    """Each part without the unknown becomes an argument, and so is computed only once."""
    arguments: dict[tree.Node, tree.Name] = {}

    def closed(node: tree.Node) -> tree.Node:
        if node == tree.Name(unknown):
            return tree.Name(UNKNOWN)
        names = tree.names(node)
        if unknown in names:
            return tree.with_children(node, [closed(child) for child in tree.children(node)])
        return arguments.setdefault(node, tree.Name(f"x{len(arguments) + 1}")) if names else node

    return tree.Root(closed(equation), start, step, tuple(arguments))


def followed(residual: Residual, start: float, step: float) -> Numeric:
    """By Newton's method. NaN where it finds no root at which the residual rises as at `start`."""
    f = residual(np.float64(start))
    x, found = np.full(np.shape(f), start), np.full(np.shape(f), np.nan)
    for _ in range(_MOST_STEPS):
        rise = residual(x + step) - f
        move = -f / rise * step
        settled = np.abs(move) <= 1e-4 * abs(step) + 1e-14 * np.abs(x)
        found = np.where(settled & (rise > 0), x + move, found)
        if not (open_ := ~settled & np.isfinite(move)).any():
            break
        move = np.where(open_, move, 0)
        for _ in range(8):  # a move that makes things worse, or leaves the domain, is cut
            there = residual(x + move)
            if not (worse := open_ & ~(np.abs(there) < np.abs(f))).any():
                break
            move = np.where(worse, move / 4, move)
        x, f = x + move, residual(x + move) if worse.any() else there
    return found[()]


@dataclass(frozen=True)
class Found:
    value: float
    step: float


def among(residual: Residual, grid: Floats) -> list[Found]:
    """The roots that the ascending grid brackets. A pole changes the sign too, but is none."""
    values = np.broadcast_to(residual(grid), grid.shape)
    places = np.flatnonzero((np.sign(values[:-1]) * np.sign(values[1:]) < 0) | (values[:-1] == 0))
    low, high, sign = grid[places], grid[places + 1], np.sign(values[places])
    sizes = np.maximum(np.abs(values[places]), np.abs(values[places + 1]))
    for _ in range(70):
        middle = (low + high) / 2
        before = (np.sign(residual(middle)) == sign) & (sign != 0)
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    real = np.abs(np.broadcast_to(residual(low), low.shape)) <= 1e-3 * sizes
    found = (Found(x, _step(residual, x)) for x in low[real].tolist())
    return [root for root in found if root.step]


def _step(residual: Residual, x: float) -> float:
    """The least that stands well clear of the residual's rounding; zero if it only touches zero."""
    steps = np.geomspace(1e-6, 1e12, 61) * (abs(x) or 1e-12)
    with np.errstate(all="ignore"):
        up, down = (np.broadcast_to(residual(x + way * steps), steps.shape) for way in (1, -1))
        finer = (residual(x + steps * 1e-4) - residual(x - steps * 1e-4)) * 1e4
        clear = (up * down < 0) & (np.abs(finer / (up - down) - 1) < 1e-3)
    if not (clear := clear[:-2] & clear[1:-1] & clear[2:]).any():
        return 0.0
    place = int(clear.argmax()) + 2
    return float(np.copysign(steps[place], up[place]))


def about(near: float) -> Floats:
    """A grid that is fine close to `near`, and reaches far."""
    offsets = np.geomspace(1e-7, 1e4, 600) * (abs(near) or 1)
    return np.concatenate([near - offsets[::-1], [near], near + offsets])
