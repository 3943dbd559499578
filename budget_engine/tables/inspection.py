"""A file as the reader sees it: its blocks, their columns, and the keys that select each.

Every set of keys is found by reading with it, so what is shown is what a budget would get.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from budget_engine import files, limits
from budget_engine.errors import BudgetError
from budget_engine.tables import columns, readers
from budget_engine.tables.checks import blocks
from budget_engine.tables.grid.cells import (
    WIDEST,
    Kind,
    cell_at,
    has_digits,
    is_heading,
    letters_of,
)
from budget_engine.tables.grid.grid import Doubt, Grid, Indices, Question
from budget_engine.tables.grid.table_keys import Keys, Selection, ranges_of
from budget_engine.tables.layout import layout
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.readers import delimiters, workbooks

_FIRST_ROWS = 5
_MOST_BLOCKS = 20


@dataclass
class SeenColumn:
    letter: str
    title: str
    kind: Kind
    unit: str | None = None
    unit_from: str | None = None
    keys: dict[str, Any] | None = None  # None where the column gives no readings
    n: int = 0
    first: list[float] = field(default_factory=list)
    warnings: list[Doubt] = field(default_factory=list)


@dataclass
class SeenRow:
    row: int
    cells: list[str]


@dataclass
class Block:
    sheet: str | None
    rows: str
    header: int | None
    first_rows: list[SeenRow]
    columns: list[SeenColumn]


@dataclass
class Inspection:
    file: str
    delimiter: str | None = None
    encoding: str | None = None  # where it had to be guessed
    blocks: list[Block] = field(default_factory=list)
    not_shown: list[str] = field(default_factory=list)


def inspect(path: Path, name: str, keys: Selection, written: Keys) -> Inspection:
    """`name` is the file as a budget would write it, and `written` is `keys` as the user gave."""
    found, sheets = Inspection(name), _sheets(path, keys)
    for sheet in sheets[:_MOST_BLOCKS]:
        own = {"file": name, **({"sheet": sheet} if sheet else {}), **written}
        try:
            grid = readers.load(path, replace(keys, sheet=sheet or keys.sheet))
            names = {mark: name for name, mark in delimiters.NAMED.items()}
            found.delimiter = None if grid.sheet else names.get(grid.delimiter, grid.delimiter)
            found.encoding = grid.guessed_encoding
            _add_blocks(found, grid, keys, own)
        except BudgetError as error:
            if not sheet:
                raise
            found.not_shown.append(str(error))
    if more := sheets[_MOST_BLOCKS:]:
        found.not_shown.append(f"{len(more)} more sheets; choose one with `sheet`")
    return found


def _sheets(path: Path, keys: Selection) -> list[str]:
    """One empty name, unless there is a choice."""
    content = files.read_bytes(path, limits.TABLE_BYTES)
    if keys.sheet or not workbooks.is_workbook(content):
        return [""]
    titles = workbooks.titles_with_numbers(content, str(path))
    return titles if len(titles) > 1 else [""]


def _add_blocks(found: Inspection, grid: Grid, keys: Selection, written: Keys) -> None:
    parts = [] if keys.rows else _stretches(layout.arrange(grid, keys))
    if len(parts) < 2:
        found.blocks.append(_block(found, grid, keys, written))
        return
    for part in parts[:_MOST_BLOCKS]:
        rows = ranges_of(grid.lines[part], ())
        try:
            own = replace(keys, rows=rows, tentative=True)
            found.blocks.append(_block(found, grid, own, {**written, "rows": rows}))
        except BudgetError as error:
            found.not_shown.append(f"rows {rows}: {error.problems[0].message}")
    if more := parts[_MOST_BLOCKS:]:
        line = grid.line(int(more[0][0]))
        found.not_shown.append(f"{len(more)} more blocks from row {line}; choose one with `rows`")


def _stretches(table: Table) -> list[Indices]:
    """Runs of rows with numbers, between rows of text. Settings above the table are none."""
    grid, every = table.grid, table.grid.all()
    numeric = every[grid.where(every, has_digits) & (every != table.header.index)]
    parts = blocks.stretches(numeric, every[grid.where(every, is_heading)])
    start = int(table.body[0])
    above = [part for part in parts if part[-1] < start and len(part) > 1]
    above = [part for part in above if grid.where(part, layout.is_all_digits).all()]
    return above + [part[part >= start] for part in parts if part[-1] >= start]


def _block(found: Inspection, grid: Grid, keys: Selection, written: Keys) -> Block:
    table = columns.table_of(grid, keys, next(iter(keys.where), None))
    width = max(len(table.kinds), len(table.header.titles))
    if width > WIDEST:
        found.not_shown.append(f"the columns after {letters_of(WIDEST - 1)}")
    shown = [i for i in range(min(width, WIDEST)) if table.kind(i) != "empty"]
    first = [
        SeenRow(grid.line(index), [cell_at(grid.rows[index], column) for column in shown])
        for index in table.body[:_FIRST_ROWS].tolist()
    ]
    header = None if table.header.index is None else grid.line(table.header.index)
    rows = ranges_of(grid.lines[table.body], ())
    seen = [_column(table, column, dict(written)) for column in shown]
    return Block(grid.sheet or None, rows, header, first, seen)


def _column(table: Table, column: int, written: dict[str, Any]) -> SeenColumn:
    seen = SeenColumn(letters_of(column), cell_at(table.header.titles, column), table.kind(column))
    if seen.kind != "number":
        return seen
    keys = replace(table.keys, column=table.name_of(column))
    written["column"] = keys.column
    try:
        found = _answering(table.grid, keys, written, seen.warnings)
    except BudgetError as error:
        seen.warnings.append(Doubt("refused", _said(error)))
        return seen
    seen.keys, seen.n = written, len(found.values)
    seen.first = found.values[:_FIRST_ROWS].tolist()
    seen.warnings += found.doubts
    if found.gaps:
        seen.warnings.append(Doubt("empty-cells", columns.gaps_text(found)))
    stated = [found.evidence[place].first_unit() for place in np.unique(found.evidence_of)]
    if known := [each for each in stated if each]:
        seen.unit = ", ".join(dict.fromkeys(unit.text for unit, _ in known))
        seen.unit_from = known[0][1].place
    return seen


def _answering(
    grid: Grid, keys: Selection, written: dict[str, Any], said: list[Doubt]
) -> columns.Column:
    """Rows that are no readings are left out, in `written` too, and `said` tells which."""
    while True:
        try:
            return columns.series(grid, keys)
        except Question as question:
            rows = question.remedy.get("rows")
            if not isinstance(rows, str) or rows == keys.rows or len(rows) > 400 or said[5:]:
                raise
            said.append(Doubt("rows-left-out", _said(question)))
            keys, written["rows"] = replace(keys, rows=rows, tentative=True), rows


def _said(error: BudgetError) -> str:
    problem = error.problems[0]
    return f"row {problem.line}: {problem.message}" if problem.line else problem.message
