"""Readings of several quantities that would pass for one series."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import listed, quoted
from budget_engine.tables.checks import blocks
from budget_engine.tables.grid.cells import WIDEST, cell_at, kind_of, size_of
from budget_engine.tables.grid.grid import Indices
from budget_engine.tables.grid.table_keys import key
from budget_engine.tables.layout import titles, unit_words
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.selection import filters, signs

_DIVIDING_TITLE = re.compile(
    r"(?:ch|chan\w*|kanal|sensor|probe|stage|(?:set ?)?point|nominal|function|range|span|bereich"
    r"|direction)\b.{0,6}",
    re.I,
)
_SETTING_TITLE = re.compile(r"f|(?:test )?(?:freq\w*\.?|wavelength|gain|harmonic)", re.I)
STAGE = re.compile(r"as[ _-]?(?:found|left|received)|(?:before|after) adj", re.I)
_UNSTABLE = re.compile(r"US|S ?D|(?i:unstable|instabil|motion)")  # as balances mark a reading
_SAMPLED = 1000


@dataclass(frozen=True)
class Division:
    """A column that gives the readings several labels."""

    column: int
    labels: list[str]


def differ(values: Floats, groups: Sequence[object], share: float = 0) -> bool:
    """By the F test at 0.1 %, and only if the groups explain that `share` of the variance."""
    from scipy.special import fdtrc

    numbers = {group: number for number, group in enumerate(dict.fromkeys(groups))}
    member, count = np.array([numbers[group] for group in groups]), len(numbers)
    centred = values - values.mean()
    between = float((np.bincount(member, centred) ** 2 / np.bincount(member)).sum())
    total, free = float((centred**2).sum()), len(values) - count
    if count < 2 or free < 2 or not between > share * total:
        return False
    within = max(total - between, 1e-15 * total)
    return bool(fdtrc(count - 1, free, between / (count - 1) / (within / free)) < 0.001)


def _sampled(count: int) -> Indices:
    spread = np.linspace(0, count - 1, min(count, _SAMPLED)).astype(np.int32)
    return np.union1d(np.arange(min(count, _SAMPLED), dtype=np.int32), spread)


def division(
    table: Table, indices: Indices, values: Floats | None, used: Collection[int], wide: bool = False
) -> Division | None:
    """`values` are given where they should all be of one quantity, each from one of the rows.

    In a `wide` table each row is a whole series, so a label need not repeat to divide them.
    """
    places = _sampled(len(indices))
    for column in range(min(len(table.kinds), WIDEST)):
        if column in used or table.kind(column) not in ("text", "number"):
            continue
        cells = list(filters.labels(table, indices[places], column))
        labels = list(filter(None, dict.fromkeys(cells)))
        if len(labels) < 2 or all(map(signs.is_sign, labels)) or _are_units(labels):
            continue
        title = titles.without_unit(cell_at(table.header.titles, column))
        if any(map(STAGE.search, labels)):
            return Division(column, labels)
        if {*labels} == {"S", "D"}:  # a balance's stable and dynamic readings
            return Division(column, ["S", "D"])
        if len(labels) == 2 and any(map(_UNSTABLE.fullmatch, labels)):
            return Division(column, sorted(labels, key=lambda t: bool(_UNSTABLE.fullmatch(t))))
        repeated = 2 * len(labels) <= len(cells)
        if _DIVIDING_TITLE.fullmatch(title) and (repeated or wide):
            return Division(column, labels)
        if _SETTING_TITLE.fullmatch(title) and (repeated or wide) and _far_apart(labels):
            return Division(column, labels)
        worded = all(kind_of(text) != "number" or not text[-1].isdigit() for text in labels)
        if values is None or not repeated or not (worded or all(map(str.isdecimal, labels))):
            continue
        if differ(values[places], _filled_down(cells), 0.5 if worded else 0.9):
            return Division(column, labels)
    return None


def _far_apart(labels: list[str]) -> bool:
    """As settings are, and a logged mains frequency is not."""
    sizes = [size_of(text) for text in labels]
    known = [abs(size) for size in sizes if size is not None]
    several_units = len({text.lstrip("0123456789., ") for text in labels}) > 1
    return several_units or len(known) < len(sizes) or max(known) > 1.1 * min(known)


def _are_units(labels: list[str]) -> bool:
    """Letters alone, as A and C, more often name channels."""
    worded = all(kind_of(text) == "text" and unit_words.whole(text) for text in labels)
    return worded and sum(len(text) == 1 for text in labels) < 2


def _filled_down(cells: list[str]) -> list[str]:
    found: list[str] = []
    for cell in cells:
        found.append(cell or (found[-1] if found else ""))
    return found


def check_series(table: Table, indices: Indices, values: Floats, column: int, steady: bool) -> None:
    """A series is `steady` if it repeats one measurement, as the columns of a fit do not."""
    if table.keys.pool or len(indices) < 4:
        return
    used = {column, *(table.find(name, "where") for name in table.keys.where)}
    found = division(table, indices, values if steady else None, used)
    if found and (steady or any(map(STAGE.search, found.labels))):
        name = table.name_of(found.column)
        table.ask(
            "pooled-rows",
            f"the column {quoted(table.title(found.column))} divides the rows "
            f"({listed(map(quoted, found.labels), 4)}), and all were pooled; choose some with "
            f"{_choosing(table, indices, found, name)}, or give `pool: true`",
        )
    elif steady and not table.keys.rows_stated and not table.keys.where:
        _check_breaks(table, indices, values)


def _choosing(table: Table, indices: Indices, found: Division, name: str) -> str:
    """A label that stands only on the first row of its block cannot select the block."""
    cells = list(filters.labels(table, indices[: 2 * _SAMPLED], found.column))
    if all(cells):
        return key("where", {name: found.labels[0]})
    lines = table.grid.lines[indices]
    return blocks.choices(lines, [int(line) for line, c in zip(lines, cells, strict=False) if c])


def _check_breaks(table: Table, indices: Indices, values: Floats) -> None:
    if any(doubt.code in ("pooled-rows", "odd-row") for doubt in table.doubts):
        return
    lines = table.grid.lines[indices]
    breaks, reason = np.flatnonzero(np.diff(lines) > np.diff(indices)) + 1, "an empty row"
    places = _sampled(len(indices))
    parts = np.searchsorted(breaks, places, "right").tolist()
    if not 0 < len(breaks) <= len(lines) / 3 or not differ(values[places], parts):
        cells = list(filters.labels(table, indices[:_SAMPLED], 0)) if table.is_count(0) else []
        again = [place for place, cell in enumerate(cells) if place and cell == cells[0]]
        breaks, reason = np.array(again, np.intp), "a new count"
    if len(breaks):
        table.ask(
            "pooled-rows",
            f"{reason} sets the readings from row {lines[breaks[0]]} on apart, and all were "
            f"pooled; choose {blocks.choices(lines, lines[breaks].tolist())}, or give `pool: true`",
        )
