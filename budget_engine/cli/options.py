"""The arguments and options that several commands take, with their help texts."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    """The choices of `--format` in most commands."""

    text = "text"
    json = "json"


File = Annotated[Path, typer.Argument(metavar="FILE", help="Give the name of a budget file.")]
Files = Annotated[
    list[Path], typer.Argument(metavar="FILE", help="Give the names of one or more budget files.")
]
TextOrJson = Annotated[
    Format,
    typer.Option(
        "--format",
        case_sensitive=False,
        help="Choose text for people to read, or json for other programs.",
    ),
]
Rules = Annotated[
    str | None,
    typer.Option(
        metavar="PACK",
        help="Use this rule pack instead of the one in the budget. A rule pack is a list of rules "
        "that choose the calculation methods. Give calibrated, published, gum, or the name of "
        "your own pack file.",
    ),
]
Trials = Annotated[
    float | None,
    typer.Option(
        metavar="N",
        help="Run this number of Monte Carlo trials, such as 1e7 (ten million). A trial is one "
        "simulated measurement. If neither you nor the budget gives a number, the program runs "
        "trials until the result is stable.",
    ),
]
Seed = Annotated[
    int | None,
    typer.Option(
        metavar="S",
        help="Use this seed. A seed is a whole number that starts the random numbers, so the same "
        "seed gives the same result again. If neither you nor the budget gives a seed, the "
        "program chooses one.",
    ),
]
Points = Annotated[
    bool,
    typer.Option("--points", help="Also show the full budget of each calibration point."),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Also save a plot in this file. The name must end in .png, .svg or .pdf.",
    ),
]
Broker = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        envvar="BUDGET_BROKER",
        help="Use the shared queue of jobs on the Redis server at this address, such as "
        "redis://HOST:6379/0. Without an address, the queue on this computer is used.",
    ),
]
