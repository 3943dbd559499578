"""`budget run` as CSV, with unrounded numbers, and as Markdown."""

import csv
import io
from collections.abc import Iterator

from budget_engine.documents.escaping import markdown, markdown_table, spreadsheet
from budget_engine.documents.wording import tables
from budget_engine.model import results

_COLUMNS = (
    "budget point output input component value unit u distribution dof sensitivity contribution "
    "share k U probability decision method removed statement low high category"
)


def as_csv(found: list[results.Result]) -> str:
    """A row for each source, then one with no `input` for the output itself."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS.split(), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for result in found:
        for point, evaluation in result.evaluations():
            for row in _rows(evaluation):
                row |= {"budget": result.title, "point": point}
                writer.writerow(
                    {k: spreadsheet(v) if isinstance(v, str) else v for k, v in row.items()}
                )
    return text.getvalue().rstrip("\n")


def _rows(evaluation: results.Evaluation) -> Iterator[dict[str, object]]:
    for name, output in evaluation.outputs.items():
        for row in output.budget:
            cells = dict(row, output=name)
            if row.component == "readings" and (readings := evaluation.inputs[row.input].readings):
                cells |= {
                    "method": readings.method,
                    "removed": " ".join(map(repr, readings.removed)),
                }
            yield cells
        if extra := output.second_order:
            size, share = abs(extra.variance) ** 0.5, extra.variance / output.u**2
            yield {
                "output": name,
                "component": "second-order terms",
                "contribution": size,
                "share": share,
            }
        decision, (low, high) = output.conformity and output.conformity.decision, output.interval
        yield dict(output, output=name, decision=decision, low=low, high=high)


def as_markdown(result: results.Result, explain: bool) -> str:
    blocks = [f"# {markdown(result.title or 'Uncertainty budget')}"]
    for point, evaluation in result.evaluations():
        for name, output in evaluation.outputs.items():
            blocks.append(f"## {markdown(name)}" + (f" at {markdown(point)}" if point else ""))
            blocks.append(
                markdown(
                    ", ".join(
                        [
                            tables.definition(name, output.model),
                            *tables.helpers(evaluation, output),
                            *tables.constants(evaluation, output),
                        ]
                    )
                )
            )
            lines = tables.budget_lines(evaluation, output)
            rows = [["– " * line.indented + line.name, *line.cells()[1:]] for line in lines]
            blocks.append("\n".join(markdown_table(tables.BUDGET_HEADER, rows, {1, 2, 4, 5, 6, 7})))
            blocks += [markdown(tables.combination(output)), f"**{markdown(output.statement)}**"]
            if subtotals := tables.category_rows(output):
                blocks.append(
                    "\n".join(markdown_table(["Category", "u", "Share"], subtotals, {1, 2}))
                )
            blocks += [markdown(tables.comparison_text(output))] if output.comparison else []
            if explain and output.coverage_trace:
                blocks.append("\n".join(f"- {markdown(step)}" for step in output.coverage_trace))
            blocks += [markdown(tables.conformity_text(output))] if output.conformity else []
        for name, _, readings in tables.series_of(evaluation) if explain else ():
            blocks.append(f"### Readings of {markdown(name)}")
            blocks.append("\n".join(f"- {markdown(step)}" for step in readings.trace))
    if result.warnings:
        blocks += ["## Warnings", "\n".join(f"- {markdown(w.message)}" for w in result.warnings)]
    return "\n\n".join(blocks)
