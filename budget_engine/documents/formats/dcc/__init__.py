"""The Digital Calibration Certificate, DCC 3.3.0. Its figures are those of the paper one."""

from xml.etree import ElementTree

from budget_engine.documents import columns
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.formats.dcc import administration, measurements
from budget_engine.documents.formats.dcc.elements import node
from budget_engine.documents.wording import phrases
from budget_engine.errors import BudgetError, Problems
from budget_engine.model import sealed
from budget_engine.units import dsi

_ROOT = {
    "xmlns:dcc": "https://ptb.de/dcc",
    "xmlns:si": "https://ptb.de/si",
    "schemaVersion": "3.3.0",
}


def written(dossier: Dossier) -> bytes:
    document = _complete(dossier)
    say = phrases.of_document(document, dossier.style)
    root = node(
        "digitalCalibrationCertificate",
        administration.data(dossier, document, say),
        node("measurementResults", *measurements.sections(dossier, document, say)),
    )
    root.attrib |= _ROOT
    for parent in root.iter():
        if len(contents := parent.findall("*")) == 1 and contents[0].tag == "dcc:content":
            contents[0].set("lang", say.locale[:2])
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
    for fault in dossier.faults:
        problems.add(f"a Digital Calibration Certificate cannot be a draft. {fault}")
    for column in document.columns:
        with problems.catch("document", "columns"):
            for unit in {columns.quantity(point, column.name).unit for point in dossier.points}:
                dsi.unit(unit)
    for stated in dossier.stated:
        with problems.catch("outputs", stated.name):
            dsi.unit(stated.output.unit)
            if stated.k < 1 and not stated.ends:
                raise BudgetError("D-SI takes no coverage factor below 1; raise the `coverage`")
    problems.raise_any()
    return document
