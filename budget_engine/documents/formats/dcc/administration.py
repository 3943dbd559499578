"""A DCC's administrative data: who calibrated what, for whom, and what is stated of it."""

from xml.etree.ElementTree import Element

from budget_engine.documents.blocks import unmarked
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.formats.dcc.elements import filled, identification, leaf, node, words
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed


def software(dossier: Dossier) -> Element:
    release = leaf("release", f"v{dossier.record.result.version}")
    return node("software", words("name", "Budget Engine"), release)


def data(dossier: Dossier, document: sealed.Document, say: Phrases) -> Element:
    item = document.item
    calibrated = node(
        "item",
        words("name", item.name),
        words("description", item.condition),
        filled("manufacturer", words("name", item.manufacturer)),
        leaf("model", item.model),
        # The block does not say who gave the item its number.
        node("identifications", identification("other", item.serial, say.text("serial"))),
    )
    people = [_person(document.authorised_by, document.role, leaf("mainSigner", "true"))]
    if document.performed_by:
        people.append(_person(document.performed_by, say.text("performed_by"), None))
    return node(
        "administrativeData",
        node("dccSoftware", software(dossier)),
        _core(document, say),
        node("items", calibrated),
        node("calibrationLaboratory", _contact("contact", document.laboratory)),
        node("respPersons", *people),
        _contact("customer", document.customer),
        node("statements", *_statements(dossier, document, say)),
    )


def _core(document: sealed.Document, say: Phrases) -> Element:
    place, old = document.place.lower(), document.replaces
    return node(
        "coreData",
        leaf("countryCodeISO3166_1", document.laboratory.country),
        leaf("usedLangCodeISO639_1", say.locale[:2]),
        leaf("mandatoryLangCodeISO639_1", say.locale[:2]),
        leaf("uniqueIdentifier", document.certificate),
        filled("identifications", identification("other", document.order, say.text("order"))),
        leaf("receiptDate", document.received),
        leaf("beginPerformanceDate", document.calibrated),
        leaf("endPerformanceDate", document.calibrated_until or document.calibrated),
        leaf("performanceLocation", place if place in ("laboratory", "customer") else "other"),
        leaf("issueDate", document.issued),
        filled(
            "reportAmendedSubstituted",
            leaf("typeOfChange", "substituted" * bool(old)),
            leaf("replacedUniqueIdentifier", old.certificate if old else ""),
        ),
    )


def _person(name: str, role: str, signer: Element | None) -> Element:
    return node("respPerson", node("person", words("name", name)), leaf("role", role), signer)


def _contact(tag: str, party: sealed.Party) -> Element:
    """The schema wants a location even of a customer who has given only an email address."""
    return node(
        tag,
        words("name", party.name),
        leaf("eMail", party.email),
        leaf("phone", party.phone),
        node(
            "location",
            leaf("countryCode", party.country),
            node("further", leaf("content", party.address)),
        ),
    )


def _statements(dossier: Dossier, document: sealed.Document, say: Phrases) -> list[Element]:
    said = {
        "amendment": declarations.amendment(document.replaces, say) if document.replaces else "",
        "accreditation": document.accreditation,
        "place": declarations.place(document, say),
        "scope": say.text("only_the_item"),
        "reproduction": say.text("only_in_full"),
        "traceability": document.traceability,
        "adjustment": document.adjustment,
        "uncertainty": unmarked(declarations.uncertainty(dossier.stated, say)),
        "remarks": document.remarks,
    }
    named = [(say.text(key), text) for key, text in said.items() if text]
    found = [
        node("statement", words("name", name), words("declaration", text))
        for name, text in (*named, ("Budget, SHA-256", dossier.record.result.hash))
    ]
    if document.due:
        parts = words("name", say.text("due")), leaf("date", document.due)
        found.append(node("statement", *parts, ref_type="basic_recalibration"))
    return found
