"""Writes the `readings` block of a result, whose trace says how the estimate was chosen."""

import math
from collections.abc import Iterator

from budget_engine.model import results, sealed
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.decision import POLICY, Decision
from budget_engine.observations.rules.facts import FACTS
from budget_engine.observations.rules.warnings import series_warnings, values_text
from budget_engine.observations.series import Series
from budget_engine.rounding import estimate_text, figure, percent, with_unit

# The numerical facts that a trace lists, with the words for each.
_LISTED_FACTS = {
    "sd": "sd",
    "range": "range",
    "resolution": "resolution",
    "step": "step",
    "kurtosis": "excess kurtosis",
    "lag_one": "lag-one correlation",
}
_LISTED_EVEN_IF_ZERO = ("sd", "range")


def readings_result(decision: Decision, item: sealed.Input) -> results.Readings:
    """Return the part of a result that describes one input's readings."""
    assert item.readings
    estimate = decision.estimate
    classical = _classical_result(decision.series)
    source = decision.rule.source or decision.method.source
    return results.Readings(
        n=decision.series.n,
        method=decision.method.name,
        rule=decision.rule.id,
        value=estimate.value,
        u=estimate.u,
        dof=results.finite(estimate.dof),
        k=estimate.k,
        U=estimate.U,
        flagged=decision.removed or decision.facts.blunders,
        removed=decision.removed,
        classical=classical,
        because=decision.rule.because,
        formula=decision.method.formula,
        source=source,
        origin=item.readings.source,
        trace=list(_trace(decision, item.unit, source, classical)),
        warnings=[
            sealed.Notice(code=code, message=message) for code, message in series_warnings(decision)
        ],
    )


def _classical_result(series: Series) -> results.Classical | None:
    """Return mean ± t·s/√n for comparison, or None if the series has no standard deviation."""
    if math.isnan(series.sd):
        return None
    u = series.sd / math.sqrt(series.n)
    return results.Classical(value=series.mean, u=u, U=series.student_half_width)


def _trace(
    decision: Decision, unit: str, source: str, classical: results.Classical | None
) -> Iterator[str]:
    """Yield the sentences of the trace, from the facts to the result."""
    estimate = decision.estimate
    if decision.removed:
        yield f"Removed as blunders: {values_text(decision.removed)}."
    yield f"Facts: {'; '.join(_fact_phrases(decision, unit))}."
    yield from _rule_sentences(decision)
    yield f"Formula: {decision.method.formula}."
    yield f"Source: {source}."
    for step in estimate.working:
        yield f"Working: {step}."

    figures = _figures_text(estimate.value, estimate.u, estimate.U, unit)
    yield f"Result: {figures} (k = {estimate.k:.3f}, p = {percent(decision.series.probability)})."
    if classical and not classical.matches(estimate.value, estimate.U):
        figures = _figures_text(classical.value, classical.u, classical.U, unit)
        yield f"Classical mean ± t·s/√n: {figures}."


def _rule_sentences(decision: Decision) -> Iterator[str]:
    """Say why each earlier rule was skipped, and which rule applies."""
    for rule, requirement in decision.skipped:
        if requirement:
            yield f"Rule {rule.id} holds, but `{rule.use}` needs {requirement}."
        else:
            reason = conditions.why_not(rule.when, decision.facts, FACTS)
            yield f"Rule {rule.id} does not apply: {reason}."
    rule = decision.rule
    if rule.id == POLICY:
        yield f"The budget's policy names the method `{rule.use}`, so no rule is tried."
    else:
        yield f"Rule {rule.id} (pack {rule.pack}) applies and chooses `{rule.use}`. {rule.because}"


def _figures_text(value: float, u: float, expanded: float, unit: str) -> str:
    value_text = with_unit(estimate_text(value, u, 3), unit)
    return f"{value_text}, u = {figure(u)}, U = {figure(expanded)}"


def _fact_phrases(decision: Decision, unit: str) -> Iterator[str]:
    """Yield a phrase for each fact that is worth stating, such as "sd 0.012"."""
    series = decision.series
    yield _count_phrase(series)
    if not math.isnan(series.mean):
        sd_of_mean = series.sd / math.sqrt(series.n) if series.n > 1 else 0
        yield f"mean {with_unit(estimate_text(series.mean, sd_of_mean, 3), unit)}"
    for name, label in _LISTED_FACTS.items():
        number = float(decision.facts(name))
        if not math.isnan(number) and (number or name in _LISTED_EVEN_IF_ZERO):
            yield f"{label} {number:.4g}"
    yield conditions.statement("law", series.law.name, FACTS)
    if series.law.kurtosis is not None:
        yield f"declared excess kurtosis {series.law.kurtosis:g}"
    for name, value in decision.facts.computed.items():
        if value is True:
            yield FACTS[name].meaning


def _count_phrase(series: Series) -> str:
    """Say how many readings there are and in which form, as in "12 readings, in 3 groups"."""
    noun = "readings" if series.n > 1 else "reading"
    form_phrases = {
        "list": "",
        "summary": ", as a summary",
        "extremes": ", of which only the extremes were kept",
        "groups": f", in {len(series.groups)} groups",
    }
    return f"{series.n} {noun}{form_phrases[series.form]}"
