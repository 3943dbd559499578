"""Which rows of a grid are its header, and where its body begins."""

import re
from collections import Counter
from dataclasses import dataclass, field

from budget_engine.errors import BudgetError, quoted
from budget_engine.expression.parser import plain_signs
from budget_engine.tables.grid.cells import (
    WIDEST,
    Row,
    cell_at,
    filled,
    has_digits,
    is_heading,
    kind_of,
    label,
)
from budget_engine.tables.grid.grid import Grid, Indices
from budget_engine.tables.grid.table_keys import Selection, row_ranges
from budget_engine.tables.layout import numeric_titles, titles, unit_words
from budget_engine.units import units

SAMPLED = 300
_MOST_ROWS = 6  # of a header, below its titles


@dataclass
class Header:
    index: int | None = None  # of the row of titles
    titles: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)  # a row of them, directly below the titles
    below: list[list[str]] = field(default_factory=list)  # all its further rows
    groups: list[str] = field(default_factory=list)  # titles in the row above, over several columns
    merged: dict[int, range] = field(default_factory=dict)  # the columns that a merged title spans
    end: int = 0  # the index of the first row after it
    by_name: bool = False
    inherited: bool = False  # from a block above the chosen rows

    def unit_title(self, column: int) -> str:
        """The text that gives the column's unit, if any does."""
        written = plain_signs(cell_at(self.units, column)).strip("()[] ")
        return f"({written})" if written else cell_at(self.titles, column)


def find(grid: Grid, keys: Selection, chosen: Indices, name: str | None) -> Header:
    """`chosen` are the rows that `rows` allows, and `name` is a column that the budget names."""
    if keys.header == "none":
        return Header()
    if keys.header:
        return _stated(grid, keys.header)
    if name and (index := _row_naming(grid, keys, chosen, name)) is not None:
        header = _from_row(grid, index)
        header.by_name = True
        return header
    start = _first_of_chosen(grid, chosen) if keys.rows else _first_of_body(grid)
    for index in (start - 1,) if keys.rows_stated else (start, start - 1):
        if numeric_titles.number_a_title(grid, index):
            return _from_row(grid, index - 1)
    if not keys.rows_stated and numeric_titles.are_evident(grid, start):
        return _from_row(grid, start)
    if start and has_digits(grid.rows[start - 1]) and numeric_titles.are_evident(grid, start - 1):
        return _from_row(grid, start - 1)
    return _above(grid, start, bool(keys.rows))


def _stated(grid: Grid, written: str) -> Header:
    try:
        (lines,) = row_ranges(written)
    except (BudgetError, ValueError):
        raise BudgetError(
            f"cannot read the `header` {quoted(written)}; give a row's number, as 8 or 7-8, or none"
        ) from None
    first, end = grid.index_of(lines.start), grid.index_of(lines.stop)
    if first == end:
        raise grid.error(f"row {written} is empty; give `header` the row that holds the titles")
    return _from_row(grid, first, min(end, first + _MOST_ROWS))


def _row_naming(grid: Grid, keys: Selection, chosen: Indices, name: str) -> int | None:
    """The row that holds this title and belongs to the chosen rows."""
    first, last = int(chosen[0]), int(chosen[-1])
    near = {*range(min(SAMPLED, last + 1)), *range(max(first - SAMPLED, 0), first + SAMPLED)}
    far = grid.examples(grid.all()[: first + 1]).values() if first > SAMPLED else ()
    found: dict[int, tuple[int, int]] = {}
    for index in sorted(i for i in {*near, *far} if i <= last):
        rank, columns = titles.matching(grid.rows[index], name)
        if columns and _may_be_titles(grid, index, columns[0], name):
            found[index] = rank, columns[0]
    # A line of settings above the table may use the same word: "Temperature;23,0".
    headings = [i for i in found if is_heading(grid.rows[i])] or list(found)
    headings = [i for i in headings if not titles.is_loose(found[i][0])] or headings
    if keys.rows and (above := [i for i in headings if i <= _first_of_chosen(grid, chosen)]):
        headings = [max(above), *(i for i in headings if i > max(above))]
        earlier = [i for i in above if not _holds_numbers(grid, i, max(above), None)]
        headings = [*earlier[:-1], *headings]
    for index, following in zip(headings, [*headings[1:], None], strict=False):
        if following is None or _holds_numbers(grid, index, following, found[index][1]):
            return index
        if found[following][0] > found[index][0] and following == index + 1:
            return index  # as V above its unit v
    return None


