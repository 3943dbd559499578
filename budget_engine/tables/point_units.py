"""The unit of a cell in a table of points, and the questions about it."""

import re
from dataclasses import dataclass, field, replace

from budget_engine.errors import BudgetError, Problems, quoted
from budget_engine.quantities import amounts
from budget_engine.quantities.units import Unit
from budget_engine.tables import column_units, titles, unit_words
from budget_engine.tables.cells import WIDEST, cell_at, kind_of, label, size_of
from budget_engine.tables.column_units import ColumnUnits, Evidence, Settled, Text
from budget_engine.tables.layout import Table
from budget_engine.tables.selection import key

_NEARBY = 40


@dataclass
class PointUnits:
    table: Table
    by_columns: bool
    _columns: dict[int, ColumnUnits] = field(default_factory=dict)

    def of_cell(
        self, index: int, column: int, own: Unit | None, wanted: Unit, estimate: float | None
    ) -> Unit | None:
        """`estimate` is the cell's number, if it is a value or a reading."""
        evidence = self._evidence(index, column, own)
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

    def _evidence(self, index: int, column: int, own: Unit | None) -> Evidence:
        table, rows = self.table, self.table.grid.rows
        if column not in self._columns:
            self._columns[column] = ColumnUnits(table, column, beside_outright=False)
        if not self.by_columns:
            return self._columns[column].of_row(index, own)
        name = cell_at(rows[index], 0)
        found, titled = self._columns[column].along_a_row(index, own, name), titles.unit(name)
        outright = found.outright or (Text(titled.text, "the row's label") if titled else None)
        cells = list(found.cells)
        if (line := column_units.row_of_units(table)) is not None:
            cells.insert(0, Text(cell_at(rows[line], column), "the row of units"))
        if (beside := column_units.column_of_units(table)) is not None:
            cells.insert(0, Text(cell_at(rows[index], beside), "the column of units"))
        nearby = (*self._like_rows(index, column), *found.nearby)
        return replace(found, outright=outright, title=name, cells=tuple(cells), nearby=nearby)

    def _like_rows(self, index: int, column: int) -> list[Text]:
        own = size_of(cell_at(self.table.grid.rows[index], column))
        return [
            Text(cell_at(row, 0), "the label of a row with like numbers")
            for row in self.table.sample[:_NEARBY]
            if own and 0.5 < (size_of(cell_at(row, column)) or 0) / own < 2
        ]

    def _check_bare(self, index: int, column: int, wanted: Unit, estimate: float | None) -> None:
        """For a number to which nothing gave a unit."""
        found = self._left_blank(column, wanted) or self._named(index, column, wanted, estimate)
        if found and not any(doubt.code == "column-unit" for doubt in self.table.doubts):
            self.table.ask(
                "column-unit",
                f"the number in row {self.table.grid.line(index)} has no unit and was taken in "
                f"{wanted.text}, but {found.doubt}; write the unit of each in its cell or in a "
                f"{'row' if self.by_columns else 'column'} called Unit",
            )

    def _left_blank(self, column: int, wanted: Unit) -> Settled | None:
        """An empty cell among the units may stand for the one before it."""
        table, beside = self.table, self._columns[column].beside
        texts = [] if beside is None else [cell_at(row, beside) for row in table.sample]
        if self.by_columns and (line := column_units.row_of_units(table)) is not None:
            texts += map(label, table.grid.rows[line][1:WIDEST])
        for text in dict.fromkeys(texts):
            unit = unit_words.alike(unit_words.whole(text), wanted)
            if unit and not unit_words.same(unit, wanted):
                return Settled(doubt=f"others are in {unit.text}")
        return None

    def _named(self, index: int, column: int, wanted: Unit, value: float | None) -> Settled | None:
        """100.02 at the point or on the range '100 mV' is hardly in volts."""
        table = self.table
        cells = (
            [table.grid.rows[table.header.index or 0][column]]
            if self.by_columns
            else table.grid.rows[index][:WIDEST]
        )
        for text in map(label, cells) if value else ():
            titled = unit_words.alike(titles.unit(text), wanted) if self.by_columns else None
            if titled and not unit_words.same(titled, wanted):
                return Settled(doubt=f"its column is called {quoted(text)}")
            for size, unit in _amount_in(text, wanted):
                share, factor = abs((value or 0) / size), unit.factor / wanted.factor
                if 0.9 < share < 1.1 or (factor <= 0.1 and 2 * factor < share < 1.3):
                    return Settled(doubt=f"beside {quoted(text)} it looks like one in {unit.text}")
        return None


def _amount_in(text: str, wanted: Unit) -> list[tuple[float, Unit]]:
    """A number other than zero, with a unit of the wanted kind that is not the wanted one."""
    match = re.search(r"\d+(?:\.\d+)? ?[^\s\d,;()]+", text) if kind_of(text) != "stamp" else None
    with Problems().catch():  # it is no amount
        size, written = amounts.quantity(match[0] if match else "0")
        if size and (unit := unit_words.alike(written, wanted)):
            return [] if unit_words.same(unit, wanted) else [(size, unit)]
    return []
