"""What propagation needs from Monte Carlo, for an output whose result comes from trials."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from budget_engine.model import results, sealed
from budget_engine.propagation.linear.linearisation import Linearisation


@dataclass(frozen=True)
class Drawn:
    """A summary of the Monte Carlo trials of one formula."""

    mean: float | None  # None if the tails are too heavy for a mean to exist
    u: float | None  # None if they are too heavy for a standard deviation
    cdf: Callable[[float], float]  # of the formula's value
    figures: results.Simulation
    stable: bool  # whether there were enough trials to place the interval's ends
    r: Mapping[str, float]  # the correlation with each other formula that has a u
    missed_correlation: str | None = None  # a warning that the draws did not attain a stated r


# A function that runs the trials for the named formulas, and returns the summary of each.
Simulate = Callable[[Linearisation, sealed.Coverage, Sequence[str]], Mapping[str, Drawn]]
