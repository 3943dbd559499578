"""Lists the warnings about a series, which are the reasons to doubt its estimate."""

from collections.abc import Iterator
from dataclasses import replace

from budget_engine.errors import listed
from budget_engine.model import sealed
from budget_engine.observations import laws
from budget_engine.observations.estimate import CodedWarning
from budget_engine.observations.guards import blunders, goodness_of_fit
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules.decision import POLICY, Decision

# With a rounding step above this many standard deviations, most readings show the same value.
_COARSEST_STEP_IN_SD = 1.9
# Declaring a distribution is suggested only if U would shrink to less than this fraction.
_WORTHWHILE_RATIO = 0.9


def series_warnings(decision: Decision) -> Iterator[CodedWarning]:
    """Yield the code and the message of each warning about a series."""
    if decision.rule.warn:
        yield "rule", decision.rule.warn
    yield from decision.estimate.notes
    for rule, requirement in decision.skipped:
        if requirement:
            asker = "the policy" if rule.id == POLICY else f"rule {rule.id}"
            yield "rule-skipped", f"{asker} asks for `{rule.use}`, which needs {requirement}"
    yield from _about_blunders(decision)
    yield from _about_dependence(decision)
    yield from _about_declarations(decision)
    yield from _suggest_distribution(decision)


def values_text(values: list[float]) -> str:
    """Return up to 100 readings as a list in words."""
    return listed((f"{value:.12g}" for value in values), most=100)


def _about_blunders(decision: Decision) -> Iterator[CodedWarning]:
    """Warn of the blunders that were removed, or else of those that are suspected and kept."""
    series = decision.original
    distribution = blunders.assumed_scatter(series).name
    test = f"median criterion, {distribution} law, {100 * series.policy.significance:g} % level"
    if decision.removed:
        yield (
            "blunders-removed",
            f"removed as blunders ({test}): {values_text(decision.removed)}. With them, mean ± t "
            f"gives {series.mean:.9g} ± {series.student_half_width:.3g}. Removing a sound reading "
            "lowers the coverage; `budget validate` measures by how much",
        )
    elif suspects := decision.facts.blunders:
        remedy = "If they are mistakes, set `policy: {outliers: remove}`"
        if series.simultaneous:
            remedy = (
                "Simultaneous readings are never removed singly: delete that set from every input"
            )
        yield "blunders", f"suspected blunders, kept ({test}): {values_text(suspects)}. {remedy}"


def _about_dependence(decision: Decision) -> Iterator[CodedWarning]:
    """Warn if the readings oscillate, drift or are autocorrelated."""
    dependence = decision.facts.dependence
    if dependence.oscillating:
        yield (
            "oscillation",
            f"the readings oscillate (lag-one correlation {dependence.lag_one:.2f}), so they are "
            "not independent; u takes no credit for that and is probably too large",
        )
    if not dependence.found:
        return

    if dependence.from_profile:
        finding = "the profile shows that successive readings are correlated"
    else:
        behaviour = "drift" if dependence.drifting else "are autocorrelated"
        finding = f"the readings {behaviour} (lag-one correlation {dependence.lag_one:.2f})"

    if decision.corrected:
        outcome = (
            f"u was multiplied by {dependence.inflation:.2f} for an effective n of "
            f"{dependence.effective_n:.3g}"
        )
    elif dependence.inflation > 1:
        outcome = f"u is not corrected, and may be {dependence.inflation:.2g} times too small"
    else:
        outcome = "u does not cover that"
    if dependence.drifting:
        outcome += ". A drift that goes on needs a term of its own in the model"
    yield (
        "autocorrelation",
        f"{finding}; {outcome}. If they are not in the order taken, set "
        "`policy: {autocorrelation: ignore}`",
    )


def _about_declarations(decision: Decision) -> Iterator[CodedWarning]:
    """Warn where the declared distribution, pooled sd or resolution does not suit the readings."""
    series = decision.series
    law = series.law
    by_order = decision.estimate.by_order
    if reason := decision.facts.contradiction:
        outcome = "is the safer result" if by_order else "was kept"
        yield (
            "law-contradicted",
            f"the readings contradict the declared law ({law.name}): {reason}. The mean "
            f"{outcome}; check `law`",
        )
    if law.kurtosis is not None and law.kurtosis != laws.clamp_kurtosis(law.kurtosis):
        yield (
            "kurtosis-clamped",
            f"the methods cover an excess kurtosis from −1.5 to 3, so {law.kurtosis:g} is "
            f"clamped to {laws.clamp_kurtosis(law.kurtosis):g}",
        )
    if law.profile and law.profile.skewed:
        if not by_order:
            yield (
                "skewed-profile",
                f"the profile is skewed (skewness {law.profile.skewness:.2f}); the mean is free of "
                "bias, but its interval misses more often on one side",
            )
        elif decision.method.name in ("range", "laplace-median"):
            yield "skewed-profile", "the profile is skewed, which biases this method's estimate"
    if series.pooled_sd is not None and decision.method.name != "pooled":
        yield "pooled-unused", f"`pooled` is not used by the method `{decision.method.name}`"
    if not by_order and series.uncounted_step > _COARSEST_STEP_IN_SD * series.sd:
        yield (
            "few-steps",
            f"the readings hardly move from one step of {series.step:.3g}, so their sd does not "
            "show the rounding error; give `resolution`",
        )


def _suggest_distribution(decision: Decision) -> Iterator[CodedWarning]:
    """Say so if the readings resemble a distribution whose declaration would give a smaller U."""
    series = decision.series
    dependence = decision.facts.dependence
    if series.law.name != "none" or decision.method.name != "mean" or series.simultaneous:
        return
    if dependence.found or dependence.oscillating or decision.facts("coarse"):
        return
    name = goodness_of_fit.resembled_distribution(series)
    if not name:
        return

    method = "laplace-median" if name == "laplace" else "midrange"
    appearance = "heavy-tailed" if name == "laplace" else "bounded"
    as_declared = replace(series, law=sealed.Law.model_validate({"name": name}))
    ratio = METHODS[method].estimate(as_declared).U / series.student_half_width
    if ratio < _WORTHWHILE_RATIO:
        yield (
            "law-would-help",
            f"the readings look {appearance}, but a sample cannot prove a law, so the mean is "
            f"kept. If you know the scatter to be {name}, declaring `law: {name}` would make U "
            f"about {ratio:.2g} times as wide under the `calibrated` rules",
        )
