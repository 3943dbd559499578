"""Typesetting numbers and units: minus signs, powers of ten, superscripts and alignment."""

import re
from collections.abc import Sequence
from decimal import Context, Decimal
from typing import NamedTuple

from budget_engine.rounding import SUPERSCRIPTS, Style, times_ten, with_unit

# Beyond these powers of ten, a number without an exponent would be mostly zeros.
_MIN_POWER_OF_FIRST_DIGIT = -6
_MAX_POWER_OF_LAST_DIGIT = 5
# With this precision, moving the decimal mark drops no digit.
_EXACT_DIGITS = 1000

_EXPONENT = re.compile(r"(?<=\d)e([-+]?\d+)")
_WHOLE_POWER_OF_UNIT = re.compile(r"(?:\^|\*\*)(-?\d+)(?![\d.])")
_SIGN_AND_INTEGER_PART = re.compile(r"(?P<sign>−|[<>±≤≥] −?)?(?P<digits>\d*)")


def typeset(number: str, style: Style) -> str:
    """Rewrite '-1.2e-05' as '−1.2 × 10⁻⁵', with the style's decimal mark."""
    text = _EXPONENT.sub(lambda match: times_ten(int(match[1])), number)
    return style.mark(text).replace("-", "−")


def positional(*numbers: Decimal) -> list[str]:
    """Write numbers with all their digits, and normally without an exponent.

    Where zeros would crowd out the digits, all the numbers get the exponent of the largest.
    """
    first_power = max(number.copy_abs() for number in numbers).adjusted()
    last_power = max(int(number.as_tuple().exponent) for number in numbers)
    if first_power >= _MIN_POWER_OF_FIRST_DIGIT and last_power <= _MAX_POWER_OF_LAST_DIGIT:
        return [f"{number:f}" for number in numbers]
    exact = Context(prec=_EXACT_DIGITS)
    return [f"{number.scaleb(-first_power, exact):f}e{first_power}" for number in numbers]


def unit_text(unit: str) -> str:
    """Typeset a unit: kg/m^3 becomes kg/m³, and /K becomes 1/K."""
    if unit.startswith("/"):
        unit = "1" + unit
    return _WHOLE_POWER_OF_UNIT.sub(lambda match: match[1].translate(SUPERSCRIPTS), unit)


def typeset_amount(number: str, unit: str, style: Style) -> str:
    """Typeset a number and its unit, such as '−1,5 m²'."""
    return with_unit(typeset(number, style), unit_text(unit))


class _IntegerPart(NamedTuple):
    """What stands before the decimal mark of a typeset number."""

    sign: str
    digit_count: int


def _integer_part(text: str) -> _IntegerPart:
    match = _SIGN_AND_INTEGER_PART.match(text)
    assert match  # the pattern also matches empty text
    return _IntegerPart(match["sign"] or "", len(match["digits"]))


def paddings(column: Sequence[str]) -> list[str]:
    """Return the invisible text to put before each number, so that the decimal marks line up.

    A number is padded with the column's signs that it lacks, and with a zero for each digit that
    it lacks. For '−12.5' and '3.1', the paddings are '' and '−0'.
    """
    parts = [_integer_part(text) for text in column]
    signs = list(dict.fromkeys(part.sign for part in parts if part.sign))
    max_digits = max((part.digit_count for part in parts), default=0)
    result = []
    for text, part in zip(column, parts, strict=True):
        is_number = part.digit_count > 0 or text == "∞"
        if not is_number:
            result.append("")
            continue
        missing_signs = "".join(sign for sign in signs if sign != part.sign)
        missing_digits = max_digits - max(part.digit_count, 1)  # ∞ counts as one digit
        result.append(missing_signs + "0" * missing_digits)
    return result
