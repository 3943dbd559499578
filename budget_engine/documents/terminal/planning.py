"""A plan: the answer, the three methods side by side, and the advice."""

from budget_engine.documents.terminal.screen import Screen
from budget_engine.documents.wording import plans
from budget_engine.model import results
from budget_engine.rounding import figure, with_unit


def lines(plan: results.Plan, width: int) -> list[str]:
    screen = Screen(width)
    screen.paragraph(plan.title)
    if plan.points:
        screen.table(["Point", *plan.methods, "Target"], list(map(_row, plan.points)), left=(0,))
        hardest = plan.points[results.hardest(plan.points)]
        screen.text(f"The point {hardest.label} needs the most readings.")
    screen.text(plans.headline(plan))
    screen.table(["Method", "n", "U reached", ""], plans.method_rows(plan), left=(0, 3))
    for remark in plans.remarks(plan):
        screen.text(remark, rest="  ")
    return screen.finished()


def _row(point: results.PlannedPoint) -> list[str]:
    counts = (row[1] for row in plans.method_rows(point))
    return [point.label, *counts, with_unit(figure(point.target or 0), point.unit)]
