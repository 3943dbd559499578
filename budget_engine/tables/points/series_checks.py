"""Cells of a table of points that were taken for readings and are none, or were left out."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from budget_engine.errors import listed, quoted
from budget_engine.tables.checks import blocks, pooling, summaries
from budget_engine.tables.grid.cells import WIDEST, cell_at, kind_of, label, letters_of, size_of
from budget_engine.tables.grid.table_keys import key, ranges_of
from budget_engine.tables.layout import titles
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.points.point_cells import Place, PointCells, PointTable
from budget_engine.tables.selection import filters


def check(found: PointTable, point: PointCells, places: list[Place], steady: bool) -> None:
    """For the cells of one series, which is `steady` unless it comes in groups."""
    table, by_columns = found.table, point.column is not None
    _check_summaries(found, places, by_columns)
    if places and by_columns:
        _check_rows_below(table, places)
        if not table.keys.pool:
            _check_stages(found, places)
    elif len({column for _, column in places}) == 1:
        _check_columns_beside(table, *places[0])
    elif steady and point.rows[1:] and not table.keys.pool:
        _check_repeated(table, point, places)


def check_name(table: Table, named_by: Sequence[str]) -> None:
    """Where each column is a point, one row has all the names."""
    top = table.header.index or 0
    if any(not titles.matching(table.grid.rows[top][:1], name)[1] for name in named_by):
        table.ask(
            "header",
            f"the points are named by row {table.grid.line(top)}, and `name` has no use in this "
            "`layout`; remove it, and choose that row with `header`",
        )


def _check_stages(found: PointTable, places: list[Place]) -> None:
    table, rows = found.table, np.array(sorted({index for index, _ in places}), np.int32)
    lines, dividers = table.grid.lines[rows].tolist(), blocks.notes(table, rows)
    for column in range(found.points[0].column or 0):
        firsts: dict[str, int] = {}
        for line, text in zip(lines, filters.labels(table, rows, column), strict=True):
            if stage := pooling.STAGE.search(text):
                firsts.setdefault(stage[0], line)
        dividers |= {line: stage for stage, line in firsts.items() if line > lines[0]}
    if dividers:
        choices = blocks.choices(table.grid.lines[rows], sorted(dividers))
        table.ask(
            "pooled-rows",
            f"row {min(dividers)} says {quoted(dividers[min(dividers)])}, and the readings above "
            f"and below it were pooled; choose {choices} as the readings, or give `pool: true`",
        )


def _check_repeated(table: Table, point: PointCells, places: list[Place]) -> None:
    """A row that was measured again has the name of the one that it replaces."""
    sizes = [(index, size_of(cell_at(table.grid.rows[index], i))) for index, i in places[:2000]]
    values = np.array([size for _, size in sizes if size is not None])
    if len(values) and pooling.differ(values, [i for i, size in sizes if size is not None], 0.9):
        others = np.setdiff1d(table.body, point.rows[:-1])
        table.ask(
            "pooled-rows",
            f"the rows of point {quoted(point.name)} differ, but were pooled; keep the last with "
            f"{key('rows', ranges_of(table.grid.lines[others]))}, or give `pool: true`",
        )


def _summarises(text: str, value: float | None, before: Sequence[float | None]) -> bool:
    """Std 2 may be a standard, and Max a point, unless the number fits too."""
    sizes = np.array([size for size in before if size is not None])
    if value is None or len(sizes) < 2 or not summaries.is_label(text):
        return False
    if summaries.is_label(text, sure=True):
        return summaries.is_statistic(value, sizes) or not any(map(str.isdigit, text))
    return value in (sizes.min(), sizes.max(), len(sizes)) or bool(np.isclose(value, np.ptp(sizes)))


def _check_summaries(found: PointTable, places: list[Place], by_columns: bool) -> None:
    table, rows = found.table, found.table.grid.rows
    places, width = places[-200:], (found.points[0].column or 1) if by_columns else WIDEST
    for count, (index, column) in enumerate(places):
        if by_columns or index != places[0][0]:
            row, first = rows[index][:width], rows[places[0][0]]
            new = (i for i in range(len(row)) if i != column and row[i : i + 1] != first[i : i + 1])
            texts = [cell_at(row, i) for i in new]
            holder, keys = f"row {table.grid.line(index)}", "rows"
        else:
            texts = [cell_at(table.header.titles, column)]
            holder, keys = f"column {letters_of(column)}", "columns"
        for text in filter(summaries.is_label, texts):
            *before, own = (size_of(cell_at(rows[i], j)) for i, j in places[: count + 1])
            if _summarises(titles.without_unit(text), own, before):
                table.ask(
                    "summary-row",
                    f"{holder}, {quoted(text)}, looks like a summary, but was read as a reading; "
                    f"leave it out of `{keys}`",
                )
                return


def _check_rows_below(table: Table, places: list[Place]) -> None:
    """A label may stand on the first of its rows alone."""
    grid, (last, column) = table.grid, places[-1]
    if len(places) > 1 or not cell_at(grid.rows[last], 0):
        return
    below = list(
        takewhile(
            lambda i: (
                not cell_at(grid.rows[i], 0) and kind_of(cell_at(grid.rows[i], column)) == "number"
            ),
            table.body[table.body > last][:1000].tolist(),
        )
    )
    if below:
        table.ask(
            "rows-left-out",
            f"the rows below {quoted(cell_at(grid.rows[last], 0))} have no label, and were not "
            f"read; to read them, write {key('rows', ranges_of(grid.lines[[last, *below]]))}",
        )


def _check_columns_beside(table: Table, index: int, column: int) -> None:
    """A title may stand over the first of its columns alone."""
    row, header = table.grid.rows[index], table.header
    if column in header.merged or not cell_at(header.titles, column):
        return
    beside = list(
        takewhile(
            lambda i: not cell_at(header.titles, i) and kind_of(cell_at(row, i)) == "number",
            range(column + 1, min(len(row), column + WIDEST)),
        )
    )
    if beside:
        table.ask(
            "header",
            f"the columns after {quoted(table.title(column))} have no title, and were not read; "
            f"give them one, or write {key('columns', list(map(letters_of, [column, *beside])))}",
        )


def check_columns(found: PointTable) -> None:
    """Where each column is a point."""
    table = found.table
    names = table.grid.rows[table.header.index or 0]
    columns = [point.column or 0 for point in found.points]
    for place, point in enumerate(found.points):
        verdicts = [
            _summarises(point.name, own, [size_of(cell_at(row, i)) for i in columns[:place]])
            for row in table.sample[:20]
            if summaries.is_label(point.name)
            and (own := size_of(cell_at(row, columns[place]))) is not None
        ]
        if verdicts and all(verdicts):
            table.ask(
                "summary-row",
                f"column {letters_of(columns[place])}, {quoted(point.name)}, looks like a summary, "
                "but was read as a point; delete it, or give the point another name",
            )
    nameless = [
        letters_of(column)
        for column in range(columns[0] + 1, len(table.kinds))
        if table.kind(column) == "number" and not label(cell_at(names, column))
    ]
    if nameless:
        table.ask(
            "header",
            f"the numbers in column {listed(nameless)} have no name of their own, and were not "
            "read; give each point one column with its name, or choose another row as `header`",
        )
