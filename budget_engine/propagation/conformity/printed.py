"""A result as it is printed, and whether a reader would draw the same decision from that."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from budget_engine import rounding
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import Note
from budget_engine.propagation.conformity import decisions

CODES = ("rounded-decision", "wide-uncertainty")


@dataclass(frozen=True)
class Printed:
    value: Decimal
    U: Decimal
    ends: tuple[Decimal, Decimal] | None  # of an interval that is uneven
    low: Decimal | None
    high: Decimal | None


def of(
    output: results.Output, tolerance: sealed.Tolerance | None, style: rounding.Style
) -> Printed:
    value, expanded = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    ends = low = high = None
    if output.uneven:
        value, first, last = rounding.rounded_interval(output.value, output.interval, style)
        expanded, ends = max(value - first, last - value), (first, last)
    if (judged := output.conformity) and tolerance:
        low = _limit(judged.low, tolerance.low, expanded)
        high = _limit(judged.high, tolerance.high, expanded)
    return Printed(value, expanded, ends, low, high)


def _limit(limit: float | None, amount: sealed.Amount | None, expanded: Decimal) -> Decimal | None:
    """A limit that was given stays as given. One that was worked out loses its idle digits."""
    if limit is None or amount is None:
        return None
    exact = Decimal(f"{limit:.14g}")
    given = not (amount.relative or amount.of) and len(exact.normalize().as_tuple().digits) < 13
    if given or not expanded:
        return exact
    rounded = (rounding.to_place(limit, expanded.scaleb(-1)), rounding.significant(limit, 4))
    return min(*rounded, key=lambda x: abs(x - exact)).normalize()


def doubts(output: results.Output, shown: Printed) -> Iterator[Note]:
    if not (judged := output.conformity):
        return
    first, last = shown.ends or (shown.value - shown.U, shown.value + shown.U)
    low, high = (None if limit is None else float(limit) for limit in (shown.low, shown.high))
    sides = float(shown.value - first), float(last - shown.value)
    guard = judged.guard
    if judged.guard_rule and shown.U:  # the band itself is printed
        guard = float(rounding.to_place(judged.guard_band, shown.U) / shown.U)
    seeming = decisions.decide(judged.rule, guard, (low, high), float(shown.value), sides)
    if seeming != judged.decision:
        yield (
            "rounded-decision",
            f"the decision is {judged.decision}, but the printed {shown.value:f} ± {shown.U:f} "
            f"would give {seeming}; the certificate says so in a note",
        )
    if judged.tur is not None and judged.tur < 1 - 1e-9:
        yield (
            "wide-uncertainty",
            "U is over half the tolerance's width, so the measurement cannot show that the item "
            "meets it; the certificate says so in a note",
        )
