"""One output of a case: the method of its interval, its figures, and its statement."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from budget_engine import rounding
from budget_engine.distributions import NORMAL
from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import Note
from budget_engine.propagation import table
from budget_engine.propagation.checks import combinations, nonlinearity
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.conformity import decisions, detection, printed
from budget_engine.propagation.coverage.coverage_rules import Choice, Facts, choose
from budget_engine.propagation.coverage.factors import Expansion, expand
from budget_engine.propagation.coverage.simulated import Drawn
from budget_engine.propagation.coverage.warnings import Doubts
from budget_engine.propagation.linear import terms
from budget_engine.propagation.linear.linearisation import Linearisation


@dataclass(frozen=True)
class _Interval:
    """Before any CMC. `sides` reach below the value and above it."""

    value: float
    wide: Expansion
    sides: tuple[float, float]


class Propagated:
    def __init__(self, budget: sealed.Budget, linear: Linearisation, name: str) -> None:
        self.budget, self.linear, self.name = budget, linear, name
        self.item, self.notes = linear.case.outputs[name], list[Note]()
        self.first = terms.of(linear.inputs, linear.slopes(name))
        self.extra = linear.second_order(name)
        self.added = self.extra if budget.order == 2 else None
        self.terms = [*self.first, self.added] if self.added else self.first
        self.probe = Probe(linear, name, budget.coverage.probability)
        self.choice: Choice | None = None
        if budget.coverage.method == "rules":
            self.choice = choose(budget.packs[0], Facts(self.terms, budget.coverage, self.probe))
        self.method = self.choice.rule.use if self.choice else budget.coverage.method

    def output(self, values: Mapping[str, float], drawn: Drawn | None) -> results.Output:
        """`drawn` is given if the method is Monte Carlo."""
        found = self._of_trials(drawn) if drawn else self._of_terms(values)
        value, wide, item = found.value, found.wide, self.item
        self.notes += self._doubts(found)
        cmc = item.cmc.at(value, dict(values)) if item.cmc else None
        below, above = (max(side, cmc) if cmc else side for side in found.sides)
        if raised := (below, above) != found.sides:
            what = "U" if max(found.sides) < (cmc or 0) else "the interval's shorter side"
            size = max(found.sides) if what == "U" else min(found.sides)
            self.notes.append(
                ("raised-to-cmc", f"{what} was raised from {size:.3g} to the CMC, {cmc:.3g}")
            )
        judged = None
        if item.tolerance:
            # A lab may not claim a better probability than its CMC supports, either.
            shrink = sum(found.sides) / (below + above) if wide.U else 1
            judged = decisions.judge(
                item.tolerance, value, (below, above), dict(values), lambda x: wide.cdf(x * shrink)
            )
            judged.basis = "monte-carlo" if drawn else "gum"
        added = None if drawn else self.added
        variance = drawn.figures.linear_u**2 if drawn else wide.u**2
        rows, groups = table.rows_of(self.linear, self.name, self.first, variance)
        output = results.Output(
            value=value,
            unit=item.unit,
            u=wide.u,
            dof=results.finite(wide.dof),
            k=wide.k,
            U=max(below, above),
            probability=wide.probability,
            statement="",
            model=item.model,
            description=item.description,
            coverage_method=wide.method,
            U_computed=max(found.sides),
            cmc=cmc,
            raised_to_cmc=raised,
            budget=rows,
            groups=groups,
            second_order=added
            and results.SecondOrder(variance=added.variance, dof=results.finite(added.dof)),
            conformity=judged,
            conversions=item.conversions,
            interval=[value - below, value + above],
            coverage_rule=self.choice and self.choice.rule.id,
            coverage_trace=list(self.choice.trace()) if self.choice else [],
            simulation=drawn and drawn.figures,
            U_relative=results.finite(max(below, above) / abs(value)) if value else None,
            relative=item.relative and bool(value),
            categories=table.categories(rows, groups),
        )
        if item.detection:
            limits = detection.Limits(self.linear, self.name, item.detection, self.notes)
            output.detection = limits.figures()
        self.notes += _of_decisions(output)
        output.comparison = _compared(output, item.compare) if item.compare else None
        output.statement = f"{self.name} = {_statement(output, self.budget.style)}"
        if judged:
            self.notes += printed.doubts(
                output, printed.of(output, item.tolerance, self.budget.style)
            )
        return output

    def _of_terms(self, values: Mapping[str, float]) -> _Interval:
        if self.added and terms.total(self.terms)[0] <= 0:
            raise BudgetError(
                "the second-order terms make the variance negative, so the model is too far from "
                f"linear for them; remove `order: 2`, and use {nonlinearity.MONTE_CARLO}"
            )
        budget, choice, value = self.budget, self.choice, values[self.name]
        wide = choice.expansion() if choice else expand(self.terms, budget.coverage, self.method)
        self.notes += nonlinearity.doubts(self.probe, wide.u, self.extra, budget.order)
        agrees = choice is not None and abs(choice.facts.convolved.U - wide.U) <= 0.02 * wide.U
        floor = self.item.cmc.at(value, dict(values)) if self.item.cmc else 0
        self.notes += Doubts(budget, self.linear.case, self.first, wide, agrees, floor)
        return _Interval(value, wide, (wide.U, wide.U))

    def _of_trials(self, drawn: Drawn) -> _Interval:
        """Where a moment does not exist, the GUM's figure stands in."""
        run, p = drawn.figures, self.budget.coverage.probability
        value = run.linear_value if drawn.mean is None else drawn.mean
        sides = value - run.interval[0], run.interval[1] - value
        u = (run.linear_u or sum(sides) / 4) if drawn.u is None else drawn.u
        if drawn.u is None:
            lacking = (
                "mean or sd, so the estimate and u are" if drawn.mean is None else "sd, so u is"
            )
            self.notes.append(
                (
                    "no-moments",
                    f"its tails are too heavy for the trials to have a {lacking} the GUM's; the "
                    "interval still holds",
                )
            )
        if run.undefined:
            self.notes.append(
                (
                    "undefined-trials",
                    f"the model is undefined in {run.undefined:,} of {run.trials:,} trials, and "
                    "the result is that of the others. Bound the inputs that leave its domain; "
                    "for a mean of few readings, whose t has no bounds, take more or give `pooled`",
                )
            )
        if drawn.missed_correlation:
            self.notes.append(("correlation-missed", drawn.missed_correlation))
        if not drawn.stable:
            message = "the trials place the interval's ends poorly; raise `coverage: {trials: …}`"
            self.notes.append(("not-stable", message))
        dof, k = terms.total(self.first)[1], max(sides) / u if u else 0.0
        wide = Expansion(u, dof, k, p, lambda x: drawn.cdf(value + x), "monte-carlo")
        return _Interval(value, wide, sides)

    def _doubts(self, found: _Interval) -> Iterator[Note]:
        if self.choice and self.choice.rule.warn:
            yield "rule", self.choice.rule.warn
        if not any(source.u for term in self.first for source, _ in term.parts):
            yield "no-uncertainty", "none of its inputs has an uncertainty, so u is zero"
        elif 0 < found.wide.u < 10 * math.ulp(found.value):
            yield (
                "precision",
                "u is near the last digit of a 16-digit number; subtract a nominal value",
            )
        yield from combinations.doubts(self.linear, self.name)


