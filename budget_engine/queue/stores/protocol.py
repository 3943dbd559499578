"""What the state machine needs of a store. A store knows nothing of what it holds.

Under each name it keeps small `cells`, which are read together, and large `blobs`, which are
fetched one by one. The rota orders the unfinished jobs by how long each has waited for a turn.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from budget_engine.errors import QueueError

FORMAT = 1


class Full(QueueError):
    """The store has no room. It still lets jobs be cancelled and removed."""


FREE_ROOM = "`budget cancel` and `budget remove` jobs that are not needed"


def check_format(found: object, what: str) -> None:
    if str(found) != str(FORMAT):
        raise QueueError(
            f"{what} has format {found}, and this release reads format {FORMAT}; "
            "upgrade Budget Engine"
        )


@dataclass(frozen=True)
class Sheet:
    """The cells under a name, and the store's own time, as workers' clocks may differ."""

    name: str
    cells: dict[str, str]
    now: float


@dataclass(frozen=True)
class Change:
    """Made whole if the cells in `expect` are as given, and else not at all. None is absence."""

    expect: Mapping[str, str | None] = field(default_factory=dict)
    cells: Mapping[str, str | None] = field(default_factory=dict)
    blobs: Mapping[str, str | None] = field(default_factory=dict)
    leave_rota: bool = False
    frees_room: bool = False  # so a full store must take it too


class Store(Protocol):
    """Every method raises QueueError when the store cannot be used."""

    def add(self, engine: str, jobs: Mapping[str, Change]) -> None:
        """All of the jobs or none. They join the engine's rota ahead of any that had a turn."""

    def read(self, names: Sequence[str]) -> list[Sheet]: ...

    def fetch(self, name: str, blobs: Sequence[str]) -> list[str | None]: ...

    def change(self, name: str, change: Change) -> bool: ...

    def delete(self, name: str) -> None: ...

    def jobs(self) -> list[str]:
        """In the order of submission."""

    def engines(self) -> list[str]:
        """Those with unfinished jobs."""

    def rota(self, engine: str) -> list[str]: ...

    def rotate(self, engine: str) -> str | None:
        """The first job of the rota, which becomes its last."""

    def check_room(self) -> None:
        """Raises Full if work could not be stored now."""

    def risks(self) -> list[str]:
        """Settings under which the store could lose jobs, each with its remedy."""

    def close(self) -> None: ...
