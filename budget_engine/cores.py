"""How many threads or processes this machine can keep busy."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MOST_THREADS = 256


def cores(root: Path = Path("/")) -> int:
    allowed = getattr(os, "sched_getaffinity", None)  # not on Windows or macOS
    present = len(allowed(0)) if allowed else os.cpu_count() or 1
    return min(present, MOST_THREADS, *map(math.ceil, _quotas(root)))


def _quotas(root: Path) -> Iterator[float]:
    """In cores, of this process's control group and of those above it, as a container sets."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines if line.count(":") > 1):
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        own = Path(name.lstrip("/"))
        for group in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / ("cpu" if controllers else "") / group
            with suppress(OSError, ValueError):  # no limit is written max, or -1
                words = " ".join((folder / file).read_text() for file in names).split()
                quota, period = map(int, words)
                if quota > 0 and period > 0:
                    yield quota / period
