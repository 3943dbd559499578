"""Refusing what stands in a column of readings but is none, with the rows that leave it out."""

from typing import NoReturn

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, quoted
from budget_engine.tables.checks import blocks, summaries
from budget_engine.tables.checks.summaries import Summary
from budget_engine.tables.grid.cells import cell_at, is_heading, text_of
from budget_engine.tables.grid.grid import Indices, Mask
from budget_engine.tables.grid.table_keys import key, ranges_of
from budget_engine.tables.layout import titles
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.selection.cell_numbers import Reader

_MOST_RANGES = 40


def refuse(
    table: Table,
    reader: Reader,
    indices: Indices,
    values: Floats,
    column: int,
    by_value: bool = True,
) -> None:
    """`values` hold NaN for a cell that is no reading."""
    bad = np.isnan(values)
    good, numbers = (indices[~bad], values[~bad]) if bad.any() else (indices, values)
    summary = _summary(table, good, numbers, column, by_value) if len(good) else None
    first_bad = int(indices[bad.argmax()]) if bad.any() else len(table.grid)
    kept = np.ones(len(good), bool)
    if summary:
        kept = _beside(summary, len(good))
    if summary and good[summary.place] < first_bad:
        _refuse_summary(table, summary, good, kept, indices[bad])
    if bad.any():
        if not table.keys.rows_stated:
            kept &= ~blocks.footers(table, good, column)
        _refuse_cell(table, reader, first_bad, column, good[kept], indices)


def _beside(summary: Summary, count: int) -> Mask:
    """The readings above a summary, or else those below it."""
    places = np.arange(count)
    return places < summary.place if summary.place else places > 0


def _summary(
    table: Table, indices: Indices, values: Floats, column: int, by_value: bool
) -> Summary | None:
    keys = table.keys
    formula = summaries.by_formula(table, indices, column)
    labelled = summaries.by_label(table, indices, column) if len(table.kinds) > 1 else None
    if keys.rows_stated:
        if labelled and not summaries.is_statistic(
            values[labelled.place], values[: labelled.place]
        ):
            labelled = None
        doubtful = formula or labelled
    else:
        valued = summaries.by_value(table, indices, values) if by_value and not keys.where else None
        begun = keys.rows and not keys.tentative
        if found := [each for each in (formula, labelled, None if begun else valued) if each]:
            return min(found, key=lambda each: each.place)
        doubtful = valued
    if doubtful and len(indices) > 1:
        lines, kept = table.grid.lines[indices], _beside(doubtful, len(indices))
        table.ask(
            "summary-row",
            f"in row {lines[doubtful.place]}, {doubtful.reason}, but it was read as a reading; "
            f"leave it out with {key('rows', ranges_of(lines[kept], _others(table, indices)))}",
        )
    return None


def _others(table: Table, indices: Indices) -> list[int]:
    """The lines between these rows that a remedy must not take in."""
    grid = table.grid
    between = grid.all()[indices[0] : indices[-1]]
    pool = table.body if table.keys.where or table.keys.hidden else between
    return [int(line) for line in grid.lines[np.setdiff1d(pool, indices)]]


def _refuse_summary(
    table: Table, summary: Summary, good: Indices, kept: Mask, bad: Indices
) -> NoReturn:
    grid, line = table.grid, table.grid.line(int(good[summary.place]))
    if not kept.any():
        raise grid.error(f"{summary.reason}, and there are no readings; check the file", line)
    lines = grid.lines[good[kept]]
    dividers = list(blocks.notes(table, good[kept]))
    rows = ranges_of(lines, _others(table, good[kept]))
    remedy = blocks.choices(lines, dividers) if dividers else key("rows", rows)
    further = good[good > bad[-1]] if len(bad) else good[summary.place + 7 :]
    more = "; `budget inspect` shows the blocks below" if summary.place and len(further) else ""
    raise grid.error(
        f"{summary.reason}, not a reading; delete it, or leave it out with {remedy}{more}",
        line,
        {"rows": rows},
    )


def _refuse_cell(
    table: Table, reader: Reader, index: int, column: int, good: Indices, present: Indices
) -> NoReturn:
    grid, row = table.grid, table.grid.rows[index]
    try:
        reader.parse(row[column])
    except BudgetError as error:
        reason = str(error)
    if row[column] == "#UNCALCULATED!":
        raise grid.error(
            "this formula has no stored value; open the workbook in a spreadsheet, and save it",
            grid.line(index),
        )
    if not len(good):
        raise grid.error(
            f"{reason}, nor is any other cell of column {quoted(table.title(column))}; write "
            "them as plain numbers, or choose another `column`, which `budget inspect` shows",
            grid.line(index),
        )
    lines, rows = grid.lines[good], ranges_of(grid.lines[good], _others(table, good))
    notes = blocks.notes(table, good)
    remedy = f"correct or delete it, or leave it out with {key('rows', rows)}"
    if rows.count(",") > _MOST_RANGES:
        count = len(present) - len(good)
        remedy = f"correct or delete these {count} cells, or choose a stretch with `rows`"
    elif notes:
        line, text = next(iter(notes.items()))
        if is_heading(row) and grid.line(index) in notes:
            reason = f"{quoted(text_of(row))} is not a reading, and may begin another block"
        if line != grid.line(index):
            reason += f" (row {line} says {quoted(text)})"
        remedy = f"choose {blocks.choices(lines, list(notes))}"
        own = table.header.unit_title(column)
        if titles.unit(cell_at(row, column)) in (None, titles.unit(own)):
            remedy += f", or {key('rows', rows)} for all"
    raise grid.error(f"{reason}; {remedy}", grid.line(index), {"rows": rows})
