"""A turn: one process works on one job for a moment. Celery and the local runner both run this."""

import json
import time
from collections.abc import Iterator, Sequence
from typing import Any

from budget_engine.errors import BudgetError, QueueError
from budget_engine.montecarlo.validation import (
    State,
    Task,
    Validation,
    summary_from_plain,
    summary_to_plain,
)
from budget_engine.queue import payload, steps, worker_registry
from budget_engine.queue.job import MERGE, Job, Unreadable
from budget_engine.queue.logs import log
from budget_engine.queue.steps import Claim
from budget_engine.queue.stores.protocol import Full, Store

TURN = 0.5  # seconds, after which no further step is begun
_FETCHED_AT_ONCE, _JOBS_KEPT = 16, 16


class _Work:
    """What a process keeps of a job between steps."""

    def __init__(self, store: Store, job: Job) -> None:
        self.store, self.id = store, job.id
        self.validation = Validation(payload.budget_of(store, job), job.trials, job.seed)
        self.round, self.tasks = 0, list[Task]()

    def _blobs(self, names: Sequence[str]) -> Iterator[Any]:
        for start in range(0, len(names), _FETCHED_AT_ONCE):
            for text in self.store.fetch(self.id, names[start : start + _FETCHED_AT_ONCE]):
                if text is None:
                    raise Unreadable("a part of its work is missing from the store")
                yield json.loads(text)

    def _state(self, job: Job) -> State:
        return State.from_plain(next(self._blobs([job.state_blob]))) if job.round else State()

    def compute(self, claim: Claim) -> None:
        job = claim.board.job
        if self.round != job.round:
            self.round, self.tasks = job.round, self.validation.tasks(self._state(job))
        if len(self.tasks) != job.tasks:
            raise Unreadable("it was divided by other code under the same version number")
        summary = self.validation.compute(self.tasks[int(claim.step)])
        claim.deliver(payload.text_of(summary_to_plain(summary)))

    def merge(self, claim: Claim) -> None:
        job, validation = claim.board.job, self.validation
        state = self._state(job)
        if job.tasks:
            summaries = self._blobs([job.summary_blob(step) for step in job.task_steps])
            validation.absorb(state, map(summary_from_plain, summaries))
        findings, state.finished = state.finished, []
        if validation.done(state):
            earlier = [item for items in self._blobs(job.findings_blobs()[:-1]) for item in items]
            result = payload.result_text(validation.result(earlier + findings))
            steps.end(self.store, claim.board, "done", result=result)
        else:
            claim.next_round(
                payload.text_of(state.plain()),
                payload.text_of(findings),
                len(validation.tasks(state)),
                (validation.progress(state), validation.progress(state, 1)),
            )


class Turns:
    """One for each process."""

    def __init__(self, store: Store) -> None:
        self.store, self._keeper = store, steps.Keeper()
        self._kept: dict[str, _Work] = {}

    def take(self, job_id: str) -> None:
        until, versions = time.monotonic() + TURN, worker_registry.versions()
        while time.monotonic() < until and (claim := steps.claim(self.store, job_id, versions)):
            self.perform(claim)

    def perform(self, claim: Claim) -> None:
        """The budget is loaded under the lease, so that a crash there also counts as a try."""
        job = claim.board.job
        try:
            with self._keeper.keeping(claim):
                work = self._work(job)
                (work.merge if claim.step == MERGE else work.compute)(claim)
        except (BudgetError, Unreadable) as error:
            claim.give_up(str(error))
        except Full as error:
            claim.postpone(str(error))
            raise
        except QueueError:
            raise
        except Exception as error:
            log.exception("job %s: a step failed", job.id)
            claim.give_up(f"{type(error).__name__}: {error}".removesuffix(": ")[:500])

    def _work(self, job: Job) -> _Work:
        work = self._kept.pop(job.id) if job.id in self._kept else _Work(self.store, job)
        self._kept[job.id] = work
        if len(self._kept) > _JOBS_KEPT:
            del self._kept[next(iter(self._kept))]
        return work
