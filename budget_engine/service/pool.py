"""The processes that compute, so that a slow request holds up no other, and can be stopped."""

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
_LEAST, _MOST = 2, 8
_LOOK = 0.2  # seconds; after so long a wait, another process is started
_GRACE = 1.0  # seconds that a task goes on for nobody, since a new process costs as much
_FAULT = "this is a fault in Budget Engine itself; please report it with your file"
log = logging.getLogger("budget.serve")


def _work(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server hears Ctrl-C too, and ends this
    from budget_engine.service import tasks

    os.chdir(folder)  # so that paths, and the messages that name them, count from there
    tasks.warm_up()
    with suppress(EOFError, OSError), files.confined(folder):
        pipe.send(None)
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
    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, folder), daemon=True)
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


class Pool:
    def __init__(self, folder: Path, seconds: float) -> None:
        self.folder, self.seconds = folder, seconds
        self._idle, self._all = LifoQueue[_Worker](), set[_Worker]()
        self._lock, self._starting, self._requests = threading.Lock(), 0, 0
        self._threads = ThreadPoolExecutor(limits.REQUESTS_AT_ONCE)
        self._closed = False

    def open(self) -> None:
        for thread in [self._grow(at_once=_LEAST) for _ in range(_LEAST)]:
            if thread:
                thread.join()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.stop()

    def _grow(self, at_once: int = 1) -> threading.Thread | None:
        with self._lock:
            if self._closed or self._starting >= at_once or len(self._all) >= _MOST:
                return None
            self._starting += 1
            self._all.add(worker := _Worker(self.folder))
        (thread := threading.Thread(target=self._admit, args=(worker,), daemon=True)).start()
        return thread

    def _admit(self, worker: _Worker) -> None:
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

    async def run(self, hangs_up: Awaitable[object], task: Callable[..., T], *arguments: Any) -> T:
        """`hangs_up` ends when the client has gone."""
        gone, watcher = threading.Event(), asyncio.ensure_future(hangs_up)
        watcher.add_done_callback(lambda _: gone.set())
        self._requests += 1
        try:
            if self._requests > limits.REQUESTS_AT_ONCE:
                limit = limits.REQUESTS_AT_ONCE
                raise Refusal(503, f"over the limit of {limit} requests at once; try again")
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(self._threads, self._run, gone, task, arguments)
        finally:
            self._requests -= 1
            watcher.cancel()

    def _run(self, gone: threading.Event, task: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        deadline = time.monotonic() + self.seconds
        worker = self._take(gone, deadline)
        began = time.monotonic()
        try:
            worker.pipe.send((task, arguments))
            while not worker.pipe.poll(_LOOK):
                if self._idle.empty():
                    self._grow()
                self._check(gone.is_set() and time.monotonic() > began + _GRACE, deadline)
            found: T
            found, error = worker.pipe.recv()
        except Refusal:
            self._discard(worker)
            self._grow()
            raise
        except Exception as failure:  # whatever it is, the pool must not lose the place
            self._discard(worker)
            log.warning("a process was lost: %r", failure)
            raise Refusal(500, "the computation was ended, perhaps for lack of memory") from None
        self._idle.put(worker)
        if error:
            raise error
        return found

    def _take(self, gone: threading.Event, deadline: float) -> _Worker:
        while True:
            try:
                if (worker := self._idle.get(timeout=_LOOK)).process.is_alive():
                    return worker
                self._discard(worker)
            except Empty:
                self._check(gone.is_set(), deadline)
                self._grow()

    def _check(self, abandoned: bool, deadline: float) -> None:
        if abandoned or self._closed:
            raise Refusal(503, "the request was given up; send it again")
        if time.monotonic() > deadline:
            raise Refusal(
                504,
                f"over the limit of {self.seconds:g} seconds for a request; use the `budget` "
                "command for this one, or start the service with a longer --time-limit",
            )
