"""A header must agree with its rows in width, or a title may stand over the wrong column."""

import re
from itertools import pairwise

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import quoted
from budget_engine.tables.grid.cells import Row, cell_at, filled, has_digits, kind_of
from budget_engine.tables.grid.grid import Indices
from budget_engine.tables.grid.table_keys import key, ranges_of
from budget_engine.tables.layout.layout import Table

_OPTIONAL = re.compile(r"|notes?|comments?|remarks?|status|flags?|alarm|bemerkung\w*", re.I)
Span = tuple[int, int]


def align(table: Table) -> None:
    """In aligned text, a title may be two words, and a date and a time stand under one title."""
    grid, header = table.grid, table.header
    rows = [i for i in table.body[:20].tolist() if has_digits(grid.rows[i])]
    if grid.delimiter != " " or header.index is None or not rows:
        return
    row, line = grid.rows[rows[0]], grid.rows.text(rows[0])
    heading = grid.rows.text(header.index).expandtabs()
    phrases = [phrase.strip('"') for phrase in re.split(r"  +", heading.strip())]
    fitting = [
        (names, starts)
        for names in ([title for title in header.titles if title], phrases)
        for starts in (list(range(len(row))), _fields(row))
        if len(names) == len(starts) > 1
    ]
    if not fitting:
        return
    cells = _spans(line.expandtabs(), [cell_at(row, i) for i in range(len(row))])

    def overlap(choice: tuple[list[str], list[int]]) -> float:
        names, starts = choice
        fields = [(cells[a][0], cells[b - 1][1]) for a, b in pairwise([*starts, len(row)])]
        pairs = zip(_spans(heading, names), fields, strict=True)
        return sum(a[0] < b[1] and b[0] < a[1] for a, b in pairs) / len(names)

    names, starts = max(fitting, key=overlap)
    # A sign comes before its number, and a time after its date.
    places = [start + (cell_at(row, start) in ("+", "-", "−")) for start in starts]
    places = starts if len(starts) == len(row) else places
    for each in (header.titles, *header.below):
        written = names if each is header.titles else [text for text in each if text]
        if len(written) == len(places):
            titled = dict(zip(places, written, strict=True))
            each[:] = [titled.get(column, "") for column in range(len(row))]


def _fields(row: Row) -> list[int]:
    """The cells that begin a field."""

    def continues(before: str, cell: str) -> bool:
        time = kind_of(before) == "stamp" and re.match(r"\d\d?:\d\d|[AP]M$", cell)
        return bool(time) or (before in ("+", "-", "−") and kind_of(cell) == "number")

    return [i for i in range(len(row)) if not continues(cell_at(row, i - 1), cell_at(row, i))]


def _spans(line: str, cells: list[str]) -> list[Span]:
    found, position = [], 0
    for cell in cells:
        if (start := line.find(cell.split()[0] if cell else "", position)) >= 0:
            position = start + len(cell)
        found.append((start if start >= 0 else position, position))
    return found


def _usual(table: Table) -> int:
    widths = table.grid.per_row(table.body, lambda index: _width(table.grid.rows[index]))
    return int(np.bincount(widths[widths > 0], minlength=1).argmax())


def _width(row: Row) -> int:
    return len(row) if has_digits(row) else 0


def check_rows(table: Table) -> None:
    """A decimal comma in a comma-separated row would shift every later cell."""
    grid, header = table.grid, table.header
    if grid.delimiter not in (",", " ") or len(table.body) < 2:
        return
    usual = _usual(table)
    if grid.delimiter == "," and (len(header.titles) > 1 or header.by_name):  # else it is a title
        usual = usual if table.keys.delimiter and not header.by_name else len(header.titles)

    def is_odd(row: Row) -> bool:
        short = grid.delimiter == " " and len(row) < usual and has_digits(row)
        return short or any(kind_of(cell) == "number" for cell in row[usual:])

    if not (odd := grid.where(table.body, is_odd)).any():
        return
    index, remedy = int(table.body[odd.argmax()]), {}
    advice = "with decimal commas, separate cells by semicolons; " * (grid.delimiter == ",")
    if odd.all():
        advice += "else give `delimiter: comma`, and the `column` by its number"
    else:
        remedy = {"rows": ranges_of(grid.lines[table.body[~odd]], grid.lines[table.body[odd]])}
        advice += f"correct the row, or leave it out with {key('rows', remedy['rows'])}"
    raise grid.error(
        f"this row has {len(grid.rows[index])} cells where the table has {usual}, so its columns "
        f"are unclear; {advice}",
        grid.line(index),
        remedy,
    )


def check_header(table: Table, column: int) -> None:
    """For a column that was found by its title."""
    grid, titles = table.grid, table.header.titles
    rows = [row for row in table.sample if has_digits(row)]
    if not grid.delimiter or not rows or table.header.index is None:
        return
    most = max(len(row) for row in rows)
    last = max(filled(row)[-1] for row in rows)
    wider = last >= len(titles) and all(cell_at(row, last) for row in rows)
    narrower = not all(_OPTIONAL.fullmatch(title) for title in titles[most:])
    if wider or narrower:
        table.ask(
            "header",
            f"row {grid.line(table.header.index)} has {len(titles)} titles, but the rows have "
            f"{most} cells, so {quoted(table.title(column))} may stand over the wrong column; the "
            f"one that begins with {quoted(cell_at(rows[0], column))} was read. Give its number, "
            f"`column: {column + 1}`, or that of the right one",
        )


def check_shifted(table: Table, indices: Indices, values: Floats) -> None:
    """A reading far from the others, in a row with more or fewer cells, is another column's."""
    if not table.grid.delimiter or len(indices) < 3:
        return
    usual = _usual(table)
    odd = table.grid.where(indices, lambda row: len(row) != usual)
    if not odd.any() or odd.sum() > len(odd) - 2:
        return
    low, high = values[~odd].min(), values[~odd].max()
    if (far := odd & (np.maximum(low - values, values - high) > 3 * (high - low))).any():
        lines = table.grid.lines[indices]
        index = int(indices[far.argmax()])
        table.ask(
            "odd-row",
            f"row {table.grid.line(index)} has {len(table.grid.rows[index])} cells where the table "
            f"has {usual}, and its {values[far][0]:g} may belong to another column; correct the "
            f"row, or leave it out with {key('rows', ranges_of(lines[~far], lines[far]))}",
        )
