"""Tells the calibration points of a budget apart, and chooses among them."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from budget_engine.errors import BudgetError, Problem, listed, quoted, suggest
from budget_engine.model import results, sealed

Point = TypeVar("Point", sealed.Case, results.Point)


def repeats(points: Sequence[sealed.Case]) -> Iterator[Problem]:
    """Yield a problem for each point that has the section, name and stage of an earlier one."""
    earlier_labels = set()
    for index, point in enumerate(points):
        label = " ".join(point.label.replace("−", "-").split())  # as a reader would see it
        if label in earlier_labels:
            message = (
                f"two points are called {quoted(point.label)}, and cannot be told apart; give one "
                "another `name`, `section` or `stage`"
            )
            yield Problem(message, ("points", index))
        earlier_labels.add(label)


def index_of(points: Sequence[sealed.Case], wanted: str, section: str | None, file: str) -> int:
    """Find a point by its whole label, or by its name if only one point has that name.

    `file` is the budget that has the points, for the error message.
    """
    labels = [point.label for point in points]
    if wanted in labels and not section:
        return labels.index(wanted)
    matches = []
    for index, point in enumerate(points):
        name_and_stage = sealed.point_label("", point.name, point.stage)
        if wanted in (point.name, name_and_stage) and section in (None, point.section):
            matches.append(index)
    if len(matches) == 1:
        return matches[0]

    if matches:
        remedy = "write " + " or ".join(f'`point: "{labels[index]}"`' for index in matches[:6])
    elif labels[0]:
        remedy = suggest(wanted, labels)
    else:
        remedy = "it has no points"
    raise BudgetError(f"say which `point` of {quoted(file)} to take; {remedy}")


def in_force(points: Sequence[Point], section: str | None, file: str) -> list[Point]:
    """Return the points of one section that describe the item as it is now.

    If the item was adjusted, the points "as found" are left out.
    """
    sections = list(dict.fromkeys(point.section for point in points))
    if section not in sections and (section or len(sections) > 1):
        choices = listed(quoted(name) for name in sections if name) or "none, so remove it"
        raise BudgetError(f"say which `section` of {quoted(file)} to take; it has {choices}")
    chosen = [point for point in points if section in (None, point.section)]
    if any(point.stage == "as left" for point in chosen):
        return [point for point in chosen if point.stage != "as found"]
    return chosen