def _may_be_titles(grid: Grid, index: int, column: int, name: str) -> bool:
    row = grid.rows[index]
    if kind_of(row[column]) == "number" and name.isdecimal():
        return numeric_titles.are_evident(grid, index, named=True)
    if name.isdecimal():
        return False
    below = [grid.rows[i] for i in range(index + 1, min(index + 1 + _MOST_ROWS, len(grid)))]
    if index and below and has_digits(row):  # a label among the rows, as a plate's C
        kinds = [[*map(kind_of, each[:WIDEST])] for each in (grid.rows[index - 1], row, below[0])]
        if kinds[0] == kinds[1] == kinds[2] and kinds[1].count("number") > 3:
            return False
    repeated = bool(below) and all(cell_at(each, column) == row[column] for each in below[:2])
    return is_heading(row) or not repeated


def _holds_numbers(grid: Grid, after: int, before: int, column: int | None) -> bool:
    rows = (grid.rows[index] for index in range(after + 1, min(before, after + SAMPLED)))
    if column is None:
        return any(map(has_digits, rows))
    return any(kind_of(cell_at(row, column)) == "number" for row in rows)


def _first_of_chosen(grid: Grid, chosen: Indices) -> int:
    indices = chosen[:SAMPLED].tolist()
    return int(next((i for i in indices if not is_heading(grid.rows[i])), indices[-1] + 1))


def _first_of_body(grid: Grid) -> int:
    """Rows like most of the rest, and any rows with numbers that lie just above them."""
    sample = range(min(len(grid), SAMPLED))
    patterns = [tuple(map(kind_of, grid.rows[index][:WIDEST])) for index in sample]
    counts = Counter(pattern for pattern in reversed(patterns) if "number" in pattern)
    if not counts:
        raise grid.error("no numbers were found; check the file, or give its `delimiter`")
    usual = counts.most_common(1)[0][0]
    start = patterns.index(usual)
    while start and not is_heading(_over_readings(grid, start - 1)):
        above = patterns[start - 1]
        if not any(a != "empty" and b == "number" for a, b in zip(above, usual, strict=False)):
            break
        start -= 1
    return start


def _above(grid: Grid, start: int, rows_given: bool) -> Header:
    """The header of a body that begins at `start`, where no title is known."""
    headings = grid.where(grid.all()[:start], is_heading).nonzero()[0].tolist()
    if rows_given and not headings and start and numeric_titles.are_evident(grid, 0):
        headings = [0]
    if not headings:
        return Header(end=start)
    width = len(filled(grid.rows[min(start, len(grid) - 1)]))
    index = nearest = headings.pop()
    wide = [each for each in headings[-SAMPLED:] if len(filled(grid.rows[each])) > 1]
    if wide and width > 1 and _is_label(grid, index, wide[-1], width):
        index = wide[-1]
    elif headings and _is_label(grid, index, headings[-1], width):
        index = headings[-1]
    inherited = index != nearest
    for row in range(index, max(index - _MOST_ROWS, 0), -1):
        above = grid.rows[row - 1]
        titled = is_heading(above) or numeric_titles.are_evident(grid, row - 1)
        if not titled or len(filled(above)) < len(filled(grid.rows[row])):
            break
        if _is_units(grid.rows[row], spelt=True):
            index = row - 1
            break
    header = _from_row(grid, index)
    if index and not header.units and _is_units(grid.rows[index]):
        header.units = header.titles if is_heading(grid.rows[index - 1]) else []
    header.end, header.inherited = start, inherited
    return header


