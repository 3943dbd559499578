"""A fitted curve with its band and its points, over its residuals."""

import math

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.curves.least_squares import Solution
from budget_engine.distributions import Student
from budget_engine.documents.plots.scales import GREY, PALE, RUST, origin, quantity, ticks
from budget_engine.documents.plots.svg import Axes, sheet
from budget_engine.rounding import Style

_MOST_DOTS = 1000


def of_fit(fit: Solution, probability: float, style: Style, residual: str = "residual") -> str:
    curve = fit.curve
    shown = np.linspace(0, len(curve.x) - 1, min(len(curve.x), _MOST_DOTS)).astype(int)
    x, y, residuals = (np.array(each)[shown] for each in (curve.x, curve.y, fit.residuals))
    ends = [*curve.x, 0] if curve.through_zero else curve.x
    grid = np.linspace(min(ends), max(ends), 81)
    band = Student(fit.dof if fit.is_scaled else math.inf).factor(probability) * fit.u_at(grid)
    bars = (
        np.sqrt(np.diagonal(curve.covariance))
        if curve.covariance
        else np.array(curve.u_y or np.zeros(len(curve.x)))
    )
    panels = []
    for name, line, points in (("y", fit.at(grid), y), (residual, 0 * grid, residuals)):
        reach = np.hstack([line - band, line + band, points - bars[shown], points + bars[shown]])
        axes, (x0, y0) = _frame(grid, reach, curve.x_unit, name, curve.y_unit, style)
        outline = np.hstack([line - band, (line + band)[::-1]])
        axes.draw("area", np.hstack([grid, grid[::-1]]) - x0, outline - y0, PALE)
        axes.draw("solid", grid - x0, line - y0, RUST)
        for at in np.flatnonzero(bars[shown]):
            axes.draw(
                "solid",
                [x[at] - x0] * 2,
                points[at] - y0 + bars[shown][at] * np.array([-1, 1]),
                GREY,
            )
        axes.draw("dots", x - x0, points - y0, size=1.9 if len(x) <= 60 else 1.1)
        panels.append([axes])
    return sheet("", panels)


def _frame(
    xs: Floats, ys: Floats, x_unit: str, name: str, y_unit: str, style: Style
) -> tuple[Axes, list[float]]:
    """Empty axes, and the values that their scales count from."""
    spans, zeros = [], []
    for values, share in ((xs, 40), (ys, 12)):
        low, high = float(values.min()), float(values.max())
        zeros.append(origin(low, high))
        margin = (high - low) / share or abs(high) / 100 or 1
        spans.append((low - zeros[-1] - margin, high - zeros[-1] + margin))
    labels = quantity("x", x_unit, zeros[0], style), quantity(name, y_unit, zeros[1], style)
    marks = ticks(spans[0], 8, style), ticks(spans[1], 5, style)
    return Axes(spans[0], spans[1], *labels, *marks, height=125 if name == "y" else 105), zeros
