"""What a cell holds, and what a row of cells is."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from budget_engine.errors import BudgetError
from budget_engine.expression.parser import plain_signs
from budget_engine.units import angles, numbers, units
from budget_engine.units.units import Unit

Cell = str | float
Row = Sequence[Cell]
Kind = Literal["empty", "number", "stamp", "fault", "text"]
WIDEST = 50  # the cells by which a row is judged
_MINUTES = re.compile(r"\d ?[′'’]")
_FAULT = re.compile(
    r"#(?:N/?[AVD]|[A-Z/0Ü_]+[!?]|#+)|err:\d+|n/?a|n\.a\.|nan|null|[-+]?inf(?:inity)?|[-+]?o\.?l\.?"
    r"|ovl?d|over(?:load|flow|range)?|err(?:or)?|-+|\?+|[<>] ?[-+]?[\d.,]+",
    re.I,
)


def is_fault(text: str) -> bool:
    return bool(_FAULT.fullmatch(text))


def angle_in(cell: str) -> tuple[float, Unit] | None:
    """For a cell in degrees, minutes and seconds."""
    try:
        return angles.sexagesimal(plain_signs(cell)) if _MINUTES.search(cell[:40]) else None
    except BudgetError:
        return None


@lru_cache(maxsize=2**14)
def kind_of(cell: Cell) -> Kind:
    """A stamp begins with a digit but is no number: a date, a time, or a mistyped reading."""
    if not isinstance(cell, str):
        return "number"
    if not cell:
        return "empty"
    if is_fault(cell):
        return "fault"
    if angle_in(cell):
        return "number"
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


def size_of(cell: Cell) -> float | None:
    """A cell's number, read well enough to compare it with others, but not to use it."""
    if not isinstance(cell, str):
        return cell
    if kind_of(cell) != "number":
        return None
    if angle := angle_in(cell):
        return angle[0]
    text = numbers.normalised(cell[:200])
    digits = numbers.digits_of(text) or ""
    return numbers.leading(text, numbers.evident_mark(digits) or ("," if "," in digits else "."))[0]


def cell_at(row: Row, column: int) -> str:
    """As text; `repr` keeps every digit of a workbook's number."""
    cell = row[column] if 0 <= column < len(row) else ""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell != ""]


def has_digits(row: Row) -> bool:
    """Whether any cell is a number, a date or a time."""
    return any(kind_of(cell) in ("number", "stamp") for cell in row[:WIDEST])


def is_heading(row: Row) -> bool:
    return not has_digits(row) and "text" in map(kind_of, row[:WIDEST])


def text_of(row: Row) -> str:
    return ", ".join(label(cell) for cell in row[:WIDEST] if cell != "")


def folded(cell: Cell) -> str:
    """For comparing names, whatever their letter case and spacing."""
    return "".join(plain_signs(label(cell)).casefold().split())


def label(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def letters_of(column: int) -> str:
    """As a spreadsheet names its columns: 0 is A, and 26 is AA."""
    return (letters_of(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_of(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1
