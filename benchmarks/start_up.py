"""The whole `budget run` process on GUM H.1, beside a short GTC script of the same budget.

Given the `budget` command of another release, it compares the two too, also in Monte Carlo.
"""

import subprocess
import sys
from functools import partial
from pathlib import Path

import measuring

GTC_SCRIPT = """
from GTC import reporting, type_b, ureal
l_s = ureal(50000623, 25, 18)
d = ureal(215, 5.8, 24) + ureal(0, 3.9, 5) + ureal(0, 6.7, 8)
alpha = ureal(11.5e-6, type_b.uniform(2e-6))
theta = ureal(-0.1, 0.2) + ureal(0, type_b.arcsine(0.5))
d_alpha, d_theta = ureal(0, type_b.uniform(1e-6), 50), ureal(0, type_b.uniform(0.05), 2)
length = l_s + d - l_s * (d_alpha * theta + alpha * d_theta)
print(length, reporting.k_factor(length.df, 99) * length.u, reporting.budget(length))
"""


def beside(other: Path, budget: Path) -> None:
    """Time this release and the `budget` command of another, and print their table."""
    commands = {"this": Path(sys.executable).with_name("budget"), "other": other}
    rows = []
    for words in (["run"], ["validate", "--trials", "1e8", "--seed", "1"]):
        work = {
            name: partial(subprocess.run, [command, *words, budget], capture_output=True)
            for name, command in commands.items()
        }
        seconds, other_seconds = measuring.fastest(work, 10).values()
        rows.append(
            [
                f"`{' '.join(words[:3])}`",
                f"{seconds:.2f} s",
                f"{other_seconds:.2f} s",
                f"{seconds / other_seconds:.2f}",
            ]
        )
    measuring.table(["GUM H.1", "This release", "The other", "Ratio"], rows)


if __name__ == "__main__":
    measuring.compile_bytecode()
    budget = measuring.ROOT / "examples" / "published" / "gum-h1.yaml"
    work = {
        "ours": lambda: measuring.budget("run", budget),
        "GTC": lambda: measuring.python("-c", GTC_SCRIPT),
    }
    seconds, other_seconds = measuring.fastest(work, 10).values()
    row = [f"{seconds:.2f} s", f"{other_seconds:.2f} s", f"{seconds / other_seconds:.2f}"]
    measuring.table(["`budget run`", "GTC script", "Ratio"], [row])
    if sys.argv[1:]:
        beside(Path(sys.argv[1]), budget)
