"""A case's expanded uncertainty, as it would be with n readings of the planned input."""

import math
from dataclasses import replace

from budget_engine.distributions import Student
from budget_engine.errors import BudgetError, Problem
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.methods.range import alpha
from budget_engine.observations.rules.decision import Decision, decide
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.coverage.coverage_rules import Choice, Facts, choose
from budget_engine.propagation.coverage.factors import expand
from budget_engine.propagation.evaluation import linearise
from budget_engine.propagation.linear import sources, terms
from budget_engine.propagation.linear.terms import Term

COVERAGE_OF: dict[str, sealed.CoverageMethod] = {
    "gum": "welch-satterthwaite",
    "leup": "leup",
    "monte-carlo": "convolution",  # quadrature gives what Monte Carlo converges to
}


def _refuse(message: str, key: str) -> BudgetError:
    return BudgetError(Problem(message, ("plan", key)))


class Experiment:
    def __init__(self, budget: sealed.Budget, case: sealed.Case, plan: sealed.Plan) -> None:
        self.budget, self.plan, item = budget, plan, case.inputs[plan.input]
        if (item.readings and item.readings.groups) or not (
            item.readings or item.value is not None
        ):
            raise _refuse(
                "groups and fits cannot be planned; plan an input with plain readings", "input"
            )
        stand_in = sealed.Readings(n=2, mean=item.value or 0, sd=1)
        together = next((names for names in case.simultaneous if plan.input in names), [])
        pilot = series.of_input(
            item.model_copy(update={"readings": item.readings or stand_in}),
            budget.coverage.probability,
            bool(together),
        )
        self.pack = budget.packs[item.pack]
        self.pilot = (
            decide(pilot, self.pack)
            if item.readings and (pilot.sd > 0 or pilot.form == "extremes")
            else None
        )
        pilot = self.pilot.series if self.pilot else pilot
        self.sd, self.sd_source, self.sd_dof = self._scatter(pilot)
        if not self.pilot:  # readings that give no u of their own must still be a variable
            stand_in = sealed.Readings(n=2, mean=pilot.mean, sd=self.sd)
            changed = item.model_copy(update={"readings": stand_in, "policy": sealed.Policy()})
            case = case.model_copy(update={"inputs": case.inputs | {plan.input: changed}})
        self.case, self.linear = case, linearise(budget, case)
        self.slopes = self.linear.slopes(plan.output)
        if not self.slopes.get(plan.input):
            raise _refuse(
                f"{plan.output} has no slope in {plan.input}; plan another input", "input"
            )
        self.together = [name for name in together if name != plan.input]
        self.extra = self.linear.second_order(plan.output) if budget.order == 2 else None
        self.series = replace(
            pilot,
            values=None,
            low=math.nan,
            high=math.nan,
            planned=True,
            pooled_sd=self.sd if pilot.pooled_sd else None,
        )

    def _scatter(self, pilot: series.Series) -> tuple[float, str, float]:
        """The sd of one reading, where it comes from, and its degrees of freedom."""
        level = pilot.low if pilot.form == "extremes" else pilot.mean
        if self.plan.sd:
            if not (sd := self.plan.sd.at(level)):
                raise _refuse("the sd cannot be zero; give the scatter of one reading", "sd")
            return sd, "the plan", math.inf
        if pilot.pooled_sd:
            return pilot.pooled_sd, "the pooled sd", pilot.pooled_dof
        if pilot.law.profile:
            return pilot.law.profile.sd, "the profile", math.inf
        if not self.pilot:
            raise _refuse(
                f"{self.plan.input} shows no scatter to plan from; add `sd` to the plan", "input"
            )
        sd = (pilot.high - pilot.low) / alpha(pilot) if pilot.form == "extremes" else pilot.sd
        return sd, f"{pilot.n} pilot readings", pilot.n - 1

    def decision(self, n: int, sd: float | None = None, method: str | None = None) -> Decision:
        """What the rules would decide for n readings; or `method`, whatever they would."""
        planned = replace(self.series, n=n, sd=sd or self.sd)
        if planned.pooled_sd:
            planned = replace(planned, pooled_sd=planned.sd)
        if method:
            planned = replace(
                planned, form="list", policy=planned.policy.model_copy(update={"method": method})
            )
        return decide(planned, self.pack)

    def terms(
        self, n: int | None, sd: float | None = None, method: str | None = None
    ) -> list[Term]:
        """With n of None, what is left after endlessly many readings."""
        inputs, name = self.linear.inputs, self.plan.input
        changed = {}
        for other in (name, *self.together):
            own, *rest = inputs.sources[other]
            if n is None:
                own = replace(own, u=0.0)
            elif other == name:
                own = sources.of_decision(name, self.decision(n, sd, method))
            else:
                u = own.u * math.sqrt(inputs.decisions[other].series.n / n)
                u *= (sd or self.sd) / self.sd  # what is estimated is the sd of their combination
                own = replace(own, u=u, dof=n - 1, distribution=Student(n - 1))
            changed[other] = [own, *rest]
        blocks = [
            replace(b, dof=(n or 2) - 1) if self.together and name in b.names else b
            for b in inputs.blocks
        ]
        found = terms.of(
            sources.Inputs(inputs.values, inputs.sources | changed, blocks), self.slopes
        )
        return [term for term in (*found, self.extra) if term and term.variance]

    @property
    def correlated(self) -> bool:
        """By a stated r, which holds for the input's whole u, whatever the number of readings."""
        return any(b.dof is None and self.plan.input in b.names for b in self.linear.inputs.blocks)

    @property
    def scatter(self) -> float:
        """The sd that one reading, or one simultaneous set, gives the output."""
        if not self.together:
            return abs(self.slopes[self.plan.input]) * self.sd
        many, endless = (terms.total(self.terms(n))[0] for n in (2, None))
        return math.sqrt(max(2 * (many - endless), 0))

    def choice(self, n: int | None) -> Choice | None:
        """That of the coverage rules, if `budget run` would ask them."""
        coverage = self.budget.coverage
        if coverage.method != "rules":
            return None
        probe = Probe(self.linear, self.plan.output, coverage.probability)
        return choose(self.budget.packs[0], Facts(self.terms(n), coverage, probe))

    def stated_way(self, n: int) -> str:
        """The way by which `budget run` would state U, or the nearest to it."""
        method: str = self.budget.coverage.method
        if choice := self.choice(n):
            agrees = choice.facts.known.keys() & {"student_gap", "student_ratio"}
            method = "convolution" if agrees else choice.rule.use
        ways: dict[str, str] = {name: way for way, name in COVERAGE_OF.items()}
        return "gum" if method == "fixed" else ways.get(method, "monte-carlo")

    def expanded(self, found: list[Term], way: str) -> float:
        coverage = self.budget.coverage
        if way != "gum":
            coverage = sealed.Coverage(probability=coverage.probability)
        return expand(found, coverage, COVERAGE_OF[way]).U
