"""Statements of conformity (ILAC G8:09/2019, section 4)."""

import math
from collections.abc import Callable

from budget_engine.errors import BudgetError, Problem
from budget_engine.model import results, sealed
from budget_engine.propagation.conformity import risk


def judge(
    tolerance: sealed.Tolerance,
    value: float,
    sides: tuple[float, float],
    inputs: dict[str, float],
    cdf: Callable[[float], float],
) -> results.Conformity:
    """`sides` are the reported interval's, and `cdf` is that of the measurand less `value`."""
    low, high = (end.at(value, inputs) if end else None for end in (tolerance.low, tolerance.high))
    if low is not None and high is not None and low > high:
        raise BudgetError(Problem("`low` is above `high`; swap them", ("tolerance",)))
    expanded, guard = max(sides), 0 if tolerance.rule == "simple" else tolerance.guard
    tur = None if low is None or high is None or not expanded else (high - low) / sum(sides)
    ends = -math.inf if low is None else low, math.inf if high is None else high
    risks = tolerance.population and risk.Risks(tolerance.population, ends, sides, cdf)
    if risks and tolerance.false_accept:
        guard = risks.guard_for(tolerance.false_accept)
    elif tolerance.guard_rule and tur is not None:
        guard = risk.guard_by(tolerance.guard_rule, tur)
    false_accept, false_reject = risks.at(guard) if risks else (None, None)
    return results.Conformity(
        decision=decide(tolerance.rule, guard, (low, high), value, sides),
        probability=probability(low, high, value, cdf),
        basis="gum",
        rule=tolerance.rule,
        low=low,
        high=high,
        guard=guard,
        guard_band=guard * expanded,
        tur=tur,
        guard_rule=tolerance.guard_rule,
        in_tolerance=risks.in_tolerance if risks else None,
        false_accept=false_accept,
        false_reject=false_reject,
        false_accept_target=tolerance.false_accept,
    )


def decide(
    rule: sealed.DecisionRule,
    guard: float,
    limits: tuple[float | None, float | None],
    value: float,
    sides: tuple[float, float],
) -> results.Decision:
    # A result on a limit is within it, also when 10.3 − 10 comes out as 0.3000000000000007.
    (low, high), slack = limits, 1e-9 * max(sides) + 4e-16 * abs(value)
    insides = (
        math.inf if low is None else value - low + slack,
        math.inf if high is None else high - value + slack,
    )

    def within(bands: tuple[float, float], share: float) -> bool:
        return all(inside >= share * band for inside, band in zip(insides, bands, strict=True))

    if within(sides, guard):
        return "pass"
    if rule == "non-binary" and within(sides[::-1], -guard):
        return "conditional pass" if within(sides, 0) else "conditional fail"
    return "fail"


def probability(
    low: float | None, high: float | None, value: float, cdf: Callable[[float], float]
) -> float:
    inside = (1 if high is None else cdf(high - value)) - (0 if low is None else cdf(low - value))
    return min(max(inside, 0.0), 1.0)
