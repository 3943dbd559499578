"""Evaluating a sealed budget by the GUM, at each of its points.

Monte Carlo is in a package above this one, so the caller passes it in as a function.
"""

import math
from collections.abc import Mapping
from itertools import combinations

from budget_engine.errors import BudgetError, Problem, Problems, at
from budget_engine.model import results, sealed
from budget_engine.observations.rules.trace import readings_result
from budget_engine.propagation.coverage.simulated import Drawn, Simulate
from budget_engine.propagation.linear import fits, sources, terms
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.outputs import OutputEvaluator
from budget_engine.version import VERSION


def linearise(budget: sealed.Budget, case: sealed.Case) -> Linearisation:
    """Work out the inputs of a case, and differentiate its formulas at their estimates."""
    return Linearisation(case, sources.build(budget, case))


def evaluate(budget: sealed.Budget, simulate: Simulate) -> results.Result:
    """Evaluate every point of a budget. One `BudgetError` reports the problems of all points.

    `simulate` is called only for a point where some output's method is Monte Carlo.
    """
    points = []
    problems = Problems()
    for index, case in enumerate(budget.cases):
        try:
            points.append(_CaseEvaluator(budget, case).evaluate(simulate))
        except BudgetError as error:
            problems.found += [problem_at_point(problem, case, index) for problem in error.problems]
    problems.raise_any()

    fields = {}
    if not budget.has_points:  # then the figures of its only case are at the top level
        fields = {name: getattr(points[0], name) for name in results.Evaluation.model_fields}
    warnings_by_point = [(point.label, point.warnings) for point in points]
    fields |= {
        "title": budget.title,
        "rules": budget.packs[0].name,
        "version": VERSION,
        "hash": budget.hash(),
        "files": budget.files,
        "points": points if budget.has_points else [],
        "warnings": budget.notices + gathered(warnings_by_point),
    }
    return results.Result.model_validate(fields)


def problem_at_point(problem: Problem, case: sealed.Case, index: int) -> Problem:
    """Add the point's label and position to a problem, if the budget has points."""
    if not case.name:
        return problem
    return Problem(f"at point {case.label}: {problem.message}", ("points", index, *problem.keys))


def gathered(by_point: list[tuple[str, list[sealed.Notice]]]) -> list[sealed.Notice]:
    """Merge the warnings of all points, each of which is given with its label.

    A warning that several points have is listed once, after "at A, B:" or "at every point:".
    """
    labels_by_warning: dict[sealed.Notice, list[str]] = {}
    for label, warnings in by_point:
        for warning in warnings:
            labels_by_warning.setdefault(warning, []).append(label)

    merged = []
    for warning, labels in labels_by_warning.items():
        if not labels[0]:  # the budget has no points
            message = warning.message
        elif len(by_point) > 1 and len(labels) == len(by_point):
            message = f"at every point: {warning.message}"
        else:
            message = f"at {', '.join(labels)}: {warning.message}"
        merged.append(sealed.Notice(code=warning.code, message=message))
    return merged


