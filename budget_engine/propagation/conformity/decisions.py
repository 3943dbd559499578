"""Statements of conformity (ILAC G8:09/2019, section 4)."""

import math
from collections.abc import Callable

from budget_engine.errors import BudgetError, Problem
from budget_engine.model import results, sealed
from budget_engine.propagation.conformity import risk

# A result on a limit is within it, also when 10.3 − 10 comes out as 0.3000000000000007. So the
# limits are widened by these fractions of U and of the value.
_MARGIN_IN_U = 1e-9
_MARGIN_IN_VALUE = 4e-16


def assess_conformity(
    tolerance: sealed.Tolerance,
    value: float,
    sides: tuple[float, float],
    estimates: dict[str, float],
    cdf: Callable[[float], float],
) -> results.Conformity:
    """Decide whether a result meets its tolerance, and work out the probability and the risks.

    `sides` are how far the reported interval reaches below `value` and above it. `estimates` has
    the inputs' values, of which a limit may be a fraction. `cdf` is the distribution function of
    the measurand less `value`.
    """
    low = tolerance.low.at(value, estimates) if tolerance.low else None
    high = tolerance.high.at(value, estimates) if tolerance.high else None
    expanded_uncertainty = max(sides)
    tur = None  # the test uncertainty ratio
    if low is not None and high is not None:
        if low > high:
            raise BudgetError(Problem("`low` is above `high`; swap them", ("tolerance",)))
        if expanded_uncertainty:
            tur = (high - low) / sum(sides)

    risks = None
    if tolerance.population:
        limits = (-math.inf if low is None else low, math.inf if high is None else high)
        risks = risk.GlobalRisks(tolerance.population, limits, sides, cdf)
    guard = _guard_factor(tolerance, tur, risks)
    rates = risks.with_guard(guard) if risks else None
    return results.Conformity(
        decision=apply_decision_rule(tolerance.rule, guard, (low, high), value, sides),
        probability=probability(low, high, value, cdf),
        basis="gum",
        rule=tolerance.rule,
        low=low,
        high=high,
        guard=guard,
        guard_band=guard * expanded_uncertainty,
        tur=tur,
        guard_rule=tolerance.guard_rule,
        in_tolerance=risks.fraction_in_tolerance if risks else None,
        false_accept=rates.false_accept if rates else None,
        false_reject=rates.false_reject if rates else None,
        false_accept_target=tolerance.false_accept,
    )


def _guard_factor(
    tolerance: sealed.Tolerance, tur: float | None, risks: risk.GlobalRisks | None
) -> float:
    """Return the width of the guard band, as a multiple of U."""
    if risks and tolerance.false_accept:
        return risks.guard_for_false_accept(tolerance.false_accept)
    if tolerance.guard_rule and tur is not None:
        return risk.guard_from_tur(tolerance.guard_rule, tur)
    return 0 if tolerance.rule == "simple" else tolerance.guard


def apply_decision_rule(
    rule: sealed.DecisionRule,
    guard: float,
    limits: tuple[float | None, float | None],
    value: float,
    sides: tuple[float, float],
) -> results.Decision:
    """Decide on a value, with guard bands that are `guard` times the sides of its interval.

    It passes if it is within the limits by at least the guard band. With the non-binary rule, a
    value within one guard band of a limit gets a conditional decision.
    """
    low, high = limits
    below, above = sides
    margin = _MARGIN_IN_U * max(sides) + _MARGIN_IN_VALUE * abs(value)
    # These distances are negative for a value outside the limit.
    distance_from_low = math.inf if low is None else value - low + margin
    distance_from_high = math.inf if high is None else high - value + margin

    if distance_from_low >= guard * below and distance_from_high >= guard * above:
        return "pass"
    # From outside a limit, it is the other side of the interval that reaches back to it.
    is_near = distance_from_low >= -guard * above and distance_from_high >= -guard * below
    if rule == "non-binary" and is_near:
        is_within = distance_from_low >= 0 and distance_from_high >= 0
        return "conditional pass" if is_within else "conditional fail"
    return "fail"


def probability(
    low: float | None, high: float | None, value: float, cdf: Callable[[float], float]
) -> float:
    """Return the probability that the measurand is within the limits. None means no limit.

    `cdf` is the distribution function of the measurand less `value`.
    """
    below_high = 1 if high is None else cdf(high - value)
    below_low = 0 if low is None else cdf(low - value)
    return min(max(below_high - below_low, 0.0), 1.0)
