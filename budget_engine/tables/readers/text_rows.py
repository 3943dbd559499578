"""Rows that stay text until their cells are asked for."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError
from budget_engine.tables.grid.cells import Cell, Row, kind_of
from budget_engine.tables.grid.grid import Indices, Rows
from budget_engine.units import units

_BATCH, _MOST_KEPT = 20_000, 20_000


class TextRows(Rows):
    def __init__(self, text: str, starts: Indices, ends: Indices, delimiter: str) -> None:
        self._text, self._starts, self._ends = text, starts, ends
        self._delimiter = delimiter
        self._kept: dict[int, Row] = {}
        # Where a balance prints a minus as a word of its own, and a plus as nothing.
        self.blank_plus: tuple[int, int] | None = None  # that word's place, and the width with it

    def __getitem__(self, index: int) -> Row:
        if index not in self._kept:
            if len(self._kept) > _MOST_KEPT:
                self._kept.clear()
            self._kept[index] = self._cells(self.text(index))
        return self._kept[index]

    def text(self, index: int) -> str:
        return self._text[self._starts[index] : self._ends[index]]

    def _cells(self, line: str) -> list[str]:
        cells = split(line, self._delimiter)
        if self.blank_plus and len(cells) == self.blank_plus[1] - 1:
            place = self.blank_plus[0]
            if kind_of(cells[place]) == "number":
                cells.insert(place, "+")
        return cells

    def column(self, indices: Indices, column: int) -> Iterator[list[Cell]]:
        for start in range(0, len(indices), _BATCH):
            lines, quotes = self._lines(indices[start : start + _BATCH])
            rows: Iterator[list[str]]
            if not self._delimiter.strip(" "):
                rows = map(self._cells, lines)
            elif quotes:
                rows = (split(line, self._delimiter) for line in lines)
            else:
                rows = (line.split(self._delimiter) for line in lines)
            yield [row[column] if column < len(row) else "" for row in rows]

    def floats(self, indices: Indices, column: int, commas: bool) -> Floats:
        starts = range(0, len(indices), _BATCH)
        return np.concatenate(
            [self._floats(indices[i : i + _BATCH], column, commas) for i in starts]
        )

    def _floats(self, indices: Indices, column: int, commas: bool) -> Floats:
        """NumPy's parser takes half the time, where no quote or space can move a cell."""
        lines, quotes = self._lines(indices)
        if not quotes and self._delimiter.strip(" ") and not (commas and self._delimiter == ","):
            lines = [line.replace(",", ".") for line in lines] if commas else lines
            with suppress(ValueError):
                return np.loadtxt(lines, float, None, self._delimiter, usecols=column, ndmin=1)
        return super().floats(indices, column, commas)

    def _lines(self, indices: Indices) -> tuple[list[str], bool]:
        """The rows' text, and whether any may hold a quote."""
        starts, ends = self._starts[indices], self._ends[indices]
        if np.array_equal(starts[1:], ends[:-1] + 1):
            whole = self._text[starts[0] : ends[-1]]
            if '"' not in whole:
                return whole.split("\n"), False
        pairs = zip(starts.tolist(), ends.tolist(), strict=True)
        lines = [self._text[start:end] for start, end in pairs]
        return lines, any('"' in line for line in lines)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return words(line)
    if not delimiter:
        return [" ".join(line.strip().strip('"').strip().split("\n"))]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(
            csv.reader([line.replace("\n", " ")], delimiter=delimiter, skipinitialspace=True)
        )
    except (csv.Error, ValueError) as error:
        raise BudgetError(f"this line cannot be read ({error}); check its quotes") from None
    return [cell.strip() for cell in cells]


def words(line: str) -> list[str]:
    """Split at spaces, keeping a unit with the number or the name that it follows."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line):
        if cells and cells[-1] and not word[0].isdigit():
            bracketed = word[0] in "([" and not cells[-1][-1].isdigit()
            unit = word[0] not in "+-−." and kind_of(cells[-1]) == "number" and units.try_unit(word)
            if bracketed or (unit and cells[-1][-1].isdigit()):
                cells[-1] += f" {word}"
                continue
        cells.append(word.strip('"'))
    return cells
