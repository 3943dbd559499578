"""A plan for a terminal: the answer, the three methods side by side, and the advice."""

from budget_engine.documents.terminal.screen import Screen
from budget_engine.documents.wording import plans
from budget_engine.model import results
from budget_engine.rounding import figure, with_unit


def lines(plan: results.Plan, width: int) -> list[str]:
    """Return the lines that show a plan. Its calibration points, if any, come first as a table."""
    screen = Screen(width)
    screen.add_paragraph(plan.title)
    if plan.points:
        rows = [_point_row(point) for point in plan.points]
        screen.add_table(["Point", *plan.methods, "Target"], rows, text_columns=(0,))
        hardest = plan.points[results.hardest(plan.points)]
        screen.add_text(f"The point {hardest.label} needs the most readings.")
    screen.add_text(plans.headline(plan))
    screen.add_table(["Method", "n", "U reached", ""], plans.method_rows(plan), text_columns=(0, 3))
    for remark in plans.remarks(plan):
        screen.add_text(remark, later_indent="  ")
    return screen.finished_lines()


def _point_row(point: results.PlannedPoint) -> list[str]:
    """Return a point's label, the number of readings by each method, and its target for U."""
    counts = [n for _method, n, *_ in plans.method_rows(point)]
    return [point.label, *counts, with_unit(figure(point.target or 0), point.unit)]
