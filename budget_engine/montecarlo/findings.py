"""What a validation found, written into the GUM result with its warnings."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from budget_engine.errors import listed
from budget_engine.model import results, sealed
from budget_engine.montecarlo.sampler import Sampler
from budget_engine.propagation.evaluation import gathered
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.sources import label
from budget_engine.rounding import percent


def _live(linear: Linearisation, name: str) -> list[str]:
    return [n for n, slope in linear.slopes(name).items() if slope or not linear.is_linear(name)]


def least_tail(linear: Linearisation, name: str) -> float:
    """The least order of moment that one of a formula's inputs lacks."""
    sources = (source for n in _live(linear, name) for source in linear.inputs.sources[n])
    return min((source.distribution.tail for source in sources if source.u), default=math.inf)


def limits_of(sampler: Sampler, name: str, output: results.Output) -> tuple[float, str | None]:
    """The least tail, and any reason to distrust the trials."""
    linear = sampler.linear
    slopes, live = linear.slopes(name), _live(linear, name)
    grains = [abs(slopes[n]) * math.ulp(linear.inputs.values[n]) for n in live]
    flaw = None
    if max([math.ulp(output.value), *grains]) > output.u / 20 > 0:
        flaw = (
            "u is too near the last digit of a 16-digit number for trials to resolve it; write "
            "the inputs as deviations from their nominal values"
        )
    return least_tail(linear, name), missed_correlation(sampler, name) or flaw


def missed_correlation(sampler: Sampler, name: str) -> str | None:
    linear = sampler.linear
    for tied in (sampler.tied[n] for n in _live(linear, name) if n in sampler.tied):
        if tied.shortfall > 0.005:
            return (
                "with their distributions, "
                f"{listed(label(n, linear.case) for n in tied.block.names)} "
                f"cannot have the stated correlation (r is missed by {tied.shortfall:.2g}); make "
                "their common cause an input of its own"
            )
    return None


def written_into(
    gum: results.Result,
    budget: sealed.Budget,
    finished: Iterable[dict[str, Any]],
    audit_of: Mapping[tuple[int, str], int],
) -> results.Result:
    result, audits = gum.model_copy(deep=True), dict[int, list[dict[str, Any]]]()
    evaluations = result.evaluations()
    for item in finished:
        if "audit" in item:
            audits.setdefault(item["audit"], []).append(item)
            continue
        output = evaluations[item["case"]][1].outputs[item["output"]]
        output.monte_carlo = results.MonteCarlo.model_validate(item["figures"])
        if output.conformity and item["conforms"] is not None:
            output.conformity.probability, output.conformity.basis = item["conforms"], "monte-carlo"
    for (case, name), number in audit_of.items():
        evaluation = evaluations[case][1]
        readings = (evaluation.inputs.get(name) or evaluation.upstream[name]).readings
        assert readings
        readings.audit = [results.Audit.model_validate(item["law"]) for item in audits[number]]
        if agreement := audits[number][0].get("agreement"):
            readings.agreement = results.Agreement.model_validate(agreement)
    added = [(name, list(_doubts(one, budget.coverage.probability))) for name, one in evaluations]
    result.warnings += gathered(added)
    for point, (_, notices) in zip(result.points, added, strict=False):
        point.warnings += notices
    return result


def _doubts(evaluation: results.Evaluation, probability: float) -> Iterator[sealed.Notice]:
    def notice(code: str, subject: str, message: str) -> sealed.Notice:
        return sealed.Notice(code=code, message=f"{subject}: {message}")

    for name, output in evaluation.outputs.items():
        found = output.monte_carlo
        assert found
        if found.undefined and not (output.simulation and output.simulation.undefined):
            message = f"the model is undefined in {found.undefined:,} of {found.trials:,} trials"
            yield notice("undefined-trials", name, message)
        if found.u is None and not output.simulation:
            lacking = (
                "standard deviation" if found.mean is not None else "mean or standard deviation"
            )
            message = (
                f"its tails are too heavy for a {lacking} to exist, as with 3 readings or fewer "
                "or a divisor near zero; the coverage interval still holds"
            )
            yield notice("no-moments", name, message)
        if found.adaptive and not found.stable:
            message = (
                f"the adaptive procedure stopped at its cap of {found.trials:,} trials before the "
                "figures were stable; raise `monte_carlo: {max_trials: …}`, or lower `digits`"
            )
            yield notice("not-stable", name, message)
    for name, item in (evaluation.inputs | evaluation.upstream).items():
        for audit in (item.readings.audit or [])[:1] if item.readings else ():
            if audit.coverage + 3 * audit.standard_error < probability:
                message = (
                    f"in the audit ({audit.law}), this rule's interval held the truth in only "
                    f"{percent(audit.coverage, 3)} of series, not {percent(probability)}"
                )
                yield notice("audit", name, message)
