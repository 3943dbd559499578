"""Text as a grid: its records, and which of them are rows."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from budget_engine import limits
from budget_engine.errors import BudgetError
from budget_engine.tables.grid.cells import is_fault, kind_of
from budget_engine.tables.grid.grid import ZEROS, Grid, Indices, Mask, Shapes
from budget_engine.tables.grid.table_keys import Selection, row_ranges
from budget_engine.tables.readers import delimiters
from budget_engine.tables.readers.text_rows import TextRows, split

_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|]) *"(?:[^"]|"")*$')
_CLOSED_QUOTE = re.compile(r'(?:[^"]|"")*" *(?:$|[,;\t|])')
_NUMBERED = re.compile(r"# ?\d+\w? *(?:[,;\t|]| +[-+−]?\.?\d)")
_PIECE, _SAMPLED, _LONGEST_CELL = 2**19, 300, 50  # characters, rows, and lines


@dataclass
class _Records:
    """The file's lines. A quoted cell with a line break makes several of them one."""

    text: str
    starts: Indices
    ends: Indices
    shapes: Indices
    forms: list[str]  # each shape's text, with zeros for its digits

    def __getitem__(self, index: int) -> str:
        return self.text[self.starts[index] : self.ends[index]]

    def matching(self, forms: list[bool]) -> Mask:
        return np.array(forms, bool)[self.shapes]

    def reshape(self, index: int, form: str) -> None:
        self.shapes[index] = len(self.forms)
        self.forms.append(form)


