"""The certificate's tables: a row for each point, and as found beside as left."""

from collections.abc import Iterator

from budget_engine.documents import columns
from budget_engine.documents.blocks import (
    Block,
    Heading,
    Paragraph,
    rich,
    words,
)
from budget_engine.documents.dossier import Dossier, Stated
from budget_engine.documents.pages.certificate.result_tables import NOTE_MARKS, Row, TableBuilder
from budget_engine.documents.pages.results import described
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed


def blocks(dossier: Dossier, document: sealed.Document, say: Phrases) -> Iterator[Block]:
    sections: dict[str, dict[str, list[Row]]] = {}
    for point in dossier.points:
        for one in point.stated:
            own = sections.setdefault(point.case.section, {})
            own.setdefault(one.name if point.name else "", []).append((point, one))
    signs = columns.conventions(dossier)
    common = declarations.common(dossier.stated)
    for section, tables in sorted(sections.items(), key=lambda entry: bool(entry[0])):
        yield from [Heading(section, 2)] * bool(section)
        for name, rows in tables.items():
            kind, *others = {signs[one.name].kind for _, one in rows}
            setter = TableBuilder(say, document.columns, common, "value" if others else kind)
            about = rows[0][1].output.description
            alone = name and signs[name].exact and len(signs) == 1
            caption = words(about if alone else described(name, about)) * bool(name)
            for staged in (False, True):
                if part := [row for row in rows if bool(row[0].case.stage) == staged]:
                    yield setter.table(caption, part)
    for name, found in signs.items():
        stated = [one for one in dossier.stated if one.name == name]
        yield from _conventions(stated, found, say, named=len(signs) > 1 and found.exact)
    detections = (one.output.detection for one in dossier.stated if one.output.detection)
    for sentence in dict.fromkeys(declarations.detection(found, say) for found in detections):
        yield Paragraph(sentence, small=True)
    yield from _notes(dossier.stated, say)


def _conventions(
    stated: list[Stated], found: columns.Convention, say: Phrases, named: bool
) -> Iterator[Block]:
    """One for each model that the points give an output, with where it holds."""
    models: dict[str, list[Stated]] = {}
    for one in stated:
        models.setdefault("" if found.exact else one.output.model, []).append(one)
    for own in models.values():
        sections = dict.fromkeys(one.case.section for one in own)
        whole = all(sections) and sum(one.case.section in sections for one in stated) == len(own)
        places = ", ".join(sections if whole else (one.point for one in own))
        head = f"{places}: " if len(models) > 1 else f"{own[0].name}: " * named
        if sentence := declarations.sign_convention(own[0], found, say):
            yield Paragraph(words(head) * bool(head) + sentence, small=True)


def _notes(stated: list[Stated], say: Phrases) -> Iterator[Block]:
    used = [
        ("*", "cmc", any(one.output.raised_to_cmc for one in stated)),
        ("‡", "not_accredited", any(not one.case.accredited for one in stated)),
        *(
            (mark, code, any(code in one.notes for one in stated))
            for code, mark in NOTE_MARKS.items()
        ),
    ]
    for mark, key, needed in used:
        if needed:
            yield Paragraph(rich("{} {}", mark, say.rich(key)), small=True)
