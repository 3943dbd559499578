"""The order of a certificate's sections, and all that it says beside its results."""

import pytest
from certificate_pages import (
    columns_of,
    marked,
    meter,
    of_kind,
    page_of,
    paragraphs,
    point,
    section,
)

from budget_engine.documents.blocks import (
    Alert,
    Fields,
    Heading,
    Signature,
    Title,
)

ALL_DETAILS = {
    "laboratory": {
        "name": "Lab",
        "address": "1 Lab Road\nBonn",
        "country": "DE",
        "phone": "0228 1",
        "email": "lab@example.com",
    },
    "accreditation": "Accredited as K-9",
    "customer": {"name": "Acme", "address": "2 Mill Lane", "email": "acme@example.com"},
    "item": {
        "name": "Voltmeter",
        "manufacturer": "Maker",
        "model": "M3",
        "serial": "S7",
        "condition": "Intact",
    },
    "order": "O-5",
    "received": "2026-03-02",
    "calibrated_until": "2026-03-05",
    "due": "2027-03-04",
    "performed_by": "T. Tester",
    "role": "Head",
    "adjustment": "Not adjusted.",
    "remarks": "A *new* fuse.",
    "equipment": [{"name": "Source", "serial": "N1", "certificate": "R-2", "due": "2026-11-30"}],
}
TOLERANCE = {"tolerance": {"within": 0.1}}
ONLY_THE_ITEM = (
    "The results relate only to the item calibrated. This certificate may not be reproduced other "
    "than in full, except with the approval of the laboratory."
)


def pairs_of(fields):
    return [(marked(label), marked(value)) for label, value in fields.pairs]


def particulars(**document):
    return pairs_of(of_kind(page_of(meter(document=document)), Fields)[0])


def headings(page):
    return [heading.text for heading in of_kind(page, Heading)]


def test_a_full_certificate_has_its_sections_in_order():
    assert headings(page_of(meter(TOLERANCE, ALL_DETAILS))) == [
        "Overall outcome",
        "Method",
        "Conditions",
        "Traceability",
        "Scope",
        "Standards used",
        "Adjustment",
        "Results",
        "Uncertainty of measurement",
        "Conformity",
        "Remarks",
    ]


def test_a_section_with_nothing_to_say_is_left_out():
    page = page_of(meter() | {"document": {}})
    assert headings(page) == ["Scope", "Results", "Uncertainty of measurement"]


def test_the_labs_own_texts_are_printed_as_they_are_written():
    page = page_of(meter(document=ALL_DETAILS))
    assert paragraphs(page, "Method") == ["By comparison."]
    assert paragraphs(page, "Conditions") == ["At 23 °C."]
    assert paragraphs(page, "Traceability") == ["To the SI."]
    assert paragraphs(page, "Adjustment") == ["Not adjusted."]
    (remarks,) = section(page, "Remarks")
    assert [span.text for span in remarks.text] == ["A *new* fuse."]


@pytest.mark.parametrize(
    ("document", "letterhead"),
    [
        ({}, ["Lab", "1 Lab Road"]),
        (
            ALL_DETAILS,
            ["Lab", "1 Lab Road, Bonn, DE", "0228 1 · lab@example.com", "Accredited as K-9"],
        ),
        ({"laboratory": {"phone": "0228 1"}}, ["", "0228 1"]),
    ],
)
def test_the_letterhead_names_the_laboratory(document, letterhead):
    page = page_of(meter(document=document, title="A meter"))
    assert page[0] == Title("Calibration certificate", "A meter", letterhead)


def test_every_particular_has_its_label():
    assert particulars(**ALL_DETAILS) == [
        ("Certificate number", "C-1"),
        ("Item", "Voltmeter"),
        ("Manufacturer", "Maker"),
        ("Model", "M3"),
        ("Serial number", "S7"),
        ("Condition on receipt", "Intact"),
        ("Customer", "Acme\n2 Mill Lane\nacme@example.com"),
        ("Order", "O-5"),
        ("Place of calibration", "At the laboratory"),
        ("Date of receipt", "2026-03-02"),
        ("Date of calibration", "2026-03-04 to 2026-03-05"),
        ("Performed by", "T. Tester"),
        ("Next calibration, as the customer asked", "2027-03-04"),
    ]


@pytest.mark.parametrize(
    ("place", "printed"),
    [("Customer", "At the customer's premises"), ("Hall B, Bonn", "Hall B, Bonn")],
)
def test_particulars_that_are_not_given_are_left_out(place, printed):
    assert particulars(place=place, calibrated_until="2026-03-04") == [
        ("Certificate number", "C-1"),
        ("Item", "Voltmeter"),
        ("Serial number", "S7"),
        ("Customer", "Acme\n2 Mill Lane"),
        ("Place of calibration", printed),
        ("Date of calibration", "2026-03-04"),
    ]


@pytest.mark.parametrize(
    ("language", "date"), [("en", "2026-03-04"), ("de", "04.03.2026"), ("fr", "4 mars 2026")]
)
def test_a_date_follows_the_language(language, date):
    assert particulars(language=language)[-1][1] == date


def test_named_conditions_are_listed():
    conditions = {"Temperature": "23 °C", "Humidity": "45 %"}
    (fields,) = section(page_of(meter(document={"conditions": conditions})), "Conditions")
    assert pairs_of(fields) == list(conditions.items())


def test_the_scope_mentions_the_accreditation_only_if_a_point_is_outside_it():
    assert paragraphs(page_of(meter()), "Scope") == [ONLY_THE_ITEM]
    page = page_of(meter(points=[point("A"), point("B", accredited=False)]))
    outside = "The results marked ‡ are outside the laboratory's accreditation."
    assert paragraphs(page, "Scope") == [f"{ONLY_THE_ITEM} {outside}"]


def test_the_signature_ends_the_first_page():
    page = page_of(meter(document=ALL_DETAILS))
    places = [
        ("Date of issue", "2026-03-06"),
        ("Authorised by", "A. Signer\nHead"),
        ("Signature", ""),
    ]
    assert page[page.index(Heading("Standards used")) - 1] == Signature(places, ends_page=True)


def test_the_standards_are_listed_with_their_certificates():
    (table,) = section(page_of(meter(document=ALL_DETAILS)), "Standards used")
    assert table.caption == ()
    assert columns_of(table) == [
        ["Standard", "Source"],
        ["Serial number", "N1"],
        ["Certificate", "R-2"],
        ["Due", "2026-11-30"],
    ]


@pytest.mark.parametrize(
    ("replaces", "reason"),
    [("C-0", ""), ({"certificate": "C-0", "reason": "A wrong date."}, " Reason: A wrong date.")],
)
def test_an_amendment_names_the_certificate_that_it_replaces(replaces, reason):
    page = page_of(meter(document={"replaces": replaces}))
    assert page[1] == Alert("Amendment", [f"This certificate replaces certificate C-0.{reason}"])


def test_a_draft_says_why_before_anything_else():
    page = page_of(meter(document={"method": ""}, points=[point("A"), point("A")]))
    assert page[1].title == "Draft, not for issue."
    (fault,) = page[1].lines
    assert "'A'" in fault
    lacking = Alert("Draft, not for issue. The document block lacks:", ["the method (method)"])
    assert page[2] == lacking


def test_only_a_certificate_with_an_annex_points_to_it():
    title = "Uncertainty of measurement"
    (alone,) = paragraphs(page_of(meter()), title)
    with_annex = paragraphs(page_of(meter(), "both"), title)[0]
    assert with_annex == f"{alone} The annex gives the uncertainty budget."
