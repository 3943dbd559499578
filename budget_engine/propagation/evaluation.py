"""Evaluating a sealed budget by the GUM, with Monte Carlo lent by the caller."""

import math
from collections.abc import Mapping
from itertools import combinations

from budget_engine.errors import BudgetError, Problem, Problems, at
from budget_engine.model import results, sealed
from budget_engine.observations.rules.trace import account
from budget_engine.propagation.coverage.simulated import Drawn, Simulate
from budget_engine.propagation.linear import fits, sources, terms
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.outputs import Propagated
from budget_engine.version import VERSION


def linearise(budget: sealed.Budget, case: sealed.Case) -> Linearisation:
    return Linearisation(case, sources.build(budget, case))


def evaluate(budget: sealed.Budget, simulate: Simulate) -> results.Result:
    points, problems = [], Problems()
    for index, case in enumerate(budget.cases):
        try:
            points.append(_Case(budget, case).point(simulate))
        except BudgetError as error:
            problems.found += [placed(problem, case, index) for problem in error.problems]
    problems.raise_any()
    top = (
        {}
        if budget.has_points
        else {k: v for k, v in points[0] if k in results.Evaluation.model_fields}
    )
    return results.Result.model_validate(
        top
        | {
            "title": budget.title,
            "rules": budget.packs[0].name,
            "version": VERSION,
            "hash": budget.hash(),
            "files": budget.files,
            "points": points if budget.has_points else [],
            "warnings": budget.notices + gathered([(p.label, p.warnings) for p in points]),
        }
    )


def placed(problem: Problem, case: sealed.Case, index: int) -> Problem:
    if not case.name:
        return problem
    return Problem(f"at point {case.label}: {problem.message}", ("points", index, *problem.keys))


def gathered(by_point: list[tuple[str, list[sealed.Notice]]]) -> list[sealed.Notice]:
    """Each point's warnings; one that stands at many points is given once."""
    places: dict[sealed.Notice, list[str]] = {}
    for name, notices in by_point:
        for notice in notices:
            places.setdefault(notice, []).append(name)
    found = []
    for notice, names in places.items():
        where = "every point" if len(names) == len(by_point) > 1 else ", ".join(names)
        message = f"at {where}: {notice.message}" if names[0] else notice.message
        found.append(sealed.Notice(code=notice.code, message=message))
    return found


class _Case:
    def __init__(self, budget: sealed.Budget, case: sealed.Case) -> None:
        self.budget, self.case, self.linear = budget, case, linearise(budget, case)
        self.drawn: Mapping[str, Drawn] = {}
        self.warnings: list[sealed.Notice] = []
        self.values = {name: float(jet.value) for name, jet in self.linear.jets.items()}

    def warn(self, subject: str, code: str, message: str) -> None:
        self.warnings.append(sealed.Notice(code=code, message=f"{subject}: {message}"))

    def point(self, simulate: Simulate) -> results.Point:
        own = [name for name in self.case.inputs if not name.startswith(sealed.UPSTREAM)]
        upstream = [
            name for name in self.linear.inputs.decisions if name.startswith(sealed.UPSTREAM)
        ]
        propagated = {}
        for name in self.case.reported:
            with at("outputs", name):
                propagated[name] = Propagated(self.budget, self.linear, name)
        if any(one.method == "monte-carlo" for one in propagated.values()):
            links = [n for n in own if self.case.inputs[n].formula and not self.linear.is_linear(n)]
            self.drawn = simulate(self.linear, self.budget.coverage, [*propagated, *links])
        inputs = {name: self.input(name) for name in own}
        behind = {sources.label(name, self.case): self.input(name) for name in upstream}
        outputs = {}
        for name, one in propagated.items():
            with at("outputs", name):
                drawn = self.drawn[name] if one.method == "monte-carlo" else None
                outputs[name] = one.output(self.values, drawn)
            for code, message in one.notes:
                self.warn(name, code, message)
        for name in self.case.outputs:
            for code, message in fits.doubts(self.linear, name):
                self.warn(name, code, message)
        return results.Point(
            name=self.case.name,
            section=self.case.section,
            stage=self.case.stage,
            accredited=self.case.accredited,
            inputs=inputs,
            upstream=behind,
            outputs=outputs,
            helpers={
                n: self.helper(n)
                for n, item in self.case.outputs.items()
                if item.helper and not item.hidden
            },
            correlations=[self.correlation(a, b, outputs) for a, b in combinations(outputs, 2)],
            fits=[fits.figures(curve) for curve in fits.curves_of(self.case)],
            sharing=self.case.sharing,
            warnings=self.warnings,
        )

    def input(self, name: str) -> results.Input:
        item, inputs, readings = self.case.inputs[name], self.linear.inputs, None
        if name in inputs.decisions:
            readings = account(inputs.decisions[name], item)
            for notice in readings.warnings:
                self.warn(sources.label(name, self.case), notice.code, notice.message)
        found = terms.of(inputs, self.linear.slopes(name))
        if item.formula and self.budget.order == 2 and (extra := self.linear.second_order(name)):
            found.append(extra)
        variance, dof = terms.total(found)
        value, u = self.values[name], math.sqrt(max(variance, 0))
        if (drawn := self.drawn.get(name)) and drawn.mean is not None:  # as its own budget has it
            value, u = drawn.mean, drawn.u or u
        return results.Input(
            value=value,
            unit=item.unit,
            u=u,
            dof=results.finite(dof),
            description=item.description,
            origin=item.origin,
            readings=readings,
            conversions=item.conversions,
        )

    def helper(self, name: str) -> results.Helper:
        item = self.case.outputs[name]
        return results.Helper(
            model=item.model,
            value=self.values[name],
            unit=item.unit,
            u=math.sqrt(max(self.linear.covariance(name, name, self.budget.order), 0)),
            description=item.description,
            conversions=item.conversions,
        )

    def correlation(
        self, a: str, b: str, outputs: dict[str, results.Output]
    ) -> results.Correlation:
        if (outputs[a].simulation or outputs[b].simulation) and b in self.drawn[a].r:
            return results.Correlation(between=[a, b], r=min(max(self.drawn[a].r[b], -1), 1))
        one, other = (
            o.simulation.linear_u if o.simulation else o.u for o in (outputs[a], outputs[b])
        )
        scale = one * other
        r = self.linear.covariance(a, b, self.budget.order) / scale if scale else 0
        return results.Correlation(between=[a, b], r=min(max(r, -1), 1))
