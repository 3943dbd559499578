"""An output's budget table, its chart, and the steps from u to U."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Bar,
    Block,
    Chart,
    Heading,
    Paragraph,
    Steps,
    Table,
    labelled,
    numbers,
    rich,
    table,
    texts,
)
from budget_engine.documents.dossier import Point, Stated
from budget_engine.documents.numerals import positional, typeset, unit_text
from budget_engine.documents.pages.repeats import Told
from budget_engine.documents.pages.results import in_unit
from budget_engine.documents.plots.scales import shortened
from budget_engine.documents.wording import declarations, tables
from budget_engine.documents.wording.figures import dof_text, size_text
from budget_engine.documents.wording.phrases import english
from budget_engine.model import results
from budget_engine.rounding import Style, with_unit

_MOST_BARS = 12


def amount(number: str, unit: str, style: Style) -> str:
    return with_unit(typeset(number, style), unit_text(unit))


def blocks(point: Point, style: Style, told: Told) -> Iterator[Block]:
    for stated in point.stated:
        output = stated.output
        yield from [Heading(f"Output {stated.name}", 3)] * (len(point.stated) > 1)
        yield _table(stated, point.evaluation, style)
        if exact := tables.exact_inputs(point.evaluation, output):
            given = (f"{name} = {amount(value, unit, style)}" for name, value, unit in exact)
            yield Paragraph(rich("Constants: {}.", "; ".join(given)), small=True)
        if helpers := tables.helpers(point.evaluation, output):
            yield Paragraph(rich("Helpers: {}.", "; ".join(helpers)), small=True)
        if subtotals := tables.category_rows(output):
            names, sizes, shares = zip(*subtotals, strict=True)
            yield table(
                rich("Subtotals of {}, by category.", declarations.named(stated)),
                texts("Category", names),
                numbers(in_unit("Standard uncertainty", output.unit), sizes, style),
                numbers("Share in %", (share[:-2] for share in shares), style),
            )
        if output.comparison:
            yield Paragraph(rich("{}", tables.comparison_text(output)))
        if output.detection:
            yield Paragraph(rich("{}", tables.detection_text(output)))
        if output.groups:
            text = (
                "Some inputs are correlated, so the contributions do not add in quadrature. Each "
                "share includes half of its covariances."
            )
            yield Paragraph(rich(text), small=True)
        expanded = amount(size_text(output.U_computed), output.unit, style)
        if output.raised_to_cmc:
            cmc = amount(size_text(output.cmc or 0), output.unit, style)
            expanded += f", raised to the CMC of {cmc}"
        source = declarations.source_of_k(stated, english(style))
        factor = f"{typeset(f'{output.k:.3f}', style)}, {source}"
        yield labelled(("Coverage factor *k*", factor), ("Expanded uncertainty *U*", expanded))
        if output.simulation:
            yield Paragraph(rich("{}", tables.combination(output)), small=True)
        if told.plots and any(row.contribution for row in output.budget):
            yield _chart(stated, style)
        if told.plots and any(found.u for found in output.categories.values()):
            subtotalled = [(name, found.u) for name, found in output.categories.items()]
            yield Chart(rich("The same, by category."), _bars(subtotalled, output.unit, style))
        if trace := told.new(output.coverage_trace):
            yield Steps(trace)


def _table(stated: Stated, evaluation: results.Evaluation, style: Style) -> Table:
    output = stated.output
    lines = tables.budget_lines(evaluation, output)
    u = output.simulation.linear_u if output.simulation else output.u
    last = "the *u* of the linear terms" if output.simulation else "*u*~c~"
    lines.append(
        tables.Line(
            stated.name,
            positional(stated.value, stated.U)[0],
            unit=output.unit,
            dof=dof_text(output.dof),
            contribution=size_text(u),
            share=1 if u else None,
        )
    )
    return table(
        rich(
            "Budget of {}. The last row gives {} and *ν*~eff~.",
            declarations.named(stated),
            rich(last),
        ),
        texts("Quantity", (line.name for line in lines)),
        numbers("Estimate\n*x*~i~", (line.estimate for line in lines), style),
        numbers("Standard\nuncertainty\n*u*(*x*~i~)", (line.u for line in lines), style),
        texts("Unit", (unit_text(line.unit) for line in lines)),
        texts("Distribution", (line.distribution for line in lines)),
        numbers("Degrees of\nfreedom\n*ν*~i~", (line.dof for line in lines), style),
        numbers("Sensitivity\n*c*~i~", (line.sensitivity for line in lines), style),
        numbers(
            in_unit("Contribution\n*u*~i~(*y*)", output.unit),
            (line.contribution for line in lines),
            style,
        ),
        numbers("Share\nin %", (line.cells()[-1][:-2] for line in lines), style),
        indented=[number for number, line in enumerate(lines) if line.indented],
        totalled=True,
    )


def _chart(stated: Stated, style: Style) -> Chart:
    output = stated.output
    sizes = [
        (f"{row.input}, {row.component}" if row.component else row.input, row.contribution)
        for row in output.budget
        if row.contribution
    ]
    if output.second_order:
        sizes.append(("second-order terms", abs(output.second_order.variance) ** 0.5))
    bars = _bars(sizes, output.unit, style)
    which = f"The {_MOST_BARS} largest of {len(sizes)}" if sizes[_MOST_BARS:] else "The"
    name = declarations.named(stated)
    return Chart(rich("{} contributions to the uncertainty of {}.", which, name), bars)


def _bars(sizes: list[tuple[str, float]], unit: str, style: Style) -> list[Bar]:
    largest = sorted(sizes, key=lambda entry: -entry[1])[:_MOST_BARS]
    return [
        Bar(
            shortened(name, 150),
            round(size / largest[0][1], 4),
            amount(size_text(size), unit, style),
        )
        for name, size in largest
    ]
