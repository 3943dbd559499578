"""The command `budget validate`, and the output that `budget result` has in common with it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from budget_engine.cli import console, options
from budget_engine.operations.saving import save

if TYPE_CHECKING:
    from budget_engine.model import results
    from budget_engine.operations.budgets import Outcome


def validate(
    file: options.File,
    trials: options.Trials = None,
    seed: options.Seed = None,
    threads: Annotated[
        int | None,
        typer.Option(
            metavar="T",
            help="Calculate in this number of threads at the same time. This changes the speed, "
            "but not the result. Without this option, there is one thread for each processor core.",
        ),
    ] = None,
    rules: options.Rules = None,
    points: options.Points = False,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Check the uncertainty of a budget by Monte Carlo simulation.

    The GUM calculation uses approximations. This command tests whether they are good enough for
    your budget. It simulates the measurement many times with random values of the inputs, as
    JCGM 101 describes. Then it compares the simulated coverage interval with the calculated one.

    If the intervals agree, the result is validated. If they do not agree, or if there are too few
    trials to decide, the exit status is 1. To run a long check in the background, use
    `budget submit`.

    \b
    Examples:
      budget validate my.yaml
      budget validate my.yaml --trials 1e7 --seed 1 --plot histogram.png
    """
    from budget_engine.operations import budgets

    check_plot_name(plot)
    with console.progress_bar("Validating") as show_progress:
        outcome = budgets.validate(
            file, rules, trials=trials, seed=seed, threads=threads, progress=show_progress
        )
    print_result_and_exit(outcome, points, plot, format)


def check_plot_name(plot: Path | None) -> None:
    """Raise BudgetError if the name does not end in an image format. Call it before a long wait."""
    if plot:
        from budget_engine.documents.plots import images

        images.kind_of(plot)


def print_result_and_exit(
    outcome: "Outcome[results.Result]",
    points: bool,
    plot: Path | None,
    format: options.Format,
) -> NoReturn:
    """Print a validation and save its plot. Exit with 0 if the result is validated, else with 1."""
    from budget_engine.documents.terminal import budgets

    result = outcome.result
    if format == "json":
        console.print_json(result.model_dump(mode="json"))
    else:
        explain = False
        lines = budgets.lines(result, console.width(), outcome.budget.style, explain, points)
        console.print_text(lines)
    console.print_warnings(result.warnings)
    if plot:
        from budget_engine.documents.plots import histogram, images

        save(plot, images.rendered(histogram.of_result(result), plot))
    raise typer.Exit(0 if result.validated else console.ANSWER_IS_NO)
