"""The Digital Calibration Certificate, DCC 3.3.0. It has the same figures as the paper one."""

from xml.etree import ElementTree

from budget_engine.documents import columns
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.formats.dcc.administration import administrative_data
from budget_engine.documents.formats.dcc.elements import element
from budget_engine.documents.formats.dcc.measurements import measurement_results
from budget_engine.documents.wording.phrases import of_document
from budget_engine.errors import BudgetError, Problems
from budget_engine.model import sealed
from budget_engine.units import dsi

_ROOT_ATTRIBUTES = {
    "xmlns:dcc": "https://ptb.de/dcc",
    "xmlns:si": "https://ptb.de/si",
    "schemaVersion": "3.3.0",
}


def render(dossier: Dossier) -> bytes:
    """Return the dossier as the XML file of a DCC, or refuse it if it cannot be a valid one."""
    document = _checked_document(dossier)
    phrases = of_document(document, dossier.style)
    root = element(
        "digitalCalibrationCertificate",
        administrative_data(dossier, document, phrases),
        measurement_results(dossier, document, phrases),
    )
    root.attrib |= _ROOT_ATTRIBUTES
    _mark_language(root, phrases.locale[:2])
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, "UTF-8", xml_declaration=True)
    return xml + b"\n"


def _mark_language(root: ElementTree.Element, language: str) -> None:
    """Set `lang` on each `dcc:content` element that is the only child of its parent."""
    for parent in root.iter():
        children = list(parent)
        if len(children) == 1 and children[0].tag == "dcc:content":
            children[0].set("lang", language)


def _checked_document(dossier: Dossier) -> sealed.Document:
    """Return the dossier's `document` block, or raise every reason why it cannot become a DCC.

    A DCC is never a draft, since a program that reads one would take it for a certificate.
    """
    document = dossier.document
    if not document:
        raise BudgetError(
            "a Digital Calibration Certificate needs a `document` block; `budget init certificate` "
            "shows one"
        )
    problems = Problems()
    missing_details = list(dossier.missing)
    if not document.laboratory.country:
        missing_details.append("the laboratory's country, as in DE (laboratory.country)")
    for detail in missing_details:
        problems.add(f"a Digital Calibration Certificate needs {detail}; add it", "document")
    for fault in dossier.faults:
        problems.add(f"a Digital Calibration Certificate cannot be a draft. {fault}")

    # `dsi.unit` raises if D-SI, the DCC's notation for quantities, cannot express the unit.
    for column in document.columns:
        with problems.catch("document", "columns"):
            column_units = {columns.quantity(point, column.name).unit for point in dossier.points}
            for unit in column_units:
                dsi.unit(unit)
    for stated in dossier.stated:
        with problems.catch("outputs", stated.name):
            dsi.unit(stated.output.unit)
            if stated.k < 1 and not stated.ends:
                raise BudgetError("D-SI takes no coverage factor below 1; raise the `coverage`")
    problems.raise_any()
    return document
