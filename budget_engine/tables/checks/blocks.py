"""What stands between or below the readings: notes, further headers, comments and footers."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from budget_engine.errors import quoted
from budget_engine.tables.grid.cells import (
    WIDEST,
    Row,
    cell_at,
    filled,
    has_digits,
    kind_of,
    text_of,
)
from budget_engine.tables.grid.grid import Indices, Mask
from budget_engine.tables.grid.table_keys import key, ranges_of, shortened, within
from budget_engine.tables.layout import titles
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.readers.text_rows import split

_VOID = re.compile(r"(?:void|invalid|discard|ignore|do not use|ungültig|verworfen|annul)", re.I)


def notes(table: Table, indices: Indices) -> dict[int, str]:
    """The text between the first of these rows and the last, by its line."""
    grid, first, last = table.grid, int(indices[0]), int(indices[-1])
    between = grid.all()[first:last]
    marked = between[grid.where(between, _is_note)]
    found = {grid.line(i): text_of(grid.rows[i]) for i in marked[:1000].tolist()}
    lines = range(grid.line(first), grid.line(last))
    found |= {line: text.strip() for line, text in grid.comments.items() if line in lines}
    return dict(sorted(found.items()))


def _is_note(row: Row) -> bool:
    return not has_digits(row) and "text" in map(kind_of, row)


def choices(lines: Indices, dividers: list[int]) -> str:
    """A `rows` key for each of the first few blocks."""
    parts = np.split(lines, np.searchsorted(lines, dividers))
    ranges = [ranges_of(part) for part in parts if len(part)]
    simple = [text if text.count(",") < 20 else re.sub("[-,].*[- ]", "-", text) for text in ranges]
    return " or ".join(key("rows", text) for text in simple[:3])


def check_notes(table: Table, indices: Indices) -> None:
    if table.keys.rows_stated or table.keys.pool:
        return
    found = {line: text for line, text in notes(table, indices).items() if not _is_row(table, text)}
    if found:
        line, text = next(iter(found.items()))
        table.ask(
            "pooled-rows",
            f"row {line} says {quoted(text)}, and the readings above and below it were pooled; "
            f"choose {choices(table.grid.lines[indices], list(found))}, or give `pool: true`",
        )


def _is_row(table: Table, comment: str) -> bool:
    """Whether a comment is a row of the table behind a #."""
    if not comment.startswith(("#", "//")) or len(comment) > 1000:
        return False
    usual = next((row for row in table.sample if has_digits(row)), table.sample[0])
    numeric = [column for column, cell in enumerate(usual) if kind_of(cell) == "number"]
    cells = split(comment.lstrip("#/ "), table.grid.delimiter)
    alike = all(kind_of(cell_at(cells, column)) == "number" for column in numeric)
    return bool(numeric) and len(usual) <= len(cells) <= len(usual) + 1 and alike


def check_comments(table: Table) -> None:
    grid, header, keys = table.grid, table.header, table.keys
    start = grid.line(header.index) if header.index is not None else 0
    lines = np.array([line for line in grid.comments if line > start][:5000], np.int32)
    lines = lines[within(lines, keys.rows)] if keys.rows else lines
    rows = [line for line in lines.tolist() if _is_row(table, grid.comments[line].strip())]
    if rows:
        own = key("rows", ranges_of(grid.lines[table.body], rows))
        table.ask(
            "rows-left-out",
            f"lines {shortened(ranges_of(np.array(rows, np.int32)))} look like readings, but were "
            f"skipped as comments; remove the # to read them, or confirm it with {own}",
        )


