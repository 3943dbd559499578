"""The local runner, which computes the jobs of the local queue and needs no server.

All submissions share one runner. A file lock makes sure of that, and the operating system frees
the lock however the runner ends. The steps run in child processes, one for each core. So a crash
costs one attempt at one step, and harms no other job.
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
from budget_engine.queue import job as jobs
from budget_engine.queue import scheduling, steps, worker_registry
from budget_engine.queue.job import JobSnapshot
from budget_engine.queue.logs import configure_logging, log
from budget_engine.queue.stores import disk
from budget_engine.queue.stores.protocol import Store
from budget_engine.queue.stores.sqlite_store import SqliteStore

LOG_NAME = "runner.log"
_MAX_LOG_BYTES = 1_000_000  # A new runner empties a larger log, so that it does not grow for ever.
_IDLE_SECONDS = 2.0  # An idle runner waits this long for another job, and then ends.
_POLL_SECONDS = 0.1  # An idle child process looks for work this often.
_SUPERVISE_SECONDS = 0.5  # The runner looks for dead child processes this often.


def runner_lock(folder: Path, engine_id: str | None = None) -> filelock.BaseFileLock:
    """Return the lock that the runner of an engine holds. The default is this installation's."""
    return filelock.FileLock(folder / f"runner-{engine_id or worker_registry.engine_id()}.lock")


def is_running(folder: Path, engine_id: str | None = None) -> bool:
    """Return whether a runner holds its lock. A suspended runner does, though it is silent."""
    try:
        with runner_lock(folder, engine_id).acquire(timeout=0):
            return False
    except filelock.Timeout:
        return True


def ensure_runner(store: Store, folder: Path) -> None:
    """Make sure that each unfinished job has a runner, or else is marked as failed.

    Nothing is done while the disk is full.
    """
    engine_ids = store.engine_ids()
    if not engine_ids or disk.is_full(folder):
        return
    if worker_registry.engine_id() in engine_ids:
        _start_in_background(folder)
    for snapshot in scheduling.jobs_of_other_versions(store):
        if _is_abandoned(snapshot, folder):
            job_versions = worker_registry.format_versions(snapshot.job.versions)
            our_versions = worker_registry.format_versions(worker_registry.versions())
            reason = (
                f"it was submitted with {job_versions}, and this is {our_versions}; submit it again"
            )
            steps.end_job(store, snapshot, "failed", reason)


def _is_abandoned(snapshot: JobSnapshot, folder: Path) -> bool:
    """Return whether a job of other versions has no runner, and has had time to get one.

    Another installation may share this folder, and have a runner of its own.
    """
    job = snapshot.job
    age = snapshot.stored.now - datetime.fromisoformat(job.submitted).timestamp()
    if abs(age) <= jobs.LEASE_SECONDS:
        return False
    return not is_running(folder, worker_registry.engine_id(job.versions))


def _start_in_background(folder: Path) -> None:
    """Start the runner, unless it runs already. It outlives this process and its terminal."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    log_path = folder / LOG_NAME
    try:
        if is_running(folder):
            return
        log_is_too_large = log_path.exists() and log_path.stat().st_size > _MAX_LOG_BYTES
        with log_path.open("wb" if log_is_too_large else "ab") as log_file:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(folder)],
                stdin=subprocess.DEVNULL,
                stdout=log_file,
                stderr=log_file,
                cwd=folder,
                start_new_session=True,
                creationflags=flags,
            )
    except OSError as error:
        raise QueueError(
            f"cannot start the local runner in {quoted(folder, 200)} ({error.strerror}); "
            "run `budget worker` in a terminal instead"
        ) from None
    # If the runner ends before this process does, this keeps it from staying as a zombie.
    Thread(target=process.wait, daemon=True).start()


def run_in_foreground(folder: Path, processes: int) -> None:
    """Be the runner until stopped. If there is a runner already, first wait for it to end."""
    configure_logging()
    with closing(SqliteStore(folder)) as store:
        for risk in store.data_loss_risks():
            log.warning("warning: %s", risk)
        if is_running(folder):
            log.info("waiting for the runner that has the local queue to end")
        with runner_lock(folder):
            log.info("listening to the local queue; processes: %d", processes)
            _supervise(store, processes, idle_seconds=math.inf)


def _has_unfinished_jobs(store: SqliteStore) -> bool:
    """Return whether this installation has jobs to do, in a folder that was not deleted."""
    return worker_registry.engine_id() in store.engine_ids() and store.folder.exists()


def _supervise(store: SqliteStore, processes: int, idle_seconds: float) -> None:
    """Keep the child processes running, until there has been no job for `idle_seconds`."""
    context = multiprocessing.get_context("spawn")
    children: list[BaseProcess] = []
    last_busy = time.monotonic()
    try:
        while time.monotonic() - last_busy < idle_seconds:
            dead_children = [child for child in children if not child.is_alive()]
            for child in dead_children:
                log.warning("process %s died with status %s", child.pid, child.exitcode)
                children.remove(child)
            while len(children) < processes:
                child = context.Process(target=_child_main, args=(store.folder,), daemon=True)
                children.append(child)
                child.start()
            time.sleep(_SUPERVISE_SECONDS)
            if _has_unfinished_jobs(store):
                last_busy = time.monotonic()
    finally:
        for child in children:
            if child.is_alive():
                child.kill()
                child.join()


def _child_main(folder: Path) -> None:
    """Take turns at jobs for ever. This is the main function of a child process."""
    # The parent gets Ctrl-C too, and then kills this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from budget_engine.queue.turns import StepRunner

    configure_logging()
    store = SqliteStore(folder)
    step_runner = StepRunner(store)
    Thread(target=_send_heartbeats, args=(store,), daemon=True).start()
    while True:
        try:
            if job_id := scheduling.next_job(store):
                step_runner.take_turn(job_id)
            else:
                time.sleep(_POLL_SECONDS)
        except QueueError as error:
            log.warning("%s", error)
            time.sleep(worker_registry.HEARTBEAT_SECONDS)


def _send_heartbeats(store: SqliteStore) -> None:
    """Keep this child process registered while its parent lives, and then end the process.

    An orphan must end, or it would compete for the cores with the next runner's processes.
    """
    parent = multiprocessing.parent_process()
    while parent and parent.is_alive():
        with suppress(QueueError):
            worker_registry.register(store)
        parent.join(worker_registry.HEARTBEAT_SECONDS)
    os._exit(0)


def _background_main(folder: Path) -> None:
    """Be the runner until no job is left. End at once if another runner keeps the lock."""
    configure_logging()
    with closing(SqliteStore(folder)) as store, suppress(filelock.Timeout):
        # A job that is submitted while we still hold the lock starts no new runner. So look for
        # jobs again after each release of the lock.
        while _has_unfinished_jobs(store):
            with runner_lock(folder).acquire(timeout=1):
                from budget_engine.cores import cores

                log.info("runner %d started", os.getpid())
                _supervise(store, cores(), _IDLE_SECONDS)


if __name__ == "__main__":
    _background_main(Path(sys.argv[1]))
