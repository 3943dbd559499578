"""The result for one output of a case: its interval, its decisions and its warnings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.checks.combinations import simultaneous_readings_warnings
from budget_engine.propagation.checks.nonlinearity import MONTE_CARLO_SETTING, nonlinearity_warnings
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.conformity import decisions, detection, printed
from budget_engine.propagation.conformity.comparison import compare_results
from budget_engine.propagation.conformity.warnings import decision_warnings
from budget_engine.propagation.coverage.coverage_rules import CoverageFacts, RuleChoice, choose_rule
from budget_engine.propagation.coverage.factors import Expansion, expand
from budget_engine.propagation.coverage.simulated import Drawn
from budget_engine.propagation.coverage.warnings import CoverageCheck
from budget_engine.propagation.linear import terms
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.statement import format_result
from budget_engine.propagation.table import BudgetTable

_AGREEMENT = 0.02  # a U that is within this fraction of the convolution's agrees with it
_LEAST_U_IN_ULP = 10  # a smaller u is lost in the last digit of a floating-point value


@dataclass(frozen=True)
class _Interval:
    """An output's estimate and coverage interval, before any CMC widens it."""

    value: float
    expansion: Expansion
    sides: tuple[float, float]  # how far the interval reaches below the value, and above it


class OutputEvaluator:
    """Evaluates one output in two steps, so that the caller can run Monte Carlo between them.

    Creating it chooses the coverage `method`. Then `evaluate` gives the result, and fills
    `warnings`.
    """

    def __init__(self, budget: sealed.Budget, linear: Linearisation, name: str) -> None:
        self.budget = budget
        self.linear = linear
        self.name = name
        self.definition = linear.case.outputs[name]
        self.warnings: list[CodedWarning] = []

        self.first_order_terms = terms.first_order(linear.inputs, linear.slopes(name))
        self.second_order_term = linear.second_order_term(name)  # it is checked at order 1 too
        self.included_second_order = self.second_order_term if budget.order == 2 else None
        self.terms = list(self.first_order_terms)
        if self.included_second_order:
            self.terms.append(self.included_second_order)

        self.probe = Probe(linear, name, budget.coverage.probability)
        self.method: str = budget.coverage.method
        self.rule_choice: RuleChoice | None = None
        if self.method == "rules":
            facts = CoverageFacts(self.terms, budget.coverage, self.probe)
            self.rule_choice = choose_rule(budget.packs[0], facts)
            self.method = self.rule_choice.rule.use

    def evaluate(self, estimates: Mapping[str, float], trials: Drawn | None) -> results.Output:
        """Return the output's result. Give `trials` if, and only if, the method is Monte Carlo.

        `estimates` has the value of every input and formula of the case.
        """
        if trials:
            interval = self._interval_from_trials(trials)
        else:
            interval = self._interval_from_terms(estimates)
        self.warnings += self._general_warnings(interval)

        cmc = self._cmc(interval.value, estimates)
        reported_sides = self._raise_to_cmc(interval.sides, cmc)
        conformity = self._conformity(interval, reported_sides, estimates)
        if conformity and trials:
            conformity.basis = "monte-carlo"
        output = self._output(interval, reported_sides, cmc, trials)
        output.conformity = conformity

        definition = self.definition
        if definition.detection:
            output.detection, detection_warnings = detection.characteristic_limits(
                self.linear, self.name, definition.detection
            )
            self.warnings += detection_warnings
        self.warnings += decision_warnings(output)
        if definition.compare:
            output.comparison = compare_results(output, definition.compare)
        output.statement = f"{self.name} = {format_result(output, self.budget.style)}"
        if conformity:
            rounded = printed.round_output(output, definition.tolerance, self.budget.style)
            self.warnings += printed.decision_warnings(output, rounded)
        return output

    def _interval_from_terms(self, estimates: Mapping[str, float]) -> _Interval:
        """Find the interval ± U by the GUM, and warn where it cannot be trusted."""
        if self.included_second_order and terms.total(self.terms).variance <= 0:
            raise BudgetError(
                "the second-order terms make the variance negative, so the model is too far from "
                f"linear for them; remove `order: 2`, and use {MONTE_CARLO_SETTING}"
            )
        value = estimates[self.name]
        if self.rule_choice:
            expansion = self.rule_choice.expansion()
        else:
            expansion = expand(self.terms, self.budget.coverage, self.method)

        self.warnings += nonlinearity_warnings(
            self.probe, expansion.u, self.second_order_term, self.budget.order
        )
        check = CoverageCheck(
            budget=self.budget,
            case=self.linear.case,
            terms=self.first_order_terms,
            expansion=expansion,
            agrees_with_convolution=self._agrees_with_convolution(expansion),
            cmc=self._cmc(value, estimates) or 0,
        )
        self.warnings += check.warnings()
        return _Interval(value, expansion, sides=(expansion.U, expansion.U))

    def _agrees_with_convolution(self, expansion: Expansion) -> bool:
        """Return whether a rule chose the method, and its U is close to the convolution's."""
        if not self.rule_choice:
            return False
        difference = abs(self.rule_choice.facts.by_convolution.U - expansion.U)
        return difference <= _AGREEMENT * expansion.U

    def _interval_from_trials(self, trials: Drawn) -> _Interval:
        """Take the interval from Monte Carlo. The GUM's figure replaces a missing mean or sd."""
        simulation = trials.figures
        value = simulation.linear_value if trials.mean is None else trials.mean
        low, high = simulation.interval
        sides = (value - low, high - value)
        u = trials.u
        if u is None:
            u = simulation.linear_u or sum(sides) / 4  # if the GUM's u is zero, take k as 2
        self.warnings += _monte_carlo_warnings(trials)

        expansion = Expansion(
            u=u,
            dof=terms.total(self.first_order_terms).dof,
            k=max(sides) / u if u else 0.0,
            probability=self.budget.coverage.probability,
            cdf=lambda deviation: trials.cdf(value + deviation),
            method="monte-carlo",
        )
        return _Interval(value, expansion, sides)

    def _general_warnings(self, interval: _Interval) -> Iterator[CodedWarning]:
        """Yield the warnings that apply whichever method gave the interval."""
        if self.rule_choice and self.rule_choice.rule.warn:
            yield "rule", self.rule_choice.rule.warn
        sources = [part.source for term in self.first_order_terms for part in term.parts]
        if not any(source.u for source in sources):
            yield "no-uncertainty", "none of its inputs has an uncertainty, so u is zero"
        elif 0 < interval.expansion.u < _LEAST_U_IN_ULP * math.ulp(interval.value):
            yield (
                "precision",
                "u is near the last digit of a 16-digit number; subtract a nominal value",
            )
        yield from simultaneous_readings_warnings(self.linear, self.name)

    def _cmc(self, value: float, estimates: Mapping[str, float]) -> float | None:
        """Return the laboratory's CMC at this value: the least U that it may report."""
        if not self.definition.cmc:
            return None
        return self.definition.cmc.at(value, dict(estimates))

    def _raise_to_cmc(self, sides: tuple[float, float], cmc: float | None) -> tuple[float, float]:
        """Return the interval's sides with neither below the CMC, and warn if one was raised."""
        if not cmc:
            return sides
        raised_sides = (max(sides[0], cmc), max(sides[1], cmc))
        if raised_sides != sides:
            if max(sides) < cmc:
                change = f"U was raised from {max(sides):.3g}"
            else:
                change = f"the interval's shorter side was raised from {min(sides):.3g}"
            self.warnings.append(("raised-to-cmc", f"{change} to the CMC, {cmc:.3g}"))
        return raised_sides

    def _conformity(
        self,
        interval: _Interval,
        reported_sides: tuple[float, float],
        estimates: Mapping[str, float],
    ) -> results.Conformity | None:
        """Assess the output against its tolerance, if it has one."""
        tolerance = self.definition.tolerance
        if not tolerance:
            return None
        # A laboratory may not claim a better probability than its CMC supports. So the
        # distribution is stretched by as much as the CMC has widened the interval.
        below, above = reported_sides
        width_ratio = sum(interval.sides) / (below + above) if interval.expansion.U else 1

        def stretched_cdf(deviation: float) -> float:
            return interval.expansion.cdf(deviation * width_ratio)

        return decisions.assess_conformity(
            tolerance, interval.value, reported_sides, dict(estimates), stretched_cdf
        )

    def _output(
        self,
        interval: _Interval,
        reported_sides: tuple[float, float],
        cmc: float | None,
        trials: Drawn | None,
    ) -> results.Output:
        """Put together the output's figures and budget table, without decisions or a statement."""
        value = interval.value
        expansion = interval.expansion
        below, above = reported_sides
        reported_uncertainty = max(reported_sides)

        # With Monte Carlo, the table still shows the first-order terms.
        table_variance = trials.figures.linear_u**2 if trials else expansion.u**2
        table = BudgetTable(self.linear, self.name, self.first_order_terms, table_variance)
        second_order = None
        if self.included_second_order and not trials:
            term = self.included_second_order
            second_order = results.SecondOrder(variance=term.variance, dof=results.finite(term.dof))

        return results.Output(
            value=value,
            unit=self.definition.unit,
            u=expansion.u,
            dof=results.finite(expansion.dof),
            k=expansion.k,
            U=reported_uncertainty,
            probability=expansion.probability,
            statement="",
            model=self.definition.model,
            description=self.definition.description,
            coverage_method=expansion.method,
            U_computed=max(interval.sides),
            cmc=cmc,
            raised_to_cmc=reported_sides != interval.sides,
            budget=table.rows,
            groups=table.groups,
            second_order=second_order,
            conversions=self.definition.conversions,
            interval=[value - below, value + above],
            coverage_rule=self.rule_choice.rule.id if self.rule_choice else None,
            coverage_trace=list(self.rule_choice.trace()) if self.rule_choice else [],
            simulation=trials.figures if trials else None,
            U_relative=results.finite(reported_uncertainty / abs(value)) if value else None,
            relative=self.definition.relative and value != 0,
            categories=table.categories,
        )


def _monte_carlo_warnings(trials: Drawn) -> Iterator[CodedWarning]:
    """Yield the warnings about the trials from which a result is taken."""
    simulation = trials.figures
    if trials.u is None:
        missing = "mean or sd, so the estimate and u are" if trials.mean is None else "sd, so u is"
        yield (
            "no-moments",
            f"its tails are too heavy for the trials to have a {missing} the GUM's; the "
            "interval still holds",
        )
    if simulation.undefined:
        yield (
            "undefined-trials",
            f"the model is undefined in {simulation.undefined:,} of {simulation.trials:,} trials, "
            "and the result is that of the others. Bound the inputs that leave its domain; "
            "for a mean of few readings, whose t has no bounds, take more or give `pooled`",
        )
    if trials.missed_correlation:
        yield "correlation-missed", trials.missed_correlation
    if not trials.stable:
        yield (
            "not-stable",
            "the trials place the interval's ends poorly; raise `coverage: {trials: …}`",
        )
