"""Narrowing a table's rows by `where` and `hidden`."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from budget_engine.errors import BudgetError, at, listed, quoted
from budget_engine.tables.grid.cells import cell_at, folded, has_digits, kind_of, label
from budget_engine.tables.grid.grid import Indices, Mask
from budget_engine.tables.grid.table_keys import Between, ranges_of, shortened
from budget_engine.tables.layout import titles
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.selection import stamps
from budget_engine.tables.selection.cell_numbers import Reader
from budget_engine.units import amounts, units

Test = Callable[[str], bool | None]  # None for a cell that cannot be compared


def narrowed(table: Table) -> Table:
    """With `hidden` not given, hidden rows stay, and `check_hidden` says so."""
    grid, keys, body = table.grid, table.keys, table.body
    if keys.hidden == "skip":
        body = body[~_hidden(table, body)]
        if not len(body):
            raise grid.error("all of these rows are hidden; show them, or give `hidden: read`")
    for name, wanted in keys.where.items():
        with at("where", name):
            body = body[grid.where(body, has_digits)]
            body = body[_matching(table, body, table.find(name, "where"), wanted)]
    return table if body is table.body else Table(grid, keys, table.header, body, table.doubts)


def _hidden(table: Table, indices: Indices) -> Mask:
    return np.isin(table.grid.lines[indices], list(table.grid.marks.hidden_lines))


def check_hidden(table: Table, indices: Indices, columns: list[int]) -> None:
    """For rows that were read, and columns that were read without being named."""
    if table.keys.hidden:
        return
    remedy = "were read too; give `hidden: skip` or `hidden: read`"
    if table.grid.marks.hidden_lines and (hidden := _hidden(table, indices)).any():
        lines = shortened(ranges_of(table.grid.lines[indices[hidden]]))
        table.ask("hidden-rows", f"hidden or filtered rows ({lines}) {remedy}")
    if found := [table.name_of(i) for i in columns if i in table.grid.marks.hidden_columns]:
        table.ask("hidden-rows", f"hidden columns ({listed(found)}) {remedy}")


def labels(table: Table, indices: Indices, column: int) -> Iterator[str]:
    """A column's cells as text. A merged cell holds for all of its rows."""
    grid, spread = table.grid, {}
    for merged in grid.marks.merged:
        if column in merged.columns and (top := grid.index_of(merged.lines[0])) < len(grid):
            text = label(cell_at(grid.rows[top], merged.columns[0]))
            lines = grid.lines[top : grid.index_of(merged.lines.stop)]
            spread.update(dict.fromkeys(lines.tolist(), text))
    cells = (label(cell) for batch in grid.rows.column(indices, column) for cell in batch)
    if not spread:
        return cells
    return map(spread.get, grid.lines[indices].tolist(), cells)


def _matching(table: Table, body: Indices, column: int, wanted: tuple[str, ...] | Between) -> Mask:
    grid, title = table.grid, quoted(table.title(column))
    if isinstance(wanted, Between):
        tests = _between(table, column, wanted)
    else:
        tests = [_equal(table, body, column, wanted)]
    verdicts = [_verdicts(table, body, column, test) for test in tests]
    readable = [each for each in verdicts if not (each == -1).any()] or verdicts
    if (odd := readable[0] == -1).any():
        index = int(body[odd.argmax()])
        rest = ranges_of(grid.lines[body[~odd]], grid.lines[body[odd]]) if not odd.all() else ""
        remedy = f"leave it out with `rows: '{rest}'`" if rest else "write them as the cells are"
        cell = quoted(cell_at(grid.rows[index], column))
        raise grid.error(
            f"{cell} under {title} cannot be compared with `from` and `to`; {remedy}",
            grid.line(index),
        )
    if not np.array_equal(readable[0], readable[-1]):
        raise BudgetError(
            f"the dates under {title} may have the day or the month first, which would choose "
            "different rows; write `from` and `to` as the cells are written, or use `rows`"
        )
    if not (kept := readable[0] == 1).any():
        found = listed(
            map(quoted, filter(None, dict.fromkeys(labels(table, body[:300], column)))), 6
        )
        raise BudgetError(f"no row matches; choose from what stands under {title}: {found}")
    if isinstance(wanted, Between) and table.kind(column) == "stamp" and not table.keys.pool:
        _check_one_span(table, body, kept)
    if (empty := readable[0] == -2).any():
        if kept.sum() == 1 and (after := empty[kept.argmax() + 1 :])[:1].any():
            block = grid.lines[body[kept.argmax() :][: 1 + np.append(after, False).argmin()]]
            raise BudgetError(
                f"the label under {title} stands in row {block[0]} alone; for its block, give "
                f"`rows: {block[0]}-{block[-1]}` in place of `where`"
            )
        lines = shortened(ranges_of(grid.lines[body[empty]]))
        table.ask(
            "rows-left-out",
            f"the cell under {title} is empty in rows {lines}, which were left out; fill it, or "
            "choose the readings with `rows`",
        )
    return np.asarray(kept)


