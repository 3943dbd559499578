"""The command `budget plan`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.operations.saving import save


def plan(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="Give the name of a budget file that has a `plan` block. Leave it out if you "
            "give the three numbers instead.",
        ),
    ] = None,
    sd: Annotated[
        str | None,
        typer.Option(
            metavar="S",
            help='Give the standard deviation of a single reading, such as 3 or "3 mV".',
        ),
    ] = None,
    u_b: Annotated[
        str | None,
        typer.Option(
            metavar="U",
            help="Give the Type B standard uncertainty. This is the part that more readings do "
            "not reduce, such as the uncertainty of your reference.",
        ),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(metavar="T", help="Give the expanded uncertainty that you want to reach."),
    ] = None,
    law: Annotated[
        str | None,
        typer.Option(
            metavar="normal|uniform",
            help="Choose the distribution of the Type B part. Uniform is also called "
            "rectangular. Without this option, the distribution is normal.",
        ),
    ] = None,
    probability: Annotated[
        str | None,
        typer.Option(
            metavar="P",
            help="Give the coverage probability of the target. Without this option, it is 0.95.",
        ),
    ] = None,
    rules: options.Rules = None,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Find how many readings you need to reach a target uncertainty.

    There are two ways to use this command. You can give a budget file with a `plan` block, which
    names an input and the target. Or you can give three numbers, with --sd, --u-b and --target.
    The options --law and --probability work only with the three numbers.

    The exit status is 1 if no number of readings can reach the target.

    \b
    Examples:
      budget plan my.yaml
      budget plan --sd 3 --u-b 1 --target 4
    """
    from budget_engine.documents.terminal import planning
    from budget_engine.operations import budgets

    outcome = budgets.plan(
        file, rules, sd=sd, u_b=u_b, target=target, law=law, probability=probability
    )
    result = outcome.result
    if format == "json":
        console.print_json(result.model_dump(mode="json"))
    else:
        console.print_text(planning.lines(result, console.width()))
    console.print_warnings(result.warnings)
    if plot:
        from budget_engine.documents.plots import images
        from budget_engine.documents.plots.plan import of_plan

        save(plot, images.rendered(of_plan(outcome.budget, result), plot))
    raise typer.Exit(0 if result.reachable else console.ANSWER_IS_NO)
