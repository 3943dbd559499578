"""The queue as its user sees it: submit jobs, read their state, wait, cancel and remove."""

import re
import secrets
import socket
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Self

from budget_engine.errors import BudgetError, QueueError, quoted
from budget_engine.queue import job as jobs
from budget_engine.queue import local_runner, steps, worker_registry
from budget_engine.queue.job import Job, JobSnapshot, UnreadableJob
from budget_engine.queue.stores.protocol import Change, Store, StoreFull
from budget_engine.queue.stores.redis_address import RedisAddress
from budget_engine.queue.stores.sqlite_store import SqliteStore, queue_folder
from budget_engine.queue.worker_registry import Worker

if TYPE_CHECKING:
    from budget_engine.model import results, sealed

# A wait goes on if the store fails for no longer than this, as when Redis restarts.
_TOLERATED_OUTAGE_SECONDS = 2.0
# A wait polls often at first, so that a short job returns soon, and less often as time passes.
_SHORTEST_POLL_SECONDS = 0.05
_LONGEST_POLL_SECONDS = 0.5


@dataclass(frozen=True)
class JobRequest:
    """A validation to submit. `file` names it in the list of jobs. No `trials` means adaptive."""

    file: str
    budget: "sealed.Budget"
    trials: int | None
    seed: int


def _new_job(request: JobRequest) -> tuple[str, Change]:
    """Return the id of a new job, and the content to store under that id."""
    from budget_engine.queue import payload

    budget_json = payload.to_json(request.budget.plain())
    job = Job(
        id=secrets.token_hex(8),
        file=request.file,
        submitted=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=worker_registry.versions(),
        trials=request.trials,
        seed=request.seed,
        digest=payload.checksum(budget_json),
    )
    return job.id, Change(cells={"job": job.to_json()}, blobs={"budget": budget_json})


class _WaitTimers:
    """The last times at which things went well, while a user waits for one job.

    They let the wait ignore a short problem, and report one that lasts.
    """

    def __init__(self) -> None:
        now = time.monotonic()
        self.started = now
        self.store_answered = now
        self.had_no_hindrance = now
        self.was_not_refused = now
        self.progress_changed = now
        self._progress = 0.0

    def note_progress(self, progress: float) -> None:
        """Note the time if the job's progress differs from the last call."""
        if progress != self._progress:
            self.progress_changed = time.monotonic()
            self._progress = progress

    def note_answer(self, has_hindrance: bool, is_refused: bool) -> None:
        """Note that the store answered, and whether a worker would take the job."""
        self.store_answered = time.monotonic()
        if not has_hindrance:
            self.had_no_hindrance = self.store_answered
        if not is_refused:
            self.was_not_refused = self.store_answered

    def poll_interval(self) -> float:
        """Return the seconds to sleep before the next poll. They grow by 1/50 of the wait."""
        seconds = _SHORTEST_POLL_SECONDS + _seconds_since(self.started) / 50
        return min(seconds, _LONGEST_POLL_SECONDS)


def _seconds_since(moment: float) -> float:
    return time.monotonic() - moment


