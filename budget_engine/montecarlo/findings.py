"""Adds the findings of a validation to the GUM result, with the warnings that follow from them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from budget_engine.errors import listed
from budget_engine.model import results, sealed
from budget_engine.montecarlo.sampler import Sampler
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.evaluation import gathered
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.sources import label
from budget_engine.rounding import percent

_MAX_MISS_OF_CORRELATION = 0.005  # half of the last digit of an r with two decimal places
_MIN_FLOAT_STEPS_IN_U = 20  # with fewer, the rounding of floats distorts the trials


def _influential_inputs(linear: Linearisation, output: str) -> list[str]:
    """Name the inputs that can affect an output. In a nonlinear model, a slope of 0 still can."""
    return [
        name
        for name, slope in linear.slopes(output).items()
        if slope or not linear.is_linear(output)
    ]


def heaviest_tail(linear: Linearisation, output: str) -> float:
    """Return the lowest order of moment that does not exist for some input of the output.

    It is 2, for example, if an input has no variance. It is infinite if all moments exist.
    """
    tail = math.inf
    for name in _influential_inputs(linear, output):
        for source in linear.inputs.sources[name]:
            if source.u:
                tail = min(tail, source.distribution.tail)
    return tail


def reason_to_distrust(sampler: Sampler, name: str, output: results.Output) -> str | None:
    """Say why the trials cannot validate this output, or return None if they can."""
    if reason := missed_correlation(sampler, name):
        return reason
    linear = sampler.linear
    slopes = linear.slopes(name)
    float_step = math.ulp(output.value)
    for input_name in _influential_inputs(linear, name):
        input_step = math.ulp(linear.inputs.values[input_name])
        float_step = max(float_step, abs(slopes[input_name]) * input_step)
    if float_step > output.u / _MIN_FLOAT_STEPS_IN_U > 0:
        return (
            "u is too near the last digit of a 16-digit number for trials to resolve it; write "
            "the inputs as deviations from their nominal values"
        )
    return None


def missed_correlation(sampler: Sampler, output: str) -> str | None:
    """Say which inputs of an output cannot be drawn with their stated correlation, if any."""
    for name in _influential_inputs(sampler.linear, output):
        group = sampler.correlated.get(name)
        if group and group.largest_miss > _MAX_MISS_OF_CORRELATION:
            members = listed(label(member, sampler.linear.case) for member in group.block.names)
            return (
                f"with their distributions, {members} cannot have the stated correlation (r is "
                f"missed by {group.largest_miss:.2g}); make their common cause an input of its own"
            )
    return None


def add_to_result(
    gum: results.Result,
    budget: sealed.Budget,
    finished: Iterable[dict[str, Any]],
    audit_of_series: Mapping[tuple[int, str], int],
) -> results.Result:
    """Return a copy of the GUM result, with the Monte Carlo figures, the audits and the warnings.

    `finished` is `State.finished` of the validation. `audit_of_series` gives the number of the
    audit for the index of a case and the name of an input.
    """
    result = gum.model_copy(deep=True)
    evaluations = [evaluation for _, evaluation in result.evaluations()]
    audits: dict[int, list[dict[str, Any]]] = {}
    for item in finished:
        if "audit" in item:
            audits.setdefault(item["audit"], []).append(item)
        else:
            _add_figures(evaluations[item["case"]].outputs[item["output"]], item)
    for (case, name), number in audit_of_series.items():
        _add_audits(evaluations[case], name, audits[number])

    new_warnings = []
    for point_name, evaluation in result.evaluations():
        notes = _warnings(evaluation, budget.coverage.probability)
        notices = [sealed.Notice(code=code, message=message) for code, message in notes]
        new_warnings.append((point_name, notices))
    result.warnings += gathered(new_warnings)
    for point, (_, notices) in zip(result.points, new_warnings, strict=False):
        point.warnings += notices
    return result


def _add_figures(output: results.Output, item: dict[str, Any]) -> None:
    output.monte_carlo = results.MonteCarlo.model_validate(item["figures"])
    if output.conformity and item["conforms"] is not None:
        output.conformity.probability = item["conforms"]
        output.conformity.basis = "monte-carlo"


def _add_audits(evaluation: results.Evaluation, name: str, items: list[dict[str, Any]]) -> None:
    readings = (evaluation.inputs.get(name) or evaluation.upstream[name]).readings
    assert readings
    readings.audit = [results.Audit.model_validate(item["law"]) for item in items]
    if agreement := items[0].get("agreement"):
        readings.agreement = results.Agreement.model_validate(agreement)


def _warnings(evaluation: results.Evaluation, probability: float) -> Iterator[CodedWarning]:
    """Yield the warnings about the trials of each output, then those about each audit."""
    for name, output in evaluation.outputs.items():
        yield from _warnings_about_trials(name, output)
    for name, item in (evaluation.inputs | evaluation.upstream).items():
        if not item.readings or not item.readings.audit:
            continue
        audit = item.readings.audit[0]  # the one for the declared distribution
        if audit.coverage + 3 * audit.standard_error < probability:
            yield (
                "audit",
                f"{name}: in the audit ({audit.law}), this rule's interval held the truth in only "
                f"{percent(audit.coverage, 3)} of series, not {percent(probability)}",
            )


def _warnings_about_trials(name: str, output: results.Output) -> Iterator[CodedWarning]:
    """Warn of undefined trials, missing moments and an adaptive run that did not settle.

    A result that was itself taken from Monte Carlo already has the first two warnings.
    """
    run = output.monte_carlo
    assert run
    if run.undefined and not (output.simulation and output.simulation.undefined):
        yield (
            "undefined-trials",
            f"{name}: the model is undefined in {run.undefined:,} of {run.trials:,} trials",
        )
    if run.u is None and not output.simulation:
        missing = "mean or standard deviation" if run.mean is None else "standard deviation"
        yield (
            "no-moments",
            f"{name}: its tails are too heavy for a {missing} to exist, as with 3 readings or "
            "fewer or a divisor near zero; the coverage interval still holds",
        )
    if run.adaptive and not run.stable:
        yield (
            "not-stable",
            f"{name}: the adaptive procedure stopped at its cap of {run.trials:,} trials before "
            "the figures were stable; raise `monte_carlo: {max_trials: …}`, or lower `digits`",
        )
