"""Rows of a table of points that are no point, or are not the point that they were joined to."""

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import listed, quoted
from budget_engine.tables.checks import blocks, pooling, summaries
from budget_engine.tables.checks.summaries import Summary
from budget_engine.tables.grid.cells import WIDEST, Row, cell_at, filled, size_of, text_of
from budget_engine.tables.grid.grid import Indices
from budget_engine.tables.grid.table_keys import key, ranges_of
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.points import series_checks
from budget_engine.tables.points.point_cells import PointCells, PointTable
from budget_engine.tables.selection import filters


def before_reading(found: PointTable) -> None:
    table, grid = found.table, found.table.grid
    if not table.keys.rows_stated and (summary := _summary(found)):
        above = _without(table, summary.place)
        remedy = f", or leave it out with {_rows(table, above)}" if len(above) else ""
        raise grid.error(
            f"{summary.reason}, not a point; delete it{remedy}",
            grid.line(int(table.body[summary.place])),
        )
    notes = [point.rows[0] for point in found.points if _is_note(found, point)]
    if notes and len(rest := np.setdiff1d(table.body, notes)):
        lines = grid.lines[rest]
        raise grid.error(
            f"{quoted(text_of(grid.rows[notes[0]]))} is no point, and may begin another block; "
            f"choose {blocks.choices(lines, grid.lines[notes].tolist())}, or "
            f"{_rows(table, rest)} for all",
            grid.line(notes[0]),
        )


def _without(table: Table, place: int) -> Indices:
    """The rows above a summary, or all but the summaries where each point has its own."""

    def words(row: Row) -> set[str]:
        texts = (cell for cell in row[:WIDEST] if isinstance(cell, str))
        return {text for text in texts if summaries.is_label(text) and not text[-1].isdigit()}

    own = words(table.grid.rows[int(table.body[place])])
    if table.grid.where(table.body, lambda row: bool(own & words(row))).sum() > 1:
        return table.body[~table.grid.where(table.body, lambda row: bool(words(row)))]
    return table.body[:place] if place else table.body[1:]


def _rows(table: Table, indices: Indices) -> str:
    return key("rows", ranges_of(table.grid.lines[indices]))


def _is_note(found: PointTable, point: PointCells) -> bool:
    rows = [found.table.grid.rows[index] for index in point.rows[:10]]
    header = [text for text in found.table.header.titles if text]
    repeated = [cell_at(rows[0], i) for i in filled(rows[0])] == header
    alone = all(set(filled(row)) <= set(found.named_by) for row in rows)
    return repeated or (alone and bool(found.named_by) and len(header) > len(found.named_by))


def _summary(found: PointTable) -> Summary | None:
    """A name is a summary's only if the row's numbers summarise those above it too."""
    table, grid = found.table, found.table.grid
    last = len(table.kinds) - 1
    present = grid.where(table.body, lambda row: cell_at(row, last) != "")
    labelled = summaries.by_label(table, table.body[present], last, found.named_by)
    if labelled:
        return Summary(int(np.flatnonzero(present)[labelled.place]), labelled.reason)
    for point in found.points[1:] if found.named_by else ():
        if not summaries.is_label(point.name):
            continue
        place = int(np.searchsorted(table.body, point.rows[0]))
        reason = f"the row {quoted(point.name)} looks like a summary"
        if _summarises(found, place):
            return Summary(place, reason)
        last_ones = summaries.is_label(point.name, sure=True) and point in found.points[-3:]
        if last_ones or _summarises(found, place, _start_of_point_before(found, place)):
            line = grid.line(point.rows[0])
            own = [row for each in found.points if each.name == point.name for row in each.rows]
            at_the_end = last_ones and len(own) == len(point.rows) == 1
            rest = table.body[:place] if at_the_end else np.setdiff1d(table.body, own)
            table.ask(
                "summary-row",
                f"{reason}, but was read as a point; leave row {line} out with "
                f"{_rows(table, rest)}, or keep it with {_rows(table, table.body)}",
            )
    return None


