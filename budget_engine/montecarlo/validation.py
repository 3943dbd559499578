"""Divides a validation into rounds of independent tasks, so that many workers can share it.

A caller repeats three steps until `done` is true: `tasks` lists a round, `compute` runs each task
on any worker, and `absorb` takes in the summaries in their listed order. So the result does not
depend on which worker computed a task, or on how often.
"""

import math
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

from budget_engine import limits
from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.montecarlo import audit, chunks, findings
from budget_engine.montecarlo.chunks import Chunk, Chunks
from budget_engine.montecarlo.intervals import evaluate
from budget_engine.montecarlo.running_totals import RunningTotals
from budget_engine.montecarlo.sampler import work_of
from budget_engine.montecarlo.verdict import Judgement
from budget_engine.observations.rules.decision import Decision
from budget_engine.propagation.conformity import decisions
from budget_engine.propagation.linear import sources

_MIN_CHUNKS = 16  # the scatter between chunks gives the standard errors, so several are needed
_MAX_CHUNKS_PER_ROUND = 256
_WORK_PER_CHUNK = 2**26  # draws and operations, which take about a tenth of a second
_MIN_CHUNK_SIZE = 2**12  # trials, however costly the model is
_ADAPTIVE_CHUNK_SIZE = 2**17


@dataclass(frozen=True)
class Task:
    """One chunk of a case's trials or, if `audit` is set, one part of an audit."""

    case: int
    number: int  # of the chunk, or of the audit
    trials: int = 0
    audit: str | None = None  # the name of the distribution to audit with


Summary = Chunk | dict[str, Any]  # the result of a task: a chunk, or the figures of an audit


def summary_to_plain(summary: Summary) -> Any:
    """Return a summary as data that JSON can hold."""
    return summary.plain() if isinstance(summary, Chunk) else summary


def summary_from_plain(plain: Any) -> Summary:
    """Rebuild a summary from the result of `summary_to_plain`."""
    return plain if isinstance(plain, dict) else Chunk.from_plain(plain)


@dataclass
class State:
    """How far a validation has come. The queue stores this between rounds."""

    case: int = 0  # the index of the case that is being validated
    chunks: int = 0  # how many chunks of that case have been absorbed
    running: list[RunningTotals] = field(default_factory=list)  # one for each output of that case
    finished: list[dict[str, Any]] = field(default_factory=list)  # audits and outputs, as JSON

    def plain(self) -> list[Any]:
        """Return the state as data that JSON can hold."""
        return [self.case, self.chunks, [totals.plain() for totals in self.running], self.finished]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        case, chunk_count, running, finished = plain
        return cls(
            case, chunk_count, [RunningTotals.from_plain(item) for item in running], finished
        )


def settings(
    budget: sealed.Budget, trials: float | None, seed: int | None
) -> tuple[int | None, int]:
    """Return the number of trials and the seed. An argument overrides the budget's own key.

    If neither gives the trials, they are None, which means the adaptive procedure. If neither gives
    the seed, it is drawn at random.
    """
    if trials is None:
        trials = budget.monte_carlo.trials
    if trials is not None:
        if not (limits.LEAST_TRIALS <= trials <= limits.TRIALS and trials % 1 == 0):
            raise BudgetError(
                f"trials must be a whole number from {limits.LEAST_TRIALS:,} to the limit of "
                f"{limits.TRIALS:,}; leave it out for the adaptive procedure"
            )
        trials = int(trials)

    if seed is None:
        seed = budget.monte_carlo.seed
    if seed is None:
        seed = secrets.randbelow(10**9)
    if not (0 <= seed < 2**64 and seed % 1 == 0):
        raise BudgetError("a seed is a whole number from 0 to 2^64 − 1")
    return trials, int(seed)


class _AuditedSeries(NamedTuple):
    """The first series that needs a certain audit. Similar series share its result."""

    case: int
    decision: Decision
    pack: sealed.Pack


class _AuditPlan(NamedTuple):
    audits: list[_AuditedSeries]
    number_of_series: dict[tuple[int, str], int]  # by the case's index and the input's name


