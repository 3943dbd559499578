"""Running validations as jobs in a queue.

In every function, `broker` is the URL of a Redis server. With no `broker`, the local queue is used.
A hindrance is a message that says why a job may be lost, or may not be run.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from budget_engine.errors import BudgetError, Problems
from budget_engine.model import results
from budget_engine.model.sealed import Notice
from budget_engine.operations import Location, Progress, unwatched
from budget_engine.queue.client import JobRequest, Queue
from budget_engine.queue.job import Job, JobSnapshot
from budget_engine.queue.stores.redis_address import RedisAddress

if TYPE_CHECKING:
    from budget_engine.loading.seal import Given
    from budget_engine.operations.budgets import Outcome


@dataclass(frozen=True)
class Submission:
    """The jobs that were submitted. `ids` and `warnings` have one entry for each budget."""

    ids: list[str]
    warnings: list[list[Notice]]
    hindrances: list[str]


@dataclass(frozen=True)
class Overview:
    """The state of some jobs. `place` names their queue, as in "the local queue"."""

    place: str
    jobs: list[results.JobStatus]
    hindrances: list[str]


def submit(
    sources: Sequence["Given"],
    rules: Location | None = None,
    *,
    trials: float | None = None,
    seed: int | None = None,
    broker: str | None = None,
    announce: Callable[[Submission], None] = unwatched,
) -> Submission:
    """Submit a validation of each budget. If one budget has a mistake, submit none.

    `announce` is called as soon as the jobs are stored, before anything else can fail. If it
    raises BudgetError, the user has not got the ids, so the jobs are deleted again.
    """
    # The queue is opened first, so that Redis can answer while the budgets are being checked.
    with Queue(broker) as queue:
        from budget_engine.montecarlo.validation import settings
        from budget_engine.operations import budgets

        problems = Problems()
        requests = []
        warnings = []
        for source in sources:
            with problems.catch():
                outcome = budgets.evaluate(source, rules)
                name = outcome.budget.title if isinstance(source, Mapping) else str(source)
                job_trials, job_seed = settings(outcome.budget, trials, seed)
                requests.append(JobRequest(name, outcome.budget, job_trials, job_seed))
                warnings.append(outcome.result.warnings)
        problems.raise_any()

        hindrances = queue.hindrances_for_new_jobs()
        submission = Submission(queue.submit(requests), warnings, hindrances)
        try:
            announce(submission)
        except BudgetError:
            queue.withdraw(submission.ids)
            raise
        queue.ensure_runner()
    return submission


def status(job_id: str | None, broker: str | None) -> Overview:
    """Return the state of one job, or of all jobs if `job_id` is None."""
    with Queue(broker) as queue:
        queue.ensure_runner()
        hindrances: list[str] = []
        if job_id is None:
            snapshots = list(queue.all_snapshots(warn=hindrances.append))
        else:
            snapshots = [queue.snapshot(job_id)]
        if job_id is None or not snapshots[0].job.ended:
            hindrances += queue.hindrances(snapshots)
    statuses = [_job_status(snapshot) for snapshot in snapshots]
    return Overview(queue.description, statuses, hindrances)


def _job_status(snapshot: JobSnapshot) -> results.JobStatus:
    """Return the part of a job's state that the user sees."""
    job = snapshot.job
    return results.JobStatus(
        id=job.id,
        state=snapshot.state,
        progress=snapshot.progress,
        file=job.file,
        submitted=job.submitted,
        reason=job.reason,
    )


def result(
    job_id: str,
    broker: str | None,
    *,
    wait: bool = False,
    progress: Progress = unwatched,
    warn: Callable[[str], None] = unwatched,
) -> "Outcome[results.Result]":
    """Return a job's budget and result. Raises QueueError if it has no result.

    With `wait`, first wait for the job to end. During the wait, `warn` is called with any reason
    why the job is not being run.
    """
    with Queue(broker) as queue:
        if wait:
            queue.wait(job_id, progress, warn)
        budget, job_result = queue.result(job_id)
    from budget_engine.operations.budgets import Outcome

    return Outcome(budget, job_result)


def cancel(job_ids: Sequence[str], broker: str | None) -> list[Job]:
    """Cancel the jobs that have not ended, and return each job as it was before."""
    with Queue(broker) as queue:
        return list(queue.cancel(job_ids))


def remove(job_ids: Sequence[str], broker: str | None) -> str:
    """Delete jobs that have ended, and return the queue's name for use in a message."""
    with Queue(broker) as queue:
        queue.remove(job_ids)
    return queue.description


def check_address(broker: str | None) -> None:
    """Raise BudgetError if `broker` is given and is not a valid Redis URL. It does not connect."""
    if broker:
        RedisAddress.from_url(broker)


def check_worker(broker: str | None) -> None:
    """Raise QueueError unless a worker on this host is listening to the queue."""
    with Queue(broker) as queue:
        queue.check_worker()


def run_worker(concurrency: int | None, broker: str | None) -> int:
    """Work on jobs until stopped, and return the exit status.

    `concurrency` is the number of processes. The default is one for each core.
    """
    with Queue(broker) as queue:
        from budget_engine.cores import MOST_THREADS, cores

        processes = cores() if concurrency is None else concurrency
        if not 1 <= processes <= MOST_THREADS:
            raise BudgetError(f"concurrency must be from 1 to {MOST_THREADS}")
        if queue.address is None:
            from budget_engine.queue import local_runner

            local_runner.run_in_foreground(queue.folder, processes)
            return 0
        if sys.platform == "win32":
            raise BudgetError(
                "Celery's workers do not run on Windows; start them with docker-compose.yml, or "
                "unset BUDGET_BROKER for the local queue"
            )
        from budget_worker import app  # type: ignore[import-not-found, unused-ignore]

        return int(app.run_worker(queue.address, processes))
