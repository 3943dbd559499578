"""The Digital Calibration Certificate, DCC 3.3.0. Its figures are those of the paper one."""

from decimal import Decimal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from budget_engine import rounding, sealed
from budget_engine.documents.blocks import unmarked
from budget_engine.documents.dossier import Dossier, Stated, by_output
from budget_engine.documents.escaping import printable
from budget_engine.documents.wording import declarations
from budget_engine.errors import BudgetError, Problems
from budget_engine.quantities import dsi

_ROOT = {
    "xmlns:dcc": "https://ptb.de/dcc",
    "xmlns:si": "https://ptb.de/si",
    "schemaVersion": "3.3.0",
}
_DECISIONS = {"conditional pass": "conditionalPass", "conditional fail": "conditionalFail"}


def written(dossier: Dossier) -> bytes:
    document = _complete(dossier)
    results = _node(
        "measurementResult",
        _words("name", dossier.title or "Calibration"),
        _node("usedMethods", _node("usedMethod", _words("name", document.method))),
        _node("influenceConditions", *map(_condition, document.conditions.items())),
        _node(
            "results", *(_result(stated, dossier) for stated in by_output(dossier.stated).values())
        ),
    )
    root = _node(
        "digitalCalibrationCertificate",
        _administration(dossier, document),
        _node("measurementResults", results),
    )
    root.attrib |= _ROOT
    ElementTree.indent(root)
    return b"%b\n" % ElementTree.tostring(root, "UTF-8", xml_declaration=True)


def _complete(dossier: Dossier) -> sealed.Document:
    """A DCC has no draft: a program that reads one would take it for a certificate."""
    if not (document := dossier.document):
        raise BudgetError(
            "a Digital Calibration Certificate needs a `document` block; `budget init certificate` "
            "shows one"
        )
    problems, missing = Problems(), list(dossier.missing)
    if not document.laboratory.country:
        missing.append("the laboratory's country, as in DE (laboratory.country)")
    for name in missing:
        problems.add(f"a Digital Calibration Certificate needs {name}; add it", "document")
    for stated in dossier.stated:
        with problems.catch("outputs", stated.name):
            dsi.unit(stated.output.unit)
            if stated.k < 1 and not stated.ends:
                raise BudgetError("D-SI takes no coverage factor below 1; raise the `coverage`")
    problems.raise_any()
    return document


def _node(tag: str, *children: Element | None) -> Element:
    element = Element(tag if ":" in tag else f"dcc:{tag}")
    element.extend([child for child in children if child is not None])
    return element


def _leaf(tag: str, text: str) -> Element | None:
    element = _node(tag)
    element.text = printable(text).strip()
    return element if element.text else None


def _words(tag: str, *texts: str) -> Element | None:
    return _node(tag, *(_leaf("content", text) for text in texts)) if any(texts) else None


def _contact(tag: str, party: sealed.Party) -> Element:
    """The schema wants a location even of a customer who has given only an email address."""
    return _node(
        tag,
        _words("name", party.name),
        _leaf("eMail", party.email),
        _leaf("phone", party.phone),
        _node(
            "location",
            _leaf("countryCode", party.country),
            _node("further", _leaf("content", party.address)),
        ),
    )


def _administration(dossier: Dossier, document: sealed.Document) -> Element:
    item, place = document.item, document.place.lower()
    software = _node(
        "software", _words("name", "Budget Engine"), _leaf("release", dossier.record.result.version)
    )
    core = _node(
        "coreData",
        _leaf("countryCodeISO3166_1", document.laboratory.country),
        _leaf("usedLangCodeISO639_1", "en"),
        _leaf("mandatoryLangCodeISO639_1", "en"),
        _leaf("uniqueIdentifier", document.certificate),
        _leaf("receiptDate", document.received),
        _leaf("beginPerformanceDate", document.calibrated),
        _leaf("endPerformanceDate", document.calibrated_until or document.calibrated),
        _leaf("performanceLocation", place if place in ("laboratory", "customer") else "other"),
        _leaf("issueDate", document.issued),
    )
    serial = _node(
        "identification",
        _leaf("issuer", "other"),  # the block does not say who gave the item its number
        _leaf("value", item.serial),
        _words("name", "Serial number"),
    )
    calibrated = _node(
        "item",
        _words("name", item.name),
        _words("description", item.condition),
        _node("manufacturer", _words("name", item.manufacturer)) if item.manufacturer else None,
        _leaf("model", item.model),
        _node("identifications", serial),
    )
    signatory = _node(
        "respPerson",
        _node("person", _words("name", document.authorised_by)),
        _leaf("role", document.role),
        _leaf("mainSigner", "true"),
    )
    return _node(
        "administrativeData",
        _node("dccSoftware", software),
        core,
        _node("items", calibrated),
        _node("calibrationLaboratory", _contact("contact", document.laboratory)),
        _node("respPersons", signatory),
        _contact("customer", document.customer),
        _node("statements", *_statements(dossier, document)),
    )


