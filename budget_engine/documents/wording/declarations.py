"""The sentences that a certificate, a report, a workbook and a DCC have in common."""

from collections.abc import Iterable
from datetime import UTC

from budget_engine import results, sealed
from budget_engine.documents.blocks import Rich, rich, words
from budget_engine.documents.dossier import Dossier, Factor, Stated
from budget_engine.documents.wording.numerals import typeset
from budget_engine.errors import listed
from budget_engine.rounding import Style

SCOPE = "The results relate only to the item calibrated."
REPRODUCTION = (
    "This certificate may not be reproduced other than in full, except with the approval of the "
    "laboratory."
)
CMC = (
    "The uncertainty that was evaluated is less than the laboratory's calibration and measurement "
    "capability (CMC), which is stated in its place; the coverage probability is then greater."
)
SIMULATED = " A result by Monte Carlo has the mean and the standard deviation of its trials."
UNEVEN = (
    " Where the interval lies unevenly about the value, its ends are given, rounded outward. *U* "
    "is then its longer side, and each guard band follows the side towards its limit."
)
FACTORS: dict[Factor, str] = {
    "student": "from Student's distribution at the effective degrees of freedom",
    "series": "from the distribution of the estimator of the readings",
    "fixed": "fixed by the laboratory",
    "leup": "from the law of expanded uncertainty propagation",
    "convolution": "from the convolution of the inputs' distributions",
    "dominant": "from the distribution of the dominant contribution",
    "monte-carlo": "from the coverage interval of the Monte Carlo method (JCGM 101:2008)",
}
_PLACES = {"laboratory": "At the laboratory", "customer": "At the customer's premises"}


def named(stated: Stated) -> Rich:
    return words(stated.name, "italic") + words(f" at {stated.point}" if stated.point else "")


def uncertainty(dossier: Dossier) -> Rich:
    digits = "one significant digit" if dossier.style.digits == 1 else "two significant digits"
    return rich(
        "The expanded uncertainty *U* is the combined standard uncertainty of JCGM 100:2008 (GUM) "
        "multiplied by the coverage factor *k*, which is {}. The interval of ± *U* about the value "
        "has the coverage probability *p*. *U* is rounded {}to {}, and the value to the same "
        "place.{}",
        ", or ".join(dict.fromkeys(FACTORS[one.factor] for one in dossier.stated)),
        "up " * dossier.style.up,
        digits,
        rich(SIMULATED if any(one.output.simulation for one in dossier.stated) else "")
        + rich(UNEVEN if any(one.ends for one in dossier.stated) else ""),
    )


def decision_rules(stated: Iterable[Stated], style: Style) -> list[Rich]:
    """Each rule once. Where there are several, each names the results that it judged."""
    judged: dict[Rich, list[str]] = {}
    for one in stated:
        if one.output.conformity:
            judged.setdefault(decision_rule(one.output.conformity, style), []).append(one.label)
    if len(judged) == 1:
        return list(judged)
    return [rich("For {}: {}", ", ".join(names), rule) for rule, names in judged.items()]


def decision_rule(judged: results.Conformity, style: Style) -> Rich:
    factor = "" if judged.guard == 1 else f"{typeset(f'{judged.guard:g}', style)} "
    if judged.rule == "simple":
        rule = rich(
            "Simple acceptance (ILAC G8:09/2019), with no guard band. Pass: the value lies within "
            "the tolerance limits. Fail: it lies outside them."
        )
    elif judged.rule == "guarded":
        rule = rich(
            "Guarded acceptance (ILAC G8:09/2019), with the guard band *w* = {}*U*. Pass: the "
            "value lies at least *w* inside the tolerance limits. Fail: it does not.",
            factor,
        )
    else:
        rule = rich(
            "Non-binary statement (ILAC G8:09/2019), with the guard band *w* = {}*U*. Pass: the "
            "value lies at least *w* inside the tolerance limits. Conditional pass: it lies inside "
            "by less. Conditional fail: it lies outside by up to *w*. Fail: it lies outside by "
            "more.",
            factor,
        )
    return rich("{} Decisions are taken before rounding.", rule)


def validation(dossier: Dossier) -> str:
    if not dossier.record.monte_carlo:
        return "No Monte Carlo validation was run."
    if dossier.record.result.validated:
        which = "Every coverage interval" if dossier.stated[1:] else "The coverage interval"
        return f"{which} was validated by Monte Carlo (JCGM 101:2008, clause 8)."
    failed, undecided = (
        listed(one.label for one in dossier.stated if one.verdict == verdict)
        for verdict in ("not validated", "undecided")
    )
    return " ".join(
        [f"The coverage interval is not validated by Monte Carlo for: {failed}."] * bool(failed)
        + [f"The Monte Carlo validation is undecided for: {undecided}."] * bool(undecided)
    )


def place(document: sealed.Document) -> str:
    return _PLACES.get(document.place.lower(), document.place)


def provenance(dossier: Dossier) -> list[tuple[str, str | Rich]]:
    """What identifies the calculation, as labels and values."""
    record = dossier.record
    others = (f"{name} {v}" for name, v in record.versions.items() if name != "budget-engine")
    found: list[tuple[str, str | Rich]] = [
        ("Software", f"Budget Engine {record.result.version}, with {', '.join(others)}"),
        ("Computed", f"{record.created.astimezone(UTC):%Y-%m-%d %H:%M} UTC"),
    ]
    for number, pack in enumerate(record.budget.packs):
        bases = dict.fromkeys(
            r.pack for r in pack.readings + pack.plan + pack.coverage if r.pack != pack.name
        )
        text = pack.name + f", with rules from {', '.join(bases)}" * bool(bases)
        found.append(("Upstream rule pack" if number else "Rule pack", text))
    if ran := record.monte_carlo:
        found.append(("Monte Carlo seed", str(ran.seed)))
    for file in record.budget.files:
        found.append(("File, SHA-256", words(f"{file.name}\n") + words(file.sha256, "code")))
    found.append(("Budget, SHA-256", words(record.result.hash, "code")))
    if record.hash:
        found.append(("Record, SHA-256", words(record.hash, "code")))
    return found
