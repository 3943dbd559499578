"""The queue beside `budget validate`, under many jobs, and its cost to Redis.

Runs on Linux and needs redis-server, which it starts with the settings of docker-compose.yml.
"""

import argparse
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import measuring
import redis
import yaml

from budget_engine.cores import cores
from budget_engine.loading import seal
from budget_engine.montecarlo.validation import Validation

FILE = measuring.ROOT / "examples" / "hygrometer.yaml"
BUDGET = [sys.executable, "-m", "budget_engine"]
GAUGE = measuring.ROOT / "examples" / "published" / "gum-h1.yaml"
JOBS = 200
SUBMITTERS = 8
SMALL = 10**6


def budget(*arguments: object) -> str:
    run = subprocess.run([*BUDGET, *map(str, arguments)], capture_output=True, text=True)
    if run.returncode > 1:  # 1 is "done, and the answer is no"
        raise RuntimeError(run.stderr)
    return run.stdout


@contextmanager
def running(command: list[str], folder: Path, ready: str) -> Iterator[None]:
    """Run a command until the block ends. The block starts once its log holds the text `ready`."""
    with (
        tempfile.NamedTemporaryFile("w", dir=folder) as log,
        subprocess.Popen(command, stdout=log, stderr=log, cwd=folder) as process,
    ):
        try:
            while ready not in Path(log.name).read_text():
                if process.poll() is not None:
                    raise RuntimeError(Path(log.name).read_text())
                time.sleep(0.1)
            yield
        finally:
            process.terminate()


@contextmanager
def redis_and_worker(folder: Path) -> Iterator[str]:
    """Start Redis and one Celery worker, and yield the URL of that Redis."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    compose = yaml.safe_load((measuring.ROOT / "docker-compose.yml").read_text())
    words = compose["services"]["redis"]["command"]
    command = ["benchmark" if word.startswith("$") else word for word in words]
    url = f"redis://:benchmark@127.0.0.1:{port}"
    with (
        running([*command, "--bind", "127.0.0.1", "--port", str(port)], folder, "Ready to accept"),
        running([*BUDGET, "worker", "--broker", url], folder, "listening"),
    ):
        yield url


def cpu_seconds(folder: Path) -> dict[str, float]:
    """Return the CPU time of the finished commands, and of each process that runs in `folder`."""
    spent = {"commands": sum(os.times()[2:4])}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (process / "cwd").readlink() == folder.resolve():
                ticks = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
                spent[process.name] = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return spent


def one_job(url: str, folder: Path, trials: int, repeats: int) -> None:
    """Time one validation directly, through Celery and through the local queue."""
    settings = (FILE, "--trials", trials, "--seed", 1)

    def queued(broker: str) -> str:
        job = budget("submit", *settings, "--broker", broker).strip()
        return budget("result", job, "--wait", "--format", "json", "--broker", broker)

    ways: dict[str, Callable[[], str]] = {
        "`budget validate`": lambda: budget("validate", *settings, "--format", "json"),
        "Celery": lambda: queued(url),
        "local queue": lambda: queued(""),
    }
    times = {name: list[tuple[float, float]]() for name in ways}
    outputs = set()
    for _ in range(repeats):
        for name, way in ways.items():
            before = cpu_seconds(folder)
            start = time.perf_counter()
            outputs.add(way())
            wall = time.perf_counter() - start
            cpu = sum(now - before.get(process, 0) for process, now in cpu_seconds(folder).items())
            times[name].append((wall, cpu))
        time.sleep(3)  # until the idle local runner has left
    if len(outputs) > 1:
        raise RuntimeError("the results differ")
    best = {name: min(timings) for name, timings in times.items()}
    wall, cpu = best["`budget validate`"]
    measuring.table(
        [f"One job of {trials:,} trials", "Seconds", "Ratio", "CPU seconds", "Ratio"],
        [
            [n, f"{w:.1f}", f"{w / wall:.2f}", f"{c:.1f}", f"{c / cpu:.2f}"]
            for n, (w, c) in best.items()
        ],
    )


def many_jobs(broker: str) -> list[object]:
    """Submit many jobs at once. Return how many finished, and the seconds that they took."""

    def submit(seed: int) -> list[str]:
        files = [GAUGE] * (JOBS // SUBMITTERS)
        return budget(
            "submit", *files, "--trials", SMALL, "--seed", seed, "--broker", broker
        ).split()

    start = time.perf_counter()
    with ThreadPoolExecutor(SUBMITTERS) as pool:
        ids = {job for some in pool.map(submit, range(SUBMITTERS)) for job in some}
    while True:
        listed = json.loads(budget("status", "--format", "json", "--broker", broker))
        states = [job["state"] for job in listed if job["id"] in ids]
        if not {"queued", "running"} & set(states):
            break
        time.sleep(3)
    if states.count("done") != JOBS:
        raise RuntimeError(f"only {states.count('done')} jobs finished")
    return [states.count("done"), f"{time.perf_counter() - start:.0f}"]


def disk_sync(folder: Path) -> float:
    with (folder / "probe").open("ab", buffering=0) as file:
        start = time.perf_counter()
        for _ in range(200):
            file.write(bytes(8000))
            os.fdatasync(file.fileno())
    return (time.perf_counter() - start) / 200


def chunk_cost(url: str, folder: Path, trials: int) -> None:
    """Measure all that Redis does during a job, and divide it by the number of chunks."""
    client: Any = redis.Redis.from_url(url)
    with seal.opened(FILE) as sealed:
        chunks = Validation(sealed, trials, 1).chunk_count
    job = budget("submit", FILE, "--trials", trials, "--seed", 1, "--broker", url).strip()
    before = client.info("all")
    start = time.perf_counter()
    budget("result", job, "--wait", "--broker", url)
    after = client.info("all")
    seconds = (time.perf_counter() - start) * cores() / chunks

    def per_chunk(*keys: str) -> float:
        return float(sum(after[key] - before[key] for key in keys) / chunks)

    cpu = per_chunk("used_cpu_sys", "used_cpu_user")
    sync = disk_sync(folder)
    size = per_chunk("total_net_input_bytes", "total_net_output_bytes")
    scripts = (after["cmdstat_evalsha"]["calls"] - before["cmdstat_evalsha"]["calls"]) / chunks
    measuring.table(
        ["A chunk", "Cost", "Processes that would fill it"],
        [
            ["a worker process's time", f"{1e3 * seconds:.0f} ms", ""],
            ["Redis's CPU time", f"{1e3 * cpu:.2f} ms", f"{seconds / cpu:.0f}"],
            ["traffic, on 1 Gbit/s", f"{size / 1e3:.0f} kB", f"{seconds * 125e6 / size:.0f}"],
            [
                "disk syncs, if none were shared",
                f"{scripts:.1f} × {1e3 * sync:.2f} ms",
                f"{seconds / (scripts * sync):.0f}",
            ],
        ],
    )


def main() -> None:
    """Print the three tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=float, default=1e9)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    measuring.compile_bytecode()
    with tempfile.TemporaryDirectory() as name, redis_and_worker(Path(name)) as url:
        os.environ["BUDGET_HOME"] = name
        os.environ.pop("BUDGET_BROKER", None)
        one_job(url, Path(name), int(given.trials), given.repeats)
        chunk_cost(url, Path(name), int(given.trials))
        measuring.table(
            [f"{JOBS} jobs of {SMALL:,} trials from {SUBMITTERS} submitters", "Done", "Seconds"],
            [["Celery", *many_jobs(url)], ["local queue", *many_jobs("")]],
        )
        time.sleep(3)


if __name__ == "__main__":
    main()
