"""Turns a series of readings into an estimate, by the first rule of a pack that applies."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from budget_engine.distributions import Student
from budget_engine.errors import BudgetError
from budget_engine.model import sealed
from budget_engine.observations.estimate import Estimate, Method
from budget_engine.observations.guards import blunders, quantisation
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.facts import Facts
from budget_engine.observations.series import Series

POLICY = "policy"  # the rule's id where the budget names the method itself


class SkippedRule(NamedTuple):
    """A rule that was tried before the one that applied."""

    rule: sealed.Rule
    # What its method needs and the series lacks. It is None if the rule's condition was false.
    unmet_requirement: str | None


@dataclass(frozen=True)
class Decision:
    """The estimate of a series, with everything that led to it."""

    original: Series  # before any blunder was removed
    facts: Facts  # about the series that was used
    removed: list[float]
    skipped: list[SkippedRule]
    rule: sealed.Rule
    estimate: Estimate
    corrected: bool = False  # whether u was corrected for autocorrelation

    @property
    def series(self) -> Series:
        """The series that was used, without the removed blunders."""
        return self.facts.series

    @property
    def method(self) -> Method:
        """The method that gave the estimate."""
        return METHODS[self.estimate.substitute_method or self.rule.use]


def decide(original: Series, pack: sealed.Pack) -> Decision:
    """Evaluate a series by the rules of a pack.

    Blunders are removed first, if the policy asks for that. The first rule that applies then names
    the method. At last, the estimate is corrected for autocorrelation and for rounding.
    """
    removed = []
    # Removing one of several simultaneous readings would put the other series out of step.
    if original.policy.outliers == "remove" and not original.simultaneous:
        removed = blunders.find(original)
    facts = Facts(blunders.remove(original, removed) if removed else original)

    rule, skipped = _choose_rule(facts, pack)
    series = _with_method_options(facts.series, rule, pack)
    estimate = METHODS[rule.use].estimate(series)

    treatment = series.policy.autocorrelation or pack.guards.autocorrelation
    corrected = (
        treatment == "correct" and not series.simultaneous and facts.dependence.inflation > 1
    )
    if corrected:
        estimate = _correct_for_autocorrelation(estimate, facts)
    if series.uncounted_step:
        estimate = _allow_for_rounding(estimate, series, pack)
    return Decision(original, facts, removed, skipped, rule, estimate, corrected)


def _with_method_options(series: Series, rule: sealed.Rule, pack: sealed.Pack) -> Series:
    """Return the series with the options that the rule and the pack give to the method."""
    if rule.factor != "student":
        series = replace(series, factor=rule.factor)
    if series.groups:
        states_significance = series.policy.significance != sealed.Policy().significance
        series = replace(series, f_test=states_significance or pack.guards.groups == "f-test")
    return series


def _unmet_requirement(method: str, series: Series) -> str | None:
    """Say what the method needs and the series lacks. Return None if the method can be used."""
    if series.simultaneous and method != "mean" and not series.identical:
        return "readings that are not simultaneous, as only means have the readings' correlation"
    return METHODS[method].unmet_requirement(series)


def _choose_rule(facts: Facts, pack: sealed.Pack) -> tuple[sealed.Rule, list[SkippedRule]]:
    """Return the first rule whose condition holds and whose method can be used.

    The rules that were tried before it are returned too. A method that the budget's policy names
    comes before all rules of the pack.
    """
    series = facts.series
    skipped = []
    if method := series.policy.method:
        rule = sealed.Rule(id=POLICY, when="true", use=method, because="The budget asks for it.")
        requirement = _unmet_requirement(method, series)
        if not requirement:
            return rule, []
        if not series.simultaneous:
            raise BudgetError(
                f"the method `{method}` needs {requirement}; give that, or leave out `method` so "
                "that the rules choose"
            )
        skipped.append(SkippedRule(rule, requirement))

    for rule in pack.readings:
        requirement = None
        if conditions.holds(rule.when, facts):
            requirement = _unmet_requirement(rule.use, series)
            if not requirement:
                return rule, skipped
        skipped.append(SkippedRule(rule, requirement))

    if series.n == 1:
        raise BudgetError(
            "one reading shows no scatter; add more, or give `pooled: {sd: …}` from earlier work, "
            "or write it as `value` with Type B components"
        )
    raise BudgetError(
        f"no rule of the pack '{pack.name}' applies to these readings; let the pack extend "
        "another (`extends: calibrated`), or end it with a rule whose `when` is true"
    )


def _correct_for_autocorrelation(estimate: Estimate, facts: Facts) -> Estimate:
    """Enlarge u and lower the degrees of freedom, to those of the effective number of readings."""
    dependence = facts.dependence
    u = estimate.u * dependence.inflation
    if not u:
        return estimate
    # With fewer than 2 degrees of freedom, a rare false alarm would give an enormous interval.
    dof = min(estimate.dof, max(dependence.effective_n - 1, 2))
    probability = facts.series.probability
    expanded = u * Student(dof).coverage_factor(probability)
    working = (
        f"these {facts.series.n} readings are worth {dependence.effective_n:.3g} independent ones, "
        f"so u is multiplied by {dependence.inflation:.3g}"
    )
    return estimate.with_uncertainty(u, expanded, probability, working)


def _allow_for_rounding(estimate: Estimate, series: Series, pack: sealed.Pack) -> Estimate:
    """Warn if the rounding of the readings matters, and enlarge u if the pack asks for that."""
    enlarged = quantisation.with_rounding_allowance(series, estimate)
    if not enlarged:
        return estimate
    outcome = "is too small, as it leaves out"
    if pack.guards.rounding == "allow":
        estimate = enlarged
        outcome = "allows for"
    return estimate.with_warning(
        "rounded-readings",
        f"the readings are rounded to steps of {series.step:.3g}, which this estimate does not "
        f"average out; u {outcome} that. Give `resolution` to state the step",
    )