class Queue:
    """A connection to the queue in Redis at `broker`, or to the local queue if there is none.

    A hindrance is a message that says why a job may be lost, or may not be run.
    """

    def __init__(self, broker: str | None) -> None:
        self.address = RedisAddress.from_url(broker) if broker else None
        self.folder = queue_folder()
        self.store: Store
        if self.address:
            from budget_engine.queue.stores.redis_store import RedisStore

            self.store = RedisStore(self.address)
            self.description = f"the queue at {self.address}"
        else:
            self.store = SqliteStore(self.folder)
            self.description = "the local queue"
        self._next_runner_check = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.store.close()

    def hindrances_for_new_jobs(self) -> list[str]:
        """Return the reasons why a new job could be lost, or would not be run.

        Call this before `submit`, so that nothing is left to fail once the jobs are stored.
        """
        if not self.address:
            return self.store.data_loss_risks()
        hindrance = self._why_no_worker(
            worker_registry.versions(), worker_registry.live_workers(self.store)
        )
        risks = self.store.data_loss_risks()
        return [*risks, hindrance] if hindrance else risks

    def submit(self, requests: Sequence[JobRequest]) -> list[str]:
        """Store all of the jobs or none, and return their ids.

        Jobs in the local queue begin at the next call of `ensure_runner`.
        """
        content_by_id = dict(map(_new_job, requests))
        self.store.add_jobs(worker_registry.engine_id(), content_by_id)
        return list(content_by_id)

    def withdraw(self, job_ids: Sequence[str]) -> None:
        """Delete jobs that were just submitted, although they have not ended."""
        for job_id in job_ids:
            self.store.delete(job_id)

    def ensure_runner(self) -> None:
        """Start the local runner if a job needs it. Calls in quick succession are skipped."""
        if not self.address and time.monotonic() >= self._next_runner_check:
            self._next_runner_check = time.monotonic() + worker_registry.HEARTBEAT_SECONDS
            local_runner.ensure_runner(self.store, self.folder)

    def snapshot(self, job_id: str) -> JobSnapshot:
        """Return the present state of a job. Raises BudgetError for an unknown id."""
        is_well_formed = re.fullmatch("[0-9a-f]{16}", job_id)
        snapshot = JobSnapshot.read(self.store, job_id) if is_well_formed else None
        if snapshot:
            return snapshot
        # An id with a colon may be the broker's URL, with its password, so it is not repeated.
        name = "with that id" if ":" in job_id else quoted(job_id)
        hint = "" if self.address else "; for a job in Redis, set BUDGET_BROKER"
        raise BudgetError(
            f"no job {name} in {self.description}; `budget status` lists the jobs{hint}"
        )

    def all_snapshots(self, warn: Callable[[str], None]) -> Iterator[JobSnapshot]:
        """Yield every job in the order of submission, and call `warn` for any unreadable one."""
        for stored in self.store.read_cells(self.store.job_ids()):
            try:
                if snapshot := JobSnapshot.from_cells(stored):
                    yield snapshot
            except UnreadableJob as error:
                warn(str(error))

    def result(self, job_id: str) -> tuple["sealed.Budget", "results.Result"]:
        """Return the budget and the result of a job, or raise QueueError to say why it has none."""
        from budget_engine.queue import payload

        self.ensure_runner()
        snapshot = self.snapshot(job_id)
        job = snapshot.job
        match job.ended:
            case "done":
                return payload.load_budget(self.store, job), payload.load_result(self.store, job)
            case "failed":
                raise QueueError(f"job {job_id} failed: {job.reason}")
            case "cancelled":
                raise QueueError(f"job {job_id} was cancelled; submit it again for a result")
        if full_message := self._store_full_message([snapshot]):
            raise StoreFull(f"job {job_id} cannot go on: {full_message}")
        raise QueueError(
            f"job {job_id} is {snapshot.state}, at {100 * snapshot.progress:.0f} %; wait for it "
            f"with `budget result {job_id} --wait`"
        )

    def wait(
        self, job_id: str, show_progress: Callable[[float], None], warn: Callable[[str], None]
    ) -> None:
        """Wait until the job ends. `warn` is called if no worker takes it.

        Raises QueueError if one of these lasts: the store does not answer, the store is full, or
        all the workers refuse the job because they have other versions.
        """
        timers = _WaitTimers()
        # A worker needs time to start and to register, so there is no warning before then.
        start_up_seconds = (
            worker_registry.HEARTBEAT_SECONDS if self.address else 2 * jobs.LEASE_SECONDS
        )
        last_warning = None
        while True:
            try:
                self.ensure_runner()
                snapshot = self.snapshot(job_id)
                if snapshot.job.ended:
                    return
                workers = worker_registry.live_workers(self.store)
                timers.note_progress(snapshot.progress)
                stalled_for = _seconds_since(timers.progress_changed)
                is_stalled = stalled_for > worker_registry.HEARTBEAT_SECONDS
                full_message = self._store_full_message([snapshot]) if is_stalled else None
            except QueueError:
                if _seconds_since(timers.store_answered) > _TOLERATED_OUTAGE_SECONDS:
                    raise
            else:
                hindrance = self._check_waiting_job(snapshot.job, workers, full_message, timers)
                hindered_for = timers.store_answered - timers.had_no_hindrance
                if hindrance and hindrance != last_warning and hindered_for > start_up_seconds:
                    last_warning = hindrance
                    warn(hindrance)
                show_progress(snapshot.progress)
            time.sleep(timers.poll_interval())

    def _check_waiting_job(
        self, job: Job, workers: list[Worker], full_message: str | None, timers: _WaitTimers
    ) -> str | None:
        """Update the timers, and return why no worker takes the job, if that is so.

        Raises QueueError if the job has been stalled by a full store, or refused by every worker,
        for longer than a lease lasts.
        """
        hindrance = self._why_no_worker(job.versions, workers)
        if full_message:
            hindrance = None  # Workers cannot register in a full store, so they only seem absent.
        is_refused = bool(hindrance and workers and self.address)
        timers.note_answer(has_hindrance=bool(hindrance), is_refused=is_refused)

        now = timers.store_answered
        if full_message and now - timers.progress_changed > jobs.LEASE_SECONDS:
            raise StoreFull(f"job {job.id} cannot go on: {full_message}")
        if now - timers.was_not_refused > jobs.LEASE_SECONDS:
            raise QueueError(hindrance)
        return hindrance

    def hindrances(self, snapshots: Sequence[JobSnapshot]) -> list[str]:
        """Return the reasons why the unfinished jobs among these would not be run.

        If all of them have ended, return the reasons why a new job would not be run.
        """
        # A worker cannot even register in a full store, so that is checked first.
        if full_message := self._store_full_message(snapshots):
            return [full_message]
        if not self.address:
            return []
        workers = worker_registry.live_workers(self.store)
        needed_versions = [
            snapshot.job.versions for snapshot in snapshots if not snapshot.job.ended
        ]
        hindrances = []
        for versions in needed_versions or [worker_registry.versions()]:
            hindrance = self._why_no_worker(versions, workers)
            if hindrance and hindrance not in hindrances:
                hindrances.append(hindrance)
        return hindrances

    def _store_full_message(self, snapshots: Sequence[JobSnapshot]) -> str | None:
        """Return a message if the store is full, or was too full for a step of these jobs."""
        try:
            self.store.check_space()
        except StoreFull as error:
            return str(error)
        for snapshot in snapshots:
            if message := snapshot.store_full_message:
                return message
        return None

    def _why_no_worker(self, versions: Mapping[str, str], workers: list[Worker]) -> str | None:
        """Return why no worker would take a job that needs these versions, or None if one would."""
        if any(worker.versions == versions for worker in workers):
            return None
        if not self.address:
            if local_runner.is_running(self.folder, worker_registry.engine_id(versions)):
                return "the local runner is there, but gives no sign of life; it may be suspended"
            log_path = self.folder / local_runner.LOG_NAME
            return f"the local runner does not start; see {quoted(log_path, 200)}"
        if not workers:
            return f"no worker is listening to {self.description}; start one with `budget worker`"
        job_versions = worker_registry.format_versions(versions)
        worker_versions = worker_registry.format_versions(workers[0].versions)
        return (
            f"the workers refuse jobs submitted with {job_versions}, as they have "
            f"{worker_versions}; such jobs stay queued until a worker with the same versions starts"
        )

    def check_worker(self) -> None:
        """Raise QueueError unless a worker on this host is listening."""
        workers = worker_registry.live_workers(self.store)
        if not any(worker.host == socket.gethostname() for worker in workers):
            self.store.check_space()  # A full store may be why no worker is registered.
            raise QueueError(f"no worker on this host is listening to {self.description}")

    def cancel(self, job_ids: Sequence[str]) -> Iterator[Job]:
        """Cancel the jobs, and yield each as it was before. If an id is unknown, cancel none."""
        snapshots = [self.snapshot(job_id) for job_id in job_ids]
        for snapshot in snapshots:
            while not snapshot.job.ended:
                if steps.end_job(self.store, snapshot, "cancelled"):
                    break
                # A worker changed the job in the meantime, so read it again.
                snapshot = self.snapshot(snapshot.job.id)
            yield snapshot.job

    def remove(self, job_ids: Sequence[str]) -> None:
        """Delete the jobs. If one is unknown or has not ended, delete none."""
        for job_id in job_ids:
            with suppress(UnreadableJob):  # A damaged job can always be removed.
                if not self.snapshot(job_id).job.ended:
                    raise BudgetError(
                        f"job {job_id} has not ended; stop it first with `budget cancel {job_id}`"
                    )
        for job_id in job_ids:
            self.store.delete(job_id)
