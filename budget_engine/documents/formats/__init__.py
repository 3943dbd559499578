"""The formats of a document. Each has a module, which is imported only when it is needed."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from budget_engine.errors import BudgetError, quoted

if TYPE_CHECKING:
    from budget_engine.documents.blocks import Paper
    from budget_engine.documents.dossier import Dossier

# The suffixes of the formats that show the blocks of a `Paper`, and of all formats.
PAGED = (".pdf", ".html", ".md", ".docx")
ALL = (*PAGED, ".xlsx", ".xml", ".json")


def suffix_of(path: Path, allowed: Sequence[str]) -> str:
    """Return the suffix of a file's name in lower case. Refuse one that is not `allowed`."""
    suffix = path.suffix.lower()
    if suffix not in allowed:
        raise BudgetError(
            f"cannot tell which format {quoted(path.name)} is to have; end its name in "
            f"{', '.join(allowed[:-1])} or {allowed[-1]}"
        )
    return suffix


def of_paper(paper: "Paper", suffix: str, letterhead: bytes | None = None) -> bytes:
    """Return the bytes of a paper as Word, PDF, HTML or Markdown, as `suffix` says.

    `letterhead` is the content of a Word file to write on. The other formats ignore it.
    """
    if suffix == ".docx":
        from budget_engine.documents.formats import word

        return word.render(paper, letterhead)
    if suffix == ".pdf":
        from budget_engine.documents.formats import pdf

        return pdf.render(paper)
    if suffix == ".html":
        from budget_engine.documents.formats import html

        return html.render(paper)
    from budget_engine.documents.formats import markdown

    return markdown.render(paper)


def of_dossier(dossier: "Dossier", suffix: str, letterhead: bytes | None = None) -> bytes:
    """Return the bytes of a dossier in the format that `suffix` names.

    ".json" is the record, ".xlsx" the workbook and ".xml" the Digital Calibration Certificate.
    For any other suffix, the dossier is first laid out as a paper.
    """
    if suffix == ".json":
        from budget_engine import records

        return records.stored(dossier.record)
    if suffix == ".xlsx":
        from budget_engine.documents.formats import workbook

        return workbook.render(dossier)
    if suffix == ".xml":
        from budget_engine.documents.formats import dcc

        return dcc.render(dossier)
    from budget_engine.documents.pages.paper import paper

    return of_paper(paper(dossier), suffix, letterhead)
