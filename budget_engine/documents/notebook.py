"""A result as a notebook shows it: each output's budget table and statement, and the warnings."""

from collections.abc import Iterable, Iterator
from html import escape

from budget_engine.documents.escaping import one_line
from budget_engine.documents.wording import tables
from budget_engine.model import results

_MOST_TABLES = 30
_TEXT_COLUMNS = (0, 3)


def as_html(result: results.Result) -> str:
    parts = [_tag("h3", result.title)] if result.title else []
    outputs = [
        (point, evaluation, name)
        for point, evaluation in result.evaluations()
        for name in evaluation.outputs
    ]
    for number, (point, evaluation, name) in enumerate(outputs):
        parts += _output(point, evaluation, name, with_table=number < _MOST_TABLES)
    parts += [_tag("p", f"Warning: {notice.message}") for notice in result.warnings]
    # The classes keep a notebook from typesetting what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _output(
    point: str, evaluation: results.Evaluation, name: str, with_table: bool
) -> Iterator[str]:
    output = evaluation.outputs[name]
    yield _tag("h4", tables.definition(name, output.model) + (f", at {point}" if point else ""))
    if with_table:
        body = "".join(
            _row("td", ["– " * line.indented + line.name, *line.cells()[1:]])
            for line in tables.budget_lines(evaluation, output)
        )
        head = _row("th", tables.BUDGET_HEADER)
        yield f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        yield _tag("p", tables.combination(output))
    yield f"<p>{_tag('strong', output.statement)}</p>"
    if output.conformity:
        yield _tag("p", tables.conformity_text(output))
    if output.monte_carlo:
        yield _tag("p", output.monte_carlo.explanation)


def _row(kind: str, cells: Iterable[str]) -> str:
    tags = (
        _tag(kind, cell, f' style="text-align: {"left" if i in _TEXT_COLUMNS else "right"}"')
        for i, cell in enumerate(cells)
    )
    return f"<tr>{''.join(tags)}</tr>"


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(one_line(text))}</{name}>"
