"""Linear interpolation between the rows of a certificate's table."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from budget_engine.errors import BudgetError, Problem, listed

# Relative to the largest |x|. An x that misses a row only by rounding error counts as on it.
_ROUNDING_ERROR = 1e-12
_LEAST_WEIGHT = 1e-9  # a row with less weight does not limit the degrees of freedom

# These keep an error message short.
_MAX_LISTED_X = 3
_MAX_LISTED_SERIES = 6


@dataclass(frozen=True)
class Row:
    """One row of a table: the value at x, with its standard uncertainty."""

    x: float
    value: float
    u: float
    dof: float = np.inf


@dataclass(frozen=True)
class Interpolated:
    """What a table gives at one x."""

    row: Row
    slope: float  # of the value against x
    between: tuple[float, float]  # the x of the two rows that were used


def read(rows: list[Row], x: float, unit: str, series: str | None) -> Interpolated:
    """Interpolate a table at x, which must lie within it. `unit` is that of x, for messages.

    `series` chooses the rows if the table passes through its range more than once. It is "up",
    "down", or a number from 1.
    """
    distinct_rows = dict.fromkeys(_rows_of_series(rows, series, unit))
    table = sorted(distinct_rows, key=lambda row: row.x)
    first = table[0]
    last = table[-1]
    margin = _ROUNDING_ERROR * max(abs(first.x), abs(last.x))
    if not first.x - margin <= x <= last.x + margin:
        message = (
            f"{_format_x(x, unit)} is outside the table, which runs from {first.x:.10g} to "
            f"{_format_x(last.x, unit)}; a certificate says nothing there, so add a row that "
            "covers it"
        )
        raise BudgetError(Problem(message, ("at",)))

    for low, high in pairwise(table):
        if x <= high.x + margin:
            return _interpolate_between(low, high, x)
    return Interpolated(last, slope=0, between=(last.x, last.x))  # the table has only one row


def _interpolate_between(low: Row, high: Row, x: float) -> Interpolated:
    """Interpolate linearly between two neighbouring rows.

    They count as fully correlated, so u is interpolated in the same way as the value.
    """
    fraction = min(max((x - low.x) / (high.x - low.x), 0), 1)
    value = low.value + fraction * (high.value - low.value)
    u = low.u + fraction * (high.u - low.u)
    weighted_rows = ((low, 1 - fraction), (high, fraction))
    dof = min(row.dof for row, weight in weighted_rows if weight > _LEAST_WEIGHT)
    slope = (high.value - low.value) / (high.x - low.x)
    return Interpolated(Row(x, value, u, dof), slope, between=(low.x, high.x))


def _format_x(x: float, unit: str) -> str:
    return f"{x:.10g} {unit}".strip()


def _rows_of_series(rows: list[Row], series: str | None, unit: str) -> list[Row]:
    """Return the rows of the chosen series. A table in which no x repeats needs no choice."""
    repeated_x = _repeated_x(rows)
    if not repeated_x and series is None:
        return rows

    runs = _split_into_runs(rows)
    choices: dict[str, list[Row]] = {}
    if len(runs) == 2 and _direction(runs[0]) != _direction(runs[1]):
        choices = {_direction(run): run for run in runs}
    for number, run in enumerate(runs, start=1):
        choices[str(number)] = run
    if series in choices:
        return choices[series]

    if repeated_x:
        x_texts = [_format_x(x, unit) for x in repeated_x]
        problem = f"has {listed(x_texts, _MAX_LISTED_X)} twice"
    else:
        problem = "has no such series"
    names = list(choices)[: len(runs)]  # one name for each run: its direction, or else its number
    remedy = " or ".join(f"`series: {name}`" for name in names[:_MAX_LISTED_SERIES])
    raise BudgetError(f"the table {problem}; say which rows to read, with {remedy}")


def _repeated_x(rows: list[Row]) -> list[float]:
    """Return each x that has two or more different rows."""
    x_values = [row.x for row in dict.fromkeys(rows)]
    return [x for x in dict.fromkeys(x_values) if x_values.count(x) > 1]


def _direction(run: list[Row]) -> str:
    return "up" if run[-1].x > run[0].x else "down"


def _split_into_runs(rows: list[Row]) -> list[list[Row]]:
    """Split the rows into runs in which x only rises or only falls.

    A turning point that is listed once belongs to both runs: x = 0, 5, 10, 5, 0 gives the runs
    0, 5, 10 and 10, 5, 0. A jump back to the start is no turn: 0, 5, 10, 0, 5 gives 0, 5, 10 and
    0, 5.
    """
    runs = [[rows[0]]]
    for position in range(1, len(rows)):
        row = rows[position]
        run = runs[-1]
        step = row.x - run[-1].x
        run_direction = run[-1].x - run[0].x if len(run) > 1 else step
        if step * run_direction > 0:
            run.append(row)
            continue

        is_last_row = position == len(rows) - 1
        next_step = step if is_last_row else rows[position + 1].x - row.x
        reverses = step * run_direction < 0
        if reverses and next_step * step > 0:
            runs.append([run[-1], row])
        else:
            runs.append([row])
    return runs
