"""Write a worksheet row by row. Text is never taken for a formula, a number or a link."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from budget_engine.documents.escaping import printable
from budget_engine.documents.plots.scales import NAVY
from budget_engine.errors import BudgetError

RowStyle = Literal["plain", "title", "header", "note"]
INFINITE = "∞"

# These are Excel's limits. Heights are in points.
_MAX_ROWS = 1_048_576
_MAX_ROW_HEIGHT = 409
_LINE_HEIGHT = 15
_A4_PAPER = 9  # Excel's code for that size
_CELL_PADDING = 3  # the characters of a column's width that text cannot use
# A cell shows at most this many significant digits, although it holds them all.
_DIGITS_OF_FORMULA = 5
_DIGITS_OF_NUMBER = 10
# A formula has this background, so that it can be told from a given number.
_FORMULA_COLOUR = "#eef2f7"
_ROW_STYLES: dict[RowStyle, dict[str, Any]] = {
    "plain": {"text_wrap": True},
    "title": {"bold": True, "font_size": 13, "font_color": NAVY},
    "header": {"bold": True, "text_wrap": True, "font_color": "#ffffff", "bg_color": NAVY},
    "note": {"italic": True},
}


@dataclass(frozen=True)
class Formula:
    """A cell's formula. Its `value` is stored with it, for programs that do not calculate."""

    text: str
    value: float | str
    as_percentage: bool = False


Cell = str | float | Formula | None


class Sheet:
    """A new worksheet in an XlsxWriter workbook. It prints on A4 landscape, one page wide."""

    def __init__(self, workbook: Any, name: str, column_widths: list[int]) -> None:
        self.name = name
        self.next_row = 1  # the number of the row that is written next, counted from 1
        self._workbook = workbook
        self._worksheet = workbook.add_worksheet(name)
        self._column_widths = column_widths
        self._formats: dict[tuple[str, ...], Any] = {}
        for column, width in enumerate(column_widths):
            self._worksheet.set_column(column, column, width)
        self._worksheet.set_landscape()
        self._worksheet.set_paper(_A4_PAPER)
        self._worksheet.fit_to_pages(1, 0)

    def add_row(self, *cells: Cell, style: RowStyle = "plain") -> int:
        """Write the next row, and return its number. None and "" leave a cell empty."""
        row_number = self.next_row
        if row_number > _MAX_ROWS:
            raise BudgetError("a worksheet cannot hold so many rows; split the budget's points")
        row_index = row_number - 1  # XlsxWriter counts from 0.
        for column, cell in enumerate(cells):
            self._write_cell(row_index, column, cell, style)
        if _ROW_STYLES[style].get("text_wrap"):  # LibreOffice does not grow a row to fit its text.
            self._worksheet.set_row(row_index, self._row_height(cells))
        self.next_row += 1
        return row_number

    def add_blank_row(self) -> None:
        self.add_row()

    def add_frozen_header(self, titles: Sequence[str]) -> None:
        """Write a row of column titles. It and the rows above it stay in view during scrolling."""
        row_number = self.add_row(*titles, style="header")
        self._worksheet.freeze_panes(row_number, 0)

    def _write_cell(self, row: int, column: int, cell: Cell, style: RowStyle) -> None:
        """Write a formula, text or number with the method for its type, so nothing is guessed."""
        if isinstance(cell, Formula):
            digits = (
                "0.0%" if cell.as_percentage else _number_format(cell.value, _DIGITS_OF_FORMULA)
            )
            cell_format = self._format(
                style, num_format=digits, bg_color=_FORMULA_COLOUR, align="right"
            )
            self._worksheet.write_formula(row, column, cell.text, cell_format, cell.value)
        elif isinstance(cell, str) and cell:
            text = printable(cell)
            if cell.endswith("</r>"):
                # Older versions of XlsxWriter pass text of the form <r>…</r> into the file as XML.
                text += " "
            cell_format = self._format(style, align="right" if cell == INFINITE else "left")
            self._worksheet.write_string(row, column, text, cell_format)
        elif isinstance(cell, int | float):
            digits = _number_format(cell, _DIGITS_OF_NUMBER)
            cell_format = self._format(style, num_format=digits, align="right")
            self._worksheet.write_number(row, column, cell, cell_format)

    def _row_height(self, cells: Sequence[Cell]) -> int:
        """Return the height that the row's longest text needs when it is wrapped."""
        line_count = 1
        for cell, width in zip(cells, self._column_widths, strict=False):
            if isinstance(cell, str):
                line_count = max(line_count, _wrapped_line_count(cell, width))
        return min(_LINE_HEIGHT * line_count, _MAX_ROW_HEIGHT)

    def _format(self, style: RowStyle, **properties: str) -> Any:
        """Return the format for a row's style and a cell's properties. Each is made once."""
        key = (style, *properties.values())
        if key not in self._formats:
            all_properties = {"valign": "top", "indent": 1} | _ROW_STYLES[style] | properties
            self._formats[key] = self._workbook.add_format(all_properties)
        return self._formats[key]


def _wrapped_line_count(text: str, column_width: int) -> int:
    room = column_width - _CELL_PADDING
    if len(text) <= room:
        return 1
    return len(textwrap.wrap(text, max(room, 1)))


def _number_format(value: float | str, max_digits: int) -> str:
    """Return an Excel number format that shows about `max_digits` significant digits at most.

    A value with no more digits than that is shown as it is. The cell always holds every digit.
    """
    if isinstance(value, str) or float(f"{value:.{max_digits}g}") == value:
        return "General"
    exponent = math.floor(math.log10(abs(value)))
    if -4 <= exponent < max_digits - 1:  # a decimal fraction, with at most ten places
        decimal_places = min(max_digits - 1 - exponent, 10)
        return "0." + "0" * decimal_places
    if 0 <= exponent <= 11:  # a whole number, with at most twelve digits
        return "0"
    decimal_places = min(max_digits, 7) - 1
    return "0." + "0" * decimal_places + "E+00"
