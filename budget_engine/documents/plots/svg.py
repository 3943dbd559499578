"""Axes that take marks in the data's own numbers, and the SVG of one or several of them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal

from budget_engine.documents.plots.scales import NAVY, Span, Ticks, shortened

_FONT = "font-family=\"'Libertinus Serif', Cambria, 'Times New Roman', serif\" font-size=\"8.5\""
_RIGHT, _BELOW, _TITLE, _LINE = 20, 29, 24, 13  # margins and line heights, in points
_LETTER = 4.0  # about the width of one character
_DASHES = {"solid": "", "dashed": ' stroke-dasharray="3 2"', "dotted": ' stroke-dasharray="1 1.5"'}
_RING, _CROSS = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-4-4l8 8m0-8l-8 8"
Stroke = Literal["solid", "dashed", "dotted"]
Kind = Stroke | Literal["area", "dots", "rings", "crosses"]


@dataclass(frozen=True)
class Mark:
    """`size` is a line's width or a dot's radius. A mark with a `label` is in the legend."""

    kind: Kind
    xs: list[float]
    ys: list[float]
    colour: str
    size: float
    label: str


@dataclass(frozen=True)
class Caption:
    """Text just above a place, or just to its right."""

    text: str
    x: float
    y: float
    colour: str
    above: bool


@dataclass
class Axes:
    x_span: Span
    y_span: Span
    x_label: str = ""
    y_label: str = ""
    x_ticks: Ticks = ()
    y_ticks: Ticks = ()
    title: str = ""
    log_x: bool = False
    width: float = 482
    height: float = 135
    left: float = 62
    marks: list[Mark] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)

    def draw(
        self,
        kind: Kind,
        xs: Iterable[float],
        ys: Iterable[float],
        colour: str = NAVY,
        size: float = 0.8,
        label: str = "",
    ) -> None:
        self.marks.append(Mark(kind, [*map(float, xs)], [*map(float, ys)], colour, size, label))

    @property
    def top(self) -> float:
        return _TITLE if self.title else 5

    def place(self, x: float, y: float) -> tuple[float, float]:
        """On the page, in points from the top left."""
        scale = math.log if self.log_x else float
        (left, right), (low, high) = map(scale, self.x_span), self.y_span
        across, up = (scale(x) - left) / (right - left), float((y - low) / (high - low))
        bottom = self.height - _BELOW
        return (
            round(self.left + (self.width - _RIGHT - self.left) * across, 2),
            round(bottom - (bottom - self.top) * up, 2),
        )

    def svg(self) -> str:
        """As one picture that takes the width of the page that it stands in."""
        return _document("".join(_elements(self)), self.width, self.height)


def sheet(title: str, rows: Sequence[Sequence[Axes]], one_legend: bool = False) -> str:
    """Several axes as a file of its own, each over its legend; or all over the first one's."""
    width = max(sum(axes.width for axes in row) for row in rows)
    heading = shortened(title, int(width / 6))
    parts, y = [_text(heading, width / 2, 18, more=' font-size="12"')], 26.0
    for row in rows:
        x, legends = 0.0, 0.0
        for axes in row:
            legend, depth = _legend([] if one_legend else axes.marks, axes.width, axes.left)
            parts += [_moved("".join(_elements(axes)), x, y), _moved(legend, x, y + axes.height)]
            x, legends = x + axes.width, max(legends, depth)
        y += max(axes.height for axes in row) + legends + 4
    if one_legend:
        legend, depth = _legend([m for row in rows for axes in row for m in axes.marks], width, 30)
        parts.append(_moved(legend, 0, y))
        y += depth
    paper = '<rect width="100%" height="100%" fill="#fff"/>'
    size = f' width="{width:g}pt" height="{y + 6:g}pt"'
    return _document(paper + "".join(parts), width, y + 6, size)


def _document(content: str, width: float, height: float, size: str = "") -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}"{size} '
        f"{_FONT}>{content}</svg>"
    )


