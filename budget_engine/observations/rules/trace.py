"""The account of a decision: the `readings` block of a result, with its trace."""

import math
from collections.abc import Iterator

from budget_engine.model import results, sealed
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.decision import POLICY, Decision
from budget_engine.observations.rules.facts import FACTS
from budget_engine.observations.rules.warnings import doubts, values_text
from budget_engine.rounding import estimate_text, figure, percent, with_unit


def account(decision: Decision, item: sealed.Input) -> results.Readings:
    series, estimate, rule = decision.series, decision.estimate, decision.rule
    classical = None
    if not math.isnan(series.sd):
        u = series.sd / math.sqrt(series.n)
        classical = results.Classical(value=series.mean, u=u, U=series.student_width)
    assert item.readings
    source = rule.source or decision.method.source
    return results.Readings(
        n=series.n,
        method=decision.method.name,
        rule=rule.id,
        value=estimate.value,
        u=estimate.u,
        dof=results.finite(estimate.dof),
        k=estimate.k,
        U=estimate.U,
        flagged=decision.removed or decision.facts.blunders,
        removed=decision.removed,
        classical=classical,
        because=rule.because,
        formula=decision.method.formula,
        source=source,
        origin=item.readings.source,
        trace=list(_trace(decision, item.unit, source, classical)),
        warnings=[sealed.Notice(code=code, message=text) for code, text in doubts(decision)],
    )


def _trace(
    decision: Decision, unit: str, source: str, classical: results.Classical | None
) -> Iterator[str]:
    estimate, rule, p = decision.estimate, decision.rule, decision.series.probability
    if decision.removed:
        yield f"Removed as blunders: {values_text(decision.removed)}."
    yield f"Facts: {'; '.join(_facts(decision, unit))}."
    for other, lack in decision.passed_over:
        if lack:
            yield f"Rule {other.id} holds, but `{other.use}` needs {lack}."
        else:
            reason = conditions.why_not(other.when, decision.facts, FACTS)
            yield f"Rule {other.id} does not apply: {reason}."
    if rule.id == POLICY:
        yield f"The budget's policy names the method `{rule.use}`, so no rule is tried."
    else:
        yield f"Rule {rule.id} (pack {rule.pack}) applies and chooses `{rule.use}`. {rule.because}"
    yield f"Formula: {decision.method.formula}."
    yield f"Source: {source}."
    yield from (f"Working: {step}." for step in estimate.working)

    def outcome(value: float, u: float, expanded: float) -> str:
        value_text, u_text = estimate_text(value, u, 3), figure(u)
        return f"{with_unit(value_text, unit)}, u = {u_text}, U = {figure(expanded)}"

    result = outcome(estimate.value, estimate.u, estimate.U)
    yield f"Result: {result} (k = {estimate.k:.3f}, p = {percent(p)})."
    if classical and not classical.matches(estimate.value, estimate.U):
        yield f"Classical mean ± t·s/√n: {outcome(classical.value, classical.u, classical.U)}."


def _facts(decision: Decision, unit: str) -> Iterator[str]:
    series, facts = decision.series, decision.facts
    given = {"summary": ", as a summary", "extremes": ", of which only the extremes were kept"}
    given["groups"] = f", in {len(series.groups)} groups"
    yield f"{series.n} reading{'s' * (series.n > 1)}{given.get(series.form, '')}"
    if not math.isnan(series.mean):
        scatter = series.sd / math.sqrt(series.n) if series.n > 1 else 0
        yield f"mean {with_unit(estimate_text(series.mean, scatter, 3), unit)}"
    for name in ("sd", "range", "resolution", "step", "kurtosis", "lag_one"):
        value = float(facts(name))
        if not math.isnan(value) and (value or name in ("sd", "range")):
            label = {"kurtosis": "excess kurtosis", "lag_one": "lag-one correlation"}
            yield f"{label.get(name, name)} {value:.4g}"
    yield conditions.statement("law", series.law.name, FACTS)
    if series.law.kurtosis is not None:
        yield f"declared excess kurtosis {series.law.kurtosis:g}"
    yield from (FACTS[name].meaning for name, value in facts.known.items() if value is True)
