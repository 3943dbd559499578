"""What a calibrated factor costs beside the mean, and what a plan costs."""

import time
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

import measuring
import numpy as np
from scatters import LAWS

import budget_engine

SIZES = (5, 21, 34, 1000, 10**6)
DECLARED: dict[str, tuple[str, Any]] = {
    "midrange": ("uniform", "uniform"),
    "median": ("laplace", "laplace"),
    "weighted": ("kurtosis 2", {"kurtosis": 2}),
}


def _first_and_later(method: str, n: int) -> tuple[float, float]:
    """Time a method's first call, less the time of the mean, and then the whole of a later call."""
    name, law = DECLARED[method]
    readings = LAWS[name](np.random.default_rng(1), (1, n))[0]
    plain = partial(budget_engine.type_a, readings)
    calibrated = partial(plain, law=law, policy={"method": method})
    mean = measuring.fastest({"": plain}, 3)[""]
    start = time.perf_counter()
    calibrated()
    first = time.perf_counter() - start
    return first - mean, measuring.fastest({"": calibrated}, 5)[""]


def factors() -> Iterator[list[str]]:
    for method in DECLARED:
        times = [
            min(measuring.afresh(_first_and_later, method, n) for _ in range(3)) for n in SIZES
        ]
        yield [f"`{method}`", *(f"{a:.2f} s, {1000 * b:.1f} ms" for a, b in times)]


def _planned(law: str, target: float) -> list[str]:
    """Time one plan, and return its row of the table."""
    budget = {
        "outputs": {"y": {"model": "x + b"}},
        "inputs": {
            "x": {"readings": LAWS[law](np.random.default_rng(1), (1, 30))[0], "law": law},
            "b": {"value": 0, "half_width": target / 2},
        },
        "plan": {"input": "x", "target": target, "sd": 1},
    }
    import_module("budget_engine.planning.planner")
    budget_engine.evaluate(budget)  # the imports are start-up
    start = time.perf_counter()
    n = budget_engine.plan(budget).n
    return [law, f"{n:,}", f"{time.perf_counter() - start:.2f} s"]


def plans() -> Iterator[list[str]]:
    cases = [("normal", 0.5), ("normal", 0.002), ("uniform", 6e-6), ("laplace", 0.0016)]
    return (measuring.afresh(_planned, *case) for case in cases)


if __name__ == "__main__":
    measuring.table(["Method", *(f"n = {n:,}" for n in SIZES)], factors())
    measuring.table(["Law of the readings", "Planned n", "Time"], plans())
