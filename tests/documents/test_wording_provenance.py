"""What a document says about the software, the rules and the validation behind its results."""

from datetime import datetime

import pytest
from certificate_pages import dossier_of, marked, meter, point
from invented_runs import validation

from budget_engine.documents.blocks import rich
from budget_engine.documents.wording import declarations
from budget_engine.model import sealed
from budget_engine.version import VERSION

VALIDATED = "was validated by Monte Carlo (JCGM 101:2008, clause 8)."
FAILED = "The coverage interval is not validated by Monte Carlo for:"
UNDECIDED = "The Monte Carlo validation is undecided for:"


def provenance(dossier):
    return [(label, marked(rich("{}", value))) for label, value in declarations.provenance(dossier)]


def pack(name, **packs_of_rules):
    """A pack with one rule of each given kind. That rule comes from the named pack."""
    rules = {}
    for kind, origin in packs_of_rules.items():
        rules[kind] = [sealed.Rule(id="a", when="true", use="mean", because="", pack=origin)]
    return sealed.Pack(name=name, **rules)


def test_a_calculation_is_identified_by_its_software_time_rules_and_hash():
    dossier = dossier_of(meter(rules="gum"))
    record = dossier.record
    record.versions = {"budget-engine": "9", "python": "3.11", "numpy": "2.1"}
    record.created = datetime.fromisoformat("2026-03-04T01:30:59+02:00")
    assert provenance(dossier) == [
        ("Software", f"Budget Engine {VERSION}, with python 3.11, numpy 2.1"),
        ("Computed", "2026-03-03 23:30 UTC"),
        ("Rule pack", "gum"),
        ("Budget, SHA-256", f"`{record.budget.hash()}`"),
    ]


def test_upstream_packs_the_seed_the_files_and_the_records_hash_are_given_too():
    dossier = dossier_of(meter())
    record = dossier.record
    packs = [pack("own", readings="a", plan="b", coverage="c"), pack("other", plan="other")]
    files = [sealed.File(name="job.yaml", sha256="abc")]
    record.budget = record.budget.model_copy(update={"packs": packs, "files": files})
    record.monte_carlo = sealed.MonteCarlo(seed=77)
    record.hash = "def"
    assert provenance(dossier)[2:] == [
        ("Rule pack", "own, with rules from a, b, c"),
        ("Upstream rule pack", "other"),
        ("Monte Carlo seed", "77"),
        ("File, SHA-256", "job.yaml\n`abc`"),
        ("Budget, SHA-256", f"`{record.result.hash}`"),
        ("Record, SHA-256", "`def`"),
    ]


def test_a_result_that_was_not_validated_says_so():
    assert declarations.validation(dossier_of(meter())) == "No Monte Carlo validation was run."


@pytest.mark.parametrize(
    ("verdicts", "text"),
    [
        (["validated"], f"The coverage interval {VALIDATED}"),
        (["validated", "validated"], f"Every coverage interval {VALIDATED}"),
        (["validated", "not validated"], f"{FAILED} y at B."),
        (["undecided", "undecided"], f"{UNDECIDED} y at A, y at B."),
        (["undecided", "not validated"], f"{FAILED} y at B. {UNDECIDED} y at A."),
    ],
)
def test_the_verdicts_are_summed_up(verdicts, text):
    dossier = dossier_of(meter(points=[point(name) for name in "AB"[: len(verdicts)]]))
    dossier.record.monte_carlo = sealed.MonteCarlo(seed=7)
    for result, verdict in zip(dossier.stated, verdicts, strict=True):
        result.output.monte_carlo = validation(verdict=verdict)
    assert declarations.validation(dossier) == text


@pytest.mark.parametrize(("top", "label"), [({}, "*y*"), ({"points": [point("A")]}, "*y* at A")])
def test_a_result_is_labelled_by_its_output_and_its_point(top, label):
    (result,) = dossier_of(meter(**top)).stated
    assert marked(declarations.rich_label(result)) == label
