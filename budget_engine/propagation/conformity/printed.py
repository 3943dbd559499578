"""A result as it is printed, and whether a reader would reach the same decision from that."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from budget_engine import rounding
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.conformity import decisions

CODES = ("rounded-decision", "wide-uncertainty")  # of the warnings in this module

# A limit is first cut to 14 digits, which drops the noise of binary arithmetic. If more than 12
# remain, it counts as computed, since nobody types so many.
_DIGITS_WITHOUT_NOISE = 14
_MAX_TYPED_DIGITS = 12
_LEAST_DIGITS_OF_COMPUTED_LIMIT = 4
_LEAST_TUR = 1 - 1e-9  # a test uncertainty ratio of 1, less rounding error


@dataclass(frozen=True)
class Printed:
    """An output's figures after rounding."""

    value: Decimal
    U: Decimal  # for an uneven interval, its longer side
    ends: tuple[Decimal, Decimal] | None  # only for an uneven interval
    low: Decimal | None  # the tolerance limits
    high: Decimal | None


def round_output(
    output: results.Output, tolerance: sealed.Tolerance | None, style: rounding.Style
) -> Printed:
    """Round an output's value, its interval and its tolerance limits, as a document prints them."""
    value, expanded = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    ends = None
    if output.uneven:
        value, low_end, high_end = rounding.rounded_interval(output.value, output.interval, style)
        expanded = max(value - low_end, high_end - value)
        ends = (low_end, high_end)

    low = None
    high = None
    if output.conformity and tolerance:
        low = _round_limit(output.conformity.low, tolerance.low, expanded)
        high = _round_limit(output.conformity.high, tolerance.high, expanded)
    return Printed(value, expanded, ends, low, high)


def _round_limit(
    limit: float | None, amount: sealed.Amount | None, expanded: Decimal
) -> Decimal | None:
    """Round a tolerance limit, which the budget states as `amount`.

    A limit that the user typed stays as it is. A computed one is rounded to one place beyond U, or
    to four significant digits, whichever is closer to it.
    """
    if limit is None or amount is None:
        return None
    exact = Decimal(f"{limit:.{_DIGITS_WITHOUT_NOISE}g}")
    digit_count = len(exact.normalize().as_tuple().digits)
    is_computed = amount.relative or amount.of or digit_count > _MAX_TYPED_DIGITS
    if not is_computed or not expanded:
        return exact
    by_place = rounding.to_place(limit, expanded.scaleb(-1))
    by_digits = rounding.significant(limit, _LEAST_DIGITS_OF_COMPUTED_LIMIT)
    return min(by_place, by_digits, key=lambda rounded: abs(rounded - exact)).normalize()


def decision_warnings(output: results.Output, figures: Printed) -> Iterator[CodedWarning]:
    """Warn if the printed figures suggest another decision, or if U is too wide for any."""
    conformity = output.conformity
    if not conformity:
        return
    printed_decision = _decision_from_printed_figures(conformity, figures)
    if printed_decision != conformity.decision:
        yield (
            "rounded-decision",
            f"the decision is {conformity.decision}, but the printed {figures.value:f} ± "
            f"{figures.U:f} would give {printed_decision}; the certificate says so in a note",
        )
    if conformity.tur is not None and conformity.tur < _LEAST_TUR:
        yield (
            "wide-uncertainty",
            "U is over half the tolerance's width, so the measurement cannot show that the item "
            "meets it; the certificate says so in a note",
        )


def _decision_from_printed_figures(
    conformity: results.Conformity, figures: Printed
) -> results.Decision:
    """Apply the decision rule to the rounded figures, as a reader of the certificate would."""
    low_end, high_end = figures.ends or (figures.value - figures.U, figures.value + figures.U)
    sides = (float(figures.value - low_end), float(high_end - figures.value))
    low = None if figures.low is None else float(figures.low)
    high = None if figures.high is None else float(figures.high)
    guard = conformity.guard
    if conformity.guard_rule and figures.U:  # then the guard band is printed, and not its factor
        guard = float(rounding.to_place(conformity.guard_band, figures.U) / figures.U)
    value = float(figures.value)
    return decisions.apply_decision_rule(conformity.rule, guard, (low, high), value, sides)
