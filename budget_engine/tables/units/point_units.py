"""The unit of a cell in a table of points, and the questions about it."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from budget_engine.errors import BudgetError, Problems, quoted
from budget_engine.tables.grid.cells import WIDEST, Row, cell_at, kind_of, label, size_of
from budget_engine.tables.grid.table_keys import key
from budget_engine.tables.layout import titles, unit_words
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.units import column_units
from budget_engine.tables.units.column_units import NEARBY, ColumnUnits, Evidence, Text
from budget_engine.units import amounts
from budget_engine.units.units import Unit


@dataclass
class PointUnits:
    table: Table
    by_columns: bool
    _columns: dict[int, ColumnUnits] = field(default_factory=dict)
    _others: dict[tuple[int, Unit], str] = field(default_factory=dict)
    _labelled: dict[Unit, list[Row]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._unit_row = column_units.row_of_units(self.table) if self.by_columns else None
        self._unit_column = column_units.column_of_units(self.table) if self.by_columns else None

    def of_cell(
        self, index: int, column: int, own: Unit | None, wanted: Unit, estimate: float | None
    ) -> Unit | None:
        """`estimate` is the cell's number, if it is a value or a reading."""
        evidence = self._evidence(index, column, own, wanted)
        try:
            settled = column_units.settle(evidence, wanted)
        except BudgetError as error:
            raise self.table.grid.error(
                f"{quoted(evidence.title)}: {error}; put its unit in brackets"
            ) from None
        if settled.doubt:
            row, how = self.table.grid.rows[index], "row" if self.by_columns else "column"
            holder = cell_at(row, 0) if self.by_columns else self.table.title(column)
            remedy = f"give `unit` beside its `{how}`: {column_units.choices(settled, wanted)}"
            if settled.share:
                remedy = (
                    f"for shares of the value, give {key('unit', settled.share)} beside its "
                    f"`{how}`; for others, write each cell as in '0.1 {settled.share} of 10 "
                    f"{wanted.text}'"
                )
            self.table.ask("column-unit", f"under {quoted(holder)}, {settled.doubt}; {remedy}")
        elif wanted and not settled.unit:
            self._check_bare(index, column, wanted, estimate)
        return unit_words.alike(settled.unit, wanted) or settled.unit

    def _evidence(self, index: int, column: int, own: Unit | None, wanted: Unit) -> Evidence:
        table, rows = self.table, self.table.grid.rows
        if column not in self._columns:
            self._columns[column] = ColumnUnits(table, column, beside_outright=False)
        if not self.by_columns:
            return self._columns[column].of_row(index, own)
        name = cell_at(rows[index], 0)
        found, titled = self._columns[column].along_a_row(index, own, name), titles.unit(name)
        outright = found.outright or (Text(titled.text, "the row's label") if titled else None)
        cells = list(found.cells)
        if self._unit_row is not None:
            cells.insert(0, Text(cell_at(rows[self._unit_row], column), "the row of units"))
        if self._unit_column is not None:
            cells.insert(0, Text(cell_at(rows[index], self._unit_column), "the column of units"))
        nearby = (*self._like_rows(index, column, wanted), *found.nearby)
        return replace(found, outright=outright, title=name, cells=tuple(cells), nearby=nearby)

    def _like_rows(self, index: int, column: int, wanted: Unit) -> list[Text]:
        """The labels that name a unit, of rows whose number is about as large."""
        if wanted not in self._labelled:
            rows = self.table.sample[:NEARBY]
            self._labelled[wanted] = [
                row for row in rows if unit_words.mentioned_in(cell_at(row, 0), wanted)
            ]
        own = size_of(cell_at(self.table.grid.rows[index], column))
        return [
            Text(cell_at(row, 0), "the label of a row with like numbers")
            for row in self._labelled[wanted]
            if own and 0.5 < (size_of(cell_at(row, column)) or 0) / own < 2
        ]

    def _check_bare(self, index: int, column: int, wanted: Unit, estimate: float | None) -> None:
        """For a number to which nothing gave a unit."""
        if any(doubt.code == "column-unit" for doubt in self.table.doubts):
            return
        if (column, wanted) not in self._others:
            self._others[column, wanted] = self._left_blank(column, wanted)
        if reason := self._others[column, wanted] or self._named(index, column, wanted, estimate):
            self.table.ask(
                "column-unit",
                f"the number in row {self.table.grid.line(index)} has no unit and was taken in "
                f"{wanted.text}, but {reason}; write the unit of each in its cell or in a "
                f"{'row' if self.by_columns else 'column'} called Unit",
            )

    def _left_blank(self, column: int, wanted: Unit) -> str:
        """An empty cell among the units may stand for the one before it."""
        table, beside = self.table, self._columns[column].beside
        texts = [] if beside is None else [cell_at(row, beside) for row in table.sample]
        if self._unit_row is not None:
            texts += map(label, table.grid.rows[self._unit_row][1:WIDEST])
        for text in dict.fromkeys(texts):
            if unit := _another(unit_words.whole(text), wanted):
                return f"others are in {unit.text}"
        return ""

    def _named(self, index: int, column: int, wanted: Unit, value: float | None) -> str:
        """100.02 at the point or on the range '100 mV' is hardly in volts."""
        if not value:
            return ""
        rows = self.table.grid.rows
        cells = [rows[self.table.header.index or 0][column]] if self.by_columns else rows[index]
        for text in map(label, cells[:WIDEST]):
            if self.by_columns and _another(titles.unit(text), wanted):
                return f"its column is called {quoted(text)}"
            size, written = _amount_in(text)
            if size and (unit := _another(written, wanted)):
                share, factor = abs(value / size), unit.factor / wanted.factor
                if 0.9 < share < 1.1 or (factor <= 0.1 and 2 * factor < share < 1.3):
                    return f"beside {quoted(text)} it looks like one in {unit.text}"
        return ""


def _another(found: Unit | None, wanted: Unit) -> Unit | None:
    """The unit, if it is of the wanted kind and not the wanted one."""
    unit = unit_words.alike(found, wanted)
    return unit if unit and not unit_words.same(unit, wanted) else None


@lru_cache(maxsize=4096)
def _amount_in(text: str) -> tuple[float, Unit | None]:
    match = re.search(r"\d+(?:\.\d+)? ?[^\s\d,;()]+", text)
    if match and kind_of(text) != "stamp":
        with Problems().catch():  # it is no amount
            return amounts.quantity(match[0])
    return 0, None