def _start_of_point_before(found: PointTable, place: int) -> int:
    body = found.table.body
    point = next(point for point in found.points if body[place - 1] in point.rows)
    return int(np.searchsorted(body, point.rows[0]))


def _summarises(found: PointTable, place: int, start: int = 0) -> bool:
    table = found.table
    indices = table.body[start : place + 1][-5000:].tolist()
    *above, row = (table.grid.rows[index] for index in indices)
    verdicts = []
    for column in filled(row):
        sizes = [size_of(cell_at(each, column)) for each in above]
        values = np.array([size for size in sizes if size is not None])
        if column not in found.named_by and (own := size_of(row[column])) is not None:
            extreme = len(values) > 1 and own in (values.min(), values.max(), len(values))
            verdicts.append(extreme or summaries.is_statistic(own, values))
    return bool(verdicts) and all(verdicts)


def after_reading(found: PointTable, long: bool) -> None:
    table, grid = found.table, found.table.grid
    by_columns = [point.column for point in found.points if point.column is not None]
    filters.check_hidden(table, table.body, by_columns)
    blocks.check_struck(table, table.body, by_columns or found.used, bool(by_columns))
    blocks.check_comments(table)
    if by_columns:
        series_checks.check_columns(found)
        return
    blocks.check_voided(table, table.body)
    for column in sorted(found.used):
        blocks.check_headers(table, table.body, column)
        summary = summaries.by_formula(table, table.body, column)
        if summary and summary.place:
            line = grid.line(int(table.body[summary.place]))
            table.ask(
                "summary-row",
                f"in row {line}, {summary.reason}, but it was read; leave it out with "
                + _rows(table, table.body[: summary.place]),
            )
    for point in () if table.keys.pool else found.points[:200]:
        if len(point.rows) > 1 and _check_one_point(found, point, long):
            break


def _check_one_point(found: PointTable, point: PointCells, long: bool) -> bool:
    """Whether it raised a question."""
    table, rows = found.table, np.array(point.rows, np.int32)
    used = {*found.used, *found.named_by, *(table.find(n, "where") for n in table.keys.where)}
    series = [_sizes(table, rows, column) for column in found.used] if long else []
    values = next((each for each in series if np.isfinite(each).all() and np.ptp(each)), None)
    said = f"the rows of point {quoted(point.name)} were pooled, but"
    if division := pooling.division(table, rows, values, used, wide=not long):
        names = [table.name_of(column) for column in (division.column, *found.named_by)]
        table.ask(
            "pooled-rows",
            f"{said} the column {quoted(table.title(division.column))} divides them "
            f"({listed(map(quoted, division.labels), 4)}); make separate points with "
            f"{key('name', names)}, or give `pool: true`",
        )
        return True
    notes, lines = blocks.notes(table, rows), table.grid.lines[table.body]
    turns = np.cumsum(np.diff(rows, prepend=rows[0]) > 1)
    if notes and not table.keys.rows_stated:
        line, text = next(iter(notes.items()))
        reason, dividers = f"row {line} between them says {quoted(text)}", list(notes)
    elif values is not None and pooling.differ(values, turns.tolist()):
        line = table.grid.line(int(rows[turns.argmax()]))
        reason, dividers = f"those from row {line} on differ from those before", [line]
    else:
        return False
    choices, cut = blocks.choices(lines, dividers), table.grid.index_of(dividers[0])
    if not all(each.rows[0] < cut <= each.rows[-1] for each in found.points):  # no second block
        parts = (rows[rows >= cut], rows[rows < cut])
        choices = " or ".join(_rows(table, np.setdiff1d(table.body, part)) for part in parts)
    table.ask("pooled-rows", f"{said} {reason}; choose {choices}, or give `pool: true`")
    return True


def _sizes(table: Table, rows: Indices, column: int) -> Floats:
    return np.array([size_of(cell) for cell in filters.labels(table, rows, column)], float)
