"""Lay out text and tables for a terminal. Names are wrapped to fit, and numbers are never cut."""

import re
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len

from budget_engine.documents.escaping import one_line

# A line must not break at the spaces in "95 %" or "1.2 ± 0.3".
_SPACE_WITHIN_FIGURE = re.compile(r"(?<=\d) (?=%|±)|(?<=±) ")
_NO_BREAK_SPACE = "\u00a0"
_CELL_INDENT = "  "
# Columns are two spaces apart, or one if the table would not fit otherwise.
_WIDE_GAP = "  "
_NARROW_GAP = " "


@dataclass
class Screen:
    """Collects lines of text for a terminal that is `width` characters wide."""

    width: int
    lines: list[str] = field(default_factory=list)

    def finished_lines(self) -> list[str]:
        """Return the lines, without a blank line at the end."""
        if self.lines and self.lines[-1] == "":
            return self.lines[:-1]
        return self.lines

    def add_blank_line(self) -> None:
        """Add a blank line, unless the screen is empty or already ends with one."""
        if self.lines and self.lines[-1]:
            self.lines.append("")

    def add_text(self, text: str, first_indent: str = "", later_indent: str = "") -> None:
        """Add wrapped text. `first_indent` begins its first line, and `later_indent` the others."""
        wrapped = textwrap.wrap(
            _SPACE_WITHIN_FIGURE.sub(_NO_BREAK_SPACE, one_line(text)),
            self.width,
            initial_indent=first_indent,
            subsequent_indent=later_indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.lines += [line.replace(_NO_BREAK_SPACE, " ") for line in wrapped]

    def add_paragraph(self, text: str) -> None:
        """Add wrapped text between blank lines."""
        self.add_blank_line()
        self.add_text(text)
        self.add_blank_line()

    def add_bullets(self, items: Sequence[str]) -> None:
        """Add a list in which each item follows a dash."""
        for item in items:
            self.add_text(item, first_indent="  - ", later_indent="    ")

    def add_table(
        self, header: list[str], body: Sequence[list[str]], text_columns: Collection[int]
    ) -> None:
        """Add a table between blank lines.

        The `text_columns`, counted from 0, are aligned to the left, and the others to the right.
        If the table is too wide, only its first column is made narrower.
        """
        rows = [header]
        for row in body:
            rows.append([_indent_of(cell) + one_line(cell) for cell in row])
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

        gap_count = len(widths) - 1
        fits = sum(widths) + len(_WIDE_GAP) * gap_count <= self.width
        gap = _WIDE_GAP if fits else _NARROW_GAP
        width_after_first = sum(widths[1:]) + len(gap) * gap_count
        room_for_first = max(self.width - width_after_first, cell_len(header[0]))
        widths[0] = min(widths[0], room_for_first)

        self.add_blank_line()
        self._add_row(header, widths, gap, text_columns)
        self.lines.append("─" * (widths[0] + width_after_first))
        for row in rows[1:]:
            self._add_row(row, widths, gap, text_columns)
        self.add_blank_line()

    def _add_row(
        self, row: list[str], widths: list[int], gap: str, text_columns: Collection[int]
    ) -> None:
        """Add a row of a table. A first cell that is too wide goes above the row's other cells."""
        if cell_len(row[0]) > widths[0]:
            indent = _indent_of(row[0])
            self.add_text(row[0], first_indent=indent, later_indent=indent)
            row = ["", *row[1:]]
        padded_cells = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - cell_len(cell))
            padded_cells.append(cell + padding if column in text_columns else padding + cell)
        self.lines.append(gap.join(padded_cells).rstrip())


def _indent_of(cell: str) -> str:
    """Return the indent that a cell begins with, since `one_line` would remove it."""
    return _CELL_INDENT if cell.startswith(_CELL_INDENT) else ""