class Validation:
    """The Monte Carlo validation of one budget. With `trials` of None, it is adaptive."""

    def __init__(self, budget: sealed.Budget, trials: int | None, seed: int) -> None:
        self.budget = budget
        self.trials = trials
        self.seed = seed
        self.chunks = Chunks(budget, seed)
        self.max_trials = trials or budget.monte_carlo.max_trials
        self.chunk_size = self._chunk_size()
        self.chunk_count = math.ceil(self.max_trials / self.chunk_size)

    def _chunk_size(self) -> int:
        """Return the number of trials in a chunk. It depends on the budget, not on the machine."""
        affordable = max(_WORK_PER_CHUNK // work_of(self.budget.cases[0]), 1)
        size: int = max(2 ** int(math.log2(affordable)), _MIN_CHUNK_SIZE)
        size = min(size, math.ceil(self.max_trials / _MIN_CHUNKS))
        if self.trials:
            return size
        required = math.ceil(100 / (1 - self.budget.coverage.probability))  # JCGM 101, 7.9.4 b)
        return min(size, max(_ADAPTIVE_CHUNK_SIZE, required))

    @cached_property
    def gum(self) -> results.Result:
        """The result that is being validated."""
        return evaluate(self.budget)

    @cached_property
    def _audit_plan(self) -> _AuditPlan:
        """The distinct audits, and the number of the audit of each series."""
        plan = _AuditPlan([], {})
        number_of_key: dict[object, int] = {}
        for index, case in enumerate(self.budget.cases):
            for name, decision in sources.build(self.budget, case).decisions.items():
                pack = self.budget.packs[case.inputs[name].pack]
                key = audit.sharing_key(decision, pack)
                if key not in number_of_key:
                    number_of_key[key] = len(plan.audits)
                    plan.audits.append(_AuditedSeries(index, decision, pack))
                plan.number_of_series[index, sources.label(name, case)] = number_of_key[key]
        return plan

    def done(self, state: State) -> bool:
        """Return whether every case has been validated."""
        return state.case == len(self.budget.cases)

    def tasks(self, state: State) -> list[Task]:
        """List the tasks of the next round. The first round of a case begins with its audits."""
        tasks = [] if state.chunks else self._audit_tasks(state.case)
        count = _MAX_CHUNKS_PER_ROUND
        if not self.trials:  # An adaptive run grows by half in each round.
            count = min(count, max(_MIN_CHUNKS, state.chunks // 2))
        for number in range(state.chunks, min(state.chunks + count, self.chunk_count)):
            remaining = self.max_trials - number * self.chunk_size
            tasks.append(Task(state.case, number, trials=min(self.chunk_size, remaining)))
        return tasks

    def _audit_tasks(self, case: int) -> list[Task]:
        tasks = []
        for number, series in enumerate(self._audit_plan.audits):
            if series.case == case:
                for distribution in audit.distributions_to_try(series.decision):
                    tasks.append(Task(case, number, audit=distribution))
        return tasks

    def progress(self, state: State, fraction_of_round: float = 0) -> float:
        """Return the progress from 0 to 1. For an adaptive run, that is only a guess."""
        chunks_in_round = sum(not task.audit for task in self.tasks(state))
        chunks_done = state.chunks + fraction_of_round * chunks_in_round
        expected = self.chunk_count if self.trials else chunks_done + _MIN_CHUNKS / 2
        return min((state.case + chunks_done / expected) / len(self.budget.cases), 1.0)

    def compute(self, task: Task) -> Summary:
        """Run one task. This changes no state, so it may run on any worker, and more than once."""
        if task.audit is None:
            return self.chunks.compute(task.case, task.number, task.trials)
        _, decision, pack = self._audit_plan.audits[task.number]
        position = audit.distributions_to_try(decision).index(task.audit)
        rng = chunks.stream(self.seed, chunks.AUDIT, task.number, position)
        figures = audit.run(decision, pack, task.audit, rng, self.budget.coverage)
        summary = {"audit": task.number, "law": figures.model_dump()}
        if decision.original.identical:
            summary["agreement"] = audit.agreement(decision.original.n, rng).model_dump()
        return summary

    def absorb(self, state: State, summaries: Iterable[Summary]) -> None:
        """Add the summaries of one whole round to the state, in the order of `tasks`.

        If the case then needs no more trials, the state moves on to the next case.
        """
        axes = self.chunks.prepared(state.case).axes
        _, evaluation = self.gum.evaluations()[state.case]
        if not state.running:
            state.running = [RunningTotals() for _ in evaluation.outputs]
        for summary in summaries:
            if not isinstance(summary, Chunk):
                state.finished.append(summary)
                continue
            state.chunks += 1
            for i, output in enumerate(evaluation.outputs.values()):
                state.running[i].add(summary.tallies[i], axes[i], output.probability)

        judgements = self._judge(state, evaluation)
        settled = not self.trials and all(judgement.settled for judgement in judgements.values())
        if settled or state.chunks == self.chunk_count:
            self._finish_case(state, judgements)

    def _judge(self, state: State, evaluation: results.Evaluation) -> dict[str, Judgement]:
        """Compare each output of the current case with its trials so far."""
        prepared = self.chunks.prepared(state.case)
        coverage_rules = self.budget.packs[0].coverage
        judgements = {}
        for i, (name, output) in enumerate(evaluation.outputs.items()):
            judgements[name] = Judgement(
                totals=state.running[i],
                axis=prepared.axes[i],
                gum=output,
                digits=self.budget.monte_carlo.digits,
                input_tail=findings.heaviest_tail(prepared.sampler.linear, name),
                reason_to_distrust=findings.reason_to_distrust(prepared.sampler, name, output),
                rules_can_simulate=any(rule.use == "monte-carlo" for rule in coverage_rules),
            )
        return judgements

    def _finish_case(self, state: State, judgements: dict[str, Judgement]) -> None:
        """Record the figures of the current case, and move the state on to the next case."""
        for name, judgement in judgements.items():
            figures = judgement.figures(self.seed, adaptive=not self.trials)
            state.finished.append(
                {
                    "case": state.case,
                    "output": name,
                    "figures": figures.model_dump(),
                    "conforms": _probability_of_conformity(judgement),
                }
            )
        state.case += 1
        state.chunks = 0
        state.running = []

    def result(self, finished: Iterable[dict[str, Any]]) -> results.Result:
        """Return the GUM result, with the validation and the audits added to it."""
        audit_of_series = self._audit_plan.number_of_series
        return findings.add_to_result(self.gum, self.budget, finished, audit_of_series)


def _probability_of_conformity(judgement: Judgement) -> float | None:
    """Return the probability, by the trials, that the output lies within its limits.

    Return None if there are no limits, if the result is from Monte Carlo already, or if the model
    is undefined in some trials. If U was raised to the CMC, the trials are widened to match.
    """
    output = judgement.gum
    if not output.conformity or output.simulation or judgement.totals.tally.undefined:
        return None
    computed_per_reported = output.U_computed / output.U if output.U_computed else 1
    offset = output.value - judgement.axis.centre

    def cdf(deviation: float) -> float:
        return float(judgement.distribution.cdf(offset + deviation * computed_per_reported))

    return decisions.probability(output.conformity.low, output.conformity.high, output.value, cdf)
