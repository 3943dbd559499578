"""A table of calibration points: which of its cells belong to each point."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from budget_engine import limits
from budget_engine.errors import BudgetError, at, quoted, suggest
from budget_engine.tables import columns
from budget_engine.tables.checks import strays, widths
from budget_engine.tables.grid.cells import Cell, cell_at, filled, kind_of, label
from budget_engine.tables.grid.grid import Grid, Indices
from budget_engine.tables.grid.table_keys import Selection, key, ranges_of, within
from budget_engine.tables.layout import titles
from budget_engine.tables.layout.headers import Header
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.selection import filters, signs
from budget_engine.tables.selection.cell_numbers import NoReading, Reader
from budget_engine.tables.units import column_units
from budget_engine.tables.units.point_units import PointUnits
from budget_engine.units.units import Unit

_REMARKS = re.compile(r"(?:remark|note|comment|bemerkung|remarque|observa[ct]ion)\w*", re.I)
Place = tuple[int, int]  # the index of a grid's row, and a column


@dataclass
class PointCells:
    """Some rows of the table, or one column."""

    name: str
    rows: list[int]
    column: int | None = None
    parts: tuple[str, ...] = ()  # of its name, one from each column that names it


@dataclass
class PointTable:
    table: Table
    points: list[PointCells]
    named_by: list[int] = field(default_factory=list)
    used: set[int] = field(default_factory=set)  # the columns that a budget has asked for
    _signs: dict[int, int | None] = field(default_factory=dict)
    _columns: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.reader = Reader(self.table)
        self._units = PointUnits(self.table, any(p.column is not None for p in self.points[:1]))
        self.table.of_points = True

    def places(self, point: PointCells, names: Sequence[str], series: bool) -> list[Place]:
        if point.column is not None:
            rows = (row for name in names for row in self._rows_called(point, name, series))
            return [(row, point.column) for row in rows]
        wanted = [self._column(name) for name in names]
        return [(row, column) for row in point.rows for column in wanted]

    def expected(self, places: list[Place]) -> int:
        """How many readings these places should hold: a row with only a name or a note has none."""
        rows = self.table.grid.rows
        return sum(
            any(
                kind_of(rows[index][i]) != "text"
                for i in filled(rows[index])
                if i not in self.named_by
            )
            for index, _ in places
        )

    def _column(self, name: str) -> int:
        if name not in self._columns:
            column = self._columns[name] = self.table.find(name)
            self.used.add(column)
            if not name.isdecimal():
                widths.check_header(self.table, column)
        return self._columns[name]

    def _rows_called(self, point: PointCells, name: str, series: bool) -> list[int]:
        table, grid = self.table, self.table.grid
        labels = [cell_at(grid.rows[index], 0) for index in point.rows]
        if series and grid.marks.merged:
            labels = list(filters.labels(table, table.body, 0))
        if found := titles.matching(labels, name)[1]:
            return [point.rows[place] for place in found]
        if name == "all":
            column = point.column or 0
            present = table.body[grid.where(table.body, lambda row: cell_at(row, column) != "")]
            if len(present):
                values = self.reader.values(present, column)
                strays.refuse(table, self.reader, present, values, column, by_value=False)
            return point.rows
        if titles.matching(grid.rows[top := table.header.index or 0][:1], name)[1]:
            return [top]  # the points' names are their nominal values too
        if not name[:1].isdigit():
            known = filter(None, labels)
            raise BudgetError(f"no row is called {quoted(name)}; {suggest(name, known)}")
        return [int(index) for index in table.body[within(grid.lines[table.body], name)]]

    def amount(
        self, point: PointCells, place: Place, wanted: Unit, stated: str, is_estimate: bool
    ) -> str | None:
        """As a budget would write it. A bare number is in `stated`, or else in `wanted`."""
        (index, column), grid = place, self.table.grid
        row = grid.rows[index]
        if not (text := cell_at(row, column)) or " of " in text:
            return text or None
        value, own = self._number(row[column], index)
        if point.column is None and (sign := self._sign_of(column)) is not None:
            value = float(signs.applied(self.table, _one(index), np.array([value]), sign)[0])
        number = as_written(value, text)
        if stated:
            return f"{number} {stated}"
        unit = self._units.of_cell(index, column, own, wanted, value if is_estimate else None)
        return f"{number} {unit.text}" if unit else number

    def texts(self, point: PointCells, name: str) -> set[str]:
        """What a column of words holds in the point's rows."""
        column, rows = self._column(name), self.table.grid.rows
        return {cell_at(rows[row], column) for row in point.rows} - {""}

    def _number(self, cell: Cell, index: int) -> tuple[float, Unit | None]:
        grid, body = self.table.grid, self.table.body
        try:
            return self.reader.parse(cell)
        except NoReading as error:
            remedy, line = "correct or delete it", grid.line(index)
            if len(body) > 1:
                rest = ranges_of(grid.lines[body[body != index]])
                remedy += f", or leave its row out with {key('rows', rest)}"
            raise grid.error(f"{error}; {remedy}", line) from None
        except BudgetError as error:
            raise grid.error(str(error), grid.line(index)) from None

    def _sign_of(self, column: int) -> int | None:
        """A stated column of signs belongs to the next column of numbers."""
        if column not in self._signs:
            table, sign = self.table, signs.stated(self.table)
            if sign is not None:
                later = [i for i in range(sign + 1, len(table.kinds)) if table.kind(i) == "number"]
                self._signs[column] = sign if [*later, sign - 1][0] == column else None
            else:
                self._signs[column] = (
                    None if table.keys.sign else signs.inferred(table, column, True)
                )
        return self._signs[column]


