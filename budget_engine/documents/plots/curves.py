"""Plot a fitted curve with its uncertainty band and its points, above a plot of its residuals."""

import math
from dataclasses import dataclass

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.curves.least_squares import Solution
from budget_engine.distributions import Student
from budget_engine.documents.plots.scales import (
    GREY,
    PALE_BLUE,
    RUST,
    axis_label,
    linear_ticks,
    scale_for,
)
from budget_engine.documents.plots.svg import Axes, dot_radius, figure_svg
from budget_engine.model import sealed
from budget_engine.rounding import Style

_MAX_DOTS = 1000  # Of more points, an evenly spaced selection is drawn, to keep the file small.
_GRID_POINTS = 81  # enough for the curve and its band to look smooth


@dataclass(frozen=True)
class _Panel:
    """What one panel shows: a line with its band, and points with error bars."""

    y_name: str
    grid: Floats  # the values of x at which the line and the band are given
    line: Floats
    band: Floats  # the half-width of the band
    x: Floats
    y: Floats
    u_y: Floats  # the half-length of each point's error bar


def of_fit(
    fit: Solution, probability: float, style: Style, residual_label: str = "residual"
) -> str:
    """Return the SVG of a fit. The band is the curve's expanded uncertainty at `probability`."""
    curve = fit.curve
    count = len(curve.x)
    selection = np.linspace(0, count - 1, min(count, _MAX_DOTS)).astype(int)
    x = np.array(curve.x)[selection]
    y = np.array(curve.y)[selection]
    residuals = np.array(fit.residuals)[selection]
    u_y = _uncertainties_of_y(curve)[selection]

    x_to_cover = [*curve.x, 0] if curve.through_zero else curve.x
    grid = np.linspace(min(x_to_cover), max(x_to_cover), _GRID_POINTS)
    dof = fit.dof if fit.is_scaled else math.inf
    band = Student(dof).coverage_factor(probability) * fit.u_at(grid)

    upper = _Panel("y", grid, fit.at(grid), band, x, y, u_y)
    lower = _Panel(residual_label, grid, 0 * grid, band, x, residuals, u_y)
    return figure_svg("", [[_draw_panel(upper, curve, style)], [_draw_panel(lower, curve, style)]])


def _uncertainties_of_y(curve: sealed.Curve) -> Floats:
    """Return the standard uncertainty of each point's y, or zeros if none is given."""
    if curve.covariance:
        variances: Floats = np.diagonal(curve.covariance)
        return np.sqrt(variances)
    return np.array(curve.u_y or np.zeros(len(curve.x)))


def _draw_panel(panel: _Panel, curve: sealed.Curve, style: Style) -> Axes:
    """Draw the band, the line, the error bars and the points, in axes that hold them all."""
    band_low = panel.line - panel.band
    band_high = panel.line + panel.band
    all_y = np.hstack([band_low, band_high, panel.y - panel.u_y, panel.y + panel.u_y])
    x_scale = scale_for(float(panel.grid.min()), float(panel.grid.max()), margin_divisor=40)
    y_scale = scale_for(float(all_y.min()), float(all_y.max()), margin_divisor=12)
    axes = Axes(
        x_span=x_scale.span,
        y_span=y_scale.span,
        x_label=axis_label("x", curve.x_unit, x_scale.offset, style),
        y_label=axis_label(panel.y_name, curve.y_unit, y_scale.offset, style),
        x_ticks=linear_ticks(x_scale.span, 8, style),
        y_ticks=linear_ticks(y_scale.span, 5, style),
        height=125 if panel.y_name == "y" else 105,
    )

    # The band's outline runs to the right along its lower edge, and back along its upper edge.
    grid = panel.grid - x_scale.offset
    outline_y = np.hstack([band_low, band_high[::-1]]) - y_scale.offset
    axes.draw("area", np.hstack([grid, grid[::-1]]), outline_y, PALE_BLUE)
    axes.draw("solid", grid, panel.line - y_scale.offset, RUST)

    x = panel.x - x_scale.offset
    y = panel.y - y_scale.offset
    for index in np.flatnonzero(panel.u_y):
        bar_ends = [y[index] - panel.u_y[index], y[index] + panel.u_y[index]]
        axes.draw("solid", [x[index], x[index]], bar_ends, GREY)
    axes.draw("dots", x, y, size=dot_radius(len(x)))
    return axes
