"""The list of live workers, and the versions of the software that each one has.

A worker may take a job only if it has the same versions as the job's submitter. Otherwise the
last bits of the result could differ from those of `budget validate`.
"""

import hashlib
import json
import os
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from budget_engine.queue.job import is_recent
from budget_engine.queue.stores.protocol import FORMAT, Change, Store
from budget_engine.version import VERSION

# A worker registers again this often. That is several times before it would count as dead.
HEARTBEAT_SECONDS = 2.0
# The store keeps the list under this name, with one cell for each worker.
_REGISTRY_NAME = "workers"


@cache
def versions() -> dict[str, str]:
    """Return this process's versions of the packages that decide the last bit of a figure."""
    import numpy
    import scipy

    return {"budget-engine": VERSION, "numpy": numpy.__version__, "scipy": scipy.__version__}


def format_versions(package_versions: Mapping[str, str]) -> str:
    """Return the versions as one text, such as "numpy 2.1.0, scipy 1.14.1"."""
    return ", ".join(f"{name} {number}" for name, number in sorted(package_versions.items()))


def engine_id(package_versions: Mapping[str, str] | None = None) -> str:
    """Return a short hash of the versions. The default is the versions of this process.

    One set of versions is called an engine. Each engine has its own rota and its own Celery queue.
    """
    text = format_versions(package_versions or versions())
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Worker:
    """A process that takes jobs: a Celery worker, or a child process of the local runner."""

    host: str
    pid: int
    versions: dict[str, str]


def _this_worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def register(store: Store) -> None:
    """Note that this process is alive, and remove the workers that have gone silent."""
    registry = store.read_cells([_REGISTRY_NAME])[0]
    cells: dict[str, str | None] = {}
    for name, text in registry.cells.items():
        if not is_recent(json.loads(text)["stamp"], registry.now):
            cells[name] = None
    entry = {"format": FORMAT, "stamp": registry.now, "versions": versions()}
    cells[_this_worker_name()] = json.dumps(entry)
    store.apply(_REGISTRY_NAME, Change(cells=cells))


def unregister(store: Store) -> None:
    """Remove this process from the list of workers."""
    store.apply(_REGISTRY_NAME, Change(cells={_this_worker_name(): None}))


def live_workers(store: Store) -> list[Worker]:
    """Return the workers that have registered recently."""
    registry = store.read_cells([_REGISTRY_NAME])[0]
    workers = []
    for name, text in registry.cells.items():
        entry = json.loads(text)
        if is_recent(entry["stamp"], registry.now):
            host, _, pid = name.rpartition(":")
            workers.append(Worker(host, int(pid), entry["versions"]))
    return workers
