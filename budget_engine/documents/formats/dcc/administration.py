"""A DCC's administrative data: who calibrated what, for whom, and what is stated about it."""

from xml.etree.ElementTree import Element

from budget_engine.documents.blocks import unmarked
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.formats.dcc.elements import (
    element,
    identification_element,
    optional_element,
    text_element,
    value_element,
)
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed


def administrative_data(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> Element:
    """Return the `dcc:administrativeData` element, which is the first half of a DCC."""
    return element(
        "administrativeData",
        element("dccSoftware", software_element(dossier)),
        _core_data(document, phrases),
        element("items", _calibrated_item(document, phrases)),
        element("calibrationLaboratory", _contact("contact", document.laboratory)),
        _responsible_persons(document, phrases),
        _contact("customer", document.customer),
        element("statements", *_statements(dossier, document, phrases)),
    )


def software_element(dossier: Dossier) -> Element:
    """Return the element that names the release of Budget Engine that computed the result."""
    release = value_element("release", f"v{dossier.record.result.version}")
    return element("software", text_element("name", "Budget Engine"), release)


def _core_data(document: sealed.Document, phrases: Phrases) -> Element:
    """Return the certificate's number, language, dates and place, and the one that it replaces."""
    language = phrases.locale[:2]
    order = identification_element("other", document.order, phrases.text("order"))
    location = document.place.lower()
    if location not in ("laboratory", "customer"):
        location = "other"
    substitution = None
    if document.replaces:
        substitution = element(
            "reportAmendedSubstituted",
            value_element("typeOfChange", "substituted"),
            value_element("replacedUniqueIdentifier", document.replaces.certificate),
        )
    return element(
        "coreData",
        value_element("countryCodeISO3166_1", document.laboratory.country),
        value_element("usedLangCodeISO639_1", language),
        value_element("mandatoryLangCodeISO639_1", language),
        value_element("uniqueIdentifier", document.certificate),
        optional_element("identifications", order),
        value_element("receiptDate", document.received),
        value_element("beginPerformanceDate", document.calibrated),
        value_element("endPerformanceDate", document.calibrated_until or document.calibrated),
        value_element("performanceLocation", location),
        value_element("issueDate", document.issued),
        substitution,
    )


def _calibrated_item(document: sealed.Document, phrases: Phrases) -> Element:
    """Return the element that describes the instrument that was calibrated."""
    item = document.item
    # The issuer is "other", since the `document` block does not say who gave the serial number.
    serial = identification_element("other", item.serial, phrases.text("serial"))
    return element(
        "item",
        text_element("name", item.name),
        text_element("description", item.condition),
        optional_element("manufacturer", text_element("name", item.manufacturer)),
        value_element("model", item.model),
        element("identifications", serial),
    )


def _responsible_persons(document: sealed.Document, phrases: Phrases) -> Element:
    """Return who authorised the certificate, as its main signer, and who did the calibration."""
    persons = [_person(document.authorised_by, document.role, is_main_signer=True)]
    if document.performed_by:
        role = phrases.text("performed_by")
        persons.append(_person(document.performed_by, role, is_main_signer=False))
    return element("respPersons", *persons)


def _person(name: str, role: str, is_main_signer: bool) -> Element:
    return element(
        "respPerson",
        element("person", text_element("name", name)),
        value_element("role", role),
        value_element("mainSigner", "true") if is_main_signer else None,
    )


def _contact(tag: str, party: sealed.Party) -> Element:
    """Return the name and address of the laboratory or the customer.

    The schema requires a location, even for a customer who has given only an email address.
    """
    location = element(
        "location",
        value_element("countryCode", party.country),
        element("further", value_element("content", party.address)),
    )
    return element(
        tag,
        text_element("name", party.name),
        value_element("eMail", party.email),
        value_element("phone", party.phone),
        location,
    )


def _statements(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> list[Element]:
    """Return the certificate's declarations, the budget's hash and the next calibration's date."""
    amendment = declarations.amendment(document.replaces, phrases) if document.replaces else ""
    # Each key is that of the phrase which names the statement.
    texts = {
        "amendment": amendment,
        "accreditation": document.accreditation,
        "place": declarations.place(document, phrases),
        "scope": phrases.text("only_the_item"),
        "reproduction": phrases.text("only_in_full"),
        "traceability": document.traceability,
        "adjustment": document.adjustment,
        "uncertainty": unmarked(declarations.uncertainty(dossier.stated, phrases)),
        "remarks": document.remarks,
    }
    statements = [_statement(phrases.text(key), text) for key, text in texts.items() if text]
    statements.append(_statement("Budget, SHA-256", dossier.record.result.hash))
    if document.due:
        name = text_element("name", phrases.text("due"))
        date = value_element("date", document.due)
        statements.append(element("statement", name, date, ref_type="basic_recalibration"))
    return statements


def _statement(name: str, text: str) -> Element:
    return element("statement", text_element("name", name), text_element("declaration", text))
