"""An instrument's profile: its long series, the shape of its scatter, and the fit of α."""

import math
from dataclasses import replace

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.documents.plots import readings
from budget_engine.documents.plots.scales import PALE, RUST, ticks
from budget_engine.documents.plots.svg import Axes, sheet
from budget_engine.model import sealed
from budget_engine.observations.profiling import alphas
from budget_engine.rounding import Style

_WIDTH, _HEIGHT = 320, 190


def of_profile(values: Floats, profile: sealed.Profile) -> str:
    low, high = float(values.min()), float(values.max())
    series, zero = readings.frame(len(values), low, high, profile.unit, Style())
    readings.trace(series, values - zero)
    top = replace(series, title="The series", width=2 * _WIDTH, height=_HEIGHT)
    below = [scatter(values - zero, profile, series.y_label), _alphas(values, profile.alpha)]
    return sheet(f"Profile of {profile.source or 'a series'}", [[top], below])


def _axes(xs: Floats, y_span: tuple[float, float], title: str, x_label: str, y_label: str) -> Axes:
    margin = float(np.ptp(xs)) / 30
    x_span = (float(xs.min()) - margin, float(xs.max()) + margin)
    marks = ticks(x_span, 6, Style()), ticks(y_span, 6, Style())
    return Axes(x_span, y_span, x_label, y_label, *marks, title, width=_WIDTH, height=_HEIGHT)


def scatter(values: Floats, profile: sealed.Profile, x_label: str) -> Axes:
    """Bins are whole steps of the display, or its rounding would show as a comb."""
    low, span = float(values.min()), float(np.ptp(values))
    width = span / min(round(math.sqrt(len(values))), 50)
    if step := profile.resolution:
        width, low = step * max(round(width / step), 1), low - step / 2
    edges = low + width * np.arange(math.floor((values.max() - low) / width) + 2)
    counts, _ = np.histogram(values, edges)
    x = np.linspace(edges[0], edges[-1], 200)
    bell = np.exp(-(((x - values.mean()) / profile.sd) ** 2) / 2) / math.sqrt(2 * math.pi)
    bell *= len(values) * width / profile.sd
    title = f"Its scatter: excess kurtosis {profile.kurtosis:.2f}".replace("-", "−")
    top = 1.05 * max(counts.max(), bell.max())
    axes = _axes(edges, (0, top), title, x_label, "Readings in a bin")
    axes.draw("area", np.repeat(edges, 2), [0, *np.repeat(counts, 2), 0], PALE, label="readings")
    axes.draw("solid", x, bell, RUST, label="normal law")
    return axes


def _alphas(values: Floats, fit: sealed.Alpha) -> Axes:
    sizes, ratios = map(np.asarray, alphas(values))
    line = fit.a * np.log(sizes) + fit.b
    span = (min(ratios.min(), line.min()) - 0.1, max(ratios.max(), line.max()) + 0.1)
    axes = _axes(sizes, span, "Range over standard deviation", "Readings in a sub-series, n", "α")
    axes.draw("dots", sizes, ratios, size=1.5, label="mean of R/s")
    formula = f"α = {fit.a:.4f} ln n {'+−'[fit.b < 0]} {abs(fit.b):.4f}"
    axes.draw("solid", sizes, line, RUST, label=formula)
    return axes
