"""Writing a worksheet row by row. Text is never taken for a formula, a number or a link."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any, Literal

from budget_engine.documents.escaping import printable
from budget_engine.documents.plots.scales import NAVY
from budget_engine.errors import BudgetError

Look = Literal["plain", "title", "head", "note"]
INFINITE = "∞"
_MOST_ROWS, _TALLEST = 1_048_576, 409
_TINT = "#eef2f7"  # of a formula, so that it can be told from a given number
_LOOKS: dict[Look, dict[str, Any]] = {
    "plain": {"text_wrap": True},
    "title": {"bold": True, "font_size": 13, "font_color": NAVY},
    "head": {"bold": True, "text_wrap": True, "font_color": "#ffffff", "bg_color": NAVY},
    "note": {"italic": True},
}


@dataclass(frozen=True)
class Formula:
    """`value` is stored with it, for readers that do not calculate."""

    text: str
    value: float | str
    share: bool = False


Cell = str | float | Formula | None


class Sheet:
    def __init__(self, book: Any, name: str, widths: list[int]) -> None:
        self.book, self.page, self.name = book, book.add_worksheet(name), name
        self.widths = widths
        self.next = 1  # the number of the row that is written next
        self.formats: dict[tuple[str, ...], Any] = {}
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)
        self.page.set_landscape()
        self.page.set_paper(9)
        self.page.fit_to_pages(1, 0)

    def row(self, *cells: Cell, look: Look = "plain") -> int:
        """Write the next row, and give its number."""
        if (row := self.next - 1) == _MOST_ROWS:
            raise BudgetError("a worksheet cannot hold so many rows; split the budget's points")
        for column, cell in enumerate(cells):
            if isinstance(cell, Formula):
                shown = "0.0%" if cell.share else _digits(cell.value, 5)
                style = self._format(look, num_format=shown, bg_color=_TINT, align="right")
                self.page.write_formula(row, column, cell.text, style, cell.value)
            elif isinstance(cell, str) and cell:
                # Older XlsxWriters pass text of the form <r>…</r> into the file as XML.
                text = printable(cell) + " " * cell.endswith("</r>")
                style = self._format(look, align="right" if cell == INFINITE else "left")
                self.page.write_string(row, column, text, style)
            elif isinstance(cell, int | float):
                style = self._format(look, num_format=_digits(cell, 10), align="right")
                self.page.write_number(row, column, cell, style)
        if _LOOKS[look].get("text_wrap"):  # LibreOffice does not grow a row to fit
            pairs = zip(cells, self.widths, strict=False)
            lines = [_lines(cell, width) for cell, width in pairs if isinstance(cell, str)]
            self.page.set_row(row, min(15 * max([1, *lines]), _TALLEST))
        self.next += 1
        return row + 1

    def _format(self, look: Look, **own: str) -> Any:
        if (key := (look, *own.values())) not in self.formats:
            self.formats[key] = self.book.add_format(
                {"valign": "top", "indent": 1} | _LOOKS[look] | own
            )
        return self.formats[key]


def _lines(text: str, width: int) -> int:
    return len(textwrap.wrap(text, max(width - 3, 1))) if len(text) > width - 3 else 1


def _digits(value: float | str, most: int) -> str:
    """A number format that shows no more digits than these. The cell keeps them all."""
    if isinstance(value, str) or float(f"{value:.{most}g}") == value:
        return "General"
    power = math.floor(math.log10(abs(value)))
    if -4 <= power < most - 1:
        return "0." + "0" * min(most - 1 - power, 10)
    return f"0.{'0' * (min(most, 7) - 1)}E+00" if power < 0 or power > 11 else "0"
