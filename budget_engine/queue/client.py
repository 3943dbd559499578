"""The queue as its user sees it: submit, look, wait, cancel and remove."""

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
from budget_engine.queue.job import Board, Job, Unreadable
from budget_engine.queue.stores.protocol import Change, Full, Store
from budget_engine.queue.stores.redis_address import Address
from budget_engine.queue.stores.sqlite_store import SqliteStore, home

if TYPE_CHECKING:
    from budget_engine.model import results, sealed

_OUTAGE = 2.0  # seconds without the store that a wait sits out, as when Redis restarts


@dataclass(frozen=True)
class Order:
    file: str
    budget: "sealed.Budget"
    trials: int | None
    seed: int


def new_job(order: Order) -> tuple[str, Change]:
    from budget_engine.queue import payload

    text = payload.text_of(order.budget.plain())
    job = Job(
        id=secrets.token_hex(8),
        file=order.file,
        submitted=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=worker_registry.versions(),
        trials=order.trials,
        seed=order.seed,
        digest=payload.digest_of(text),
    )
    return job.id, Change(cells={"job": job.text()}, blobs={"budget": text})


class Queue:
    """With no `broker`, it is the local queue."""

    def __init__(self, broker: str | None) -> None:
        self.address, self.folder = Address.of(broker) if broker else None, home()
        self.store: Store
        if self.address:
            from budget_engine.queue.stores.redis_store import RedisStore

            self.store, self.place = RedisStore(self.address), f"the queue at {self.address}"
        else:
            self.store, self.place = SqliteStore(self.folder), "the local queue"
        self._next_revival = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.store.close()

    def doubts_before_submitting(self) -> list[str]:
        """Asked first, so that nothing is left to fail once the jobs are in."""
        if not self.address:
            return self.store.risks()
        hindrance = self._hindrance(
            worker_registry.versions(), worker_registry.listening(self.store)
        )
        return self.store.risks() + ([hindrance] if hindrance else [])

    def submit(self, orders: Sequence[Order]) -> list[str]:
        """All of them or none. Local jobs begin at the next `revive`."""
        new = dict(map(new_job, orders))
        self.store.add(worker_registry.engine(), new)
        return list(new)

    def withdraw(self, job_ids: Sequence[str]) -> None:
        """Jobs that were just submitted."""
        for job_id in job_ids:
            self.store.delete(job_id)

    def revive(self) -> None:
        if not self.address and time.monotonic() >= self._next_revival:
            self._next_revival = time.monotonic() + worker_registry.BEAT
            local_runner.revive(self.store, self.folder)

    def look(self, job_id: str) -> Board:
        if re.fullmatch("[0-9a-f]{16}", job_id) and (board := Board.read(self.store, job_id)):
            return board
        named = "with that id" if ":" in job_id else quoted(job_id)  # it may be the broker's URL
        hint = "" if self.address else "; for a job in Redis, set BUDGET_BROKER"
        raise BudgetError(f"no job {named} in {self.place}; `budget status` lists the jobs{hint}")

    def boards(self, complain: Callable[[str], None]) -> Iterator[Board]:
        for sheet in self.store.read(self.store.jobs()):
            try:
                if board := Board.of(sheet):
                    yield board
            except Unreadable as error:
                complain(str(error))

    def result(self, job_id: str) -> tuple["sealed.Budget", "results.Result"]:
        from budget_engine.queue import payload

        self.revive()
        board = self.look(job_id)
        job = board.job
        match job.ended:
            case "done":
                return payload.budget_of(self.store, job), payload.result_of(self.store, job)
            case "failed":
                raise QueueError(f"job {job_id} failed: {job.reason}")
            case "cancelled":
                raise QueueError(f"job {job_id} was cancelled; submit it again for a result")
        if full := self._lack_of_room([board]):
            raise Full(f"job {job_id} cannot go on: {full}")
        raise QueueError(
            f"job {job_id} is {board.state}, at {100 * board.progress:.0f} %; wait for it with "
            f"`budget result {job_id} --wait`"
        )

    def wait(
        self, job_id: str, advance: Callable[[float], None], warn: Callable[[str], None]
    ) -> None:
        """Until the job ends, or for a while has lacked room or been refused by every worker."""
        start = answered = served = unrefused = moved = time.monotonic()
        reached = 0.0
        start_up, warned = worker_registry.BEAT if self.address else 2 * jobs.LEASE, None
        while True:
            try:
                self.revive()
                if (board := self.look(job_id)).job.ended:
                    return
                workers = worker_registry.listening(self.store)
                if board.progress != reached:
                    moved, reached = time.monotonic(), board.progress
                stalled = time.monotonic() - moved > worker_registry.BEAT
                full = self._lack_of_room([board]) if stalled else None
            except QueueError:
                if time.monotonic() - answered > _OUTAGE:
                    raise
            else:
                answered, hindrance = time.monotonic(), self._hindrance(board.job.versions, workers)
                if full and answered - moved > jobs.LEASE:
                    raise Full(f"job {job_id} cannot go on: {full}")
                hindrance = None if full else hindrance
                served = served if hindrance else answered
                unrefused = unrefused if hindrance and workers and self.address else answered
                if answered - unrefused > jobs.LEASE:
                    raise QueueError(hindrance)
                if hindrance and hindrance != warned and answered - served > start_up:
                    warn(warned := hindrance)
                advance(board.progress)
            time.sleep(min(0.05 + (time.monotonic() - start) / 50, 0.5))

    def hindrances(self, boards: Sequence[Board]) -> list[str]:
        """Why the unfinished ones among these jobs, or else any new job, would not be run."""
        if full := self._lack_of_room(boards):
            return [full]
        if not self.address:
            return []
        workers = worker_registry.listening(self.store)
        needs = [board.job.versions for board in boards if not board.job.ended]
        found = (
            self._hindrance(versions, workers) for versions in needs or [worker_registry.versions()]
        )
        return list(dict.fromkeys(filter(None, found)))

    def _lack_of_room(self, boards: Sequence[Board] = ()) -> str | None:
        """A worker cannot even announce itself to a full store, so this is asked first."""
        try:
            self.store.check_room()
        except Full as error:
            return str(error)
        return next(filter(None, (board.lack_of_room for board in boards)), None)

    def _hindrance(
        self, needed: Mapping[str, str], workers: list[worker_registry.Worker]
    ) -> str | None:
        if any(worker.versions == needed for worker in workers):
            return None
        if not self.address and local_runner.is_running(
            self.folder, worker_registry.engine(needed)
        ):
            return "the local runner is there, but gives no sign of life; it may be suspended"
        if not self.address:
            log = self.folder / local_runner.LOG
            return f"the local runner does not start; see {quoted(log, 200)}"
        if not workers:
            return f"no worker is listening to {self.place}; start one with `budget worker`"
        return (
            f"the workers refuse jobs submitted with {worker_registry.spelled(needed)}, as they "
            f"have {worker_registry.spelled(workers[0].versions)}; such jobs stay queued until a "
            "worker with the same versions starts"
        )

    def check_worker(self) -> None:
        if all(
            worker.host != socket.gethostname() for worker in worker_registry.listening(self.store)
        ):
            self.store.check_room()
            raise QueueError(f"no worker on this host is listening to {self.place}")

    def cancel(self, job_ids: Sequence[str]) -> Iterator[Job]:
        """Gives each job as it was before. None is cancelled if one is unknown."""
        for board in [self.look(job_id) for job_id in job_ids]:
            while not (board.job.ended or steps.end(self.store, board, "cancelled")):
                board = self.look(board.job.id)
            yield board.job

    def remove(self, job_ids: Sequence[str]) -> None:
        """None is removed if one is unknown or unfinished."""
        for job_id in job_ids:
            with suppress(Unreadable):
                if not self.look(job_id).job.ended:
                    raise BudgetError(
                        f"job {job_id} has not ended; stop it first with `budget cancel {job_id}`"
                    )
        for job_id in job_ids:
            self.store.delete(job_id)
