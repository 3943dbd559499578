"""The plan for each case of a budget: n by three methods, the rule's choice of one, and advice.

The "floor" is the least U that any number of readings can give. The "remaining" terms are those
that more readings do not reduce.
"""

import math
from dataclasses import replace

from scipy import special

from budget_engine import limits
from budget_engine.arrays import solve
from budget_engine.errors import BudgetError, Problem, Problems
from budget_engine.model import results, sealed
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.decision import POLICY
from budget_engine.observations.rules.facts import Value
from budget_engine.planning.experiment import COVERAGE_METHODS, Experiment
from budget_engine.planning.search import Minimum, fewest_readings, minimum_uncertainty
from budget_engine.planning.warnings import plan_warnings
from budget_engine.propagation.evaluation import gathered, problem_at_point
from budget_engine.propagation.linear import terms
from budget_engine.propagation.linear.sources import label
from budget_engine.propagation.linear.terms import Term

# For each coverage probability: a and b of the shortcut n = a·γ² + b. They are equations 15 and 14
# of Zakharov, Botsiura and Neyezhmakov (2022).
_SHORTCUT_COEFFICIENTS = {0.95: (3.9, 2.4), 0.9545: (4.0, 2.5)}

# A minimum at a finite n counts only below this fraction of the U for infinitely many readings.
_CLEAR_MINIMUM = 0.999
_MAX_REDUCTIONS = 5  # advice is given for the largest terms only


def plan(budget: sealed.Budget) -> results.Plan:
    """Plan every point of a budget. The top level is the point that needs the most readings."""
    points = []
    problems = Problems()
    for index, case in enumerate(budget.cases):
        if not case.plan:
            raise BudgetError("there is no `plan` block; add `plan: {input: NAME, target: AMOUNT}`")
        try:
            points.append(_Planner(Experiment(budget, case, case.plan)).planned_point())
        except BudgetError as error:
            problems.found += [problem_at_point(problem, case, index) for problem in error.problems]
    problems.raise_any()

    hardest_point = points[results.hardest(points)]
    fields = {name: getattr(hardest_point, name) for name in results.Planning.model_fields}
    warnings_by_point = [(point.label, point.warnings) for point in points]
    fields |= {
        "title": budget.title,
        "points": points if budget.has_points else [],
        "warnings": budget.notices + gathered(warnings_by_point),
    }
    return results.Plan.model_validate(fields)


