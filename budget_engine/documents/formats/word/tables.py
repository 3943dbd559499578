"""Word's tables: those that show results, and those without lines that only arrange text."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Pt
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph

from budget_engine.documents import blocks
from budget_engine.documents.formats.word.text import RUST, add_text, border, xml_element

# The width of a character, as a fraction of the font size. It is generous, since a number must
# never wrap, even in the widest font that a reader's program may put in place of ours.
_CHARACTER_WIDTH = 0.64
_COLUMN_GAP = 5  # in points
_CELL_MARGIN = 40  # at the left and at the right, in twentieths of a point
# A table that is too wide for the usual font size gets a smaller one. Both are in points.
_USUAL_FONT_SIZE = 8.5
_MIN_FONT_SIZE = 5.5
_MAX_ROWS_KEPT_TOGETHER = 12  # A longer table may continue on the next page.
_THIN_LINE = 4  # in eighths of a point
_STRONG_FILL = "FBE9E1"
_TOTAL_FILL = "EEF2F7"
_FIGURE_SPACE = "\u2007"  # as wide as a digit
_EM_SPACE = "\u2003"


def text_width(document: Document) -> int:
    """Return the width between the page's margins, in Word's unit EMU."""
    section = document.sections[-1]
    margins = int(section.left_margin or 0) + int(section.right_margin or 0)
    return int(section.page_width or 0) - margins


def add_grid(document: Document, relative_widths: Sequence[float], row_count: int) -> list[_Row]:
    """Add an empty table without lines, as wide as the text, and return its rows."""
    table = document.add_table(0, len(relative_widths))
    table.autofit = False
    margins = xml_element(
        "w:tblCellMar",
        xml_element("w:left", w=_CELL_MARGIN, type="dxa"),
        xml_element("w:right", w=_CELL_MARGIN, type="dxa"),
    )
    table._tbl.tblPr.xpath("w:tblLayout")[0].addnext(margins)
    for column, relative_width in zip(table.columns, relative_widths, strict=True):
        column.width = Emu(int(text_width(document) * relative_width / sum(relative_widths)))
    return [table.add_row() for _ in range(row_count)]


def cell_paragraph(document: Document, cell: _Cell, style: str) -> Paragraph:
    """Give the first paragraph of a cell the named style, and return that paragraph."""
    paragraph: Paragraph = cell.paragraphs[0]
    set_style(document, paragraph, style)
    return paragraph


def set_style(document: Document, paragraph: Paragraph, style: str) -> None:
    """Give a paragraph the named style.

    python-docx would look the style up again for each paragraph, which is slow in a long table.
    """
    paragraph._p.style = _style_ids_by_name(document.styles.element)[style]


@lru_cache(maxsize=1)
def _style_ids_by_name(styles: Any) -> dict[str, str]:
    return {style.name_val: style.styleId for style in styles.style_lst}


def decorate_cell(cell: _Cell, borders: Sequence[Any], fill: str = "") -> None:
    """Give a cell these borders, and a background colour such as "EEF2F7" if `fill` has one."""
    if borders:
        cell._tc.get_or_add_tcPr().append(xml_element("w:tcBorders", *borders))
    if fill:
        shading = xml_element("w:shd", val="clear", color="auto", fill=fill)
        cell._tc.get_or_add_tcPr().append(shading)


def add_table(document: Document, table: blocks.Table) -> None:
    """Add a table of results to the end of the document, without its caption."""
    writer = _TableWriter(document, table)
    writer.write_group_headings()
    for index, column in enumerate(table.columns):
        writer.write_column_heading(index, column)
        writer.write_column_cells(index, column)
    writer.set_page_breaking()


class _TableWriter:
    """Adds an empty table whose columns fit the page, and fills its cells."""

    def __init__(self, document: Document, table: blocks.Table) -> None:
        self.document = document
        self.table = table
        self.header_rows = 2 if table.groups else 1
        self.body_rows = len(table.columns[0].cells)

        characters = [_width_in_characters(column) for column in table.columns]
        room = Emu(text_width(document)).pt - _COLUMN_GAP * len(characters)
        fitting_size = room / (_CHARACTER_WIDTH * sum(characters))
        self.font_size = max(min(_USUAL_FONT_SIZE, fitting_size), _MIN_FONT_SIZE)
        widths = [count * self.font_size * _CHARACTER_WIDTH + _COLUMN_GAP for count in characters]

        self.rows = add_grid(document, widths, self.header_rows + self.body_rows)
        self.cells = [list(row.cells) for row in self.rows]

    def write_group_headings(self) -> None:
        """Write the headings that span several columns into the first row, if there are any."""
        first_column = 0
        for heading, column_count in self.table.groups:
            cell = self.cells[0][first_column]
            cell.merge(self.cells[0][first_column + column_count - 1])
            self._write_cell(0, first_column, heading, centred=True, strong=True)
            borders = [border("top")]
            if heading:
                borders += [border("left", _THIN_LINE), border("bottom", _THIN_LINE)]
            decorate_cell(cell, borders)
            first_column += column_count

    def write_column_heading(self, index: int, column: blocks.Column) -> None:
        """Write a column's heading into the last row of the header."""
        row = self.header_rows - 1
        self._write_cell(row, index, column.head, centred=bool(column.paddings))
        borders = []
        if row == 0:
            borders.append(border("top"))
        borders.append(border("bottom", _THIN_LINE))
        decorate_cell(self.cells[row][index], borders)

    def write_column_cells(self, index: int, column: blocks.Column) -> None:
        """Write a column's cells below the header. Numbers are centred, and text is not."""
        is_numeric = bool(column.paddings)
        texts = _padded_numbers(column) if is_numeric else column.cells
        for body_row, text in enumerate(texts):
            row = self.header_rows + body_row
            is_last = body_row == self.body_rows - 1
            is_strong = body_row in column.strong
            if index == 0 and body_row in self.table.indented:
                text = _EM_SPACE + text
            self._write_cell(row, index, text, centred=is_numeric, strong=is_strong)

            fill = ""
            if is_strong:
                fill = _STRONG_FILL
            elif is_last and self.table.totalled:
                fill = _TOTAL_FILL
            borders = [border("bottom")] if is_last else []
            decorate_cell(self.cells[row][index], borders, fill)

    def set_page_breaking(self) -> None:
        """Keep each row on one page, and repeat the header at the top of each page."""
        for index, row in enumerate(self.rows):
            properties = row._tr.get_or_add_trPr()
            properties.append(xml_element("w:cantSplit"))
            if index < self.header_rows:
                properties.append(xml_element("w:tblHeader"))

    def _write_cell(
        self, row: int, column: int, text: blocks.Rich | str, centred: bool, strong: bool = False
    ) -> None:
        """Write one cell. Strong text is bold, and below the header it is coloured too."""
        paragraph = cell_paragraph(self.document, self.cells[row][column], "Certificate Table")
        colour = RUST if strong and row >= self.header_rows else None
        add_text(paragraph, text, colour, bold=strong)
        if centred:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        if self._stays_with_next_row(row):
            paragraph.paragraph_format.keep_with_next = True
        if self.font_size < _USUAL_FONT_SIZE:
            for run in paragraph.runs:
                run.font.size = Pt(int(2 * self.font_size) / 2)  # Word counts in half points.

    def _stays_with_next_row(self, row: int) -> bool:
        """Return whether no page may end after this row: in a short table, or in the header."""
        if self.body_rows <= _MAX_ROWS_KEPT_TOGETHER:
            return row < len(self.rows) - 1
        return row < self.header_rows


