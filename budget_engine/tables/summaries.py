"""Refusing a row that summarises the readings, such as their mean."""

import math
import re

from budget_engine.errors import quoted
from budget_engine.tables.cells import kind_of
from budget_engine.tables.layout import Table, cell_at

_LABEL = re.compile(
    r"(?:mean|average|avg|median|min|max|minimum|maximum|range|sum|summe|total|count|sd|std"
    r"|st\.? ?dev|standard ?(?:dev|abw|unc|err)\w*|variance"
    r"|mittel\w*|mw|moyenne|media|promedio|среднее)\b",
    re.I,
)
_LAST_ROWS = 6


def check_labels(table: Table, column: int) -> None:
    counts = table.kinds[:1] == ["number"] and column > 0 and table.is_count(0)
    for row, line in zip(table.rows, table.lines, strict=True):
        for other, cell in enumerate(row):
            if other == column or not (isinstance(cell, str) and cell[:1].isalpha()):
                continue
            if not (_LABEL.match(cell) or (counts and other == 0)) or not cell_at(row, column):
                continue
            if all(cell_at(each, other) == cell for each in table.rows[:2]):
                continue  # every row says so, as a logger's "AVG" mode does
            if other > column and kind_of(cell_at(row, other + 1)) == "number":
                continue  # a summary beside the readings, with its own number
            last = max((n for n in table.lines if n < line), default=line)
            raise table.grid.error(
                f"the row {quoted(cell)} looks like a summary, not a reading; delete it, or "
                f"leave it out with `rows: {table.lines[0]}-{last}`",
                line,
            )


def check_for_a_mean(table: Table, values: list[float], lines: list[int]) -> None:
    """A reading may well equal the mean of those above it, so there must be a second sign."""
    for cut in range(max(len(values) - _LAST_ROWS, 3), len(values)):
        above = values[:cut]
        mean, spread = math.fsum(above) / cut, max(above) - min(above)
        if not abs(values[cut] - mean) < 0.02 * spread:
            continue
        if _stands_apart(table, lines, cut) or _is_calculated(values, cut, mean):
            raise table.grid.error(
                "this number equals the mean of those above it, and does not look like one of "
                "them; say which rows are readings, as in "
                f"`rows: {lines[0]}-{lines[cut - 1]}`",
                lines[cut],
            )


def _stands_apart(table: Table, lines: list[int], cut: int) -> bool:
    """Below the only empty row, or without the count or the time that the rows above have."""
    if lines[cut] > lines[cut - 1] + 1 and lines[cut - 1] - lines[0] == cut - 1:
        return True
    place = table.lines.index(lines[cut])
    *before, own = (kind_of(cell_at(row, 0)) for row in table.rows[max(place - 9, 0) : place + 1])
    return set(before) in ({"number"}, {"stamp"}) and own not in before


def _is_calculated(values: list[float], cut: int, mean: float) -> bool:
    """With the readings' sd below it, or with more decimals than any of them."""
    sd = math.sqrt(math.fsum((x - mean) ** 2 for x in values[:cut]) / (cut - 1))
    if abs(mean) > 5 * sd and any(abs(x - sd) < 0.1 * sd for x in values[cut + 1 :]):
        return True
    places = [len(f"{x:.12f}".rstrip("0").partition(".")[2]) for x in values[: cut + 1][-200:]]
    most = max(places[:-1])
    exact = abs(values[cut] - mean) <= 0.5001 * 10.0 ** -places[-1]
    return exact and most < places[-1] and most < 9
