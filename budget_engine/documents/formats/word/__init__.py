"""A Word document, on the lab's own letterhead if it gives one."""

import io

from budget_engine.documents.blocks import Paper
from budget_engine.documents.escaping import one_line
from budget_engine.documents.formats.word import stationery
from budget_engine.documents.formats.word.body import Body


def written(paper: Paper, letterhead: bytes | None = None) -> bytes:
    document = stationery.blank() if letterhead is None else stationery.opened(letterhead)
    stationery.add_styles(document, paper.language)
    stationery.add_footers(document, paper)
    body = Body(document, paper, own_letterhead=letterhead is not None)
    for block in paper.blocks:
        body.add(block)
    body.end()
    about = document.core_properties
    about.title, about.author = one_line(paper.title)[:255], one_line(paper.issuer)[:255]
    about.created = about.modified = paper.created
    about.comments = about.last_modified_by = ""
    document.save(content := io.BytesIO())
    return content.getvalue()
