"""The certificate's section of results: its tables, and the notes under them."""

from collections.abc import Iterator

from budget_engine.documents import columns
from budget_engine.documents.blocks import Block, Heading, Paragraph, Rich, literal_text, rich
from budget_engine.documents.columns import Convention, ResultAtPoint
from budget_engine.documents.dossier import Dossier, StatedResult, by_output
from budget_engine.documents.pages.certificate.result_tables import (
    NOT_ACCREDITED_MARK,
    NOTE_MARKS,
    TableBuilder,
)
from budget_engine.documents.pages.results import CMC_MARK, name_with_description
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed


def blocks(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> Iterator[Block]:
    """Yield the tables of results, the sign conventions, and the other notes."""
    conventions = columns.conventions(dossier)
    yield from _tables(dossier, document, conventions, phrases)
    for name, results in by_output(dossier.stated).items():
        convention = conventions[name]
        # A formula in words does not name its output, as a model does.
        with_output = convention.exact and len(conventions) > 1
        yield from _sign_convention_notes(results, convention, phrases, with_output)
    yield from _detection_notes(dossier.stated, phrases)
    yield from _notes_on_marks(dossier.stated, phrases)


def _tables(
    dossier: Dossier,
    document: sealed.Document,
    conventions: dict[str, Convention],
    phrases: Phrases,
) -> Iterator[Block]:
    """Yield the tables of each section. Points with a stage get a table apart from the others."""
    common = declarations.common_coverage(dossier.stated)
    for section, rows_by_output in _rows_by_section(dossier).items():
        if section:
            yield Heading(section, 2)
        for output_name, rows in rows_by_output.items():
            kinds = {conventions[row.result.name].kind for row in rows}
            kind = kinds.pop() if len(kinds) == 1 else "value"
            builder = TableBuilder(phrases, document.columns, common, kind)
            caption = _caption(rows[0].result, conventions) if output_name else ()
            if rows_without_stage := [row for row in rows if not row.point.case.stage]:
                yield builder.table(caption, rows_without_stage)
            if rows_with_stage := [row for row in rows if row.point.case.stage]:
                yield builder.table(caption, rows_with_stage)


def _rows_by_section(dossier: Dossier) -> dict[str, dict[str, list[ResultAtPoint]]]:
    """Group the results by section, and then by output. Points outside any section come first.

    In a budget without points, all outputs share one table, under the name ''.
    """
    sections: dict[str, dict[str, list[ResultAtPoint]]] = {"": {}}
    for point in dossier.points:
        for result in point.stated:
            rows_by_output = sections.setdefault(point.case.section, {})
            output_name = result.name if point.name else ""
            rows_by_output.setdefault(output_name, []).append(ResultAtPoint(point, result))
    return sections


def _caption(result: StatedResult, conventions: dict[str, Convention]) -> Rich:
    """Make the caption of an output's table.

    The name is left out if this is the only output and its sign convention is given in words,
    since nothing else on the page then refers to the name.
    """
    description = result.output.description
    if len(conventions) == 1 and conventions[result.name].exact:
        return literal_text(description)
    return literal_text(name_with_description(result.name, description))


def _sign_convention_notes(
    results: list[StatedResult], convention: Convention, phrases: Phrases, with_output: bool
) -> Iterator[Paragraph]:
    """State the sign convention of one output.

    If its points have different models, each model gets a note that says where it applies.
    """
    results_by_model: dict[str, list[StatedResult]] = {}
    for result in results:
        model = "" if convention.exact else result.output.model
        results_by_model.setdefault(model, []).append(result)
    for group in results_by_model.values():
        sentence = declarations.sign_convention(group[0], convention, phrases)
        if not sentence:
            continue
        prefix = ""
        if len(results_by_model) > 1:
            prefix = f"{_sections_or_points(group, results)}: "
        elif with_output:
            prefix = f"{group[0].name}: "
        yield Paragraph(literal_text(prefix) + sentence, small=True)


def _sections_or_points(group: list[StatedResult], all_results: list[StatedResult]) -> str:
    """Name the sections of a group of results if it fills whole sections, or else its points."""
    sections = dict.fromkeys(result.case.section for result in group)
    results_in_sections = [result for result in all_results if result.case.section in sections]
    if "" not in sections and len(results_in_sections) == len(group):
        return ", ".join(sections)
    return ", ".join(result.point for result in group)


def _detection_notes(results: list[StatedResult], phrases: Phrases) -> list[Paragraph]:
    """Say how the detection limits were found, once for each choice of α and β."""
    sentences = []
    for result in results:
        if result.output.detection:
            sentences.append(declarations.detection(result.output.detection, phrases))
    return [Paragraph(sentence, small=True) for sentence in dict.fromkeys(sentences)]


def _notes_on_marks(results: list[StatedResult], phrases: Phrases) -> Iterator[Paragraph]:
    """Explain each mark that the tables use."""

    def note(mark: str, phrase_key: str) -> Paragraph:
        return Paragraph(rich("{} {}", mark, phrases.rich(phrase_key)), small=True)

    if any(result.output.raised_to_cmc for result in results):
        yield note(CMC_MARK, "cmc")
    if not all(result.case.accredited for result in results):
        yield note(NOT_ACCREDITED_MARK, "not_accredited")
    for code, mark in NOTE_MARKS.items():
        if any(code in result.notes for result in results):
            yield note(mark, code)
