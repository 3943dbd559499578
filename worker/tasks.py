"""The one Celery task: a turn at a job. Its message holds the job's id and nothing else."""

from functools import cache
from typing import Any

from budget_engine.queue import QueueError
from budget_engine.queue.logs import log
from budget_engine.queue.stores.redis_address import Address
from budget_engine.queue.turns import Turns

from .dispatch import TURN_TASK, Dispatcher


def register(app: Any, address: Address, processes: int) -> None:
    dispatcher = Dispatcher(app, address, processes)  # never used before the fork
    turns = cache(lambda: Turns(dispatcher.store))

    def turn(job_id: str) -> None:
        try:
            turns().take(job_id)
            dispatcher.top_up(1)
        except QueueError as error:
            log.warning("%s", error)

    app.task(turn, name=TURN_TASK, shared=False)
