"""The certificate from its letterhead to its remarks. All of it is written for the customer."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Alert,
    Block,
    Fields,
    Heading,
    Paragraph,
    Signature,
    Title,
    literal_text,
    table,
    text_column,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.pages.certificate import curves, outcome, results
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases, join_rich
from budget_engine.model import sealed


def blocks(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> Iterator[Block]:
    """Yield the whole certificate, without its annex."""
    yield from _first_page(dossier, document, phrases)
    yield from _standards(document.equipment, phrases)
    yield from _text_section(phrases.text("adjustment"), document.adjustment)
    yield Heading(phrases.text("results"))
    yield from results.blocks(dossier, document, phrases)
    yield from curves.blocks(dossier, document, phrases)
    yield from _uncertainty(dossier, phrases)
    yield from _decision_rules(dossier, phrases)
    yield from _text_section(phrases.text("remarks"), document.remarks)


def _first_page(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> Iterator[Block]:
    """Yield everything from the letterhead to the signature, which ends the page."""
    yield Title(phrases.text("title"), dossier.title, _letterhead(document))
    if dossier.faults:
        yield Alert("Draft, not for issue.", dossier.faults)
    if dossier.missing:
        yield Alert("Draft, not for issue. The document block lacks:", dossier.missing)
    if document.replaces:
        yield Alert(phrases.text("amendment"), [declarations.amendment(document.replaces, phrases)])
    yield _particulars(document, phrases)
    yield from outcome.blocks(dossier.stated, phrases)
    yield from _text_section(phrases.text("method"), document.method)
    yield from _conditions(document.conditions, phrases)
    yield from _text_section(phrases.text("traceability"), document.traceability)
    yield from _scope(dossier, phrases)
    yield _signature(document, phrases)


def _letterhead(document: sealed.Document) -> list[str]:
    """Return the laboratory's name, even if it is empty, and then the lines below it."""
    laboratory = document.laboratory
    lines = [*_contact_lines(laboratory), document.accreditation]
    return [laboratory.name, *(line for line in lines if line)]


def _contact_lines(party: sealed.Party) -> list[str]:
    """Return a line with the address, and a line with phone and email. Either may be empty."""
    address = _join_non_empty(", ", *party.address.splitlines(), party.country)
    return [address, _join_non_empty(" · ", party.phone, party.email)]


def _join_non_empty(separator: str, *texts: str) -> str:
    return separator.join(text for text in texts if text)


def _particulars(document: sealed.Document, phrases: Phrases) -> Fields:
    """List the item, the customer, the place and the dates, leaving out what is not given."""
    item = document.item
    customer = document.customer
    text_by_phrase_key = {
        "number": document.certificate,
        "item": item.name,
        "manufacturer": item.manufacturer,
        "model": item.model,
        "serial": item.serial,
        "condition": item.condition,
        "customer": _join_non_empty("\n", customer.name, *_contact_lines(customer)),
        "order": document.order,
        "place": declarations.place(document, phrases),
        "received": phrases.date(document.received),
        "calibrated": _calibration_dates(document, phrases),
        "performed_by": document.performed_by,
        "due": phrases.date(document.due),
    }
    pairs = [
        (phrases.rich(key), literal_text(text)) for key, text in text_by_phrase_key.items() if text
    ]
    return Fields(pairs)


def _calibration_dates(document: sealed.Document, phrases: Phrases) -> str:
    """Write the day of the calibration, or its first and last day if it took several."""
    first_day = document.calibrated
    last_day = document.calibrated_until
    if first_day and last_day and first_day != last_day:
        return phrases.text("range", low=phrases.date(first_day), high=phrases.date(last_day))
    return phrases.date(first_day or last_day)


def _conditions(conditions: dict[str, str], phrases: Phrases) -> Iterator[Block]:
    """Yield the conditions of the calibration, as a paragraph or as named values."""
    if not conditions:
        return
    yield Heading(phrases.text("conditions"))
    # Conditions that were written as plain text are sealed under this one name.
    if list(conditions) == ["Conditions"]:
        yield Paragraph(literal_text(conditions["Conditions"]))
    else:
        yield Fields(
            [(literal_text(name), literal_text(text)) for name, text in conditions.items()]
        )


def _scope(dossier: Dossier, phrases: Phrases) -> Iterator[Block]:
    """Say what the results apply to, and how the certificate may be reproduced."""
    sentences = [phrases.rich("only_the_item"), phrases.rich("only_in_full")]
    if not all(point.case.accredited for point in dossier.points):
        sentences.append(phrases.rich("partly_accredited"))
    yield Heading(phrases.text("scope"))
    yield Paragraph(join_rich(*sentences))


def _signature(document: sealed.Document, phrases: Phrases) -> Signature:
    """Make the row with the date of issue, the signatory, and room to sign."""
    signatory = _join_non_empty("\n", document.authorised_by, document.role)
    places = [
        (phrases.text("issued"), phrases.date(document.issued)),
        (phrases.text("authorised_by"), signatory),
        (phrases.text("signature"), ""),
    ]
    return Signature(places, ends_page=True)


def _standards(standards: list[sealed.Equipment], phrases: Phrases) -> Iterator[Block]:
    """Yield the table of the standards that were used, if any are named."""
    if not standards:
        return
    yield Heading(phrases.text("standards"))
    yield table(
        (),
        text_column(phrases.rich("standard"), [item.name for item in standards]),
        text_column(phrases.rich("serial"), [item.serial for item in standards]),
        text_column(phrases.rich("standard_certificate"), [item.certificate for item in standards]),
        text_column(phrases.rich("standard_due"), [phrases.date(item.due) for item in standards]),
    )


def _uncertainty(dossier: Dossier, phrases: Phrases) -> Iterator[Block]:
    """Say what U means, and point to the annex if there is one."""
    text = declarations.uncertainty(dossier.stated, phrases)
    if dossier.part == "both":
        text = join_rich(text, phrases.rich("annex"))
    yield Heading(phrases.text("uncertainty"))
    yield Paragraph(text)


def _decision_rules(dossier: Dossier, phrases: Phrases) -> Iterator[Block]:
    """Yield the section on conformity, if any result has a tolerance."""
    rules = declarations.decision_rules(dossier.stated, phrases)
    if rules:
        yield Heading(phrases.text("conformity"))
    for rule in rules:
        yield Paragraph(phrases.rich("rule", rule=rule))


def _text_section(title: str, text: str) -> list[Block]:
    """Return a heading and a paragraph, or nothing if the text is empty."""
    return [Heading(title), Paragraph(literal_text(text))] if text else []
