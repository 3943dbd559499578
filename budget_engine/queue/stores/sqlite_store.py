"""The store of the local queue, which is one SQLite file."""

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
from budget_engine.queue.stores.protocol import (
    FORMAT,
    HOW_TO_FREE_SPACE,
    Change,
    StoredCells,
    StoreFull,
    check_format,
)

T = TypeVar("T")

_LOCK_TIMEOUT_SECONDS = 30  # how long to wait for another process's write
# On a full disk, the reserve is released in pieces of these sizes until the action succeeds.
_BYTES_TO_OPEN = 100_000
_BYTES_TO_DELETE = 500_000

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
_SELECT_ROTA = "SELECT name FROM rota WHERE engine = ? ORDER BY turn, rowid"
# The outer SELECT makes these give exactly one row, which holds NULL if the key is absent.
_SELECT_CELL = "SELECT (SELECT value FROM cells WHERE name = ? AND key = ?)"
_SELECT_BLOB = "SELECT (SELECT value FROM blobs WHERE name = ? AND key = ?)"


def queue_folder() -> Path:
    """Return the folder of the local queue: BUDGET_HOME, or else the user's folder for app data."""
    configured = os.environ.get("BUDGET_HOME")
    folder = configured or platformdirs.user_data_dir("budget-engine", appauthor=False)
    # Path.expanduser raises an error if it cannot find the home folder, and this does not.
    return Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111


