"""The grid of cells that every kind of file becomes.

Rows that differ only in their digits have one *shape*. A check that asks what kinds of cell a row
holds is made once for each shape, so a million rows cost little more than a hundred.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, Problem
from budget_engine.tables.grid.cells import Cell, Row
from budget_engine.tables.grid.table_keys import Area, Keys

Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]
Place = tuple[int, int]  # a line from 1, and a column from 0
ZEROS = bytes.maketrans(b"123456789", b"000000000")


class Question(BudgetError):
    """An error whose remedy is a set of keys, which `budget inspect` can apply."""

    def __init__(self, problem: Problem | str, remedy: Keys) -> None:
        super().__init__(problem)
        self.remedy = remedy


@dataclass(frozen=True)
class Doubt:
    """A warning about how a table was read."""

    code: str
    message: str


@dataclass(frozen=True)
class Formula:
    text: str
    own_column: bool  # whether it is calculated from cells of its own column
    own_row: bool = False


@dataclass
class Marks:
    """What a workbook knows of its cells besides their values."""

    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    formulas: dict[Place, Formula] = field(default_factory=dict)
    suffixes: dict[Place, str] = field(default_factory=dict)  # shown after a number by its format
    thousands: set[Place] = field(default_factory=set)  # shown a thousand times smaller
    struck: set[Place] = field(default_factory=set)


class Rows:
    """Rows that are held as cells."""

    def __init__(self, rows: list[list[Cell]]) -> None:
        self._rows = rows

    def __getitem__(self, index: int) -> Row:
        return self._rows[index]

    def text(self, index: int) -> str:
        """As it stands in a text file."""
        return ""

    def column(self, indices: Indices, column: int) -> Iterator[list[Cell]]:
        """A column's cells, in batches. A cell of text may still have spaces around it."""
        rows = map(self._rows.__getitem__, indices.tolist())
        yield [row[column] if column < len(row) else "" for row in rows]

    def floats(self, indices: Indices, column: int, commas: bool) -> Floats:
        """For cells that are known to be plain numbers, with decimal `commas` or points."""
        cells: Iterator[Cell] = chain.from_iterable(self.column(indices, column))
        if commas:
            cells = (cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells)
        return np.fromiter(map(float, cells), float, len(indices))


class Shapes:
    """Numbers the shapes of rows, in the order in which they first appear."""

    def __init__(self) -> None:
        self.known: dict[Hashable, int] = {}

    def numbered(self, shapes: Iterable[Hashable]) -> Indices:
        listed = list(shapes)
        for shape in dict.fromkeys(listed):
            self.known.setdefault(shape, len(self.known))
        return np.fromiter(map(self.known.__getitem__, listed), np.int32, len(listed))


def _none() -> Indices:
    return np.empty(0, np.int32)


@dataclass
class Grid:
    """Rows with no empty or comment row among them. `lines` are their numbers in the file."""

    name: str | None  # None for text within a budget
    rows: Rows = field(default_factory=lambda: Rows([]))
    lines: Indices = field(default_factory=_none)
    shapes: Indices = field(default_factory=_none)
    sheet: str = ""
    delimiter: str = ""
    guessed_encoding: str | None = None
    comments: dict[int, str] = field(default_factory=dict)  # by line
    marks: Marks = field(default_factory=Marks)
    _examples: dict[int, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def line(self, index: int) -> int:
        return int(self.lines[index])

    def index_of(self, line: int) -> int:
        """Of the first row at or after that line."""
        return int(np.searchsorted(self.lines, min(line, 2**31 - 1)))

    def examples(self, indices: Indices) -> dict[int, int]:
        """For each shape among these rows, the index of the grid's first row of that shape."""
        if not self._examples and len(self):
            first = np.full(int(self.shapes.max()) + 1, len(self), np.int32)
            np.minimum.at(first, self.shapes, self.all())
            self._examples = dict(enumerate(first.tolist()))
        present = np.flatnonzero(np.bincount(self.shapes[indices])).tolist()
        return {shape: self._examples[shape] for shape in present}

    def all(self) -> Indices:
        return np.arange(len(self), dtype=np.int32)

    def per_row(self, indices: Indices, value: Callable[[int], int]) -> Indices:
        """`value` takes a row's index, and must not depend on its digits."""
        examples = self.examples(indices)
        table = np.zeros(max(examples, default=0) + 1, np.int32)
        table[list(examples)] = [value(index) for index in examples.values()]
        return table[self.shapes[indices]]

    def where(self, indices: Indices, test: Callable[[Row], bool]) -> Mask:
        """Which of these rows pass a test that does not depend on their digits."""
        return self.per_row(indices, lambda index: test(self.rows[index])).astype(bool)

    def error(self, message: str, line: int | None = None, remedy: Keys | None = None) -> Question:
        if self.name is None:
            return Question(f"line {line} of the text: {message}" if line else message, {})
        place = f"sheet '{self.sheet}': " if self.sheet else ""
        return Question(Problem(place + message, file=self.name, line=line), remedy or {})
