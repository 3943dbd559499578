"""The local queue's store: one SQLite file."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

import filelock
import platformdirs

from budget_engine.errors import QueueError, quoted
from budget_engine.queue.stores import disk
from budget_engine.queue.stores.protocol import FORMAT, FREE_ROOM, Change, Full, Sheet, check_format

_PATIENCE = 30  # seconds to wait for another process's write
_TO_OPEN, _TO_FREE = 100_000, 500_000  # bytes of the reserve, given up at a time
T = TypeVar("T")
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
PRAGMA journal_mode = WAL;
BEGIN;
CREATE TABLE jobs (number INTEGER PRIMARY KEY, name TEXT UNIQUE NOT NULL);
CREATE TABLE rota (name TEXT PRIMARY KEY, engine TEXT NOT NULL, turn INTEGER NOT NULL);
CREATE INDEX rota_order ON rota (engine, turn);
CREATE TABLE cells (name TEXT, key TEXT, value TEXT, PRIMARY KEY (name, key)) WITHOUT ROWID;
CREATE TABLE blobs (name TEXT, key TEXT, value TEXT, PRIMARY KEY (name, key));
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_ROTA = "SELECT name FROM rota WHERE engine = ? ORDER BY turn, rowid"


def home() -> Path:
    given = os.environ.get("BUDGET_HOME")
    folder = given or platformdirs.user_data_dir("budget-engine", appauthor=False)
    return Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111 (Path's own may raise)


class SqliteStore:
    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, Lock()
        self._with_reserve(self._open, _TO_OPEN)

    def _open(self) -> None:
        path = self.folder / "jobs.sqlite"
        with self._explained():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # SQLite does not wait for others while it turns its write-ahead log on.
            with filelock.FileLock(self.folder / "jobs.lock", timeout=_PATIENCE):
                self._db = sqlite3.connect(
                    path, timeout=_PATIENCE, isolation_level=None, check_same_thread=False
                )
                if found := self._db.execute("PRAGMA user_version").fetchone()[0]:
                    check_format(found, quoted(path, 200))
                else:
                    self._db.executescript(_SCHEMA)
                self._db.execute("PRAGMA secure_delete = FAST")  # else deleting takes much room

    def _with_reserve(self, action: Callable[[], T], needed: int) -> T:
        while True:
            try:
                return action()
            except Full:
                if not disk.release(self.folder, needed):
                    raise

    def _full(self) -> Full:
        return Full(
            f"the disk that holds the local queue, {quoted(self.folder, 200)}, is full; free some "
            f"space, or {FREE_ROOM}"
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            code = getattr(error, "sqlite_errorcode", None)
            if code == sqlite3.SQLITE_FULL or disk.is_full(self.folder):
                raise self._full() from None
            reason = getattr(error, "strerror", None) or error
            raise QueueError(
                f"cannot use the local queue in {quoted(self.folder, 200)} ({reason}); set "
                "BUDGET_HOME to a folder of your own on a local disk with free space"
            ) from None

    @contextmanager
    def _writing(self, durable: bool = False) -> Iterator[None]:
        """A power cut may undo a write that is not `durable`; that work is then done again."""
        with self._lock, self._explained(), self._db:
            self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def _rows(self, query: str, *values: str) -> list[Any]:
        with self._lock, self._explained():
            return self._db.execute(query, values).fetchall()

    def _put(self, name: str, change: Change) -> None:
        for table, values in (("cells", change.cells), ("blobs", change.blobs)):
            gone = [(name, key) for key, value in values.items() if value is None]
            kept = [(name, key, value) for key, value in values.items() if value is not None]
            self._db.executemany(f"DELETE FROM {table} WHERE name = ? AND key = ?", gone)
            self._db.executemany(f"REPLACE INTO {table} VALUES (?, ?, ?)", kept)

    def add(self, engine: str, jobs: Mapping[str, Change]) -> None:
        self.check_room()
        disk.keep_reserve(self.folder)
        with self._writing(durable=True):
            for name, content in jobs.items():
                self._db.execute("INSERT INTO jobs (name) VALUES (?)", (name,))
                self._db.execute("INSERT INTO rota VALUES (?, ?, 0)", (name, engine))
                self._put(name, content)

    def read(self, names: Sequence[str]) -> list[Sheet]:
        query = "SELECT key, value FROM cells WHERE name = ?"
        return [Sheet(name, dict(self._rows(query, name)), time.time()) for name in names]

    def fetch(self, name: str, blobs: Sequence[str]) -> list[str | None]:
        query = "SELECT (SELECT value FROM blobs WHERE name = ? AND key = ?)"
        return [self._rows(query, name, key)[0][0] for key in blobs]

    def change(self, name: str, change: Change) -> bool:
        if change.frees_room:
            return self._freeing(lambda: self._change(name, change))
        return self._change(name, change)

    def _freeing(self, action: Callable[[], T]) -> T:
        """The disk gets its room back only once the write-ahead log is emptied."""
        found = self._with_reserve(action, _TO_FREE)
        if disk.is_full(self.folder, disk.RESERVE):
            with suppress(QueueError):
                self._with_reserve(lambda: self._rows("PRAGMA wal_checkpoint(TRUNCATE)"), _TO_FREE)
        return found

    def _change(self, name: str, change: Change) -> bool:
        query = "SELECT (SELECT value FROM cells WHERE name = ? AND key = ?)"
        with self._writing(durable=change.leave_rota):
            for key, value in change.expect.items():
                if self._db.execute(query, (name, key)).fetchone()[0] != value:
                    return False
            self._put(name, change)
            if change.leave_rota:
                self._db.execute("DELETE FROM rota WHERE name = ?", (name,))
        return True

    def delete(self, name: str) -> None:
        self._freeing(lambda: self._delete(name))

    def _delete(self, name: str) -> None:
        with self._writing(durable=True):
            for table in ("jobs", "rota", "cells", "blobs"):
                self._db.execute(f"DELETE FROM {table} WHERE name = ?", (name,))

    def jobs(self) -> list[str]:
        return [name for (name,) in self._rows("SELECT name FROM jobs ORDER BY number")]

    def engines(self) -> list[str]:
        return [engine for (engine,) in self._rows("SELECT DISTINCT engine FROM rota")]

    def rota(self, engine: str) -> list[str]:
        return [name for (name,) in self._rows(_ROTA, engine)]

    def rotate(self, engine: str) -> str | None:
        with self._writing():
            if not (first := self._db.execute(f"{_ROTA} LIMIT 1", (engine,)).fetchone()):
                return None
            last = "SELECT max(turn) FROM rota WHERE engine = ?"
            self._db.execute(
                f"UPDATE rota SET turn = ({last}) + 1 WHERE name = ?", (engine, *first)
            )
        return str(first[0])

    def check_room(self) -> None:
        if disk.is_full(self.folder):
            raise self._full()

    def risks(self) -> list[str]:
        if not (kind := disk.network_kind(self.folder)):
            return []
        return [
            f"the local queue, {quoted(self.folder, 200)}, is on a network disk ({kind}), where "
            "SQLite's write-ahead log may lose jobs; set BUDGET_HOME to a folder on a local disk"
        ]

    def close(self) -> None:
        self._db.close()
