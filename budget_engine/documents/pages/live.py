"""A result beside its editor: the report's own blocks, for one point at a time."""

from collections.abc import Iterator

from budget_engine.documents.blocks import Alert, Block, Heading, Paragraph, Statement, words
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.pages import (
    budgets,
    correlations,
    curves,
    report,
    results,
    series,
    validation,
)
from budget_engine.documents.pages.repeats import Told
from budget_engine.documents.wording import tables


def blocks(dossier: Dossier, place: int, warnings: list[str]) -> Iterator[Block]:
    point, style, told = dossier.points[place], dossier.style, Told(plots=True)
    at = f"{point.name}: " * bool(point.name)
    yield Statement([at + report.statement(one) for one in point.stated])
    for one in (one for one in point.stated if one.output.conformity):
        said = tables.conformity_text(one.output), tables.risk_text(one.output)
        yield Paragraph(words(f"{one.name}. " * bool(point.stated[1:]) + " ".join(said)))
    if warnings:
        yield Alert("Warnings", warnings)
    sections = {
        "Monte Carlo validation": validation.blocks(point, style, told),
        "Uncertainty budget": budgets.blocks(point, style, told),
        "Readings": series.blocks(point, style, told),
        "Fits": curves.blocks(dossier),
        "Correlations": correlations.blocks(point, style),
        "All points": results.detailed(dossier) if point.name else (),
    }
    for title, found in sections.items():
        if own := list(found):
            yield from (Heading(title), *own)
