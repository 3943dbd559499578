"""The warnings about a series: every reason to doubt the number that it gave."""

from collections.abc import Iterator
from dataclasses import replace

from budget_engine.errors import listed
from budget_engine.model import sealed
from budget_engine.observations import laws
from budget_engine.observations.estimate import Note
from budget_engine.observations.guards import blunders, goodness_of_fit
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules.decision import POLICY, Decision


def doubts(decision: Decision) -> Iterator[Note]:
    if decision.rule.warn:
        yield "rule", decision.rule.warn
    yield from decision.estimate.notes
    for rule, lack in decision.passed_over:
        if lack:
            asker = "the policy" if rule.id == POLICY else f"rule {rule.id}"
            yield "rule-skipped", f"{asker} asks for `{rule.use}`, which needs {lack}"
    for kind in (_blunders, _dependence, _declarations, _gain):
        yield from kind(decision)


def values_text(values: list[float]) -> str:
    return listed((f"{value:.12g}" for value in values), most=100)


def _blunders(decision: Decision) -> Iterator[Note]:
    taken, law = decision.taken, blunders.law_of(decision.taken).name
    test = f"median criterion, {law} law, {100 * taken.policy.significance:g} % level"
    if decision.removed:
        yield (
            "blunders-removed",
            f"removed as blunders ({test}): {values_text(decision.removed)}. With them, mean ± t "
            f"gives {taken.mean:.9g} ± {taken.student_width:.3g}. Removing a sound reading lowers "
            "the coverage; `budget validate` measures by how much",
        )
    elif flagged := decision.facts.blunders:
        remedy = (
            "Simultaneous readings are never removed singly: delete that set from every input"
            if taken.simultaneous
            else "If they are mistakes, set `policy: {outliers: remove}`"
        )
        yield "blunders", f"suspected blunders, kept ({test}): {values_text(flagged)}. {remedy}"


def _dependence(decision: Decision) -> Iterator[Note]:
    found = decision.facts.dependence
    if found.oscillating:
        yield (
            "oscillation",
            f"the readings oscillate (lag-one correlation {found.lag_one:.2f}), so they are not "
            "independent; u takes no credit for that and is probably too large",
        )
    if not found.found:
        return
    if found.from_profile:
        what = "the profile shows that successive readings are correlated"
    else:
        habit = "drift" if found.drifting else "are autocorrelated"
        what = f"the readings {habit} (lag-one correlation {found.lag_one:.2f})"
    if decision.corrected:
        outcome = f"u was multiplied by {found.inflation:.2f} for an effective n of "
        outcome += f"{found.effective_n:.3g}"
    elif found.inflation > 1:
        outcome = f"u is not corrected, and may be {found.inflation:.2g} times too small"
    else:
        outcome = "u does not cover that"
    if found.drifting:
        outcome += ". A drift that goes on needs a term of its own in the model"
    yield (
        "autocorrelation",
        f"{what}; {outcome}. If they are not in the order taken, set "
        "`policy: {autocorrelation: ignore}`",
    )


def _declarations(decision: Decision) -> Iterator[Note]:
    series, law = decision.series, decision.series.law
    if reason := decision.facts.contradiction:
        outcome = "is the safer result" if decision.estimate.by_order else "was kept"
        yield (
            "law-contradicted",
            f"the readings contradict the declared law ({law.name}): {reason}. The mean "
            f"{outcome}; check `law`",
        )
    if law.kurtosis is not None and law.kurtosis != laws.clamped(law.kurtosis):
        yield (
            "kurtosis-clamped",
            f"the methods cover an excess kurtosis from −1.5 to 3, so {law.kurtosis:g} is "
            f"clamped to {laws.clamped(law.kurtosis):g}",
        )
    if law.profile and law.profile.skewed and not decision.estimate.by_order:
        yield (
            "skewed-profile",
            f"the profile is skewed (skewness {law.profile.skewness:.2f}); the mean is free of "
            "bias, but its interval misses more often on one side",
        )
    elif law.profile and law.profile.skewed and decision.method.name in ("range", "laplace-median"):
        yield "skewed-profile", "the profile is skewed, which biases this method's estimate"
    if series.pooled_sd is not None and decision.method.name != "pooled":
        yield "pooled-unused", f"`pooled` is not used by the method `{decision.method.name}`"
    if not decision.estimate.by_order and series.uncounted_step > 1.9 * series.sd:
        yield (
            "few-steps",
            f"the readings hardly move from one step of {series.step:.3g}, so their sd does not "
            "show the rounding error; give `resolution`",
        )


def _gain(decision: Decision) -> Iterator[Note]:
    series, facts = decision.series, decision.facts
    undeclared = series.law.name == "none" and decision.method.name == "mean"
    dependent = facts.dependence.found or facts.dependence.oscillating
    if not undeclared or series.simultaneous or dependent or facts("coarse"):
        return
    if not (law := goodness_of_fit.likeness(series)):
        return
    method, look = (
        ("laplace-median", "heavy-tailed") if law == "laplace" else ("midrange", "bounded")
    )
    declared = replace(series, law=sealed.Law.model_validate({"name": law}))
    if (ratio := METHODS[method].estimate(declared).U / series.student_width) < 0.9:
        yield (
            "law-would-help",
            f"the readings look {look}, but a sample cannot prove a law, so the mean is kept. If "
            f"you know the scatter to be {law}, declaring `law: {law}` would make U about "
            f"{ratio:.2g} times as wide under the `calibrated` rules",
        )
