"""A validation as rounds of independent tasks, so that any number of workers can share it.

`tasks` lists a round; `compute` runs one task anywhere; `absorb` folds the round's summaries in,
in their listed order. Nothing depends on who computed what, or how often.
"""

import math
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from budget_engine import limits
from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.montecarlo import audit, chunks, findings
from budget_engine.montecarlo.chunks import Chunk, Chunks
from budget_engine.montecarlo.intervals import evaluate
from budget_engine.montecarlo.sampler import work_of
from budget_engine.montecarlo.verdict import Judgement, Running
from budget_engine.observations.rules.decision import Decision
from budget_engine.propagation.conformity import decisions
from budget_engine.propagation.linear import sources

_LEAST_BATCHES, _ROUND = 16, 256
_CHUNK_WORK = 2**26  # draws and operations in a chunk: about a tenth of a second


@dataclass(frozen=True)
class Task:
    """A chunk of a case's trials; or, with `audit`, one law of the audit of that number."""

    case: int
    number: int
    trials: int = 0
    audit: str | None = None


Summary = Chunk | dict[str, Any]


def summary_to_plain(summary: Summary) -> Any:
    return summary.plain() if isinstance(summary, Chunk) else summary


def summary_from_plain(plain: Any) -> Summary:
    return plain if isinstance(plain, dict) else Chunk.from_plain(plain)


@dataclass
class State:
    """How far a validation has come. `finished` holds what earlier rounds concluded, as JSON."""

    case: int = 0
    chunks: int = 0  # of this case, absorbed so far
    running: list[Running] = field(default_factory=list)
    finished: list[dict[str, Any]] = field(default_factory=list)

    def plain(self) -> list[Any]:
        return [self.case, self.chunks, [one.plain() for one in self.running], self.finished]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        return cls(plain[0], plain[1], [Running.from_plain(one) for one in plain[2]], plain[3])


def settings(
    budget: sealed.Budget, trials: float | None, seed: int | None
) -> tuple[int | None, int]:
    """The trials (None for adaptive) and the seed: as asked, else the budget's, else drawn."""
    trials = budget.monte_carlo.trials if trials is None else trials
    seed = budget.monte_carlo.seed if seed is None else seed
    if trials is not None and not (
        limits.LEAST_TRIALS <= trials <= limits.TRIALS and trials % 1 == 0
    ):
        raise BudgetError(
            f"trials must be a whole number from {limits.LEAST_TRIALS:,} to the limit of "
            f"{limits.TRIALS:,}; leave it out for the adaptive procedure"
        )
    if seed is not None and not (0 <= seed < 2**64 and seed % 1 == 0):
        raise BudgetError("a seed is a whole number from 0 to 2^64 − 1")
    return None if trials is None else int(trials), secrets.randbelow(
        10**9
    ) if seed is None else int(seed)


