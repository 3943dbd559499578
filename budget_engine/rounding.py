"""Rounding of results for statements (GUM 7.2.6, ILAC P14 5.3).

A result is rounded once, at the very end. Rounded figures are `Decimal`s, which keep their
trailing zeros.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, ROUND_UP, Context, Decimal

SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")

_HIGH_PRECISION = Context(prec=1000)  # enough to write any float to the place of any other
_LEAST_FRACTION_AFTER_ROUNDING = 0.95  # rounding may lower U by at most 5 %
# The digits after these are the noise of binary arithmetic, which must not push 0.30 up to 0.31.
_DIGITS_WITHOUT_NOISE = 12

# Beyond these powers of ten, zeros would crowd out the digits, so an exponent is written.
_LEAST_PLAIN_EXPONENT = -6
_MAX_PLAIN_EXPONENT_OF_U = 6
_MAX_PLAIN_EXPONENT = 11
_MAX_DECIMALS_OF_ZERO = 12

_LARGE_K = 3.5  # from here on, the probability is so near 100 % that it needs over four digits
_LEAST_FRACTION_IN_PERCENT = 1e-4  # a relative U below 0.01 % is written in ppm


@dataclass(frozen=True)
class Style:
    """How results are rounded and written."""

    digits: int = 2  # the significant digits of U
    up: bool = False  # whether U is always rounded up
    comma: bool = False  # whether the decimal mark is a comma

    def mark(self, text: str) -> str:
        """Give the numbers in a text this style's decimal mark. Every full stop counts as one."""
        return text.replace(".", ",") if self.comma else text


def significant(x: float, digits: int = 2, up: bool = False) -> Decimal:
    """Round x to `digits` significant digits. A carry adds no digit: 0.0996 gives 0.10."""
    if x == 0:
        return Decimal(0)
    without_noise = f"{x:.{max(digits, _DIGITS_WITHOUT_NOISE) - 1}e}"
    context = Context(prec=digits, rounding=ROUND_UP if up else ROUND_HALF_UP)
    rounded = context.create_decimal(without_noise)
    last_place = Decimal(1).scaleb(rounded.adjusted() - digits + 1)
    return rounded.quantize(last_place)


def numerical_tolerance(u: float, digits: int = 2) -> float:
    """Return half a unit in the last of u's significant digits (JCGM 101, 7.9.2)."""
    if not u:
        return 0.0
    exponent = significant(u, digits).adjusted() - digits
    return float(f"5e{exponent}")


def to_place(x: float, like: Decimal) -> Decimal:
    """Round x to the last decimal place of `like`, or to 15 digits if `like` is zero."""
    if like:
        rounded = Decimal(repr(float(x))).quantize(like, ROUND_HALF_UP, _HIGH_PRECISION)
    else:
        rounded = Decimal(f"{x:.15g}")
    return _without_negative_zero(rounded)


def _without_negative_zero(x: Decimal) -> Decimal:
    return x if x else x.copy_abs()


def rounded_pair(
    value: float, expanded: float, style: Style, floor: float | None = None
) -> tuple[Decimal, Decimal]:
    """Round a value and its U for reporting. U is never rounded to below `floor`, the CMC."""
    rounded = significant(expanded, style.digits, style.up)
    if rounded < _LEAST_FRACTION_AFTER_ROUNDING * expanded:  # with one digit, 0.149 would be 0.1
        rounded = significant(expanded, style.digits, up=True)
    if floor:
        rounded = max(rounded, significant(floor, style.digits, up=True))
    return to_place(value, rounded), rounded


def rounded_interval(
    value: float, ends: Sequence[float], style: Style
) -> tuple[Decimal, Decimal, Decimal]:
    """Round a value and the ends of its uneven interval. Return the value, low end and high end.

    The ends are rounded outward. The shorter side sets the decimal place, but it counts as at
    least a tenth of the longer side.
    """
    shorter, longer = sorted((abs(value - ends[0]), abs(ends[1] - value)))
    place = significant(max(shorter, longer / 10), style.digits)

    def round_end(end: float, direction: str) -> Decimal:
        rounded = Decimal(f"{end:.15g}").quantize(place, direction, _HIGH_PRECISION)
        return _without_negative_zero(rounded)

    return (
        to_place(value, place),
        round_end(ends[0], ROUND_FLOOR),
        round_end(ends[1], ROUND_CEILING),
    )


