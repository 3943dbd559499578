"""The only Celery task, which takes one turn at a job. Its message holds only the job's id."""

from functools import cache
from typing import Any

from budget_engine.queue import QueueError
from budget_engine.queue.logs import log
from budget_engine.queue.stores.redis_address import RedisAddress
from budget_engine.queue.turns import StepRunner

from .dispatch import TURN_TASK, Dispatcher


def register_turn_task(app: Any, address: RedisAddress, processes: int) -> None:
    """Add the task to the Celery application."""
    # The dispatcher and the step runner are first used after Celery has forked its processes. So
    # each process gets its own connection to Redis, and its own thread to renew leases.
    dispatcher = Dispatcher(app, address, processes)

    @cache
    def step_runner() -> StepRunner:
        return StepRunner(dispatcher.store)

    def turn(job_id: str) -> None:
        """Work on the job for one turn, and then send a message to replace this one."""
        try:
            step_runner().take_turn(job_id)
            dispatcher.send_turns(limit=1)
        except QueueError as error:
            log.warning("%s", error)

    app.task(turn, name=TURN_TASK, shared=False)
