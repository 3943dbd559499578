"""What `budget run` prints as CSV, with unrounded numbers, and as Markdown."""

import csv
import io
from collections.abc import Iterable, Iterator

from budget_engine.documents.escaping import csv_cell, markdown, markdown_table
from budget_engine.documents.wording import tables
from budget_engine.model import results

_CSV_COLUMNS = (
    "budget point output input component value unit u distribution dof sensitivity contribution "
    "share k U probability decision method removed statement low high category"
)
# The columns of `tables.BUDGET_HEADER` that hold numbers: all but the quantity and distribution.
_NUMBER_COLUMNS = {1, 2, 4, 5, 6, 7}


def as_csv(budget_results: list[results.Result]) -> str:
    """Return several results as one CSV table.

    Each output has a row for each source of uncertainty, and then a row of its own, in which
    `input` is empty.
    """
    text = io.StringIO()
    writer = csv.DictWriter(text, _CSV_COLUMNS.split(), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for result in budget_results:
        for point, evaluation in result.evaluations():
            for row in _csv_rows(evaluation):
                row |= {"budget": result.title, "point": point}
                writer.writerow({column: _escape_if_text(cell) for column, cell in row.items()})
    return text.getvalue().rstrip("\n")


def _escape_if_text(cell: object) -> object:
    return csv_cell(cell) if isinstance(cell, str) else cell


def _csv_rows(evaluation: results.Evaluation) -> Iterator[dict[str, object]]:
    """Yield the rows of each output, by column name. A row may have keys that are no column."""
    for name, output in evaluation.outputs.items():
        for source in output.budget:
            yield _source_row(name, source, evaluation)
        if second_order := output.second_order:
            yield {
                "output": name,
                "component": "second-order terms",
                "contribution": abs(second_order.variance) ** 0.5,
                "share": second_order.variance / output.u**2,
            }
        decision = output.conformity.decision if output.conformity else None
        low, high = output.interval
        yield dict(output, output=name, decision=decision, low=low, high=high)


def _source_row(
    output_name: str, source: results.Row, evaluation: results.Evaluation
) -> dict[str, object]:
    """Return the row of one source. A series also has its method and its removed readings."""
    row: dict[str, object] = dict(source, output=output_name)
    if source.component != "readings":
        return row
    if readings := evaluation.inputs[source.input].readings:
        row["method"] = readings.method
        row["removed"] = " ".join(repr(reading) for reading in readings.removed)
    return row


def as_markdown(result: results.Result, explain: bool) -> str:
    """Return a result as Markdown. `explain` adds the reasons for each choice."""
    blocks = [f"# {markdown(result.title or 'Uncertainty budget')}"]
    for point, evaluation in result.evaluations():
        for name in evaluation.outputs:
            blocks.extend(_output_blocks(name, point, evaluation, explain))
        if explain:
            for name, _, readings in tables.series_of(evaluation):
                blocks.append(f"### Readings of {markdown(name)}")
                blocks.append(_bullet_list(readings.trace))
    if result.warnings:
        blocks.append("## Warnings")
        blocks.append(_bullet_list(warning.message for warning in result.warnings))
    return "\n\n".join(blocks)


def _output_blocks(
    name: str, point: str, evaluation: results.Evaluation, explain: bool
) -> Iterator[str]:
    """Yield the heading, paragraphs and tables of one output, as Markdown."""
    output = evaluation.outputs[name]
    heading = f"## {markdown(name)}"
    if point:
        heading += f" at {markdown(point)}"
    yield heading

    definitions = [
        tables.definition(name, output.model),
        *tables.helpers(evaluation, output),
        *tables.constants(evaluation, output),
    ]
    yield markdown(", ".join(definitions))
    yield _budget_table(evaluation, output)
    yield markdown(tables.combination(output))
    yield f"**{markdown(output.statement)}**"

    if categories := tables.category_rows(output):
        header = ["Category", "u", "Share"]
        yield "\n".join(markdown_table(header, categories, right_aligned={1, 2}))
    if output.comparison:
        yield markdown(tables.comparison_text(output))
    if explain and output.coverage_trace:
        yield _bullet_list(output.coverage_trace)
    if output.conformity:
        yield markdown(tables.conformity_text(output))


def _budget_table(evaluation: results.Evaluation, output: results.Output) -> str:
    """Return an output's budget as a Markdown table. A dash marks each component of an input."""
    rows = []
    for line in tables.budget_lines(evaluation, output):
        cells = line.cells()
        if line.indented:
            cells[0] = f"– {cells[0]}"
        rows.append(cells)
    return "\n".join(markdown_table(tables.BUDGET_HEADER, rows, right_aligned=_NUMBER_COLUMNS))


def _bullet_list(items: Iterable[str]) -> str:
    return "\n".join(f"- {markdown(item)}" for item in items)
