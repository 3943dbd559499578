"""Monte Carlo trials a second beside the peers, and peak memory. Needs `pip install '.[peers]'`."""

import json
import math
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import measuring
import rivals
from rivals import Model, Quantity

# The figures of JCGM 100:2008, H.1 and JCGM 101:2008, 9.5, in nm and K.
END_GAUGE = Model(
    "l_s + d - l_s * (d_alpha * (theta + cycle) + alpha * d_theta)",
    {
        "l_s": Quantity(50000623, "normal", 25),
        "d": Quantity(215, "normal", 9.7),
        "theta": Quantity(-0.1, "normal", 0.2),
        "cycle": Quantity(0, "arcsine", 0.5),
        "alpha": Quantity(11.5e-6, "rectangular", 2e-6),
        "d_alpha": Quantity(0, "rectangular", 1e-6),
        "d_theta": Quantity(0, "rectangular", 0.05),
    },
)
GAUGE_BLOCK = Model(
    END_GAUGE.formula + " + d1 + d2",
    END_GAUGE.inputs
    | {
        "l_s": Quantity(50000623, "t", 25, 18),
        "d": Quantity(215, "t", 6, 24),
        "d1": Quantity(0, "t", 4, 5),
        "d2": Quantity(0, "t", 7, 8),
        "d_alpha": Quantity(0, "curvilinear", 1e-6, 0.1e-6),
        "d_theta": Quantity(0, "curvilinear", 0.05, 0.025),
    },
)
HUNDRED = Model(
    " + ".join(f"x{i} * x{i + 1}" for i in range(0, 100, 2)),
    {f"x{i}": Quantity(1 + i / 100, ("normal", "rectangular")[i % 2], 0.01) for i in range(100)},
)
WORK = {
    "End gauge": (END_GAUGE, 10**7),
    "JCGM 101 9.5": (GAUGE_BLOCK, 4 * 10**6),
    "100 inputs": (HUNDRED, 2 * 10**6),
}
RUNNERS = {
    "Budget Engine": rivals.budget_engine_run,
    "MetroloPy": rivals.metrolopy_run,
    "Suncal": rivals.suncal_run,
    "plain NumPy": rivals.numpy_run,
    "drawing alone": rivals.drawing_alone,
}


def speeds() -> Iterator[list[str]]:
    """Yield a row for each model, with the time that each runner needs for one trial."""
    for name, (model, trials) in WORK.items():
        spreads = {runner: run(model, 200_000) for runner, run in RUNNERS.items()}  # warms up, too
        for runner, u in spreads.items():
            if abs(u / spreads["plain NumPy"] - 1) > 0.02:
                print(
                    f"{runner} gives u = {u:.4g} on {name}, and NumPy {spreads['plain NumPy']:.4g}"
                )
        work = {runner: partial(run, model, trials) for runner, run in RUNNERS.items()}
        times = measuring.fastest(work, 3)
        lead = min(times["MetroloPy"], times["Suncal"]) / times["Budget Engine"]
        costs = [f"{seconds / trials * 1e9:.0f} ns" for seconds in times.values()]
        yield [name, f"{trials:,}", *costs, f"{lead:.1f}×"]


def memory() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "budget.yaml")
        path.write_text(json.dumps(END_GAUGE.as_budget()))
        for trials in (10**6, 10**9):
            peak = measuring.budget("validate", path, "--trials", trials, "--seed", 1)
            yield [f"{trials:,}", f"{math.ceil(peak)} MB"]


if __name__ == "__main__":
    # First, since a child process inherits its parent's peak.
    measuring.table(["Trials", "Peak memory"], memory())
    measuring.table(["Budget", "Trials", *RUNNERS, "Lead over the faster peer"], speeds())
