"""The local runner: a process for each core, shared by every submission, with no server.

A file lock makes it the only one, and the system frees that lock however the runner ends. Steps
run in child processes, so that a crash costs one try of one step and harms no other job.
"""

import math
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from datetime import datetime
from multiprocessing.process import BaseProcess
from pathlib import Path
from threading import Thread

import filelock

from budget_engine.errors import QueueError, quoted
from budget_engine.queue import job, scheduling, steps, worker_registry
from budget_engine.queue.logs import keep_log, log
from budget_engine.queue.stores import disk
from budget_engine.queue.stores.protocol import Store
from budget_engine.queue.stores.sqlite_store import SqliteStore

LOG = "runner.log"
_LOG_BYTES = 1_000_000
_LINGER = 2.0  # seconds that an idle runner waits for another job
_LOOK = 0.1  # seconds between looks for work


def lock(folder: Path, engine: str | None = None) -> filelock.BaseFileLock:
    return filelock.FileLock(folder / f"runner-{engine or worker_registry.engine()}.lock")


def is_running(folder: Path, engine: str | None = None) -> bool:
    """A runner that is suspended gives no sign of life, but keeps its lock."""
    try:
        with lock(folder, engine).acquire(timeout=0):
            return False
    except filelock.Timeout:
        return True


def revive(store: Store, folder: Path) -> None:
    """See that each unfinished job has a runner, or else is marked as failed."""
    if not (engines := store.engines()) or disk.is_full(folder):
        return
    if worker_registry.engine() in engines:
        _start(folder)
    for board in scheduling.foreign_jobs(store):  # another installation may share this folder
        age = board.sheet.now - datetime.fromisoformat(board.job.submitted).timestamp()
        if abs(age) > job.LEASE and not is_running(
            folder, worker_registry.engine(board.job.versions)
        ):
            reason = (
                f"it was submitted with {worker_registry.spelled(board.job.versions)}, and this is "
                f"{worker_registry.spelled(worker_registry.versions())}; submit it again"
            )
            steps.end(store, board, "failed", reason)


def _start(folder: Path) -> None:
    """In the background, unless it runs already. It outlives this process and its terminal."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    path = folder / LOG
    try:
        if is_running(folder):
            return
        full = path.exists() and path.stat().st_size > _LOG_BYTES
        with path.open("wb" if full else "ab") as output:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(folder)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=folder,
                start_new_session=True,
                creationflags=flags,
            )
    except OSError as error:
        raise QueueError(
            f"cannot start the local runner in {quoted(folder, 200)} ({error.strerror}); "
            "run `budget worker` in a terminal instead"
        ) from None
    Thread(target=process.wait, daemon=True).start()


def serve(folder: Path, processes: int) -> None:
    """In the foreground and for ever, after any runner that is there has run out of jobs."""
    keep_log()
    with closing(SqliteStore(folder)) as store:
        for risk in store.risks():
            log.warning("warning: %s", risk)
        if is_running(folder):
            log.info("waiting for the runner that has the local queue to end")
        with lock(folder):
            log.info("listening to the local queue; processes: %d", processes)
            _supervise(store, processes, math.inf)


def _supervise(store: SqliteStore, processes: int, linger: float) -> None:
    """Keep the processes alive, until there has been no job for `linger` seconds."""
    context, children = multiprocessing.get_context("spawn"), list[BaseProcess]()
    busy = time.monotonic()
    try:
        while time.monotonic() - busy < linger:
            for child in [child for child in children if not child.is_alive()]:
                log.warning("process %s died with status %s", child.pid, child.exitcode)
                children.remove(child)
            while len(children) < processes:
                children.append(context.Process(target=_work, args=(store.folder,), daemon=True))
                children[-1].start()
            time.sleep(5 * _LOOK)
            if worker_registry.engine() in store.engines() and store.folder.exists():
                busy = time.monotonic()
    finally:
        for child in filter(BaseProcess.is_alive, children):
            child.kill()
            child.join()


def _work(folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends this
    from budget_engine.queue.turns import Turns

    keep_log()
    store = SqliteStore(folder)
    turns = Turns(store)
    Thread(target=_beat, args=(store,), daemon=True).start()
    while True:
        try:
            if job_id := scheduling.next_job(store):
                turns.take(job_id)
            else:
                time.sleep(_LOOK)
        except QueueError as error:
            log.warning("%s", error)
            time.sleep(worker_registry.BEAT)


def _beat(store: SqliteStore) -> None:
    """An orphan must end, or it would compete for the cores with the next runner's processes."""
    parent = multiprocessing.parent_process()
    while parent and parent.is_alive():
        with suppress(QueueError):
            worker_registry.announce(store)
        parent.join(worker_registry.BEAT)
    os._exit(0)


def _main(folder: Path) -> None:
    keep_log()
    with closing(SqliteStore(folder)) as store, suppress(filelock.Timeout):
        # A job that came while the lock was still held started no runner, so look once more.
        while worker_registry.engine() in store.engines() and folder.exists():
            with lock(folder).acquire(timeout=1):
                from budget_engine.cores import cores

                log.info("runner %d started", os.getpid())
                _supervise(store, cores(), _LINGER)


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
