"""How often a whole result's 95 % interval holds the truth, with `method: rules`.

`python benchmarks/experiments_study.py [EXPERIMENTS]` prints a table of
docs/background/evidence.md, and exits with 1 if a cell is below 0.945 by three standard errors.

Each simulated series goes through `type_a`. The result's U is that of `evaluate` on a series that
the rules treat alike, and is shared by experiments whose terms have the same ratio within 2 %.
"""

import math
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any

import measuring
import numpy as np
from scatters import LAWS

from budget_engine import evaluate, type_a
from budget_engine.model.results import Readings

SIZES = (2, 3, 5, 10, 20)
RATIOS = (0.03, 0.1, 0.3, 0.5, 1, 3, 10)
LEAST = 0.945
GROUPS = ((5, 5), (5, 5, 5), (5,) * 5, (2, 10), (2, 3, 12), (1, 2, 5, 5, 20))
METHODS = ("rules", "welch-satterthwaite")


@dataclass(frozen=True)
class Cell:
    """The outcome of simulating many experiments of one kind."""

    coverage: float
    classical: float  # by Welch-Satterthwaite; for groups, after an F test
    width: float  # the mean U over the classical one
    count: int

    @property
    def misses(self) -> bool:
        return self.coverage < LEAST - 3 * math.sqrt(0.95 * 0.05 / self.count)


def _cell(errors: Any, widths: Any) -> Cell:
    widths = np.array(widths)
    coverage, classical = (np.abs(errors)[:, None] <= widths).mean(axis=0)
    return Cell(coverage, classical, widths[:, 0].mean() / widths[:, 1].mean(), len(widths))


def _random(*cell: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(cell).encode()))


def _by_each_method(first: dict[str, Any], second: dict[str, Any]) -> list[float]:
    budget = {"outputs": {"y": {"model": "a + b"}}, "inputs": {"a": first, "b": second}}
    return [evaluate(budget | {"coverage": {"method": m}}).outputs["y"].U for m in METHODS]


def _rounded(ratio: float) -> float:
    return math.exp(round(math.log(min(max(ratio, 1e-3), 1e3)) * 25) / 25)


def beside_type_b(law: str, n: int, count: int, ratios: tuple[float, ...] = RATIOS) -> list[Cell]:
    """Simulate a series plus one Type B term, which is first normal and then rectangular.

    There is a cell for each ratio of the Type B uncertainty to the estimator's standard deviation.
    """
    random = _random(law, n)
    examples = dict[object, tuple[list[float], Readings]]()
    series = LAWS[law](random, (count, n)).tolist()
    estimates = [type_a(readings, law=law) for readings in series]
    kinds = [(estimate.method, round(estimate.k, 1)) for estimate in estimates]
    for kind, readings, estimate in zip(kinds, series, estimates, strict=True):
        examples.setdefault(kind, (readings, estimate))
    errors = np.array([estimate.value for estimate in estimates])

    @cache
    def factors(kind: object, shape: str, ratio: float) -> Any:
        readings, like = examples[kind]
        other = {"value": 0, "standard": ratio * like.u, "distribution": shape}
        return np.array(_by_each_method({"readings": readings, "law": law}, other)) / (
            like.u * math.hypot(1, ratio)
        )

    cells = []
    for shape, draw in (("normal", LAWS["normal"]), ("rectangular", LAWS["uniform"])):
        for size in (ratio * errors.std() for ratio in ratios):
            widths = [
                factors(kind, shape, _rounded(size / estimate.u)) * math.hypot(estimate.u, size)
                for kind, estimate in zip(kinds, estimates, strict=True)
            ]
            other = draw(random, (count, 1))[:, 0]
            cells.append(_cell(errors + other * size / other.std(), widths))
    return cells


def two_series(n: int, count: int) -> list[Cell]:
    """Simulate the sum of two series. There is a cell for each length and scatter of the second."""

    @cache
    def factors(m: int, ratio: float) -> Any:
        sizes = ((n, math.sqrt(n)), (m, ratio * math.sqrt(m)))
        inputs = ({"readings": {"n": size, "mean": 0, "sd": sd}} for size, sd in sizes)
        return np.array(_by_each_method(*inputs)) / math.hypot(1, ratio)

    cells = []
    for m in (2, 3, 5):
        for ratio in (0.1, 0.3, 1, 3):
            random = _random(n, m, ratio)
            a = random.normal(0, 1, (count, n))
            b = random.normal(0, ratio, (count, m))
            us = (x.std(axis=1, ddof=1) / math.sqrt(x.shape[1]) for x in (a, b))
            widths = [
                factors(m, _rounded(y / x)) * math.hypot(x, y) for x, y in zip(*us, strict=True)
            ]
            cells.append(_cell(a.mean(axis=1) + b.mean(axis=1), widths))
    return cells


def in_groups(sizes: tuple[int, ...], count: int) -> list[Cell]:
    """Simulate groups. There is a cell for each ratio of the sd between groups to that within."""
    cells = []
    for between in (0, 0.7, 3):
        random = _random(sizes, between)
        errors = []
        widths = []
        for effects in random.normal(0, between, (count, len(sizes))):
            groups = [random.normal(x, 1, n).tolist() for x, n in zip(effects, sizes, strict=True)]
            calibrated, tested = (
                type_a({"groups": groups}, rules=p) for p in ("calibrated", "gum")
            )
            errors.append([calibrated.value, tested.value])
            widths.append([calibrated.U, tested.U])
        coverages = (np.abs(errors) <= np.array(widths)).mean(axis=0)
        means = np.mean(widths, axis=0)
        cells.append(Cell(coverages[0], coverages[1], means[0] / means[1], count))
    return cells


def main() -> None:
    """Print the table, and exit with 1 if a cell misses the promised coverage."""
    count = int(sys.argv[1]) if sys.argv[1:] else 20_000
    with ProcessPoolExecutor() as pool:
        rows = {
            f"{law}, n = {n}, beside Type B": pool.submit(beside_type_b, law, n, count)
            for law in ("normal", "uniform", "arcsine")
            for n in SIZES
        }
        rows |= {
            f"n = {n} and a second series": pool.submit(two_series, n, count) for n in (2, 3, 5)
        }
        for sizes in GROUPS:
            rows[f"groups of {', '.join(map(str, sizes))}"] = pool.submit(
                in_groups, sizes, count // 2
            )
        cells_by_row = {name: row.result() for name, row in rows.items()}
    measuring.table(
        ["Readings", "Least coverage", "Least classical", "Width over classical"],
        (
            [
                name,
                f"{min(cell.coverage for cell in cells):.3f}",
                f"{min(cell.classical for cell in cells):.3f}",
                f"{min(c.width for c in cells):.2f} to {max(c.width for c in cells):.2f}",
            ]
            for name, cells in cells_by_row.items()
        ),
    )
    sys.exit(any(cell.misses for cells in cells_by_row.values() for cell in cells))


if __name__ == "__main__":
    main()
