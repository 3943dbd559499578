"""The result that the web page shows beside its editor: the report's blocks, for one point."""

from collections.abc import Iterator

from budget_engine.documents.blocks import Alert, Block, Paragraph, Statement, literal_text
from budget_engine.documents.dossier import Dossier, Point
from budget_engine.documents.pages import (
    budgets,
    correlations,
    curves,
    report,
    results,
    series,
    validation,
)
from budget_engine.documents.pages.repeats import RepeatFilter
from budget_engine.documents.pages.report import Section
from budget_engine.documents.wording import tables


def blocks(dossier: Dossier, point_index: int, warnings: list[str]) -> Iterator[Block]:
    """Yield the results of one point, the warnings, and then the details."""
    point = dossier.points[point_index]
    style = dossier.style
    prefix = f"{point.name}: " if point.name else ""
    yield Statement([prefix + report.statement(result) for result in point.stated])
    yield from _conformity_paragraphs(point)
    if warnings:
        yield Alert("Warnings", warnings)
    repeats = RepeatFilter(plot_everything=True)
    sections = [
        Section("Monte Carlo validation", validation.blocks(point, style, repeats)),
        Section("Uncertainty budget", budgets.blocks(point, style, repeats)),
        Section("Readings", series.blocks(point, style, repeats)),
        Section("Fits", curves.blocks(dossier)),
        Section("Correlations", correlations.blocks(point, style)),
    ]
    if point.name:
        sections.append(Section("All points", results.result_blocks(dossier)))
    yield from report.with_headings(sections, level=1)


def _conformity_paragraphs(point: Point) -> Iterator[Paragraph]:
    """Yield the decision and the risks of each output that has a tolerance."""
    for result in point.stated:
        if not result.output.conformity:
            continue
        prefix = f"{result.name}. " if len(point.stated) > 1 else ""
        decision = tables.conformity_text(result.output)
        risks = tables.risk_text(result.output)
        yield Paragraph(literal_text(f"{prefix}{decision} {risks}"))
