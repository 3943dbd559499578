"""Reads numbers as people write them: 1234.5, 1 234,5, 1'234.5 or 1.2345 × 10³."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Literal

from budget_engine import limits
from budget_engine.errors import BudgetError, quoted
from budget_engine.expression.parser import plain_signs

Mark = Literal[".", ","]  # a decimal mark
# A number as a program writes it, such as -1.5e-3.
PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    # The whole part, perhaps grouped by spaces or apostrophes, and digits after points or commas.
    r"(?P<digits>(?:[0-9]{1,3}(?:[ '][0-9]{3})+(?![0-9])|[0-9]+|(?=[.,][0-9]))(?:[.,][0-9]+)*\.?"
    # Decimals that are grouped by spaces, as in 0.123 456 7.
    r"(?:(?<=[.,][0-9]{3})(?: [0-9]{3})*(?: [0-9]{1,2})?(?![0-9/]))?)"
    # The exponent, as in e-3 or x 10^-3.
    r"(?:[eE](?P<e>[-+]?[0-9]+)| ?[*x] ?10 ?(?:\^|\*\*)(?P<ten>[-+]?[0-9]+))?"
)
# In 1,234 and 1.234, the mark may be a decimal mark or a thousands separator.
_AMBIGUOUS_MARK = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# A whole number, which may have a point or a comma between groups of three digits.
_WHOLE_NUMBER = re.compile(r"[0-9]*|[1-9][0-9]{0,2}(?:[.,][0-9]{3})+")
_VALUES_TESTED = 200  # `look_like_pairs` tests only this many values for being whole


def normalised(text: str) -> str:
    """Return the text with keyboard signs and single spaces. Refuse it if it is too long."""
    limits.within(len(text), limits.AMOUNT_CHARACTERS, "characters in a number", "shorten it")
    return " ".join(plain_signs(text).split())


def digits_of(text: str) -> str | None:
    """Return the digits and marks of the number that normalised text starts with, or None.

    For "-1,5e3 V", that is "1,5".
    """
    match = _NUMBER.match(text)
    return match["digits"] if match else None


def evident_mark(digits: str) -> Mark | None:
    """Return the decimal mark if the digits show which it is, and else None.

    It is "," for 1,5 and for 1.234.567. It is None for 1,234 and for 15.
    """
    marks = re.findall("[.,]", digits)
    if not marks or _AMBIGUOUS_MARK.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        # A repeated mark separates thousands, so the decimal mark is the other one.
        return "." if marks[-1] == "," else ","
    return "," if marks[-1] == "," else "."


def leading(text: str, mark: Mark | None = None) -> tuple[float, str]:
    """Read the number that normalised text starts with. Return it and the rest of the text.

    `mark` is the decimal mark, if it is known. Without it, 1.234 has a decimal point, and 1,234 is
    refused as ambiguous unless it has an exponent.
    """
    match = _NUMBER.match(text)
    if not match:
        raise BudgetError(f"{quoted(text)} is not a number; write one such as 0.025 or 2.5e-2")
    digits = match["digits"]
    exponent = match["e"] or match["ten"]
    mark = mark or evident_mark(digits)
    if not mark and "," in digits:
        if not exponent:
            raise BudgetError(
                f"the comma in {quoted(digits)} is ambiguous; write {digits.replace(',', '.')} "
                f"or {digits.replace(',', '')}"
            )
        mark = ","
    compact = digits.replace(" ", "").replace("'", "")
    whole, _, decimals = compact.partition(mark or ".")
    if not _WHOLE_NUMBER.fullmatch(whole) or not re.fullmatch("[0-9]*", decimals):
        raise BudgetError(
            f"{quoted(digits)} is not a number with '{mark}' as its decimal mark; write one "
            "such as 1234.5"
        )
    whole = re.sub("[.,]", "", whole)
    value = float(f"{match['sign']}{whole or 0}.{decimals}e{exponent or 0}")
    rest = text[match.end() :].strip()
    return checked(value), rest


def checked(value: float) -> float:
    """Return the value. Refuse it if it is NaN, too large, or too small without being zero."""
    too_large_or_nan = not abs(value) <= limits.LARGEST_NUMBER
    too_small = 0 < abs(value) < 1 / limits.LARGEST_NUMBER
    if too_large_or_nan or too_small:
        raise BudgetError(
            f"{value} is not a usable number; keep its size between 1e-60 and 1e60, or zero"
        )
    return value


def number(written: object) -> float:
    """Read a number without a unit, given as text or as a Python number."""
    if isinstance(written, Real) and not isinstance(written, bool):
        try:
            return checked(float(written))
        except OverflowError:
            return checked(math.inf)
    if not isinstance(written, str):
        raise BudgetError("expected a number here")
    without_underscores = re.sub(r"(?<=\d)_(?=\d{3})", "", written)  # as in 1_000
    value, rest = leading(normalised(without_underscores))
    if rest:
        raise BudgetError(f"{quoted(written)} is not a plain number; leave out {quoted(rest)}")
    return value


def look_like_pairs(values: Sequence[float]) -> bool:
    """Return whether a list looks like decimal numbers that were split at their commas.

    [26,13, 26,11] is read as four whole numbers. The sign of this mistake is that the first, third,
    … values are nearly equal, and that the values between them are clearly different.
    """
    if len(values) < 4 or len(values) % 2:
        return False
    if any(value % 1 for value in values[:_VALUES_TESTED]):
        return False
    whole_parts = values[::2]
    decimal_parts = values[1::2]
    nearly_equal = max(whole_parts) - min(whole_parts) <= 1
    clearly_different = all(abs(part - whole_parts[0]) > 2 for part in decimal_parts)
    return nearly_equal and clearly_different and min(decimal_parts) >= 0
