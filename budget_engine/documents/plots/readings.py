"""A series of readings in the order taken, over its estimate and its Type A interval."""

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.documents.plots.scales import GREY, RUST, origin, quantity, ticks
from budget_engine.documents.plots.svg import Axes
from budget_engine.model import results, sealed
from budget_engine.rounding import Style

_BAND = "#dfe7f0"
_MOST_DOTS = 400


def is_listed(given: sealed.Readings) -> bool:
    return all(group.values for group in given.groups or [given])


def of_series(given: sealed.Readings, found: results.Readings, unit: str, style: Style) -> Axes:
    groups, listed = given.groups or [given], is_listed(given)
    if listed:
        values = np.concatenate([group.values or [] for group in groups])
        bars = np.zeros(len(values))
    else:
        values, bars = np.array([_middle_and_reach(group) for group in groups]).T
    low = min(float((values - bars).min()), found.value - found.U)
    high = max(float((values + bars).max()), found.value + found.U)
    axes, zero = frame(len(values), low, high, unit, style)
    (first, last), centre = axes.x_span, found.value - zero
    band = centre + found.U * np.array([-1, -1, 1, 1])
    axes.draw("area", [first, last, last, first], band, _BAND)
    if listed:
        for edge in np.cumsum([len(group.values or ()) for group in groups[:-1]]) + 0.5:
            axes.draw("dashed", [edge, edge], axes.y_span, GREY)
    else:
        axes.x_label = "Group"
    trace(axes, values - zero)
    for at in np.flatnonzero(bars)[:_MOST_DOTS]:
        axes.draw("solid", [at + 1] * 2, values[at] - zero + bars[at] * np.array([-1, 1]))
    axes.draw("solid", [first, last], [centre, centre])
    odd = np.flatnonzero(np.isin(values, found.flagged + found.removed))[:_MOST_DOTS]
    axes.draw("crosses" if found.removed else "rings", odd + 1, values[odd] - zero, RUST)
    return axes


def _middle_and_reach(group: sealed.Readings) -> tuple[float, float]:
    if group.values:
        return float(np.mean(group.values)), float(np.std(group.values, ddof=len(group.values) > 1))
    if group.min is not None and group.max is not None:
        return (group.min + group.max) / 2, (group.max - group.min) / 2
    return group.mean or 0, group.sd or 0


def frame(count: int, low: float, high: float, unit: str, style: Style) -> tuple[Axes, float]:
    """Empty axes for so many readings, and the value that their scale counts from."""
    zero, margin = origin(low, high), (high - low) / 10 or abs(high) / 100 or 1
    slack = max(0.5, count / 100)
    numbers, heights = (1 - slack, count + slack), (low - zero - margin, high - zero + margin)
    axes = Axes(
        numbers,
        heights,
        "Number of the reading",
        quantity("reading", unit, zero, style),
        ticks(numbers, 10, style, least_step=1),
        ticks(heights, 5, style),
        height=106,
    )
    return axes, zero


def trace(axes: Axes, values: Floats) -> None:
    """Dots; or, for a long series, the band between the extremes of short stretches."""
    if len(values) <= _MOST_DOTS:
        axes.draw("dots", range(1, len(values) + 1), values, size=1.9 if len(values) <= 60 else 1.1)
        return
    starts = np.linspace(0, len(values), _MOST_DOTS, endpoint=False).astype(int)
    ends = [np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
    axes.draw("solid", np.repeat(starts + 1, 2), np.column_stack(ends).ravel())
