"""A certificate's phrases in its language, with their gaps filled."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from budget_engine import languages
from budget_engine.documents.blocks import Rich, Span, unmarked, words
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.model import sealed
from budget_engine.rounding import Style

_PARTS = re.compile(r"\{(?P<gap>\w+)\}|\*(?P<italic>[^*{]+)\*|~(?P<sub>[^~{]+)~|(?s:.[^{*~]*)")


@dataclass(frozen=True)
class Phrases:
    locale: str
    texts: Mapping[str, str]
    style: Style

    def rich(self, key: str, /, **gaps: str | Rich) -> Rich:
        """What fills a gap is never read as markup."""
        spans = list[Span]()
        for part in _PARTS.finditer(self.texts[re.sub("[- ]", "_", key)]):
            if part["gap"]:
                value = gaps.get(part["gap"], "")
                spans += words(value) if isinstance(value, str) else value
            elif part["italic"] or part["sub"]:
                spans.append(Span(part[0][1:-1], "italic" if part["italic"] else "sub"))
            else:
                spans.append(Span(part[0]))
        return tuple(spans)

    def text(self, key: str, /, **gaps: str | Rich) -> str:
        return unmarked(self.rich(key, **gaps))

    def line(self, key: str) -> str:
        """A table's head, within a sentence."""
        return self.text(key).replace("-\n", "").replace("\n", " ")

    def date(self, iso: str) -> str:
        return languages.dated(iso, self.texts["date_format"], self.locale)

    def number(self, text: str) -> str:
        return typeset(text, self.style)

    def in_unit(self, head: Rich, unit: str) -> Rich:
        return head + words("\n") + self.rich("in_unit", unit=unit_text(unit)) if unit else head


def english(style: Style) -> Phrases:
    return Phrases("en", languages.phrases("en"), style)


def of_document(document: sealed.Document, style: Style) -> Phrases:
    locale = document.language
    texts = languages.phrases(locale) | document.phrases
    return Phrases(locale, texts, replace(style, comma=style.comma or languages.has_comma(locale)))


def joined(*sentences: Rich, by: str = " ") -> Rich:
    said = [sentence for sentence in sentences if sentence]
    return tuple(span for i, one in enumerate(said) for span in (*words(by * bool(i)), *one))
