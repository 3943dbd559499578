"""The numbers in a table's cells. Whatever is not plainly a reading is refused by name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from budget_engine import limits
from budget_engine.errors import BudgetError, listed, quoted
from budget_engine.expression.parser import plain_signs
from budget_engine.quantities import numbers, units
from budget_engine.quantities.numbers import Mark
from budget_engine.quantities.units import Unit
from budget_engine.tables import layout, summaries, titles
from budget_engine.tables.cells import Grid, is_fault, kind_of
from budget_engine.tables.layout import Table, cell_at
from budget_engine.tables.selection import Selection

_OVERLOAD = 9e37  # SCPI instruments send 9.9E+37 for an overload and 9.91E+37 for no value


@dataclass
class Column:
    values: list[float] = field(default_factory=list)
    units: list[Unit | None] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)  # lines with other cells filled, but not this
    source: str = ""
    title: str = ""


class Reader:
    """Reads the cells of one table, with the decimal mark that the table as a whole shows."""

    def __init__(self, table: Table, keys: Selection, cells: Iterable[str] = ()) -> None:
        self.table, self.forced = table, keys.decimal is not None
        sample = [cell for row in table.rows[:300] for cell in row[:200] if isinstance(cell, str)]
        found = _marks(cells) or _marks(c for c in sample if kind_of(c) == "number")
        self.mixed = len(found) > 1
        self.mark: Mark | None = found.pop() if len(found) == 1 else None
        if keys.decimal:
            self.mark, self.mixed = "," if keys.decimal == "comma" else ".", False
        elif not self.mark and not self.mixed and table.grid.delimiter == ";":
            self.mark = "," if any("," in cell for cell in sample) else None

    def number(self, cell: str | float, line: int) -> tuple[float, Unit | None]:
        unit = None
        try:
            if not isinstance(cell, str):
                value = cell
            elif self.mark != "," and not self.mixed and numbers.PLAIN.fullmatch(cell):
                value = float(cell)
            else:
                value, unit = self._parse(cell)
            if _OVERLOAD <= abs(value) <= 1e38:
                raise BudgetError(
                    f"{quoted(cell)} is an instrument's code for an overload, not a reading; "
                    "delete it, or choose the readings with `rows`"
                )
            return numbers.checked(value), unit
        except BudgetError as error:
            raise self.table.grid.error(str(error), line) from None

    def _parse(self, cell: str) -> tuple[float, Unit | None]:
        text = numbers.normalised(cell)
        digits = None if is_fault(text) else numbers.digits_of(text)
        if (
            digits is None
            or (not digits[-1].isdigit() and digits != text)
            or kind_of(cell) != "number"
        ):
            raise BudgetError(
                f"{quoted(cell)} is not a reading; correct or delete it, or choose the readings "
                "with `rows`, as in `rows: 2-11`"
            )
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


def _unit_beside(table: Table, column: int) -> bool:
    """Whether the next column gives each reading's unit."""
    title = cell_at(table.header, column + 1).casefold()
    first = cell_at(table.rows[0], column + 1)
    return (
        title in ("", "unit", "units", "einheit", "unité")
        and kind_of(first) == "text"
        and bool(units.try_unit(first))
    )


def _signs_beside(table: Table, column: int, named: bool) -> bool:
    """Whether the column before holds each reading's sign, as balances print it."""
    if not column or len(cell_at(table.rows[0], column - 1)) > 1:
        return False
    found = {plain_signs(cell_at(row, column - 1)) for row in table.rows}
    if "-" not in found or not found <= {"+", "-", ""}:
        return False
    if "+" not in found and not named:
        raise table.grid.error(
            "the '-' before the readings may be their sign or only a dash; join it to the number, "
            f"or if it is no sign, give `column: {column + 1}`",
            table.lines[0],
        )
    return "+" in found


def read_column(table: Table, column: int, keys: Selection) -> Column:
    if len(table.kinds) > 1:
        summaries.check_labels(table, column)
    limits.within(len(table.rows), limits.READINGS, "readings", "choose fewer with `rows`")
    reader = Reader(
        table,
        keys,
        (c for row in table.rows[:2000] for c in row[column : column + 1] if isinstance(c, str)),
    )
    found = Column(title=table.unit_title(column))
    unit, beside = titles.unit(found.title), _unit_beside(table, column)
    signed = _signs_beside(table, column, bool(keys.column))
    for row, line in zip(table.rows, table.lines, strict=True):
        if column >= len(row) or row[column] == "":
            if "number" in map(kind_of, row[:50]) or "stamp" in map(kind_of, row[:50]):
                found.gaps.append(line)
            continue
        value, own = reader.number(row[column], line)
        if beside and not own:
            own = units.try_unit(cell_at(row, column + 1))
        found.values.append(-value if signed and row[column - 1] not in ("+", "") else value)
        found.units.append(own or unit)
        found.lines.append(line)
    if not found.values:
        raise table.grid.error(f"column {quoted(table.title(column))} is empty; choose another")
    if not keys.rows:
        summaries.check_for_a_mean(table, found.values, found.lines)
    return found


def _read_row(table: Table, keys: Selection) -> Column:
    """One line of readings, with or without a label before them."""
    cells, line = [cell for cell in table.rows[0] if cell != ""], table.lines[0]
    cells = cells[kind_of(cells[0]) == "text" :]
    limits.within(len(cells), limits.READINGS, "readings", "give fewer")
    reader, found = Reader(table, keys), Column()
    for cell in cells:
        value, unit = reader.number(cell, line)
        found.values.append(value)
        found.units.append(unit)
    if table.grid.delimiter == "," and not keys.decimal and numbers.look_like_pairs(found.values):
        raise table.grid.error(
            "these numbers may be readings with decimal commas; separate those with semicolons, "
            "or add `decimal: point`",
            line,
        )
    return found


def series(grid: Grid, keys: Selection) -> Column:
    """The one series of readings that `keys` pick out of a grid."""
    table = layout.arrange(grid, keys.rows, keys.column)
    place = [Path(grid.name).name] if grid.name else []
    place += [f"sheet {grid.sheet}"] if grid.sheet else []
    if len(table.rows) == 1 and not keys.column and len([t for t in table.header if t]) < 2:
        found = _read_row(table, keys)
        place.append(f"row {table.lines[0]}")
    else:
        column = table.find(keys.column) if keys.column else table.only_column()
        found = read_column(table, column, keys)
        place += [f"column {table.title(column)}"] if table.header or table.kinds[1:] else []
        place.append(f"rows {found.lines[0]}-{found.lines[-1]}")
    found.source = ", ".join(place) if grid.name else ""
    return found


def gaps_text(found: Column) -> str:
    return (
        f"{found.source}: the cell is empty in row{'s' * (len(found.gaps) > 1)} "
        f"{listed(found.gaps)}"
    )