def relative(fraction: float, style: Style) -> tuple[Decimal, str]:
    """Round a relative U, which is given as a fraction. Return it with its unit, "%" or "ppm"."""
    if fraction >= _LEAST_FRACTION_IN_PERCENT:
        scaled = fraction * 100
        unit = "%"
    else:
        scaled = fraction * 10**6
        unit = "ppm"
    _, rounded = rounded_pair(0, scaled, style)
    return rounded, unit


def coverage_pair(k: float, probability: float, fixed: bool) -> tuple[str, str]:
    """Write k, and the probability in per cent, for reporting.

    A `fixed` k stays as the user gave it, and the probability that it attains is rounded.
    Otherwise k is rounded, and the probability stays as the user gave it.
    """
    k_text = f"{k:g}" if fixed else f"{k:.2f}"
    digits = 4 if fixed and k < _LARGE_K else 8
    return k_text, f"{100 * probability:.{digits}g}"


def format_plus_minus(value: Decimal, expanded: Decimal, unit: str, style: Style) -> str:
    """Write a rounded value and its U, as in "(12.34 ± 0.05) mm"."""
    power = _common_power_of_ten(max(value.copy_abs(), expanded), expanded)
    text = f"{_format_scaled(value, power, style)} ± {_format_scaled(expanded, power, style)}"
    if power:
        return with_unit(f"({text}){times_ten(power)}", unit)
    return f"({text}) {unit}" if unit else text


def format_with_interval(
    value: Decimal, low: Decimal, high: Decimal, unit: str, style: Style
) -> str:
    """Write a rounded value and its uneven interval, as in "0.50 mV, in [0.01, 1.85] mV"."""
    power = _common_power_of_ten(max(low.copy_abs(), high.copy_abs()), high - low)
    multiplier = times_ten(power) if power else ""
    separator = "; " if style.comma else ", "
    value_text = _format_scaled(value, power, style) + multiplier
    ends = separator.join(_format_scaled(end, power, style) for end in (low, high))
    interval_text = f"[{ends}]{multiplier}"
    return f"{with_unit(value_text, unit)}, in {with_unit(interval_text, unit)}"


def _common_power_of_ten(largest: Decimal, width: Decimal) -> int:
    """Return the power of ten to write after a result's figures, or 0 if they need none.

    They need one if even the `largest` figure is very small, or the interval's `width` is very
    large.
    """
    is_tiny = largest.adjusted() < _LEAST_PLAIN_EXPONENT
    is_huge = width.adjusted() > _MAX_PLAIN_EXPONENT_OF_U
    return largest.adjusted() if is_tiny or is_huge else 0


def _format_scaled(x: Decimal, power: int, style: Style) -> str:
    """Write x divided by a power of ten, with the style's decimal mark."""
    return style.mark(f"{x.scaleb(-power, _HIGH_PRECISION):f}")


def times_ten(power: int) -> str:
    """Write a power of ten that follows a number: -3 gives " × 10⁻³"."""
    return f" × 10{str(power).translate(SUPERSCRIPTS)}"


def with_unit(text: str, unit: str) -> str:
    """Put the unit after a number, if there is a unit."""
    return f"{text} {unit}" if unit else text


def decimal_text(x: Decimal) -> str:
    """Write a number without an exponent where that is short, and else as in "1.5e-9"."""
    exponent = x.adjusted()
    if not x:
        return f"{x:f}" if -_MAX_DECIMALS_OF_ZERO <= exponent <= 0 else "0"
    if _LEAST_PLAIN_EXPONENT <= exponent <= _MAX_PLAIN_EXPONENT:
        return f"{x:f}"
    return f"{x:e}".replace("e+", "e")


def figure(x: float, digits: int = 3) -> str:
    """Write x to `digits` significant digits, for a table or a message."""
    return decimal_text(significant(x, digits))


def estimate_text(value: float, u: float, digits: int = 2) -> str:
    """Write an estimate to the last decimal place of u, where u has `digits` significant digits."""
    return decimal_text(to_place(value, significant(u, digits)))


def percent(probability: float, digits: int = 4) -> str:
    """Write a fraction as a percentage: 0.95 gives "95 %"."""
    return f"{100 * probability:.{digits}g} %"
