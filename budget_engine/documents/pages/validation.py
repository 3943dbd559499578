"""The report's section on the Monte Carlo validation and the coverage audit."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Alert,
    Block,
    Paragraph,
    Picture,
    Table,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Point, Series, StatedResult
from budget_engine.documents.numerals import typeset_amount
from budget_engine.documents.pages.repeats import RepeatFilter
from budget_engine.documents.pages.results import head_with_unit
from budget_engine.documents.plots import histogram
from budget_engine.documents.wording import declarations, tables
from budget_engine.model import results
from budget_engine.rounding import Style, figure


def blocks(point: Point, style: Style, repeats: RepeatFilter) -> Iterator[Block]:
    """Yield the validation of each output at a point, and then the audit of each series."""
    for result in point.stated:
        run = result.output.monte_carlo
        if not run:
            continue
        if run.validated:
            yield Paragraph(rich("For {}. {}", declarations.rich_label(result), run.explanation))
        else:
            yield Alert(f"For {result.label}", [run.explanation])
        yield _comparison_table(result.output, run, style)
        if repeats.plot_everything or run.width == "too narrow":
            yield _histogram(result, style)
    for series in point.series:
        if not series.evaluation.audit:
            continue
        yield _audit_table(series, style)
        if agreement := series.evaluation.agreement:
            yield Paragraph(literal_text(tables.agreement_text(agreement)), small=True)


def _comparison_table(output: results.Output, run: results.MonteCarlo, style: Style) -> Table:
    """Make the table that puts an output's figures beside those of Monte Carlo."""
    caption = rich(
        "{} trials{}, seed {}; numerical tolerance *δ* = {}.",
        f"{run.trials:,}".replace(",", "\u00a0"),
        " by the adaptive procedure" if run.adaptive else "",
        str(run.seed),
        typeset_amount(figure(run.tolerance, 1), output.unit, style),
    )
    names, computed, simulated, errors = zip(*tables.monte_carlo_rows(output), strict=True)
    return table(
        caption,
        text_column("Figure", [style.mark(name) for name in names]),
        number_column(head_with_unit(tables.checked_name(output), output.unit), computed, style),
        number_column(head_with_unit("Monte Carlo", output.unit), simulated, style),
        number_column("Its standard error", errors, style),
    )


def _histogram(result: StatedResult, style: Style) -> Picture:
    """Plot the trials with their interval, and the interval that they check."""
    checked = "the GUM's distribution (curve) with its interval"
    if result.output.simulation:
        checked = "the result's interval"
    caption = rich(
        "The trials of {} (shaded) with their interval (solid); {} (dashed).",
        declarations.rich_label(result),
        checked,
    )
    return Picture(caption, histogram.of_output(result.name, result.output, style).svg())


def _audit_table(series: Series, style: Style) -> Table:
    """Make the table of the coverage that a series' rule attains under each distribution."""
    caption = rich(
        "Coverage audit of {}: how often the interval of rule {}, with any declared "
        "resolution, held the truth.",
        literal_text(series.name, "italic"),
        series.evaluation.rule,
    )
    distributions, coverages, errors, sizes = zip(
        *tables.audit_rows(series.evaluation), strict=True
    )
    return table(
        caption,
        text_column("Simulated law", distributions),
        number_column("Coverage", coverages, style),
        number_column("Its standard error", errors, style),
        text_column("Series × readings", sizes),
    )
