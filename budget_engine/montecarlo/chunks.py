"""The one pure function that threads, the local queue and Celery all run."""

from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from typing import Any, Self

import numpy as np

from budget_engine.model import sealed
from budget_engine.montecarlo.sampler import Sampler
from budget_engine.montecarlo.summaries import Axis, Tally, tally
from budget_engine.propagation.evaluation import linearise

_PILOT_TRIALS = 4096
TRIALS, PILOT, AUDIT, RESULT = range(4)  # the kinds of random stream


def stream(seed: int, *place: int) -> np.random.Generator:
    """An independent stream for each place, the same whoever asks for it."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=place)))


def axes_of(sampler: Sampler, rng: np.random.Generator) -> dict[str, Axis]:
    """A pilot run sets each histogram's axis, so that every chunk bins alike."""
    pilot: dict[str, list[Any]] = {name: [] for name in sampler.outputs}
    with np.errstate(all="ignore"):
        for name, values, _ in sampler.blocks(rng, _PILOT_TRIALS):
            pilot[name].append(values.copy())
    jets = sampler.linear.jets
    return {n: Axis.fitted(np.concatenate(pilot[n]), float(jets[n].value)) for n in pilot}


@dataclass(frozen=True)
class Chunk:
    """A tally for each output of the case."""

    tallies: list[Tally]

    def plain(self) -> list[Any]:
        return [one.plain() for one in self.tallies]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        return cls([Tally.from_plain(one) for one in plain])


@dataclass(frozen=True)
class Prepared:
    sampler: Sampler
    axes: list[Axis]


class Chunks:
    """(sealed budget, seed, case, chunk number) → a small summary. It keeps only caches."""

    def __init__(self, budget: sealed.Budget, seed: int) -> None:
        self.budget, self.seed, self._lock = budget, seed, Lock()
        # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise
        # every temporary array is mapped afresh, and page faults take up to half the time.
        np.empty(3 * 2**20)
        self._prepared = lru_cache(maxsize=4)(self._prepare)

    def prepared(self, case: int) -> Prepared:
        with self._lock:
            return self._prepared(case)

    def _prepare(self, case: int) -> Prepared:
        sampler = Sampler(linearise(self.budget, self.budget.cases[case]))
        return Prepared(sampler, list(axes_of(sampler, stream(self.seed, PILOT, case)).values()))

    def compute(self, case: int, number: int, trials: int) -> Chunk:
        prepared = self.prepared(case)
        axes = dict(zip(prepared.sampler.outputs, prepared.axes, strict=True))
        totals = dict.fromkeys(axes, Tally())
        rng = stream(self.seed, TRIALS, case, number)
        with np.errstate(all="ignore"):
            for name, values, scratch in prepared.sampler.blocks(rng, trials):
                totals[name] += tally(values, axes[name], scratch)
        return Chunk(list(totals.values()))
