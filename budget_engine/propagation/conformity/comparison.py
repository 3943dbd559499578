"""Comparing an output with another result for the same quantity."""

import math

from budget_engine.distributions import NORMAL
from budget_engine.model import results, sealed


def compare_results(output: results.Output, other: sealed.Comparison) -> results.Comparison:
    """Return the scores En and ζ of ISO 13528. The two results are taken to be independent.

    If the other result has no U, its u is expanded with this output's fixed k, or else with the
    normal factor for this output's probability.
    """
    other_expanded = other.U
    if other_expanded is None:
        k = (
            output.k
            if output.coverage_method == "fixed"
            else NORMAL.coverage_factor(output.probability)
        )
        other_expanded = k * other.u

    difference = output.value - other.value
    below, above = output.sides
    side_toward_other = above if difference < 0 else below
    expanded_of_difference = math.hypot(side_toward_other, other_expanded)
    u_of_difference = math.hypot(output.u, other.u)
    return results.Comparison(
        value=other.value,
        U=other_expanded,
        En=difference / expanded_of_difference if expanded_of_difference else None,
        zeta=difference / u_of_difference if u_of_difference else None,
    )
