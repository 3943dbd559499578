"""The table within a grid: its header, the rows of its body, and its columns by name."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.tables.grid.cells import (
    Kind,
    Row,
    cell_at,
    column_of,
    filled,
    has_digits,
    kind_of,
    label,
    letters_of,
)
from budget_engine.tables.grid.grid import Doubt, Grid, Indices, Question
from budget_engine.tables.grid.table_keys import Selection, key, within
from budget_engine.tables.layout import headers, titles
from budget_engine.tables.layout.headers import SAMPLED, Header

_COUNTER = re.compile(r"#|n[or°]?\.?|run|sample|index", re.I)


@dataclass
class Table:
    grid: Grid
    keys: Selection
    header: Header
    body: Indices  # of the grid's rows
    doubts: list[Doubt] = field(default_factory=list)
    of_points: bool = False

    def ask(self, code: str, message: str) -> None:
        if (doubt := Doubt(code, message)) not in self.doubts:
            self.doubts.append(doubt)

    @cached_property
    def sample(self) -> list[Row]:
        return [self.grid.rows[index] for index in self.body[:SAMPLED].tolist()]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What each column mostly holds."""
        width = max(map(len, self.sample), default=0)
        counts = [Counter(kind_of(cell_at(row, i)) for row in self.sample) for i in range(width)]
        return [
            "number"
            if count["number"] >= max(count["text"] + count["stamp"], 1)
            else max(count, key=lambda kind: (kind != "empty", count[kind]))
            for count in counts
        ]

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if 0 <= column < len(self.kinds) else "empty"

    def title(self, column: int) -> str:
        return cell_at(self.header.titles, column) or str(column + 1)

    def name_of(self, column: int) -> str:
        """What to write in a budget, for this column and no other."""
        title = cell_at(self.header.titles, column)
        short = titles.without_unit(title)
        choices = [short, title, f"{cell_at(self.header.groups, column)} {short}".strip()]
        spans = self.header.merged.get(column, ())[1:] and title == self.header.groups[column]
        for name in choices if title and not title.isdecimal() and not spans else ():
            if self._called(name) == [column]:
                return name
        letters = letters_of(column)
        return letters if self._lettered(letters) == column else str(column + 1)

    def find(self, name: str, key_name: str = "column") -> int:
        """A column by its title, with or without its unit; else by its number or letter."""
        found = self._called(name)
        if len(found) > 1:
            choices = " or ".join(key(key_name, self.name_of(column)) for column in found[:6])
            raise BudgetError(f"several columns are called {quoted(name)}; write {choices}")
        position = int(name[:9]) - 1 if name.isdecimal() else -1
        if 0 <= position < len(self.kinds):
            return self._title_or_position(name, found[0], position) if found else position
        if found:
            return self._under_a_title(name, found[0])
        if (column := self._lettered(name)) is not None:
            return column
        known = [title for title in self.header.titles if title]
        remedy = suggest(name, known) if known else "the table has no header, so give a number"
        if not known and self.grid.lines[0] < self.grid.lines[self.body[0]]:
            remedy += ", or its row as `header`"
        elif titles.matching(self.sample[0], name)[1]:
            remedy = f"if that row holds the titles, give `header: {self.grid.lines[self.body[0]]}`"
        raise BudgetError(f"there is no `{key_name}` {quoted(name)}; {remedy}")

    def _called(self, name: str) -> list[int]:
        header = self.header
        joined = [
            [f"{cell_at(upper, i)} {cell}".strip() for i, cell in enumerate(lower)]
            for upper, lower in (
                (header.groups, header.titles),
                (list(map(titles.without_unit, header.groups)), header.titles),
                *((header.groups, row) for row in header.below[:1]),
                *((header.titles, row) for row in header.below[:1]),
            )
        ]
        for row in (header.titles, *header.below, *joined):
            if found := titles.matching(row, name)[1]:
                return found
        # In aligned text, one word of a title names it too.
        words = [title.split() if self.grid.delimiter == " " else [] for title in header.titles]
        return [i for i, each in enumerate(words) if titles.matching(each, name)[1]]

    def _lettered(self, name: str) -> int | None:
        if not re.fullmatch("[A-Z]{1,3}", name) or column_of(name) >= len(self.kinds):
            return None
        lettered = sum(bool(re.fullmatch("[A-Z]", title)) for title in self.header.titles) > 1
        return None if lettered or self._called(name) else column_of(name)

    def _title_or_position(self, name: str, titled: int, position: int) -> int:
        if titled == position or self.keys.header:
            return titled
        # Such a budget has always meant the position where the titles could not pass for readings.
        taken = position if self.keys.rows or self.header.below else titled
        line = self.grid.line(self.header.index or 0)
        self.ask(
            "header",
            f"{name} is both the title of column {letters_of(titled)} and the position of column "
            f"{letters_of(position)}, and column {letters_of(taken)} was read; write "
            f"`header: {line}` for the title, or {key('column', self.name_of(position))}",
        )
        return taken

    def _under_a_title(self, name: str, column: int) -> int:
        spanned = [i for i in self.header.merged.get(column, ()) if self.kind(i) == "number"]
        if len(spanned) > 1 and titles.matching([self.header.groups[column]], name)[1]:
            first, last = letters_of(spanned[0]), letters_of(spanned[-1])
            lines = self.grid.lines[self.body[[0, -1]]]
            every = f"`cells: {first}{lines[0]}:{last}{lines[1]}`"
            if self.of_points:
                every = key("columns", list(map(letters_of, spanned)))
            self.ask(
                "header",
                f"{quoted(name)} spans the columns {first} to {last}, and only {first} was read; "
                f"write `column: {first}`, or {every} for all",
            )
        return column

    def only_column(self) -> int:
        numeric = [i for i, kind in enumerate(self.kinds) if kind == "number"]
        candidates = [i for i in numeric if not self.is_count(i)] or numeric
        chosen_by = {self.find(name, "where") for name in self.keys.where}
        candidates = [i for i in candidates if i not in chosen_by] or candidates
        if not candidates:
            raise self.grid.error("no column holds numbers; check the file, or give `delimiter`")
        named = len(self.header.titles) > 1 or _COUNTER.fullmatch(self.title(candidates[0]))
        if named and len(self.body) > 1 and self.is_count(candidates[0]):
            raise self.grid.error(
                f"the only numbers, in column {quoted(self.title(candidates[0]))}, just count the "
                "rows; check the file, or name that `column`"
            )
        if candidates[1:]:
            found, last = listed(quoted(self.title(i)) for i in candidates), candidates[-1]
            raise Question(
                f"several columns hold numbers ({found}); choose one with `column`, as in "
                + key("column", self.name_of(last)),
                {},
            )
        return candidates[0]

    def is_count(self, column: int) -> bool:
        """Whether the first column only numbers the rows, from 0 or 1, in each block."""
        if any(kind != "empty" for kind in self.kinds[:column]):
            return False
        last = int(self.body[:SAMPLED][-1])
        start = min(self.header.end, int(self.body[0]))
        rows = (self.grid.rows[i] for i in range(start, min(last + 1, start + 2 * SAMPLED)))
        for each in (self.sample, rows):
            cells = [label(cell_at(row, column)) for row in each]
            counts = [cell for cell in cells if kind_of(cell) == "number"]
            if _counts(counts):
                return True
        return False


