"""Every change of a job's state. Each is one conditional write, so none can be left half done.

A lease only avoids repeated work. The figures are safe without it, for two reasons. A step gives
the same bits whoever computes it. And its result is accepted only while the job is still in the
round that the step belongs to.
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
from budget_engine.queue.job import (
    MERGE_STEP,
    STEP_DONE,
    STORE_FULL_HOLDER,
    FinalState,
    Job,
    JobSnapshot,
    Lease,
)
from budget_engine.queue.logs import log
from budget_engine.queue.stores.protocol import Change, Store

# A step may fail by bad luck, as when a worker is killed. After this many attempts, the job fails.
MAX_ATTEMPTS = 3
# A lease is renewed several times before it would expire, so one late renewal does not lose it.
_RENEWALS_PER_LEASE = 5
_PROCESS_DIED = "the process died, as when it is killed or runs out of memory"


@dataclass(frozen=True)
class Claim:
    """A step that this process has leased.

    `snapshot` is the job as it was read just before, and `holder` is the token in our lease.
    """

    store: Store
    snapshot: JobSnapshot
    step: str
    holder: str

    def renew(self) -> None:
        """Extend the lease, to show that this process is still working on the step."""
        if current := self._read_if_still_ours():
            lease = current.lease(self.step)._replace(renewed_at=current.stored.now)
            _write_lease(self.store, current, self.step, lease)

    def give_up(self, reason: str) -> None:
        """Note that this attempt failed, and free the step for another attempt."""
        if not reason:
            self.renew()  # With no reason to note, the lease is left to expire.
        elif current := self._read_if_still_ours():
            attempts = current.lease(self.step).attempts
            _write_lease(self.store, current, self.step, Lease(attempts, reason=reason))

    def postpone(self, reason: str) -> None:
        """Put the step off for one lease time, because the store is full.

        That is not the step's fault, so this attempt is not counted.
        """
        if current := self._read_if_still_ours():
            attempts = current.lease(self.step).attempts - 1
            lease = Lease(attempts, current.stored.now, STORE_FULL_HOLDER, reason)
            _write_lease(self.store, current, self.step, lease)

    def _read_if_still_ours(self) -> JobSnapshot | None:
        """Read the job again. Returns None if it is gone, or if we have lost the lease."""
        current = JobSnapshot.read(self.store, self.snapshot.job.id)
        if current and current.lease(self.step).holder == self.holder:
            return current
        return None

    def finish_task(self, summary: str) -> None:
        """Store the task's summary and mark it as done, unless the job has left this round."""
        job = self.snapshot.job
        change = Change(
            expected=self.snapshot.if_unchanged,
            cells={self.step: STEP_DONE},
            blobs={job.summary_blob(self.step): summary},
        )
        self.store.apply(job.id, change)

    def start_next_round(
        self, state: str, findings: str, tasks: int, progress_from: float, progress_to: float
    ) -> None:
        """Finish a merge: replace this round by the next, unless the job has left this round.

        `state` is the validation's state after the merge, and `findings` are the results that
        this round finished. Both are JSON. The other arguments describe the next round.
        """
        job = self.snapshot.job
        next_round = replace(
            job,
            round=job.round + 1,
            tasks=tasks,
            progress_from=progress_from,
            progress_to=progress_to,
        )
        cells = _deletions(_cells_of_round(job))
        cells["job"] = next_round.to_json()
        blobs = _deletions(_blobs_of_round(job))
        blobs[next_round.state_blob] = state
        blobs[job.findings_blobs()[-1]] = findings
        self.store.apply(job.id, Change(self.snapshot.if_unchanged, cells, blobs))


