"""Validations as jobs: one state machine over two stores, SQLite here and Redis for Celery."""

from typing import TYPE_CHECKING

from budget_engine.errors import QueueError

if TYPE_CHECKING:
    from budget_engine.model import results, sealed

__all__ = ["QueueError", "finished_job"]


def finished_job(job_id: str, broker: str | None) -> tuple["sealed.Budget", "results.Result"]:
    """A job's budget and result; with no `broker`, from the local queue.

    Raises BudgetError for an unknown id, and QueueError where there is no result to give.
    """
    from budget_engine.queue.client import Queue

    with Queue(broker) as queue:
        return queue.result(job_id)


def versions_of(job_id: str, broker: str | None) -> dict[str, str]:
    """Those that computed a job: a worker takes only jobs that were submitted with its own."""
    from budget_engine.queue.client import Queue

    with Queue(broker) as queue:
        return queue.look(job_id).job.versions
