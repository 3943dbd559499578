"""Rows that summarise the readings, such as their mean."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import quoted
from budget_engine.tables.grid.cells import WIDEST, Row, cell_at, kind_of
from budget_engine.tables.grid.grid import Indices
from budget_engine.tables.layout.layout import Table

_SURE = (
    r"mean|average|avg|median|sum|summe|total|sd|std|st\.? ?dev|standard ?(?:dev|abw|unc|err)\w*"
    r"|variance|mittel\w*|mw|moyenne|media|promedio|среднее"
)
_LABEL = re.compile(rf"(?:(?P<sure>{_SURE})|min|max|minimum|maximum|range|count)\b", re.I)
_LAST_ROWS = 6


@dataclass(frozen=True)
class Summary:
    place: int  # among the readings
    reason: str


def by_formula(table: Table, indices: Indices, column: int) -> Summary | None:
    """A cell that is calculated from its own column, where most are not."""
    formulas = table.grid.marks.formulas
    lines = table.grid.lines[indices].tolist() if formulas else []
    found = [(i, formulas.get((line, column))) for i, line in enumerate(lines)]
    own = [(place, formula) for place, formula in found if formula and formula.own_column]
    forms = [re.sub(r"\d+", "", formula.text) for _, formula in own]
    if not own or (len(own) > 1 and 2 * forms.count(forms[0]) >= len(lines)):
        return None
    return Summary(own[0][0], f"this cell is {own[0][1].text[:60]}, a summary of its own column")


def by_label(
    table: Table, indices: Indices, column: int, names: Collection[int] = ()
) -> Summary | None:
    """`names` are the columns that are known to hold names, whatever these are."""
    counts = table.kind(0) == "number" and column > 0 and table.is_count(0)
    first = table.sample[:2]

    def word(cell: str) -> str:
        match = _LABEL.match(cell)
        return match[0] if match else cell

    def label_in(row: Row) -> str:
        for other, cell in enumerate(row[: max(WIDEST, column)]):
            if (
                other == column
                or other in names
                or not (isinstance(cell, str) and cell[:1].isalpha())
            ):
                continue
            if not (_LABEL.match(cell) or (counts and other == 0)):
                continue
            if all(word(cell_at(each, other)) == word(cell) for each in first):
                continue  # every row says so, as a logger's "AVG" mode does
            if other > column and kind_of(cell_at(row, other + 1)) == "number":
                continue  # a summary beside the readings, with its own number
            return cell
        return ""

    labelled = table.grid.where(indices, lambda row: bool(label_in(row)))
    if not labelled.any():
        return None
    text = label_in(table.grid.rows[int(indices[labelled.argmax()])])
    return Summary(int(labelled.argmax()), f"the row {quoted(text)} looks like a summary")


def is_label(text: str, sure: bool = False) -> bool:
    """Min and Range are names of points too, and so are not `sure`."""
    match = _LABEL.match(text)
    return bool(match and (match["sure"] or not sure))


def is_statistic(value: float, above: Floats) -> bool:
    """Whether a value is the mean, median, sum or sd of those above it."""
    if len(above) < 2:
        return False
    spread = float(np.ptp(above))
    central = min(abs(value - above.mean()), abs(value - np.median(above))) <= 0.02 * spread
    sizes = (above.sum(), above.std(ddof=1))
    return bool(central) or any(abs(value - size) <= 0.01 * abs(size) for size in sizes)


def by_value(table: Table, indices: Indices, values: Floats) -> Summary | None:
    """A reading may well equal the mean of those above it, so there must be a second sign."""
    for cut in range(max(len(values) - _LAST_ROWS, 3), len(values)):
        above = values[:cut]
        if not abs(values[cut] - above.mean()) < 0.02 * np.ptp(above):
            continue
        if _stands_apart(table, indices, cut) or _is_calculated(values, cut):
            return Summary(
                cut, "this number equals the mean of those above it, and looks like a summary"
            )
    return None


def _stands_apart(table: Table, indices: Indices, cut: int) -> bool:
    """Below the only empty row, or without the count or the time that the rows above have."""
    grid = table.grid
    first, before, line = grid.lines[indices[[0, cut - 1, cut]]]
    if line > before + 1 and before - first == cut - 1:
        return True
    place = int(np.searchsorted(table.body, indices[cut]))
    rows = table.body[max(place - 9, 0) : place + 1].tolist()
    *above, own = (kind_of(cell_at(grid.rows[index], 0)) for index in rows)
    return set(above) in ({"number"}, {"stamp"}) and own not in above


def _is_calculated(values: Floats, cut: int) -> bool:
    """With the readings' sd below it, or with more decimals than any of them."""
    mean, sd = values[:cut].mean(), values[:cut].std(ddof=1)
    if abs(mean) > 5 * sd and any(abs(x - sd) < 0.1 * sd for x in values[cut + 1 :]):
        return True
    places = [len(f"{x:.12f}".rstrip("0").partition(".")[2]) for x in values[: cut + 1][-200:]]
    most = max(places[:-1])
    exact = abs(values[cut] - mean) <= 0.5001 * 10.0 ** -places[-1]
    return bool(exact) and most < places[-1] and most < 9
