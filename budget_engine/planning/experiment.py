"""The expanded uncertainty that a case would have with n readings of the planned input.

The "pilot" is the series of readings that the input already has, if any.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from budget_engine.distributions import Student
from budget_engine.errors import BudgetError, Problem
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.methods.range import alpha
from budget_engine.observations.rules.decision import Decision, decide
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.coverage.coverage_rules import CoverageFacts, RuleChoice, choose_rule
from budget_engine.propagation.coverage.factors import expand
from budget_engine.propagation.evaluation import linearise
from budget_engine.propagation.linear import sources, terms
from budget_engine.propagation.linear.sources import Source
from budget_engine.propagation.linear.terms import Term

# Each planning method, and the coverage method that gives its U.
COVERAGE_METHODS: dict[str, sealed.CoverageMethod] = {
    "gum": "welch-satterthwaite",
    "leup": "leup",
    "monte-carlo": "convolution",  # this gives the U to which Monte Carlo converges
}


def _plan_error(message: str, key: str) -> BudgetError:
    return BudgetError(Problem(message, ("plan", key)))


class _Scatter(NamedTuple):
    """The standard deviation of one reading."""

    sd: float
    source: str  # where it comes from, in words for the user
    dof: float


class Experiment:
    """A case in which the number of readings of the plan's input can be varied.

    Creating it raises `BudgetError` if that input cannot be planned.
    """

    def __init__(self, budget: sealed.Budget, case: sealed.Case, plan: sealed.Plan) -> None:
        self.budget = budget
        self.plan = plan
        item = case.inputs[plan.input]
        _check_can_be_planned(item)
        self.pack = budget.packs[item.pack]
        simultaneous = next((names for names in case.simultaneous if plan.input in names), [])
        self.simultaneous_inputs = [name for name in simultaneous if name != plan.input]

        # An input without readings gets a placeholder, so that its other settings reach the series.
        readings = item.readings or sealed.Readings(n=2, mean=item.value or 0, sd=1)
        pilot = series.of_input(
            item.model_copy(update={"readings": readings}),
            budget.coverage.probability,
            bool(simultaneous),
        )
        self.pilot_decision: Decision | None = None  # None if no readings show a scatter
        if item.readings and (pilot.sd > 0 or pilot.form == "extremes"):
            self.pilot_decision = decide(pilot, self.pack)
            pilot = self.pilot_decision.series
        self.sd, self.sd_source, self.sd_dof = self._scatter_of_one_reading(pilot)

        if not self.pilot_decision:
            # The input needs a u of its own, or the output would have no sensitivity to it.
            case = _with_summary_readings(case, plan.input, pilot.mean, self.sd)
        self.case = case
        self.linear = linearise(budget, case)
        self.sensitivities = self.linear.slopes(plan.output)
        if not self.sensitivities.get(plan.input):
            raise _plan_error(
                f"{plan.output} has no slope in {plan.input}; plan another input", "input"
            )
        self.second_order_term = None
        if budget.order == 2:
            self.second_order_term = self.linear.second_order_term(plan.output)

        # This has the pilot's settings, but no readings. `decision` gives it an n and an sd.
        self.planned_series = replace(
            pilot,
            values=None,
            low=math.nan,
            high=math.nan,
            planned=True,
            pooled_sd=self.sd if pilot.pooled_sd else None,
        )

    def _scatter_of_one_reading(self, pilot: series.Series) -> _Scatter:
        """Take the sd from the first that has one: the plan, a pooled sd, a profile, the pilot."""
        has_only_extremes = pilot.form == "extremes"
        if self.plan.sd:
            sd = self.plan.sd.at(pilot.low if has_only_extremes else pilot.mean)
            if not sd:
                raise _plan_error("the sd cannot be zero; give the scatter of one reading", "sd")
            return _Scatter(sd, "the plan", math.inf)
        if pilot.pooled_sd:
            return _Scatter(pilot.pooled_sd, "the pooled sd", pilot.pooled_dof)
        if pilot.law.profile:
            return _Scatter(pilot.law.profile.sd, "the profile", math.inf)
        if not self.pilot_decision:
            raise _plan_error(
                f"{self.plan.input} shows no scatter to plan from; add `sd` to the plan", "input"
            )
        sd = (pilot.high - pilot.low) / alpha(pilot) if has_only_extremes else pilot.sd
        return _Scatter(sd, f"{pilot.n} pilot readings", pilot.n - 1)

    def decision(self, n: int, sd: float | None = None, estimator: str | None = None) -> Decision:
        """Return what the rules would decide for n readings.

        `sd` overrides the expected sd of one reading. `estimator` names a method, such as "mean",
        that overrides the rules' choice.
        """
        planned = replace(self.planned_series, n=n, sd=sd or self.sd)
        if planned.pooled_sd:
            planned = replace(planned, pooled_sd=planned.sd)
        if estimator:
            policy = planned.policy.model_copy(update={"method": estimator})
            planned = replace(planned, form="list", policy=policy)
        return decide(planned, self.pack)

    def terms(
        self, n: int | None, sd: float | None = None, estimator: str | None = None
    ) -> list[Term]:
        """Return the output's terms with n readings. `sd` and `estimator` are as in `decision`.

        If n is None, return the terms that remain after infinitely many readings.
        """
        inputs = self.linear.inputs
        planned_sources = dict(inputs.sources)
        for name in (self.plan.input, *self.simultaneous_inputs):
            type_a = self._type_a_source(name, n, sd, estimator)
            planned_sources[name] = [type_a, *inputs.sources[name][1:]]

        planned_blocks = []
        for block in inputs.blocks:
            if self.simultaneous_inputs and self.plan.input in block.names:
                block = replace(block, dof=(n or 2) - 1)
            planned_blocks.append(block)

        planned_inputs = sources.Inputs(inputs.values, planned_sources, planned_blocks)
        output_terms = terms.first_order(planned_inputs, self.sensitivities)
        if self.second_order_term:
            output_terms.append(self.second_order_term)
        return [term for term in output_terms if term.variance]

    def _type_a_source(
        self, name: str, n: int | None, sd: float | None, estimator: str | None
    ) -> Source:
        """Return the source for n readings of the planned input, or of one that is read with it."""
        inputs = self.linear.inputs
        pilot_source = inputs.sources[name][0]
        if n is None:
            return replace(pilot_source, u=0.0)
        if name == self.plan.input:
            return sources.source_from_readings(name, self.decision(n, sd, estimator))
        u = pilot_source.u * math.sqrt(inputs.decisions[name].series.n / n)
        # Another `sd` scales all simultaneous inputs alike: it is their combined sd that is unsure.
        u *= (sd or self.sd) / self.sd
        return replace(pilot_source, u=u, dof=n - 1, distribution=Student(n - 1))

    @property
    def has_stated_correlation(self) -> bool:
        """Whether the planned input has a stated r, which applies to its whole u at every n."""
        blocks = self.linear.inputs.blocks
        return any(block.dof is None and self.plan.input in block.names for block in blocks)

    @property
    def output_sd(self) -> float:
        """The sd that one reading, or one set of simultaneous readings, gives the output."""
        if not self.simultaneous_inputs:
            return abs(self.sensitivities[self.plan.input]) * self.sd
        variance_with_two = terms.total(self.terms(2)).variance
        remaining_variance = terms.total(self.terms(None)).variance
        return math.sqrt(max(2 * (variance_with_two - remaining_variance), 0))

    def coverage_rule_choice(self, n: int | None) -> RuleChoice | None:
        """Return the coverage rule for n readings, or None if `budget run` would use no rules."""
        coverage = self.budget.coverage
        if coverage.method != "rules":
            return None
        probe = Probe(self.linear, self.plan.output, coverage.probability)
        return choose_rule(self.budget.packs[0], CoverageFacts(self.terms(n), coverage, probe))

    def method_of_run(self, n: int) -> str:
        """Return the planning method that is nearest to how `budget run` would state U."""
        coverage_method: str = self.budget.coverage.method
        if choice := self.coverage_rule_choice(n):
            coverage_method = choice.rule.use
            # Rules that compare Student's U with the convolution's keep to the convolution's.
            if choice.facts.evaluated.keys() & {"student_gap", "student_ratio"}:
                coverage_method = "convolution"
        if coverage_method in ("welch-satterthwaite", "fixed"):
            return "gum"
        return "leup" if coverage_method == "leup" else "monte-carlo"

    def expanded(self, output_terms: list[Term], method: str) -> float:
        """Return U by a planning method. Only "gum" follows the budget's `k` and `truncate`."""
        coverage = self.budget.coverage
        if method != "gum":
            coverage = sealed.Coverage(probability=coverage.probability)
        return expand(output_terms, coverage, COVERAGE_METHODS[method]).U


def _check_can_be_planned(item: sealed.Input) -> None:
    """Refuse an input whose readings are in groups, or that has neither readings nor a value."""
    can_be_planned = not item.readings.groups if item.readings else item.value is not None
    if not can_be_planned:
        raise _plan_error(
            "groups and fits cannot be planned; plan an input with plain readings", "input"
        )


def _with_summary_readings(case: sealed.Case, name: str, mean: float, sd: float) -> sealed.Case:
    """Return a copy of the case in which one input has two readings with this mean and sd."""
    readings = sealed.Readings(n=2, mean=mean, sd=sd)
    item = case.inputs[name].model_copy(update={"readings": readings, "policy": sealed.Policy()})
    return case.model_copy(update={"inputs": case.inputs | {name: item}})