def _statements(dossier: Dossier, document: sealed.Document) -> list[Element]:
    said = [
        ("Accreditation", document.accreditation),
        ("Place of calibration", declarations.place(document)),
        ("Scope", declarations.SCOPE),
        ("Reproduction", declarations.REPRODUCTION),
        ("Traceability", document.traceability),
        ("Adjustment", document.adjustment),
        ("Uncertainty of measurement", unmarked(declarations.uncertainty(dossier))),
        ("Monte Carlo", declarations.validation(dossier)),
        *(("Warning", message) for message in dossier.warnings),
        ("Remarks", document.remarks),
        ("Budget, SHA-256", dossier.record.result.hash),
    ]
    return [
        _node("statement", _words("name", name), _words("declaration", text))
        for name, text in said
        if text
    ]


def _condition(condition: tuple[str, str]) -> Element:
    name, text = condition
    return _node(
        "influenceCondition",
        _words("name", name or "Conditions"),
        _node("data", _words("text", text)),
    )


def _real(value: Decimal, unit: str, uncertainty: Element | None = None) -> Element:
    return _node(
        "si:real", _leaf("si:value", f"{value:f}"), _leaf("si:unit", dsi.unit(unit)), uncertainty
    )


def _result(stated: list[Stated], dossier: Dossier) -> Element:
    return _node(
        "result",
        _words("name", stated[0].name),
        _words("description", stated[0].output.description),
        _node("data", *(_quantity(one, dossier) for one in stated)),
    )


def _quantity(stated: Stated, dossier: Dossier) -> Element:
    output = stated.output
    expanded = _node(
        "si:expandedMU",
        _leaf("si:valueExpandedMU", f"{stated.U:f}"),
        _leaf("si:coverageFactor", f"{stated.k:f}"),
        _leaf("si:coverageProbability", f"{stated.percent.scaleb(-2):f}"),
    )
    if stated.ends:
        expanded = _node(
            "si:coverageIntervalMU",
            _leaf("si:valueStandardMU", f"{rounding.significant(output.u):f}"),
            _leaf("si:intervalMin", f"{stated.ends[0]:f}"),
            _leaf("si:intervalMax", f"{stated.ends[1]:f}"),
            _leaf("si:coverageProbability", f"{stated.percent.scaleb(-2):f}"),
        )
    notes = [f"The unit as written is {output.unit}."] * dsi.is_humidity(output.unit)
    notes += [declarations.CMC] * output.raised_to_cmc
    notes += [output.monte_carlo.explanation] if output.monte_carlo else []
    return _node(
        "quantity",
        _words("name", stated.point or stated.name),
        _words("description", *notes),
        _real(stated.value, output.unit, _node("si:measurementUncertaintyUnivariate", expanded)),
        _conformity(stated, dossier),
    )


def _conformity(stated: Stated, dossier: Dossier) -> Element | None:
    if not (judged := stated.output.conformity):
        return None
    limits = (
        _node("quantity", _words("name", name), _real(limit, stated.output.unit))
        for name, limit in (("Lower limit", stated.low), ("Upper limit", stated.high))
        if limit is not None
    )
    statement = _node(
        "metaData",
        _words("name", "Conformity"),
        _words("declaration", unmarked(declarations.decision_rule(judged, dossier.style))),
        _leaf("conformity", _DECISIONS.get(judged.decision, judged.decision)),
        _node("data", *limits),
    )
    return _node("measurementMetaData", statement)