def _width_in_characters(column: blocks.Column) -> float:
    """Estimate the width that a column needs. Text may wrap between words, but numbers may not."""
    heading_width = max(len(line) for line in blocks.unmarked(column.head).split("\n"))
    if column.paddings:
        widest_number = max(len(number) for number in _padded_numbers(column))
        return max(0.95 * heading_width, widest_number)

    # Text needs room for its heading, for its longest word, and for its longest cell in two lines.
    # Each of these has a cap, so that one long text cannot crowd out the other columns.
    longest_word = max(len(word) for cell in column.cells for word in cell.split(" "))
    longest_cell = max(len(cell) for cell in column.cells)
    for_heading = 0.95 * min(heading_width, 14)
    for_word = min(longest_word + 0.5, 22)
    for_two_lines = min(longest_cell, 40) / 2
    return max(for_heading, for_word, for_two_lines)


def _padded_numbers(column: blocks.Column) -> list[str]:
    """Pad a column's numbers on both sides, so that their decimal marks align when centred."""
    numbers = []
    for padding, cell in zip(column.paddings or (), column.cells, strict=False):
        digits_before = len(padding.replace(" ", ""))
        numbers.append(_FIGURE_SPACE * digits_before + cell)
    width = max(len(number) for number in numbers)
    return [number.ljust(width, _FIGURE_SPACE) if number else "" for number in numbers]