class _Planner:
    """Plans one case.

    In its methods, `method` is a planning method: "gum", "leup" or "monte-carlo". `sd` and
    `estimator` are as in `Experiment.decision`.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.plan = experiment.plan
        self.case = experiment.case
        self.probability = experiment.budget.coverage.probability

        estimates = experiment.linear.estimates()
        value = estimates[self.plan.output]
        self.target = self.plan.target.at(value, estimates)
        if not self.target:
            raise BudgetError(
                Problem("the target comes to zero; give an amount", ("plan", "target"))
            )
        cmc = self.case.outputs[self.plan.output].cmc
        self.cmc = cmc.at(value, estimates) if cmc else 0

        self.remaining_terms = experiment.terms(None)
        self.floors = {method: self._floor(method).U for method in COVERAGE_METHODS}
        self.output_sd = experiment.output_sd
        # The paper's two ratios. They do not exist if no uncertainty remains.
        remaining_u = terms.total(self.remaining_terms).u
        self.alpha = self.output_sd / remaining_u if remaining_u else None
        self.beta = self.target / remaining_u if remaining_u else None

    def planned_point(self) -> results.PlannedPoint:
        """Find n by each method, and report the answer of the one that the rules choose."""
        experiment = self.experiment
        rule = self._choose_rule()
        method = rule.use
        answers = {name: self._answer(name) for name in COVERAGE_METHODS}
        answer = answers[method]
        fields: dict[str, object] = {
            "name": self.case.name,
            "section": self.case.section,
            "stage": self.case.stage,
            "n": answer.n,
            "U": answer.U,
            "floor": answer.floor,
            "reachable": answer.n is not None,
            "method": method,
            "rule": rule.id,
            "because": rule.because,
            "methods": answers,
            "input": self.plan.input,
            "output": self.plan.output,
            "unit": self.case.outputs[self.plan.output].unit,
            "target": self.target,
            "probability": self.probability,
            "sd": experiment.sd,
            "sd_unit": self.case.inputs[self.plan.input].unit,
            "sd_source": experiment.sd_source,
            "alpha": self.alpha,
            "beta": self.beta,
        }
        if answer.n:
            estimator = experiment.decision(answer.n).method.name
            fields["estimator"] = estimator
            fields["n_range"] = self._range_of_n(method)
            if estimator not in ("mean", "pooled"):
                fields["n_with_mean"] = self._fewest_readings(method, estimator="mean")
        elif self.floors[method] >= self.target:
            fields["reduce"] = self._reductions(method)
            fields["reduce_all_to"] = self.target / self.floors[method]
        fields["shortcut"] = self._shortcut()
        fields["warnings"] = [
            sealed.Notice(code=code, message=message)
            for code, message in plan_warnings(experiment, rule, answers, self.target, self.cmc)
        ]
        return results.PlannedPoint.model_validate(fields)

    def _choose_rule(self) -> sealed.Rule:
        """Return the pack's first `plan` rule that applies. The plan's own method overrides it."""
        if self.plan.method:
            return sealed.Rule(
                id=POLICY, when="true", use=self.plan.method, because="The plan asks for it."
            )
        facts: dict[str, Value] = {
            "alpha": math.inf if self.alpha is None else self.alpha,
            "beta": math.inf if self.beta is None else self.beta,
            "probability": self.probability,
            "law": self.experiment.planned_series.law.name,
        }
        pack = self.experiment.budget.packs[0]
        for rule in pack.plan:
            if conditions.holds(rule.when, facts.__getitem__):
                return rule
        message = f"no `plan` rule of the pack '{pack.name}' applies; add one, or give `method`"
        raise BudgetError(Problem(message, ("plan",)))

    def _answer(self, method: str) -> results.PlanAnswer:
        """Return the n that one method needs, with its U. The reported floor includes the CMC."""
        n = self._fewest_readings(method)
        return results.PlanAnswer(
            n=n,
            U=self._expanded_uncertainty(method, n) if n else None,
            floor=max(self.floors[method], self.cmc),
        )

    def _expanded_uncertainty(
        self, method: str, n: int, sd: float | None = None, estimator: str | None = None
    ) -> float:
        return self.experiment.expanded(self.experiment.terms(n, sd, estimator), method)

    def _fewest_readings(
        self, method: str, sd: float | None = None, estimator: str | None = None
    ) -> int | None:
        """Return the least n that meets the target, or None if the target cannot be met."""
        if self.cmc > self.target:
            return None
        floor = self._floor(method, sd, estimator)

        def expanded_uncertainty(n: int) -> float:
            # The search needs a U that does not rise again after its minimum.
            return self._expanded_uncertainty(method, min(n, floor.n), sd, estimator)

        return fewest_readings(expanded_uncertainty, self.target, floor.U)

    def _floor(self, method: str, sd: float | None = None, estimator: str | None = None) -> Minimum:
        """Return the least U, and the n that gives it.

        This is usually the U of the remaining terms. But with a stated correlation, the readings'
        error may cancel part of another input's, and then U is least at a finite n.
        """
        remaining = self.experiment.expanded(self.remaining_terms, method)
        if self.experiment.has_stated_correlation:
            minimum = minimum_uncertainty(
                lambda n: self._expanded_uncertainty(method, n, sd, estimator)
            )
            if minimum.U < _CLEAR_MINIMUM * remaining:
                return minimum
        return Minimum(remaining, limits.PLANNED_READINGS)

    def _shortcut(self) -> results.Shortcut | None:
        """Return the paper's approximate n, if it has a formula for this probability."""
        coefficients = _SHORTCUT_COEFFICIENTS.get(round(self.probability, 4))
        floor = self.floors["leup"]
        if not coefficients or floor >= self.target:
            return None
        a, b = coefficients
        gamma = self.output_sd / math.sqrt(self.target**2 - floor**2)
        return results.Shortcut(gamma=gamma, n=a * gamma**2 + b)

    def _range_of_n(self, method: str) -> list[int | None] | None:
        """Return n for each end of the sd's 95 % confidence interval, or None for an exact sd."""
        dof = self.experiment.sd_dof
        if math.isinf(dof):
            return None
        n_range = []
        for upper_tail in (0.025, 0.975):
            sd = self.experiment.sd * math.sqrt(dof / special.chdtri(dof, upper_tail))
            n_range.append(self._fewest_readings(method, sd))
        return n_range

    def _reductions(self, method: str) -> list[results.Reduction]:
        """Say how small each of the largest terms must become, for the floor to meet the target."""
        largest_first = sorted(self.remaining_terms, key=lambda term: -term.variance)
        return [
            results.Reduction(
                name=_name_of_term(term, self.case),
                contribution=term.u,
                needed=self._needed_u(term, method),
            )
            for term in largest_first[:_MAX_REDUCTIONS]
        ]

    def _needed_u(self, term: Term, method: str) -> float | None:
        """Return the u of one term at which the floor is the target, or None if 0 is not enough."""

        def excess_over_target(scale: float) -> float:
            scaled_term = replace(term, variance=term.variance * scale**2)
            new_terms = [scaled_term if other is term else other for other in self.remaining_terms]
            new_terms = [other for other in new_terms if other.variance]
            return self.experiment.expanded(new_terms, method) - self.target

        if excess_over_target(0) < 0:
            return term.u * solve(excess_over_target, 0, 1)
        return None


def _name_of_term(term: Term, case: sealed.Case) -> str:
    """Name a term by its sources, as in "reference (drift) and probe"."""
    names = []
    for part in term.parts:
        name = label(part.source.input, case)
        if part.source.component:
            name += f" ({part.source.component})"
        names.append(name)
    return " and ".join(names) or "second-order terms"
