"""What propagation needs of Monte Carlo, where that is to give the result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from budget_engine.model import results, sealed
from budget_engine.propagation.linear.linearisation import Linearisation


@dataclass(frozen=True)
class Drawn:
    """One formula's trials. A moment that does not exist is None."""

    mean: float | None
    u: float | None
    cdf: Callable[[float], float]
    figures: results.Simulation
    stable: bool
    r: Mapping[str, float]  # with each other formula that has a u
    missed_correlation: str | None = None  # a warning


Simulate = Callable[[Linearisation, sealed.Coverage, Sequence[str]], Mapping[str, Drawn]]
