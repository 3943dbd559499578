"""A result as HTML for a notebook: each output's budget table and statement, and the warnings."""

from collections.abc import Iterable, Iterator
from html import escape

from budget_engine.documents.escaping import one_line
from budget_engine.documents.wording import tables
from budget_engine.model import results

# Later outputs are shown without their table, so that a result with many points stays short.
_MAX_TABLES = 30
# The quantity and the distribution are text, and are aligned to the left.
_TEXT_COLUMNS = (0, 3)


def as_html(result: results.Result) -> str:
    """Return the HTML that a notebook shows for a result."""
    parts = []
    if result.title:
        parts.append(_element("h3", result.title))
    outputs_shown = 0
    for point, evaluation in result.evaluations():
        for name in evaluation.outputs:
            with_table = outputs_shown < _MAX_TABLES
            parts.extend(_output_elements(point, evaluation, name, with_table))
            outputs_shown += 1
    for notice in result.warnings:
        parts.append(_element("p", f"Warning: {notice.message}"))
    # The classes keep a notebook from typesetting what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _output_elements(
    point: str, evaluation: results.Evaluation, name: str, with_table: bool
) -> Iterator[str]:
    """Yield the HTML of one output: its model, its budget, its statement and its verdicts."""
    output = evaluation.outputs[name]
    heading = tables.definition(name, output.model)
    if point:
        heading += f", at {point}"
    yield _element("h4", heading)
    if with_table:
        yield _budget_table(evaluation, output)
        yield _element("p", tables.combination(output))
    yield f"<p>{_element('strong', output.statement)}</p>"
    if output.conformity:
        yield _element("p", tables.conformity_text(output))
    if output.monte_carlo:
        yield _element("p", output.monte_carlo.explanation)


def _budget_table(evaluation: results.Evaluation, output: results.Output) -> str:
    """Return an output's budget as an HTML table. A dash marks each component of an input."""
    head = _table_row("th", tables.BUDGET_HEADER)
    rows = []
    for line in tables.budget_lines(evaluation, output):
        cells = line.cells()
        if line.indented:
            cells[0] = f"– {cells[0]}"
        rows.append(_table_row("td", cells))
    return f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"


def _table_row(cell_tag: str, cells: Iterable[str]) -> str:
    """Return a row of the budget table. `cell_tag` is "th" or "td"."""
    elements = []
    for column, cell in enumerate(cells):
        alignment = "left" if column in _TEXT_COLUMNS else "right"
        elements.append(_element(cell_tag, cell, f' style="text-align: {alignment}"'))
    return f"<tr>{''.join(elements)}</tr>"


def _element(tag: str, text: str, attributes: str = "") -> str:
    """Return an HTML element that holds the text, escaped."""
    return f"<{tag}{attributes}>{escape(one_line(text))}</{tag}>"
