"""Plot a series of readings in the order taken, with its estimate and its Type A interval."""

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.documents.plots.scales import GREY, RUST, axis_label, linear_ticks, scale_for
from budget_engine.documents.plots.svg import Axes, MarkKind, dot_radius
from budget_engine.model import results, sealed
from budget_engine.rounding import Style

_INTERVAL_COLOUR = "#dfe7f0"
_MAX_DOTS = 400  # about one for each point of the plot's width; more could not be told apart


def is_listed(readings: sealed.Readings) -> bool:
    """Return whether every single reading is given, and not only a summary such as a mean."""
    return all(group.values for group in readings.groups or [readings])


def of_series(
    readings: sealed.Readings, estimate: results.Readings, unit: str, style: Style
) -> Axes:
    """Draw a series over the band of its estimate ± U, and mark flagged or removed readings.

    If not every reading is given, each group is drawn as one dot with an error bar.
    """
    groups = readings.groups or [readings]
    has_all_readings = is_listed(readings)
    if has_all_readings:
        values = np.concatenate([group.values or [] for group in groups])
        spreads = np.zeros(len(values))
    else:
        values, spreads = np.array([_centre_and_spread(group) for group in groups]).T

    low = min(float((values - spreads).min()), estimate.value - estimate.U)
    high = max(float((values + spreads).max()), estimate.value + estimate.U)
    axes, offset = empty_axes(len(values), low, high, unit, style)
    heights = values - offset
    left, right = axes.x_span
    centre = estimate.value - offset
    bottom = centre - estimate.U
    top = centre + estimate.U
    axes.draw("area", [left, right, right, left], [bottom, bottom, top, top], _INTERVAL_COLOUR)

    if has_all_readings:
        _draw_group_boundaries(axes, groups)
    else:
        axes.x_label = "Group"
    draw_readings(axes, heights)
    for index in np.flatnonzero(spreads)[:_MAX_DOTS]:
        bar_ends = [heights[index] - spreads[index], heights[index] + spreads[index]]
        axes.draw("solid", [index + 1, index + 1], bar_ends)
    axes.draw("solid", [left, right], [centre, centre])

    outliers = np.flatnonzero(np.isin(values, estimate.flagged + estimate.removed))[:_MAX_DOTS]
    symbol: MarkKind = "crosses" if estimate.removed else "rings"
    axes.draw(symbol, outliers + 1, heights[outliers], RUST)
    return axes


def _draw_group_boundaries(axes: Axes, groups: list[sealed.Readings]) -> None:
    """Draw a dashed line between the last reading of each group and the first of the next."""
    sizes = [len(group.values or ()) for group in groups[:-1]]
    for boundary in np.cumsum(sizes) + 0.5:
        axes.draw("dashed", [boundary, boundary], axes.y_span, GREY)


def _centre_and_spread(group: sealed.Readings) -> tuple[float, float]:
    """Return a group's mean and standard deviation, or else its mid-range and half its range."""
    if group.values:
        ddof = 1 if len(group.values) > 1 else 0  # A single reading gets a spread of zero.
        return float(np.mean(group.values)), float(np.std(group.values, ddof=ddof))
    if group.min is not None and group.max is not None:
        return (group.min + group.max) / 2, (group.max - group.min) / 2
    return group.mean or 0, group.sd or 0


def empty_axes(count: int, low: float, high: float, unit: str, style: Style) -> tuple[Axes, float]:
    """Return axes for `count` readings between `low` and `high`, and the offset of the y axis.

    The caller must subtract the offset from each value that it draws.
    """
    y_span, offset = scale_for(low, high, margin_divisor=10)
    x_margin = max(0.5, count / 100)
    x_span = (1 - x_margin, count + x_margin)
    axes = Axes(
        x_span=x_span,
        y_span=y_span,
        x_label="Number of the reading",
        y_label=axis_label("reading", unit, offset, style),
        x_ticks=linear_ticks(x_span, 10, style, min_step=1),
        y_ticks=linear_ticks(y_span, 5, style),
        height=106,
    )
    return axes, offset


def draw_readings(axes: Axes, values: Floats) -> None:
    """Draw readings as dots, numbered from 1.

    A long series is cut into short stretches instead, and a line goes through the lowest and the
    highest reading of each.
    """
    if len(values) <= _MAX_DOTS:
        axes.draw("dots", range(1, len(values) + 1), values, size=dot_radius(len(values)))
        return
    starts = np.linspace(0, len(values), _MAX_DOTS, endpoint=False).astype(int)
    lowest = np.minimum.reduceat(values, starts)
    highest = np.maximum.reduceat(values, starts)
    alternating = np.column_stack([lowest, highest]).ravel()
    axes.draw("solid", np.repeat(starts + 1, 2), alternating)
