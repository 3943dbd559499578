"""The empty Word document: its page, its styles and its footers."""

import io
import zipfile
from typing import NamedTuple

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt
from docx.text.paragraph import Paragraph

from budget_engine import limits
from budget_engine.documents.blocks import Paper
from budget_engine.documents.formats.word.text import GREY, NAVY, RUST, add_text, xml_element
from budget_engine.errors import BudgetError, Problem


class _ParagraphStyle(NamedTuple):
    """The sizes of a paragraph style, in points."""

    font_size: float
    space_before: float
    space_after: float


# If a letterhead has a style with one of these names, that style is used instead.
_STYLES = {
    "Certificate Text": _ParagraphStyle(10, 0, 5),
    "Certificate Note": _ParagraphStyle(8.5, 0, 3),
    "Certificate Table": _ParagraphStyle(8.5, 1, 1),
    "Certificate Field": _ParagraphStyle(10, 1, 1),
    "Certificate Title": _ParagraphStyle(22, 10, 2),
    "Certificate Subject": _ParagraphStyle(13, 0, 10),
    "Certificate Heading 1": _ParagraphStyle(12, 11, 4),
    "Certificate Heading 2": _ParagraphStyle(10.5, 8, 3),
    "Certificate Heading 3": _ParagraphStyle(10, 6, 3),
}
# Word's field for each placeholder in `Paper.numbering`.
_PAGE_NUMBER_FIELDS = {"{page}": "PAGE", "{pages}": "NUMPAGES"}
_A4_WIDTH = Mm(210)
_A4_HEIGHT = Mm(297)
_MARGIN = Mm(20)


def blank_document() -> Document:
    """Return an empty A4 document in Times New Roman."""
    document = docx.Document()
    section = document.sections[0]
    section.page_width = _A4_WIDTH
    section.page_height = _A4_HEIGHT
    section.left_margin = _MARGIN
    section.right_margin = _MARGIN
    section.top_margin = _MARGIN
    section.bottom_margin = _MARGIN
    document.styles["Normal"].font.name = "Times New Roman"
    return document


def open_letterhead(content: bytes) -> Document:
    """Open a .docx or .dotx file as a document to write on. Its page is A4 if it states no size."""
    try:
        document = docx.Document(_as_docx(content))
        section = document.sections[-1]
    except BudgetError:
        raise
    except Exception:  # The readers of zip, XML and Word each raise their own kinds of error.
        message = "this is no Word document; save the letterhead as .docx, without macros"
        raise BudgetError(Problem(message, file="--template")) from None
    section.page_width = section.page_width or _A4_WIDTH
    section.page_height = section.page_height or _A4_HEIGHT
    _remove_final_empty_paragraphs(document)
    return document


def _as_docx(content: bytes) -> io.BytesIO:
    """Return a copy of a Word file that calls itself a document. Refuse one that is too large.

    A template (.dotx) differs from a document (.docx) only in the content type that it names.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        unpacked_size = sum(entry.file_size for entry in source.infolist())
        limits.within(
            unpacked_size, limits.LETTERHEAD_BYTES, "bytes in a letterhead", "shrink its pictures"
        )
        with zipfile.ZipFile(copy, "w") as target:
            for name in source.namelist():
                part = source.read(name)
                if name == "[Content_Types].xml":
                    part = part.replace(b".template.main", b".document.main")
                target.writestr(name, part)
    return copy


def _remove_final_empty_paragraphs(document: Document) -> None:
    """Remove the paragraphs at the end that hold no text, no picture and no section break."""
    for paragraph in reversed(document.paragraphs):
        if paragraph._p.xpath(".//w:t | .//w:drawing | .//w:pict | .//w:sectPr"):
            break
        document.element.body.remove(paragraph._p)


def add_styles(document: Document, language: str) -> None:
    """Add each of the certificate's paragraph styles that the document does not have yet."""
    for name, sizes in _STYLES.items():
        if name in document.styles:
            continue
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
        style.font.size = Pt(sizes.font_size)
        style.paragraph_format.space_before = Pt(sizes.space_before)
        style.paragraph_format.space_after = Pt(sizes.space_after)
        style.paragraph_format.line_spacing = 1

        is_heading = "Heading" in name
        if is_heading or "Title" in name:
            style.font.color.rgb = NAVY
            style.font.bold = is_heading
            style.paragraph_format.keep_with_next = True
        if is_heading:
            outline_level = int(name[-1]) - 1  # Word counts the levels from 0.
            style.element.pPr.append(xml_element("w:outlineLvl", val=outline_level))
        style.element.rPr.append(xml_element("w:lang", val=language))


def add_footers(document: Document, paper: Paper) -> None:
    """Put the certificate's number and the page number on every page, below any existing footer."""
    for index, section in enumerate(document.sections):
        footers = [section.footer]
        if section.different_first_page_header_footer:
            footers.append(section.first_page_footer)
        if document.settings.odd_and_even_pages_header_footer:
            footers.append(section.even_page_footer)
        for footer in footers:
            if index > 0 and footer.is_linked_to_previous:
                continue  # It shows the footer of an earlier section, which has the line already.
            _write_footer_line(footer.add_paragraph(style="Certificate Note"), paper)


def _write_footer_line(line: Paragraph, paper: Paper) -> None:
    """Fill an empty paragraph with the draft mark, the footnote, the reference and the page."""
    line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    if paper.draft:
        add_text(line, f"{paper.draft} · ", RUST, bold=True)
    labels = [text for text in (paper.footnote, paper.reference) if text]
    add_text(line, "".join(f"{label} · " for label in labels), GREY)
    for part in paper.numbering:
        if part not in _PAGE_NUMBER_FIELDS:
            add_text(line, part, GREY)
            continue
        # Write a placeholder, and move it into a field. Word replaces it with the real number.
        add_text(line, "1", GREY)
        placeholder = line.runs[-1]._r
        line._p.append(xml_element("w:fldSimple", placeholder, instr=_PAGE_NUMBER_FIELDS[part]))
