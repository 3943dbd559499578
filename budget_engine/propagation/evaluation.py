"""Evaluating a sealed budget by the GUM."""

import math
from collections.abc import Iterator
from itertools import combinations

from budget_engine import results, rounding, sealed
from budget_engine.distributions import Student, Tabulated
from budget_engine.errors import BudgetError, Problem, Problems, at
from budget_engine.observations.rules.trace import account
from budget_engine.propagation import conformity, nonlinearity, sources, table, terms
from budget_engine.propagation.coverage import Expansion, expand
from budget_engine.propagation.linearisation import Linearisation
from budget_engine.propagation.terms import Term
from budget_engine.version import VERSION

_DOMINANT = 0.6  # of the variance; from here a rectangular term moves k by over 3 %


def linearise(budget: sealed.Budget, case: sealed.Case) -> Linearisation:
    return Linearisation(case, sources.build(budget, case))


def evaluate(budget: sealed.Budget) -> results.Result:
    points, problems = [], Problems()
    for index, case in enumerate(budget.cases):
        try:
            points.append(_Case(budget, case).point())
        except BudgetError as error:
            problems.found += [placed(problem, case, index) for problem in error.problems]
    problems.raise_any()
    top = {} if budget.has_points else {k: v for k, v in points[0] if k != "name"}
    return results.Result.model_validate(
        top
        | {
            "title": budget.title,
            "rules": budget.packs[0].name,
            "version": VERSION,
            "hash": budget.hash(),
            "points": points if budget.has_points else [],
            "warnings": budget.notices + gathered([(p.name, p.warnings) for p in points]),
        }
    )


