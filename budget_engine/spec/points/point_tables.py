"""Calibration points taken from one table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from budget_engine import limits
from budget_engine.errors import BudgetError, Problems, at, quoted, suggest
from budget_engine.quantities.units import PURE, Unit
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace
from budget_engine.tables import columns, layout, summaries, titles
from budget_engine.tables.cells import Grid, folded, kind_of, label
from budget_engine.tables.layout import Table, cell_at


def _fill(template: Any, key: str, cells: "_PointCells") -> Any:
    """The template, with each reference to the table replaced by this point's cells."""
    if isinstance(template, list):
        return [_fill(item, key, cells) for item in template]
    if not isinstance(template, Mapping):
        return template
    if len(template) == 1 and template.keys() <= {"column", "columns", "row", "rows"}:
        ((how, names),) = template.items()
        found = cells.take(how, names)
        if key in ("readings", "groups"):
            return found
        if len(set(found)) != 1:
            raise BudgetError(
                f"point {quoted(cells.name)} has {len(set(found))} values in {quoted(names)}, but "
                f"`{key}` takes exactly one; fill or correct its cell"
            )
        return found[0]
    filled = {}
    for name, value in template.items():
        with at(name):
            filled[name] = _fill(value, name, cells)
    return filled


@dataclass
class _PointCells:
    """One point's part of a table: some rows of it, or one column."""

    name: str
    table: Table
    reader: columns.Reader
    space: Workspace
    rows: list[int]
    column: int | None = None
    unit: Unit = PURE  # of the input that is being filled in

    def take(self, how: str, written: Any) -> list[str]:
        names = [str(name) for name in (written if isinstance(written, list) else [written])]
        if how.startswith("column") != (self.column is None):
            wanted = "column" if self.column is None else "row"
            raise BudgetError(f"with this `layout`, a point's values are named by `{wanted}`")
        if self.column is None:
            places = [(row, self.table.find(name)) for row in self.rows for name in names]
        else:
            places = [(row, self.column) for name in names for row in self._rows_called(name)]
        found = [amount for row, column in places if (amount := self._amount(row, column))]
        if 1 < len(found) < len(places) and how.endswith("s"):
            self.space.warn(
                "empty-cells", f"point {self.name} has {len(found)} of {len(places)} readings"
            )
        return found

    def _rows_called(self, name: str) -> list[int]:
        table = self.table
        labels = [cell_at(row, 0) for row in table.rows]
        for form in (folded, titles.without_unit):
            if found := [i for i, text in enumerate(labels) if text and form(text) == folded(name)]:
                return found
        if name == "all":
            summaries.check_labels(table, self.column or 0)
            return self.rows
        if not name[:1].isdigit():
            raise BudgetError(
                f"no row is called {quoted(name)}; {suggest(name, filter(None, labels))}"
            )
        return [i for i in self.rows if table.lines[i] in layout.row_range(name)]

    def _amount(self, row: int, column: int) -> str | None:
        cells = self.table.rows[row]
        if not (text := cell_at(cells, column)) or " of " in text:
            return text or None
        value, unit = self.reader.number(cells[column], self.table.lines[row])
        title = self.table.unit_title(column) if self.column is None else cell_at(cells, 0)
        if not unit and (doubt := titles.doubt(title, self.unit)):
            raise self.table.grid.error(f"{quoted(title)}: {doubt}; put its unit in brackets")
        unit = unit or titles.unit(title)
        return f"{value!r} {unit.text}" if unit else repr(value)


def from_table(
    keys: models.PointsTable, units: Mapping[str, Unit], space: Workspace
) -> list[models.Point]:
    """`units` are those of the budget's inputs."""
    grid = space.grid(keys, keys.name)
    points, problems = [], Problems()
    for cells in (_by_rows if keys.layout == "rows" else _by_columns)(grid, keys, space):
        with problems.catch():
            own = _fill({"inputs": {}, "outputs": keys.outputs}, "", cells)
            for name, template in keys.inputs.items():
                cells.unit = units.get(name, PURE)
                with at("inputs", name):
                    own["inputs"][name] = _fill(template, name, cells)
            points.append(models.Point.model_construct(name=cells.name, **own))
    problems.raise_any()
    if not points:
        raise grid.error(f"no points were found in the {keys.layout}; check `layout` and `rows`")
    return points


def _by_rows(grid: Grid, keys: models.PointsTable, space: Workspace) -> list[_PointCells]:
    """Neighbouring rows with one name, or with none after the first, are one point."""
    table = layout.arrange(grid, keys.rows, keys.name or _first_column(keys.inputs))
    summaries.check_labels(table, len(table.kinds) - 1)
    reader, points = columns.Reader(table, keys.selection()), list[_PointCells]()
    with at("name"):
        column = table.find(keys.name) if keys.name else None
    unit = None if column is None else titles.unit(table.unit_title(column))
    for index, row in enumerate(table.rows):
        name = str(index + 1) if column is None else label(cell_at(row, column))
        if name and unit and kind_of(name) == "number" and name[-1].isdigit():
            name += f" {unit.text}"
        if points and name in ("", points[-1].name):
            points[-1].rows.append(index)
        else:
            points.append(_PointCells(name, table, reader, space, [index]))
            limits.within(len(points), limits.POINTS, "points", "split the calibration")
    return points


def _by_columns(grid: Grid, keys: models.PointsTable, space: Workspace) -> list[_PointCells]:
    """The first row with several cells names the points; a first column of labels is no point."""
    wanted = layout.row_range(keys.rows or "1-")
    kept = [(row, line) for row, line in zip(grid.rows, grid.lines, strict=True) if line in wanted]
    start = next((i for i, (row, _) in enumerate(kept) if sum(c != "" for c in row) > 1), 0)
    if len(kept) < start + 2:
        raise grid.error("expected a row of the points' names, with their readings below it")
    header, body = [label(cell) for cell in kept[start][0]], kept[start + 1 :]
    # A point's name, such as "10 mV", gives no unit to its column.
    table = Table(grid, [], [], [row for row, _ in body], [line for _, line in body])
    labelled = table.kinds[0] != "number" or table.is_count(0)
    reader, rows = columns.Reader(table, keys.selection()), list(range(len(body)))
    return [
        _PointCells(name, table, reader, space, rows, column)
        for column, name in enumerate(header)
        if name and (column or not labelled)
    ]


def _first_column(template: Any) -> str | None:
    """A column that the budget names, by which to recognise the header."""
    if isinstance(template, Mapping):
        if isinstance(template.get("column"), str):
            return str(template["column"])
        template = list(template.values())
    parts = template if isinstance(template, list) else []
    return next((name for part in parts if (name := _first_column(part))), None)
