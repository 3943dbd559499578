"""What every plot shares: the colours, and the range, ticks and label of an axis."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from budget_engine.documents.escaping import one_line
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.rounding import Style, decimal_text

NAVY = "#1b3a5c"
PALE_BLUE = "#b9cbdd"
RUST = "#b5451b"
GREY = "#6b7280"
GREEN = "#2e7d5b"

# Where the values are this many times larger than their range, all ticks would begin with the same
# three or more digits. The axis then counts from a round number.
_SIZE_TO_RANGE_FOR_OFFSET = 2000
# The parts of an axis label are cut to these numbers of characters, so that the label fits.
_LONGEST_NAME = 28
_LONGEST_UNIT = 20
# With a finer step, or from this size on, a tick in fixed-point notation would be too long.
_FINEST_FIXED_POINT_STEP = 1e-5
_FIXED_POINT_LIMIT = 1e7
# From this count on, a logarithmic axis has room only for the powers of ten.
_POWERS_ONLY_FROM = 10**4

Span = tuple[float, float]  # the lowest and the highest value on an axis


class Tick(NamedTuple):
    """A mark on an axis, and the number that is written beside it."""

    position: float
    text: str


class Scale(NamedTuple):
    """The range of an axis that shows each value minus `offset`."""

    span: Span  # with the offset already subtracted
    offset: float


def shortened(text: str, max_length: int) -> str:
    """Return the text on one line. If it is too long, cut it and end it with an ellipsis."""
    text = one_line(text)
    return text if len(text) <= max_length else text[: max_length - 1] + "…"


def scale_for(low: float, high: float, margin_divisor: int) -> Scale:
    """Return a scale that shows the values from `low` to `high`, with a margin at each end.

    The margin is the range divided by `margin_divisor`. If the range is zero, the margin is 1 % of
    the value, or 1 if the value is zero too.
    """
    offset = _round_offset(low, high)
    margin = (high - low) / margin_divisor or abs(high) / 100 or 1
    return Scale((low - offset - margin, high - offset + margin), offset)


def _round_offset(low: float, high: float) -> float:
    """Return a round number to subtract if the ticks would share many leading digits, or else 0."""
    width = high - low
    if not width or max(abs(low), abs(high)) < _SIZE_TO_RANGE_FOR_OFFSET * width:
        return 0.0
    decimal_places = -math.floor(math.log10(width)) - 1
    return round((low + high) / 2, decimal_places)


def axis_label(name: str, unit: str, offset: float = 0, style: Style | None = None) -> str:
    """Return the label of an axis in the form that the SI Brochure uses: "(l − 50) / mm"."""
    quantity = shortened(name, _LONGEST_NAME)
    if offset:
        size = Decimal(repr(abs(float(offset)))).normalize()
        sign = "−" if offset > 0 else "+"
        quantity = f"{quantity} {sign} {typeset(decimal_text(size), style or Style())}"
    if not unit:
        return quantity

    if offset:
        quantity = f"({quantity})"
    unit = shortened(unit_text(unit), _LONGEST_UNIT)
    if "/" in unit:
        unit = f"({unit})"
    return f"{quantity} / {unit}"


def linear_ticks(span: Span, max_steps: int, style: Style, min_step: float = 0) -> Sequence[Tick]:
    """Return at most `max_steps` + 1 ticks at round values within the span."""
    low, high = span
    step = _round_step(max((high - low) / max_steps, min_step))
    largest = max(abs(low), abs(high))
    ticks = []
    for multiple in range(math.ceil(low / step), math.floor(high / step) + 1):
        position = multiple * step
        ticks.append(Tick(position, _tick_text(position, step, largest, style)))
    return ticks


def _round_step(at_least: float) -> float:
    """Round a step up to 1, 2 or 5 times a power of ten."""
    exponent = math.floor(math.log10(at_least))
    candidates = (float(f"{mantissa}e{exponent}") for mantissa in (1, 2, 5, 10))
    return next(step for step in candidates if step >= at_least)


def _tick_text(position: float, step: float, largest: float, style: Style) -> str:
    """Return a tick's whole value, to the same decimal place as the other ticks on its axis.

    `largest` is the largest absolute value on the axis.
    """
    position = round(position / step) * step + 0.0  # Adding zero turns -0.0 into 0.0.
    if step < _FINEST_FIXED_POINT_STEP or largest >= _FIXED_POINT_LIMIT:
        return typeset(f"{position:.6g}", style)
    decimal_places = max(-math.floor(math.log10(step)), 0)
    return typeset(f"{position:.{decimal_places}f}", style)


def log_ticks(span: tuple[int, int]) -> Sequence[Tick]:
    """Return the ticks for a count on a logarithmic axis: 1, 2, 5, 10, 20 and so on."""
    low, high = span
    mantissas = (1, 2, 5) if high < _POWERS_ONLY_FROM else (1,)
    digits_of_high = len(str(high))
    ticks = []
    for exponent in range(digits_of_high):
        for mantissa in mantissas:
            count = mantissa * 10**exponent
            if low <= count <= high:
                ticks.append(Tick(count, f"{count:,}".replace(",", " ")))
    return ticks
