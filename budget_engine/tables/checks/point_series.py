"""Cells of a table of points that were taken for readings and are none, or were left out."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from budget_engine.errors import quoted
from budget_engine.tables import titles
from budget_engine.tables.cells import WIDEST, cell_at, kind_of, label, letters_of, size_of
from budget_engine.tables.checks import summaries
from budget_engine.tables.layout import Table
from budget_engine.tables.point_cells import Place, PointTable
from budget_engine.tables.selection import key, ranges_of


def check(found: PointTable, places: list[Place], by_columns: bool) -> None:
    """For the cells of one series."""
    table = found.table
    _check_summaries(found, places, by_columns)
    if places and by_columns:
        _check_rows_below(table, places)
    elif len({column for _, column in places}) == 1:
        _check_columns_beside(table, *places[0])


def summarises(text: str, value: float | None, before: Sequence[float | None]) -> bool:
    """Std 2 may be a standard, and Max a point, unless the number fits too."""
    sizes = np.array([size for size in before if size is not None])
    if value is None or len(sizes) < 2 or not summaries.is_label(text):
        return False
    if summaries.is_label(text, sure=True):
        return summaries.is_statistic(value, sizes) or not any(map(str.isdigit, text))
    return value in (sizes.min(), sizes.max(), len(sizes)) or bool(np.isclose(value, np.ptp(sizes)))


def _check_summaries(found: PointTable, places: list[Place], by_columns: bool) -> None:
    table, rows = found.table, found.table.grid.rows
    places = places[-200:]
    sizes = [size_of(cell_at(rows[index], column)) for index, column in places]
    for count, (index, column) in enumerate(places):
        if by_columns or index != places[0][0]:
            first = rows[places[0][0]]
            others = (i for i in range(1 if by_columns else min(len(first), WIDEST)) if i != column)
            texts = [
                cell_at(rows[index], i)
                for i in others
                if rows[index][i : i + 1] != first[i : i + 1]
            ]
            holder = f"row {table.grid.line(index)}"
        else:
            texts, holder = [cell_at(table.header.titles, column)], f"column {letters_of(column)}"
        for text in texts:
            if summarises(titles.without_unit(text), sizes[count], sizes[:count]):
                keys = "`columns`" if holder.startswith("column") else "`rows`"
                table.ask(
                    "summary-row",
                    f"{holder}, {quoted(text)}, looks like a summary, but was read as a reading; "
                    f"leave it out of {keys}",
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
            summarises(point.name, own, [size_of(cell_at(row, i)) for i in columns[:place]])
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
    for column in range(columns[0] + 1, len(table.kinds)):
        if table.kind(column) == "number" and not label(cell_at(names, column)):
            table.ask(
                "header",
                f"column {letters_of(column)} has numbers but no name of its own, and was not "
                "read; give each point one column, with its name above it",
            )
            return
