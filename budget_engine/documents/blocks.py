"""The blocks that a page is made of. Each format renders them, and adds nothing of its own.

Templates and the web page get the blocks as JSON, so the names of classes and fields are fixed.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from itertools import groupby
from typing import Any, Literal

from budget_engine.documents import numerals
from budget_engine.documents.escaping import printable
from budget_engine.model import sealed
from budget_engine.rounding import Style

Face = Literal["plain", "italic", "sub", "code"]

_FACE_BY_DELIMITER: dict[str, Face] = {"*": "italic", "~": "sub"}
_MARKUP = re.compile(r"(\{\}|\*[^*]+\*|~[^~]+~)")  # {}, *italics* or ~a subscript~


@dataclass(frozen=True)
class Span:
    """A piece of text in one typeface."""

    text: str
    face: Face = "plain"


# Text in several typefaces. The empty tuple is no text, and `+` joins two texts.
Rich = tuple[Span, ...]


def rich(template: str, *values: str | Rich) -> Rich:
    """Make rich text from a template with *italics*, ~subscripts~ and a {} for each value.

    The template must be the program's own text. Pass a user's text as a value, because a value is
    never read as markup.
    """
    remaining_values = iter(values)
    spans: list[Span] = []
    for part in _MARKUP.split(template):
        if not part:
            continue
        if part == "{}":
            value = next(remaining_values)
            spans += literal_text(value) if isinstance(value, str) else value
        elif face := _FACE_BY_DELIMITER.get(part[0]):
            spans.append(Span(part[1:-1], face))
        else:
            spans.append(Span(part))
    return tuple(spans)


def literal_text(text: str, face: Face = "plain") -> Rich:
    """Make rich text in one typeface, without reading any markup."""
    return (Span(text, face),) if text else ()


def unmarked(text: Rich) -> str:
    """Turn rich text into a string. A subscript follows an underscore, as in ν_eff."""
    return "".join(f"_{span.text}" if span.face == "sub" else span.text for span in text)


@dataclass(frozen=True)
class Title:
    """The title that opens a page. `letterhead` is the issuer's name, then the lines below it."""

    name: str
    subject: str
    letterhead: Sequence[str] = ()


@dataclass(frozen=True)
class Heading:
    """The heading of a section. Level 1 is the highest."""

    text: str
    level: Literal[1, 2, 3] = 1
    number: str = ""


@dataclass(frozen=True)
class Paragraph:
    """Running text, in normal or small print."""

    text: Rich
    small: bool = False


@dataclass(frozen=True)
class Statement:
    """Lines that state a result, and stand out from the text."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Alert:
    """Lines that the reader must not miss, such as warnings."""

    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Steps:
    """A list of short lines, such as the steps of a calculation."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Fields:
    """Pairs of a label and a value."""

    pairs: Sequence[tuple[Rich, Rich]]


def labelled_fields(*pairs: tuple[str, str | Rich]) -> Fields:
    """Make fields from labels and values, leaving out each pair whose value is empty.

    A label is read as markup, so it must be the program's own text.
    """
    return Fields([(rich(label), rich("{}", value)) for label, value in pairs if value])


@dataclass(frozen=True)
class Column:
    """One column of a table."""

    head: Rich
    cells: Sequence[str]
    paddings: Sequence[str] | None = None  # for numbers: what aligns each on the decimal mark
    group: str = ""  # an upper head that it shares with its neighbours
    strong: Sequence[int] = ()  # the indices of the rows that must stand out


def text_column(head: str | Rich, cells: Iterable[str]) -> Column:
    """Make a column of text. A head that is a string is read as markup."""
    return Column(_column_head(head), list(cells))


def number_column(head: str | Rich, cells: Iterable[str], style: Style) -> Column:
    """Make a column of typeset, aligned numbers. A head that is a string is read as markup."""
    typeset_cells = [numerals.typeset(cell, style) for cell in cells]
    return Column(_column_head(head), typeset_cells, numerals.paddings(typeset_cells))


def _column_head(head: str | Rich) -> Rich:
    return rich(head) if isinstance(head, str) else head


@dataclass(frozen=True)
class Table:
    """A table, stored column by column. Make one with `table`."""

    caption: Rich
    columns: Sequence[Column]
    indented: Sequence[int] = ()  # the indices of the indented rows
    totalled: bool = False  # whether its last row sums up the others
    groups: Sequence[tuple[str, int]] = ()  # each upper head, or "", and the columns that it spans


def table(
    caption: Rich, *columns: Column, indented: Sequence[int] = (), totalled: bool = False
) -> Table:
    """Make a table, leaving out each column whose cells are all empty."""
    filled_columns = [column for column in columns if any(column.cells)]
    upper_heads = [column.group for column in filled_columns]
    if not any(upper_heads):
        return Table(caption, filled_columns, indented, totalled)
    groups = [(head, len(list(repeats))) for head, repeats in groupby(upper_heads)]
    return Table(caption, filled_columns, indented, totalled, groups)


@dataclass(frozen=True)
class Bar:
    """One bar of a chart. `text` gives its value."""

    label: str
    length: float  # from 0 to 1
    text: str


@dataclass(frozen=True)
class Chart:
    """A bar chart."""

    caption: Rich
    bars: Sequence[Bar]


@dataclass(frozen=True)
class Picture:
    """A plot, as SVG."""

    caption: Rich
    svg: str


@dataclass(frozen=True)
class Symbol:
    """A node of typeset mathematics. `pages/equations.py` lists the kinds."""

    kind: str
    text: str = ""
    parts: Sequence["Symbol"] = ()


@dataclass(frozen=True)
class Equation:
    """A typeset equation. A line may break between any two `pieces`."""

    pieces: Sequence[Symbol]


@dataclass(frozen=True)
class Signature:
    """Three places in a row, to date and sign. Each has a label, and the text above the label."""

    places: Sequence[tuple[str, str]]
    ends_page: bool = False


Block = (
    Title
    | Heading
    | Paragraph
    | Statement
    | Alert
    | Steps
    | Fields
    | Table
    | Chart
    | Picture
    | Equation
    | Signature
)


@dataclass(frozen=True)
class Paper:
    """A whole document: its blocks, and what stands around them on the pages."""

    title: str
    reference: str  # stands at the head of each page
    footnote: str  # stands at the foot of each page
    end: str  # the words that mark the end of the document
    created: datetime
    blocks: Sequence[Block]
    issuer: str = ""
    draft: str = ""  # the word that marks it as a draft, or "" if it is none
    logos: Sequence[sealed.Logo] = ()
    language: str = "en"
    numbering: Sequence[str] = ("Page ", "{page}", " of ", "{pages}")


def plain(item: Any) -> Any:
    """Convert blocks to JSON data for a template, with all text made printable.

    Each dataclass becomes a dictionary, whose `type` is the name of the class in lower case.
    """
    if isinstance(item, str):
        return printable(item)
    if isinstance(item, list | tuple):
        return [plain(member) for member in item]
    if is_dataclass(item):
        values = {field.name: plain(getattr(item, field.name)) for field in fields(item)}
        return {"type": type(item).__name__.lower(), **values}
    return item
