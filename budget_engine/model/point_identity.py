"""Telling a budget's points apart, and choosing among them."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from budget_engine.errors import BudgetError, Problem, listed, quoted, suggest
from budget_engine.model import results, sealed

Point = TypeVar("Point", sealed.Case, results.Point)


def repeats(points: Sequence[sealed.Case]) -> Iterator[Problem]:
    """One for each point that has an earlier one's section, name and stage."""
    seen = set()
    for index, point in enumerate(points):
        if (key := " ".join(point.label.replace("−", "-").split())) in seen:
            message = (
                f"two points are called {quoted(point.label)}, and cannot be told apart; give one "
                "another `name`, `section` or `stage`"
            )
            yield Problem(message, ("points", index))
        seen.add(key)


def place_of(points: Sequence[sealed.Case], wanted: str, section: str | None, file: str) -> int:
    """A point's name will do, where no other point has it."""
    labels = [point.label for point in points]
    if wanted in labels and not section:
        return labels.index(wanted)
    named = [
        place
        for place, p in enumerate(points)
        if wanted in (p.name, sealed.point_label("", p.name, p.stage))
        and section in (None, p.section)
    ]
    if len(named) == 1:
        return named[0]
    remedy = suggest(wanted, labels) if labels[0] else "it has no points"
    if named:
        remedy = "write " + " or ".join(f'`point: "{labels[place]}"`' for place in named[:6])
    raise BudgetError(f"say which `point` of {quoted(file)} to take; {remedy}")


def in_force(points: Sequence[Point], section: str | None, file: str) -> list[Point]:
    """Those of one section that tell how the item is now: after any adjustment."""
    sections = list(dict.fromkeys(point.section for point in points))
    if section not in sections and (section or sections[1:]):
        known = listed(quoted(name) for name in sections if name) or "none, so remove it"
        raise BudgetError(f"say which `section` of {quoted(file)} to take; it has {known}")
    chosen = [point for point in points if section in (None, point.section)]
    adjusted = any(point.stage == "as left" for point in chosen)
    return [point for point in chosen if not (adjusted and point.stage == "as found")]
