"""Laying out text for a terminal. Names give way to the width; numbers are never cut."""

import re
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len

from budget_engine.documents.escaping import one_line

_UNBROKEN = re.compile(r"(?<=\d) (?=%|±)|(?<=±) ")
_TIE = "\u00a0"


@dataclass
class Screen:
    width: int
    lines: list[str] = field(default_factory=list)

    def finished(self) -> list[str]:
        return self.lines[:-1] if self.lines[-1:] == [""] else self.lines

    def gap(self) -> None:
        if self.lines and self.lines[-1]:
            self.lines.append("")

    def text(self, text: str, first: str = "", rest: str = "") -> None:
        """`first` begins the first line, and `rest` each of the others."""
        wrapped = textwrap.wrap(
            _UNBROKEN.sub(_TIE, one_line(text)),
            self.width,
            initial_indent=first,
            subsequent_indent=rest,
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.lines += [line.replace(_TIE, " ") for line in wrapped]

    def paragraph(self, text: str) -> None:
        self.gap()
        self.text(text)
        self.gap()

    def table(self, header: list[str], body: Sequence[list[str]], left: Collection[int]) -> None:
        """The columns in `left` are text. A first cell that does not fit takes its own line."""
        rows = [header, *([_indent(cell) + one_line(cell) for cell in row] for row in body)]
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        space = " " * (2 if sum(widths) + 2 * (len(widths) - 1) <= self.width else 1)
        rest = sum(widths[1:]) + len(space) * (len(widths) - 1)
        widths[0] = min(widths[0], max(self.width - rest, cell_len(header[0])))
        self.gap()
        for number, row in enumerate(rows):
            if cell_len(row[0]) > widths[0]:
                self.text(row[0], _indent(row[0]), _indent(row[0]))
                row = ["", *row[1:]]
            pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
            cells = (row[i] + pad if i in left else pad + row[i] for i, pad in enumerate(pads))
            self.lines.append(space.join(cells).rstrip())
            if not number:
                self.lines.append("─" * (widths[0] + rest))
        self.gap()


def _indent(cell: str) -> str:
    return "  " * cell.startswith("  ")
