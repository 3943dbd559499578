"""The overall outcome of the conformity decisions, on a certificate's first page."""

import pytest
from certificate_pages import meter, of_kind, page_of, point, section

from budget_engine.documents.blocks import Alert, Heading, Statement

TOLERANCE = {"tolerance": {"within": 0.1}}


def test_the_outcome_counts_the_results_with_and_without_a_tolerance():
    points = [point("A", output=TOLERANCE), point("B", output=TOLERANCE), point("C")]
    lines = ["Pass. Results judged: 2.", "Results without a tolerance: 1."]
    assert section(page_of(meter(points=points)), "Overall outcome") == [Statement(lines)]


def test_the_outcome_has_a_line_for_each_stage():
    points = [
        point("A", stage="as left"),
        point("A", 10.2, stage="as found", section="DC"),
        point("B", stage="as found"),
        point("C"),
    ]
    lines = [
        "Pass. Results judged: 1.",
        "As found: Fail for 1 of 2: DC, A.",
        "As left: Pass. Results judged: 1.",
    ]
    page = page_of(meter(TOLERANCE, points=points))
    assert of_kind(page, Alert) == [Alert("Overall outcome", lines)]
    assert Heading("Overall outcome") not in page


def test_the_outcome_begins_with_the_worst_decision():
    # With U = 0.02 V and a limit of 0.1 V, the zones of ILAC G8 end at 0.08, 0.10 and 0.12 V.
    points = [point("A"), point("B", 10.09), point("C", 10.11), point("D", 10.13)]
    output = {"tolerance": {"within": 0.1, "rule": "non-binary"}}
    (alert,) = of_kind(page_of(meter(output, points=points)), Alert)
    assert alert.lines == [
        "Fail for 1 of 4: D. Conditional fail for 1 of 4: C. Conditional pass for 1 of 4: B."
    ]


@pytest.mark.parametrize(
    ("names", "line"),
    [
        ("ABCDEF", "Fail for 6 of 6: A; B; C; D; E; F."),
        ("ABCDEFG", "Fail for 7 of 7: A; B; C; D; E; F; …."),
    ],
)
def test_the_outcome_names_at_most_six_results(names, line):
    page = page_of(meter(TOLERANCE, points=[point(name, 10.2) for name in names]))
    assert of_kind(page, Alert) == [Alert("Overall outcome", [line])]


def test_the_outcome_names_the_output_if_there_are_several_or_no_points():
    failing = {"tolerance": {"within": 0.025}}
    assert of_kind(page_of(meter(failing)), Alert)[0].lines == ["Fail for 1 of 1: y."]
    given = meter(failing, points=[point("A")])
    given["outputs"]["z"] = {"model": "true"}
    assert of_kind(page_of(given), Alert)[0].lines[0] == "Fail for 1 of 1: y, A."
