"""The decision threshold and the detection limit of a result that comes from a count (ISO 11929).

Both are found by varying the gross count, while every other input stays at its estimate.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from budget_engine.arrays import solve
from budget_engine.distributions import NORMAL
from budget_engine.errors import BudgetError, Problem
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.linear import sources
from budget_engine.propagation.linear.linearisation import Linearisation

_MAX_COUNT = 1e15  # a search gives up here, near the end of the whole numbers that a float holds
_FEW_COUNTS = 10  # below this, a count is too far from normal for `alpha` to hold
# The search for the detection limit starts this far above the blank's count. A blank with no
# uncertainty would itself solve the equation.
_COUNT_ABOVE_BLANK = 1e-6


def characteristic_limits(
    linear: Linearisation, output_name: str, settings: sealed.Detection
) -> tuple[results.Detection, list[CodedWarning]]:
    """Return an output's decision threshold and detection limit, and the warnings about them."""
    model = _CountModel(linear, output_name, settings.gross)
    blank_count = model.blank_count()
    k_alpha = -float(NORMAL.ppf(settings.alpha))
    k_beta = -float(NORMAL.ppf(settings.beta))
    threshold = k_alpha * model.result_at(blank_count).u
    count_at_limit = model.solve_for_count(threshold, k_beta, blank_count + _COUNT_ABOVE_BLANK)

    warnings = []
    limit = None
    if count_at_limit is None:
        message = (
            "there is no detection limit, since the factors of the count are too uncertain; "
            "lessen their uncertainty, or raise `beta`"
        )
        warnings.append(("no-detection-limit", message))
    else:
        limit = model.result_at(count_at_limit).value
    if blank_count < _FEW_COUNTS:
        message = (
            f"a blank would give only {blank_count:.3g} counts, so false positives may be well "
            "above `alpha`; count for longer"
        )
        warnings.append(("few-counts", message))

    detection = results.Detection(
        threshold=threshold,
        limit=limit,
        detected=float(linear.jets[output_name].value) > threshold,
        alpha=settings.alpha,
        beta=settings.beta,
    )
    return detection, warnings


class _Result(NamedTuple):
    value: float
    u: float


@dataclass(frozen=True)
class _CountModel:
    """An output as a function of the gross count."""

    linear: Linearisation
    output_name: str
    gross_name: str

    def result_at(self, count: float) -> _Result:
        """Return the output's value and u for this gross count, whose own u is √count."""
        case = self.linear.case
        inputs = self.linear.inputs
        name = self.gross_name
        counting_source, *other_sources = sources.relative_to(name, case.inputs[name], count)
        gross_sources = [replace(counting_source, u=math.sqrt(count)), *other_sources]
        changed_inputs = sources.Inputs(
            values=inputs.values | {name: count},
            sources=inputs.sources | {name: gross_sources},
            blocks=inputs.blocks,
        )
        linear = Linearisation(case, changed_inputs)
        variance = linear.covariance(self.output_name, self.output_name, order=1)
        return _Result(float(linear.jets[self.output_name].value), math.sqrt(max(variance, 0)))

    def blank_count(self) -> float:
        """Return the gross count at which the output is zero."""
        sensitivity = self.linear.slopes(self.output_name).get(self.gross_name, 0)
        count = None
        if sensitivity > 0 and self.result_at(0).value <= 0:
            count = self.solve_for_count(threshold=0, k=0, start=0)
        if count is None:
            message = (
                f"the result must rise with {self.gross_name}, and be zero at some count; name the "
                "sample's count as `gross`, and subtract the background in the model"
            )
            raise BudgetError(Problem(message, ("detection",)))
        return count

    def solve_for_count(self, threshold: float, k: float, start: float) -> float | None:
        """Return the count, from `start` upward, at which the output is threshold + k·u.

        Return None if there is no such count.
        """

        def excess(count: float) -> float:
            result = self.result_at(count)
            return result.value - threshold - k * result.u

        # Double the count until the solution lies between `low` and `high`.
        low = start
        high = 2 * start + 4
        try:
            while excess(high) < 0:
                low = high
                high *= 2
                if high > _MAX_COUNT:
                    return None
        except BudgetError:  # the model has no value there, as at the pole of a dead time
            return None
        return solve(excess, low, high)
