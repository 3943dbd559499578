"""The whole paper: the certificate, the uncertainty report, or one with the other as its annex."""

import re

from budget_engine.documents.blocks import Paper
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.pages.certificate import content
from budget_engine.documents.wording import phrases


def paper(dossier: Dossier) -> Paper:
    record, document, footnote, annex = dossier.record, dossier.document, "", []
    certified = document is not None and dossier.part != "report"
    if dossier.part != "certificate":
        from budget_engine.documents.pages import report

        name = "Annex: uncertainty report" if certified else "Uncertainty report"
        annex = report.blocks(dossier, name)
        footnote = f"Budget Engine {record.result.version} · budget {record.result.hash[:12]}"
    if not (document and certified):
        name += (
            f" for certificate {document.certificate}" if document and document.certificate else ""
        )
        issuer = document.laboratory.name if document else dossier.title
        title = ": ".join(filter(None, (name, dossier.title)))
        return Paper(title, name, footnote, "End of the report", record.created, annex, issuer)
    say = phrases.of_document(document, dossier.style)
    name = f"{say.text('title')} {document.certificate}".strip()
    return Paper(
        title=": ".join(filter(None, (name, dossier.title))),
        reference=name,
        footnote=footnote,
        end=say.text("end"),
        created=record.created,
        blocks=[*content.blocks(dossier, document, say), *annex],
        issuer=document.laboratory.name,
        draft=(say.text("draft") or "DRAFT") * dossier.draft,
        logos=[logo for logo in (document.logo, document.mark) if logo],
        language=say.locale[:2],
        numbering=[part for part in re.split(r"(\{pages?\})", say.texts["page"]) if part],
    )
