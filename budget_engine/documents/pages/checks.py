"""The report's section on the plan: how many readings reach a target uncertainty."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Block,
    Paragraph,
    Steps,
    Table,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages.results import head_with_unit
from budget_engine.documents.wording import plans
from budget_engine.model import results
from budget_engine.rounding import Style, figure


def plan(result: results.Plan, style: Style) -> Iterator[Block]:
    """Yield the blocks of a plan. With points, the details are for the one that needs the most."""
    subject = f"Readings of {result.input}, for {result.output}"
    if result.points:
        yield _points_table(result, style)
        hardest = result.points[results.hardest(result.points)]
        subject += f" at {hardest.label}, which needs the most"
    yield Paragraph(rich("{}. {}", subject, plans.headline(result)))
    yield _methods_table(result, style)
    yield Steps(list(plans.remarks(result)))


def _points_table(result: results.Plan, style: Style) -> Table:
    """Make the table with a row for each point, and a column of n for each method."""
    points = result.points
    columns = [
        text_column("Point", [point.label for point in points]),
        number_column("Target *U*", [figure(point.target or 0) for point in points], style),
        text_column("Unit", [unit_text(point.unit) for point in points]),
    ]
    for method in result.methods:
        counts = [_count_text(point.methods[method].n) for point in points]
        columns.append(number_column(literal_text(method), counts, style))
    return table(rich("The readings that each point needs, by each method."), *columns)


def _methods_table(result: results.Plan, style: Style) -> Table:
    """Make the table with a row for each method: its n, the U reached, and the floor of U."""
    names = [f"{name}, followed" if name == result.method else name for name in result.methods]
    answers = result.methods.values()
    reached = [figure(answer.U, 4) if answer.U else "" for answer in answers]
    floors = [figure(answer.floor, 4) for answer in answers]
    return table(
        (),
        text_column("Method", names),
        number_column("Readings *n*", [_count_text(answer.n) for answer in answers], style),
        number_column(head_with_unit("*U* reached", result.unit), reached, style),
        number_column(head_with_unit("Floor", result.unit), floors, style),
    )


def _count_text(n: int | None) -> str:
    return str(n) if n else "none"
