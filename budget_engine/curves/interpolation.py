"""A certificate's table, read between its rows."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from budget_engine.errors import BudgetError, Problem, listed


@dataclass(frozen=True)
class Row:
    x: float
    value: float
    u: float
    dof: float = np.inf


@dataclass(frozen=True)
class Reading:
    row: Row
    slope: float
    between: tuple[float, float]


def read(rows: list[Row], x: float, unit: str, series: str | None) -> Reading:
    """Neighbouring rows count as fully correlated, so u is interpolated as the value is."""
    table = sorted(dict.fromkeys(_one_series(rows, series, unit)), key=lambda row: row.x)
    first, last = table[0], table[-1]
    slack = 1e-12 * max(abs(first.x), abs(last.x))
    if not first.x - slack <= x <= last.x + slack:
        message = (
            f"{_shown(x, unit)} is outside the table, which runs from {first.x:.10g} to "
            f"{_shown(last.x, unit)}; a certificate says nothing there, so add a row that covers it"
        )
        raise BudgetError(Problem(message, ("at",)))
    low, high = next(((a, b) for a, b in pairwise(table) if x <= b.x + slack), (last, last))
    if low is high:
        return Reading(low, 0, (low.x, low.x))
    share = min(max((x - low.x) / (high.x - low.x), 0), 1)
    value, u = (a + share * (b - a) for a, b in ((low.value, high.value), (low.u, high.u)))
    dof = min(row.dof for row, weight in ((low, 1 - share), (high, share)) if weight > 1e-9)
    return Reading(
        Row(x, value, u, dof), (high.value - low.value) / (high.x - low.x), (low.x, high.x)
    )


def _shown(x: float, unit: str) -> str:
    return f"{x:.10g} {unit}".strip()


def _runs(rows: list[Row]) -> list[list[Row]]:
    """Stretches in which x only rises or falls. A turning point that stands once is in both."""
    runs = [[rows[0]]]
    for place, row in enumerate(rows[1:], start=1):
        run = runs[-1]
        onward = (row.x - run[-1].x) * (run[-1].x - run[0].x if run[1:] else row.x - run[-1].x)
        if onward > 0:
            run.append(row)
            continue
        following = rows[place + 1].x - row.x if rows[place + 1 :] else row.x - run[-1].x
        turns = onward < 0 and following * (row.x - run[-1].x) > 0
        runs.append([run[-1], row] if turns else [row])
    return runs


def _one_series(rows: list[Row], series: str | None, unit: str) -> list[Row]:
    distinct = list(dict.fromkeys(rows))
    places = [row.x for row in distinct]
    twice = [x for x in dict.fromkeys(places) if places.count(x) > 1]
    if not twice and series is None:
        return rows
    runs = _runs(rows)
    choices = {str(number): run for number, run in enumerate(runs, start=1)}
    if len(runs) == 2 and (runs[0][-1].x > runs[0][0].x) != (runs[1][-1].x > runs[1][0].x):
        ways = ("up" if run[-1].x > run[0].x else "down" for run in runs)
        choices = dict(zip(ways, runs, strict=True)) | choices
    if series in choices:
        return choices[series]
    offered = " or ".join(f"`series: {name}`" for name in list(choices)[: len(runs)][:6])
    found = (
        f"has {listed((_shown(x, unit) for x in twice), 3)} twice"
        if twice
        else "has no such series"
    )
    raise BudgetError(f"the table {found}; say which rows to read, with {offered}")
