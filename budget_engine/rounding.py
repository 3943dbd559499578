"""Rounding for statements (GUM 7.2.6, ILAC P14 5.3). It happens once, at the very end."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, ROUND_UP, Context, Decimal

_WIDE = Context(prec=1000)
SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


@dataclass(frozen=True)
class Style:
    digits: int = 2
    up: bool = False
    comma: bool = False

    def mark(self, text: str) -> str:
        return text.replace(".", ",") if self.comma else text


def significant(x: float, digits: int = 2, up: bool = False) -> Decimal:
    """x to `digits` significant digits, right across a carry: 0.0996 gives 0.10."""
    if x == 0:
        return Decimal(0)
    # Twelve digits drop the noise of binary arithmetic, which must not push 0.30 up to 0.31.
    rounded = Context(prec=digits, rounding=ROUND_UP if up else ROUND_HALF_UP).create_decimal(
        f"{x:.11e}"
    )
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1))


def numerical_tolerance(u: float, digits: int = 2) -> float:
    """Half a unit in the last of u's significant digits (JCGM 101, 7.9.2)."""
    return float(f"5e{significant(u, digits).adjusted() - digits}") if u else 0.0


def to_place(x: float, like: Decimal) -> Decimal:
    """x to the last decimal place of `like`, or to 15 digits if that is zero."""
    if like:
        rounded = Decimal(repr(float(x))).quantize(like, ROUND_HALF_UP, _WIDE)
    else:
        rounded = Decimal(f"{x:.15g}")
    return rounded if rounded else rounded.copy_abs()


def rounded_pair(
    value: float, expanded: float, style: Style, floor: float | None = None
) -> tuple[Decimal, Decimal]:
    """A value and its U as reported. U never falls below `floor`, the lab's CMC."""
    stated = significant(expanded, style.digits, style.up)
    if stated < 0.95 * expanded:  # possible with one digit: 0.149 must not become 0.1
        stated = significant(expanded, style.digits, up=True)
    if floor:
        stated = max(stated, significant(floor, style.digits, up=True))
    return to_place(value, stated), stated


def plus_minus(value: Decimal, expanded: Decimal, unit: str, style: Style) -> str:
    """'(12.34 ± 0.05) mm', with a power of ten where zeros would crowd out the digits."""
    size = max(value.copy_abs(), expanded).adjusted()
    power = size if size < -6 or (expanded and expanded.adjusted() > 6) else 0
    text = style.mark(f"{value.scaleb(-power, _WIDE):f} ± {expanded.scaleb(-power, _WIDE):f}")
    if power:
        return with_unit(f"({text}){times_ten(power)}", unit)
    return f"({text}) {unit}" if unit else text


def times_ten(power: int) -> str:
    return f" × 10{str(power).translate(SUPERSCRIPTS)}"


def coverage_pair(k: float, probability: float, fixed: bool) -> tuple[str, str]:
    """k, and the probability in per cent, as reported. A fixed k stays as it was given."""
    digits = 4 if fixed and k < 3.5 else 8
    return f"{k:g}" if fixed else f"{k:.2f}", f"{100 * probability:.{digits}g}"


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def decimal_text(x: Decimal) -> str:
    """Positional where that is short, else with an exponent."""
    if not x or -6 <= x.adjusted() <= 11:
        return f"{x:f}" if x or -12 <= x.adjusted() <= 0 else "0"
    return f"{x:e}".replace("e+", "e")


def figure(x: float, digits: int = 3) -> str:
    """A working figure for a table or a message."""
    return decimal_text(significant(x, digits))


def estimate_text(value: float, u: float, digits: int = 2) -> str:
    """An estimate, to the place of its uncertainty's last shown digit."""
    return decimal_text(to_place(value, significant(u, digits)))


def percent(probability: float, digits: int = 4) -> str:
    return f"{100 * probability:.{digits}g} %"


def rounded_interval(
    value: float, ends: Sequence[float], style: Style
) -> tuple[Decimal, Decimal, Decimal]:
    """A value and the ends of its uneven interval, which are rounded outward."""
    shorter, longer = sorted((abs(value - ends[0]), abs(ends[1] - value)))
    place = significant(max(shorter, longer / 10), style.digits)

    def outward(end: float, way: str) -> Decimal:
        rounded = Decimal(f"{end:.15g}").quantize(place, way, _WIDE)
        return rounded if rounded else rounded.copy_abs()

    return to_place(value, place), outward(ends[0], ROUND_FLOOR), outward(ends[1], ROUND_CEILING)


def with_interval(value: Decimal, low: Decimal, high: Decimal, unit: str, style: Style) -> str:
    """'0.50 mV, in [0.01, 1.85] mV'."""
    size = max(low.copy_abs(), high.copy_abs()).adjusted()
    power = size if size < -6 or (high - low).adjusted() > 6 else 0
    own, *ends = (style.mark(f"{x.scaleb(-power, _WIDE):f}") for x in (value, low, high))
    scale, comma = times_ten(power) * bool(power), "; " if style.comma else ", "
    return f"{with_unit(own + scale, unit)}, in {with_unit(f'[{comma.join(ends)}]{scale}', unit)}"


def relative(share: float, style: Style) -> tuple[Decimal, str]:
    """A relative U, in per cent or in ppm."""
    scale, unit = (100, "%") if share >= 1e-4 else (10**6, "ppm")
    return rounded_pair(0, share * scale, style)[1], unit
