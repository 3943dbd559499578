"""Counts the processor cores that this process may use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

MOST_THREADS = 256


def cores(root: Path = Path("/")) -> int:
    """Return how many threads or processes this machine can keep busy.

    The count respects the process's CPU affinity and any CPU quota, such as a container sets.
    `root` is the folder that contains /proc and /sys.
    """
    get_affinity = getattr(os, "sched_getaffinity", None)  # missing on Windows and macOS
    available = len(get_affinity(0)) if get_affinity else (os.cpu_count() or 1)
    quotas = [math.ceil(quota) for quota in _cpu_quotas(root)]
    return min(available, MOST_THREADS, *quotas)


def _cpu_quotas(root: Path) -> Iterator[float]:
    """Yield the CPU quotas, in cores, of this process's control group and of its parents."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        if line.count(":") < 2:
            continue
        _, controllers, group_name = line.split(":", 2)
        if not controllers:  # version 2 of control groups
            mount = root / "sys/fs/cgroup"
            file_names = ["cpu.max"]
        elif "cpu" in controllers.split(","):  # version 1
            mount = root / "sys/fs/cgroup/cpu"
            file_names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        process_group = Path(group_name.lstrip("/"))
        for group in (process_group, *process_group.parents):
            quota = _read_quota(mount / group, file_names)
            if quota is not None:
                yield quota


def _read_quota(folder: Path, file_names: list[str]) -> float | None:
    """Return one control group's CPU quota in cores, or None if it has none.

    Together, the files contain two numbers: the CPU time allowed in a period, and that period.
    A group without a limit has "max" or -1 as its first number.
    """
    try:
        text = " ".join((folder / name).read_text() for name in file_names)
        allowed_time, period = map(int, text.split())
    except (OSError, ValueError):
        return None
    if allowed_time > 0 and period > 0:
        return allowed_time / period
    return None