def _moved(content: str, x: float, y: float) -> str:
    return f'<g transform="translate({x:g} {y:g})">{content}</g>'


def _text(text: str, x: float, y: float, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{more}>{escape(text, False)}</text>'


def _shape(mark: Mark, places: Sequence[tuple[float, float]]) -> str:
    if mark.kind == "dots":
        return "".join(
            f'<circle cx="{x}" cy="{y}" r="{mark.size}" fill="{mark.colour}"/>' for x, y in places
        )
    stroke = f'fill="none" stroke="{mark.colour}"'
    if mark.kind in ("rings", "crosses"):
        path = _RING if mark.kind == "rings" else _CROSS
        return "".join(f'<path d="M{x} {y}{path}" {stroke}/>' for x, y in places)
    points = " ".join(f"{x},{y}" for x, y in places)
    if mark.kind == "area":
        return f'<polygon points="{points}" fill="{mark.colour}"/>'
    return f'<polyline points="{points}" {stroke} stroke-width="{mark.size}"{_DASHES[mark.kind]}/>'


def _elements(axes: Axes) -> Iterator[str]:
    (left, bottom), (right, top) = map(axes.place, axes.x_span, axes.y_span)
    for mark in axes.marks:
        places = list(map(axes.place, mark.xs, mark.ys))
        shape = _shape(mark, places)
        if any(not top <= y <= bottom for _, y in places):  # an inner picture cuts off the rest
            box = f'x="{left}" y="{top}" width="{right - left:g}" height="{bottom - top:g}"'
            view = f"{left} {top} {right - left:g} {bottom - top:g}"
            shape = f'<svg {box} viewBox="{view}">{shape}</svg>'
        yield shape
    for caption in axes.captions:
        (x, y), colour = axes.place(caption.x, caption.y), f' fill="{caption.colour}"'
        if caption.above:
            yield _text(caption.text, x, y - 2, "middle", colour)
        else:
            yield _text(caption.text, x + 2, y + 2.5, "start", colour)
    frame = f"M{left} {top}V{bottom}H{right}"
    for at, text in axes.x_ticks:
        x, _ = axes.place(at, axes.y_span[0])
        frame += f"M{x} {bottom}v3"
        yield _text(text, x, bottom + 12)
    for at, text in axes.y_ticks:
        _, y = axes.place(axes.x_span[0], at)
        frame += f"M{left} {y}h-3"
        yield _text(text, left - 5, y + 2.5, "end")
    yield f'<path d="{frame}" fill="none" stroke="#222" stroke-width="0.5"/>'
    yield _text(axes.x_label, (left + right) / 2, axes.height - 4)
    widest = max((len(text) + 2 for _, text in axes.y_ticks), default=0)
    yield _moved(
        _text(axes.y_label, 0, 0, more=' transform="rotate(-90)"'),
        max(left - 8 - _LETTER * widest, 8),
        (top + axes.height - 12) / 2,
    )
    if axes.title:
        yield _text(axes.title, left, 10, "start", ' font-size="10"')


def _legend(marks: Iterable[Mark], width: float, left: float) -> tuple[str, float]:
    """Its elements and its height. It stands below the axes, where it hides nothing."""
    parts, x, y = list[str](), left, 8.0
    for mark in {mark.label: mark for mark in marks if mark.label}.values():
        needed = 32 + _LETTER * len(mark.label)
        if parts and x + needed > width:
            x, y = left, y + _LINE
        sample = [(x, y), (x + 14, y)]
        if mark.kind == "area":
            sample = [(x, y - 3), (x + 14, y - 3), (x + 14, y + 3), (x, y + 3)]
        elif mark.kind not in _DASHES:
            sample = [(x + 7, y)]
        parts += [_shape(mark, sample), _text(mark.label, x + 18, y + 2.5, "start")]
        x += needed
    return "".join(parts), y + 6 if parts else 0
