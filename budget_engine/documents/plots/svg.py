"""Axes that take marks in the units of the data, and the SVG of one or several of them.

Every length on the page is in points, and y on the page runs downward.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from budget_engine.documents.plots.scales import NAVY, Span, Tick, shortened

_FONT = "font-family=\"'Libertinus Serif', Cambria, 'Times New Roman', serif\" font-size=\"8.5\""
_CHARACTER_WIDTH = 4.0  # about the width of one character of that font
_TITLE_CHARACTER_WIDTH = 6  # the same for the larger title of a figure

_RIGHT_MARGIN = 20
_BOTTOM_MARGIN = 29  # room for the ticks and the label of the x axis
_TOP_MARGIN = 5
_TOP_MARGIN_WITH_TITLE = 24
_FIGURE_TITLE_HEIGHT = 26.0
_FIGURE_BOTTOM_MARGIN = 6
_ROW_GAP = 4
_MAX_LARGE_DOTS = 60  # More dots of the full size would crowd each other.

_LEGEND_LINE_HEIGHT = 13
_LEGEND_SAMPLE_WIDTH = 14
_LEGEND_ENTRY_PADDING = 32  # the width of an entry without its text: the sample and the gaps
_SHARED_LEGEND_INDENT = 30

_DASH_ATTRIBUTES = {
    "solid": "",
    "dashed": ' stroke-dasharray="3 2"',
    "dotted": ' stroke-dasharray="1 1.5"',
}
# These SVG paths draw a symbol, 8 points wide, around the current position.
_SYMBOL_PATHS = {
    "rings": "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "crosses": "m-4-4l8 8m0-8l-8 8",
}

Stroke = Literal["solid", "dashed", "dotted"]
MarkKind = Stroke | Literal["area", "dots", "rings", "crosses"]


@dataclass(frozen=True)
class Mark:
    """A line, a filled area or a set of symbols, at the points (xs[i], ys[i])."""

    kind: MarkKind
    xs: list[float]
    ys: list[float]
    colour: str
    size: float  # the width of a line, or the radius of a dot
    label: str  # its entry in the legend; a mark with no label has none


@dataclass(frozen=True)
class Caption:
    """Text that stands just above the point (x, y), or else just to its right."""

    text: str
    x: float
    y: float
    colour: str
    above: bool


@dataclass
class Axes:
    """One panel of a plot: its two axes, its size on the page, and what is drawn in it."""

    x_span: Span
    y_span: Span
    x_label: str = ""
    y_label: str = ""
    x_ticks: Sequence[Tick] = ()
    y_ticks: Sequence[Tick] = ()
    title: str = ""
    log_x: bool = False
    width: float = 482  # 170 mm, the width of the text on a report's page
    height: float = 135
    left_margin: float = 62  # room for the ticks and the label of the y axis
    marks: list[Mark] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)

    def draw(
        self,
        kind: MarkKind,
        xs: Iterable[float],
        ys: Iterable[float],
        colour: str = NAVY,
        size: float = 0.8,
        label: str = "",
    ) -> None:
        """Add a mark in front of the earlier ones. `Mark` explains the arguments."""
        x_values = [float(x) for x in xs]
        y_values = [float(y) for y in ys]
        self.marks.append(Mark(kind, x_values, y_values, colour, size, label))

    def draw_histogram(self, edges: ArrayLike, heights: ArrayLike, colour: str, label: str) -> None:
        """Add the filled outline of a histogram. There is one more edge than there are heights."""
        # The outline has two corners at each edge, and it begins and ends at a height of zero.
        xs = np.repeat(edges, 2)
        ys = [0, *np.repeat(heights, 2), 0]
        self.draw("area", xs, ys, colour, label=label)

    def place(self, x: float, y: float) -> tuple[float, float]:
        """Return where the data point (x, y) lies, in points from the panel's top left corner."""
        transform = math.log if self.log_x else float
        x_low, x_high = map(transform, self.x_span)
        y_low, y_high = self.y_span
        x_fraction = (transform(x) - x_low) / (x_high - x_low)
        y_fraction = float((y - y_low) / (y_high - y_low))

        inner_width = self.width - _RIGHT_MARGIN - self.left_margin
        top = _TOP_MARGIN_WITH_TITLE if self.title else _TOP_MARGIN
        bottom = self.height - _BOTTOM_MARGIN
        page_x = self.left_margin + inner_width * x_fraction
        page_y = bottom - (bottom - top) * y_fraction
        return round(page_x, 2), round(page_y, 2)

    def svg(self) -> str:
        """Return the panel, without a legend, as an SVG that takes the width of its page."""
        return _svg_document(_panel_elements(self), self.width, self.height)


