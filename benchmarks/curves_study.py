"""How often a reading taken back through a fit holds the truth, and how often each check fires.

`python benchmarks/curves_study.py [FITS]` prints a table of docs/background/evidence.md. It exits
with 1 if the coverage is below 0.945, or if a check warns of more than 2 % of these sound fits.
Each limit must be missed by three standard errors.
"""

import math
import sys
import zlib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import measuring
import numpy as np

from budget_engine import evaluate

CODES = ("lack-of-fit", "blunders", "uneven-scatter", "chi-square", "few-steps", "response-scatter")
SD = 0.02
TRUTH = 6.3


@dataclass(frozen=True)
class Design:
    """A calibration to simulate: its curve, its points, and what is known of their scatter."""

    degree: int
    levels: int
    repeats: int = 1
    known: bool = False  # whether u(y) is given
    own_scatter: bool = False  # whether the response has three readings, and no `pooled`

    def __str__(self) -> str:
        shape = f"{['line', 'parabola'][self.degree - 1]}, {self.levels} × {self.repeats} points"
        if self.known:
            shape += ", `u_y`"
        if self.own_scatter:
            shape += ", a response's own sd"
        return shape


DESIGNS = (
    Design(1, 5),
    Design(1, 5, 3),
    Design(1, 20),
    Design(1, 6, known=True),
    Design(1, 8, own_scatter=True),
    Design(2, 6),
    Design(2, 10, 2),
)


def measure(design: Design, count: int) -> tuple[float, Counter[str]]:
    """Simulate `count` fits. Return the coverage, and how often each warning was given."""
    random = np.random.default_rng(zlib.crc32(str(design).encode()))
    covered_count = 0
    fired = Counter[str]()
    truth = np.polynomial.Polynomial([0.3, 2, -0.03][: design.degree + 1])
    x = np.repeat(np.linspace(1, 10, design.levels), design.repeats)
    for _ in range(count):
        fit = {"name": "cal", "degree": design.degree, "x": x, "y": random.normal(truth(x), SD)}
        response = {"readings": random.normal(truth(TRUTH), SD, 3)}
        result = evaluate(
            {
                "fits": [fit | ({"u_y": SD} if design.known else {})],
                "inputs": {
                    "y": response | ({} if design.own_scatter else {"pooled": {"fit": "cal"}})
                },
                "outputs": {"x": {"model": "inverse(cal, y)"}},
                "coverage": {
                    "method": "convolution" if design.own_scatter else "welch-satterthwaite"
                },
            }
        )
        covered_count += abs(result.outputs["x"].value - TRUTH) <= result.outputs["x"].U
        fired.update(w.code for w in result.warnings if not w.message.startswith("y:"))
    return covered_count / count, fired


def misses(coverage: float, fired: Counter[str], count: int) -> bool:
    slack = 3 / math.sqrt(count)
    return coverage < 0.945 - 0.22 * slack or any(
        fired[c] / count > 0.02 + 0.14 * slack for c in CODES
    )


def main() -> None:
    """Print the table, and exit with 1 if a limit is missed."""
    count = int(sys.argv[1]) if sys.argv[1:] else 10_000
    with ProcessPoolExecutor() as pool:
        cells = list(pool.map(measure, DESIGNS, [count] * len(DESIGNS)))
    measuring.table(
        ["Fit", "Coverage", *(f"`{code}`" for code in CODES)],
        (
            [design, f"{coverage:.3f}", *(f"{100 * fired[code] / count:.1f} %" for code in CODES)]
            for design, (coverage, fired) in zip(DESIGNS, cells, strict=True)
        ),
    )
    sys.exit(any(misses(*cell, count) for cell in cells))


if __name__ == "__main__":
    main()
