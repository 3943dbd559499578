"""Finding the table within a grid: its header, its row of units, and the rows of its body."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from budget_engine import files, limits
from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.expression.parser import plain_signs
from budget_engine.quantities import units
from budget_engine.tables import delimited, workbooks
from budget_engine.tables.cells import Cell, Grid, Kind, folded, kind_of, label
from budget_engine.tables.selection import Selection
from budget_engine.tables.titles import without_unit

_SAMPLED = 300
_COUNTER = re.compile(r"#|n[or°]?\.?|run|sample|index", re.I)


@dataclass
class Table:
    grid: Grid
    header: list[str]
    unit_row: list[str]
    rows: list[list[Cell]]
    lines: list[int]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What each column mostly holds."""
        sample = self.rows[:_SAMPLED]
        width = max(map(len, sample), default=0)
        counts = [Counter(kind_of(cell_at(row, i)) for row in sample) for i in range(width)]
        return [
            "number"
            if count["number"] >= max(count["text"] + count["stamp"], 1)
            else max(count, key=lambda kind: (kind != "empty", count[kind]))
            for count in counts
        ]

    def title(self, column: int) -> str:
        return cell_at(self.header, column) or str(column + 1)

    def find(self, name: str) -> int:
        """A column by its name, with or without its unit; else by its number or letter."""
        for form in (folded, without_unit):
            found = [i for i, title in enumerate(self.header) if form(title) == folded(name)]
            if len(found) > 1:
                numbers = " or ".join(str(i + 1) for i in found)
                raise BudgetError(
                    f"several columns are called {quoted(name)}; write `column: {numbers}`"
                )
            if found:
                return found[0]
        if name.isdecimal() and 1 <= int(name[:9]) <= len(self.kinds):
            return int(name[:9]) - 1
        if not self.header and re.fullmatch("[A-Z]", name) and ord(name) - 65 < len(self.kinds):
            return ord(name) - 65
        titles = [title for title in self.header if title]
        remedy = suggest(name, titles) if titles else "the table has no header, so give a number"
        raise BudgetError(f"there is no `column` {quoted(name)}; {remedy}")

    def only_column(self) -> int:
        numeric = [i for i, kind in enumerate(self.kinds) if kind == "number"]
        candidates = [i for i in numeric if not self.is_count(i)] or numeric
        if not candidates:
            raise self.grid.error("no column holds numbers; check the file, or give `delimiter`")
        named = len(self.header) > 1 or _COUNTER.fullmatch(self.title(candidates[0]))
        if named and len(self.rows) > 1 and self.is_count(candidates[0]):
            raise self.grid.error(
                f"the only numbers, in column {quoted(self.title(candidates[0]))}, just count the "
                "rows; check the file, or name that `column`"
            )
        if candidates[1:]:
            titles = listed(quoted(self.title(i)) for i in candidates)
            raise BudgetError(f"several columns hold numbers ({titles}); choose one with `column`")
        return candidates[0]

    def is_count(self, column: int) -> bool:
        """Whether the first column only numbers the rows, from 0 or 1."""
        cells = [label(cell_at(row, column)) for row in self.rows[:_SAMPLED]]
        counts = [cell for cell in cells if kind_of(cell) == "number"]
        first = bool(counts) and all(kind == "empty" for kind in self.kinds[:column])
        return first and any(
            counts == [str(i + start) for i in range(len(counts))] for start in (0, 1)
        )

    def unit_title(self, column: int) -> str:
        """The text that gives the column's unit, if any does."""
        written = plain_signs(cell_at(self.unit_row, column)).strip("()[] ")
        return f"({written})" if written else cell_at(self.header, column)


def cell_at(row: list[Cell] | list[str], column: int) -> str:
    """As text; `repr` keeps every digit of a workbook's number."""
    cell = row[column] if column < len(row) else ""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def load(path: Path, keys: Selection, column: str | None = None) -> Grid:
    content = files.read_bytes(path, limits.TABLE_BYTES)
    if workbooks.is_workbook(content):
        return workbooks.read(content, str(path), keys.sheet)
    text, guessed = files.decode(content, str(path), keys.encoding)
    grid = delimited.read(text, str(path), keys, column)
    grid.guessed_encoding = guessed
    return grid


def row_range(written: str) -> range:
    if not (match := re.fullmatch(r"(\d{1,9}) *(?:(?:-|–|:|\.\.|to) *(\d{0,9}))?", written)):
        raise BudgetError(f"cannot read the rows {quoted(written)}; write them as 2-11")
    last = match[1] if match[2] is None else match[2] or 10**9
    return range(int(match[1]), int(last) + 1)