class _CaseEvaluator:
    """Evaluates the inputs and outputs of one case, and collects their warnings."""

    def __init__(self, budget: sealed.Budget, case: sealed.Case) -> None:
        self.budget = budget
        self.case = case
        self.linear = linearise(budget, case)
        self.estimates = self.linear.estimates()
        self.input_names = [name for name in case.inputs if not name.startswith(sealed.UPSTREAM)]
        self.trials: Mapping[str, Drawn] = {}  # by formula, if Monte Carlo has run
        self.warnings: list[sealed.Notice] = []

    def evaluate(self, simulate: Simulate) -> results.Point:
        """Return the result at this point. The inputs' warnings come before the outputs'."""
        case = self.case
        evaluators = {}
        for name in case.reported:
            with at("outputs", name):
                evaluators[name] = OutputEvaluator(self.budget, self.linear, name)
        if any(evaluator.method == "monte-carlo" for evaluator in evaluators.values()):
            formula_names = [*evaluators, *self._non_linear_upstream_outputs()]
            self.trials = simulate(self.linear, self.budget.coverage, formula_names)

        inputs = {name: self._input(name) for name in self.input_names}
        upstream_inputs = self._upstream_inputs_with_readings()
        outputs = {name: self._output(evaluator) for name, evaluator in evaluators.items()}
        for name in case.outputs:
            for code, message in fits.response_warnings(self.linear, name):
                self._warn(name, code, message)
        helpers = {
            name: self._helper(name)
            for name, output in case.outputs.items()
            if output.helper and not output.hidden
        }
        correlations = [
            results.Correlation(between=[a, b], r=self._correlation(a, b, outputs))
            for a, b in combinations(outputs, 2)
        ]
        return results.Point(
            name=case.name,
            section=case.section,
            stage=case.stage,
            accredited=case.accredited,
            inputs=inputs,
            upstream=upstream_inputs,
            outputs=outputs,
            helpers=helpers,
            correlations=correlations,
            fits=[fits.figures(curve) for curve in fits.curves_of(case)],
            sharing=case.sharing,
            warnings=self.warnings,
        )

    def _warn(self, subject: str, code: str, message: str) -> None:
        self.warnings.append(sealed.Notice(code=code, message=f"{subject}: {message}"))

    def _non_linear_upstream_outputs(self) -> list[str]:
        """Return the inputs that are non-linear formulas, such as an upstream budget's output."""
        return [
            name
            for name in self.input_names
            if self.case.inputs[name].formula and not self.linear.is_linear(name)
        ]

    def _upstream_inputs_with_readings(self) -> dict[str, results.Input]:
        """Return the results for the inputs of upstream budgets that have readings, by label."""
        return {
            sources.label(name, self.case): self._input(name)
            for name in self.linear.inputs.decisions
            if name.startswith(sealed.UPSTREAM)
        }

    def _input(self, name: str) -> results.Input:
        """Return the result for one input, and record the warnings about its readings."""
        item = self.case.inputs[name]
        readings = None
        if name in self.linear.inputs.decisions:
            readings = readings_result(self.linear.inputs.decisions[name], item)
            for warning in readings.warnings:
                self._warn(sources.label(name, self.case), warning.code, warning.message)

        input_terms = terms.first_order(self.linear.inputs, self.linear.slopes(name))
        if item.formula and self.budget.order == 2:
            second_order = self.linear.second_order_term(name)
            if second_order:
                input_terms.append(second_order)
        total = terms.total(input_terms)

        value = self.estimates[name]
        u = total.u
        trials = self.trials.get(name)
        if trials and trials.mean is not None:
            # An upstream output is shown as Monte Carlo gives it, as in its own budget.
            value = trials.mean
            u = trials.u or u
        return results.Input(
            value=value,
            unit=item.unit,
            u=u,
            dof=results.finite(total.dof),
            description=item.description,
            origin=item.origin,
            readings=readings,
            conversions=item.conversions,
        )

    def _output(self, evaluator: OutputEvaluator) -> results.Output:
        """Return the result for one output, and record its warnings."""
        name = evaluator.name
        trials = self.trials[name] if evaluator.method == "monte-carlo" else None
        with at("outputs", name):
            output = evaluator.evaluate(self.estimates, trials)
        for code, message in evaluator.warnings:
            self._warn(name, code, message)
        return output

    def _helper(self, name: str) -> results.Helper:
        """Return the value and u of an intermediate quantity, which the budget defines in `let`."""
        item = self.case.outputs[name]
        variance = self.linear.covariance(name, name, self.budget.order)
        return results.Helper(
            model=item.model,
            value=self.estimates[name],
            unit=item.unit,
            u=math.sqrt(max(variance, 0)),
            description=item.description,
            conversions=item.conversions,
        )

    def _correlation(self, a: str, b: str, outputs: dict[str, results.Output]) -> float:
        """Return the correlation coefficient of two outputs.

        It comes from the trials if either output does and both have an sd, and else from the GUM.
        """
        uses_monte_carlo = outputs[a].simulation or outputs[b].simulation
        if uses_monte_carlo and b in self.trials[a].r:
            r = self.trials[a].r[b]
        else:
            product_of_u = _u_by_gum(outputs[a]) * _u_by_gum(outputs[b])
            if not product_of_u:
                return 0
            r = self.linear.covariance(a, b, self.budget.order) / product_of_u
        return min(max(r, -1), 1)


def _u_by_gum(output: results.Output) -> float:
    """Return the u that propagation gives an output, even if its result is from Monte Carlo."""
    return output.simulation.linear_u if output.simulation else output.u
