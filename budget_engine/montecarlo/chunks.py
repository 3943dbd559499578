"""Computes one chunk of Monte Carlo trials. Threads, the local queue and Celery all use this.

A chunk depends only on the sealed budget, the seed, the case and the chunk's number. So the result
of a run is the same whichever worker computes each chunk.
"""

from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from typing import Any, Self

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.model import sealed
from budget_engine.montecarlo.sampler import Sampler
from budget_engine.montecarlo.summaries import Axis, Tally, tally
from budget_engine.propagation.evaluation import linearise

_PILOT_TRIALS = 4096

# Each purpose has its own random streams. Changing these numbers would change every result.
TRIALS = 0  # the trials of a validation
PILOT = 1  # the pilot run that sets the axes of the histograms
AUDIT = 2  # the simulated series of an audit
RESULT = 3  # the trials of a result that is taken from Monte Carlo


def stream(seed: int, *key: int) -> np.random.Generator:
    """Return the random stream for a seed and a key. Different keys give independent streams."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def pilot_axes(sampler: Sampler, rng: np.random.Generator) -> dict[str, Axis]:
    """Choose each output's histogram axis by a short run, so that all chunks use the same bins."""
    blocks: dict[str, list[Floats]] = {name: [] for name in sampler.outputs}
    with np.errstate(all="ignore"):
        for name, values, _ in sampler.blocks(rng, _PILOT_TRIALS):
            blocks[name].append(values.copy())
    axes = {}
    for name in sampler.outputs:
        estimate = float(sampler.linear.jets[name].value)
        axes[name] = Axis.fitted(np.concatenate(blocks[name]), fallback=estimate)
    return axes


@dataclass(frozen=True)
class Chunk:
    """The summary of some trials. It has one tally for each output of the case."""

    tallies: list[Tally]

    def plain(self) -> list[Any]:
        """Return the chunk as data that JSON can hold."""
        return [output_tally.plain() for output_tally in self.tallies]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        return cls([Tally.from_plain(item) for item in plain])


@dataclass(frozen=True)
class PreparedCase:
    """What all chunks of one case have in common. There is one axis for each output."""

    sampler: Sampler
    axes: list[Axis]


class Chunks:
    """Computes the chunks of one budget and seed. Its only state is a cache of prepared cases."""

    def __init__(self, budget: sealed.Budget, seed: int) -> None:
        self.budget = budget
        self.seed = seed
        self._lock = Lock()
        self._cached_prepare = lru_cache(maxsize=4)(self._prepare)
        # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise
        # every temporary array is mapped afresh, and page faults take up to half the time.
        np.empty(3 * 2**20)

    def prepared(self, case: int) -> PreparedCase:
        """Return the sampler and the axes of the case with this index."""
        with self._lock:
            return self._cached_prepare(case)

    def _prepare(self, case: int) -> PreparedCase:
        sampler = Sampler(linearise(self.budget, self.budget.cases[case]))
        axes = pilot_axes(sampler, stream(self.seed, PILOT, case))
        return PreparedCase(sampler, list(axes.values()))

    def compute(self, case: int, number: int, trials: int) -> Chunk:
        """Run the trials of the chunk with this number, and return their summary."""
        prepared = self.prepared(case)
        axes = dict(zip(prepared.sampler.outputs, prepared.axes, strict=True))
        totals = dict.fromkeys(axes, Tally())
        rng = stream(self.seed, TRIALS, case, number)
        with np.errstate(all="ignore"):
            for name, values, scratch in prepared.sampler.blocks(rng, trials):
                totals[name] += tally(values, axes[name], scratch)
        return Chunk(list(totals.values()))
