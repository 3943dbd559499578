"""The empty document: its page, its styles and its footers."""

import io
import zipfile

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt

from budget_engine import limits
from budget_engine.documents.blocks import Paper
from budget_engine.documents.formats.word.text import GREY, NAVY, RUST, element, write
from budget_engine.errors import BudgetError, Problem

# Size, and the space before and after. Styles of these names in a letterhead take their place.
STYLES = {
    "Certificate Text": (10, 0, 5),
    "Certificate Note": (8.5, 0, 3),
    "Certificate Table": (8.5, 1, 1),
    "Certificate Field": (10, 1, 1),
    "Certificate Title": (22, 10, 2),
    "Certificate Subject": (13, 0, 10),
    "Certificate Heading 1": (12, 11, 4),
    "Certificate Heading 2": (10.5, 8, 3),
    "Certificate Heading 3": (10, 6, 3),
}
_FIELDS = {"{page}": "PAGE", "{pages}": "NUMPAGES"}


def blank() -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    document.styles["Normal"].font.name = "Times New Roman"
    return document


def opened(content: bytes) -> Document:
    """A .dotx differs from a .docx only in the type that it names."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as given:
            size = sum(entry.file_size for entry in given.infolist())
            limits.within(
                size, limits.LETTERHEAD_BYTES, "bytes in a letterhead", "shrink its pictures"
            )
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as plain:
                for name in given.namelist():
                    part = given.read(name)
                    if name == "[Content_Types].xml":
                        part = part.replace(b".template.main", b".document.main")
                    plain.writestr(name, part)
        document = docx.Document(copy)
        page = document.sections[-1]
    except BudgetError:
        raise
    except Exception:  # the readers of zip, XML and Word each raise kinds of their own
        message = "this is no Word document; save the letterhead as .docx, without macros"
        raise BudgetError(Problem(message, file="--template")) from None
    page.page_width, page.page_height = page.page_width or Mm(210), page.page_height or Mm(297)
    for paragraph in reversed(document.paragraphs):
        if paragraph._p.xpath(".//w:t | .//w:drawing | .//w:pict | .//w:sectPr"):
            break
        document.element.body.remove(paragraph._p)
    return document


def add_styles(document: Document, language: str) -> None:
    for name, (size, before, after) in STYLES.items():
        if name in document.styles:
            continue
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
        style.font.size, spacing = Pt(size), style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        if "Heading" in name or "Title" in name:
            style.font.color.rgb, style.font.bold, spacing.keep_with_next = (
                NAVY,
                "Head" in name,
                True,
            )
        if "Heading" in name:
            style.element.pPr.append(element("w:outlineLvl", val=int(name[-1]) - 1))
        style.element.rPr.append(element("w:lang", val=language))


def add_footers(document: Document, paper: Paper) -> None:
    """Every page has the certificate's number and its own, below whatever the letterhead has."""
    for place, page in enumerate(document.sections):
        footers = [page.footer]
        footers += [page.first_page_footer] * page.different_first_page_header_footer
        footers += [page.even_page_footer] * document.settings.odd_and_even_pages_header_footer
        for footer in (each for each in footers if not (place and each.is_linked_to_previous)):
            line = footer.add_paragraph(style="Certificate Note")
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            write(line, paper.draft and f"{paper.draft} · ", RUST, bold=True)
            write(line, " · ".join([*filter(None, (paper.footnote, paper.reference)), ""]), GREY)
            for part in paper.numbering:
                write(line, "1" if part in _FIELDS else part, GREY)
                if part in _FIELDS:
                    line._p.append(element("w:fldSimple", line.runs[-1]._r, instr=_FIELDS[part]))