def as_written(value: float, text: str) -> str:
    """With the cell's trailing zeros, which a certificate keeps."""
    typed = re.match(r"[-+]?\d+[.,]\d+", text)
    return same if typed and float(same := typed[0].replace(",", ".")) == value else repr(value)


def _one(index: int) -> Indices:
    return np.array([index], np.int32)


def by_rows(
    grid: Grid, keys: Selection, named_by: Sequence[str], title: str | None, fewest: int | None
) -> PointTable:
    """Neighbouring rows with one name, or with none after the first, are one point.

    `fewest` is how many readings a point needs, where those run down a column. `title` is any
    that the budget names, by which to recognise the header.
    """
    table = columns.table_of(grid, keys, named_by[0] if named_by else title)
    with at("name"):
        naming = [table.find(name, "name") for name in named_by]
    points, names = list[PointCells](), set[str]()
    for index, parts in zip(table.body.tolist(), _names(table, naming), strict=True):
        name = ", ".join(filter(None, parts))
        if not points or name not in ("", points[-1].name):
            points.append(PointCells(name, [], parts=parts))
            names.add(name)
            least = len(names if fewest else points)  # visits to one name may yet be joined
            limits.within(least, limits.POINTS, "points", "split the calibration")
        points[-1].rows.append(index)
    if fewest and len(names) < len(points):
        points = _with_turns(table, points, fewest)
    limits.within(len(points), limits.POINTS, "points", "split the calibration")
    return PointTable(table, points, naming)


def _with_turns(table: Table, runs: list[PointCells], fewest: int) -> list[PointCells]:
    """A name that comes back is the same point, unless each visit is a whole series of its own."""
    if not table.keys.pool and min(len(run.rows) for run in runs) >= fewest:
        table.ask(
            "same-point",
            "a name comes back with further readings, which were taken as a point of their own; "
            "tell the two apart with a further column under `name`, or give `pool: true`",
        )
        return runs
    joined: dict[str, PointCells] = {}
    for run in runs:
        if joined.setdefault(run.name, run) is not run:
            joined[run.name].rows += run.rows
    return list(joined.values())


def _names(table: Table, naming: list[int]) -> Iterator[tuple[str, ...]]:
    if not naming:
        yield from ((str(row + 1),) for row in range(len(table.body)))
        return
    stated = [titles.unit(table.header.unit_title(column)) for column in naming]
    latest = [""] * len(naming)
    for cells in zip(*(filters.labels(table, table.body, i) for i in naming), strict=True):
        for place, (cell, unit) in enumerate(zip(cells, stated, strict=True)):
            bare = cell and unit and kind_of(cell) == "number" and cell[-1].isdigit()
            latest[place] = f"{cell} {unit.text}" if unit and bare else cell or latest[place]
        yield tuple(latest) if any(cells) else ()


def by_columns(grid: Grid, keys: Selection) -> PointTable:
    """The first row with several cells names the points; a first column of labels is no point."""
    if keys.where or keys.sign:
        raise BudgetError("`where` and `sign` need a row for each point; remove them")
    kept = grid.all()[within(grid.lines, keys.rows or "1-")]
    wide = (index for index in kept[:300].tolist() if len(filled(grid.rows[index])) > 1)
    top = next(wide, int(kept[0]) if len(kept) else 0)
    if keys.header:
        if not keys.header.isdecimal():
            raise BudgetError("`header` is here the row of the points' names; give its number")
        top = grid.index_of(int(keys.header[:9]))
    if not len(body := kept[kept > top]):
        raise grid.error("expected a row of the points' names, with their readings below it")
    # A point's name, such as "10 mV", gives no unit to its column.
    table = filters.narrowed(Table(grid, keys, Header(top, end=top + 1), body))
    labelled = table.kinds[0] != "number" or table.is_count(0)
    hidden = grid.marks.hidden_columns if keys.hidden == "skip" else set()
    skipped = {*hidden, column_units.column_of_units(table)}
    skipped |= {
        column
        for column, name in enumerate(map(label, grid.rows[top]))
        if _REMARKS.fullmatch(name) and table.kind(column) != "number"
    }
    points = [
        PointCells(name, table.body.tolist(), column)
        for column, name in enumerate(map(label, grid.rows[top]))
        if name and (column or not labelled) and column not in skipped
    ]
    return PointTable(table, points)
