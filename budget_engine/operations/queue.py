"""Validations as jobs. With no `broker`, the queue is the local one."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from budget_engine.errors import BudgetError, Problems
from budget_engine.model import results
from budget_engine.model.sealed import Notice
from budget_engine.operations import Location, Progress, unwatched
from budget_engine.queue.client import Order, Queue
from budget_engine.queue.job import Board, Job
from budget_engine.queue.stores.redis_address import Address

if TYPE_CHECKING:
    from budget_engine.loading.seal import Given
    from budget_engine.operations.budgets import Outcome


@dataclass(frozen=True)
class Submission:
    ids: list[str]
    warnings: list[list[Notice]]  # of each budget
    hindrances: list[str]  # why the jobs may be lost, or not be run


@dataclass(frozen=True)
class Overview:
    place: str
    jobs: list[results.JobStatus]
    hindrances: list[str]


def submit(
    given: Sequence["Given"],
    rules: Location | None = None,
    *,
    trials: float | None = None,
    seed: int | None = None,
    broker: str | None = None,
    announce: Callable[[Submission], None] = unwatched,
) -> Submission:
    """All of the budgets or none. `announce` hears of the jobs before anything else can fail.

    If it raises BudgetError, nobody has their ids, so they are withdrawn.
    """
    with Queue(broker) as queue:  # Redis's time to answer runs while the budgets are checked
        from budget_engine.montecarlo.validation import settings
        from budget_engine.operations import budgets

        problems, orders, warnings = Problems(), [], []
        for one in given:
            with problems.catch():
                found = budgets.evaluate(one, rules)
                name = found.budget.title if isinstance(one, Mapping) else str(one)
                orders.append(Order(name, found.budget, *settings(found.budget, trials, seed)))
                warnings.append(found.result.warnings)
        problems.raise_any()
        hindrances = queue.doubts_before_submitting()
        submission = Submission(queue.submit(orders), warnings, hindrances)
        try:
            announce(submission)
        except BudgetError:
            queue.withdraw(submission.ids)
            raise
        queue.revive()
    return submission


def status(job_id: str | None, broker: str | None) -> Overview:
    """Of one job, or of all."""
    with Queue(broker) as queue:
        queue.revive()
        hindrances: list[str] = []
        boards = list(queue.boards(hindrances.append)) if job_id is None else [queue.look(job_id)]
        if job_id is None or not boards[0].job.ended:
            hindrances += queue.hindrances(boards)
    return Overview(queue.place, [_status_of(board) for board in boards], hindrances)


def _status_of(board: Board) -> results.JobStatus:
    job = board.job
    return results.JobStatus(
        id=job.id,
        state=board.state,
        progress=board.progress,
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
    """`warn` hears what holds the job up, during the wait."""
    with Queue(broker) as queue:
        if wait:
            queue.wait(job_id, progress, warn)
        budget, found = queue.result(job_id)
    from budget_engine.operations.budgets import Outcome

    return Outcome(budget, found)


def cancel(job_ids: Sequence[str], broker: str | None) -> list[Job]:
    """Gives each job as it was before."""
    with Queue(broker) as queue:
        return list(queue.cancel(job_ids))


def remove(job_ids: Sequence[str], broker: str | None) -> str:
    """Gives the queue's name, for a message."""
    with Queue(broker) as queue:
        queue.remove(job_ids)
    return queue.place


def check_address(broker: str | None) -> None:
    if broker:
        Address.of(broker)


def check_worker(broker: str | None) -> None:
    with Queue(broker) as queue:
        queue.check_worker()


def work(concurrency: int | None, broker: str | None) -> int:
    """Work on jobs until stopped, and give the exit status."""
    with Queue(broker) as queue:
        from budget_engine.cores import MOST_THREADS, cores

        processes = cores() if concurrency is None else concurrency
        if not 1 <= processes <= MOST_THREADS:
            raise BudgetError(f"concurrency must be from 1 to {MOST_THREADS}")
        if queue.address is None:
            from budget_engine.queue import local_runner

            local_runner.serve(queue.folder, processes)
            return 0
        if sys.platform == "win32":
            raise BudgetError(
                "Celery's workers do not run on Windows; start them with docker-compose.yml, or "
                "unset BUDGET_BROKER for the local queue"
            )
        from budget_worker import app  # type: ignore[import-not-found, unused-ignore]

        return int(app.serve(queue.address, processes))
