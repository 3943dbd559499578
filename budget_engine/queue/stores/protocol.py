"""What the queue needs from a store. A store does not know the meaning of the texts that it holds.

Under each name, such as a job's id, a store keeps two sets of keys with text values:
    cells    small values, which are always read all together
    blobs    large values, which are read only when they are asked for by key

It also keeps a rota for each engine. An engine is one set of software versions. A rota is the
list of that engine's unfinished jobs, and the job that has waited longest for a turn comes first.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from budget_engine.errors import QueueError

FORMAT = 1  # the version of the stored layout
HOW_TO_FREE_SPACE = "`budget cancel` and `budget remove` jobs that are not needed"


class StoreFull(QueueError):
    """The store has no space left. Jobs can still be cancelled and removed."""


def check_format(stored_format: object, subject: str) -> None:
    """Raise QueueError unless this release reads the format. `subject` begins the message."""
    if str(stored_format) != str(FORMAT):
        raise QueueError(
            f"{subject} has format {stored_format}, and this release reads format {FORMAT}; "
            "upgrade Budget Engine"
        )


@dataclass(frozen=True)
class StoredCells:
    """All the cells under one name, and the time at which they were read.

    `now` is in seconds by the store's clock, because the clocks of the workers may differ.
    """

    name: str
    cells: dict[str, str]
    now: float


@dataclass(frozen=True)
class Change:
    """A write to the cells and blobs under one name, which is applied completely or not at all.

    It is applied only if each cell in `expected` has the given value. There, None means that the
    cell must be absent. In `cells` and `blobs`, None deletes the key.
    """

    expected: Mapping[str, str | None] = field(default_factory=dict)
    cells: Mapping[str, str | None] = field(default_factory=dict)
    blobs: Mapping[str, str | None] = field(default_factory=dict)
    leave_rota: bool = False  # It also takes the job out of its rota.
    frees_space: bool = False  # It makes the store smaller, so even a full store must accept it.


class Store(Protocol):
    """A place that keeps jobs. Every method raises QueueError when the store cannot be used."""

    def add_jobs(self, engine_id: str, jobs: Mapping[str, Change]) -> None:
        """Store all of the jobs or none. They join the rota ahead of any job that had a turn."""

    def read_cells(self, names: Sequence[str]) -> list[StoredCells]:
        """Return the cells under each name. An unknown name has no cells."""

    def read_blobs(self, name: str, keys: Sequence[str]) -> list[str | None]:
        """Return the blob for each key, or None where there is none."""

    def apply(self, name: str, change: Change) -> bool:
        """Apply the change. Returns False, and writes nothing, if a cell is not as expected."""

    def delete(self, name: str) -> None:
        """Delete a job with all its cells and blobs."""

    def job_ids(self) -> list[str]:
        """Return the ids of all jobs, in the order of submission."""

    def engine_ids(self) -> list[str]:
        """Return the ids of the engines that have unfinished jobs."""

    def rota(self, engine_id: str) -> list[str]:
        """Return the ids of an engine's unfinished jobs. The first gets the next turn."""

    def rotate(self, engine_id: str) -> str | None:
        """Move the first job of the rota to its end, and return its id. None means no job."""

    def check_space(self) -> None:
        """Raise StoreFull if work could not be stored now."""

    def data_loss_risks(self) -> list[str]:
        """Return a message, with a remedy, for each setting under which jobs could be lost."""

    def close(self) -> None:
        """Close the connection to the store."""
