"""The queue, which runs Monte Carlo validations in the background as jobs.

The same code handles a job in both kinds of queue. The local queue stores its jobs in SQLite,
and `local_runner` computes them. A shared queue stores them in Redis, and Celery workers compute
them. Read `job.py` first: it explains rounds, steps and leases.
"""

from typing import TYPE_CHECKING

from budget_engine.errors import QueueError

if TYPE_CHECKING:
    from budget_engine.model import results, sealed

__all__ = ["QueueError", "finished_job"]


def finished_job(job_id: str, broker: str | None) -> tuple["sealed.Budget", "results.Result"]:
    """Return a job's budget and result. With no `broker`, the job is in the local queue.

    Raises BudgetError for an unknown id, and QueueError if the job has no result.
    """
    from budget_engine.queue.client import Queue

    with Queue(broker) as queue:
        return queue.result(job_id)


def versions_of(job_id: str, broker: str | None) -> dict[str, str]:
    """Return the versions of the software that computed a job.

    These are the submitter's versions, because a worker takes only jobs that match its own.
    """
    from budget_engine.queue.client import Queue

    with Queue(broker) as queue:
        return queue.snapshot(job_id).job.versions
