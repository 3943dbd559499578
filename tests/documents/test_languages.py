"""A certificate's phrases, dates and decimal marks."""

import json

import pytest
from builders import codes, refusal
from readers import Page, certificate, made, record_of

from budget_engine import evaluate, languages


def text(given):
    return Page(made(record_of(given), ".html", "certificate")).text


@pytest.mark.parametrize("language", languages.BUILT_IN[1:])
def test_each_language_has_every_phrase_with_its_gaps(language):
    def gaps(code):
        return {
            k: set(languages.PLACEHOLDER.findall(v)) for k, v in languages.phrases(code).items()
        }

    assert gaps(language) == gaps("en")
    english = (phrase for phrase in languages.phrases("en").values() if len(phrase) > 22)
    found = text(certificate(language=language))
    assert not [phrase for phrase in english if phrase[:22] in found]


@pytest.mark.parametrize(
    ("language", "date", "number"),
    [
        ("en", "2026-03-06", "50.012"),
        ("de", "06.03.2026", "50,012"),
        ("de-CH", "06.03.2026", "50.012"),
        ("fr", "6 mars 2026", "50,012"),
        ("es", "6 de marzo de 2026", "50,012"),
    ],
)
def test_dates_and_decimal_marks(language, date, number):
    found = text(certificate(language=language))
    assert date in found
    assert number in found


def test_a_labs_own_phrases_stay_text_and_stay_in_the_record(write):
    phrases = {"title": "<b>Certificato</b> *", "date_format": "d MMMM y"}
    own = write(json.dumps({"language": "it", "phrases": phrases}), "it.yaml")
    given = certificate(language=str(own))
    assert codes(evaluate(given)) == {"wording"}
    record = record_of(given)
    own.unlink()
    found = Page(made(record, ".html", "certificate")).text
    assert "<b>Certificato</b> *" in found
    assert "6 marzo 2026" in found


def test_the_file_that_the_command_writes_is_one(command, tmp_path):
    command("wording", "fr", "-o", own := tmp_path / "fr.yaml")
    assert text(certificate(language=str(own))) == text(certificate(language="fr"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("titel: x", "did you mean 'title'"),
        ("page: Blatt {seite}", "nothing fills {seite}"),
        ("date_format: DD.MM.YYYY", "the day as d"),
    ],
)
def test_a_mistake_in_a_wording_file_has_its_line(line, message, write):
    found = refusal(certificate(language=str(write(f"phrases:\n  {line}\n", "own.yaml"))))
    assert "own.yaml:2" in found
    assert message in found
