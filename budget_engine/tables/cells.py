"""What a cell holds, and the grid of cells that every kind of file becomes."""

import re
from dataclasses import dataclass
from typing import Literal

from budget_engine.errors import BudgetError, Problem
from budget_engine.expression.parser import plain_signs
from budget_engine.quantities import numbers, units

Cell = str | float
Kind = Literal["empty", "number", "stamp", "fault", "text"]
_FAULT = re.compile(
    r"#(?:N/?[AVD]|[A-Z/0Ü_]+[!?]|#+)|err:\d+|n/?a|n\.a\.|nan|null|[-+]?inf(?:inity)?|[-+]?o\.?l\.?"
    r"|ovl?d|over(?:load|flow|range)?|err(?:or)?|-+|\?+|[<>] ?[-+]?[\d.,]+",
    re.I,
)


@dataclass
class Grid:
    """Rows with no empty or comment row among them, and each one's number in the file."""

    name: str | None  # None for text within a budget
    rows: list[list[Cell]]
    lines: list[int]
    sheet: str = ""
    delimiter: str = ""
    guessed_encoding: str | None = None

    def error(self, message: str, line: int | None = None) -> BudgetError:
        if self.name is None:
            return BudgetError(f"line {line} of the text: {message}" if line else message)
        place = f"sheet '{self.sheet}': " if self.sheet else ""
        return BudgetError(Problem(place + message, file=self.name, line=line))


def is_fault(text: str) -> bool:
    return bool(_FAULT.fullmatch(text))


def kind_of(cell: Cell) -> Kind:
    """A stamp begins with a digit but is no number: a date, a time, or a mistyped reading."""
    if not isinstance(cell, str):
        return "number"
    if not cell:
        return "empty"
    if is_fault(cell):
        return "fault"
    text = numbers.normalised(cell[:200])
    if not (digits := numbers.digits_of(text)):
        return "text"
    try:
        _, rest = numbers.leading(text, numbers.evident_mark(digits) or ",")
    except BudgetError:
        return "stamp"
    if not rest or (not re.match("[-:/]\\d", rest) and units.try_unit(rest)):
        return "number"
    return "text" if re.search(r"[^\W\d]{3}", rest) and ":" not in rest else "stamp"


def folded(cell: Cell) -> str:
    """For comparing names, whatever their letter case and spacing."""
    return "".join(plain_signs(label(cell)).casefold().split())


def label(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"