class SqliteStore:
    """A `Store` in SQLite. That protocol says what each public method does.

    The threads of a process share one connection, which `_lock` guards.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = Lock()
        self._retry_with_reserve(self._open, _BYTES_TO_OPEN)

    def _open(self) -> None:
        """Connect to the database. Create its tables if it is new, and else check its format."""
        path = self.folder / "jobs.sqlite"
        with self._translating_errors():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # SQLite does not wait for other processes while it turns its write-ahead log on.
            with filelock.FileLock(self.folder / "jobs.lock", timeout=_LOCK_TIMEOUT_SECONDS):
                self._db = sqlite3.connect(
                    path,
                    timeout=_LOCK_TIMEOUT_SECONDS,
                    isolation_level=None,
                    check_same_thread=False,
                )
                stored_format = self._db.execute("PRAGMA user_version").fetchone()[0]
                if stored_format:
                    check_format(stored_format, quoted(path, 200))
                else:
                    self._db.executescript(_SCHEMA)
                # Without this, deleting would need much free space.
                self._db.execute("PRAGMA secure_delete = FAST")

    def _retry_with_reserve(self, action: Callable[[], T], bytes_per_retry: int) -> T:
        """Run the action. While the disk is full, release some of the reserve and try again."""
        while True:
            try:
                return action()
            except StoreFull:
                if not disk.release_reserve(self.folder, bytes_per_retry):
                    raise

    def _disk_full_error(self) -> StoreFull:
        return StoreFull(
            f"the disk that holds the local queue, {quoted(self.folder, 200)}, is full; free some "
            f"space, or {HOW_TO_FREE_SPACE}"
        )

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        """Turn an error of SQLite or of the file system into a QueueError with a remedy."""
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            code = getattr(error, "sqlite_errorcode", None)
            if code == sqlite3.SQLITE_FULL or disk.is_full(self.folder):
                raise self._disk_full_error() from None
            reason = getattr(error, "strerror", None) or error
            raise QueueError(
                f"cannot use the local queue in {quoted(self.folder, 200)} ({reason}); set "
                "BUDGET_HOME to a folder of your own on a local disk with free space"
            ) from None

    @contextmanager
    def _transaction(self, durable: bool = False) -> Iterator[None]:
        """Run the `with` block as one write transaction.

        A power cut may undo a transaction that is not `durable`. That work is then done again.
        """
        with self._lock, self._translating_errors(), self._db:
            self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def _query(self, sql: str, *values: str) -> list[Any]:
        """Return all the rows of a query. Do not call it within a transaction."""
        with self._lock, self._translating_errors():
            return self._db.execute(sql, values).fetchall()

    def _write_cells_and_blobs(self, name: str, change: Change) -> None:
        """Set or delete each cell and blob of the change. Call it within a transaction."""
        for table, values in (("cells", change.cells), ("blobs", change.blobs)):
            to_delete = [(name, key) for key, value in values.items() if value is None]
            to_set = [(name, key, value) for key, value in values.items() if value is not None]
            self._db.executemany(f"DELETE FROM {table} WHERE name = ? AND key = ?", to_delete)
            self._db.executemany(f"REPLACE INTO {table} VALUES (?, ?, ?)", to_set)

    def add_jobs(self, engine_id: str, jobs: Mapping[str, Change]) -> None:
        """Store all of the jobs or none. They get turn 0, so they come first in the rota."""
        self.check_space()
        disk.refill_reserve(self.folder)
        with self._transaction(durable=True):
            for name, content in jobs.items():
                self._db.execute("INSERT INTO jobs (name) VALUES (?)", (name,))
                self._db.execute("INSERT INTO rota VALUES (?, ?, 0)", (name, engine_id))
                self._write_cells_and_blobs(name, content)

    def read_cells(self, names: Sequence[str]) -> list[StoredCells]:
        sql = "SELECT key, value FROM cells WHERE name = ?"
        return [StoredCells(name, dict(self._query(sql, name)), time.time()) for name in names]

    def read_blobs(self, name: str, keys: Sequence[str]) -> list[str | None]:
        return [self._query(_SELECT_BLOB, name, key)[0][0] for key in keys]

    def apply(self, name: str, change: Change) -> bool:
        if change.frees_space:
            return self._run_deletion(lambda: self._apply_if_expected(name, change))
        return self._apply_if_expected(name, change)

    def _run_deletion(self, action: Callable[[], T]) -> T:
        """Run an action that deletes data, even on a full disk, and return its result.

        The disk gets the space back only when the write-ahead log is emptied. So that is done at
        once if space is short.
        """
        result = self._retry_with_reserve(action, _BYTES_TO_DELETE)
        if disk.is_full(self.folder, disk.RESERVE_BYTES):
            with suppress(QueueError):
                self._retry_with_reserve(self._empty_write_ahead_log, _BYTES_TO_DELETE)
        return result

    def _empty_write_ahead_log(self) -> None:
        self._query("PRAGMA wal_checkpoint(TRUNCATE)")

    def _apply_if_expected(self, name: str, change: Change) -> bool:
        """Apply the change in one transaction. Returns False if a cell is not as expected."""
        # A job leaves the rota when it ends, and a power cut must not undo that.
        with self._transaction(durable=change.leave_rota):
            for key, expected_value in change.expected.items():
                if self._db.execute(_SELECT_CELL, (name, key)).fetchone()[0] != expected_value:
                    return False
            self._write_cells_and_blobs(name, change)
            if change.leave_rota:
                self._db.execute("DELETE FROM rota WHERE name = ?", (name,))
        return True

    def delete(self, name: str) -> None:
        self._run_deletion(lambda: self._delete_from_all_tables(name))

    def _delete_from_all_tables(self, name: str) -> None:
        with self._transaction(durable=True):
            for table in ("jobs", "rota", "cells", "blobs"):
                self._db.execute(f"DELETE FROM {table} WHERE name = ?", (name,))

    def job_ids(self) -> list[str]:
        return [name for (name,) in self._query("SELECT name FROM jobs ORDER BY number")]

    def engine_ids(self) -> list[str]:
        return [engine_id for (engine_id,) in self._query("SELECT DISTINCT engine FROM rota")]

    def rota(self, engine_id: str) -> list[str]:
        return [name for (name,) in self._query(_SELECT_ROTA, engine_id)]

    def rotate(self, engine_id: str) -> str | None:
        """Give the first job of the rota the highest turn number, and return its id."""
        with self._transaction():
            first_row = self._db.execute(f"{_SELECT_ROTA} LIMIT 1", (engine_id,)).fetchone()
            if not first_row:
                return None
            job_id = first_row[0]
            last_turn = "SELECT max(turn) FROM rota WHERE engine = ?"
            self._db.execute(
                f"UPDATE rota SET turn = ({last_turn}) + 1 WHERE name = ?", (engine_id, job_id)
            )
        return str(job_id)

    def check_space(self) -> None:
        if disk.is_full(self.folder):
            raise self._disk_full_error()

    def data_loss_risks(self) -> list[str]:
        """Return a warning if the queue's folder is on a network disk."""
        file_system = disk.network_file_system(self.folder)
        if not file_system:
            return []
        return [
            f"the local queue, {quoted(self.folder, 200)}, is on a network disk ({file_system}), "
            "where SQLite's write-ahead log may lose jobs; set BUDGET_HOME to a folder on a local "
            "disk"
        ]

    def close(self) -> None:
        self._db.close()