def _of_decisions(output: results.Output) -> Iterator[Note]:
    judged, found = output.conformity, output.detection
    if judged and judged.guard_rule == "dobbert" and output.probability < 0.94:
        yield "low-coverage", "`dobbert` keeps its 2 % only with U for 95 %; raise the `coverage`"
    if judged and judged.in_tolerance is not None and judged.in_tolerance < 0.05:
        yield (
            "population",
            "hardly any of its population is within the limits, so the risks say little; give the "
            "population of this output itself, in its unit",
        )
    bounds = [*((judged.low, judged.high) if judged else ()), found.threshold if found else None]
    if (run := output.simulation) and any(
        x is not None and (run.linear_value > x) != (output.value > x) for x in bounds
    ):
        yield (
            "estimate-moved",
            f"the trials' mean, {output.value:.4g}, and the model's value, {run.linear_value:.4g}, "
            "lie on two sides of a limit; conformity follows the mean, and detection the value",
        )


def _compared(output: results.Output, other: sealed.Comparison) -> results.Comparison:
    """En and ζ of ISO 13528. The two results count as independent."""
    gap = output.value - other.value
    k = output.k if output.coverage_method == "fixed" else NORMAL.factor(output.probability)
    expanded = k * other.u if other.U is None else other.U
    wide, standard = math.hypot(output.sides[gap < 0], expanded), math.hypot(output.u, other.u)
    return results.Comparison(
        value=other.value,
        U=expanded,
        En=gap / wide if wide else None,
        zeta=gap / standard if standard else None,
    )


def _statement(output: results.Output, style: rounding.Style) -> str:
    k, chance = rounding.coverage_pair(
        output.k, output.probability, output.coverage_method == "fixed"
    )
    tail = f"p = {style.mark(chance)} %"
    if output.relative and output.U_relative is not None:
        share, unit = rounding.relative(output.U_relative, style)
        tail += f"; U is {style.mark(f'{share:f}')} {unit} of the value"
    if output.uneven:
        figures = rounding.rounded_interval(output.value, output.interval, style)
        return f"{rounding.with_interval(*figures, output.unit, style)}, {tail}"
    pair = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    text = rounding.plus_minus(*pair, output.unit, style)
    return f"{text}, k = {style.mark(k)}, {tail}"
