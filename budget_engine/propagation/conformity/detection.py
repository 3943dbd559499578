"""The decision threshold and the detection limit of a result that rests on a count (ISO 11929)."""

import math
from dataclasses import dataclass, field, replace

from budget_engine.arrays import solve
from budget_engine.distributions import NORMAL
from budget_engine.errors import BudgetError, Problem
from budget_engine.model import results, sealed
from budget_engine.observations.estimate import Note
from budget_engine.propagation.linear import sources
from budget_engine.propagation.linear.linearisation import Linearisation

_MOST_COUNTS, _FEW = 1e15, 10


@dataclass
class Limits:
    """Both are found in terms of the gross count, with every other input at its estimate."""

    linear: Linearisation
    name: str
    given: sealed.Detection
    notes: list[Note] = field(default_factory=list)

    def _at(self, count: float) -> tuple[float, float]:
        """The result and its u, had the gross count been this."""
        inputs, gross, case = self.linear.inputs, self.given.gross, self.linear.case
        own, *rest = sources.relative_to(gross, case.inputs[gross], count)
        changed = inputs.sources | {gross: [replace(own, u=math.sqrt(count)), *rest]}
        moved = Linearisation(
            case, sources.Inputs(inputs.values | {gross: count}, changed, inputs.blocks)
        )
        variance = moved.covariance(self.name, self.name, 1)
        return float(moved.jets[self.name].value), math.sqrt(max(variance, 0))

    def _count_where(self, threshold: float, k: float, start: float) -> float | None:
        """At which the result is threshold + k·u, from `start` upward."""

        def excess(count: float) -> float:
            value, u = self._at(count)
            return value - threshold - k * u

        low, high = start, 2 * start + 4
        try:
            while excess(high) < 0:
                low, high = high, 2 * high
                if high > _MOST_COUNTS:
                    return None
        except BudgetError:  # the model ends there, as at a dead time's pole
            return None
        return solve(excess, low, high)

    def figures(self) -> results.Detection:
        gross, value = self.given.gross, float(self.linear.jets[self.name].value)
        rises = self.linear.slopes(self.name).get(gross, 0) > 0
        if not rises or self._at(0)[0] > 0 or (blank := self._count_where(0, 0, 0)) is None:
            message = (
                f"the result must rise with {gross}, and be zero at some count; name the sample's "
                "count as `gross`, and subtract the background in the model"
            )
            raise BudgetError(Problem(message, ("detection",)))
        threshold = -float(NORMAL.ppf(self.given.alpha)) * self._at(blank)[1]
        count = self._count_where(threshold, -float(NORMAL.ppf(self.given.beta)), blank + 1e-6)
        if count is None:
            message = (
                "there is no detection limit, since the factors of the count are too uncertain; "
                "lessen their uncertainty, or raise `beta`"
            )
            self.notes.append(("no-detection-limit", message))
        if blank < _FEW:
            message = (
                f"a blank would give only {blank:.3g} counts, so false positives may be well above "
                "`alpha`; count for longer"
            )
            self.notes.append(("few-counts", message))
        return results.Detection(
            threshold=threshold,
            limit=None if count is None else self._at(count)[0],
            detected=value > threshold,
            alpha=self.given.alpha,
            beta=self.given.beta,
        )
