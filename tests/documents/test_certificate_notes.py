"""The headings and captions of a certificate's results, and the notes under its tables."""

import pytest
from certificate_pages import (
    direct,
    marked,
    meter,
    of_kind,
    page_of,
    point,
    result_columns,
    result_tables,
    section,
)

from budget_engine.documents.blocks import Heading, Paragraph

BOTH_COLUMNS = {"columns": ["true", "shown"]}
TOLERANCE = {"tolerance": {"within": 0.1}}
REVERSED = {"model": "true - shown"}
ERROR_IN_WORDS = "Sign convention: error = indication − reference value."


def notes(given, title="Results"):
    found = of_kind(section(page_of(given), title), Paragraph)
    assert all(note.small for note in found)
    return [marked(note.text) for note in found]


def captions(given):
    return [marked(table.caption) for table in result_tables(given)]


def test_points_outside_any_section_come_before_the_sections():
    points = [point("A", section="DC"), point("B"), point("C", section="AC")]
    outside, dc_heading, dc, ac_heading, ac = section(page_of(meter(points=points)), "Results")
    assert [dc_heading, ac_heading] == [Heading("DC", 2), Heading("AC", 2)]
    assert [table.columns[0].cells for table in (outside, dc, ac)] == [["B"], ["A"], ["C"]]


def test_a_caption_names_its_output_unless_nothing_else_refers_to_the_name():
    output = {"description": "deviation"}
    assert captions(meter(output, points=[point("A")])) == ["y: deviation"]
    given = meter(output, BOTH_COLUMNS, points=[point("A")])
    assert captions(given) == ["deviation"]
    given["outputs"]["z"] = {"model": "true"}
    assert captions(given) == ["y: deviation", "z"]


@pytest.mark.parametrize(
    ("output", "head", "formula"),
    [
        ({}, "Error\nin V", "error = indication − reference value"),
        (REVERSED, "Correction\nin V", "correction = reference value − indication"),
        (
            {"model": "shown / true - 1", "unit": "%"},
            "Error\nin %",
            "error = (indication − reference value) / reference value",
        ),
        ({"model": "shown - true - 0.01 V"}, "Error\nin V", "y = shown − true − 0.01 V"),
    ],
)
def test_the_head_of_the_result_and_the_sign_convention_agree(output, head, formula):
    given = meter(output, BOTH_COLUMNS)
    assert result_columns(given)[3][0] == head
    assert notes(given) == [f"Sign convention: {formula}."]


@pytest.mark.parametrize(
    ("language", "title", "note"),
    [
        ("de-CH", "Messergebnisse", "Vorzeichen: Abweichung = Anzeige − Bezugswert."),
        ("fr", "Résultats", "Convention de signe\xa0: erreur = indication − valeur de référence."),
    ],
)
def test_only_german_keeps_its_capitals_in_the_sign_convention(language, title, note):
    assert notes(meter(document=BOTH_COLUMNS | {"language": language}), title) == [note]


def test_a_value_has_a_sign_convention_only_if_it_may_have_either_sign():
    assert notes(meter()) == []
    assert notes(meter(TOLERANCE)) == ["Sign convention: y = shown − true."]


def test_a_sign_convention_in_words_names_its_output_if_there_are_several():
    given = meter(document=BOTH_COLUMNS)
    given["outputs"]["z"] = {"model": "shown - true - 0.01 V"}
    assert notes(given) == [f"y: {ERROR_IN_WORDS}", "Sign convention: z = shown − true − 0.01 V."]


def test_an_error_and_a_correction_in_one_table_are_headed_as_values():
    given = meter(document=BOTH_COLUMNS)
    given["outputs"]["z"] = REVERSED
    assert result_columns(given)[3] == ["Value\nin V", "0.030", "−0.030"]


def test_two_spellings_of_one_difference_share_a_note():
    points = [point("A"), point("B", output={"model": "-true + shown"})]
    assert notes(meter(document=BOTH_COLUMNS, points=points)) == [ERROR_IN_WORDS]


@pytest.mark.parametrize(
    ("sections", "first_group", "second_group"),
    [
        (["DC", "AC", "Source"], "DC, AC", "Source"),
        (["DC", "AC", "AC"], "DC, A, AC, B", "AC, C"),
        (["", "", "Source"], "A, B", "Source"),
    ],
)
def test_each_model_says_where_it_applies(sections, first_group, second_group):
    points = [point("A"), point("B"), point("C", output=REVERSED)]
    for given_point, name in zip(points, sections, strict=True):
        if name:
            given_point["section"] = name
    assert notes(meter(TOLERANCE, points=points)) == [
        f"{first_group}: Sign convention: y = shown − true.",
        f"{second_group}: Sign convention: y = true − shown.",
    ]


def test_a_model_without_a_sign_does_not_hide_the_convention_of_the_next():
    points = [point("A", output={"model": "abs(shown - true)"}), point("B")]
    assert notes(meter(TOLERANCE, points=points)) == ["B: Sign convention: y = shown − true."]


def test_the_note_on_detection_is_given_once_for_all_points():
    output = {"model": "gross - blank", "detection": {"gross": "gross", "alpha": 0.025}}
    inputs = {"gross": {"counts": 200}, "blank": {"counts": 100}}
    assert notes(meter(output, inputs=inputs, points=[{"name": "A"}, {"name": "B"}])) == [
        "The decision threshold and the detection limit follow ISO 11929, with *α* = 2.5 % and "
        "*β* = 5 %, and are rounded up."
    ]


def test_the_marks_for_the_cmc_and_the_accreditation_are_explained():
    points = [point("A", output={"cmc": 0.05}), point("B", accredited=False)]
    assert notes(meter(points=points)) == [
        "* The uncertainty that was evaluated is less than the laboratory's calibration and "
        "measurement capability (CMC). The CMC is stated in its place, rounded up; the coverage "
        "probability is then greater.",
        "‡ Outside the laboratory's accreditation.",
    ]


@pytest.mark.parametrize(
    ("x", "cell", "note"),
    [
        (
            {"value": 2.0004, "standard": 0.1},  # printed as 2.00, which is within the limit
            "fail ¹",
            "¹ The decision rests on the unrounded figures. The printed ones would give another.",
        ),
        (
            {"value": 1.5, "standard": 0.3},
            "pass ²",
            "² The expanded uncertainty is larger than half the width of the tolerance.",
        ),
    ],
)
def test_a_mark_on_a_decision_is_explained(x, cell, note):
    given = direct(x, {"tolerance": {"low": 1, "high": 2}})
    assert result_columns(given)[-1] == ["Decision", cell]
    assert notes(given) == [note]
