"""What the benchmarks share: timing rivals in turn, and printing tables for the docs."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).parent.parent
Name = TypeVar("Name")


def fastest(work: Mapping[Name, Callable[[], object]], repeats: int = 5) -> dict[Name, float]:
    """Return the best time of each action, in seconds. They take turns, so load slows all alike."""
    best = dict.fromkeys(work, float("inf"))
    for _ in range(repeats):
        for name, action in work.items():
            start = time.perf_counter()
            action()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def afresh(action: Callable[..., Name], *arguments: object) -> Name:
    """Call `action` in a new interpreter, whose caches are empty."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(action, *arguments).result()


def compile_bytecode() -> None:
    """Compile the modules as pip does. Otherwise a start-up time would include compiling."""
    import budget_engine

    for folder in {Path(budget_engine.__file__).parent, *map(Path, sys.path[1:])}:
        if folder.name in ("budget_engine", "site-packages"):
            compileall.compile_dir(folder, quiet=2, workers=0)


def python(*arguments: object) -> float:
    """Run a new interpreter to its end, and give its peak memory in MB (on Linux)."""
    command = [sys.executable, *map(str, arguments)]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 1):  # 1 is "done, and the answer is no"
        raise subprocess.CalledProcessError(child.returncode, command)
    return usage.ru_maxrss / 1024


def budget(*arguments: object) -> float:
    return python("-m", "budget_engine", *arguments)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
