"""Warnings that a decision on conformity or detection may mislead.

The warnings that depend on the printed figures, or on the size of U beside the tolerance, are in
`printed.py`, because a certificate repeats them as notes.
"""

from collections.abc import Iterator

from budget_engine.model import results
from budget_engine.observations.estimate import CodedWarning

_LEAST_PROBABILITY_FOR_DOBBERT = 0.94  # its formula is for a U at about 95 %
_LEAST_FRACTION_IN_TOLERANCE = 0.05  # with less, the population is probably of another quantity


def decision_warnings(output: results.Output) -> Iterator[CodedWarning]:
    """Yield the warnings about an output's decisions on conformity and detection."""
    if conformity := output.conformity:
        is_dobbert = conformity.guard_rule == "dobbert"
        if is_dobbert and output.probability < _LEAST_PROBABILITY_FOR_DOBBERT:
            yield (
                "low-coverage",
                "`dobbert` keeps its 2 % only with U for 95 %; raise the `coverage`",
            )
        in_tolerance = conformity.in_tolerance
        if in_tolerance is not None and in_tolerance < _LEAST_FRACTION_IN_TOLERANCE:
            yield (
                "population",
                "hardly any of its population is within the limits, so the risks say little; give "
                "the population of this output itself, in its unit",
            )
    if output.simulation:
        mean = output.value
        model_value = output.simulation.linear_value
        if any((model_value > limit) != (mean > limit) for limit in _decision_limits(output)):
            yield (
                "estimate-moved",
                f"the trials' mean, {mean:.4g}, and the model's value, {model_value:.4g}, lie on "
                "two sides of a limit; conformity follows the mean, and detection the value",
            )


def _decision_limits(output: results.Output) -> list[float]:
    """Return the tolerance limits and the decision threshold, as far as the output has them."""
    limits = []
    if output.conformity:
        limits += [output.conformity.low, output.conformity.high]
    if output.detection:
        limits.append(output.detection.threshold)
    return [limit for limit in limits if limit is not None]
