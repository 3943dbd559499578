"""Numbers as people write them."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Literal

from budget_engine import limits
from budget_engine.errors import BudgetError, quoted
from budget_engine.expression.parser import plain_signs

Mark = Literal[".", ","]
PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    r"(?P<digits>(?:[0-9]{1,3}(?:[ '][0-9]{3})+(?![0-9])|[0-9]+|(?=[.,][0-9]))(?:[.,][0-9]+)*\.?"
    r"(?:(?<=[.,][0-9]{3})(?: [0-9]{3})*(?: [0-9]{1,2})?(?![0-9/]))?)"
    r"(?:[eE](?P<e>[-+]?[0-9]+)| ?[*x] ?10 ?(?:\^|\*\*)(?P<ten>[-+]?[0-9]+))?"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def normalised(text: str) -> str:
    limits.within(len(text), limits.AMOUNT_CHARACTERS, "characters in a number", "shorten it")
    return " ".join(plain_signs(text).split())


def digits_of(text: str) -> str | None:
    """The digits and marks of the number that normalised text starts with."""
    match = _NUMBER.match(text)
    return match["digits"] if match else None


def evident_mark(digits: str) -> Mark | None:
    """The decimal mark, where the digits can be read in one way only."""
    marks = re.findall("[.,]", digits)
    if not marks or _THOUSANDS.fullmatch(digits):
        return None
    grouping = len(marks) > 1 and len(set(marks)) == 1
    return "," if (marks[-1] == ",") != grouping else "."


def leading(text: str, mark: Mark | None = None) -> tuple[float, str]:
    """The number that normalised text starts with, and the rest of the text."""
    if not (match := _NUMBER.match(text)):
        raise BudgetError(f"{quoted(text)} is not a number; write one such as 0.025 or 2.5e-2")
    digits, exponent = match["digits"], match["e"] or match["ten"]
    mark = mark or evident_mark(digits)
    if not mark and "," in digits:
        if not exponent:
            raise BudgetError(
                f"the comma in {quoted(digits)} is ambiguous; write {digits.replace(',', '.')} "
                f"or {digits.replace(',', '')}"
            )
        mark = ","
    whole, _, fraction = digits.replace(" ", "").replace("'", "").partition(mark or ".")
    grouped = re.fullmatch(r"[0-9]*|[1-9][0-9]{0,2}(?:[.,][0-9]{3})+", whole)
    if not grouped or not re.fullmatch("[0-9]*", fraction):
        raise BudgetError(
            f"{quoted(digits)} is not a number with '{mark}' as its decimal mark; write one "
            "such as 1234.5"
        )
    value = float(f"{match['sign']}{re.sub('[.,]', '', whole) or 0}.{fraction}e{exponent or 0}")
    return checked(value), text[match.end() :].strip()


def checked(value: float) -> float:
    if not abs(value) <= limits.LARGEST_NUMBER or 0 < abs(value) < 1 / limits.LARGEST_NUMBER:
        raise BudgetError(
            f"{value} is not a usable number; keep its size between 1e-60 and 1e60, or zero"
        )
    return value


def number(written: object) -> float:
    """A number with no unit, from YAML text or from Python."""
    if isinstance(written, Real) and not isinstance(written, bool):
        try:
            return checked(float(written))
        except OverflowError:
            return checked(math.inf)
    if not isinstance(written, str):
        raise BudgetError("expected a number here")
    value, rest = leading(normalised(re.sub(r"(?<=\d)_(?=\d{3})", "", written)))
    if rest:
        raise BudgetError(f"{quoted(written)} is not a plain number; leave out {quoted(rest)}")
    return value


def look_like_pairs(values: Sequence[float]) -> bool:
    """Whether whole numbers alternate as the halves of 26,13,26,11 would."""
    if len(values) < 4 or len(values) % 2 or any(value % 1 for value in values[:200]):
        return False
    wholes, fractions = values[::2], values[1::2]
    apart = all(abs(f - wholes[0]) > 2 for f in fractions) and min(fractions) >= 0
    return max(wholes) - min(wholes) <= 1 and apart
