"""Plot the trials of a Monte Carlo validation as a histogram, with the GUM's density over it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine.arrays import Floats
from budget_engine.documents.plots.scales import (
    NAVY,
    PALE_BLUE,
    RUST,
    axis_label,
    linear_ticks,
    scale_for,
    shortened,
)
from budget_engine.documents.plots.svg import Axes, figure_svg
from budget_engine.documents.wording import tables
from budget_engine.model import results
from budget_engine.rounding import Style

_MAX_PANELS = 36  # six rows of six
_MAX_PANELS_IN_ONE_ROW = 3  # More panels are arranged in a square.
_GRID_POINTS = 161  # enough for the GUM's curve to look smooth
# A curve that is more than this many times as tall as the histogram is cut off, so that the
# histogram can still be read.
_MAX_CURVE_TO_HISTOGRAM = 3
# With more degrees of freedom, Student's distribution cannot be told from the normal one.
_NORMAL_DOF = 1e6


class _ValidatedOutput(NamedTuple):
    """An output at one point, with its Monte Carlo run."""

    point: str
    name: str
    output: results.Output
    run: results.MonteCarlo


def of_output(name: str, output: results.Output, style: Style, max_tick_steps: int = 7) -> Axes:
    """Draw the histogram of an output's trials, the GUM's density and both coverage intervals.

    A result that was itself taken from Monte Carlo has no density of the GUM.
    """
    run = output.monte_carlo
    assert run
    histogram = run.histogram
    checked_interval = np.array(output.computed_interval)
    low = min(histogram.low, float(checked_interval[0]))
    high = max(histogram.high, float(checked_interval[1]))
    x_span, offset = scale_for(low, high, margin_divisor=30)

    x = np.linspace(*x_span, _GRID_POINTS)
    gum_density = np.zeros(len(x))
    peak = max(histogram.density) or 1
    if output.u and not output.simulation:
        t = (x - (output.value - offset)) / output.u
        gum_density = _student_density(t, output.dof) / output.u
        peak = max(peak, min(float(gum_density.max()), _MAX_CURVE_TO_HISTOGRAM * peak))
    y_top = 1.06 * peak

    axes = Axes(
        x_span=x_span,
        y_span=(0, y_top),
        x_label=axis_label(name, output.unit, offset, style),
        y_label="Probability density",
        x_ticks=linear_ticks(x_span, max_tick_steps, style),
    )
    edges = np.linspace(histogram.low - offset, histogram.high - offset, len(histogram.density) + 1)
    axes.draw_histogram(edges, histogram.density, PALE_BLUE, label="Monte Carlo")
    if gum_density.any():
        axes.draw("solid", x, np.minimum(gum_density, y_top), RUST, label="GUM")
    # The two intervals have different heights, so that both can be seen where they coincide.
    for end in np.array(run.interval) - offset:
        axes.draw("solid", [end, end], [0, 0.8 * peak], NAVY, label="Monte Carlo interval")
    checked_label = f"{tables.checked_name(output)} interval"
    for end in checked_interval - offset:
        axes.draw("dashed", [end, end], [0, 0.65 * peak], RUST, label=checked_label)
    return axes


def _student_density(t: Floats, dof: float | None) -> Floats:
    """Return the probability density of Student's distribution. A `dof` of None is infinite."""
    with np.errstate(over="ignore"):
        if dof is None or dof > _NORMAL_DOF:
            return np.exp(-t * t / 2) / math.sqrt(2 * math.pi)
        normalisation = math.sqrt(dof) * special.beta(0.5, dof / 2)
        return np.asarray((1 + t * t / dof) ** (-(dof + 1) / 2) / normalisation)


def of_result(result: results.Result) -> str:
    """Return an SVG with a histogram for each output at each point.

    If there are too many, some are left out, and those that are not validated come first.
    """
    entries = _outputs_with_validation(result)
    title = shortened(result.title or "Monte Carlo validation", 70)
    if len(entries) > _MAX_PANELS:
        title += f" ({_MAX_PANELS} of {len(entries)} results; any not validated come first)"
        entries = sorted(entries, key=lambda entry: entry.run.validated)[:_MAX_PANELS]

    columns = len(entries)
    if columns > _MAX_PANELS_IN_ONE_ROW:
        columns = math.ceil(math.sqrt(len(entries)))
    panels = [_titled_panel(entry, is_alone=columns == 1) for entry in entries]
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
    return figure_svg(title, rows, shared_legend=True)


def _outputs_with_validation(result: results.Result) -> list[_ValidatedOutput]:
    entries = []
    for point, evaluation in result.evaluations():
        for name, output in evaluation.outputs.items():
            if output.monte_carlo:
                entries.append(_ValidatedOutput(point, name, output, output.monte_carlo))
    return entries


def _titled_panel(entry: _ValidatedOutput, is_alone: bool) -> Axes:
    """Draw one histogram, with its verdict as the title. A figure's only panel is larger."""
    label = f"{entry.name} at {entry.point}" if entry.point else entry.name
    axes = of_output(entry.name, entry.output, Style(), max_tick_steps=5)
    return replace(
        axes,
        title=f"{shortened(label, 28)}: {entry.run.verdict}",
        width=480 if is_alone else 240,
        height=230 if is_alone else 170,
        left_margin=24,
    )
