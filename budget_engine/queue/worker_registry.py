"""Who is listening, and whether they would compute the same bits as a job's submitter."""

import hashlib
import json
import os
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from budget_engine.queue.job import fresh
from budget_engine.queue.stores.protocol import FORMAT, Change, Store
from budget_engine.version import VERSION

BEAT = 2.0  # seconds between a worker's announcements
_SHEET = "workers"


@cache
def versions() -> dict[str, str]:
    """Of what decides a figure's last bit."""
    import numpy
    import scipy

    return {"budget-engine": VERSION, "numpy": numpy.__version__, "scipy": scipy.__version__}


def spelled(found: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {number}" for name, number in sorted(found.items()))


def engine(of: Mapping[str, str] | None = None) -> str:
    """A short name for `versions`. Each engine has a rota and a Celery queue of its own."""
    return hashlib.sha256(spelled(of or versions()).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Worker:
    host: str
    pid: int
    versions: dict[str, str]


def _own_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def announce(store: Store) -> None:
    """Say that this process listens, and strike off those that have gone silent."""
    sheet = store.read([_SHEET])[0]
    entry = {"format": FORMAT, "stamp": sheet.now, "versions": versions()}
    silent = [
        n for n, text in sheet.cells.items() if not fresh(json.loads(text)["stamp"], sheet.now)
    ]
    store.change(_SHEET, Change(cells=dict.fromkeys(silent) | {_own_name(): json.dumps(entry)}))


def withdraw(store: Store) -> None:
    store.change(_SHEET, Change(cells={_own_name(): None}))


def listening(store: Store) -> list[Worker]:
    sheet, found = store.read([_SHEET])[0], []
    for name, text in sheet.cells.items():
        entry, (host, _, pid) = json.loads(text), name.rpartition(":")
        if fresh(entry["stamp"], sheet.now):
            found.append(Worker(host, int(pid), entry["versions"]))
    return found
