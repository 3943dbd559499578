"""The numbers in a table's cells. Whatever is not plainly a reading is refused by name."""

import re
from collections.abc import Iterable

import numpy as np

from budget_engine import limits
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, quoted
from budget_engine.tables.grid.cells import Cell, Row, angle_in, is_fault, kind_of
from budget_engine.tables.grid.grid import Indices
from budget_engine.tables.layout.layout import Table
from budget_engine.units import numbers, units
from budget_engine.units.numbers import Mark
from budget_engine.units.units import Unit

_OVERLOAD = 9e37  # SCPI instruments send 9.9E+37 for an overload and 9.91E+37 for no value
_WITH_COMMA = re.compile(r"[-+]?[0-9]+(?:,[0-9]+)?(?:[eE][-+]?[0-9]+)?")


class NoReading(BudgetError):
    """The cell holds something else than a reading."""


class Reader:
    """Reads the cells of one table, with the decimal mark that the table as a whole shows."""

    def __init__(self, table: Table, cells: Iterable[str] = ()) -> None:
        keys = table.keys
        self.table, self.forced = table, keys.decimal is not None
        sample = [cell for row in table.sample for cell in row[:200] if isinstance(cell, str)]
        found = _marks(cells) or _marks(c for c in sample if kind_of(c) == "number")
        self.mixed = len(found) > 1
        self.mark: Mark | None = found.pop() if len(found) == 1 else None
        if keys.decimal:
            self.mark, self.mixed = "," if keys.decimal == "comma" else ".", False
        elif not self.mark and not self.mixed and table.grid.delimiter == ";":
            self.mark = "," if any("," in cell for cell in sample) else None

    @classmethod
    def of_column(cls, table: Table, column: int) -> "Reader":
        """The column's own cells show its mark, where they can."""
        batches = table.grid.rows.column(table.body[:2000], column)
        return cls(table, (cell for batch in batches for cell in batch if isinstance(cell, str)))

    def number(self, cell: Cell, line: int) -> tuple[float, Unit | None]:
        try:
            return self.parse(cell)
        except NoReading as error:
            raise self.table.grid.error(f"{error}; correct or delete it", line) from None
        except BudgetError as error:
            raise self.table.grid.error(str(error), line) from None

    def parse(self, cell: Cell) -> tuple[float, Unit | None]:
        unit = None
        if not isinstance(cell, str):
            value = cell
        elif self._is_plain(cell):
            value = float(cell.replace(",", "."))
        else:
            value, unit = self._parse(cell)
        if _OVERLOAD <= abs(value) <= 1e38:
            raise NoReading(
                f"{quoted(cell)} is an instrument's code for an overload, not a reading"
            )
        return numbers.checked(value), unit

    def unit_in(self, cell: Cell) -> Unit | None:
        if not isinstance(cell, str) or self._is_plain(cell):
            return None
        if angle := angle_in(cell):
            return angle[1]
        text = numbers.normalised(cell)
        mark = numbers.evident_mark(numbers.digits_of(text) or "") or ","
        return units.try_unit(numbers.leading(text, mark)[1]) if kind_of(cell) == "number" else None

    def values(self, indices: Indices, column: int) -> Floats:
        """For rows whose cell is filled. A cell that holds no reading gives NaN."""
        grid, found = self.table.grid, np.full(len(indices), np.nan)

        def is_plain(row: Row) -> bool:
            cell = row[column]
            return not isinstance(cell, str) or self._is_plain(cell)

        if (plain := grid.where(indices, is_plain)).any():
            found[plain] = grid.rows.floats(indices[plain], column, self.mark == ",")
        sizes = np.abs(found)
        usable = (sizes == 0) | ((sizes >= 1 / limits.LARGEST_NUMBER) & (sizes < _OVERLOAD))
        for place in np.flatnonzero(~usable).tolist():
            index = int(indices[place])
            try:
                found[place] = self.parse(grid.rows[index][column])[0]
            except NoReading:
                found[place] = np.nan
            except BudgetError as error:
                raise grid.error(str(error), grid.line(index)) from None
        return found

    def _is_plain(self, cell: str) -> bool:
        pattern = _WITH_COMMA if self.mark == "," else numbers.PLAIN
        return not self.mixed and bool(pattern.fullmatch(cell))

    def _parse(self, cell: str) -> tuple[float, Unit | None]:
        if angle := angle_in(cell):
            return angle
        text = numbers.normalised(cell)
        digits = None if is_fault(text) else numbers.digits_of(text)
        if text.startswith("±"):
            raise NoReading(f"{quoted(cell)} is no number with its ±")
        if (
            digits is None
            or (not digits[-1].isdigit() and digits != text)
            or kind_of(cell) != "number"
        ):
            raise NoReading(f"{quoted(cell)} is not a reading")
        mark = self.mark if self.forced else numbers.evident_mark(digits)
        if not mark and (sign := re.search("[.,]", digits)):
            expected = self.mark or (None if self.mixed else ".")
            if sign[0] != expected and not re.search(r"\d[eE]", text):
                raise BudgetError(
                    f"in {quoted(cell)}, the '{sign[0]}' may be a decimal mark or may group "
                    "thousands; add `decimal: comma` or `decimal: point`"
                )
            mark = "," if sign[0] == "," else "."
        value, rest = numbers.leading(text, mark)
        return value, units.parse_unit(rest) or None


def _marks(cells: Iterable[str]) -> set[Mark]:
    marks: set[Mark] = set()
    for cell in cells:
        digits = numbers.digits_of(numbers.normalised(cell[:200]))
        if digits and (mark := numbers.evident_mark(digits)):
            marks.add(mark)
    return marks
