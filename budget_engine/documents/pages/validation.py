"""The Monte Carlo validation and the coverage audit."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Alert,
    Block,
    Paragraph,
    Picture,
    numbers,
    rich,
    table,
    texts,
    words,
)
from budget_engine.documents.dossier import Point
from budget_engine.documents.pages.budgets import amount
from budget_engine.documents.pages.repeats import Told
from budget_engine.documents.pages.results import in_unit
from budget_engine.documents.plots import histogram
from budget_engine.documents.wording import declarations, tables
from budget_engine.rounding import Style, figure


def blocks(point: Point, style: Style, told: Told) -> Iterator[Block]:
    for stated in point.stated:
        if not (found := stated.output.monte_carlo):
            continue
        yield (
            Paragraph(rich("For {}. {}", declarations.named(stated), found.explanation))
            if found.validated
            else Alert(f"For {stated.label}", [found.explanation])
        )
        names, gum, own, errors = zip(*tables.monte_carlo_rows(stated.output), strict=True)
        unit = stated.output.unit
        yield table(
            rich(
                "{} trials{}, seed {}; numerical tolerance *δ* = {}.",
                f"{found.trials:,}".replace(",", "\u00a0"),
                " by the adaptive procedure" * found.adaptive,
                str(found.seed),
                amount(figure(found.tolerance, 1), unit, style),
            ),
            texts("Figure", map(style.mark, names)),
            numbers(in_unit(tables.checked_name(stated.output), unit), gum, style),
            numbers(in_unit("Monte Carlo", unit), own, style),
            numbers("Its standard error", errors, style),
        )
        caption = rich(
            "The trials of {} (shaded) with their interval (solid); {} (dashed).",
            declarations.named(stated),
            "the result's interval"
            if stated.output.simulation
            else "the GUM's distribution (curve) with its interval",
        )
        if told.plots or found.width == "too narrow":
            yield Picture(caption, histogram.of_output(stated.name, stated.output, style).svg())
    for series in (series for series in point.series if series.found.audit):
        laws, coverage, errors, sizes = zip(*tables.audit_rows(series.found), strict=True)
        yield table(
            rich(
                "Coverage audit of {}: how often the interval of rule {}, with any declared "
                "resolution, held the truth.",
                words(series.name, "italic"),
                series.found.rule,
            ),
            texts("Simulated law", laws),
            numbers("Coverage", coverage, style),
            numbers("Its standard error", errors, style),
            texts("Series × readings", sizes),
        )
        if series.found.agreement:
            yield Paragraph(words(tables.agreement_text(series.found.agreement)), small=True)
