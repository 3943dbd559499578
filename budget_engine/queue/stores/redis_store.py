"""The Celery workers' store: Redis, with a time limit on every exchange and no silent retries."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import chain
from threading import Thread
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from budget_engine.errors import QueueError
from budget_engine.queue.stores import redis_scripts as scripts
from budget_engine.queue.stores.protocol import FORMAT, FREE_ROOM, Change, Full, Sheet, check_format
from budget_engine.queue.stores.redis_address import Address

_SLOWEST_LINK = 500_000  # bytes a second; a large write gets that much longer
_READ_AT_ONCE = 500


def _pairs(values: Mapping[str, str | None]) -> list[str]:
    return [str(len(values)), *chain(*((key, value or "") for key, value in values.items()))]


class RedisStore:
    def __init__(self, address: Address, patience: float = 2.0) -> None:
        self.address, self._patience = address, patience
        self._redis = self._client(patience)
        # On a thread, as no socket's time limit covers the look-up of a host's name, and so that
        # the caller can check its budgets meanwhile.
        self._greeting, self._greeted_by = Future[object](), time.monotonic() + patience
        Thread(target=self._greet, daemon=True).start()

    def _client(self, patience: float) -> Any:
        address = self.address
        return redis.Redis(
            address.host,
            address.port,
            address.db,
            username=address.username,
            password=address.password,
            ssl=bool(address.tls),
            **address.tls or {},
            socket_timeout=patience,
            socket_connect_timeout=patience,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
            decode_responses=True,
        )

    def _greet(self) -> None:
        try:
            self._greeting.set_result(self._redis.get("budget:format") or FORMAT)
        except Exception as error:
            self._greeting.set_exception(error)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            found = self._greeting.result(max(self._greeted_by - time.monotonic(), 0.2))
            check_format(found, f"the queue at {self.address}")
            yield
        except (redis.RedisError, OSError, UnicodeError) as error:
            said = self.address.scrubbed(str(error)).rstrip(".")
            remedy = "check that it is running, and that the broker's URL is right"
            kind = QueueError
            if isinstance(error, redis.exceptions.NoPermissionError) or "can't access" in said:
                remedy = "give its user the ACL of the manual's page on the queue"
            elif isinstance(error, redis.AuthenticationError):
                said, remedy = "it refused the login", "check the password in the broker's URL"
            elif isinstance(error, redis.TimeoutError | TimeoutError):
                said = "no answer in time"
            elif isinstance(error, redis.OutOfMemoryError) or "OOM command" in said:
                kind, said, remedy = Full, "it is full", f"raise its maxmemory, or {FREE_ROOM}"
            elif "MISCONF" in said:
                kind, said, remedy = Full, "it cannot write to its disk", "free some space there"
            elif isinstance(error, redis.BusyLoadingError):
                remedy = "try again in a moment"
            elif "CERTIFICATE_VERIFY_FAILED" in said:
                remedy = "use the host name on its certificate, and add ?ssl_ca_certs=CA.pem"
            raise kind(f"cannot use Redis at {self.address} ({said}); {remedy}") from None

    def _run(self, script: str, *arguments: str, extra_time: float = 0) -> Any:
        with self._explained():
            if not extra_time:
                return self._redis.register_script(script)(args=arguments)
            with self._client(self._patience + extra_time) as patient:
                return patient.eval(script, 0, *arguments)

    def add(self, engine: str, jobs: Mapping[str, Change]) -> None:
        content = [
            part
            for name, job in jobs.items()
            for part in (name, *_pairs(job.cells), *_pairs(job.blobs))
        ]
        extra = sum(map(len, content)) // _SLOWEST_LINK
        # By Redis's clock, the deadline passes before this process stops waiting for the answer.
        with self._explained():
            now = _seconds(self._redis.time())
        deadline = now + 0.75 * self._patience + extra
        try:
            arguments = (repr(deadline), str(FORMAT), engine, *content)
            added = self._run(scripts.ADD, *arguments, extra_time=extra)
        except Full:
            raise
        except QueueError as error:  # it may be only the answer that was lost
            raise QueueError(f"{error}, then see `budget status` before you submit again") from None
        if not added:
            raise QueueError(f"Redis at {self.address} was too slow to take the jobs; try again")

    def read(self, names: Sequence[str]) -> list[Sheet]:
        sheets: list[Sheet] = []
        for start in range(0, len(names), _READ_AT_ONCE):
            some, pipe = names[start : start + _READ_AT_ONCE], self._redis.pipeline(False)
            for name in some:
                pipe.hgetall(f"budget:cells:{name}")
            with self._explained():
                *found, now = pipe.time().execute()
            sheets += (Sheet(n, cells, _seconds(now)) for n, cells in zip(some, found, strict=True))
        return sheets

    def fetch(self, name: str, blobs: Sequence[str]) -> list[str | None]:
        with self._explained():
            return list(self._redis.hmget(f"budget:blobs:{name}", blobs))

    def change(self, name: str, change: Change) -> bool:
        content = [*_pairs(change.cells), *_pairs(change.blobs)]
        arguments = (name, *_pairs(change.expect), str(int(change.leave_rota)), *content)
        extra = sum(map(len, content)) // _SLOWEST_LINK
        return bool(self._run(scripts.CHANGE, *arguments, extra_time=extra))

    def delete(self, name: str) -> None:
        self._run(scripts.DELETE, name)

    def jobs(self) -> list[str]:
        with self._explained():
            return list(self._redis.zrange("budget:jobs", 0, -1))

    def engines(self) -> list[str]:
        with self._explained():
            return list(self._redis.smembers("budget:engines"))

    def rota(self, engine: str) -> list[str]:
        with self._explained():
            return list(self._redis.zrange(f"budget:rota:{engine}", 0, -1))

    def rotate(self, engine: str) -> str | None:
        return self._run(scripts.ROTATE, engine) or None

    def backlog(self, queue: str) -> int:
        """The messages that wait in a Celery queue."""
        with self._explained():
            return int(self._redis.llen(queue))

    def check_room(self) -> None:
        with self._explained():
            self._redis.set("budget:format", FORMAT, nx=True)  # changes nothing, but is a write

    def risks(self) -> list[str]:
        with self._explained():
            try:
                info = self._redis.info()
            except redis.ResponseError:  # a hosted Redis may keep this to itself
                return []
        found = []
        if info.get("aof_enabled") == 0:
            found.append("would lose jobs in a crash; set `appendonly yes`")
        if info.get("maxmemory") and info.get("maxmemory_policy", "").startswith("allkeys"):
            found.append("may drop jobs when it is full; set `maxmemory-policy noeviction`")
        return [f"Redis at {self.address} {risk}" for risk in found]

    def close(self) -> None:
        self._redis.close()


def _seconds(clock: tuple[int, int]) -> float:
    return clock[0] + clock[1] / 1e6
