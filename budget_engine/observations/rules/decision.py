"""From a series to an estimate: blunders, the first rule that holds, its method, the guards."""

from dataclasses import dataclass, replace

from budget_engine.distributions import Student
from budget_engine.errors import BudgetError
from budget_engine.model import sealed
from budget_engine.observations.estimate import Estimate, Method
from budget_engine.observations.guards import blunders, quantisation
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.facts import Facts
from budget_engine.observations.series import Series

POLICY = "policy"  # stands as the rule's id where the budget names the method itself


@dataclass(frozen=True)
class Decision:
    taken: Series  # with its blunders
    facts: Facts  # of the series that was used
    removed: list[float]
    passed_over: list[tuple[sealed.Rule, str | None]]  # with what its method lacked, if it held
    rule: sealed.Rule
    estimate: Estimate
    corrected: bool = False  # for autocorrelation

    @property
    def series(self) -> Series:
        return self.facts.series

    @property
    def method(self) -> Method:
        return METHODS[self.estimate.instead or self.rule.use]


def decide(taken: Series, pack: sealed.Pack) -> Decision:
    # Removing one of several simultaneous readings would put the rest out of step.
    removing = taken.policy.outliers == "remove" and not taken.simultaneous
    removed = blunders.find(taken) if removing else []
    facts = Facts(blunders.without(taken, removed) if removed else taken)
    rule, passed_over = _choose(facts, pack)
    series = facts.series if rule.factor == "student" else replace(facts.series, factor=rule.factor)
    if series.groups:
        asked = series.policy.significance != sealed.Policy().significance
        series = replace(series, f_test=asked or pack.guards.groups == "f-test")
    estimate = METHODS[rule.use].estimate(series)

    wanted = series.policy.autocorrelation or pack.guards.autocorrelation
    correct = wanted == "correct" and not series.simultaneous and facts.dependence.inflation > 1
    if correct:
        estimate = _for_dependence(estimate, facts)
    if series.uncounted_step and (allowed := quantisation.allow(series, estimate)):
        estimate = _for_rounding(estimate, allowed, series, pack.guards.rounding == "allow")
    return Decision(taken, facts, removed, passed_over, rule, estimate, correct)


def _lacks(method: str, series: Series) -> str | None:
    if series.simultaneous and method != "mean" and not series.identical:
        return "readings that are not simultaneous, as only means have the readings' correlation"
    return METHODS[method].lacks(series)


def _choose(
    facts: Facts, pack: sealed.Pack
) -> tuple[sealed.Rule, list[tuple[sealed.Rule, str | None]]]:
    series = facts.series
    passed_over: list[tuple[sealed.Rule, str | None]] = []
    if method := series.policy.method:
        rule = sealed.Rule(id=POLICY, when="true", use=method, because="The budget asks for it.")
        if not (lack := _lacks(method, series)):
            return rule, []
        if not series.simultaneous:
            raise BudgetError(
                f"the method `{method}` needs {lack}; give that, or leave out `method` so that "
                "the rules choose"
            )
        passed_over.append((rule, lack))
    for rule in pack.readings:
        held = conditions.holds(rule.when, facts)
        if held and not _lacks(rule.use, series):
            return rule, passed_over
        passed_over.append((rule, _lacks(rule.use, series) if held else None))
    if series.n == 1:
        raise BudgetError(
            "one reading shows no scatter; add more, or give `pooled: {sd: …}` from earlier work, "
            "or write it as `value` with Type B components"
        )
    raise BudgetError(
        f"no rule of the pack '{pack.name}' applies to these readings; let the pack extend "
        "another (`extends: calibrated`), or end it with a rule whose `when` is true"
    )


def _for_dependence(estimate: Estimate, facts: Facts) -> Estimate:
    found, p = facts.dependence, facts.series.probability
    # With under 2 degrees of freedom, the rare false alarm would cost more than all else.
    u, dof = estimate.u * found.inflation, min(estimate.dof, max(found.effective_n - 1, 2))
    if not u:
        return estimate
    working = (
        f"these {facts.series.n} readings are worth {found.effective_n:.3g} independent ones, so "
        f"u is multiplied by {found.inflation:.3g}"
    )
    return estimate.widened(u, u * Student(dof).factor(p), p, working)


def _for_rounding(plain: Estimate, allowed: Estimate, series: Series, allow: bool) -> Estimate:
    outcome = "allows for" if allow else "is too small, as it leaves out"
    return (allowed if allow else plain).noting(
        "rounded-readings",
        f"the readings are rounded to steps of {series.step:.3g}, which this estimate does not "
        f"average out; u {outcome} that. Give `resolution` to state the step",
    )
