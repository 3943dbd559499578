"""One module for each format of a document. Each is imported only when it is asked for."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from budget_engine.errors import BudgetError, quoted

if TYPE_CHECKING:
    from budget_engine.documents.blocks import Paper
    from budget_engine.documents.dossier import Dossier

PAGED = (".pdf", ".html", ".md", ".docx")
ALL = (*PAGED, ".xlsx", ".xml", ".json")


def suffix_of(path: Path, known: Sequence[str]) -> str:
    if (suffix := path.suffix.lower()) not in known:
        raise BudgetError(
            f"cannot tell which format {quoted(path.name)} is to have; end its name in "
            f"{', '.join(known[:-1])} or {known[-1]}"
        )
    return suffix


def of_paper(paper: "Paper", suffix: str, letterhead: bytes | None = None) -> bytes:
    if suffix == ".docx":
        from budget_engine.documents.formats import word

        return word.written(paper, letterhead)
    if suffix == ".pdf":
        from budget_engine.documents.formats import pdf

        return pdf.written(paper)
    if suffix == ".html":
        from budget_engine.documents.formats import html

        return html.written(paper)
    from budget_engine.documents.formats import markdown

    return markdown.written(paper)


def of_dossier(dossier: "Dossier", suffix: str, letterhead: bytes | None = None) -> bytes:
    if suffix == ".json":
        from budget_engine import records

        return records.stored(dossier.record)
    if suffix == ".xlsx":
        from budget_engine.documents.formats import workbook

        return workbook.written(dossier)
    if suffix == ".xml":
        from budget_engine.documents.formats import dcc

        return dcc.written(dossier)
    from budget_engine.documents.pages.paper import paper

    return of_paper(paper(dossier), suffix, letterhead)