def _is_label(grid: Grid, index: int, earlier: int, width: int) -> bool:
    """As 'As left' is, above a second block or directly below the titles."""
    row = grid.rows[index]
    if filled(row) != [0] or titles.unit(label(row[0])) or _is_units(row):
        return False
    if index > earlier + 1:
        below = (grid.rows[i] for i in range(earlier + 1, index))
        first = next(filter(has_digits, below), grid.rows[earlier + 1])
        return len(filled(grid.rows[earlier])) >= width == len(filled(first))
    return len(filled(grid.rows[earlier])) == width > 1


def _from_row(grid: Grid, index: int, end: int | None = None) -> Header:
    header = Header(index, [label(cell) for cell in grid.rows[index]], end=end or index + 1)
    while header.end < min(len(grid), index + _MOST_ROWS) and _continues(grid, header):
        header.end += 1
    header.below = [[label(cell) for cell in grid.rows[i]] for i in range(index + 1, header.end)]
    if header.below and _is_units(header.below[0]):
        header.units = header.below[0]
    elif all(not title or re.fullmatch(r"[(\[].*[)\]]", title) for title in header.titles):
        header.units = header.titles
    _add_groups(grid, header, index)
    return header


def _continues(grid: Grid, header: Header) -> bool:
    """Whether the next row is more of the header, and not a first reading gone wrong."""
    row = _over_readings(grid, header.end)
    if _is_units(row, spelt=True) or numeric_titles.number_a_title(grid, header.end):
        return True
    if not is_heading(row) or any(
        kind_of(cell) == "fault" and cell != "-" for cell in row[:WIDEST]
    ):
        return False
    following = (grid.rows[i] for i in range(header.end, min(header.end + _MOST_ROWS, len(grid))))
    first: Row = next((each for each in following if has_digits(each)), [])
    return len(filled(row)) > 1 < sum(kind_of(c) in ("number", "stamp") for c in first[:WIDEST])


def _over_readings(grid: Grid, index: int) -> Row:
    """A row of units without the settings that an oscilloscope writes beyond the last column."""
    row = grid.rows[index]
    below = filled(grid.rows[index + 1]) if index + 1 < len(grid) else []
    own = row[: below[-1] + 1] if below else row
    return own if is_heading(own) and any(unit_words.whole(label(cell)) for cell in own) else row


def _add_groups(grid: Grid, header: Header, index: int) -> None:
    line, width = grid.line(index), max(map(len, [header.titles, *header.below]))
    header.titles += [""] * (width - len(header.titles))
    above: Row = grid.rows[index - 1] if index and grid.line(index - 1) == line - 1 else []
    if not is_heading(above):
        above = []
    header.groups, over = [""] * width, ""
    for column in range(width):
        over = label(cell_at(above, column)) or over
        header.groups[column] = over if filled(above) != [0] else ""
    for merged in grid.marks.merged:
        if not {line - 1, line} & set(merged.lines[:_MOST_ROWS]):
            continue
        top = grid.index_of(merged.lines[0])
        text = label(cell_at(grid.rows[top], merged.columns[0])) if top <= index else ""
        for column in range(merged.columns.start, min(merged.columns.stop, width)):
            header.merged[column] = merged.columns
            if line in merged.lines and len(merged.columns) == 1:
                header.titles[column], header.groups[column] = text, ""
            else:
                header.groups[column] = text


def _is_units(row: Row, spelt: bool = False) -> bool:
    written = [label(cell).strip("()[] ") for cell in row[:WIDEST]]
    if any(map(unit_words.is_numbered, written)):
        return False
    known = [
        text
        for text in written
        if text and text != "1" and (units.try_unit(text) or (spelt and unit_words.whole(text)))
    ]
    others = [kind_of(text) for text in written if text not in ("", "-", "1")]
    if spelt and written and re.fullmatch(r"(?i)(?:units?|einheit(?:en)?|unités?):?", written[0]):
        return set(others) == {"text"}
    symbols = sum(bool(units.try_unit(text)) for text in known)
    # Words such as Volt are titles as often as units, so more of them are needed.
    enough = 2 * symbols >= len(others) or 2 * len(known) > len(others)
    return bool(known) and set(others) == {"text"} and enough
