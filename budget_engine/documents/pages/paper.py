"""The whole document: the certificate, the uncertainty report, or both together."""

import re

from budget_engine.documents.blocks import Block, Paper
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.pages.certificate import content
from budget_engine.documents.wording.phrases import of_document
from budget_engine.model import sealed

_HASH_CHARACTERS = 12  # enough to recognise a budget, and short enough for a page's foot
_PAGE_NUMBER_PLACEHOLDER = re.compile(r"(\{pages?\})")


def paper(dossier: Dossier) -> Paper:
    """Make the document that a dossier is for. Without a `document` block, that is the report."""
    if dossier.document is None or dossier.part == "report":
        return _report(dossier)
    return _certificate(dossier, dossier.document)


def _report(dossier: Dossier) -> Paper:
    """Make the uncertainty report as a document of its own."""
    document = dossier.document
    name = "Uncertainty report"
    reference = name
    if document and document.certificate:
        reference += f" for certificate {document.certificate}"
    return Paper(
        title=_full_title(reference, dossier),
        reference=reference,
        footnote=_report_footnote(dossier),
        end="End of the report",
        created=dossier.record.created,
        blocks=_report_blocks(dossier, name),
        issuer=document.laboratory.name if document else dossier.title,
    )


def _certificate(dossier: Dossier, document: sealed.Document) -> Paper:
    """Make the certificate, with the report as its annex if both are wanted."""
    annex = []
    footnote = ""
    if dossier.part == "both":
        annex = _report_blocks(dossier, "Annex: uncertainty report")
        footnote = _report_footnote(dossier)
    phrases = of_document(document, dossier.style)
    reference = f"{phrases.text('title')} {document.certificate}".strip()
    draft_mark = ""
    if dossier.draft:
        draft_mark = phrases.text("draft") or "DRAFT"
    numbering = _PAGE_NUMBER_PLACEHOLDER.split(phrases.texts["page"])
    return Paper(
        title=_full_title(reference, dossier),
        reference=reference,
        footnote=footnote,
        end=phrases.text("end"),
        created=dossier.record.created,
        blocks=[*content.blocks(dossier, document, phrases), *annex],
        issuer=document.laboratory.name,
        draft=draft_mark,
        logos=[logo for logo in (document.logo, document.mark) if logo],
        language=phrases.locale[:2],
        numbering=[part for part in numbering if part],
    )


def _report_blocks(dossier: Dossier, name: str) -> list[Block]:
    # Imported late, because a certificate alone does not need it.
    from budget_engine.documents.pages import report

    return report.blocks(dossier, name)


def _report_footnote(dossier: Dossier) -> str:
    result = dossier.record.result
    return f"Budget Engine {result.version} · budget {result.hash[:_HASH_CHARACTERS]}"


def _full_title(reference: str, dossier: Dossier) -> str:
    return ": ".join(part for part in (reference, dossier.title) if part)
