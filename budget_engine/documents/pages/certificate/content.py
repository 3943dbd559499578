"""The certificate from its letterhead to its remarks. Nothing in it is meant for the lab."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Alert,
    Block,
    Fields,
    Heading,
    Paragraph,
    Signature,
    Title,
    table,
    texts,
    words,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.pages.certificate import curves, outcome, results
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases, joined
from budget_engine.model import sealed


def blocks(dossier: Dossier, document: sealed.Document, say: Phrases) -> Iterator[Block]:
    yield from _first_page(dossier, document, say)
    yield from _standards(document.equipment, say)
    yield from _section(say.text("adjustment"), document.adjustment)
    yield Heading(say.text("results"))
    yield from results.blocks(dossier, document, say)
    yield from curves.blocks(dossier, document, say)
    yield Heading(say.text("uncertainty"))
    annex = say.rich("annex") * (dossier.part == "both")
    yield Paragraph(joined(declarations.uncertainty(dossier.stated, say), annex))
    if rules := declarations.decision_rules(dossier.stated, say):
        yield Heading(say.text("conformity"))
        yield from (Paragraph(say.rich("rule", rule=rule)) for rule in rules)
    yield from _section(say.text("remarks"), document.remarks)


def _first_page(dossier: Dossier, document: sealed.Document, say: Phrases) -> Iterator[Block]:
    lab = document.laboratory
    letterhead = [lab.name, *filter(None, [*_contact(lab), document.accreditation])]
    yield Title(say.text("title"), dossier.title, letterhead)
    if dossier.faults:
        yield Alert("Draft, not for issue.", dossier.faults)
    if dossier.missing:
        yield Alert("Draft, not for issue. The document block lacks:", dossier.missing)
    if document.replaces:
        yield Alert(say.text("amendment"), [declarations.amendment(document.replaces, say)])
    yield _particulars(document, say)
    yield from outcome.blocks(dossier.stated, say)
    yield from _section(say.text("method"), document.method)
    if document.conditions:
        yield Heading(say.text("conditions"))
        if list(document.conditions) == ["Conditions"]:  # as plain text is sealed
            yield Paragraph(words(document.conditions["Conditions"]))
        else:
            yield Fields([(words(name), words(text)) for name, text in document.conditions.items()])
    yield from _section(say.text("traceability"), document.traceability)
    yield Heading(say.text("scope"))
    partly = say.rich("partly_accredited") * any(not p.case.accredited for p in dossier.points)
    yield Paragraph(joined(say.rich("only_the_item"), say.rich("only_in_full"), partly))
    signatory = "\n".join(filter(None, (document.authorised_by, document.role)))
    places = {"issued": say.date(document.issued), "authorised_by": signatory, "signature": ""}
    yield Signature([(say.text(key), text) for key, text in places.items()], ends_page=True)


def _particulars(document: sealed.Document, say: Phrases) -> Fields:
    item, customer = document.item, document.customer
    days = dict.fromkeys(filter(None, (document.calibrated, document.calibrated_until)))
    first, *last = [say.date(day) for day in days] or [""]
    found = {
        "number": document.certificate,
        "item": item.name,
        "manufacturer": item.manufacturer,
        "model": item.model,
        "serial": item.serial,
        "condition": item.condition,
        "customer": "\n".join(filter(None, [customer.name, *_contact(customer)])),
        "order": document.order,
        "place": declarations.place(document, say),
        "received": say.date(document.received),
        "calibrated": say.text("range", low=first, high=last[0]) if last else first,
        "performed_by": document.performed_by,
        "due": say.date(document.due),
    }
    return Fields([(say.rich(key), words(text)) for key, text in found.items() if text])


def _standards(used: list[sealed.Equipment], say: Phrases) -> Iterator[Block]:
    if used:
        yield Heading(say.text("standards"))
        yield table(
            (),
            texts(say.rich("standard"), (item.name for item in used)),
            texts(say.rich("serial"), (item.serial for item in used)),
            texts(say.rich("standard_certificate"), (item.certificate for item in used)),
            texts(say.rich("standard_due"), (say.date(item.due) for item in used)),
        )


def _contact(party: sealed.Party) -> list[str]:
    address = ", ".join(filter(None, [*party.address.splitlines(), party.country]))
    return [address, " · ".join(filter(None, (party.phone, party.email)))]


def _section(title: str, text: str) -> list[Block]:
    return [Heading(title), Paragraph(words(text))] if text else []
