"""`budget validate` on a whole calibration, audits included, against MetroloPy's trials alone.

It needs `pip install '.[peers]'`.
"""

import json
import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from measuring import budget, compile_bytecode, fastest, table
from rivals import Model, Quantity, metrolopy_run

POINTS, TRIALS, STEP = 30, 2**21, 0.001
TYPE_B = {
    "step": Quantity(0, "rectangular", STEP / 2),
    "reference": Quantity(0, "normal", 0.001),
    "drift": Quantity(0, "rectangular", 0.002),
    "air": Quantity(0, "arcsine", 0.001),
}


def readings() -> list[list[float]]:
    random = np.random.default_rng(1)
    return [
        random.normal(point, STEP * random.uniform(1, 6), 5 + point % 4).round(3).tolist()
        for point in range(POINTS)
    ]


def calibration(**declared: str) -> dict[str, Any]:
    others = {name: term for name, term in TYPE_B.items() if name != "step"}
    found = Model(" + ".join(["x", *others]), others).as_budget()
    found["inputs"]["x"] = {"resolution": STEP, **declared}
    return found | {"points": [{"inputs": {"x": {"readings": each}}} for each in readings()]}


def by_metrolopy() -> None:
    for each in readings():
        n = len(each)
        mean = Quantity(
            float(np.mean(each)), "t", float(np.std(each, ddof=1)) / math.sqrt(n), n - 1
        )
        metrolopy_run(Model(" + ".join(["x", *TYPE_B]), {"x": mean} | TYPE_B), TRIALS)


def main() -> None:
    compile_bytecode()
    with tempfile.TemporaryDirectory() as name:
        plain, declared = Path(name, "plain.yaml"), Path(name, "declared.yaml")
        plain.write_text(json.dumps(calibration()))
        declared.write_text(json.dumps(calibration(law="normal")))
        work: dict[str, Callable[[], object]] = {
            "MetroloPy, trials alone": by_metrolopy,
            "`budget validate`": lambda: budget("validate", plain, "--trials", TRIALS),
            "the same, with `law: normal`": lambda: budget(
                "validate", declared, "--trials", TRIALS
            ),
        }
        seconds = fastest(work, repeats=3)
    rival = seconds["MetroloPy, trials alone"]
    table(
        ["Run", "Seconds", "Ratio"],
        ([n, f"{s:.1f}", f"{s / rival:.2f}"] for n, s in seconds.items()),
    )


if __name__ == "__main__":
    main()