class LeaseRenewer:
    """Renews a process's lease for as long as its step takes. One thread serves every step."""

    def __init__(self) -> None:
        self._claim: Claim | None = None
        Thread(target=self._renew_for_ever, daemon=True).start()

    @contextmanager
    def renewing(self, claim: Claim) -> Iterator[None]:
        """Keep the lease of this claim alive during the `with` block."""
        self._claim = claim
        try:
            yield
        finally:
            self._claim = None

    def _renew_for_ever(self) -> None:
        while True:
            time.sleep(jobs.LEASE_SECONDS / _RENEWALS_PER_LEASE)
            if claim := self._claim:
                with suppress(QueueError):
                    claim.renew()


def _write_lease(store: Store, snapshot: JobSnapshot, step: str, lease: Lease) -> bool:
    """Store a step's lease. Returns False if the job or that step has changed since `snapshot`."""
    expected = snapshot.if_unchanged | {step: snapshot.stored.cells.get(step)}
    cells = {step: lease.to_json(), "active": repr(snapshot.stored.now)}
    return store.apply(snapshot.job.id, Change(expected, cells))


def _cells_of_round(job: Job) -> list[str]:
    """Return the names of the cells that are needed only during the job's current round."""
    return [*job.task_steps, MERGE_STEP]


def _blobs_of_round(job: Job) -> list[str]:
    """Return the names of the blobs that are needed only during the job's current round."""
    return [job.state_blob, *map(job.summary_blob, job.task_steps)]


def _deletions(names: list[str]) -> dict[str, str | None]:
    """Return the entries of a `Change` that delete these cells or blobs."""
    return dict.fromkeys(names)


def claim_step(store: Store, job_id: str, versions: Mapping[str, str]) -> Claim | None:
    """Lease a free step of a job. Returns None if it has none, or needs other versions.

    If a step has used up its attempts, the job is ended as failed.
    """
    # The loop repeats if another process changes the job between our read and our write.
    while True:
        snapshot = JobSnapshot.read(store, job_id)
        if not snapshot or snapshot.job.versions != versions:
            return None
        free_steps = snapshot.free_steps()
        if not free_steps:
            return None

        step = _choose_step(free_steps)
        attempts = free_steps[step].attempts
        if attempts:
            # A full store may have ended the last attempt, and had no space to note that.
            store.check_space()
        if attempts >= MAX_ATTEMPTS:
            work = "merging its chunks" if step == MERGE_STEP else "one of its chunks"
            cause = free_steps[step].reason or _PROCESS_DIED
            end_job(store, snapshot, "failed", f"{work} failed {attempts} times: {cause}")
            continue
        lease = Lease(attempts + 1, snapshot.stored.now, holder=secrets.token_hex(8))
        if _write_lease(store, snapshot, step, lease):
            return Claim(store, snapshot, step, lease.holder)


def _choose_step(free_steps: Mapping[str, Lease]) -> str:
    """Choose one of the steps that have failed most often, so that a hopeless job ends soon.

    The choice among them is random, so that two processes seldom want the same step.
    """
    most_attempts = max(lease.attempts for lease in free_steps.values())
    candidates = [step for step, lease in free_steps.items() if lease.attempts == most_attempts]
    return random.choice(candidates)


def end_job(
    store: Store,
    snapshot: JobSnapshot,
    final_state: FinalState,
    reason: str | None = None,
    result: str | None = None,
) -> bool:
    """End a job, store its result if it has one, and delete its intermediate work.

    Returns False, and changes nothing, if the job has ended or changed round since `snapshot`.
    """
    job = snapshot.job
    ended = replace(job, ended=final_state, reason=reason, tasks=0, progress_from=snapshot.progress)
    cells = _deletions(_cells_of_round(job))
    cells["job"] = ended.to_json()
    cells["active"] = None
    blobs = _deletions(_blobs_of_round(job) + job.findings_blobs())
    blobs["result"] = result
    change = Change(
        snapshot.if_unchanged, cells, blobs, leave_rota=True, frees_space=final_state == "cancelled"
    )
    if not store.apply(job.id, change):
        return False
    log.info("job %s %s%s", job.id, final_state, f": {reason}" if reason else "")
    return True