def placed(problem: Problem, case: sealed.Case, index: int) -> Problem:
    if not case.name:
        return problem
    return Problem(f"at point {case.name}: {problem.message}", ("points", index, *problem.keys))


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
        self.warnings: list[sealed.Notice] = []
        self.values = {name: float(jet.value) for name, jet in self.linear.jets.items()}

    def warn(self, subject: str, code: str, message: str) -> None:
        self.warnings.append(sealed.Notice(code=code, message=f"{subject}: {message}"))

    def point(self) -> results.Point:
        own = [name for name in self.case.inputs if not name.startswith(sealed.UPSTREAM)]
        upstream = [
            name for name in self.linear.inputs.decisions if name.startswith(sealed.UPSTREAM)
        ]
        inputs = {name: self.input(name) for name in own}
        behind = {sources.label(name, self.case): self.input(name) for name in upstream}
        outputs = {}
        for name in (name for name in self.case.outputs if not name.startswith(sealed.UPSTREAM)):
            with at("outputs", name):
                outputs[name] = self.output(name)
        return results.Point(
            name=self.case.name,
            inputs=inputs,
            upstream=behind,
            outputs=outputs,
            correlations=[self.correlation(a, b, outputs) for a, b in combinations(outputs, 2)],
            fits=[fit for fit in self.linear.inputs.fits if fit.slope in inputs],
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
        return results.Input(
            value=self.values[name],
            unit=item.unit,
            u=math.sqrt(max(variance, 0)),
            dof=results.finite(dof),
            description=item.description,
            origin=item.origin,
            readings=readings,
            conversions=item.conversions,
        )

    def output(self, name: str) -> results.Output:
        item, value, coverage = self.case.outputs[name], self.values[name], self.budget.coverage
        found, extra = (
            terms.of(self.linear.inputs, self.linear.slopes(name)),
            self.linear.second_order(name),
        )
        added = extra if self.budget.order == 2 else None
        if added and terms.total([*found, added])[0] <= 0:
            raise BudgetError(
                "the second-order terms make the variance negative, so the model is too far from "
                "linear for them; remove `order: 2`, and take the interval from `budget validate`"
            )
        wide = expand([*found, added] if added else found, coverage)
        for code, message in (
            *nonlinearity.doubts(self.linear, name, wide.u, extra, self.budget.order),
            *self.doubts(found, wide, value),
        ):
            self.warn(name, code, message)
        cmc = item.cmc.at(value, self.values) if item.cmc else None
        reported = max(wide.U, cmc or 0)
        if reported > wide.U:
            self.warn(
                name, "raised-to-cmc", f"U was raised from {wide.U:.3g} to the CMC, {reported:.3g}"
            )
        # A lab may not claim a better probability than its CMC supports, either.
        shrink = wide.U / reported if wide.U else 1
        judged = item.tolerance and conformity.judge(
            item.tolerance, value, reported, self.values, lambda x: wide.cdf(x * shrink)
        )
        rows, groups = table.rows_of(self.linear, name, found, wide.u**2)
        style = self.budget.style
        pair = rounding.plus_minus(
            *rounding.rounded_pair(value, reported, style, cmc), item.unit, style
        )
        k, chance = rounding.coverage_pair(wide.k, wide.probability, bool(coverage.k))
        return results.Output(
            value=value,
            unit=item.unit,
            u=wide.u,
            dof=results.finite(wide.dof),
            k=wide.k,
            U=reported,
            probability=wide.probability,
            statement=f"{name} = {pair}, k = {style.mark(k)}, p = {style.mark(chance)} %",
            model=item.model,
            description=item.description,
            coverage_method="fixed" if coverage.k else coverage.method,
            U_computed=wide.U,
            cmc=cmc,
            raised_to_cmc=reported > wide.U,
            budget=rows,
            groups=groups,
            second_order=added
            and results.SecondOrder(variance=added.variance, dof=results.finite(added.dof)),
            conformity=judged,
            conversions=item.conversions,
        )

    def doubts(self, found: list[Term], wide: Expansion, value: float) -> Iterator[tuple[str, str]]:
        coverage = self.budget.coverage
        if not any(source.u for term in found for source, _ in term.parts):
            yield "no-uncertainty", "none of its inputs has an uncertainty, so u is zero"
        elif 0 < wide.u < 10 * math.ulp(value):
            yield (
                "precision",
                "u is near the last digit of a 16-digit number; subtract a nominal value",
            )
        if wide.probability < coverage.probability - 0.01:
            yield (
                "low-coverage",
                f"with {wide.dof:.3g} degrees of freedom, k = {wide.k:g} covers only "
                f"{rounding.percent(wide.probability, 3)}; state a `probability` instead of `k`",
            )
        by_student = coverage.method == "welch-satterthwaite"
        for term in found:
            who = " and ".join(
                dict.fromkeys(sources.label(s.input, self.case) for s, _ in term.parts[:4])
            )
            plain = isinstance(term.distribution, Student | Tabulated)
            if by_student and not plain and term.variance > _DOMINANT * wide.u**2:
                yield (
                    "dominant-input",
                    f"{who} dominates ({term.variance / wide.u**2:.0%} of the variance) and is "
                    f"{term.distribution.name}, not normal, so k = {wide.k:.2f} is not for this "
                    "probability; use `coverage: {method: convolution}`",
                )
            if term.approximate and not by_student:
                yield (
                    "correlated-shape",
                    f"the correlated inputs {who} are taken together as normal; `budget validate` "
                    "keeps their distributions",
                )
            if term.block and term.block.dof is None and math.isfinite(term.dof):
                yield (
                    "correlated-dof",
                    f"Welch-Satterthwaite assumes independent inputs, so the correlated {who} "
                    f"count as one term with {term.dof:.3g} degrees of freedom, a cautious figure",
                )

    def correlation(
        self, a: str, b: str, outputs: dict[str, results.Output]
    ) -> results.Correlation:
        scale = outputs[a].u * outputs[b].u
        r = self.linear.covariance(a, b, self.budget.order) / scale if scale else 0
        return results.Correlation(between=[a, b], r=min(max(r, -1), 1))