class Validation:
    def __init__(self, budget: sealed.Budget, trials: int | None, seed: int) -> None:
        self.budget, self.trials, self.seed = budget, trials, seed
        self.chunks = Chunks(budget, seed)
        self.most = trials or budget.monte_carlo.max_trials
        work = work_of(budget.cases[0])
        largest = max(2 ** int(math.log2(max(_CHUNK_WORK // work, 1))), 2**12)
        batch = max(2**17, math.ceil(100 / (1 - budget.coverage.probability)))  # 7.9.4 b)
        wanted = math.ceil(self.most / _LEAST_BATCHES)
        self.chunk_size = min(largest, wanted) if trials else min(largest, wanted, batch)
        self.chunk_count = math.ceil(self.most / self.chunk_size)

    @cached_property
    def gum(self) -> results.Result:
        return evaluate(self.budget)

    @cached_property
    def _audits(self) -> tuple[list[tuple[int, Decision, sealed.Pack]], dict[tuple[int, str], int]]:
        """The distinct audits, and which of them each series has."""
        distinct: list[tuple[int, Decision, sealed.Pack]] = []
        numbers: dict[object, int] = {}
        assigned = {}
        for index, case in enumerate(self.budget.cases):
            for name, decision in sources.build(self.budget, case).decisions.items():
                pack = self.budget.packs[case.inputs[name].pack]
                number = numbers.setdefault(audit.likeness(decision, pack), len(distinct))
                if number == len(distinct):
                    distinct.append((index, decision, pack))
                assigned[index, sources.label(name, case)] = number
        return distinct, assigned

    def done(self, state: State) -> bool:
        return state.case == len(self.budget.cases)

    def tasks(self, state: State) -> list[Task]:
        count = _ROUND if self.trials else min(max(_LEAST_BATCHES, state.chunks // 2), _ROUND)
        numbers = range(state.chunks, min(state.chunks + count, self.chunk_count))
        audits = [
            Task(case, number, audit=law)
            for number, (case, decision, _) in enumerate(self._audits[0])
            if case == state.case and not state.chunks
            for law in audit.laws_for(decision)
        ]
        size = self.chunk_size
        return audits + [Task(state.case, n, min(size, self.most - n * size)) for n in numbers]

    def progress(self, state: State, absorbed: float = 0) -> float:
        """From 0 to 1, given the share of the round that is computed. Adaptive runs only guess."""
        chunks_done = state.chunks + absorbed * sum(not task.audit for task in self.tasks(state))
        expected = self.chunk_count if self.trials else chunks_done + _LEAST_BATCHES / 2
        return min((state.case + chunks_done / expected) / len(self.budget.cases), 1.0)

    def compute(self, task: Task) -> Summary:
        if task.audit is None:
            return self.chunks.compute(task.case, task.number, task.trials)
        _, decision, pack = self._audits[0][task.number]
        rng = chunks.stream(
            self.seed, chunks.AUDIT, task.number, audit.laws_for(decision).index(task.audit)
        )
        found = {
            "audit": task.number,
            "law": audit.run(decision, pack, task.audit, rng, self.budget.coverage).model_dump(),
        }
        if decision.taken.identical:
            found["agreement"] = audit.agreement(decision.taken.n, rng).model_dump()
        return found

    def absorb(self, state: State, summaries: Iterable[Summary]) -> None:
        """Take in one whole round, in the order of `tasks`."""
        prepared = self.chunks.prepared(state.case)
        outputs = list(self.gum.evaluations()[state.case][1].outputs.items())
        state.running = state.running or [Running() for _ in outputs]
        for summary in summaries:
            if not isinstance(summary, Chunk):
                state.finished.append(summary)
                continue
            state.chunks += 1
            for i, (_, output) in enumerate(outputs):
                state.running[i].add(summary.tallies[i], prepared.axes[i], output.probability)
        digits = self.budget.monte_carlo.digits
        by_rules = any(rule.use == "monte-carlo" for rule in self.budget.packs[0].coverage)
        judged = {
            name: Judgement(
                running,
                axis,
                output,
                digits,
                *findings.limits_of(prepared.sampler, name, output),
                by_rules,
            )
            for (name, output), running, axis in zip(
                outputs, state.running, prepared.axes, strict=True
            )
        }
        settled = not self.trials and all(one.settled for one in judged.values())
        if settled or state.chunks == self.chunk_count:
            for name, one in judged.items():
                found = one.figures(self.seed, adaptive=not self.trials).model_dump()
                state.finished.append(
                    {
                        "case": state.case,
                        "output": name,
                        "figures": found,
                        "conforms": _conforms(one),
                    }
                )
            state.case, state.chunks, state.running = state.case + 1, 0, []

    def result(self, finished: Iterable[dict[str, Any]]) -> results.Result:
        """The GUM result with the validation and the audits written into it."""
        return findings.written_into(self.gum, self.budget, finished, self._audits[1])


def _conforms(judged: Judgement) -> float | None:
    output = judged.gum
    if not output.conformity or output.simulation or judged.running.tally.undefined:
        return None
    shrink, shift = (
        output.U_computed / output.U if output.U_computed else 1,
        output.value - judged.axis.centre,
    )
    return decisions.probability(
        output.conformity.low,
        output.conformity.high,
        output.value,
        lambda x: float(judged.curve.cdf(shift + x * shrink)),
    )