def check_headers(table: Table, indices: Indices, column: int) -> None:
    """Each reading must stand under the title by which it was found."""
    grid, header = table.grid, table.header
    if header.index is None or table.keys.header or not header.by_name:
        return
    between = grid.all()[header.end : int(indices[-1])]
    width = len(filled(header.titles))
    wide = between[grid.where(between, lambda row: _is_note(row) and len(filled(row)) >= width > 1)]
    for index in wide[:100].tolist():
        row, title = grid.rows[index], table.title(column)
        known = [text for text in header.titles if titles.matching(row, text)[1]]
        if index < indices[0] and not cell_at(row, column):
            continue  # it titles only the other columns
        if not known or cell_at(row, column) == title or not indices[-1] > index:
            continue
        lines = grid.lines[indices]
        table.ask(
            "header",
            f"row {grid.line(index)} is another header, and has {quoted(cell_at(row, column))} "
            f"where the readings were taken for {quoted(title)}; choose the rows of one block, as "
            f"in {choices(lines, [grid.line(index)])}, and a `column` of its own header",
        )
        return


def footers(table: Table, indices: Indices, column: int) -> Mask:
    """Readings in rows that lack the time or the number that the others begin with."""
    none = np.zeros(len(indices), bool)
    keyed = [i for i in range(min(column, 3)) if table.kind(i) in ("stamp", "number")]
    if keyed and "empty" in table.kinds[keyed[0] : column] and table.kind(0) == "text":
        return none  # settings stand beside the readings
    if not keyed or len(indices) < 3:
        return none
    grid, first = table.grid, keyed[0]
    words = grid.where(indices, lambda row: kind_of(cell_at(row, first)) == "text")
    empty = grid.where(indices, lambda row: not cell_at(row, first))
    lacking = words | empty
    last = len(indices) - int(lacking[::-1].argmin())
    odd = words | (empty & (np.arange(len(indices)) >= last) & ~empty[:last].any())
    return odd if 2 * odd.sum() < len(indices) else none


def check_footers(table: Table, indices: Indices, column: int) -> None:
    if table.keys.rows_stated or not (odd := footers(table, indices, column)).any():
        return
    text = text_of(table.grid.rows[int(indices[odd.argmax()])])
    _ask_of_odd(
        table, indices, odd, f", {quoted(text)}, is unlike the others, but was read as a reading"
    )


def _ask_of_odd(table: Table, indices: Indices, odd: Mask, reason: str) -> None:
    """`reason` follows the number of the first odd row."""
    lines = table.grid.lines[indices]
    others = key("rows", ranges_of(lines[~odd], lines[odd]))
    table.ask(
        "odd-row",
        f"row {lines[odd.argmax()]}{reason}; leave it out with {others}, or keep it with "
        f"`rows: {lines[0]}-{lines[-1]}`",
    )


def check_struck(
    table: Table, indices: Indices, columns: Collection[int], cells_alone: bool = False
) -> None:
    """A lab strikes a wrong reading through, so that it stays legible."""
    if not table.grid.marks.struck:
        return
    lines = table.grid.lines[indices]
    struck = np.isin(lines, [line for line, at in table.grid.marks.struck if at in columns])
    if struck.any():
        remedy = "empty its cell"
        if not (table.keys.cells or struck.all() or cells_alone):
            others = key("rows", ranges_of(lines[~struck], lines[struck]))
            remedy += f", or leave it out with {others}"
        rows = shortened(ranges_of(lines[struck]))
        table.ask("odd-row", f"what is struck through in row {rows} was read too; {remedy}")


def check_voided(table: Table, indices: Indices) -> None:
    def remark(row: Row) -> str:
        return next((c for c in row[:WIDEST] if isinstance(c, str) and _VOID.match(c)), "")

    voided = table.grid.where(indices, lambda row: bool(remark(row)))
    if voided.any() and not voided.all() and not table.keys.rows_stated:
        text = remark(table.grid.rows[int(indices[voided.argmax()])])
        _ask_of_odd(table, indices, voided, f" says {quoted(text)}, but was read")


def stretches(indices: Indices, dividers: Indices) -> list[Indices]:
    """The rows, split at each divider."""
    cuts = [0, *np.searchsorted(indices, dividers).tolist(), len(indices)]
    return [indices[start:stop] for start, stop in pairwise(cuts) if stop > start]
