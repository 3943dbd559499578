"""Adds up the chunks of one output, and finds standard errors from the scatter between them."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.montecarlo.summaries import Axis, DistributionFunction, Tally

# Each chunk gives six figures. These are their positions in an array.
MEAN_AND_SD = slice(0, 2)
SD = 1
SYMMETRIC_ENDS = slice(2, 4)
SHORTEST_ENDS = slice(4, 6)
_FIGURE_COUNT = 6


@dataclass
class RunningTotals:
    """The trials of one output so far. A chunk is a batch in the sense of JCGM 101, 7.9.4."""

    tally: Tally = field(default_factory=Tally)
    batches: int = 0
    # The first row has the sum of each figure over the batches, and the second that of its square.
    sums: Floats = field(default_factory=lambda: np.zeros((2, _FIGURE_COUNT)))

    def add(self, chunk: Tally, axis: Axis, probability: float) -> None:
        """Add the trials of a chunk, and count it as a batch if it has a standard deviation."""
        self.tally += chunk
        if chunk.count < 2:
            return
        distribution = DistributionFunction(chunk, axis)
        symmetric = distribution.symmetric(probability)
        shortest = distribution.shortest(probability)
        figures = np.array([chunk.mean, chunk.sd, *symmetric, *shortest])
        self.batches += 1
        with np.errstate(all="ignore"):
            self.sums = self.sums + np.array([figures, figures * figures])

    def standard_errors(self) -> Floats:
        """Return the standard error of the mean of each figure over the batches."""
        if self.batches < 2:
            return np.zeros(_FIGURE_COUNT)
        with np.errstate(all="ignore"):
            squares = np.maximum(self.sums[1] - self.sums[0] ** 2 / self.batches, 0)
            return np.asarray(np.sqrt(squares / (self.batches * (self.batches - 1))))

    def plain(self) -> list[Any]:
        """Return the totals as data that JSON can hold, without losing a bit."""
        return [self.tally.plain(), self.batches, [x.hex() for x in self.sums.ravel().tolist()]]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        tally, batches, hexadecimal_sums = plain
        sums = np.array([float.fromhex(text) for text in hexadecimal_sums])
        return cls(Tally.from_plain(tally), batches, sums.reshape(2, _FIGURE_COUNT))
