"""What a page is made of. Each format sets these blocks, and adds nothing of its own."""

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
_FACES: dict[str, Face] = {"*": "italic", "~": "sub"}


@dataclass(frozen=True)
class Span:
    text: str
    face: Face = "plain"


Rich = tuple[Span, ...]


def rich(template: str, *values: str | Rich) -> Rich:
    """Our own words, with *italics* and ~subscripts~. A value for a {} is never read as markup."""
    given, spans = iter(values), list[Span]()
    for part in filter(None, re.split(r"(\{\}|\*[^*]+\*|~[^~]+~)", template)):
        if part == "{}":
            value = next(given)
            spans += words(value) if isinstance(value, str) else value
        elif face := _FACES.get(part[0]):
            spans.append(Span(part[1:-1], face))
        else:
            spans.append(Span(part))
    return tuple(spans)


def words(text: str, face: Face = "plain") -> Rich:
    return (Span(text, face),) if text else ()


def unmarked(text: Rich) -> str:
    return "".join(f"_{span.text}" if span.face == "sub" else span.text for span in text)


@dataclass(frozen=True)
class Title:
    """Opens a page. `letterhead` is the issuer's name, and then the lines below it."""

    name: str
    subject: str
    letterhead: Sequence[str] = ()


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2, 3] = 1
    number: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: Rich
    small: bool = False


@dataclass(frozen=True)
class Statement:
    lines: Sequence[str]


@dataclass(frozen=True)
class Alert:
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Steps:
    lines: Sequence[str]


@dataclass(frozen=True)
class Fields:
    pairs: Sequence[tuple[Rich, Rich]]


def labelled(*pairs: tuple[str, str | Rich]) -> Fields:
    """Labels are our own words. A pair with no value is left out."""
    return Fields([(rich(label), rich("{}", value)) for label, value in pairs if value])


@dataclass(frozen=True)
class Column:
    """`paddings` holds, for a column of numbers, what aligns each on the decimal mark."""

    head: Rich
    cells: Sequence[str]
    paddings: Sequence[str] | None = None
    group: str = ""  # a head that it shares with its neighbours
    strong: Sequence[int] = ()  # the rows that must stand out


def texts(head: str | Rich, cells: Iterable[str]) -> Column:
    return Column(rich(head) if isinstance(head, str) else head, list(cells))


def numbers(head: str | Rich, cells: Iterable[str], style: Style) -> Column:
    shown = [numerals.typeset(cell, style) for cell in cells]
    return Column(texts(head, ()).head, shown, numerals.paddings(shown))


@dataclass(frozen=True)
class Table:
    caption: Rich
    columns: Sequence[Column]
    indented: Sequence[int] = ()
    totalled: bool = False  # whether its last row sums up the others
    groups: Sequence[tuple[str, int]] = ()  # each shared head, or none, and how many columns it has


def table(
    caption: Rich, *columns: Column, indented: Sequence[int] = (), totalled: bool = False
) -> Table:
    """A column with nothing in it is left out."""
    kept = [column for column in columns if any(column.cells)]
    groups = [(head, len(list(run))) for head, run in groupby(column.group for column in kept)]
    return Table(caption, kept, indented, totalled, groups if any(c.group for c in kept) else ())


@dataclass(frozen=True)
class Bar:
    label: str
    length: float  # from 0 to 1
    text: str


@dataclass(frozen=True)
class Chart:
    caption: Rich
    bars: Sequence[Bar]


@dataclass(frozen=True)
class Picture:
    caption: Rich
    svg: str


@dataclass(frozen=True)
class Symbol:
    """A node of typeset mathematics; `equations` lists the kinds."""

    kind: str
    text: str = ""
    parts: Sequence["Symbol"] = ()


@dataclass(frozen=True)
class Equation:
    """A line may break between any two `pieces`."""

    pieces: Sequence[Symbol]


@dataclass(frozen=True)
class Signature:
    """Three places in a row, each a label and what stands above it."""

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
    """`reference` stands at the head of each page, and `footnote` at its foot."""

    title: str
    reference: str
    footnote: str
    end: str
    created: datetime
    blocks: Sequence[Block]
    issuer: str = ""
    draft: str = ""  # the word that marks it as one
    logos: Sequence[sealed.Logo] = ()
    language: str = "en"
    numbering: Sequence[str] = ("Page ", "{page}", " of ", "{pages}")


def plain(item: Any) -> Any:
    """As JSON data for a template, each block with its `type`, and all text printable."""
    if isinstance(item, str):
        return printable(item)
    if isinstance(item, list | tuple):
        return [plain(member) for member in item]
    if is_dataclass(item):
        own = {field.name: plain(getattr(item, field.name)) for field in fields(item)}
        return {"type": type(item).__name__.lower(), **own}
    return item