def read(text: str, name: str | None, keys: Selection) -> Grid:
    grid = Grid(name)
    limits.within(text.count("\n"), limits.TABLE_CELLS // 4, "lines", "split the file")
    records = _records(text)
    _join_quoted(records)
    declared = re.fullmatch(r'"?sep=(.)"?[,; ]*', records[0][:20], re.I)
    kept = records.matching([bool(form.strip(' \t,;"')) for form in records.forms])
    kept[0] &= not declared
    comments = kept & _comments(records, kept)
    kept &= ~comments
    sample = [records[index].replace("\n", " ") for index in np.flatnonzero(kept)[:_SAMPLED]]
    if keys.delimiter:
        grid.delimiter = delimiters.NAMED[keys.delimiter]
    else:
        grid.delimiter = declared[1] if declared else delimiters.guess(grid, sample, keys)
    cells = int(kept.sum()) + (text.count(grid.delimiter) if grid.delimiter.strip() else 0)
    limits.within(cells, limits.TABLE_CELLS, "cells", "keep only the columns that are needed")
    _check_quotes(grid, records, kept)
    for index in _header_in_comments(records, comments, kept, grid.delimiter, keys):
        line = records[index]
        records.starts[index] += len(line) - len(line.lstrip("#%/ \t"))
        records.reshape(index, records[index])
        kept[index], comments[index] = True, False
    grid.comments = {index + 1: records[index] for index in np.flatnonzero(comments).tolist()}
    grid.rows = rows = TextRows(text, records.starts[kept], records.ends[kept], grid.delimiter)
    grid.lines, grid.shapes = np.flatnonzero(kept).astype(np.int32) + 1, records.shapes[kept]
    if grid.delimiter == " ":
        rows.blank_plus = _blank_plus([split(line, " ") for line in sample])
    return grid


def _records(text: str) -> _Records:
    shapes, numbers, start = Shapes(), [], 0
    while start <= len(text):
        end = text.find("\n", start + _PIECE)
        piece = text[start : len(text) if end < 0 else end]
        forms = piece.encode(errors="replace").translate(ZEROS).split(b"\n")
        numbers.append(shapes.numbered(forms))
        start += len(piece) + 1
    known = [form.decode() for form in shapes.known if isinstance(form, bytes)]
    shape = np.concatenate(numbers)
    lengths = np.array([len(form) for form in known], np.int32)[shape]
    ends = np.cumsum(lengths + 1, dtype=np.int32) - 1
    return _Records(text, ends - lengths, ends, shape, known)


def _join_quoted(records: _Records) -> None:
    opening = [
        form.count('"') % 2 == 1 and bool(_OPEN_QUOTE.search(form)) for form in records.forms
    ]
    done = -1
    for first in np.flatnonzero(records.matching(opening)).tolist():
        if first <= done or (last := _end_of_quote(records, first)) is None:
            continue
        records.ends[first], done = records.ends[last], last
        records.reshape(first, records[first])
        for index in range(first + 1, last + 1):
            records.reshape(index, "")


def _end_of_quote(records: _Records, first: int) -> int | None:
    """A lone quote on rows that are otherwise whole is a ditto mark, and opens nothing."""
    for last in range(first + 1, min(first + _LONGEST_CELL, len(records.shapes))):
        line = records[last]
        if line.count('"') % 2:
            cells = [len(re.findall("[,;\t|]", each)) for each in (records[first], line)]
            ditto = cells[0] == cells[1] > 0 and re.search(r'(?:^|[,;\t|]) *" *$', records[first])
            return last if _CLOSED_QUOTE.match(line) and not ditto else None
    return None


def _comments(records: _Records, kept: Mask) -> Mask:
    """`#2` names a sample, unless it stands where the other rows have a count or a reading."""
    comments = records.matching([_is_comment(form) for form in records.forms])
    samples = records.matching([bool(_NUMBERED.match(form.lstrip())) for form in records.forms])
    if not samples.any():
        return comments
    first = int(samples.argmax())
    near = np.flatnonzero(kept & ~comments)
    near = near[max(int(np.searchsorted(near, first)) - 1, 0) :][:_SAMPLED]
    leading = [re.split(r"[,;\t| ]", records[index].strip(' "'))[0] for index in near.tolist()]
    counted = any(kind_of(cell) in ("number", "stamp") for cell in leading)
    return comments if counted else comments & ~samples


def _is_comment(line: str) -> bool:
    start = line.lstrip()
    if not start.startswith(("#", "//")):
        return False
    first = re.split(r"[,;\t]", start, maxsplit=1)[0].strip()
    return not is_fault(first) and not (first == "#" and len(start) > 1)


def _check_quotes(grid: Grid, records: _Records, kept: Mask) -> None:
    for shape, form in enumerate(records.forms):
        if '"' in form and len(form) > 1000:
            try:
                split(form, grid.delimiter)
            except BudgetError as error:
                if (rows := kept & (records.shapes == shape)).any():
                    raise grid.error(str(error), int(rows.argmax()) + 1) from None


def _header_in_comments(
    records: _Records, comments: Mask, kept: Mask, delimiter: str, keys: Selection
) -> list[int]:
    """NumPy and many loggers write the header as the last comment above the numbers."""
    if keys.header:
        lines = [] if keys.header == "none" else row_ranges(keys.header)[0][:_SAMPLED]
        return [line - 1 for line in lines if 0 < line <= len(comments) and comments[line - 1]]
    first = int(kept.argmax())
    if not len(above := np.flatnonzero(comments[:first])):
        return []
    cells = split(records[first][:100_000], delimiter)
    names = split(records[above[-1]][:100_000].lstrip("#%/ \t"), delimiter)
    numeric = "number" in map(kind_of, cells) and "number" not in map(kind_of, names)
    return [int(above[-1])] if numeric and len(names) == len(cells) > 1 else []


def _blank_plus(rows: list[list[str]]) -> tuple[int, int] | None:
    """Where a lone minus comes and goes before the numbers, and how many words a row then has."""
    signed = Counter(
        (place, len(row))
        for row in rows
        for place, word in enumerate(row[:-1])
        if word in ("-", "−") and kind_of(row[place + 1]) == "number"
    )
    if not signed:
        return None
    place, width = signed.most_common(1)[0][0]
    whole = [row for row in rows if len(row) == width and kind_of(row[place + 1]) == "number"]
    return (place, width) if all(row[place] in ("-", "−") for row in whole) else None
