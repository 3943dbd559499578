"""The calibration certificate (ISO/IEC 17025:2017, 7.8.2, 7.8.4 and 7.8.6)."""

from collections.abc import Iterator

from budget_engine import sealed
from budget_engine.documents.blocks import (
    Alert,
    Block,
    Fields,
    Heading,
    Paragraph,
    Signature,
    Title,
    labelled,
    rich,
    words,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.pages import results
from budget_engine.documents.wording import declarations


def blocks(dossier: Dossier, document: sealed.Document) -> Iterator[Block]:
    lab, number = document.laboratory, document.certificate
    letterhead = [lab.name, *filter(None, [*_contact(lab), document.accreditation])]
    yield Title("Calibration certificate", dossier.title, letterhead)
    if dossier.missing:
        yield Alert("Draft, not for issue. The document block lacks:", dossier.missing)
    item, customer = document.item, document.customer
    period = dict.fromkeys(filter(None, (document.calibrated, document.calibrated_until)))
    yield labelled(
        ("Certificate number", number),
        ("Item", item.name),
        ("Manufacturer", item.manufacturer),
        ("Model", item.model),
        ("Serial number", item.serial),
        ("Condition on receipt", item.condition),
        ("Customer", "\n".join(filter(None, [customer.name, *_contact(customer)]))),
        ("Place of calibration", declarations.place(document)),
        ("Date of receipt", document.received),
        ("Date of calibration", " to ".join(period)),
    )
    yield from _section("Method", document.method)
    if document.conditions:
        yield Heading("Conditions")
        yield Fields([(words(name), words(text)) for name, text in document.conditions.items()])
    yield from _section("Traceability", document.traceability)
    yield from _section("Adjustment", document.adjustment)
    yield Heading("Scope")
    yield Paragraph(rich("{} {}", declarations.SCOPE, declarations.REPRODUCTION))
    signatory = "\n".join(filter(None, (document.authorised_by, document.role)))
    yield Signature(
        [("Date of issue", document.issued), ("Authorised by", signatory), ("Signature", "")],
        ends_page=True,
    )
    yield Heading("Results")
    yield from results.certified(dossier)
    yield from results.decision_rules(dossier)
    yield Heading("Uncertainty of measurement")
    yield Paragraph(declarations.uncertainty(dossier))
    count = len(dossier.warnings)
    warned = f", with {count} warning{'s' * (count > 1)} about it" if count else ""
    checked = f" {declarations.validation(dossier)}" if dossier.record.monte_carlo else ""
    yield Paragraph(rich("The annex gives the uncertainty budget{}.{}", warned, checked))
    yield from _section("Remarks", document.remarks)


def _contact(party: sealed.Party) -> list[str]:
    address = ", ".join(filter(None, [*party.address.splitlines(), party.country]))
    return [address, " · ".join(filter(None, (party.phone, party.email)))]


def _section(title: str, text: str) -> list[Block]:
    return [Heading(title), Paragraph(words(text))] if text else []
