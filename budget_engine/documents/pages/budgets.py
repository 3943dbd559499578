"""The report's uncertainty budget: each output's table and chart, and the steps from u to U."""

from collections.abc import Iterator
from typing import NamedTuple

from budget_engine.documents.blocks import (
    Bar,
    Block,
    Chart,
    Fields,
    Heading,
    Paragraph,
    Steps,
    Table,
    labelled_fields,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Point, StatedResult
from budget_engine.documents.numerals import positional, typeset, typeset_amount, unit_text
from budget_engine.documents.pages.repeats import RepeatFilter
from budget_engine.documents.pages.results import head_with_unit
from budget_engine.documents.plots.scales import shortened
from budget_engine.documents.wording import declarations, tables
from budget_engine.documents.wording.figures import dof_text, uncertainty_text
from budget_engine.documents.wording.phrases import english
from budget_engine.model import results
from budget_engine.rounding import Style

# These keep a chart small. The table above the chart has every source, with its full name.
_MAX_BARS = 12
_MAX_LABEL_CHARACTERS = 150


class _Contribution(NamedTuple):
    """What one bar of a chart stands for."""

    name: str
    u: float  # in the unit of the output


def blocks(point: Point, style: Style, repeats: RepeatFilter) -> Iterator[Block]:
    """Yield the uncertainty budget of each output at a point."""
    for result in point.stated:
        output = result.output
        if len(point.stated) > 1:
            yield Heading(f"Output {result.name}", 3)
        yield _budget_table(result, point.evaluation, style)
        yield from _constants_and_helpers(output, point.evaluation, style)
        if output.categories:
            yield _subtotals_table(result, style)
        yield from _findings(output)
        yield _coverage_fields(result, style)
        if output.simulation:
            yield Paragraph(literal_text(tables.combination(output)), small=True)
        if repeats.plot_everything:
            yield from _charts(result, style)
        if trace := repeats.new_lines(output.coverage_trace):
            yield Steps(trace)


def _budget_table(result: StatedResult, evaluation: results.Evaluation, style: Style) -> Table:
    """Make the table with a row for each source of uncertainty, and a last row for the result."""
    output = result.output
    lines = [*tables.budget_lines(evaluation, output), _total_line(result)]
    total = rich("the *u* of the linear terms" if output.simulation else "*u*~c~")
    caption = rich(
        "Budget of {}. The last row gives {} and *ν*~eff~.", declarations.rich_label(result), total
    )
    contribution_head = head_with_unit("Contribution\n*u*~i~(*y*)", output.unit)
    return table(
        caption,
        text_column("Quantity", [line.name for line in lines]),
        number_column("Estimate\n*x*~i~", [line.estimate for line in lines], style),
        number_column("Standard\nuncertainty\n*u*(*x*~i~)", [line.u for line in lines], style),
        text_column("Unit", [unit_text(line.unit) for line in lines]),
        text_column("Distribution", [line.distribution for line in lines]),
        number_column("Degrees of\nfreedom\n*ν*~i~", [line.dof for line in lines], style),
        number_column("Sensitivity\n*c*~i~", [line.sensitivity for line in lines], style),
        number_column(contribution_head, [line.contribution for line in lines], style),
        number_column("Share\nin %", [line.percentage_text() for line in lines], style),
        indented=[index for index, line in enumerate(lines) if line.indented],
        totalled=True,
    )


def _total_line(result: StatedResult) -> tables.Line:
    """Make the last line of a budget table, with the u that the lines above it add up to."""
    output = result.output
    u = output.simulation.linear_u if output.simulation else output.u
    value, _ = positional(result.value, result.U)
    return tables.Line(
        result.name,
        estimate=value,
        unit=output.unit,
        dof=dof_text(output.dof),
        contribution=uncertainty_text(u),
        share=1 if u else None,
    )


def _constants_and_helpers(
    output: results.Output, evaluation: results.Evaluation, style: Style
) -> Iterator[Paragraph]:
    """List the quantities that the model uses, but that have no row in the budget table."""
    constants = [
        f"{name} = {typeset_amount(value, unit, style)}"
        for name, value, unit in tables.exact_inputs(evaluation, output)
    ]
    if constants:
        yield Paragraph(rich("Constants: {}.", "; ".join(constants)), small=True)
    if helpers := tables.helpers(evaluation, output):
        yield Paragraph(rich("Helpers: {}.", "; ".join(helpers)), small=True)


def _subtotals_table(result: StatedResult, style: Style) -> Table:
    """Make the table of the standard uncertainty in each category."""
    categories, u, percentages = zip(*tables.category_rows(result.output), strict=True)
    return table(
        rich("Subtotals of {}, by category.", declarations.rich_label(result)),
        text_column("Category", categories),
        number_column(head_with_unit("Standard uncertainty", result.output.unit), u, style),
        number_column("Share in %", [text.removesuffix(" %") for text in percentages], style),
    )


def _findings(output: results.Output) -> Iterator[Paragraph]:
    """Yield the comparison, the detection limit and a note on correlations, where they apply."""
    if output.comparison:
        yield Paragraph(literal_text(tables.comparison_text(output)))
    if output.detection:
        yield Paragraph(literal_text(tables.detection_text(output)))
    if output.groups:
        note = (
            "Some inputs are correlated, so the contributions do not add in quadrature. Each "
            "share includes half of its covariances."
        )
        yield Paragraph(literal_text(note), small=True)


def _coverage_fields(result: StatedResult, style: Style) -> Fields:
    """Give k with its source, and U as it was computed, with the CMC if that replaces it."""
    output = result.output
    k = typeset(f"{output.k:.3f}", style)
    source = declarations.source_of_k(result, english(style))
    expanded = typeset_amount(uncertainty_text(output.U_computed), output.unit, style)
    if output.raised_to_cmc:
        cmc = typeset_amount(uncertainty_text(output.cmc or 0), output.unit, style)
        expanded += f", raised to the CMC of {cmc}"
    return labelled_fields(
        ("Coverage factor *k*", f"{k}, {source}"),
        ("Expanded uncertainty *U*", expanded),
    )


def _charts(result: StatedResult, style: Style) -> Iterator[Chart]:
    """Yield a chart by source and a chart by category, unless all the bars would be zero."""
    output = result.output
    if any(row.contribution for row in output.budget):
        yield _chart_by_source(result, style)
    subtotals = [_Contribution(name, category.u) for name, category in output.categories.items()]
    if any(subtotal.u for subtotal in subtotals):
        yield Chart(rich("The same, by category."), _bars(subtotals, output.unit, style))


def _chart_by_source(result: StatedResult, style: Style) -> Chart:
    """Make the chart of the largest contributions to a result's uncertainty."""
    output = result.output
    contributions = []
    for row in output.budget:
        if row.contribution:
            name = f"{row.input}, {row.component}" if row.component else row.input
            contributions.append(_Contribution(name, row.contribution))
    if output.second_order:
        u = abs(output.second_order.variance) ** 0.5
        contributions.append(_Contribution("second-order terms", u))
    opening = "The"
    if len(contributions) > _MAX_BARS:
        opening = f"The {_MAX_BARS} largest of {len(contributions)}"
    label = declarations.rich_label(result)
    caption = rich("{} contributions to the uncertainty of {}.", opening, label)
    return Chart(caption, _bars(contributions, output.unit, style))


def _bars(contributions: list[_Contribution], unit: str, style: Style) -> list[Bar]:
    """Make bars for the largest contributions. The first is the longest, and has the length 1."""
    largest = sorted(contributions, key=lambda contribution: -contribution.u)[:_MAX_BARS]
    return [
        Bar(
            label=shortened(name, _MAX_LABEL_CHARACTERS),
            length=round(u / largest[0].u, 4),
            text=typeset_amount(uncertainty_text(u), unit, style),
        )
        for name, u in largest
    ]
