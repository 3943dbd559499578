"""The blocks of a paper, one after another in a Word document."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass

from docx.document import Document
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from budget_engine.documents import blocks
from budget_engine.documents.formats.word import equations, tables
from budget_engine.documents.formats.word.text import GREY, NAVY, RUST, rule, write
from budget_engine.documents.plots import images
from budget_engine.errors import BudgetError
from budget_engine.model import sealed


@dataclass
class Body:
    document: Document
    paper: blocks.Paper
    own_letterhead: bool
    new_page: bool = False
    started: bool = False

    def paragraph(self, style: str = "Text") -> Paragraph:
        found = self.document.add_paragraph()
        found._p.style = tables.style_ids(self.document)[f"Certificate {style}"]
        if self.new_page:
            found.paragraph_format.page_break_before, self.new_page = True, False
        return found

    def gap(self, points: float = 6) -> None:
        """Word joins two tables that have no paragraph between them."""
        spacing = self.paragraph("Table").paragraph_format
        spacing.line_spacing = Pt(points)

    def add(self, block: blocks.Block) -> None:
        match block:
            case blocks.Title():
                self._title(block)
            case blocks.Heading(text, level, number):
                write(self.paragraph(f"Heading {level}"), f"{number}  {text}".strip())
            case blocks.Paragraph(text, small):
                write(self.paragraph("Note" if small else "Text"), text)
            case blocks.Statement(lines):
                self._panel("", lines, NAVY, "EEF2F7")
            case blocks.Alert(title, lines):
                self._panel(title, [f"– {x}" if lines[1:] else x for x in lines], RUST, "FBF3EF")
            case blocks.Steps(lines):
                for line in lines:
                    write(self.paragraph("Note"), f"– {line}")
            case blocks.Fields(pairs):
                self._fields(pairs)
            case blocks.Table(caption):
                if caption:
                    write(self.paragraph("Note"), caption).paragraph_format.keep_with_next = True
                tables.add(self.document, block)
                self.gap()
            case blocks.Chart(caption, bars):
                self._fields([_bar(bar) for bar in bars])
                write(self.paragraph("Note"), caption, GREY)
            case blocks.Picture(caption, svg):
                place, picture = self.paragraph(), io.BytesIO(images.converted(svg, "png"))
                place.paragraph_format.keep_with_next = True
                place.add_run().add_picture(picture, Emu(tables.room(self.document)))
                write(self.paragraph("Note"), caption, GREY)
            case blocks.Equation():
                self.paragraph()._p.append(equations.of(block))
            case blocks.Signature():
                self._signature(block)

    def end(self) -> None:
        for last in self.document.paragraphs[-1:]:
            last.paragraph_format.keep_with_next = True
        mark = write(self.paragraph("Note"), f"— {self.paper.end} —", GREY)
        mark.alignment, mark.paragraph_format.space_before = WD_ALIGN_PARAGRAPH.CENTER, Pt(12)

    def _title(self, item: blocks.Title) -> None:
        """On a letterhead the lab's name stays, in small type: ISO/IEC 17025 asks for it."""
        self.new_page, self.started = self.started, True
        if item.letterhead:
            left, right = tables.frame(self.document, (1, 1.1), 1)[0].cells
            if self.own_letterhead:
                write(tables.inside(self.document, left, "Certificate Note"), item.letterhead[0])
            else:
                name = tables.inside(self.document, left, "Certificate Subject")
                write(name, item.letterhead[0], NAVY, True).paragraph_format.space_after = Pt(2)
            write(left.add_paragraph(style="Certificate Note"), "\n".join(item.letterhead[1:]))
            right.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
            for logo in self.paper.logos:
                _add_logo(write(right.paragraphs[0], "  "), logo)
        write(self.paragraph("Title"), item.name)
        write(self.paragraph("Subject"), item.subject)

    def _panel(self, title: str, lines: Sequence[str], colour: RGBColor, fill: str) -> None:
        cell = tables.frame(self.document, (1,), 1)[0].cells[0]
        tables.dress(cell, rule("left", 16, colour), fill=fill)
        inside = tables.inside(self.document, cell, "Certificate Field")
        write(inside, title and f"{title}\n", colour, bold=True)
        spacing = write(inside, "\n".join(lines)).paragraph_format
        spacing.space_before = spacing.space_after = Pt(5)
        self.gap()

    def _fields(self, pairs: Sequence[tuple[blocks.Rich, blocks.Rich]]) -> None:
        if not pairs:
            return
        for row, pair in zip(tables.frame(self.document, (1, 2.6), len(pairs)), pairs, strict=True):
            for cell, text, colour in zip(row.cells, pair, (GREY, None), strict=True):
                write(tables.inside(self.document, cell, "Certificate Field"), text, colour)
        self.gap()

    def _signature(self, item: blocks.Signature) -> None:
        self.gap(30)
        above, below = tables.frame(self.document, (1, 0.15, 1.6, 0.15, 1.6), 2)
        for (label, text), top, foot in zip(
            item.places, above.cells[::2], below.cells[::2], strict=True
        ):
            line = write(tables.inside(self.document, top, "Certificate Field"), text)
            line.paragraph_format.keep_with_next = True
            tables.dress(top, rule("bottom", 4))
            top.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
            write(tables.inside(self.document, foot, "Certificate Note"), label, GREY)
        self.new_page = item.ends_page


def _bar(bar: blocks.Bar) -> tuple[blocks.Rich, blocks.Rich]:
    return blocks.words(bar.label), blocks.words(f"{'█' * round(25 * bar.length)} {bar.text}")


def _add_logo(paragraph: Paragraph, logo: sealed.Logo) -> None:
    content = base64.b64decode(logo.base64)
    try:
        if logo.kind == "svg+xml":
            content = images.converted(content.decode(), "png", ppi=400)
        picture = paragraph.add_run().add_picture(io.BytesIO(content), height=Mm(20))
    except Exception:  # each reader of a picture raises its own kinds
        raise BudgetError(
            "document.logo: the picture cannot be read; save it again as a PNG"
        ) from None
    if picture.width > Mm(33):
        picture.width, picture.height = Mm(33), Emu(Mm(20) * Mm(33) // picture.width)
