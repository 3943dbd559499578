"""The arguments and options that several commands take."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from budget_engine.cli import console
from budget_engine.errors import BudgetError

T = TypeVar("T")


class Format(StrEnum):
    text = "text"
    json = "json"


File = Annotated[Path, typer.Argument(metavar="FILE", help="A budget file.")]
Files = Annotated[list[Path], typer.Argument(metavar="FILE", help="Budget files.")]
TextOrJson = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the result.")
]
Rules = Annotated[
    str | None,
    typer.Option(
        metavar="PACK", help="calibrated, published, gum or a pack's path, in place of the file's."
    ),
]
Trials = Annotated[
    float | None,
    typer.Option(metavar="N", help="Monte Carlo trials, as in 1e7. Adaptive if left out."),
]
Seed = Annotated[
    int | None, typer.Option(metavar="S", help="The same seed gives the same figures.")
]
Points = Annotated[bool, typer.Option("--points", help="Show each calibration point's budget too.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a plot: .png, .svg or .pdf.")
]
Broker = Annotated[
    str | None,
    typer.Option(
        metavar="URL", envvar="BUDGET_BROKER", help="Redis URL. Without it the queue is local."
    ),
]


def each(files: list[Path], work: Callable[[Path], T]) -> tuple[list[tuple[Path, T]], bool]:
    """The work on every file that allows it, and whether any did not; mistakes are printed."""
    done = []
    for file in files:
        try:
            done.append((file, work(file)))
        except BudgetError as error:
            console.fail(error)
    return done, len(done) < len(files)
