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

POINTS = 30
TRIALS = 2**21
STEP = 0.001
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
    content = Model(" + ".join(["x", *others]), others).as_budget()
    content["inputs"]["x"] = {"resolution": STEP, **declared}
    return content | {"points": [{"inputs": {"x": {"readings": series}}} for series in readings()]}


def by_metrolopy() -> None:
    """Simulate each point with MetroloPy, taking the mean of its readings as Student's t."""
    for series in readings():
        n = len(series)
        mean = Quantity(
            float(np.mean(series)), "t", float(np.std(series, ddof=1)) / math.sqrt(n), n - 1
        )
        metrolopy_run(Model(" + ".join(["x", *TYPE_B]), {"x": mean} | TYPE_B), TRIALS)


def main() -> None:
    """Time the three runs, and print their table."""
    compile_bytecode()
    with tempfile.TemporaryDirectory() as name:
        plain = Path(name, "plain.yaml")
        declared = Path(name, "declared.yaml")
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
