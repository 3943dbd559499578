"""A workbook's sheet as a grid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from budget_engine.tables.grid.cells import Cell
from budget_engine.tables.grid.grid import ZEROS, Grid, Marks, Rows, Shapes


@dataclass(frozen=True)
class Sheet:
    """Neither is read until it is needed."""

    rows: Callable[[], list[list[Any]]]
    marks: Callable[[], Marks]


def grid_of(name: str, title: str, values: list[list[Any]], marks: Marks) -> Grid:
    rows: list[list[Cell]] = [
        [cell if type(cell) is float else " ".join(str(cell).split()) for cell in row]
        for row in values
    ]
    lines = [line for line, row in enumerate(rows, start=1) if any(cell != "" for cell in row)]
    rows = [rows[line - 1] for line in lines]
    shapes = (
        tuple(
            cell.encode(errors="replace").translate(ZEROS)
            if isinstance(cell, str)
            else marks.suffixes.get((line, column))
            for column, cell in enumerate(row)
        )
        for line, row in zip(lines, rows, strict=True)
    )
    numbered = Shapes().numbered(shapes)
    return Grid(name, Rows(rows), np.array(lines, np.int32), numbered, sheet=title, marks=marks)