def _check_one_span(table: Table, body: Indices, kept: Mask) -> None:
    """A time of day matches on every day."""
    places = np.flatnonzero(kept)
    if len(breaks := np.flatnonzero(np.diff(places) > 1)):
        first, last, again = table.grid.lines[body[places[[0, breaks[0], breaks[0] + 1]]]]
        table.ask(
            "pooled-rows",
            f"the span matches again from row {again} on, and all were pooled; give dates, choose "
            f"`rows: {first}-{last}`, or give `pool: true`",
        )


def _verdicts(table: Table, body: Indices, column: int, test: Test) -> Indices:
    """1 or 0 for each row; -1 where its cell cannot be compared, and -2 where it is empty."""

    @lru_cache(maxsize=4096)
    def verdict(cell: str) -> int:
        found = test(cell)
        return 1 if found else -2 if not cell else -1 if found is None else 0

    return np.fromiter(map(verdict, labels(table, body, column)), np.int32, len(body))


def _number_in(table: Table, column: int) -> Callable[[str, str], float | None]:
    """Gives how far a cell lies above a written number, where both are numbers."""
    reader = Reader.of_column(table, column)
    titled = titles.unit(table.header.unit_title(column))

    def above(cell: str, written: str) -> float | None:
        if kind_of(cell) != "number" or kind_of(written) != "number":
            return None
        (value, own), (wanted, unit) = reader.parse(cell), amounts.quantity(written)
        if unit and (own := own or titled):
            wanted = wanted * units.ratio(unit, own) + units.offset(unit, own)
        return 0 if abs(value - wanted) <= 1e-12 * abs(wanted) else value - wanted

    return above


def _equal(table: Table, body: Indices, column: int, wanted: tuple[str, ...]) -> Test:
    above, present = _number_in(table, column), set(labels(table, body[:5000], column))
    loose = {folded(each) for each in wanted if label(each) not in present}

    def test(cell: str) -> bool:
        if cell in wanted or (folded(cell) in loose and kind_of(cell) != "number"):
            return True
        try:
            return any(above(cell, each) == 0 for each in wanted)
        except BudgetError:  # a unit of another kind, or a comma that may be either mark
            return False

    return test


def _between(table: Table, column: int, wanted: Between) -> list[Test]:
    """Several tests, where a date can be read in several ways."""
    ends = [(end, side) for end, side in ((wanted.low, 1), (wanted.high, -1)) if end is not None]

    def test_by(above: Callable[[str, str], float | None]) -> Test:
        def test(cell: str) -> bool | None:
            found = [(above(cell, end), side) for end, side in ends]
            distances = [side * distance for distance, side in found if distance is not None]
            return min(distances) >= 0 if len(distances) == len(ends) else None

        return test

    def later(day_first: bool) -> Callable[[str, str], float | None]:
        def above(cell: str, written: str) -> float | None:
            stamp, end = (stamps.read(text, day_first) for text in (cell, written))
            return stamp.against(end) if stamp and end else None

        return above

    if all(kind_of(end) == "number" for end, _ in ends):
        return [test_by(_number_in(table, column))]
    orders = [way for way in (True, False) if all(stamps.read(end, way) for end, _ in ends)]
    if not orders:
        raise BudgetError(
            "`from` and `to` are numbers, times or dates; write them as 12.5, 10:30 or "
            "2026-03-04 10:30"
        )
    slashed = any(re.search(r"^\d\d?[-/ ]\d", cell_at(row, column)) for row in table.sample)
    return [test_by(later(way)) for way in (orders if slashed else orders[:1])]
