"""Series from one table that are paired by their order, but may have slipped past one another."""

import numpy as np

from budget_engine.tables.grid.grid import Doubt, Indices, Mask
from budget_engine.tables.layout.layout import Table
from budget_engine.tables.selection import filters


def doubt(table: Table, first: Indices, second: Indices) -> Doubt | None:
    """For as many rows in the one as in the other."""
    if np.array_equal(first, second) or not (slipped := _slipped(table, first, second)).any():
        return None
    lines = sorted(table.grid.line(int(rows[slipped.argmax()])) for rows in (first, second))
    return Doubt(
        "out-of-step",
        f"the readings are paired in their order, which puts row {lines[0]} with row {lines[1]}, "
        "though these seem not to belong together; choose whole sets with `rows`",
    )


def _slipped(table: Table, first: Indices, second: Indices) -> Mask:
    if np.isin(first, second).any():  # two columns of the same rows
        return np.asarray(first != second)
    if table.kind(0) in ("number", "stamp"):  # as a scan's number or time
        keys = (np.array(list(filters.labels(table, rows, 0))) for rows in (first, second))
        apart: Mask = np.not_equal(*keys)
        if not apart.all():
            return apart
    early, late = sorted((first, second), key=lambda rows: rows[0])
    if early[-1] < late[0]:  # one block after the other
        return np.zeros(len(first), bool)
    turns = np.append(late[:-1] < early[1:], True) & (early < late)
    return ~turns if 2 * turns.sum() >= len(turns) else np.zeros(len(first), bool)
