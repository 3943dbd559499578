"""Each kind of file as a grid of cells."""

from pathlib import Path

from budget_engine import files, limits
from budget_engine.tables.grid.grid import Grid
from budget_engine.tables.grid.table_keys import Selection
from budget_engine.tables.readers import delimited, workbooks


def load(path: Path, keys: Selection) -> Grid:
    content = files.read_bytes(path, limits.TABLE_BYTES)
    if workbooks.is_workbook(content):
        return workbooks.read(content, str(path), keys.sheet)
    text, guessed = files.decode(content, str(path), keys.encoding)
    del content
    grid = delimited.read(text, str(path), keys)
    grid.guessed_encoding = guessed
    return grid
