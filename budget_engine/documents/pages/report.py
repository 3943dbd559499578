"""The uncertainty report, which is the lab's own record of the evaluation."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from budget_engine.documents.blocks import (
    Alert,
    Block,
    Heading,
    Paragraph,
    Statement,
    Title,
    labelled_fields,
    literal_text,
)
from budget_engine.documents.dossier import Dossier, Point, StatedResult
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages import (
    budgets,
    checks,
    correlations,
    curves,
    like_points,
    model,
    results,
    series,
    validation,
)
from budget_engine.documents.pages.repeats import MAX_POINTS_IN_FULL, RepeatFilter
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import english
from budget_engine.rounding import Style

# A hyphen that begins a value: after "= " and perhaps an opening bracket.
_HYPHEN_OF_NEGATIVE_VALUE = re.compile(r"(?<== )(\(?)-")


class Section(NamedTuple):
    """A title, and the blocks under it."""

    title: str
    blocks: Iterable[Block]


def blocks(dossier: Dossier, name: str) -> list[Block]:
    """Return the whole report, under the title `name`."""
    return [Title(name, dossier.title), *_with_numbered_headings(_sections(dossier))]


def with_headings(sections: Iterable[Section], level: Literal[1, 2]) -> Iterator[Block]:
    """Yield each section under its heading, leaving out the sections that have no blocks."""
    for section in sections:
        if content := list(section.blocks):
            yield Heading(section.title, level)
            yield from content


def _with_numbered_headings(sections: Iterable[Section]) -> Iterator[Block]:
    """Yield the sections, numbered 1, 2, 3, and with their subsections numbered 1.1, 1.2."""
    section_number = 0
    subsection_number = 0
    for block in with_headings(sections, level=1):
        if isinstance(block, Heading) and block.level == 1:
            section_number += 1
            subsection_number = 0
            yield replace(block, number=str(section_number))
        elif isinstance(block, Heading) and block.level == 2:
            subsection_number += 1
            yield replace(block, number=f"{section_number}.{subsection_number}")
        else:
            yield block


def _sections(dossier: Dossier) -> Iterator[Section]:
    """Yield the report's sections in order. Some may turn out to be empty."""
    yield Section("Results" if len(dossier.stated) > 1 else "Result", _summary(dossier))
    yield Section("Conformity", results.conformity_blocks(dossier))
    yield Section("Model", model.blocks(dossier))
    yield Section("Fits", curves.blocks(dossier))
    repeats = RepeatFilter(plot_everything=len(dossier.points) <= MAX_POINTS_IN_FULL)
    if dossier.record.budget.has_points:
        yield from _sections_for_all_points(dossier, repeats)
    else:
        yield from _sections_of_point(dossier.points[0], dossier.style, repeats)
    if dossier.record.plan:
        yield Section("Plan", checks.plan(dossier.record.plan, dossier.style))
    yield Section("Software and data", [labelled_fields(*declarations.provenance(dossier))])


def _sections_for_all_points(dossier: Dossier, repeats: RepeatFilter) -> Iterator[Section]:
    """Yield a section for each point that is given in full, then for each group of like points."""
    style = dossier.style
    groups = like_points.find_groups(dossier.points, style)
    grouped_ids = {id(point) for group in groups for point in group.like_points}
    first_model = model.equations(dossier.points[0], style)
    for point in dossier.points:
        if id(point) in grouped_ids:
            continue
        subsections = _sections_of_point(point, style, repeats)
        point_model = model.equations(point, style)
        if point_model != first_model:
            subsections.insert(0, Section("Model at this point", point_model))
        # The blocks must be made here, before the filter moves on to the next point.
        yield Section(f"Point {point.name}", list(with_headings(subsections, level=2)))
        repeats.next_point()
    for group in groups:
        yield Section(f"Points like {group.example.name}", like_points.blocks(group, style))


def _sections_of_point(point: Point, style: Style, repeats: RepeatFilter) -> list[Section]:
    return [
        Section("Uncertainty budget", budgets.blocks(point, style, repeats)),
        Section("Readings", series.blocks(point, style, repeats)),
        Section("Correlations", correlations.blocks(point, style)),
        Section("Monte Carlo validation", validation.blocks(point, style, repeats)),
    ]


def _summary(dossier: Dossier) -> Iterator[Block]:
    """Yield the first section: the results, the meaning of U, the validation and the warnings."""
    if not dossier.record.budget.has_points:
        yield Statement([statement(result) for result in dossier.stated])
    yield from results.result_blocks(dossier)
    yield Paragraph(declarations.uncertainty(dossier.stated, english(dossier.style)))
    closing_sentences = []
    if any(result.doubted for result in dossier.stated):
        yield Alert("Monte Carlo", [declarations.validation(dossier)])
    else:
        closing_sentences.append(declarations.validation(dossier))
    if dossier.warnings:
        yield Alert("Warnings", dossier.warnings)
    else:
        closing_sentences.append("The evaluation gave no warnings.")
    closing_sentences += _notes_on_presentation(dossier)
    if closing_sentences:
        yield Paragraph(literal_text(" ".join(closing_sentences)))


def _notes_on_presentation(dossier: Dossier) -> Iterator[str]:
    """Tell the reader what the report leaves out, and where it keeps the decimal point."""
    if len(dossier.points) > 1:
        yield "A rule's reason and trace stand only at the first point that has them."
    if len(dossier.points) > MAX_POINTS_IN_FULL:
        yield (
            "With this many points, only what was warned of is plotted, and points that are "
            "alike share tables."
        )
    if dossier.style.comma:
        yield (
            "Warnings, workings and findings are quoted as the software gave them, with a decimal "
            "point and with commas between thousands."
        )


def statement(result: StatedResult) -> str:
    """Return the statement of a result, with its unit and its minus sign typeset."""
    unit = result.output.unit
    text = result.output.statement.replace(unit, unit_text(unit))
    return _HYPHEN_OF_NEGATIVE_VALUE.sub(r"\1−", text)
