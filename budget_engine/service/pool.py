"""Computes each request in a separate process, so that it delays no other and can be stopped."""

import asyncio
import logging
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from queue import Empty, LifoQueue
from typing import Any, TypeVar

from budget_engine import files, limits
from budget_engine.errors import BudgetError, QueueError
from budget_engine.service.problems import Refusal

T = TypeVar("T")
_MIN_PROCESSES = 2
_MAX_PROCESSES = 8
_POLL_SECONDS = 0.2  # After waiting this long for a process, the pool starts another.
# A task whose client has gone may still run this long, since a new process would cost as much.
_GRACE_SECONDS = 1.0
_FAULT = "this is a fault in Budget Engine itself; please report it with your file"
log = logging.getLogger("budget.serve")


def _serve_tasks(pipe: Connection, folder: Path) -> None:
    """Run in a pool process: receive each task, and send back its result and its error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Ctrl-C, the server ends this process.
    from budget_engine.service import tasks

    os.chdir(folder)  # so that paths, and the messages that name them, count from there
    tasks.warm_up()
    with suppress(EOFError, OSError), files.confined(folder):
        pipe.send(None)  # This tells the pool that the process is ready.
        while True:
            task, arguments = pipe.recv()
            outcome: tuple[object, Exception | None]
            try:
                outcome = task(*arguments), None
            except BudgetError as error:  # a subclass may not survive the pipe
                outcome = None, BudgetError(*error.problems)
            except QueueError as error:
                outcome = None, QueueError(str(error))
            except Exception:
                traceback.print_exc()
                outcome = None, Refusal(500, _FAULT)
            pipe.send(outcome)


class _Worker:
    """One process of the pool, with the pipe to it."""

    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, child_end = context.Pipe()
        self.process = context.Process(target=_serve_tasks, args=(child_end, folder), daemon=True)
        self.process.start()
        child_end.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


class Pool:
    """The processes that compute for the service. `seconds` is the time limit for one request."""

    def __init__(self, folder: Path, seconds: float) -> None:
        self.folder = folder
        self.seconds = seconds
        self._idle = LifoQueue[_Worker]()
        self._all = set[_Worker]()
        self._lock = threading.Lock()
        self._starting = 0
        self._requests = 0
        self._threads = ThreadPoolExecutor(limits.REQUESTS_AT_ONCE)
        self._closed = False

    def open(self) -> None:
        """Start the first processes, and wait until they are ready."""
        threads = [self._grow(max_starting=_MIN_PROCESSES) for _ in range(_MIN_PROCESSES)]
        for thread in threads:
            if thread:
                thread.join()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.stop()

    def _grow(self, max_starting: int = 1) -> threading.Thread | None:
        """Start one more process, unless there are enough. Return the thread that waits for it."""
        with self._lock:
            if self._closed or self._starting >= max_starting or len(self._all) >= _MAX_PROCESSES:
                return None
            self._starting += 1
            worker = _Worker(self.folder)
            self._all.add(worker)
        thread = threading.Thread(target=self._admit, args=(worker,), daemon=True)
        thread.start()
        return thread

    def _admit(self, worker: _Worker) -> None:
        """Wait until a new process is ready, and then offer it for work."""
        try:
            worker.pipe.recv()
            self._idle.put(worker)
        except (EOFError, OSError):
            self._discard(worker)
        with self._lock:
            self._starting -= 1

    def _discard(self, worker: _Worker) -> None:
        with self._lock:
            self._all.discard(worker)
            worker.stop()

    async def run(
        self, disconnected: Awaitable[object], task: Callable[..., T], *arguments: Any
    ) -> T:
        """Run a task in a process. `disconnected` completes when the client has gone."""
        client_gone = threading.Event()
        watcher = asyncio.ensure_future(disconnected)
        watcher.add_done_callback(lambda _: client_gone.set())
        self._requests += 1
        try:
            if self._requests > limits.REQUESTS_AT_ONCE:
                limit = limits.REQUESTS_AT_ONCE
                raise Refusal(503, f"over the limit of {limit} requests at once; try again")
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(
                self._threads, self._run, client_gone, task, arguments
            )
        finally:
            self._requests -= 1
            watcher.cancel()

    def _run(
        self, client_gone: threading.Event, task: Callable[..., T], arguments: tuple[Any, ...]
    ) -> T:
        """Run in a thread: send the task to a process, and wait for its result.

        A process that takes too long is killed, since that is the only way to stop a computation.
        """
        deadline = time.monotonic() + self.seconds
        worker = self._wait_for_worker(client_gone, deadline)
        began = time.monotonic()
        try:
            worker.pipe.send((task, arguments))
            while not worker.pipe.poll(_POLL_SECONDS):
                if self._idle.empty():
                    self._grow()
                is_abandoned = client_gone.is_set() and time.monotonic() > began + _GRACE_SECONDS
                self._refuse_if_too_late(is_abandoned, deadline)
            result: T
            result, error = worker.pipe.recv()
        except Refusal:
            self._discard(worker)
            self._grow()
            raise
        except Exception as failure:  # Whatever went wrong, the process must not be used again.
            self._discard(worker)
            log.warning("a process was lost: %r", failure)
            raise Refusal(500, "the computation was ended, perhaps for lack of memory") from None
        self._idle.put(worker)
        if error:
            raise error
        return result

    def _wait_for_worker(self, client_gone: threading.Event, deadline: float) -> _Worker:
        """Return an idle process. While there is none, start more."""
        while True:
            try:
                worker = self._idle.get(timeout=_POLL_SECONDS)
                if worker.process.is_alive():
                    return worker
                self._discard(worker)
            except Empty:
                self._refuse_if_too_late(client_gone.is_set(), deadline)
                self._grow()

    def _refuse_if_too_late(self, abandoned: bool, deadline: float) -> None:
        """Refuse a request that nobody waits for, or that is past its time limit."""
        if abandoned or self._closed:
            raise Refusal(503, "the request was given up; send it again")
        if time.monotonic() > deadline:
            raise Refusal(
                504,
                f"over the limit of {self.seconds:g} seconds for a request; use the `budget` "
                "command for this one, or start the service with a longer --time-limit",
            )
