"""Warnings that the planned number of readings may not give the planned U."""

from collections.abc import Iterator

from budget_engine.model import results, sealed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.observations.rules.decision import Decision
from budget_engine.planning.experiment import COVERAGE_METHODS, Experiment
from budget_engine.propagation.checks.nonlinearity import nonlinearity_warnings
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.linear import terms


def plan_warnings(
    experiment: Experiment,
    rule: sealed.Rule,
    answers: dict[str, results.PlanAnswer],
    target: float,
    cmc: float,
) -> Iterator[CodedWarning]:
    """Yield the warnings about a plan. `rule` has chosen one of the methods' `answers`."""
    n = answers[rule.use].n
    if rule.warn:
        yield "rule", rule.warn
    if cmc > target:
        yield (
            "raised-to-cmc",
            f"the target is below the CMC of {cmc:.3g}, so it could not be reported",
        )
    choice = experiment.coverage_rule_choice(n)
    if choice and choice.rule.use not in COVERAGE_METHODS.values():
        yield (
            "plan-coverage",
            f"`budget run` would state U by `{choice.rule.use}` (rule {choice.rule.id}), which "
            "no plan follows, since a plan is linear; check U with a trial series",
        )
    if not n:
        return

    yield from _model_warnings(experiment)
    planned = experiment.decision(n)
    for code, message in planned.estimate.notes:
        if code != "bias-corrected":
            yield code, message
    method_of_run = experiment.method_of_run(n)
    n_for_run = answers[method_of_run].n
    if n_for_run is None or n_for_run > n:
        yield (
            "plan-coverage",
            f"`budget run` states U by {COVERAGE_METHODS[method_of_run]}, which needs "
            f"{n_for_run or 'endless'} readings; to get the planned U, set "
            f"`coverage: {{method: {COVERAGE_METHODS[rule.use]}}}`",
        )
    if experiment.pilot_decision:
        yield from _pilot_warnings(experiment.pilot_decision, planned)


def _model_warnings(experiment: Experiment) -> Iterator[CodedWarning]:
    """Warn if the model is not linear, or the planned input has a stated correlation."""
    budget = experiment.budget
    linear = experiment.linear
    output_name = experiment.plan.output
    u = terms.total(terms.first_order(linear.inputs, experiment.sensitivities)).u
    second_order = linear.second_order_term(output_name)
    probe = Probe(linear, output_name, budget.coverage.probability)
    for code, message in nonlinearity_warnings(probe, u, second_order, budget.order):
        if budget.coverage.by_distributions:  # the usual advice, to use Monte Carlo, does not fit
            message = "the plan takes the model as linear, which it is not; check the U it gives"
        yield code, message
    if experiment.has_stated_correlation:
        yield (
            "plan-correlated",
            f"the stated r of {experiment.plan.input} is kept at every n, though more readings "
            "average out only the scatter; make the common cause an input of its own",
        )


def _pilot_warnings(pilot: Decision, planned: Decision) -> Iterator[CodedWarning]:
    """Warn if the pilot readings show an autocorrelation or a rounding that the plan ignores."""
    dependence = pilot.facts.dependence
    if dependence.found and not planned.corrected:
        yield (
            "autocorrelation",
            "the plan is for independent readings, but each pilot reading is worth only "
            f"{dependence.effective_n / pilot.series.n:.2g} of one; space them out",
        )
    if planned.estimate.by_order and pilot.series.uncounted_step > planned.estimate.u:
        yield (
            "rounded-readings",
            f"readings rounded to {pilot.series.step:.3g}, as the pilot's are, will not reach "
            "this U; give `resolution`, so that the plan counts it",
        )
