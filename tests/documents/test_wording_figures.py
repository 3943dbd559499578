"""How working figures and phrases are written, on both sides of each threshold."""

import pytest
from certificate_pages import marked

from budget_engine.documents.blocks import Span, literal_text
from budget_engine.documents.wording import figures, phrases, tables
from budget_engine.model import sealed
from budget_engine.rounding import Style


@pytest.mark.parametrize(
    ("dof", "text"),
    [
        (None, "∞"),
        (4.0, "4"),
        (8.26, "8.3"),
        (99.94, "99.9"),
        (100.4, "100"),
        (99_999.4, "99999"),
        (100_000.0, "1.0e5"),
        (1.23e12, "1.2e12"),
    ],
)
def test_many_degrees_of_freedom_get_fewer_digits(dof, text):
    assert figures.dof_text(dof) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.5, "1.5"), (1.23456, "1.235"), (2e-5, "2e-5"), (2e5, "2e5"), (2e12, "2e12")],
)
def test_a_compact_number_has_no_padding(value, text):
    assert figures.compact_text(value, 4) == text


@pytest.mark.parametrize(
    ("u", "text"),
    [
        (0.0, "0"),
        (9.99e-5, "9.99e-5"),
        (1e-4, "0.000100"),
        (-0.12345, "-0.123"),
        (999_000.0, "999000"),
        (1e6, "1.00e6"),
    ],
)
def test_an_uncertainty_has_three_digits(u, text):
    assert figures.uncertainty_text(u) == text


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (0.0, 0.1, "0"),
        (1.5, 0.012, "1.500"),
        (1e-4, 1e-6, "0.0001000"),
        (-5e-5, 1e-6, "-5e-5"),
        (1.23e-5, 1e-4, "1.23e-5"),  # as long as 0.00001
        (1.234e-5, 1e-4, "0.00001"),
        (1.23456789012345e-5, 1e-19, "1.23456789012345e-5"),
    ],
)
def test_an_estimate_is_rounded_by_its_uncertainty_unless_it_is_tiny_and_short(value, u, text):
    assert figures.budget_estimate_text(value, u) == text


@pytest.mark.parametrize(
    ("probability", "text"),
    [
        (0.00009, "< 0.01 %"),
        (0.0001, "0.01 %"),
        (0.12345678, "12.35 %"),
        (0.9999, "99.99 %"),
        (0.99991, "> 99.99 %"),
    ],
)
def test_a_probability_never_reads_as_a_certainty(probability, text):
    assert tables.chance_text(probability) == text


@pytest.mark.parametrize(
    ("probability", "text"), [(None, ""), (9e-7, "< 0.0001"), (1e-6, "0.000100"), (0.108, "10.8")]
)
def test_a_risk_is_in_per_cent(probability, text):
    assert tables.risk(probability) == text


def own_phrases(**texts):
    return phrases.of_document(sealed.Document(phrases=texts), Style())


def test_a_phrase_has_markup_but_its_values_have_none():
    wording = own_phrases(as_found="*ν*~eff~ is {dof}{unknown} * {unit}")
    assert wording.rich("as found", dof="*4*", unit=literal_text("V", "code")) == (
        Span("ν", "italic"),
        Span("eff", "sub"),
        Span(" is "),
        Span("*4*"),
        Span(" "),
        Span("* "),
        Span("V", "code"),
    )
    assert wording.text("as-found", dof="4") == "ν_eff is 4 * "


def test_a_head_loses_its_line_breaks_in_a_sentence():
    assert own_phrases(error="Mess-\nabweichung\nam Punkt").line("error") == (
        "Messabweichung am Punkt"
    )


@pytest.mark.parametrize(
    ("language", "asks_for_comma", "text"),
    [("en", False, "−1.5"), ("en", True, "−1,5"), ("de", False, "−1,5"), ("de_CH", False, "−1.5")],
)
def test_the_decimal_mark_follows_the_language_or_the_budget(language, asks_for_comma, text):
    wording = phrases.of_document(sealed.Document(language=language), Style(comma=asks_for_comma))
    assert wording.number("-1.5") == text


def test_the_english_phrases_keep_the_budgets_style():
    english = phrases.english(Style(comma=True))
    assert english.locale == "en"
    assert english.text("title") == "Calibration certificate"
    assert english.number("1.5") == "1,5"


def test_empty_texts_get_no_separator():
    texts = [(), literal_text("a"), (), literal_text("b")]
    assert marked(phrases.join_rich(*texts)) == "a b"
    assert marked(phrases.join_rich(*texts, separator=" + ")) == "a + b"
