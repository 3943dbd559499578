"""`budget validate`."""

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
        int | None, typer.Option(metavar="T", help="One for each core if left out.")
    ] = None,
    rules: options.Rules = None,
    points: options.Points = False,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Check the GUM result by Monte Carlo, here and now."""
    from budget_engine.operations import budgets

    check_plot(plot)
    with console.progress("Validating") as advance:
        outcome = budgets.validate(
            file, rules, trials=trials, seed=seed, threads=threads, progress=advance
        )
    conclude(outcome, points, plot, format)


def check_plot(plot: Path | None) -> None:
    """A name that no plot can have is refused before the long wait."""
    if plot:
        from budget_engine.documents.plots import images

        images.kind_of(plot)


def conclude(
    outcome: "Outcome[results.Result]",
    points: bool,
    plot: Path | None,
    format: options.Format,
) -> NoReturn:
    """The output and exit status of a validation, wherever it ran."""
    from budget_engine.documents.terminal import budgets

    result, style = outcome.result, outcome.budget.style
    if format == "json":
        console.show_json(result.model_dump(mode="json"))
    else:
        console.show(budgets.lines(result, console.width(), style, False, points))
    console.warn(result.warnings)
    if plot:
        from budget_engine.documents.plots import histogram, images

        save(plot, images.rendered(histogram.of_result(result), plot))
    raise typer.Exit(0 if result.validated else console.ANSWER_IS_NO)
