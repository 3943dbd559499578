"""How often the stated 95 % interval holds the truth, through the public `type_a`.

`python benchmarks/coverage_study.py [SERIES]` prints the tables of docs/background/evidence.md. It
exits with 1 if the `calibrated` pack misses a promise by more than three standard errors.
"""

import math
import sys
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import measuring
import numpy as np
import scatters
from scatters import LAWS
from scipy import stats

from budget_engine import BudgetError, type_a

Law = str | dict[str, float] | None


@dataclass(frozen=True)
class Cell:
    """The outcome of simulating many series of one kind and length.

    `width` is the mean U divided by that of the mean with Student's t. `classical` is the coverage
    of that classical interval.
    """

    coverage: float
    classical: float
    width: float
    series: int

    @property
    def slack(self) -> float:
        return 3 * math.sqrt(0.95 * 0.05 / self.series)


@dataclass(frozen=True)
class Part:
    """One table of the study: the series to simulate, and what is promised for them."""

    sizes: tuple[int, ...]
    rows: dict[str, tuple[scatters.Draw, Law]]
    least: Callable[[Cell], float]  # the coverage that is promised
    widest: dict[tuple[str, int], float]


def _declared(name: str) -> Law:
    return {"kurtosis −0.8": {"kurtosis": -0.8}, "kurtosis 2": {"kurtosis": 2.0}}.get(name, name)


_SKEWED = ["exponential", "log-normal", "beta(0.5, 1)"]
_EDGED = ["normal", "uniform", "arcsine", "laplace"]
_UNGUARDED = {  # the widths at n = 10, 21, 50 and 200 of the estimator with no guard at all
    "arcsine": (0.48, 0.19, 0.056, 0.008),
    "uniform": (0.79, 0.56, 0.37, 0.19),
    "laplace": (0.87, 0.85, 0.79, 0.75),
}
PARTS = {
    "Law declared and true": Part(
        (3, 10, 21, 50, 200, 1000),
        {name: (LAWS[name], _declared(name)) for name in list(LAWS)[:7]},
        lambda _: 0.95,
        {
            (name, n): 1.1 * width
            for name, widths in _UNGUARDED.items()
            for n, width in zip((10, 21, 50, 200), widths, strict=True)
        },
    ),
    "Nothing declared": Part(
        (5, 10, 20, 60, 200),
        {name: (LAWS[name], None) for name in [*_EDGED, *_SKEWED]},
        lambda cell: cell.classical - 0.005 + cell.slack,  # the same series, so no slack
        {("normal", n): 1.03 for n in (5, 10, 20, 60, 200)},
    ),
    "`law: symmetric`": Part(
        (10, 20, 50, 200),
        {name: (draw, "symmetric") for name, draw in LAWS.items() if name not in _SKEWED},
        lambda _: 0.935,
        {("normal", n): 1.03 for n in (10, 20, 50, 200)}
        | {("arcsine", 50): 0.5, ("uniform", 200): 0.6},
    ),
    "Autocorrelated, nothing declared": Part(
        (100, 300, 1000),
        {f"AR(1), φ = {phi}": (scatters.autoregressive(phi), None) for phi in (0.1, 0.2, 0.5, 0.8)},
        lambda _: 0.93,
        {},
    ),
    "Rounded, law declared, no `resolution`": Part(
        (10, 50, 200),
        {f"{law}, {k} steps": (scatters.rounded(law, k), law) for law in _EDGED for k in (4, 7)},
        lambda _: 0.94,
        {},
    ),
}


def measure(part: str, row: str, n: int, series: int, pack: str = "calibrated") -> Cell:
    """Simulate one cell. Every pack sees the same series, and a refused series counts as a miss."""
    draw, law = PARTS[part].rows[row]
    samples = draw(np.random.default_rng(zlib.crc32(f"{part}{row}{n}".encode())), (series, n))
    classical = stats.t.ppf(0.975, n - 1) * stats.sem(samples, axis=1)
    covered_count = 0
    sum_of_U = 0.0
    sum_of_classical_U = 0.0
    for readings, classical_U in zip(samples, classical, strict=True):
        # Whole steps, as a display shows them; the truth is then the part that was taken off.
        truth = -readings[0] % 1 if "Rounded" in part else 0.0
        try:
            estimate = type_a(np.rint(readings + truth) if truth else readings, law=law, rules=pack)
        except BudgetError:
            continue
        covered_count += abs(estimate.value - truth) <= estimate.U
        if estimate.rule not in ("law-contradicted", "autocorrelated") or law in (
            None,
            "symmetric",
        ):
            sum_of_U = sum_of_U + estimate.U
            sum_of_classical_U = sum_of_classical_U + classical_U
    classical_coverage = float(np.mean(np.abs(samples.mean(axis=1)) <= classical))
    return Cell(covered_count / series, classical_coverage, sum_of_U / sum_of_classical_U, series)


def misses(part: str, row: str, n: int, cell: Cell) -> list[str]:
    """Describe each promise that the cell does not keep."""
    least = PARTS[part].least(cell)
    widest = PARTS[part].widest.get((row, n), math.inf)
    place = f"{part}, {row}, n = {n}"
    messages = []
    if cell.coverage < least - cell.slack:
        messages.append(f"{place}: coverage {cell.coverage:.3f}")
    if cell.width > widest:
        messages.append(f"{place}: width {cell.width:.3g} over {widest:.3g}")
    return messages


def _row(part: str, series: int, row: str) -> tuple[list[str], list[str]]:
    """Return one row of a table, and the promises that it does not keep."""
    cell_by_n = {n: measure(part, row, n, series) for n in PARTS[part].sizes}
    others = [
        min(measure(part, row, n, series // 4, pack).coverage for n in cell_by_n)
        for pack in ("published", "gum")
    ]
    cells = [
        f"{cell.coverage:.3f} ({cell.width:.{2 + (cell.width < 0.1)}f})"
        for cell in cell_by_n.values()
    ]
    missed = [miss for n, cell in cell_by_n.items() for miss in misses(part, row, n, cell)]
    return [row, *cells, *(f"{lowest:.2f}" for lowest in others)], missed


def main(series: int) -> int:
    """Print every table, and return 1 if a promise is not kept."""
    missed = []
    with ProcessPoolExecutor() as pool:
        for name, part in PARTS.items():
            rows = list(pool.map(partial(_row, name, series), part.rows))
            header = [name, *(f"n = {n}" for n in part.sizes), "`published`", "`gum`"]
            measuring.table(header, (cells for cells, _ in rows))
            missed += [miss for _, misses_of_row in rows for miss in misses_of_row]
    print("", *missed or ["Every promise holds."], sep="\n")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 10_000))
