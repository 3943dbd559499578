"""Finding the reasons why a certificate cannot be issued, and so is only a draft."""

import numpy as np

from budget_engine.documents.dossier import Dossier, DraftReasons, Part
from budget_engine.errors import listed
from budget_engine.model import point_identity, results, sealed
from budget_engine.montecarlo.verdict import advice, judge_width
from budget_engine.records import Record
from budget_engine.rounding import percent

_MAX_NAMED_RESULTS = 6  # keeps the sentence short enough for a certificate's first page


def checked_dossier(record: Record, part: Part = "both") -> Dossier:
    """Make the dossier of a record, marked as a draft if its certificate cannot be issued."""
    return Dossier(record, part, _draft_reasons(record, part))


def _draft_reasons(record: Record, part: Part) -> DraftReasons:
    """Find what the certificate lacks, and what it would say that is untrue or unclear."""
    document = record.budget.document
    has_certificate = part == "certificate" or (part == "both" and document is not None)
    if not has_certificate:
        return DraftReasons(missing=[], faults=[])
    return DraftReasons(
        missing=_missing_details(document or sealed.Document()),
        faults=_repeated_point_faults(record.budget) + _narrow_interval_faults(record),
    )


def _repeated_point_faults(budget: sealed.Budget) -> list[str]:
    """Return a sentence for each problem with repeated points."""
    sentences = []
    for problem in point_identity.repeats(budget.cases):
        message = problem.message
        sentences.append(f"{message[0].upper()}{message[1:]}.")
    return sentences


def _narrow_interval_faults(record: Record) -> list[str]:
    """Name the results whose coverage interval Monte Carlo finds too narrow, with the remedy.

    Results that have the same remedy are named together.
    """
    results_by_remedy: dict[str, list[str]] = {}
    for label, output in _labelled_outputs(record):
        run = output.monte_carlo
        if not run:
            continue
        coverage = _attained_coverage(output, run)
        width = run.width or judge_width(coverage, output.probability, run.trials)
        if width != "too narrow":
            continue
        remedy = advice(output, bool(record.budget.packs[0].coverage))
        if run.undefined:
            remedy = "Give the inputs distributions that stay within the model's domain."
        comparison = f"{100 * coverage:.1f} %, not {percent(output.probability)}"
        results_by_remedy.setdefault(remedy, []).append(f"{label} ({comparison})")
    faults = []
    for remedy, labels in results_by_remedy.items():
        names = listed(labels, _MAX_NAMED_RESULTS)
        faults.append(f"Monte Carlo finds the interval too narrow for {names}. {remedy}")
    return faults


def _labelled_outputs(record: Record) -> list[tuple[str, results.Output]]:
    """Return every output at every point, each after a label such as 'error at 10 V'."""
    outputs = []
    for case, (_, evaluation) in zip(record.budget.cases, record.result.evaluations(), strict=True):
        for name, output in evaluation.outputs.items():
            label = f"{name} at {case.label}" if case.label else name
            outputs.append((label, output))
    return outputs


def _attained_coverage(output: results.Output, run: results.MonteCarlo) -> float:
    """Return the fraction of the trials that fell within the reported interval.

    A record of release 0.1.0 does not hold that fraction, so the histogram gives it.
    """
    if run.attained is not None:
        return run.attained
    if not output.U:
        return 1.0
    histogram = run.histogram
    edges = np.linspace(histogram.low, histogram.high, len(histogram.density) + 1)
    bin_width = edges[1] - edges[0]
    fraction_below_edges = np.cumsum([0, *histogram.density]) * bin_width
    fraction_below_ends = np.interp(output.interval, edges, fraction_below_edges)
    return float(np.ptp(fraction_below_ends))


def _missing_details(document: sealed.Document) -> list[str]:
    """List what ISO/IEC 17025, 7.8.2.1 and 7.8.4.1, ask for and the `document` block lacks.

    Each entry describes the detail and gives its key.
    """
    laboratory = document.laboratory
    customer = document.customer
    item = document.item
    required = {
        "the laboratory's name (laboratory.name)": laboratory.name,
        "the laboratory's address (laboratory.address)": laboratory.address,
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
    return [description for description, value in required.items() if not value]
