"""Signs that a balance prints apart from the digits."""

import re

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import at, quoted
from budget_engine.expression.parser import plain_signs
from budget_engine.tables.grid.cells import Row, cell_at, has_digits, kind_of
from budget_engine.tables.grid.grid import Indices
from budget_engine.tables.grid.table_keys import key
from budget_engine.tables.layout.layout import Table

_TITLE = re.compile(r"sign[eo]?|sgn|polarity|pol\.?|vorzeichen|vz\.?|\+ ?/? ?-|±", re.I)
_MINUS, _PLUS = {"-", "neg", "minus", "negative"}, {"+", "", "pos", "plus", "positive"}


def sign_in(row: Row, column: int) -> str:
    return plain_signs(cell_at(row, column)).casefold()


def is_sign(text: str) -> bool:
    return sign_in([text], 0) in _MINUS | _PLUS


def stated(table: Table) -> int | None:
    with at("sign"):
        name = table.keys.sign
        return table.find(name, "sign") if name and name != "none" else None


def inferred(table: Table, column: int, named: bool) -> int | None:
    """The column that holds this one's signs. A dash is a sign if a second mark says so."""
    for other in sorted(range(len(table.kinds)), key=lambda i: abs(i - column + 0.75))[:50]:
        titled = bool(_TITLE.fullmatch(plain_signs(cell_at(table.header.titles, other))))
        if other == column or not (titled or other == column - 1):
            continue
        rows = map(table.grid.rows.__getitem__, table.grid.examples(table.body).values())
        found = {sign_in(row, other) for row in rows if kind_of(cell_at(row, column)) == "number"}
        if not found & _MINUS or not found <= _MINUS | _PLUS:
            continue
        if other == column - 1 and (titled or found & _PLUS - {""}):
            return other
        numeric = [i for i in range(other + 1, len(table.kinds)) if table.kind(i) == "number"]
        if other != column - 1 and numeric[:1] == [other + 1]:
            continue  # they are another column's
        name = table.name_of(other)
        message = (
            f"the '-' in column {quoted(name)} may be the readings' sign or only a dash; give "
            f"{key('sign', name)} if it is their sign, or else `sign: none`"
        )
        if not named and other == column - 1:
            first = next(i for i in table.body.tolist() if has_digits(table.grid.rows[i]))
            raise table.grid.error(message, table.grid.line(first), {"sign": name})
        table.ask("sign", message.replace("; give", ", and was not used; give"))
    return None


def applied(table: Table, indices: Indices, values: Floats, column: int) -> Floats:
    grid = table.grid
    minus = grid.where(indices, lambda row: sign_in(row, column) in _MINUS)
    odd = grid.where(indices, lambda row: not is_sign(cell_at(row, column)))
    if (wrong := odd | (minus & (values < 0))).any():
        index = int(indices[wrong.argmax()])
        cell = quoted(cell_at(grid.rows[index], column))
        reason = f"{cell} is no sign" if odd[wrong.argmax()] else "this reading has a sign already"
        raise grid.error(
            f"{reason}; give `sign` a column of +, - and empty cells, or write `sign: none`",
            grid.line(index),
        )
    return np.where(minus, -values, values)
