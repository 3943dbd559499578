"""Sending Celery messages, so that its queue is short but never empty while there is work.

Each message is one turn at a job. Every worker sends messages, for the next jobs of the rota, but
only as many as are needed now. So a new job waits behind a few turns, and not behind all the
chunks of a huge job. Also, no message has to survive a crash.
"""

import time
from functools import cached_property
from typing import Any

from celery import bootsteps
from kombu.exceptions import OperationalError

from budget_engine.queue import QueueError, scheduling, worker_registry
from budget_engine.queue.logs import log
from budget_engine.queue.stores.redis_address import RedisAddress
from budget_engine.queue.stores.redis_store import RedisStore

TURN_TASK = "budget.turn"
KEY_PREFIX = "budget:"
REDIS_TIMEOUT_SECONDS = 10.0  # A worker waits longer for Redis than a user's command does.
_TICK_SECONDS = 0.2  # An idle worker notices a new job within this time.


def celery_queue_key() -> str:
    """Return the Redis key of the Celery queue for this process's versions.

    Celery's name for the queue lacks the prefix, because kombu adds the prefix to all its keys.
    """
    return f"{KEY_PREFIX}turns:{worker_registry.engine_id()}"


class Dispatcher:
    """Sends the messages for turns, and keeps its worker in the list of live workers."""

    def __init__(self, app: Any, address: RedisAddress, processes: int) -> None:
        self.app = app
        self.address = address
        self.processes = processes
        self._next_heartbeat = 0.0
        self._last_error = ""
        self._refused_job_ids: set[str] = set()

    @cached_property
    def store(self) -> RedisStore:
        """The store, which is opened at first use so that each process has its own connection."""
        store = RedisStore(self.address, REDIS_TIMEOUT_SECONDS)
        store.engine_ids()  # If this fails, nothing is cached, and the next use tries again.
        return store

    def send_turns(self, limit: int) -> None:
        """Send up to `limit` turns, but stop when the queue has one for each of our processes."""
        missing = self.processes - self.store.count_messages(celery_queue_key())
        for _ in range(min(limit, missing)):
            job_id = scheduling.next_job(self.store)
            if not job_id:
                return
            try:
                self.app.send_task(TURN_TASK, [job_id], ignore_result=True)
            except OperationalError as error:
                raise QueueError(f"cannot send to Redis at {self.address} ({error})") from None

    def tick(self) -> None:
        """Send a heartbeat if one is due, and refill the queue. A lasting error is logged once."""
        try:
            if time.monotonic() >= self._next_heartbeat:
                self._next_heartbeat = time.monotonic() + worker_registry.HEARTBEAT_SECONDS
                worker_registry.register(self.store)
                self._log_refused_jobs()
            self.send_turns(self.processes)
            self._last_error = ""
        except QueueError as error:
            if str(error) != self._last_error:
                log.warning("%s", error)
            self._last_error = str(error)

    def _log_refused_jobs(self) -> None:
        """Log each job that needs other versions than this worker has, once for each job."""
        for snapshot in scheduling.jobs_of_other_versions(self.store, skip=self._refused_job_ids):
            self._refused_job_ids.add(snapshot.job.id)
            log.warning(
                "refusing job %s: it was submitted with versions %s, and this worker has %s",
                snapshot.job.id,
                worker_registry.format_versions(snapshot.job.versions),
                worker_registry.format_versions(worker_registry.versions()),
            )

    def bootstep(self) -> type:
        """Return a Celery bootstep, which is a plug-in class, that calls `tick` regularly.

        It runs on Celery's own event loop. So the worker counts as alive only while it really
        takes messages.
        """
        dispatcher = self

        class Dispatch(bootsteps.StartStopStep):  # type: ignore[misc]
            """Celery starts and stops this together with its consumer of messages."""

            requires = ("celery.worker.consumer.tasks:Tasks",)
            timer: Any = None

            def start(self, consumer: Any) -> None:
                """Start the ticks, and log that the worker is listening."""
                # Otherwise kombu dumps the messages that it holds to a file when Redis goes away.
                consumer.task_consumer.channel.do_restore = False
                self.timer = consumer.timer.call_repeatedly(_TICK_SECONDS, dispatcher.tick)
                log.info(
                    "listening to %s with %s; processes: %d",
                    dispatcher.address,
                    worker_registry.format_versions(worker_registry.versions()),
                    dispatcher.processes,
                )

            def stop(self, consumer: Any) -> None:
                if self.timer:
                    self.timer.cancel()

            shutdown = stop

        return Dispatch
