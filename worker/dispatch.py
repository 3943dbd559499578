"""Keeping Celery's queue short and never empty while there is work.

Turns are made from the rota only as they are needed. So a new job waits behind a few turns, not
behind a huge job's chunks, and no message has to survive a crash. Every worker does this.
"""

import time
from functools import cached_property
from typing import Any

from celery import bootsteps
from kombu.exceptions import OperationalError

from budget_engine.queue import QueueError, scheduling, worker_registry
from budget_engine.queue.logs import log
from budget_engine.queue.stores.redis_address import Address
from budget_engine.queue.stores.redis_store import RedisStore

TURN_TASK = "budget.turn"
PREFIX = "budget:"
PATIENCE = 10.0  # seconds for which a worker waits for Redis to answer
_TICK = 0.2


def queue_name() -> str:
    """As a key in Redis. Celery knows it without the prefix, which kombu puts on all its keys."""
    return f"{PREFIX}turns:{worker_registry.engine()}"


class Dispatcher:
    def __init__(self, app: Any, address: Address, processes: int) -> None:
        self.app, self.address, self.processes = app, address, processes
        self._next_beat, self._trouble = 0.0, ""
        self._refused: set[str] = set()

    @cached_property
    def store(self) -> RedisStore:
        """Opened at first use, so that each process has its own; and again if that fails."""
        store = RedisStore(self.address, PATIENCE)
        store.engines()
        return store

    def top_up(self, most: int) -> None:
        for _ in range(min(most, self.processes - self.store.backlog(queue_name()))):
            if not (job_id := scheduling.next_job(self.store)):
                return
            try:
                self.app.send_task(TURN_TASK, [job_id], ignore_result=True)
            except OperationalError as error:
                raise QueueError(f"cannot send to Redis at {self.address} ({error})") from None

    def tick(self) -> None:
        try:
            if time.monotonic() >= self._next_beat:
                self._next_beat = time.monotonic() + worker_registry.BEAT
                worker_registry.announce(self.store)
                self._refuse()
            self.top_up(self.processes)
            self._trouble = ""
        except QueueError as error:
            if str(error) != self._trouble:
                log.warning("%s", error)
            self._trouble = str(error)

    def _refuse(self) -> None:
        for board in scheduling.foreign_jobs(self.store, self._refused):
            self._refused.add(board.job.id)
            log.warning(
                "refusing job %s: it was submitted with versions %s, and this worker has %s",
                board.job.id,
                worker_registry.spelled(board.job.versions),
                worker_registry.spelled(worker_registry.versions()),
            )

    def bootstep(self) -> type:
        """Ticks on Celery's own event loop, so a worker is announced only while it consumes."""
        dispatcher = self

        class Dispatch(bootsteps.StartStopStep):  # type: ignore[misc]
            requires = ("celery.worker.consumer.tasks:Tasks",)
            timer: Any = None

            def start(self, consumer: Any) -> None:
                # Else kombu dumps the turns that it holds to a file whenever Redis goes away.
                consumer.task_consumer.channel.do_restore = False
                self.timer = consumer.timer.call_repeatedly(_TICK, dispatcher.tick)
                log.info(
                    "listening to %s with %s; processes: %d",
                    dispatcher.address,
                    worker_registry.spelled(worker_registry.versions()),
                    dispatcher.processes,
                )

            def stop(self, consumer: Any) -> None:
                if self.timer:
                    self.timer.cancel()

            shutdown = stop

        return Dispatch
