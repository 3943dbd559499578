"""Plot an instrument's profile: its long series, the shape of its scatter, and the fit of α."""

import math
from dataclasses import replace

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.documents.plots import readings
from budget_engine.documents.plots.scales import PALE_BLUE, RUST, Span, linear_ticks
from budget_engine.documents.plots.svg import Axes, figure_svg
from budget_engine.model import sealed
from budget_engine.observations.profiling import alphas
from budget_engine.rounding import Style

# The size of each of the two lower panels, in points.
_PANEL_WIDTH = 320
_PANEL_HEIGHT = 190
_MAX_BINS = 50  # Of n readings, the histogram has about √n bins, but not many more than this.


def of_profile(values: Floats, profile: sealed.Profile) -> str:
    """Return an SVG with the series of readings, and below it their histogram and the fit of α."""
    low = float(values.min())
    high = float(values.max())
    series, offset = readings.empty_axes(len(values), low, high, profile.unit, Style())
    readings.draw_readings(series, values - offset)
    upper_row = [replace(series, title="The series", width=2 * _PANEL_WIDTH, height=_PANEL_HEIGHT)]
    lower_row = [
        scatter(values - offset, profile, series.y_label),
        _draw_alpha_fit(values, profile.alpha),
    ]
    return figure_svg(f"Profile of {profile.source or 'a series'}", [upper_row, lower_row])


def _small_axes(xs: Floats, y_span: Span, title: str, x_label: str, y_label: str) -> Axes:
    """Return empty axes for a lower panel, wide enough to show all of `xs`."""
    margin = float(np.ptp(xs)) / 30
    x_span = (float(xs.min()) - margin, float(xs.max()) + margin)
    return Axes(
        x_span=x_span,
        y_span=y_span,
        x_label=x_label,
        y_label=y_label,
        x_ticks=linear_ticks(x_span, 6, Style()),
        y_ticks=linear_ticks(y_span, 6, Style()),
        title=title,
        width=_PANEL_WIDTH,
        height=_PANEL_HEIGHT,
    )


def scatter(values: Floats, profile: sealed.Profile, x_label: str) -> Axes:
    """Draw the histogram of the readings, with the normal distribution of the same mean and sd.

    Each bin is a whole number of the display's steps wide. Otherwise some bins would hold more
    steps than others, and the histogram would look like a comb.
    """
    first_edge = float(values.min())
    bin_width = float(np.ptp(values)) / min(round(math.sqrt(len(values))), _MAX_BINS)
    if step := profile.resolution:
        bin_width = step * max(round(bin_width / step), 1)
        first_edge -= step / 2
    bin_count = math.floor((values.max() - first_edge) / bin_width) + 1
    edges = first_edge + bin_width * np.arange(bin_count + 1)
    counts, _ = np.histogram(values, edges)

    x = np.linspace(edges[0], edges[-1], 200)
    z = (x - values.mean()) / profile.sd
    normal_counts = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    normal_counts *= len(values) * bin_width / profile.sd

    title = f"Its scatter: excess kurtosis {profile.kurtosis:.2f}".replace("-", "−")
    y_top = 1.05 * max(counts.max(), normal_counts.max())
    axes = _small_axes(edges, (0, y_top), title, x_label, "Readings in a bin")
    axes.draw_histogram(edges, counts, PALE_BLUE, label="readings")
    axes.draw("solid", x, normal_counts, RUST, label="normal law")
    return axes


def _draw_alpha_fit(values: Floats, fit: sealed.Alpha) -> Axes:
    """Draw α, the mean of range / sd in sub-series of n readings, and its fit a·ln n + b."""
    sizes, ratios = map(np.asarray, alphas(values))
    fitted = fit.a * np.log(sizes) + fit.b
    y_span = (min(ratios.min(), fitted.min()) - 0.1, max(ratios.max(), fitted.max()) + 0.1)
    title = "Range over standard deviation"
    axes = _small_axes(sizes, y_span, title, "Readings in a sub-series, n", "α")
    axes.draw("dots", sizes, ratios, size=1.5, label="mean of R/s")
    sign = "−" if fit.b < 0 else "+"
    axes.draw("solid", sizes, fitted, RUST, label=f"α = {fit.a:.4f} ln n {sign} {abs(fit.b):.4f}")
    return axes
