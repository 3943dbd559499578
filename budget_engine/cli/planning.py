"""`budget plan`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.operations.saving import save


def plan(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A budget with a `plan` block.")
    ] = None,
    sd: Annotated[str | None, typer.Option(metavar="S", help="The sd of one reading.")] = None,
    u_b: Annotated[
        str | None, typer.Option(metavar="U", help="The Type B standard uncertainty.")
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="T", help="The expanded uncertainty wanted.")
    ] = None,
    law: Annotated[
        str | None,
        typer.Option(
            metavar="normal|uniform", help="The law of the Type B part; normal if left out."
        ),
    ] = None,
    probability: Annotated[str | None, typer.Option(metavar="P", help="0.95 if left out.")] = None,
    rules: options.Rules = None,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Find how many readings a target uncertainty needs.

    Give a budget with a `plan` block, or --sd, --u-b and --target.
    """
    from budget_engine.documents.terminal import planning
    from budget_engine.operations import budgets

    outcome = budgets.plan(
        file, rules, sd=sd, u_b=u_b, target=target, law=law, probability=probability
    )
    found = outcome.result
    if format == "json":
        console.show_json(found.model_dump(mode="json"))
    else:
        console.show(planning.lines(found, console.width()))
    console.warn(found.warnings)
    if plot:
        from budget_engine.documents.plots import images
        from budget_engine.documents.plots.plan import of_plan

        save(plot, images.rendered(of_plan(outcome.budget, found), plot))
    raise typer.Exit(0 if found.reachable else console.ANSWER_IS_NO)
