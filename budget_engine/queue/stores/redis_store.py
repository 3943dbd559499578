"""The store of a shared queue, in Redis. Every request has a time limit, and none is retried."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from threading import Thread
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from budget_engine.errors import QueueError
from budget_engine.queue.stores import redis_scripts as scripts
from budget_engine.queue.stores.protocol import (
    FORMAT,
    HOW_TO_FREE_SPACE,
    Change,
    StoredCells,
    StoreFull,
    check_format,
)
from budget_engine.queue.stores.redis_address import RedisAddress

# A large write gets extra time, as much as it would need on a link of this speed.
_SLOWEST_BYTES_PER_SECOND = 500_000
# The cells of this many names are read in one round trip.
_NAMES_PER_READ = 500
# If the caller was busy until after the time limit, the first answer still gets this long.
_MIN_CONNECT_WAIT_SECONDS = 0.2
# Redis must begin a submission within this fraction of the time limit. The rest is for the answer.
_SUBMISSION_TIME_FRACTION = 0.75


class RedisStore:
    """A `Store` in Redis. That protocol says what each public method does."""

    def __init__(self, address: RedisAddress, timeout_seconds: float = 2.0) -> None:
        self.address = address
        self._timeout_seconds = timeout_seconds
        self._redis = self._new_client(timeout_seconds)
        # The first request runs on a thread, for two reasons. A socket's time limit does not cover
        # the look-up of the host's name. And the caller can check its budgets in the meantime.
        self._stored_format = Future[object]()
        self._connect_deadline = time.monotonic() + timeout_seconds
        Thread(target=self._read_stored_format, daemon=True).start()

    def _new_client(self, timeout_seconds: float) -> Any:
        """Return a redis-py client with this time limit. It connects at its first request."""
        address = self.address
        tls_arguments = address.tls or {}
        return redis.Redis(
            address.host,
            address.port,
            address.db,
            username=address.username,
            password=address.password,
            ssl=bool(address.tls),
            **tls_arguments,
            socket_timeout=timeout_seconds,
            socket_connect_timeout=timeout_seconds,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
            decode_responses=True,
        )

    def _read_stored_format(self) -> None:
        """Make the first request, and put its answer or its error into `_stored_format`."""
        try:
            self._stored_format.set_result(self._redis.get("budget:format") or FORMAT)
        except Exception as error:
            self._stored_format.set_exception(error)

    @contextmanager
    def _using_redis(self) -> Iterator[None]:
        """Wait for the first answer and check the format. Turn Redis's errors into QueueError."""
        try:
            seconds_left = max(self._connect_deadline - time.monotonic(), _MIN_CONNECT_WAIT_SECONDS)
            stored_format = self._stored_format.result(seconds_left)
            check_format(stored_format, f"the queue at {self.address}")
            yield
        except (redis.RedisError, OSError, UnicodeError) as error:
            raise self._to_queue_error(error) from None

    def _to_queue_error(self, error: Exception) -> QueueError:
        """Return an error for the user that gives the cause and a remedy, and no password."""
        cause = self.address.hide_password(str(error)).rstrip(".")
        remedy = "check that it is running, and that the broker's URL is right"
        error_class = QueueError
        if isinstance(error, redis.exceptions.NoPermissionError) or "can't access" in cause:
            remedy = "give its user the ACL of the manual's page on the queue"
        elif isinstance(error, redis.AuthenticationError):
            cause = "it refused the login"
            remedy = "check the password in the broker's URL"
        elif isinstance(error, redis.TimeoutError | TimeoutError):
            cause = "no answer in time"
        elif isinstance(error, redis.OutOfMemoryError) or "OOM command" in cause:
            error_class = StoreFull
            cause = "it is full"
            remedy = f"raise its maxmemory, or {HOW_TO_FREE_SPACE}"
        elif "MISCONF" in cause:
            error_class = StoreFull
            cause = "it cannot write to its disk"
            remedy = "free some space there"
        elif isinstance(error, redis.BusyLoadingError):
            remedy = "try again in a moment"
        elif "CERTIFICATE_VERIFY_FAILED" in cause:
            remedy = "use the host name on its certificate, and add ?ssl_ca_certs=CA.pem"
        return error_class(f"cannot use Redis at {self.address} ({cause}); {remedy}")

    def _run_script(self, script: str, *arguments: str, extra_seconds: float = 0) -> Any:
        """Run a Lua script. With `extra_seconds`, use a new connection that waits longer."""
        with self._using_redis():
            if not extra_seconds:
                return self._redis.register_script(script)(args=arguments)
            with self._new_client(self._timeout_seconds + extra_seconds) as client:
                return client.eval(script, 0, *arguments)

    def add_jobs(self, engine_id: str, jobs: Mapping[str, Change]) -> None:
        """Store all of the jobs or none. Redis drops a submission that reaches it too late."""
        content = []
        for name, job in jobs.items():
            content += [name, *_as_arguments(job.cells), *_as_arguments(job.blobs)]
        extra_seconds = _seconds_to_send(content)
        # The deadline is by Redis's clock. It passes before this process stops waiting.
        with self._using_redis():
            now = _as_seconds(self._redis.time())
        deadline = now + _SUBMISSION_TIME_FRACTION * self._timeout_seconds + extra_seconds
        arguments = (repr(deadline), str(FORMAT), engine_id, *content)
        try:
            added = self._run_script(scripts.ADD_JOBS, *arguments, extra_seconds=extra_seconds)
        except StoreFull:
            raise
        except QueueError as error:
            # Redis may have stored the jobs, and only its answer was lost.
            raise QueueError(f"{error}, then see `budget status` before you submit again") from None
        if not added:
            raise QueueError(f"Redis at {self.address} was too slow to take the jobs; try again")

    def read_cells(self, names: Sequence[str]) -> list[StoredCells]:
        """Return the cells under each name, with the time by Redis's clock."""
        stored = []
        for start in range(0, len(names), _NAMES_PER_READ):
            batch = names[start : start + _NAMES_PER_READ]
            pipeline = self._redis.pipeline(transaction=False)
            for name in batch:
                pipeline.hgetall(f"budget:cells:{name}")
            with self._using_redis():
                *hashes, redis_time = pipeline.time().execute()
            for name, cells in zip(batch, hashes, strict=True):
                stored.append(StoredCells(name, cells, _as_seconds(redis_time)))
        return stored

    def read_blobs(self, name: str, keys: Sequence[str]) -> list[str | None]:
        with self._using_redis():
            return list(self._redis.hmget(f"budget:blobs:{name}", keys))

    def apply(self, name: str, change: Change) -> bool:
        """Apply the change in one script. Returns False if a cell is not as expected."""
        content = [*_as_arguments(change.cells), *_as_arguments(change.blobs)]
        leave_rota = "1" if change.leave_rota else "0"
        arguments = (name, *_as_arguments(change.expected), leave_rota, *content)
        extra_seconds = _seconds_to_send(content)
        return bool(self._run_script(scripts.APPLY_CHANGE, *arguments, extra_seconds=extra_seconds))

    def delete(self, name: str) -> None:
        self._run_script(scripts.DELETE, name)

    def job_ids(self) -> list[str]:
        with self._using_redis():
            return list(self._redis.zrange("budget:jobs", 0, -1))

    def engine_ids(self) -> list[str]:
        with self._using_redis():
            return list(self._redis.smembers("budget:engines"))

    def rota(self, engine_id: str) -> list[str]:
        with self._using_redis():
            return list(self._redis.zrange(f"budget:rota:{engine_id}", 0, -1))

    def rotate(self, engine_id: str) -> str | None:
        return self._run_script(scripts.ROTATE, engine_id) or None

    def count_messages(self, queue_key: str) -> int:
        """Return the number of messages that wait in the Celery queue with this key."""
        with self._using_redis():
            return int(self._redis.llen(queue_key))

    def check_space(self) -> None:
        with self._using_redis():
            # This changes no stored value, but a full Redis refuses it as it does any write.
            self._redis.set("budget:format", FORMAT, nx=True)

    def data_loss_risks(self) -> list[str]:
        """Return a warning if Redis keeps no log on disk, and one if it may evict our keys."""
        with self._using_redis():
            try:
                info = self._redis.info()
            except redis.ResponseError:  # A hosted Redis may forbid the INFO command.
                return []
        risks = []
        if info.get("aof_enabled") == 0:
            risks.append("would lose jobs in a crash; set `appendonly yes`")
        if info.get("maxmemory") and info.get("maxmemory_policy", "").startswith("allkeys"):
            risks.append("may drop jobs when it is full; set `maxmemory-policy noeviction`")
        return [f"Redis at {self.address} {risk}" for risk in risks]

    def close(self) -> None:
        self._redis.close()


def _as_arguments(mapping: Mapping[str, str | None]) -> list[str]:
    """Flatten a mapping for a script: {"a": "x", "b": None} becomes ["2", "a", "x", "b", ""]."""
    arguments = [str(len(mapping))]
    for key, value in mapping.items():
        arguments += [key, value or ""]
    return arguments


def _seconds_to_send(arguments: list[str]) -> int:
    """Return the whole seconds that these arguments would take on the slowest link."""
    return sum(map(len, arguments)) // _SLOWEST_BYTES_PER_SECOND


def _as_seconds(redis_time: tuple[int, int]) -> float:
    """Convert the answer of Redis's TIME command to seconds."""
    seconds, microseconds = redis_time
    return seconds + microseconds / 1e6