def _counts(cells: list[str]) -> bool:
    if not cells or cells[0] not in ("0", "1") or not all(map(str.isdecimal, cells)):
        return False
    values = np.array([int(cell[:18]) for cell in cells])
    steps = np.diff(values)
    again = (values[1:] == values[0]) & (values[:-1] > values[0] + 1)
    return bool(((steps == 1) | again).all())


def arrange(grid: Grid, keys: Selection, name: str | None = None) -> Table:
    """`name` is a column that the budget names, by which to recognise the header."""
    chosen = grid.all()
    if keys.rows:
        chosen = chosen[within(grid.lines, keys.rows)]
    header = headers.find(grid, keys, chosen, name) if len(chosen) else Header()
    above = bool(keys.header and keys.rows) & (chosen < (header.index or 0))
    body = chosen[above | (chosen >= header.end)]
    if not len(body):
        raise grid.error("there are no readings here; check the file, its `sheet` and `rows`")
    table = Table(grid, keys, header, body)
    _check_blocks_above(table)
    return table


def _check_blocks_above(table: Table) -> None:
    """The body was found by its likeness to most rows, which a shorter first block may lack."""
    grid, header = table.grid, table.header
    if table.keys.rows or table.keys.header or header.by_name or not header.index:
        return
    above = grid.all()[: header.index]
    columns = [i for i, kind in enumerate(table.kinds) if kind == "number"]

    def is_labelled_readings(row: Row) -> bool:
        no_setting = len(filled(row)) > 2 or not any(cell_at(header.titles, i) for i in columns)
        return no_setting and all(kind_of(cell_at(row, i)) == "number" for i in columns)

    numeric = above[grid.where(above, is_all_digits) | grid.where(above, is_labelled_readings)]
    if len(numeric) > 1 and (np.diff(numeric) == 1).any():
        first, last = grid.lines[numeric[[0, -1]]]
        own = grid.lines[table.body[[0, -1]]]
        table.ask(
            "rows-left-out",
            f"rows {first}-{last} hold numbers too, and were not read; choose a block with "
            f"`rows: {own[0]}-{own[1]}` or `rows: {first}-{last}`",
        )


def is_all_digits(row: Row) -> bool:
    kinds = [kind_of(cell) for cell in row if cell != ""]
    return has_digits(row) and kinds[0] != "text" and "number" in kinds