def arrange(grid: Grid, rows: str | None = None, column: str | None = None) -> Table:
    """The header is the row that names `column`, or else the last row of text above the numbers."""
    start, stop = 0, len(grid.rows)
    if rows:
        wanted = row_range(rows)
        start, stop = (
            sum(line < end for line in grid.lines) for end in (wanted.start, wanted.stop)
        )
    named = _row_naming(grid, column, start + _SAMPLED, stop) if column else None
    by_name = named is not None
    if named is None:
        start = start if rows else _first_of_body(grid)
        while start < stop and rows and _is_heading(grid.rows[start]):
            start += 1
        named = next((i for i in reversed(range(start)) if _is_heading(grid.rows[i])), None)
        if named and _is_units(grid.rows[named]) and _is_heading(grid.rows[named - 1]):
            named -= 1
    header, unit_row = list[str](), list[str]()
    if named is not None:
        header = [label(cell) for cell in grid.rows[named]]
        if named + 1 < len(grid.rows) and _is_units(grid.rows[named + 1]):
            unit_row = [label(cell) for cell in grid.rows[named + 1]]
        elif all(not title or re.fullmatch(r"[(\[].*[)\]]", title) for title in header):
            unit_row = header
        start = max(start, named + 1 + bool(unit_row and unit_row is not header))
    if start >= stop:
        raise grid.error("there are no readings here; check the file, its `sheet` and `rows`")
    table = Table(grid, header, unit_row, grid.rows[start:stop], grid.lines[start:stop])
    _check_widths(table, by_name)
    return table


def _row_naming(grid: Grid, column: str, most: int, stop: int) -> int | None:
    wanted = folded(column)
    found = [
        index
        for index, row in enumerate(grid.rows[: min(most, stop)])
        if any(wanted in (folded(cell), without_unit(cell)) for cell in row[:2000] if cell != "")
        and not column.isdecimal()
    ]
    # A line of settings above the table may use the same word: "Temperature;23,0".
    return next((i for i in found if _is_heading(grid.rows[i])), found[0] if found else None)


def _is_heading(row: list[Cell]) -> bool:
    kinds = set(map(kind_of, row[:50]))
    return "text" in kinds and not kinds & {"number", "stamp"}


def _is_units(row: list[Cell]) -> bool:
    written = [label(cell).strip("()[] ") for cell in row[:50]]
    known = [text for text in written if text and text != "1" and units.try_unit(text)]
    others = [kind_of(text) for text in written if text not in ("", "-", "1")]
    return bool(known) and set(others) == {"text"} and 2 * len(known) >= len(others)


def _first_of_body(grid: Grid) -> int:
    """Rows like most of the rest, and any rows with numbers that lie just above them."""
    patterns = [tuple(map(kind_of, row[:50])) for row in grid.rows[:_SAMPLED]]
    counts = Counter(pattern for pattern in reversed(patterns) if "number" in pattern)
    if not counts:
        raise grid.error("no numbers were found; check the file, or give its `delimiter`")
    usual = counts.most_common(1)[0][0]
    start = patterns.index(usual)
    while start and not _is_heading(grid.rows[start - 1]):
        above = patterns[start - 1]
        if not any(a != "empty" and b == "number" for a, b in zip(above, usual, strict=False)):
            break
        start -= 1
    return start


def _check_widths(table: Table, by_name: bool) -> None:
    """A decimal comma in a comma-separated row would shift every later cell."""
    if not table.grid.delimiter or len(table.rows) < 2:
        return
    widths = Counter(map(len, table.rows))
    usual = widths.most_common(1)[0][0]
    if table.grid.delimiter == "," and (len(table.header) > 1 or by_name):  # else it is a title
        usual = len(table.header)
    if list(widths) == [usual]:
        return
    for row, line in zip(table.rows, table.lines, strict=True):
        extra = table.grid.delimiter in ", " and any(
            kind_of(cell) == "number" for cell in row[usual:]
        )
        short = table.grid.delimiter == " " and len(row) < usual
        if extra or short:
            raise table.grid.error(
                f"this row has {len(row)} cells where the table has {usual}, so its columns are "
                "unclear; with decimal commas, separate cells by semicolons. `delimiter` and "
                "`rows` settle other cases",
                line,
            )
