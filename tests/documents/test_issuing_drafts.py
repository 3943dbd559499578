"""When a certificate is only a draft, and the reasons that it then gives."""

import pytest
from certificate_pages import NEEDED_DETAILS, direct, dossier_of, meter, point
from invented_runs import validation
from readers import record_of

from budget_engine.issuing.drafts import checked_dossier
from budget_engine.model.point_identity import repeats

X = {"value": 10, "standard": 1}
TOO_NARROW = {"attained": 0.9, "width": "too narrow"}
OF_RELEASE_0_1 = {"attained": None, "width": None}  # that release stored neither
NEEDED_KEYS = [
    "laboratory.name",
    "laboratory.address",
    "certificate",
    "customer.name",
    "customer.address",
    "item.name",
    "item.serial",
    "method",
    "place",
    "calibrated",
    "issued",
    "conditions",
    "traceability",
    "authorised_by",
]


def missing_keys(dossier):
    """Each entry ends with its key, in brackets."""
    return [entry.rpartition("(")[2].removesuffix(")") for entry in dossier.missing]


def faults(given, *runs):
    """Give each point the figures of a validation, and return the certificate's faults."""
    record = record_of(given)
    for (_, evaluation), run in zip(record.result.evaluations(), runs, strict=True):
        if run is not None:
            evaluation.outputs["y"].monte_carlo = validation(**run)
    return checked_dossier(record).faults


def with_points(names):
    return direct(X, points=[{"name": name} for name in names])


def test_a_certificate_with_the_needed_details_is_no_draft():
    dossier = dossier_of(meter())
    assert dossier.missing == []
    assert dossier.faults == []


@pytest.mark.parametrize("key", NEEDED_KEYS)
def test_each_needed_detail_is_missed(key):
    document = dict(NEEDED_DETAILS)
    outer, _, inner = key.partition(".")
    if inner:
        document[outer] = {name: text for name, text in document[outer].items() if name != inner}
    else:
        del document[outer]
    assert missing_keys(dossier_of(meter() | {"document": document})) == [key]


@pytest.mark.parametrize("contact", [{"email": "acme@example.com"}, {"phone": "0228 1"}])
def test_an_email_or_a_phone_number_does_for_the_customers_address(contact):
    assert dossier_of(meter(document={"customer": {"name": "Acme"} | contact})).missing == []


@pytest.mark.parametrize(
    ("has_block", "part", "keys"),
    [
        (False, "certificate", NEEDED_KEYS),
        (False, "both", []),
        (True, "both", NEEDED_KEYS),
        (True, "report", []),
    ],
)
def test_only_a_document_with_a_certificate_can_be_a_draft(has_block, part, keys):
    given = meter() | {"document": {"order": "O-5"}}
    if not has_block:
        del given["document"]
    dossier = dossier_of(given, part)
    assert dossier.part == part
    assert missing_keys(dossier) == keys
    assert dossier.faults == []


def test_a_repeated_point_is_a_fault_that_reads_as_a_sentence():
    dossier = dossier_of(meter(points=[point("A"), point("A")]))
    (fault,) = dossier.faults
    (problem,) = repeats(dossier.record.budget.cases)
    assert "'A'" in fault
    assert fault.split()[0].istitle()
    assert fault.lower() == f"{problem.message.lower()}."


def test_an_interval_that_is_too_narrow_is_a_fault():
    assert faults(direct(X), TOO_NARROW) == [
        "Monte Carlo finds the interval too narrow for y (90.0 %, not 95.45 %). To report an "
        "interval that agrees, write `coverage: {method: rules}` in place of `k`."
    ]


def test_only_the_points_that_are_too_narrow_are_named():
    too_wide = {"attained": 0.99, "width": "too wide"}
    (fault,) = faults(with_points("ABCD"), None, {}, too_wide, TOO_NARROW)
    assert "too narrow for y at D (90.0 %, not 95.45 %). " in fault


def test_the_recorded_width_is_not_judged_again():
    assert faults(direct(X), {"attained": 0.9, "width": "right"}) == []


def test_at_most_six_results_are_named():
    (fault,) = faults(with_points("ABCDEFG"), *[TOO_NARROW] * 7)
    assert "y at F (90.0 %, not 95.45 %) and 1 more. " in fault


def test_results_with_different_remedies_are_named_apart():
    narrow, undefined = faults(with_points("AB"), TOO_NARROW, TOO_NARROW | {"undefined": 5})
    assert "y at A" in narrow
    assert undefined == (
        "Monte Carlo finds the interval too narrow for y at B (90.0 %, not 95.45 %). Give the "
        "inputs distributions that stay within the model's domain."
    )


def test_a_pack_without_rules_for_coverage_is_not_offered_as_the_remedy():
    record = record_of(direct(X))
    packs = [record.budget.packs[0].model_copy(update={"coverage": ()})]
    record.budget = record.budget.model_copy(update={"packs": packs})
    record.result.outputs["y"].monte_carlo = validation(**TOO_NARROW)
    (fault,) = checked_dossier(record).faults
    assert "method: monte-carlo" in fault


def test_an_old_record_is_judged_by_its_histogram():
    # The bins are 2 wide. From 8 to 12 lie half of the first, the second, and half of the third.
    histogram = {"low": 7, "high": 15, "density": [0.1, 0.25, 0.125, 0.025]}
    (fault,) = faults(direct(X), OF_RELEASE_0_1 | {"histogram": histogram})
    assert "y (72.5 %, not 95.45 %)" in fault
    assert faults(direct(X), OF_RELEASE_0_1 | {"histogram": histogram, "trials": 4}) == []


def test_an_old_record_of_an_exact_result_is_not_too_narrow():
    assert faults(direct({"value": 10}), OF_RELEASE_0_1) == []