class _Box(NamedTuple):
    """The edges of the area within a panel's axes, on the page."""

    left: float
    right: float
    top: float
    bottom: float


class _Legend(NamedTuple):
    """The SVG elements of a legend, and the height that they take."""

    elements: str
    height: float


def figure_svg(title: str, rows: Sequence[Sequence[Axes]], shared_legend: bool = False) -> str:
    """Return an SVG file with a title and rows of panels.

    Each panel has its legend below it. With `shared_legend`, one legend stands below them all.
    """
    width = max(sum(axes.width for axes in row) for row in rows)
    heading = shortened(title, int(width / _TITLE_CHARACTER_WIDTH))
    parts = [
        '<rect width="100%" height="100%" fill="#fff"/>',
        _text(heading, width / 2, 18, attributes=' font-size="12"'),
    ]
    y = _FIGURE_TITLE_HEIGHT
    for row in rows:
        x = 0.0
        tallest_legend = 0.0
        for axes in row:
            legend = _legend([] if shared_legend else axes.marks, axes.width, axes.left_margin)
            parts.append(_translate(_panel_elements(axes), x, y))
            parts.append(_translate(legend.elements, x, y + axes.height))
            x += axes.width
            tallest_legend = max(tallest_legend, legend.height)
        y += max(axes.height for axes in row) + tallest_legend + _ROW_GAP
    if shared_legend:
        legend = _legend(_all_marks(rows), width, _SHARED_LEGEND_INDENT)
        parts.append(_translate(legend.elements, 0, y))
        y += legend.height
    height = y + _FIGURE_BOTTOM_MARGIN
    fixed_size = f' width="{width:g}pt" height="{height:g}pt"'
    return _svg_document("".join(parts), width, height, fixed_size)


def _all_marks(rows: Sequence[Sequence[Axes]]) -> Iterator[Mark]:
    for row in rows:
        for axes in row:
            yield from axes.marks


def _svg_document(content: str, width: float, height: float, attributes: str = "") -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}"{attributes} '
        f"{_FONT}>{content}</svg>"
    )


def _translate(content: str, x: float, y: float) -> str:
    """Return SVG elements in a group that moves their origin to (x, y)."""
    return f'<g transform="translate({x:g} {y:g})">{content}</g>'


def _text(text: str, x: float, y: float, anchor: str = "middle", attributes: str = "") -> str:
    """Return an SVG text element. `anchor` says whether its start, middle or end lies at x."""
    escaped = escape(text, quote=False)
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{attributes}>{escaped}</text>'


def _shape(mark: Mark, positions: Sequence[tuple[float, float]]) -> str:
    """Return the SVG elements that draw a mark at these positions on the page."""
    if mark.kind == "dots":
        attributes = f'r="{mark.size}" fill="{mark.colour}"'
        return "".join(f'<circle cx="{x}" cy="{y}" {attributes}/>' for x, y in positions)
    stroke = f'fill="none" stroke="{mark.colour}"'
    if mark.kind in _SYMBOL_PATHS:
        path = _SYMBOL_PATHS[mark.kind]
        return "".join(f'<path d="M{x} {y}{path}" {stroke}/>' for x, y in positions)
    points = " ".join(f"{x},{y}" for x, y in positions)
    if mark.kind == "area":
        return f'<polygon points="{points}" fill="{mark.colour}"/>'
    dashes = _DASH_ATTRIBUTES[mark.kind]
    return f'<polyline points="{points}" {stroke} stroke-width="{mark.size}"{dashes}/>'


def _panel_elements(axes: Axes) -> str:
    """Return the SVG elements of a panel: its marks, captions, axes, labels and title."""
    left, bottom = axes.place(axes.x_span[0], axes.y_span[0])
    right, top = axes.place(axes.x_span[1], axes.y_span[1])
    box = _Box(left, right, top, bottom)

    parts = [_clipped_shape(axes, mark, box) for mark in axes.marks]
    parts += [_caption_text(axes, caption) for caption in axes.captions]
    parts += _axis_lines_and_ticks(axes, box)
    parts += _axis_labels(axes, box)
    if axes.title:
        parts.append(_text(axes.title, left, 10, "start", ' font-size="10"'))
    return "".join(parts)


