"""A plan for each case of a budget: the three methods, the rule's choice, and the advice."""

import math
from collections.abc import Iterator
from dataclasses import replace

from scipy import special

from budget_engine import limits
from budget_engine.arrays import solve
from budget_engine.errors import BudgetError, Problem, Problems
from budget_engine.model import results, sealed
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.decision import POLICY
from budget_engine.observations.rules.facts import Value
from budget_engine.planning.experiment import COVERAGE_OF, Experiment
from budget_engine.planning.search import least, lowest
from budget_engine.propagation.checks import nonlinearity
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.evaluation import gathered, placed
from budget_engine.propagation.linear import terms
from budget_engine.propagation.linear.sources import label
from budget_engine.propagation.linear.terms import Term

_SHORTCUTS = {0.95: (3.9, 2.4), 0.9545: (4.0, 2.5)}  # the paper's equations 15 and 14


def plan(budget: sealed.Budget) -> results.Plan:
    points, problems = [], Problems()
    for index, case in enumerate(budget.cases):
        if not case.plan:
            raise BudgetError("there is no `plan` block; add `plan: {input: NAME, target: AMOUNT}`")
        try:
            points.append(_Planner(Experiment(budget, case, case.plan)).point())
        except BudgetError as error:
            problems.found += [placed(problem, case, index) for problem in error.problems]
    problems.raise_any()
    hardest = points[results.hardest(points)]
    return results.Plan.model_validate(
        {key: value for key, value in hardest if key != "name"}
        | {
            "title": budget.title,
            "points": points if budget.has_points else [],
            "warnings": budget.notices + gathered([(p.label, p.warnings) for p in points]),
        }
    )


