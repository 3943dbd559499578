"""Telling titles that are numbers, as channels 101 and 102 are, from a row of readings."""

import re

from budget_engine.tables.grid.cells import (
    WIDEST,
    Row,
    cell_at,
    filled,
    has_digits,
    is_heading,
    kind_of,
    size_of,
)
from budget_engine.tables.grid.grid import Doubt, Grid

_TITLE = re.compile(
    r"(?:#|n[or°]?|t|x|run|scan|sample|index|point|reading|meas\w*|ch(?:an\w*)?|kanal|cycle"
    r"|time\w*|date\w*|zeit|datum|x-axis)(?:\W.*)?",
    re.I,
)
_COMPARED = 30  # rows


def are_evident(grid: Grid, index: int, named: bool = False) -> bool:
    """Whether two signs agree on it. `named` is one: the budget names a column by such a cell."""
    if index >= len(grid) or not (below := _below(grid, index)):
        return False
    if index and _is_like_the_readings(grid.rows[index - 1], below):
        return False
    row = grid.rows[index]
    if _count(row) > 3 and any(size % 1 for size in _numbers(below[0]).values()):
        return True  # as a plate's columns do
    words, apart = _words_over_digits(row, below), _stands_apart(row, below)
    if words:
        return apart or any(_TITLE.fullmatch(word) for word in words) or (named and _whole(row))
    if not has_digits(grid.rows[index + 1]) and "text" in map(kind_of, row[:WIDEST]):
        return len(row) == len(grid.rows[index + 1]) and _whole(row) and apart
    return named and _whole(row) and apart


def number_a_title(grid: Grid, index: int) -> bool:
    """Whether a row is the 1, 2, 3 under a title that spans several columns."""
    if not 0 < index < len(grid) - 1 or not is_heading(above := grid.rows[index - 1]):
        return False
    row, below = grid.rows[index], grid.rows[index + 1]
    if _count(row) < 2 or len(filled(row)) > len(_numbers(row)):
        return False
    spanned = any(not cell_at(above, column) for column in _numbers(row))
    decimals = any(size % 1 for size in _numbers(below).values())
    return spanned and (decimals or bool({*filled(below)} - {*filled(row)}))


def _count(row: Row) -> int:
    """How far the row's numbers count from 1, perhaps several times; 0 if they do not."""
    cells = [cell_at(row, column) for column in _numbers(row)]
    last = 0
    for cell in cells:
        if cell != str(last + 1) and not (cell == "1" and last > 1):
            return 0
        last = int(cell)
    return last


def doubt(grid: Grid, index: int, column: int) -> Doubt | None:
    """For a first reading that one sign alone marks as a title."""
    row, below = grid.rows[index], _below(grid, index)
    if len(below) < 2 or not (_whole(row) and (_stands_apart(row, below) or _is_round(row, below))):
        return None
    line = grid.line(index)
    return Doubt(
        "header",
        f"the {cell_at(row, column)} in row {line} was read as a reading, but may be a title; "
        f"give `header: {line}` if it is, or else `rows: {line}-{grid.line(len(grid) - 1)}`",
    )


def _is_round(row: Row, below: list[Row]) -> bool:
    """As nominal values are, over readings that have three decimals between them, or more."""
    decimals = 0
    for column in _numbers(row):
        sizes = [size_of(cell_at(each, column)) or 0 for each in below]
        if sum(bool(size % 1) for size in sizes) < 0.75 * len(sizes):
            return False
        decimals += max(len(f"{size:.9f}".rstrip("0").partition(".")[2]) for size in sizes)
    return decimals >= 3 and 0 not in _numbers(row).values()


def _below(grid: Grid, index: int) -> list[Row]:
    rows = (grid.rows[i] for i in range(index + 1, min(index + 1 + _COMPARED, len(grid))))
    return [row for row in rows if has_digits(row)]


def _is_like_the_readings(row: Row, below: list[Row]) -> bool:
    return [kind_of(cell) for cell in row[:WIDEST]] == [kind_of(c) for c in below[-1][:WIDEST]]


def _words_over_digits(row: Row, below: list[Row]) -> list[str]:
    """The row's text that stands over a column of numbers, dates or times."""
    return [
        cell_at(row, column)
        for column, cell in enumerate(row[:WIDEST])
        if kind_of(cell) == "text"
        and 2 * sum(kind_of(cell_at(r, column)) in ("number", "stamp") for r in below) > len(below)
    ]


def _numbers(row: Row) -> dict[int, float]:
    sizes = enumerate(map(size_of, row[:WIDEST]))
    return {column: size for column, size in sizes if size is not None}


def _whole(row: Row) -> bool:
    cells = [cell_at(row, column) for column in _numbers(row)]
    return bool(cells) and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _stands_apart(row: Row, below: list[Row]) -> bool:
    """Whether each whole number is unlike those below it, by its size or by their decimals."""
    apart = []
    for column, size in _numbers(row).items():
        cells = [cell_at(each, column) for each in below]
        if sizes := [value for value in map(size_of, cells) if value is not None]:
            low, high = min(sizes), max(sizes)
            decimals = all(value % 1 for value in sizes) and not low - 0.5 < size < high + 0.5
            far = max(low - size, size - high) > 5 * (high - low) + 0.05 * abs(size)
            apart.append(cell_at(row, column).isdecimal() and (decimals or far))
    return bool(apart) and all(apart)
