"""A paper as a Word document, on the laboratory's own letterhead if it gives one."""

import io

from docx.document import Document

from budget_engine.documents.blocks import Paper
from budget_engine.documents.escaping import one_line
from budget_engine.documents.formats.word import stationery
from budget_engine.documents.formats.word.body import BodyWriter

_LONGEST_PROPERTY = 255  # python-docx refuses a longer title or author.


def render(paper: Paper, letterhead: bytes | None = None) -> bytes:
    """Return the paper as a .docx file. `letterhead` is the content of a .docx or .dotx file."""
    if letterhead is None:
        document = stationery.blank_document()
    else:
        document = stationery.open_letterhead(letterhead)
    stationery.add_styles(document, paper.language)
    stationery.add_footers(document, paper)

    body = BodyWriter(document, paper, on_letterhead=letterhead is not None)
    for block in paper.blocks:
        body.add_block(block)
    body.add_end_mark()

    _set_properties(document, paper)
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def _set_properties(document: Document, paper: Paper) -> None:
    """Replace the title, author and dates that the file has from its template."""
    properties = document.core_properties
    properties.title = one_line(paper.title)[:_LONGEST_PROPERTY]
    properties.author = one_line(paper.issuer)[:_LONGEST_PROPERTY]
    properties.created = paper.created
    properties.modified = paper.created
    properties.comments = ""
    properties.last_modified_by = ""
