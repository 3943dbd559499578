"""The warnings that a lab gets about a certificate before it signs."""

import pytest
from certificate_pages import dossier_of, meter, point

from budget_engine.issuing.review import doubts
from budget_engine.model import sealed

ACCREDITED = {"accreditation": "Accredited as K-9"}
GUARDED = {"tolerance": {"within": 0.1, "rule": "non-binary"}}


def codes_of(dossier):
    return [notice.code for notice in doubts(dossier)]


def with_columns(*names):
    """A budget whose result is its last column less its first."""
    inputs = {name: {"value": 10, "standard": 0.1} for name in names}
    model = f"{names[-1]} - {names[0]}"
    return meter({"model": model}, {"columns": list(names)}, inputs=inputs)


def test_an_error_with_the_sign_of_a_correction_is_doubted():
    given = meter(document={"columns": ["true", "shown"]})
    given["outputs"] = {"gain_error": {"model": "true - shown"}, "error": {"model": "shown - true"}}
    (notice,) = doubts(dossier_of(given))
    assert notice.code == "column-order"
    assert "gain_error" in notice.message


def test_columns_whose_names_each_suggest_the_other_role_are_doubted():
    (notice,) = doubts(dossier_of(with_columns("V_dut", "V_ref")))
    assert notice.code == "column-order"
    assert notice.message.index("V_dut") < notice.message.index("V_ref")


@pytest.mark.parametrize(
    "names",
    [
        ("V_ref", "V_dut"),
        ("V_dut", "b"),
        ("a", "V_ref"),
        ("V_std", "V_ref"),
        ("V_dut", "V_ind"),
        ("V_dut", "b", "V_ref"),
    ],
)
def test_other_names_of_columns_are_not_doubted(names):
    assert codes_of(dossier_of(with_columns(*names))) == []


@pytest.mark.parametrize(
    ("document", "first_is_accredited", "part", "codes"),
    [
        (ACCREDITED, False, "certificate", ["not-accredited"]),
        (ACCREDITED, False, "both", ["not-accredited"]),
        (ACCREDITED, False, "report", []),
        (ACCREDITED, True, "certificate", []),
        ({}, False, "certificate", []),
    ],
)
def test_an_accreditation_must_cover_a_point(document, first_is_accredited, part, codes):
    points = [point("A", accredited=first_is_accredited), point("B", accredited=False)]
    assert codes_of(dossier_of(meter(document=document, points=points), part)) == codes


def test_a_mark_alone_claims_an_accreditation():
    dossier = dossier_of(meter(points=[point("A", accredited=False)]))
    dossier.document = sealed.Document(mark=sealed.Logo(kind="png", base64=""))
    assert codes_of(dossier) == ["not-accredited"]


def test_a_budget_without_a_certificate_raises_no_doubts():
    given = meter()
    del given["document"]
    assert codes_of(dossier_of(given, "both")) == []


def test_points_that_did_not_pass_and_have_no_result_as_left_are_named():
    points = [
        point("adjusted", 10.2, GUARDED, stage="as found"),
        point("adjusted", 10.2, GUARDED, stage="as left"),
        point("unstaged", 10.2, GUARDED),
        point("good", 10.03, GUARDED, stage="as found"),
        point("unjudged", 10.2, stage="as found"),
        point("marginal", 10.09, GUARDED, stage="as found"),
        point("adjusted", 10.2, GUARDED, stage="as found", section="AC"),
    ]
    (notice,) = doubts(dossier_of(meter(points=points)))
    assert notice.code == "no-as-left"
    assert "marginal, as found, AC, adjusted, as found" in notice.message
    assert notice.message.count("adjusted") == 1
    for name in ("unstaged", "good", "unjudged"):
        assert name not in notice.message


@pytest.mark.parametrize("stages", [["as found"], ["as found", "as left"]])
def test_a_failure_is_not_doubted_if_nothing_or_everything_was_adjusted(stages):
    points = [point("A", 10.2, GUARDED, stage=stage) for stage in stages]
    assert codes_of(dossier_of(meter(points=points))) == []
