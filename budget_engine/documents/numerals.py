"""Numbers and units as a printer sets them."""

import re
from collections.abc import Sequence
from decimal import Context, Decimal

from budget_engine.rounding import SUPERSCRIPTS, Style, times_ten

_WHOLE_PART = re.compile(r"(−|[<>±≤≥] −?)?(\d*)")


def typeset(number: str, style: Style) -> str:
    """'-1.2e-05' as '−1.2 × 10⁻⁵', with the style's decimal mark."""
    text = re.sub(r"(?<=\d)e([-+]?\d+)", lambda m: times_ten(int(m[1])), number)
    return style.mark(text).replace("-", "−")


def positional(*numbers: Decimal) -> list[str]:
    """With every digit kept, and one exponent for all where zeros would crowd out the digits."""
    size = max(number.copy_abs() for number in numbers).adjusted()
    last = max(int(number.as_tuple().exponent) for number in numbers)
    if size >= -6 and last <= 5:
        return [f"{number:f}" for number in numbers]
    return [f"{number.scaleb(-size, Context(prec=1000)):f}e{size}" for number in numbers]


def unit_text(unit: str) -> str:
    """kg/m^3 as kg/m³, and /K as 1/K."""
    unit = "1" * unit.startswith("/") + unit
    return re.sub(r"(?:\^|\*\*)(-?\d+)(?![\d.])", lambda m: m[1].translate(SUPERSCRIPTS), unit)


def paddings(column: Sequence[str]) -> list[str]:
    """What to set invisibly before each number, so that the decimal marks stand in one line."""
    parts = [(m[1] or "", len(m[2])) for text in column if (m := _WHOLE_PART.match(text))]
    signs = list(dict.fromkeys(sign for sign, _ in parts if sign))
    most = max((digits for _, digits in parts), default=0)
    return [
        "".join(other for other in signs if other != sign) + "0" * (most - max(digits, 1))
        if digits or text == "∞"
        else ""
        for text, (sign, digits) in zip(column, parts, strict=True)
    ]
