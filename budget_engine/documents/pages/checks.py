"""The plan."""

from collections.abc import Iterator

from budget_engine.documents.blocks import (
    Block,
    Paragraph,
    Steps,
    numbers,
    rich,
    table,
    texts,
    words,
)
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages.results import in_unit
from budget_engine.documents.wording import plans
from budget_engine.model import results
from budget_engine.rounding import Style, figure


def plan(found: results.Plan, style: Style) -> Iterator[Block]:
    def count(n: int | None) -> str:
        return str(n) if n else "none"

    subject = f"Readings of {found.input}, for {found.output}"
    if found.points:
        yield table(
            rich("The readings that each point needs, by each method."),
            texts("Point", (point.label for point in found.points)),
            numbers("Target *U*", (figure(point.target or 0) for point in found.points), style),
            texts("Unit", (unit_text(point.unit) for point in found.points)),
            *(
                numbers(words(way), (count(point.methods[way].n) for point in found.points), style)
                for way in found.methods
            ),
        )
        hardest = found.points[results.hardest(found.points)]
        subject += f" at {hardest.label}, which needs the most"
    yield Paragraph(rich("{}. {}", subject, plans.headline(found)))
    answers = found.methods.values()
    yield table(
        (),
        texts("Method", (way + ", followed" * (way == found.method) for way in found.methods)),
        numbers("Readings *n*", (count(answer.n) for answer in answers), style),
        numbers(
            in_unit("*U* reached", found.unit),
            (figure(answer.U, 4) if answer.U else "" for answer in answers),
            style,
        ),
        numbers(in_unit("Floor", found.unit), (figure(a.floor, 4) for a in answers), style),
    )
    yield Steps(list(plans.remarks(found)))
