"""A certificate's phrases in its language, with their placeholders filled in.

The files in `languages/` hold the phrases, each under a key.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from budget_engine import languages
from budget_engine.documents.blocks import Rich, Span, literal_text, unmarked
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.model import sealed
from budget_engine.rounding import Style

_PHRASE_PART = re.compile(
    r"\{(?P<placeholder>\w+)\}"
    r"|\*(?P<italic>[^*{]+)\*"
    r"|~(?P<subscript>[^~{]+)~"
    r"|(?s:.[^{*~]*)"  # plain text, up to the next character that may begin markup
)


@dataclass(frozen=True)
class Phrases:
    """The phrases of one language by key, with its way of writing dates and numbers."""

    locale: str
    texts: Mapping[str, str]
    style: Style

    def rich(self, key: str, /, **values: str | Rich) -> Rich:
        """Return a phrase as rich text, with `values` in its placeholders.

        A value is never read as markup. A space or a hyphen in `key` counts as an underscore, so
        that a stage such as 'as found' can serve as a key.
        """
        phrase = self.texts[re.sub("[- ]", "_", key)]
        spans: list[Span] = []
        for part in _PHRASE_PART.finditer(phrase):
            if part["placeholder"]:
                value = values.get(part["placeholder"], "")
                spans += literal_text(value) if isinstance(value, str) else value
            elif part["italic"]:
                spans.append(Span(part["italic"], "italic"))
            elif part["subscript"]:
                spans.append(Span(part["subscript"], "sub"))
            else:
                spans.append(Span(part[0]))
        return tuple(spans)

    def text(self, key: str, /, **values: str | Rich) -> str:
        """Return a phrase as a string, with `values` in its placeholders."""
        return unmarked(self.rich(key, **values))

    def line(self, key: str) -> str:
        """Return a phrase without line breaks, so that a table's head can stand in a sentence."""
        return self.text(key).replace("-\n", "").replace("\n", " ")

    def date(self, iso: str) -> str:
        """Write an ISO date in the language's format."""
        return languages.format_date(iso, self.texts["date_format"], self.locale)

    def number(self, text: str) -> str:
        """Typeset a number with the document's decimal mark."""
        return typeset(text, self.style)

    def head_with_unit(self, head: Rich, unit: str) -> Rich:
        """Add a line such as 'in mV' to the head of a column, if there is a unit."""
        if not unit:
            return head
        return head + literal_text("\n") + self.rich("in_unit", unit=unit_text(unit))


def english(style: Style) -> Phrases:
    """Return the built-in English phrases."""
    return Phrases("en", languages.phrases("en"), style)


def of_document(document: sealed.Document, style: Style) -> Phrases:
    """Return the phrases in a document's language. Its own phrases override the built-in ones."""
    locale = document.language
    texts = languages.phrases(locale) | document.phrases
    decimal_comma = style.comma or languages.uses_decimal_comma(locale)
    return Phrases(locale, texts, replace(style, comma=decimal_comma))


def join_rich(*texts: Rich, separator: str = " ") -> Rich:
    """Join rich texts with a separator, leaving out the empty ones."""
    spans: list[Span] = []
    for text in texts:
        if spans and text:
            spans += literal_text(separator)
        spans += text
    return tuple(spans)
