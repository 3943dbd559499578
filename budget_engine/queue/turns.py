"""Computing the steps of jobs. Celery's workers and the local runner both run this code.

A process works on one job for a short time, which is called a turn. Then it asks for the next
job. So a small job does not have to wait for a huge one to end.
"""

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
from budget_engine.queue.job import MERGE_STEP, Job, UnreadableJob
from budget_engine.queue.logs import log
from budget_engine.queue.steps import Claim
from budget_engine.queue.stores.protocol import Store, StoreFull

TURN_SECONDS = 0.5  # After this time, a turn begins no further step.
# These two limit the memory that a process needs.
_BLOBS_PER_READ = 16
_MAX_LOADED_JOBS = 16
# An unexpected error's message is stored and shown to the user, so a long one is cut.
_MAX_REASON_LENGTH = 500


class _LoadedJob:
    """A job whose budget this process has loaded. It is kept from one step to the next."""

    def __init__(self, store: Store, job: Job) -> None:
        self.store = store
        self.job_id = job.id
        self.validation = Validation(payload.load_budget(store, job), job.trials, job.seed)
        self.round = 0
        self.tasks: list[Task] = []  # those of `self.round`

    def _read_json_blobs(self, names: Sequence[str]) -> Iterator[Any]:
        """Yield the content of each named blob. Raises UnreadableJob if one is missing."""
        for start in range(0, len(names), _BLOBS_PER_READ):
            batch = names[start : start + _BLOBS_PER_READ]
            for text in self.store.read_blobs(self.job_id, batch):
                if text is None:
                    raise UnreadableJob("a part of its work is missing from the store")
                yield json.loads(text)

    def _read_state(self, job: Job) -> State:
        """Return the validation's state at the start of the job's current round."""
        if not job.round:
            return State()
        return State.from_plain(next(self._read_json_blobs([job.state_blob])))

    def compute_task(self, claim: Claim) -> None:
        """Compute the claimed task, and store its summary."""
        job = claim.snapshot.job
        if self.round != job.round:
            self.tasks = self.validation.tasks(self._read_state(job))
            self.round = job.round
        if len(self.tasks) != job.tasks:
            raise UnreadableJob("it was divided by other code under the same version number")
        summary = self.validation.compute(self.tasks[int(claim.step)])
        claim.finish_task(payload.to_json(summary_to_plain(summary)))

    def merge_round(self, claim: Claim) -> None:
        """Merge the summaries of the round's tasks. Then end the job, or start its next round."""
        job = claim.snapshot.job
        validation = self.validation
        state = self._read_state(job)
        if job.tasks:
            summaries = self._read_json_blobs([job.summary_blob(step) for step in job.task_steps])
            validation.absorb(state, map(summary_from_plain, summaries))
        # The finished results leave the state, or every later round would store them again.
        findings = state.finished
        state.finished = []

        if validation.done(state):
            earlier_findings = []
            for findings_of_round in self._read_json_blobs(job.findings_blobs()[:-1]):
                earlier_findings += findings_of_round
            result = validation.result(earlier_findings + findings)
            steps.end_job(self.store, claim.snapshot, "done", result=payload.result_blob(result))
        else:
            claim.start_next_round(
                state=payload.to_json(state.plain()),
                findings=payload.to_json(findings),
                tasks=len(validation.tasks(state)),
                progress_from=validation.progress(state),
                progress_to=validation.progress(state, 1),
            )


class StepRunner:
    """Claims the steps of jobs and computes them. Each process has one."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._lease_renewer = steps.LeaseRenewer()
        self._loaded_jobs: dict[str, _LoadedJob] = {}  # the least recently used comes first

    def take_turn(self, job_id: str) -> None:
        """Run free steps of one job, until it has none or the turn's time is over."""
        deadline = time.monotonic() + TURN_SECONDS
        versions = worker_registry.versions()
        while time.monotonic() < deadline:
            claim = steps.claim_step(self.store, job_id, versions)
            if not claim:
                return
            self.run_step(claim)

    def run_step(self, claim: Claim) -> None:
        """Run one step. If it fails, note the reason in its lease.

        An error of the store itself is raised to the caller. The budget is loaded while the lease
        is held, so that a crash during loading also counts as an attempt.
        """
        job = claim.snapshot.job
        try:
            with self._lease_renewer.renewing(claim):
                loaded_job = self._load(job)
                if claim.step == MERGE_STEP:
                    loaded_job.merge_round(claim)
                else:
                    loaded_job.compute_task(claim)
        except (BudgetError, UnreadableJob) as error:
            claim.give_up(str(error))
        except StoreFull as error:
            claim.postpone(str(error))
            raise
        except QueueError:
            raise
        except Exception as error:
            log.exception("job %s: a step failed", job.id)
            reason = f"{type(error).__name__}: {error}".removesuffix(": ")
            claim.give_up(reason[:_MAX_REASON_LENGTH])

    def _load(self, job: Job) -> _LoadedJob:
        """Return the loaded job, from the cache of recently used jobs if it is there."""
        loaded_job = self._loaded_jobs.pop(job.id, None) or _LoadedJob(self.store, job)
        self._loaded_jobs[job.id] = loaded_job
        if len(self._loaded_jobs) > _MAX_LOADED_JOBS:
            least_recently_used = next(iter(self._loaded_jobs))
            del self._loaded_jobs[least_recently_used]
        return loaded_job
