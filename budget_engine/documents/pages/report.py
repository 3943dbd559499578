"""The uncertainty report, which is the lab's own record."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from budget_engine.documents.blocks import (
    Alert,
    Block,
    Heading,
    Paragraph,
    Statement,
    Title,
    labelled,
    words,
)
from budget_engine.documents.dossier import Dossier, Point, Stated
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
from budget_engine.documents.pages.repeats import MOST_PLOTTED, Told
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import english
from budget_engine.rounding import Style

Section = tuple[str, Iterable[Block]]


def blocks(dossier: Dossier, name: str) -> list[Block]:
    return [Title(name, dossier.title), *_numbered(_sections(dossier))]


def _numbered(sections: Iterable[Section]) -> Iterator[Block]:
    """A section with nothing to say is left out."""
    filled = ((title, found) for title, blocks in sections if (found := list(blocks)))
    for number, (title, found) in enumerate(filled, start=1):
        yield Heading(title, 1, str(number))
        parts = (f"{number}.{part}" for part in count(1))
        for block in found:
            if isinstance(block, Heading) and block.level == 2:
                block = replace(block, number=next(parts))
            yield block


def _sections(dossier: Dossier) -> Iterator[Section]:
    style, first = dossier.style, dossier.points[0]
    yield "Results" if dossier.stated[1:] else "Result", _summary(dossier)
    yield "Conformity", results.conformity(dossier)
    yield "Model", model.blocks(dossier)
    yield "Fits", curves.blocks(dossier)
    told = Told(plots=len(dossier.points) <= MOST_PLOTTED)
    if not dossier.record.budget.has_points:
        yield from _of_point(first, style, told)
    else:
        families = like_points.families(dossier.points, style)
        tabled = {id(point) for family in families for point in family.others}
        for point in (point for point in dossier.points if id(point) not in tabled):
            yield f"Point {point.name}", list(_under_one_heading(point, first, style, told))
            told.next_point()
        for family in families:
            yield f"Points like {family.first.name}", like_points.blocks(family, style)
    if dossier.record.plan:
        yield "Plan", checks.plan(dossier.record.plan, style)
    yield "Software and data", [labelled(*declarations.provenance(dossier))]


def _of_point(point: Point, style: Style, told: Told) -> Iterator[Section]:
    yield "Uncertainty budget", budgets.blocks(point, style, told)
    yield "Readings", series.blocks(point, style, told)
    yield "Correlations", correlations.blocks(point, style)
    yield "Monte Carlo validation", validation.blocks(point, style, told)


def _under_one_heading(point: Point, first: Point, style: Style, told: Told) -> Iterator[Block]:
    own = model.equations(point, style)
    differing = own if own != model.equations(first, style) else []
    for title, blocks in (("Model at this point", differing), *_of_point(point, style, told)):
        if found := list(blocks):
            yield from (Heading(title, 2), *found)


def _summary(dossier: Dossier) -> Iterator[Block]:
    if not dossier.record.budget.has_points:
        yield Statement([statement(one) for one in dossier.stated])
    yield from results.detailed(dossier)
    yield Paragraph(declarations.uncertainty(dossier.stated, english(dossier.style)))
    closing = []
    if any(one.doubted for one in dossier.stated):
        yield Alert("Monte Carlo", [declarations.validation(dossier)])
    else:
        closing.append(declarations.validation(dossier))
    if dossier.warnings:
        yield Alert("Warnings", dossier.warnings)
    else:
        closing.append("The evaluation gave no warnings.")
    if dossier.points[1:]:
        closing.append("A rule's reason and trace stand only at the first point that has them.")
    if dossier.points[MOST_PLOTTED:]:
        closing.append(
            "With this many points, only what was warned of is plotted, and points that are "
            "alike share tables."
        )
    if dossier.style.comma:
        closing.append(
            "Warnings, workings and findings are quoted as the software gave them, with a decimal "
            "point and with commas between thousands."
        )
    if closing:
        yield Paragraph(words(" ".join(closing)))


def statement(stated: Stated) -> str:
    text, unit = stated.output.statement, stated.output.unit
    return re.sub(r"(?<== )(\(?)-", r"\1−", text.replace(unit, unit_text(unit)))
