"""What keeps a certificate from being issued."""

from collections.abc import Sequence

import numpy as np

from budget_engine.documents.dossier import Dossier, DraftReasons, Part
from budget_engine.errors import listed
from budget_engine.model import point_identity, results, sealed
from budget_engine.montecarlo.verdict import advice, width_of
from budget_engine.records import Record
from budget_engine.rounding import percent


def checked_dossier(record: Record, part: Part = "both") -> Dossier:
    """Make the dossier of a record, marked as a draft if its certificate cannot be issued."""
    return Dossier(record, part, _draft_reasons(record, part))


def _draft_reasons(record: Record, part: Part) -> DraftReasons:
    document = record.budget.document
    has_certificate = part == "certificate" or (part == "both" and document is not None)
    if not has_certificate:
        return DraftReasons(missing=[], faults=[])
    outputs = []
    for case, (_, evaluation) in zip(record.budget.cases, record.result.evaluations(), strict=True):
        for name, output in evaluation.outputs.items():
            label = f"{name} at {case.label}" if case.label else name
            outputs.append((label, output))
    return DraftReasons(
        missing=missing_from(document or sealed.Document()),
        faults=faults(record.budget, outputs),
    )


def faults(budget: sealed.Budget, outputs: Sequence[tuple[str, results.Output]]) -> list[str]:
    """What it would say that is known to be untrue or unclear, each with its remedy."""
    found = [
        f"{p.message[0].upper()}{p.message[1:]}." for p in point_identity.repeats(budget.cases)
    ]
    narrow: dict[str, list[str]] = {}
    for label, output in outputs:
        if not (run := output.monte_carlo):
            continue
        attained = _by_histogram(output, run.histogram) if run.attained is None else run.attained
        if (run.width or width_of(attained, output.probability, run.trials)) == "too narrow":
            remedy = advice(output, bool(budget.packs[0].coverage))
            if run.undefined:
                remedy = "Give the inputs distributions that stay within the model's domain."
            shares = f"{100 * attained:.1f} %, not {percent(output.probability)}"
            narrow.setdefault(remedy, []).append(f"{label} ({shares})")
    return found + [
        f"Monte Carlo finds the interval too narrow for {listed(names, 6)}. {remedy}"
        for remedy, names in narrow.items()
    ]


def _by_histogram(output: results.Output, histogram: results.Histogram) -> float:
    """A record of release 0.1.0 does not hold the share of trials within its interval."""
    edges = np.linspace(histogram.low, histogram.high, len(histogram.density) + 1)
    below = np.cumsum([0, *histogram.density]) * (edges[1] - edges[0])
    return float(np.ptp(np.interp(output.interval, edges, below))) if output.U else 1.0


def missing_from(document: sealed.Document) -> list[str]:
    """What ISO/IEC 17025 7.8.2.1 and 7.8.4.1 ask for and the block lacks, by name and key."""
    lab, customer, item = document.laboratory, document.customer, document.item
    needed = {
        "the laboratory's name (laboratory.name)": lab.name,
        "the laboratory's address (laboratory.address)": lab.address,
        "the certificate's number (certificate)": document.certificate,
        "the customer's name (customer.name)": customer.name,
        "the customer's address, email or phone (customer.address)": (
            customer.address or customer.email or customer.phone
        ),
        "the description of the item (item.name)": item.name,
        "the item's serial number or other identification (item.serial)": item.serial,
        "the method (method)": document.method,
        "the place of calibration (place)": document.place,
        "the date of calibration (calibrated)": document.calibrated,
        "the date of issue (issued)": document.issued,
        "the conditions of the calibration (conditions)": document.conditions,
        "the statement of traceability (traceability)": document.traceability,
        "who authorises the certificate (authorised_by)": document.authorised_by,
    }
    return [name for name, given in needed.items() if not given]
