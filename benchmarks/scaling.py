"""How the time of `budget run` grows with the points, the inputs and the readings."""

import io
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import measuring
import numpy as np

from budget_engine.cli import main

RNG = np.random.default_rng(1)


def with_inputs(count: int, _: Path) -> str:
    model = " + ".join(f"x{i}" for i in range(count))
    lines = [f"  x{i}: {{value: {i + 1} mV, half_width: 2 µV}}" for i in range(count)]
    return "\n".join([f"outputs: {{y: {{model: {model}}}}}", "inputs:", *lines])


def with_points(count: int, folder: Path) -> str:
    """Ten inputs, of which the reference and five readings change from point to point."""
    lines = [
        with_inputs(8, folder).replace("model: ", "model: shown - reference + "),
        "  shown: {unit: V, resolution: 1 µV}",
        "  reference: {unit: V, expanded: 5 ppm of value + 1 µV, k: 2}",
        "points:",
    ]
    for volts in range(1, count + 1):
        readings = RNG.normal(volts, 1e-4, 5).round(6).tolist()
        inputs = f"reference: {{value: {volts}}}, shown: {{readings: {readings}}}"
        lines.append(f"  - {{name: {volts} V, inputs: {{{inputs}}}}}")
    return "\n".join(lines)


def with_readings(count: int, folder: Path) -> str:
    rows = np.column_stack([np.arange(count), RNG.normal(5, 0.01, count)])
    np.savetxt(folder / f"{count}.csv", rows, "%d,%.6f", header="sample,volts", comments="")
    readings = f"{{file: {count}.csv, column: volts}}"
    return f"outputs: {{y: {{model: x}}}}\ninputs: {{x: {{readings: {readings}}}}}"


GROWTH: dict[str, tuple[Callable[[int, Path], str], int]] = {
    "points of 10 inputs": (with_points, 100),
    "inputs in one sum": (with_inputs, 100),
    "readings in a CSV file": (with_readings, 10**5),
}


def _beyond_start_up(tiny: Path, path: Path) -> float:
    """Run a tiny budget to load the modules, and then return the seconds that `path` takes."""
    for file in (tiny, path):
        sys.argv = ["budget", "run", str(file)]
        start = time.perf_counter()
        try:
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                main()
        except SystemExit as stop:
            assert not stop.code
    return time.perf_counter() - start


def rows(folder: Path) -> Iterator[list[str]]:
    """Yield a row for each thing that grows, with the times for few and for ten times as many."""
    for growing, (text, small) in GROWTH.items():
        paths = {count: folder / f"{count}.yaml" for count in (5, small, 10 * small)}
        for count, path in paths.items():
            path.write_text(text(count, folder), encoding="utf-8")
        few, many = (
            min(measuring.afresh(_beyond_start_up, paths[5], paths[count]) for _ in range(3))
            for count in (small, 10 * small)
        )
        sizes = [f"{small:,}: {few:.2f} s", f"{10 * small:,}: {many:.2f} s"]
        yield [growing, *sizes, f"{many / few:.1f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Beyond start-up", "Few", "Ten times as many", "Ratio"]
        measuring.table(header, rows(Path(scratch)))
