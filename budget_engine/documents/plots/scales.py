"""What every plot shares: colours, an axis's numbers, and its label."""

import math
from collections.abc import Sequence
from decimal import Decimal

from budget_engine.documents.escaping import one_line
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.rounding import Style, decimal_text

NAVY, PALE, RUST, GREY, GREEN = "#1b3a5c", "#b9cbdd", "#b5451b", "#6b7280", "#2e7d5b"
Span = tuple[float, float]
Ticks = Sequence[tuple[float, str]]  # each place, with its text


def shortened(text: str, most: int) -> str:
    text = one_line(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def origin(low: float, high: float) -> float:
    """A round number to subtract where the ticks would share a long run of digits."""
    span = high - low
    if not span or max(abs(low), abs(high)) < 2000 * span:
        return 0.0
    return round((low + high) / 2, -math.floor(math.log10(span)) - 1)


def quantity(name: str, unit: str, zero: float = 0, style: Style | None = None) -> str:
    """An axis label in the SI Brochure's form: (l − 50) / mm."""
    text = shortened(name, 28)
    if zero:
        size = typeset(decimal_text(Decimal(repr(abs(float(zero)))).normalize()), style or Style())
        text = f"{text} {'−' if zero > 0 else '+'} {size}"
    if not unit:
        return text
    unit = shortened(unit_text(unit), 20)
    return f"{f'({text})' if zero else text} / {f'({unit})' if '/' in unit else unit}"


def _tick_text(x: float, step: float, largest: float, style: Style) -> str:
    """A tick with its whole value, to the same decimal place as its neighbours."""
    x = round(x / step) * step + 0.0
    if step < 1e-5 or largest >= 1e7:
        return typeset(f"{x:.6g}", style)
    return typeset(f"{x:.{max(-math.floor(math.log10(step)), 0)}f}", style)


def ticks(span: Span, most: int, style: Style, least_step: float = 0) -> Ticks:
    """At most `most` + 1 round places within the span."""
    low, high = span
    rough = max((high - low) / most, least_step)
    steps = (float(f"{size}e{math.floor(math.log10(rough))}") for size in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough)
    places = (n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1))
    return [(at, _tick_text(at, step, max(abs(low), abs(high)), style)) for at in places]


def log_ticks(span: tuple[int, int]) -> Ticks:
    """For a count on a logarithmic scale."""
    low, high = span
    sizes = (1, 2, 5) if high < 10**4 else (1,)
    places = (size * 10**power for power in range(len(str(high))) for size in sizes)
    return [(n, f"{n:,}".replace(",", " ")) for n in places if low <= n <= high]