def _clipped_shape(axes: Axes, mark: Mark, box: _Box) -> str:
    """Return the SVG of a mark. If it reaches above or below the box, cut it off there."""
    positions = [axes.place(x, y) for x, y in zip(mark.xs, mark.ys, strict=False)]
    shape = _shape(mark, positions)
    if all(box.top <= y <= box.bottom for _, y in positions):
        return shape
    # An inner <svg> element hides whatever lies outside it.
    width = f"{box.right - box.left:g}"
    height = f"{box.bottom - box.top:g}"
    return (
        f'<svg x="{box.left}" y="{box.top}" width="{width}" height="{height}" '
        f'viewBox="{box.left} {box.top} {width} {height}">{shape}</svg>'
    )


def _caption_text(axes: Axes, caption: Caption) -> str:
    """Return the SVG of a caption, a little above its point or a little to the right of it."""
    x, y = axes.place(caption.x, caption.y)
    colour = f' fill="{caption.colour}"'
    if caption.above:
        return _text(caption.text, x, y - 2, "middle", colour)
    return _text(caption.text, x + 2, y + 2.5, "start", colour)


def _axis_lines_and_ticks(axes: Axes, box: _Box) -> Iterator[str]:
    """Yield the number at each tick, and then one path that draws both axes with their ticks."""
    path = f"M{box.left} {box.top}V{box.bottom}H{box.right}"
    for tick in axes.x_ticks:
        x, _ = axes.place(tick.position, axes.y_span[0])
        path += f"M{x} {box.bottom}v3"
        yield _text(tick.text, x, box.bottom + 12)
    for tick in axes.y_ticks:
        _, y = axes.place(axes.x_span[0], tick.position)
        path += f"M{box.left} {y}h-3"
        yield _text(tick.text, box.left - 5, y + 2.5, "end")
    yield f'<path d="{path}" fill="none" stroke="#222" stroke-width="0.5"/>'


def _axis_labels(axes: Axes, box: _Box) -> Iterator[str]:
    """Yield the label of the x axis, and that of the y axis, which stands left of its ticks."""
    yield _text(axes.x_label, (box.left + box.right) / 2, axes.height - 4)

    tick_characters = max((len(tick.text) + 2 for tick in axes.y_ticks), default=0)
    x = max(box.left - 8 - _CHARACTER_WIDTH * tick_characters, 8)
    y = (box.top + axes.height - 12) / 2
    rotated_label = _text(axes.y_label, 0, 0, attributes=' transform="rotate(-90)"')
    yield _translate(rotated_label, x, y)


def _legend(marks: Iterable[Mark], width: float, indent: float) -> _Legend:
    """Lay out a legend with one entry for each label, in as many lines as `width` requires.

    It is meant to stand below the axes, where it hides nothing.
    """
    marks_by_label = {mark.label: mark for mark in marks if mark.label}
    if not marks_by_label:
        return _Legend("", 0)
    parts: list[str] = []
    x = indent
    y = 8.0
    for label, mark in marks_by_label.items():
        entry_width = _LEGEND_ENTRY_PADDING + _CHARACTER_WIDTH * len(label)
        if parts and x + entry_width > width:
            x = indent
            y += _LEGEND_LINE_HEIGHT
        parts.append(_shape(mark, _sample_positions(mark.kind, x, y)))
        parts.append(_text(label, x + 18, y + 2.5, "start"))
        x += entry_width
    return _Legend("".join(parts), y + 6)


def _sample_positions(kind: MarkKind, x: float, y: float) -> list[tuple[float, float]]:
    """Return the points of a legend's sample: a rectangle, a short line or a single symbol."""
    right = x + _LEGEND_SAMPLE_WIDTH
    if kind == "area":
        return [(x, y - 3), (right, y - 3), (right, y + 3), (x, y + 3)]
    if kind in _DASH_ATTRIBUTES:
        return [(x, y), (right, y)]
    return [(x + _LEGEND_SAMPLE_WIDTH // 2, y)]


def dot_radius(count: int) -> float:
    """Return the radius for so many dots. Many dots are drawn smaller than a few."""
    return 1.9 if count <= _MAX_LARGE_DOTS else 1.1
