"""A job as it is stored, and the state that can be read from it.

A validation runs in rounds. A round has tasks, which are chunks of trials or audits and can run in
parallel. When they are all done, a merge combines their summaries and begins the next round.
Round 0 has no tasks: its merge only sets up round 1.

A step is one task or the merge. A task's step is named by its number: "0", "1" and so on. Before
a process works on a step, it takes a lease on it, which tells the others to leave it alone.

The job's cells (small values) in the store are:
    job       the `Job`, as JSON
    active    the time at which a process last worked on the job
    STEP      a `Lease` for each step that was begun, or "done"

Its blobs (large values) are `budget` and, once it is done, `result`. Until then, there are also
the blobs that the methods of `Job` name.
"""

import json
from dataclasses import asdict, dataclass, fields
from typing import Literal, NamedTuple, Self

from budget_engine.errors import QueueError
from budget_engine.queue.stores.protocol import FORMAT, Store, StoredCells, check_format

# A process that gives no sign of life for this long counts as dead.
LEASE_SECONDS = 10.0

# These three texts are stored, so they must not change.
MERGE_STEP = "merge"
STEP_DONE = "done"  # stands in place of the lease of a finished task
STORE_FULL_HOLDER = "no room"  # stands in place of the holder of a postponed step

# Progress is only an estimate, so a job that is not done never shows 100 %.
_MAX_UNFINISHED_PROGRESS = 0.99

FinalState = Literal["done", "failed", "cancelled"]


def is_recent(timestamp: float, now: float) -> bool:
    """Return whether a sign of life is less than one lease time away from now.

    A timestamp far in the future is not recent either, so setting the clock back stalls no job.
    """
    return abs(now - timestamp) < LEASE_SECONDS


class UnreadableJob(QueueError):
    """A stored job is damaged, or has a format of a later release."""


@dataclass(frozen=True)
class Job:
    """A job's settings and its current round. The names of the fields are stored as JSON keys."""

    id: str
    file: str  # the budget's name, as it was submitted
    submitted: str  # ISO 8601, in UTC
    versions: dict[str, str]  # of the submitter's software; a worker must have the same
    trials: int | None  # None for the adaptive procedure
    seed: int
    digest: str  # the checksum of the budget as it is stored
    ended: FinalState | None = None
    reason: str | None = None  # why it failed
    round: int = 0
    tasks: int = 0  # the number of tasks in this round
    progress_from: float = 0.0  # the progress at the start of this round, from 0 to 1
    progress_to: float = 0.0  # the progress at its end

    def to_json(self) -> str:
        """Return the text of the cell `job`."""
        return json.dumps({"format": FORMAT} | asdict(self))

    @classmethod
    def from_json(cls, job_id: str, text: str) -> Self:
        """Read the cell `job`, and ignore unknown keys. Raises UnreadableJob if that fails."""
        try:
            data = json.loads(text)
            check_format(data["format"], f"job {job_id}")
            names = [field.name for field in fields(cls)]
            return cls(**{name: data[name] for name in names if name in data})
        except QueueError as error:
            raise UnreadableJob(str(error)) from None
        except (ValueError, KeyError, TypeError):
            raise UnreadableJob(f"job {job_id} is damaged; remove it and submit it again") from None

    @property
    def task_steps(self) -> list[str]:
        """The names of the steps of this round, without the merge."""
        return [str(number) for number in range(self.tasks)]

    @property
    def state_blob(self) -> str:
        """The name of the blob with the validation's state at the start of this round."""
        return f"state.{self.round}"

    def summary_blob(self, step: str) -> str:
        """Return the name of the blob with the summary that one task of this round computed."""
        return f"summary.{self.round}.{step}"

    def findings_blobs(self) -> list[str]:
        """Return the names of the blobs with each round's finished results, this round's last.

        They are stored apart from the state, so that each is written only once.
        """
        return [f"findings.{number}" for number in range(self.round + 1)]


class Lease(NamedTuple):
    """The latest attempt at a step. It is stored as a JSON list, so the order must not change."""

    attempts: int = 0  # how often the step was begun
    renewed_at: float = 0.0  # in seconds, by the store's clock
    holder: str = ""  # a random token, new for each attempt
    reason: str = ""  # the error's message, if the attempt raised one

    @property
    def store_was_full(self) -> bool:
        """Whether the store had no space for the attempt's work.

        Such an attempt is not counted, and the step is tried again after one lease time.
        """
        return self.holder == STORE_FULL_HOLDER

    def to_json(self) -> str:
        """Return the text of the step's cell."""
        return json.dumps(self)


_NO_LEASE = Lease()


@dataclass(frozen=True)
class JobSnapshot:
    """A job and the leases of its steps, as they were read from the store at one moment."""

    job: Job
    stored: StoredCells

    @classmethod
    def from_cells(cls, stored: StoredCells) -> Self | None:
        """Return the snapshot of the job in these cells, or None if they hold no job."""
        text = stored.cells.get("job")
        if not text:
            return None
        return cls(Job.from_json(stored.name, text), stored)

    @classmethod
    def read(cls, store: Store, job_id: str) -> Self | None:
        """Read a job from the store. Returns None if there is no such job."""
        return cls.from_cells(store.read_cells([job_id])[0])

    @property
    def if_unchanged(self) -> dict[str, str | None]:
        """The condition for a `Change`: the job is still in this round, and has not ended since."""
        return {"job": self.stored.cells["job"]}

    @property
    def state(self) -> str:
        """One of queued, running, done, failed and cancelled."""
        last_active = float(self.stored.cells.get("active", 0))
        if self.job.ended:
            return self.job.ended
        return "running" if is_recent(last_active, self.stored.now) else "queued"

    @property
    def progress(self) -> float:
        """The fraction of the whole job that is done, from 0 to 1."""
        job = self.job
        if job.ended == "done":
            return 1.0
        fraction_of_round = 1 - len(self._unfinished_tasks()) / job.tasks if job.tasks else 0
        progress = job.progress_from + (job.progress_to - job.progress_from) * fraction_of_round
        return min(progress, _MAX_UNFINISHED_PROGRESS)

    def _unfinished_tasks(self) -> list[str]:
        return [step for step in self.job.task_steps if self.stored.cells.get(step) != STEP_DONE]

    def _pending_steps(self) -> list[str]:
        """Return the steps that come next: the unfinished tasks, or else the merge."""
        if self.job.ended:
            return []
        return self._unfinished_tasks() or [MERGE_STEP]

    def lease(self, step: str) -> Lease:
        """Return the lease of a step. It is empty if the step is done, or was never begun."""
        text = self.stored.cells.get(step, STEP_DONE)
        return _NO_LEASE if text == STEP_DONE else Lease(*json.loads(text))

    @property
    def store_full_message(self) -> str | None:
        """The store's error, if the last attempt at a pending step ended for lack of space."""
        for step in self._pending_steps():
            lease = self.lease(step)
            if lease.store_was_full:
                return lease.reason
        return None

    def free_steps(self) -> dict[str, Lease]:
        """Return the steps that a process could begin now, each with its expired or empty lease."""
        free = {}
        for step in self._pending_steps():
            lease = self.lease(step)
            if not is_recent(lease.renewed_at, self.stored.now):
                free[step] = lease
        return free
