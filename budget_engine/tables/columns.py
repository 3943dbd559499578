"""One series of readings out of a table: a column, a rectangle of cells, or a single row."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from budget_engine import limits
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, at, listed, quoted
from budget_engine.tables.checks import blocks, pooling, strays, summaries, widths
from budget_engine.tables.grid.cells import cell_at, filled, has_digits, kind_of, letters_of
from budget_engine.tables.grid.grid import Doubt, Grid, Indices
from budget_engine.tables.grid.table_keys import (
    Area,
    Selection,
    area,
    as_yaml,
    ranges_of,
    shortened,
)
from budget_engine.tables.layout import layout, numeric_titles
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.selection import filters, signs
from budget_engine.tables.selection.cell_numbers import Reader
from budget_engine.tables.units.column_units import ColumnUnits, Evidence
from budget_engine.units import numbers


@dataclass
class Column:
    values: Floats
    indices: Indices  # of the grid's rows
    evidence: list[Evidence]  # of the unit
    evidence_of: Indices  # for each value, its place in `evidence`
    gaps: list[int] = field(default_factory=list)  # lines with other cells filled, but not this
    source: str = ""
    doubts: list[Doubt] = field(default_factory=list)
    table: Table | None = None


def table_of(grid: Grid, keys: Selection, name: str | None) -> Table:
    table = layout.arrange(grid, keys, name)
    widths.align(table)
    table = filters.narrowed(table)
    widths.check_rows(table)
    return table


def series(grid: Grid, keys: Selection, steady: bool = True) -> Column:
    """A `steady` series repeats one measurement, as the columns of a fit do not."""
    if keys.cells:
        table, found = _read_cells(grid, keys)
    else:
        table = table_of(grid, keys, keys.column or next(iter(keys.where), None))
        if len(table.body) == 1 and not keys.column and len(filled(table.header.titles)) < 2:
            found = _read_row(table)
        else:
            found = _read_series(table, steady)
    place = [Path(grid.name).name] if grid.name else []
    place += [f"sheet {grid.sheet}"] if grid.sheet else []
    found.source = ", ".join([*place, found.source]) if grid.name else ""
    found.doubts, found.table = table.doubts, table
    return found


def _read_series(table: Table, steady: bool) -> Column:
    keys = table.keys
    column = table.find(keys.column) if keys.column else table.only_column()
    if keys.column and not keys.column.isdecimal() and keys.column != letters_of(column):
        widths.check_header(table, column)
    found = _read_column(table, column, _sign_column(table, column))
    indices, values = found.indices, found.values
    blocks.check_headers(table, indices, column)
    blocks.check_notes(table, indices)
    blocks.check_comments(table)
    blocks.check_footers(table, indices, column)
    filters.check_hidden(table, indices, [])
    blocks.check_struck(table, indices, [column])
    blocks.check_voided(table, indices)
    if not keys.rows_stated and not keys.header:
        doubt = numeric_titles.doubt(table.grid, int(indices[0]), column)
        table.doubts += [doubt] if doubt and indices[0] == table.header.end else []
    if steady:
        widths.check_shifted(table, indices, values)
    pooling.check_series(table, indices, values, column, steady)
    lines = table.grid.lines[indices]
    titled = table.header.titles or table.kinds[1:]
    found.source = f"column {table.title(column)}, " * bool(titled) + _rows_text(keys, lines)
    return found


def _rows_text(keys: Selection, lines: Indices) -> str:
    text = f"rows {lines[0]}-{lines[-1]}"
    if "," in (keys.rows or "") or keys.hidden == "skip":
        text = f"rows {shortened(ranges_of(lines))}"
    return f"{text}, where {keys.where_text}" if keys.where else text


def _sign_column(table: Table, column: int) -> int | None:
    if table.keys.sign:
        return signs.stated(table)
    return signs.inferred(table, column, bool(table.keys.column or table.keys.cells))


def _read_column(table: Table, column: int, sign: int | None, labels: int = 0) -> Column:
    grid, reader = table.grid, Reader.of_column(table, column)
    limits.within(len(table.body), limits.READINGS, "readings", "choose fewer with `rows`")
    present = grid.where(table.body, lambda row: cell_at(row, column) != "")
    indices, absent = table.body[present], table.body[~present]
    if not len(indices):
        raise grid.error(f"column {quoted(table.title(column))} is empty; choose another")
    values = reader.values(indices, column)
    strays.refuse(table, reader, indices, values, column)
    if sign is not None:
        values = signs.applied(table, indices, values, sign)
    gathered, evidence = ColumnUnits(table, column, labels=labels), dict[Evidence, int]()

    def number_of(index: int) -> int:
        own = reader.unit_in(grid.rows[index][column])
        return evidence.setdefault(gathered.of_row(index, own), len(evidence))

    evidence_of = grid.per_row(indices, number_of)
    gaps = grid.lines[absent[grid.where(absent, has_digits)]].tolist()
    return Column(values, indices, list(evidence), evidence_of, gaps)


def _read_cells(grid: Grid, keys: Selection) -> tuple[Table, Column]:
    if keys.column or keys.rows:
        raise BudgetError("`cells` takes the place of `column` and `rows`; remove those")
    with at("cells"):
        cells = area(keys.cells or "")
        limits.within(len(cells.columns), 2000, "columns of `cells`", "choose fewer")
    table = table_of(grid, replace(keys, rows=f"{cells.lines[0]}-{cells.lines[-1]}"), None)
    skipped = grid.marks.hidden_columns if keys.hidden == "skip" else set()
    wanted = [column for column in cells.columns if column not in skipped]
    if not (columns := [column for column in wanted if table.kind(column) != "empty"]):
        raise grid.error(f"the cells {cells} are empty; choose others")
    signed = signs.stated(table)
    labels = columns[0] if columns[1:] else 0
    parts = [_read_column(table, i, _sign_column(table, i), labels) for i in columns if i != signed]
    filters.check_hidden(table, table.body, columns)
    blocks.check_struck(table, table.body, columns)
    _check_row_formulas(table, cells)
    _check_summary_titles(table, cells)
    found = _row_by_row(parts)
    lines = set(grid.lines[table.body].tolist())
    found.gaps = sorted(lines if columns != wanted else {g for part in parts for g in part.gaps})
    found.source = f"cells {cells}" + f", where {keys.where_text}" * bool(keys.where)
    return table, found


def _row_by_row(parts: list[Column]) -> Column:
    indices = np.concatenate([part.indices for part in parts])
    order = np.argsort(indices, kind="stable")
    evidence, evidence_of = list[Evidence](), []
    for part in parts:
        evidence_of.append(part.evidence_of + len(evidence))
        evidence += part.evidence
    values = np.concatenate([part.values for part in parts])
    return Column(values[order], indices[order], evidence, np.concatenate(evidence_of)[order])


def _check_row_formulas(table: Table, cells: Area) -> None:
    for (line, column), formula in table.grid.marks.formulas.items():
        if (
            formula.own_row
            and line in cells.lines
            and column == cells.columns[-1] > cells.columns[0]
        ):
            fewer = Area(cells.lines, cells.columns[:-1])
            table.ask(
                "summary-row",
                f"{letters_of(column)}{line} is {formula.text[:60]}, a summary of its row, but was "
                f"read as a reading; leave it out with `cells: {as_yaml(str(fewer))}`",
            )
            return


def _check_summary_titles(table: Table, cells: Area) -> None:
    called = [i for i in cells.columns if summaries.is_label(cell_at(table.header.titles, i))]
    if (
        called
        and called[0] > cells.columns[0]
        and not any(d.code == "summary-row" for d in table.doubts)
    ):
        fewer = Area(cells.lines, range(cells.columns[0], called[0]))
        table.ask(
            "summary-row",
            f"column {letters_of(called[0])}, {quoted(table.title(called[0]))}, looks like a "
            f"summary, but was read as readings; leave it out with `cells: {as_yaml(str(fewer))}`",
        )


def _read_row(table: Table) -> Column:
    """One line of readings, with or without a label before them."""
    grid, index = table.grid, int(table.body[0])
    row, line = grid.rows[index], grid.line(index)
    columns = filled(row)
    name = cell_at(row, columns.pop(0)) if kind_of(row[columns[0]]) == "text" else ""
    if not columns:
        raise grid.error("there are no readings here; check the file, its `sheet` and `rows`")
    limits.within(len(columns), limits.READINGS, "readings", "give fewer")
    reader, gathered = Reader(table), ColumnUnits(table, columns[0])
    read = [reader.number(row[column], line) for column in columns]
    values = [value for value, _ in read]
    if grid.delimiter == "," and not table.keys.decimal and numbers.look_like_pairs(values):
        raise grid.error(
            "these numbers may be readings with decimal commas; separate those with semicolons, "
            "or add `decimal: point`",
            line,
        )
    _check_row_formulas(table, Area(range(line, line + 1), range(columns[0], columns[-1] + 1)))
    owns = {own: place for place, own in enumerate(dict.fromkeys(own for _, own in read))}
    evidence = [gathered.along_a_row(index, own, name) for own in owns]
    evidence_of = np.array([owns[own] for _, own in read], np.int32)
    indices = np.full(len(values), index, np.int32)
    return Column(np.array(values), indices, evidence, evidence_of, source=f"row {line}")


def gaps_text(found: Column) -> str:
    return (
        f"{found.source}: the cell is empty in row{'s' * (len(found.gaps) > 1)} "
        f"{listed(found.gaps)}"
    )