class _Planner:
    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self.plan, self.case = experiment, experiment.plan, experiment.case
        values = {name: float(jet.value) for name, jet in experiment.linear.jets.items()}
        self.target = self.plan.target.at(values[self.plan.output], values)
        if not self.target:
            raise BudgetError(
                Problem("the target comes to zero; give an amount", ("plan", "target"))
            )
        cmc = self.case.outputs[self.plan.output].cmc
        self.cmc = cmc.at(values[self.plan.output], values) if cmc else 0
        self.rest = experiment.terms(None)
        self.floors = {way: self.floor(way)[0] for way in COVERAGE_OF}
        self.u_rest = math.sqrt(max(terms.total(self.rest)[0], 0))
        self.scatter = experiment.scatter

    def expanded(
        self, way: str, n: int, sd: float | None = None, method: str | None = None
    ) -> float:
        return self.experiment.expanded(self.experiment.terms(n, sd, method), way)

    def least(self, way: str, sd: float | None = None, method: str | None = None) -> int | None:
        if self.cmc > self.target:
            return None
        floor, best = self.floor(way, sd, method)
        return least(lambda n: self.expanded(way, min(n, best), sd, method), self.target, floor)

    def floor(
        self, way: str, sd: float | None = None, method: str | None = None
    ) -> tuple[float, int]:
        """The least U, and the n that gives it. A correlation may cancel most at a finite n."""
        endless = self.experiment.expanded(self.rest, way), limits.PLANNED_READINGS
        if not self.experiment.correlated:
            return endless
        found = lowest(lambda n: self.expanded(way, n, sd, method))
        return found if found[0] < 0.999 * endless[0] else endless

    def point(self) -> results.PlannedPoint:
        experiment, rule = self.experiment, self.rule()
        answers = {}
        for way, floor in self.floors.items():
            n = self.least(way)
            answers[way] = results.PlanAnswer(
                n=n, U=n and self.expanded(way, n), floor=max(floor, self.cmc)
            )
        chosen = answers[rule.use]
        estimator = experiment.decision(chosen.n).method.name if chosen.n else None
        return results.PlannedPoint.model_validate(
            dict(chosen)
            | self.shortfall(rule.use, chosen)
            | {
                "name": self.case.name,
                "section": self.case.section,
                "stage": self.case.stage,
                "reachable": chosen.n is not None,
                "method": rule.use,
                "rule": rule.id,
                "because": rule.because,
                "methods": answers,
                "input": self.plan.input,
                "output": self.plan.output,
                "unit": self.case.outputs[self.plan.output].unit,
                "target": self.target,
                "probability": experiment.budget.coverage.probability,
                "sd": experiment.sd,
                "sd_unit": self.case.inputs[self.plan.input].unit,
                "sd_source": experiment.sd_source,
                "n_range": self.n_range(rule.use) if chosen.n else None,
                "estimator": estimator,
                "n_with_mean": None
                if estimator in (None, "mean", "pooled")
                else self.least(rule.use, method="mean"),
                "alpha": self.scatter / self.u_rest if self.u_rest else None,
                "beta": self.target / self.u_rest if self.u_rest else None,
                "shortcut": self.shortcut(),
                "warnings": [
                    sealed.Notice(code=c, message=m) for c, m in self.doubts(rule, answers)
                ],
            }
        )

    def rule(self) -> sealed.Rule:
        if self.plan.method:
            return sealed.Rule(
                id=POLICY, when="true", use=self.plan.method, because="The plan asks for it."
            )
        facts: dict[str, Value] = {
            "alpha": self.scatter / self.u_rest if self.u_rest else math.inf,
            "beta": self.target / self.u_rest if self.u_rest else math.inf,
            "probability": self.experiment.budget.coverage.probability,
            "law": self.experiment.series.law.name,
        }
        pack = self.experiment.budget.packs[0]
        for rule in pack.plan:
            if conditions.holds(rule.when, facts.__getitem__):
                return rule
        message = f"no `plan` rule of the pack '{pack.name}' applies; add one, or give `method`"
        raise BudgetError(Problem(message, ("plan",)))

    def shortcut(self) -> results.Shortcut | None:
        fit = _SHORTCUTS.get(round(self.experiment.budget.coverage.probability, 4))
        if not fit or self.floors["leup"] >= self.target:
            return None
        gamma = self.scatter / math.sqrt(self.target**2 - self.floors["leup"] ** 2)
        return results.Shortcut(gamma=gamma, n=fit[0] * gamma**2 + fit[1])

    def n_range(self, way: str) -> list[int | None] | None:
        """The n for each end of the 95 % confidence interval of an estimated sd."""
        dof, sd = self.experiment.sd_dof, self.experiment.sd
        if math.isinf(dof):
            return None
        return [
            self.least(way, sd * math.sqrt(dof / special.chdtri(dof, q))) for q in (0.025, 0.975)
        ]

    def shortfall(self, way: str, chosen: results.PlanAnswer) -> dict[str, object]:
        """What would have to shrink for the floor to come down to the target."""
        if chosen.n or self.floors[way] < self.target:
            return {}

        def gap(term: Term, scale: float) -> float:
            found = [
                replace(t, variance=t.variance * scale**2) if t is term else t for t in self.rest
            ]
            return self.experiment.expanded([t for t in found if t.variance], way) - self.target

        reductions = []
        for term in sorted(self.rest, key=lambda term: -term.variance)[:5]:
            names = (
                label(s.input, self.case) + (f" ({s.component})" if s.component else "")
                for s, _ in term.parts
            )
            alone = gap(term, 0) < 0
            needed = term.u * solve(lambda scale: gap(term, scale), 0, 1) if alone else None  # noqa: B023
            name = " and ".join(names) or "second-order terms"
            reductions.append(results.Reduction(name=name, contribution=term.u, needed=needed))
        return {"reduce": reductions, "reduce_all_to": self.target / self.floors[way]}

    def doubts(
        self, rule: sealed.Rule, answers: dict[str, results.PlanAnswer]
    ) -> Iterator[tuple[str, str]]:
        experiment, n = self.experiment, answers[rule.use].n
        if rule.warn:
            yield "rule", rule.warn
        if self.cmc > self.target:
            yield (
                "raised-to-cmc",
                f"the target is below the CMC of {self.cmc:.3g}, so it could not be reported",
            )
        choice = experiment.choice(n)
        if choice and choice.rule.use not in COVERAGE_OF.values():
            yield (
                "plan-coverage",
                f"`budget run` would state U by `{choice.rule.use}` (rule {choice.rule.id}), which "
                "no plan follows, since a plan is linear; check U with a trial series",
            )
        if not n:
            return
        u = math.sqrt(terms.total(terms.of(experiment.linear.inputs, experiment.slopes))[0])
        extra = experiment.linear.second_order(self.plan.output)
        budget = experiment.budget
        probe = Probe(experiment.linear, self.plan.output, budget.coverage.probability)
        for code, message in nonlinearity.doubts(probe, u, extra, budget.order):
            if budget.coverage.by_distributions:
                message = (
                    "the plan takes the model as linear, which it is not; check the U it gives"
                )
            yield code, message
        if experiment.correlated:
            yield (
                "plan-correlated",
                f"the stated r of {self.plan.input} is kept at every n, though more readings "
                "average out only the scatter; make the common cause an input of its own",
            )
        planned = experiment.decision(n)
        yield from (note for note in planned.estimate.notes if note[0] != "bias-corrected")
        stated = experiment.stated_way(n)
        if (there := answers[stated].n) is None or there > n:
            yield (
                "plan-coverage",
                f"`budget run` states U by {COVERAGE_OF[stated]}, which needs "
                f"{there or 'endless'} readings; to get the planned U, set "
                f"`coverage: {{method: {COVERAGE_OF[rule.use]}}}`",
            )
        if not (pilot := experiment.pilot):
            return
        if pilot.facts.dependence.found and not planned.corrected:
            yield (
                "autocorrelation",
                "the plan is for independent readings, but each pilot reading is worth only "
                f"{pilot.facts.dependence.effective_n / pilot.series.n:.2g} of one; space them out",
            )
        if planned.estimate.by_order and pilot.series.uncounted_step > planned.estimate.u:
            yield (
                "rounded-readings",
                f"readings rounded to {pilot.series.step:.3g}, as the pilot's are, will not reach "
                "this U; give `resolution`, so that the plan counts it",
            )
