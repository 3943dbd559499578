"""Every change of a job's state. Each is one conditional write, so none can be half made.

A lease only saves work. The figures are safe without it: a step gives the same bits whoever
computes it, and it is accepted only while the job is still in the round that it belongs to.
"""

import random
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from threading import Thread

from budget_engine.errors import QueueError
from budget_engine.queue import job as jobs
from budget_engine.queue.job import DONE, MERGE, NO_ROOM, Board, Ending, Job, Lease
from budget_engine.queue.logs import log
from budget_engine.queue.stores.protocol import Change, Store

MOST_TRIES = 3
_DIED = "the process died, as when it is killed or runs out of memory"


@dataclass(frozen=True)
class Claim:
    """A step that this process has leased."""

    store: Store
    board: Board
    step: str
    holder: str

    def renew(self) -> None:
        self._rewrite()

    def give_up(self, reason: str) -> None:
        self._rewrite(reason)

    def postpone(self, reason: str) -> None:
        """A full store is no fault of the step's."""
        board = Board.read(self.store, self.board.job.id)
        if board and (lease := board.lease(self.step)).holder == self.holder:
            resting = Lease(lease.tries - 1, board.sheet.now, NO_ROOM, reason)
            _lease(self.store, board, self.step, resting)

    def _rewrite(self, reason: str = "") -> None:
        board = Board.read(self.store, self.board.job.id)
        if board and (lease := board.lease(self.step)).holder == self.holder:
            renewed = lease._replace(stamp=board.sheet.now)
            _lease(
                self.store,
                board,
                self.step,
                Lease(lease.tries, reason=reason) if reason else renewed,
            )

    def deliver(self, summary: str) -> None:
        job = self.board.job
        change = Change(
            self.board.unchanged, {self.step: DONE}, {job.summary_blob(self.step): summary}
        )
        self.store.change(job.id, change)

    def next_round(self, state: str, findings: str, tasks: int, span: tuple[float, float]) -> None:
        job = self.board.job
        later = replace(
            job, round=job.round + 1, tasks=tasks, progress_from=span[0], progress_to=span[1]
        )
        cells, blobs = _round_cleared(job)
        blobs |= {later.state_blob: state, job.findings_blobs()[-1]: findings}
        self.store.change(
            job.id, Change(self.board.unchanged, cells | {"job": later.text()}, blobs)
        )


class Keeper:
    """Renews a process's lease for as long as its step takes. One thread serves every step."""

    def __init__(self) -> None:
        self._claim: Claim | None = None
        Thread(target=self._run, daemon=True).start()

    @contextmanager
    def keeping(self, claim: Claim) -> Iterator[None]:
        self._claim = claim
        try:
            yield
        finally:
            self._claim = None

    def _run(self) -> None:
        while True:
            time.sleep(jobs.LEASE / 5)
            if claim := self._claim:
                with suppress(QueueError):
                    claim.renew()


def _lease(store: Store, board: Board, step: str, lease: Lease) -> bool:
    expect = board.unchanged | {step: board.sheet.cells.get(step)}
    cells = {step: lease.text(), "active": repr(board.sheet.now)}
    return store.change(board.job.id, Change(expect, cells))


def _round_cleared(job: Job) -> tuple[dict[str, str | None], dict[str, str | None]]:
    blobs = [job.state_blob, *map(job.summary_blob, job.task_steps)]
    return dict.fromkeys([*job.task_steps, MERGE]), dict.fromkeys(blobs)


def claim(store: Store, job_id: str, versions: Mapping[str, str]) -> Claim | None:
    """Lease a free step, if the job has one and is for these versions."""
    while (board := Board.read(store, job_id)) and board.job.versions == versions:
        if not (free := board.free_steps()):
            break
        # Steps that failed go first, so a hopeless job ends soon. Chance keeps processes apart.
        tries = max(lease.tries for lease in free.values())
        step = random.choice([step for step, lease in free.items() if lease.tries == tries])
        holder = secrets.token_hex(8)
        if tries:
            store.check_room()  # a full store may have ended the last try, unable to note that
        if tries >= MOST_TRIES:
            what = "merging its chunks" if step == MERGE else "one of its chunks"
            end(
                store, board, "failed", f"{what} failed {tries} times: {free[step].reason or _DIED}"
            )
        elif _lease(store, board, step, Lease(tries + 1, board.sheet.now, holder)):
            return Claim(store, board, step, holder)
    return None


def end(
    store: Store, board: Board, how: Ending, reason: str | None = None, result: str | None = None
) -> bool:
    """False if the job has moved on since `board`."""
    job = board.job
    ended = replace(job, ended=how, reason=reason, tasks=0, progress_from=board.progress)
    cells, blobs = _round_cleared(job)
    cells |= {"job": ended.text(), "active": None}
    blobs |= dict.fromkeys(job.findings_blobs()) | {"result": result}
    change = Change(board.unchanged, cells, blobs, leave_rota=True, frees_room=how == "cancelled")
    if changed := store.change(job.id, change):
        log.info("job %s %s%s", job.id, how, f": {reason}" if reason else "")
    return changed
