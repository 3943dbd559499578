"""The trials of a Monte Carlo validation, under the GUM's curve."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from budget_engine.arrays import Floats
from budget_engine.documents.plots.scales import (
    NAVY,
    PALE,
    RUST,
    origin,
    quantity,
    shortened,
    ticks,
)
from budget_engine.documents.plots.svg import Axes, sheet
from budget_engine.documents.wording import tables
from budget_engine.model import results
from budget_engine.rounding import Style

_MOST_PANELS = 36


def of_output(name: str, output: results.Output, style: Style, most_ticks: int = 7) -> Axes:
    """With the ends of both coverage intervals."""
    found = output.monte_carlo
    assert found
    bins, gum = found.histogram, np.array(output.computed_interval)
    low, high = min(bins.low, float(gum[0])), max(bins.high, float(gum[1]))
    zero, margin = origin(low, high), (high - low) / 30 or abs(high) / 100 or 1
    span, top = (low - zero - margin, high - zero + margin), max(bins.density) or 1
    x = np.linspace(*span, 161)
    curve = np.zeros(len(x))
    if output.u and not output.simulation:
        curve = _student((x - (output.value - zero)) / output.u, output.dof) / output.u
        top = max(top, min(float(curve.max()), 3 * top))
    axes = Axes(
        span,
        (0, 1.06 * top),
        quantity(name, output.unit, zero, style),
        "Probability density",
        ticks(span, most_ticks, style),
    )
    edges = np.linspace(bins.low - zero, bins.high - zero, len(bins.density) + 1)
    heights = [0, *np.repeat(bins.density, 2), 0]
    axes.draw("area", np.repeat(edges, 2), heights, PALE, label="Monte Carlo")
    if curve.any():
        axes.draw("solid", x, np.minimum(curve, 1.06 * top), RUST, label="GUM")
    for end in np.array(found.interval) - zero:
        axes.draw("solid", [end, end], [0, 0.8 * top], NAVY, label="Monte Carlo interval")
    for end in gum - zero:
        axes.draw(
            "dashed",
            [end, end],
            [0, 0.65 * top],
            RUST,
            label=f"{tables.checked_name(output)} interval",
        )
    return axes


def _student(t: Floats, dof: float | None) -> Floats:
    with np.errstate(over="ignore"):
        if dof is None or dof > 1e6:
            return np.exp(-t * t / 2) / math.sqrt(2 * math.pi)
        scale = math.sqrt(dof) * special.beta(0.5, dof / 2)
        return np.asarray((1 + t * t / dof) ** (-(dof + 1) / 2) / scale)


def of_result(result: results.Result) -> str:
    """A panel for each output at each point. Of very many, those not validated come first."""
    found = [
        (point, name, output, output.monte_carlo)
        for point, evaluation in result.evaluations()
        for name, output in evaluation.outputs.items()
        if output.monte_carlo
    ]
    title = shortened(result.title or "Monte Carlo validation", 70)
    if len(found) > _MOST_PANELS:
        title += f" ({_MOST_PANELS} of {len(found)} results; any not validated come first)"
        found = sorted(found, key=lambda entry: entry[3].validated)[:_MOST_PANELS]
    columns = len(found) if len(found) <= 3 else math.ceil(math.sqrt(len(found)))
    width, height = (480, 230) if columns == 1 else (240, 170)
    panels = []
    for point, name, output, trials in found:
        heading = f"{shortened(f'{name} at {point}' if point else name, 28)}: {trials.verdict}"
        axes = of_output(name, output, Style(), most_ticks=5)
        panels.append(replace(axes, title=heading, width=width, height=height, left=24))
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
    return sheet(title, rows, one_legend=True)
