"""The report's tables of results and of conformity decisions."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from budget_engine.documents.blocks import (
    Block,
    Column,
    Paragraph,
    Rich,
    Table,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Dossier, StatedResult, by_output
from budget_engine.documents.numerals import positional, unit_text
from budget_engine.documents.wording import declarations, tables
from budget_engine.documents.wording.figures import dof_text, uncertainty_text
from budget_engine.documents.wording.phrases import english
from budget_engine.rounding import Style, figure, relative

CMC_MARK = "*"  # follows a U that was raised to the CMC, and opens the note that says so

_BASIS_NAMES = {"gum": "GUM", "monte-carlo": "Monte Carlo"}


def head_with_unit(head: str, unit: str) -> Rich:
    """Make a column's head from markup, adding words such as 'in mV' if there is a unit.

    End `head` with a line break to give the unit a line of its own.
    """
    if not unit:
        return rich(head.rstrip("\n"))
    return rich(head + " in {}", unit_text(unit))


def name_with_description(name: str, description: str) -> str:
    """Write 'name: description', or just the name if there is no description."""
    return f"{name}: {description}" if description else name


def relative_uncertainty_text(result: StatedResult, style: Style) -> str:
    """Write the relative U in per cent or ppm. Return '' unless it is wanted and exists."""
    if not result.output.relative or result.output.U_relative is None:
        return ""
    value, unit = relative(result.output.U_relative, style)
    return f"{value:f} {unit}"


class _TableRows(NamedTuple):
    """The results that share one table."""

    caption: Rich
    names: Column  # the first column, which names each row
    results: list[StatedResult]


def _split_into_tables(results: list[StatedResult]) -> Iterator[_TableRows]:
    """Give each output a table, with a row for each point. Without points, one table has all."""
    if results and not results[0].point:
        names = [name_with_description(row.name, row.output.description) for row in results]
        yield _TableRows((), text_column("Quantity", names), results)
        return
    for name, rows in by_output(results).items():
        caption = literal_text(name_with_description(name, rows[0].output.description))
        yield _TableRows(caption, text_column("Point", [row.point for row in rows]), rows)


def _common_unit(results: list[StatedResult]) -> str:
    """Return the unit for the heads of the columns, or '' if the rows have different units."""
    units = {result.output.unit for result in results}
    return units.pop() if len(units) == 1 else ""


def _unit_column(results: list[StatedResult]) -> Column:
    """Make the column of units. It is empty, and so left out, if the heads give the unit."""
    if _common_unit(results):
        return text_column("Unit", [])
    return text_column("Unit", [unit_text(result.output.unit) for result in results])


def result_blocks(dossier: Dossier) -> Iterator[Block]:
    """Yield the tables of results, with the figures behind U and the verdict of Monte Carlo."""
    for rows in _split_into_tables(dossier.stated):
        yield _result_table(rows, dossier.style)
    if any(result.output.raised_to_cmc for result in dossier.stated):
        note = english(dossier.style).rich("cmc")
        yield Paragraph(rich("{} {}", CMC_MARK, note), small=True)


def _result_table(rows: _TableRows, style: Style) -> Table:
    """Make one table of results. Columns that no row needs are left out."""
    results = rows.results
    values = []
    expanded_uncertainties = []
    lower_ends = []
    upper_ends = []
    for result in results:
        value, expanded = positional(result.value, result.U)
        if result.output.raised_to_cmc:
            expanded += f" {CMC_MARK}"
        lower_end, upper_end = positional(*result.ends) if result.ends else ("", "")
        values.append(value)
        expanded_uncertainties.append(expanded)
        lower_ends.append(lower_end)
        upper_ends.append(upper_end)
    standard_uncertainties = [uncertainty_text(result.output.u) for result in results]
    relative_uncertainties = [relative_uncertainty_text(result, style) for result in results]
    coverage_factors = [f"{result.k:f}" for result in results]
    probabilities = [f"{result.percent:f}" for result in results]
    dofs = [dof_text(result.output.dof) for result in results]
    unit = _common_unit(results)

    def amount_column(head: str, cells: list[str]) -> Column:
        return number_column(head_with_unit(head, unit), cells, style)

    return table(
        rows.caption,
        rows.names,
        amount_column("Value\n", values),
        amount_column("Standard\nuncertainty\n*u*~c~", standard_uncertainties),
        amount_column("Expanded\nuncertainty\n*U*", expanded_uncertainties),
        amount_column("Interval\nfrom\n", lower_ends),
        amount_column("Interval\nto\n", upper_ends),
        _unit_column(results),
        number_column("Relative\n*U*", relative_uncertainties, style),
        number_column("Coverage\nfactor\n*k*", coverage_factors, style),
        number_column("Coverage\nprobability\n*p* in %", probabilities, style),
        number_column("Degrees of\nfreedom\n*ν*~eff~", dofs, style),
        text_column("Monte Carlo", [result.verdict or "" for result in results]),
    )


def conformity_blocks(dossier: Dossier) -> Iterator[Block]:
    """Yield the tables of conformity decisions, and then the decision rules."""
    results_with_tolerance = [result for result in dossier.stated if result.output.conformity]
    for rows in _split_into_tables(results_with_tolerance):
        yield _conformity_table(rows, dossier.style)
    for rule in declarations.decision_rules(dossier.stated, english(dossier.style)):
        yield Paragraph(rich("Decision rule: {}", rule))


def _conformity_table(rows: _TableRows, style: Style) -> Table:
    """Make one table of conformity decisions. Every result in it must have a tolerance."""
    results = rows.results
    unit = _common_unit(results)
    lower_limits = [limit_text(result.low) for result in results]
    upper_limits = [limit_text(result.high) for result in results]
    decisions = [result.output.conformity for result in results if result.output.conformity]
    ratios = ["" if row.tur is None else figure(row.tur) for row in decisions]
    probabilities = [tables.chance_text(row.probability).removesuffix(" %") for row in decisions]
    guard_bands = [figure(row.guard_band) if row.guard_rule else "" for row in decisions]
    false_accepts = [tables.risk(row.false_accept) for row in decisions]
    false_rejects = [tables.risk(row.false_reject) for row in decisions]
    return table(
        rows.caption,
        rows.names,
        number_column(head_with_unit("Lower\nlimit\n", unit), lower_limits, style),
        number_column(head_with_unit("Upper\nlimit\n", unit), upper_limits, style),
        _unit_column(results),
        number_column("Test\nuncertainty\nratio", ratios, style),
        number_column("Probability of\nconformity\nin %", probabilities, style),
        text_column("Probability\nfrom", [_BASIS_NAMES[row.basis] for row in decisions]),
        number_column("Guard\nband", guard_bands, style),
        number_column("False\naccept\nin %", false_accepts, style),
        number_column("False\nreject\nin %", false_rejects, style),
        text_column("Decision", [row.decision for row in decisions]),
    )


def limit_text(limit: Decimal | None) -> str:
    """Write a tolerance limit, or return '' if there is none."""
    return "" if limit is None else positional(limit)[0]
