"""A job as it is stored, and what can be read off it.

A job goes through the rounds of its validation. A round's steps are its tasks, which run side by
side, and then their merge. Round 0 has no tasks: its merge only lists those of round 1.

Cells: `job`, the record; `active`, when it was last worked on; and a lease for each step begun.
Blobs: `budget`; `result`, once done; and until then the names that `Job` gives.
"""

import json
from dataclasses import asdict, dataclass, fields
from typing import Literal, NamedTuple, Self

from budget_engine.errors import QueueError
from budget_engine.queue.stores.protocol import FORMAT, Sheet, Store, check_format

LEASE = 10.0  # seconds without a sign of life, after which a process counts as dead
MERGE, DONE, NO_ROOM = "merge", "done", "no room"
Ending = Literal["done", "failed", "cancelled"]


def fresh(stamp: float, now: float) -> bool:
    """A stamp from the future is stale too, so that setting the clock back stalls nothing."""
    return abs(now - stamp) < LEASE


class Unreadable(QueueError):
    """The record is damaged, or of a later format."""


@dataclass(frozen=True)
class Job:
    id: str
    file: str
    submitted: str
    versions: dict[str, str]
    trials: int | None
    seed: int
    digest: str  # of the budget as stored
    ended: Ending | None = None
    reason: str | None = None
    round: int = 0
    tasks: int = 0
    progress_from: float = 0.0
    progress_to: float = 0.0

    def text(self) -> str:
        return json.dumps({"format": FORMAT} | asdict(self))

    @classmethod
    def of(cls, job_id: str, text: str) -> Self:
        try:
            plain = json.loads(text)
            check_format(plain["format"], f"job {job_id}")
            return cls(**{f.name: plain[f.name] for f in fields(cls) if f.name in plain})
        except QueueError as error:
            raise Unreadable(str(error)) from None
        except (ValueError, KeyError, TypeError):
            raise Unreadable(f"job {job_id} is damaged; remove it and submit it again") from None

    @property
    def task_steps(self) -> list[str]:
        return [str(number) for number in range(self.tasks)]

    @property
    def state_blob(self) -> str:
        return f"state.{self.round}"

    def summary_blob(self, step: str) -> str:
        return f"summary.{self.round}.{step}"

    def findings_blobs(self) -> list[str]:
        """What each round concluded, this one last. Kept apart, they are written only once."""
        return [f"findings.{number}" for number in range(self.round + 1)]


class Lease(NamedTuple):
    """A step that was begun `tries` times. A try that raised an error leaves it as `reason`."""

    tries: int = 0
    stamp: float = 0.0
    holder: str = ""
    reason: str = ""

    @property
    def lacked_room(self) -> bool:
        """Such a try is not counted, and the step rests for a lease's time."""
        return self.holder == NO_ROOM

    def text(self) -> str:
        return json.dumps(self)


@dataclass(frozen=True)
class Board:
    """A job at one moment."""

    job: Job
    sheet: Sheet

    @classmethod
    def of(cls, sheet: Sheet) -> Self | None:
        text = sheet.cells.get("job")
        return cls(Job.of(sheet.name, text), sheet) if text else None

    @classmethod
    def read(cls, store: Store, job_id: str) -> Self | None:
        return cls.of(store.read([job_id])[0])

    @property
    def unchanged(self) -> dict[str, str | None]:
        """To expect of a change: the job is still in this round, and has not ended."""
        return {"job": self.sheet.cells["job"]}

    @property
    def state(self) -> str:
        active = fresh(float(self.sheet.cells.get("active", 0)), self.sheet.now)
        return self.job.ended or ("running" if active else "queued")

    @property
    def progress(self) -> float:
        job = self.job
        share = 1 - len(self._tasks_left()) / job.tasks if job.tasks else 0
        reached = job.progress_from + (job.progress_to - job.progress_from) * share
        return 1.0 if job.ended == "done" else min(reached, 0.99)

    def _tasks_left(self) -> list[str]:
        return [step for step in self.job.task_steps if self.sheet.cells.get(step) != DONE]

    def lease(self, step: str) -> Lease:
        text = self.sheet.cells.get(step, DONE)
        return _NO_LEASE if text == DONE else Lease(*json.loads(text))

    @property
    def lack_of_room(self) -> str | None:
        """Why a step's work could not be stored, if that is how its last try ended."""
        leases = map(self.lease, [] if self.job.ended else self._tasks_left() or [MERGE])
        return next((lease.reason for lease in leases if lease.lacked_room), None)

    def free_steps(self) -> dict[str, Lease]:
        """What a process could begin now."""
        steps = [] if self.job.ended else self._tasks_left() or [MERGE]
        leases = ((step, self.lease(step)) for step in steps)
        return {step: lease for step, lease in leases if not fresh(lease.stamp, self.sheet.now)}


_NO_LEASE = Lease()
