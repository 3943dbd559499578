"""Write the blocks of a paper into a Word document, one after another."""

import base64
import io
from collections.abc import Sequence

from docx.document import Document
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from budget_engine.documents import blocks
from budget_engine.documents.formats.word import equations, tables
from budget_engine.documents.formats.word.text import GREY, NAVY, RUST, add_text, border
from budget_engine.documents.plots import images
from budget_engine.errors import BudgetError
from budget_engine.model import sealed

_STATEMENT_FILL = "EEF2F7"
_ALERT_FILL = "FBF3EF"
_FULL_BAR = 25  # the characters in a chart's longest possible bar
_LOGO_HEIGHT = Mm(20)
_MAX_LOGO_WIDTH = Mm(33)  # Two logos must fit beside the issuer's address.
_LOGO_PIXELS_PER_INCH = 400  # An SVG logo becomes a PNG, which must be sharp in print.


class BodyWriter:
    """Appends the blocks of a paper to a document that already has the certificate's styles."""

    def __init__(self, document: Document, paper: blocks.Paper, on_letterhead: bool) -> None:
        self._document = document
        self._paper = paper
        self._on_letterhead = on_letterhead
        self._has_title = False
        self._page_break_pending = False  # whether the next paragraph starts a new page

    def add_block(self, block: blocks.Block) -> None:
        """Append one block of any kind."""
        match block:
            case blocks.Title():
                self._add_title(block)
            case blocks.Heading(text, level, number):
                self._add_paragraph(f"Certificate Heading {level}", f"{number}  {text}".strip())
            case blocks.Paragraph(text, small):
                self._add_paragraph("Certificate Note" if small else "Certificate Text", text)
            case blocks.Statement(lines):
                self._add_panel("", lines, NAVY, _STATEMENT_FILL)
            case blocks.Alert(title, lines):
                self._add_alert(title, lines)
            case blocks.Steps(lines):
                self._add_steps(lines)
            case blocks.Fields(pairs):
                self._add_fields(pairs)
            case _:
                self._add_graphic_block(block)

    def _add_graphic_block(self, block: blocks.Block) -> None:
        """Append a table, a chart, a picture, an equation or the place for a signature."""
        match block:
            case blocks.Table():
                self._add_table(block)
            case blocks.Chart(caption, bars):
                self._add_chart(caption, bars)
            case blocks.Picture(caption, svg):
                self._add_picture(caption, svg)
            case blocks.Equation():
                paragraph = self._add_paragraph("Certificate Text")
                paragraph._p.append(equations.math_element(block))
            case blocks.Signature():
                self._add_signature(block)

    def add_end_mark(self) -> None:
        """Append the line that marks the end of the paper. It never stands alone on a page."""
        if paragraphs := self._document.paragraphs:
            paragraphs[-1].paragraph_format.keep_with_next = True
        mark = self._add_paragraph("Certificate Note", f"— {self._paper.end} —", GREY)
        mark.alignment = WD_ALIGN_PARAGRAPH.CENTER
        mark.paragraph_format.space_before = Pt(12)

    def _add_paragraph(
        self, style: str, text: blocks.Rich | str = "", colour: RGBColor | None = None
    ) -> Paragraph:
        """Append a paragraph and return it. It starts a new page if a page break is pending."""
        paragraph = self._document.add_paragraph()
        tables.set_style(self._document, paragraph, style)
        if self._page_break_pending:
            paragraph.paragraph_format.page_break_before = True
            self._page_break_pending = False
        add_text(paragraph, text, colour)
        return paragraph

    def _add_gap(self, points: float = 6) -> None:
        """Append an empty paragraph of this height, which keeps two tables apart in Word."""
        self._add_paragraph("Certificate Table").paragraph_format.line_spacing = Pt(points)

    def _add_title(self, title: blocks.Title) -> None:
        """Append a title below its issuer. Each title but the first starts a new page."""
        self._page_break_pending = self._has_title
        self._has_title = True
        if title.letterhead:
            self._add_issuer(name=title.letterhead[0], address=title.letterhead[1:])
        self._add_paragraph("Certificate Title", title.name)
        self._add_paragraph("Certificate Subject", title.subject)

    def _add_issuer(self, name: str, address: Sequence[str]) -> None:
        """Append the laboratory's name and address at the left, and its logos at the right.

        On the laboratory's own letterhead the name is small. It stays, since ISO/IEC 17025 asks
        for it.
        """
        (row,) = tables.add_grid(self._document, relative_widths=(1, 1.1), row_count=1)
        left, right = row.cells
        if self._on_letterhead:
            add_text(tables.cell_paragraph(self._document, left, "Certificate Note"), name)
        else:
            name_line = tables.cell_paragraph(self._document, left, "Certificate Subject")
            add_text(name_line, name, NAVY, bold=True)
            name_line.paragraph_format.space_after = Pt(2)
        add_text(left.add_paragraph(style="Certificate Note"), "\n".join(address))

        logo_line = right.paragraphs[0]
        logo_line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        for logo in self._paper.logos:
            add_text(logo_line, "  ")
            _add_logo(logo_line, logo)

    def _add_alert(self, title: str, lines: Sequence[str]) -> None:
        """Append a warning in a panel. If it has several lines, each follows a dash."""
        if len(lines) > 1:
            lines = [f"– {line}" for line in lines]
        self._add_panel(title, lines, RUST, _ALERT_FILL)

    def _add_panel(self, title: str, lines: Sequence[str], colour: RGBColor, fill: str) -> None:
        """Append a box with the background `fill` and a thick line of `colour` at its left."""
        (row,) = tables.add_grid(self._document, relative_widths=(1,), row_count=1)
        cell = row.cells[0]
        tables.decorate_cell(cell, [border("left", 16, colour)], fill)
        paragraph = tables.cell_paragraph(self._document, cell, "Certificate Field")
        if title:
            add_text(paragraph, f"{title}\n", colour, bold=True)
        add_text(paragraph, "\n".join(lines))
        paragraph.paragraph_format.space_before = Pt(5)
        paragraph.paragraph_format.space_after = Pt(5)
        self._add_gap()

    def _add_steps(self, lines: Sequence[str]) -> None:
        for line in lines:
            self._add_paragraph("Certificate Note", f"– {line}")

    def _add_fields(self, pairs: Sequence[tuple[blocks.Rich, blocks.Rich]]) -> None:
        """Append two columns, with grey labels at the left and their values at the right."""
        if not pairs:
            return
        document = self._document
        rows = tables.add_grid(document, relative_widths=(1, 2.6), row_count=len(pairs))
        for row, (label, value) in zip(rows, pairs, strict=True):
            label_cell, value_cell = row.cells
            add_text(tables.cell_paragraph(document, label_cell, "Certificate Field"), label, GREY)
            add_text(tables.cell_paragraph(document, value_cell, "Certificate Field"), value)
        self._add_gap()

    def _add_table(self, table: blocks.Table) -> None:
        if table.caption:
            caption = self._add_paragraph("Certificate Note", table.caption)
            caption.paragraph_format.keep_with_next = True
        tables.add_table(self._document, table)
        self._add_gap()

    def _add_chart(self, caption: blocks.Rich, bars: Sequence[blocks.Bar]) -> None:
        """Append a bar chart, with each bar drawn in block characters beside its label."""
        pairs = []
        for bar in bars:
            drawing = "█" * round(_FULL_BAR * bar.length)
            pairs.append(
                (blocks.literal_text(bar.label), blocks.literal_text(f"{drawing} {bar.text}"))
            )
        self._add_fields(pairs)
        self._add_paragraph("Certificate Note", caption, GREY)

    def _add_picture(self, caption: blocks.Rich, svg: str) -> None:
        """Append a plot as a PNG that is as wide as the text, with its caption below."""
        paragraph = self._add_paragraph("Certificate Text")
        paragraph.paragraph_format.keep_with_next = True
        png = io.BytesIO(images.convert_svg(svg, "png"))
        paragraph.add_run().add_picture(png, width=Emu(tables.text_width(self._document)))
        self._add_paragraph("Certificate Note", caption, GREY)

    def _add_signature(self, signature: blocks.Signature) -> None:
        """Append three lines side by side, each with its text above it and its label below."""
        self._add_gap(30)
        document = self._document
        # The second and the fourth column are only gaps between the lines.
        widths = (1, 0.15, 1.6, 0.15, 1.6)
        upper_row, lower_row = tables.add_grid(document, relative_widths=widths, row_count=2)
        places = zip(signature.places, upper_row.cells[::2], lower_row.cells[::2], strict=True)
        for (label, text), upper_cell, lower_cell in places:
            paragraph = tables.cell_paragraph(document, upper_cell, "Certificate Field")
            add_text(paragraph, text)
            paragraph.paragraph_format.keep_with_next = True
            tables.decorate_cell(upper_cell, [border("bottom", 4)])
            upper_cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
            add_text(tables.cell_paragraph(document, lower_cell, "Certificate Note"), label, GREY)
        self._page_break_pending = signature.ends_page


def _add_logo(paragraph: Paragraph, logo: sealed.Logo) -> None:
    """Add a logo to the end of a paragraph. A wide logo is made smaller, in proportion."""
    content = base64.b64decode(logo.base64)
    try:
        if logo.kind == "svg+xml":
            content = images.convert_svg(content.decode(), "png", _LOGO_PIXELS_PER_INCH)
        picture = paragraph.add_run().add_picture(io.BytesIO(content), height=_LOGO_HEIGHT)
    except Exception:  # Each reader of pictures raises its own kinds of error.
        raise BudgetError(
            "document.logo: the picture cannot be read; save it again as a PNG"
        ) from None
    if picture.width > _MAX_LOGO_WIDTH:
        smaller_height = Emu(_LOGO_HEIGHT * _MAX_LOGO_WIDTH // picture.width)
        picture.width = _MAX_LOGO_WIDTH
        picture.height = smaller_height
