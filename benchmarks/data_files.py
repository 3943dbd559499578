"""`budget run` on a CSV of a million rows, against a pandas script that reads the same column."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measuring import budget, compile_bytecode, fastest, python, table

ROWS = 10**6
BUDGET = """
outputs: {y: {model: x}}
inputs: {x: {unit: V, readings: {file: log.csv, column: Voltage}}}
"""
PANDAS = """
import sys, pandas
column = pandas.read_csv(sys.argv[1], usecols=eval(sys.argv[2]))["Voltage (V)"]
print(column.mean(), column.std())
"""


def write_log(path: Path) -> None:
    """Write a logger's CSV file, with a time stamp and two measured columns."""
    random = np.random.default_rng(1)
    with path.open("w", encoding="utf-8") as file:
        file.write("No,Time,Voltage (V),Air (°C)\n")
        for start in range(0, ROWS, 10_000):
            volts = random.normal(10, 1e-4, 10_000)
            air = random.normal(23, 0.1, 10_000)
            for row, (volt, degrees) in enumerate(zip(volts, air, strict=True), start + 1):
                time = f"{row // 3600 % 24:02}:{row // 60 % 60:02}:{row % 60:02}"
                file.write(f"{row},2026-03-{1 + row // 86400:02} {time},{volt:.7f},{degrees:.2f}\n")


def main() -> None:
    """Time each reader, and print their table."""
    compile_bytecode()
    with tempfile.TemporaryDirectory() as name:
        log = Path(name, "log.csv")
        file = Path(name, "budget.yaml")
        write_log(log)
        file.write_text(BUDGET)
        work: dict[str, Callable[[], float]] = {
            "pandas": lambda: python("-c", PANDAS, log, None),
            "pandas with `usecols`": lambda: python("-c", PANDAS, log, ["Voltage (V)"]),
            "`budget run`": lambda: budget("run", file),
        }
        seconds = fastest(work)
        memory = {name: run() for name, run in work.items()}
    table(
        ["Reader", "Seconds", "Peak MB", "Time ÷ pandas", "Memory ÷ pandas"],
        (
            [
                name,
                f"{seconds[name]:.2f}",
                f"{memory[name]:.0f}",
                f"{seconds[name] / seconds['pandas']:.1f}",
                f"{memory[name] / memory['pandas']:.1f}",
            ]
            for name in work
        ),
    )


if __name__ == "__main__":
    main()
