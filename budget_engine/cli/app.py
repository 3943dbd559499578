"""The list of commands."""

from typing import Annotated

import typer

from budget_engine.cli import (
    budgets,
    console,
    instruments,
    planning,
    queue,
    reports,
    service,
    validation,
)
from budget_engine.version import VERSION

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=(
        "Exit status: 0 done; 1 done, and the answer is no; 2 bad input or usage; 3 the queue "
        "cannot be reached, or the job failed."
    ),
)


def _version(asked: bool) -> None:
    if asked:
        console.show(f"budget {VERSION}")
        raise typer.Exit


@app.callback()
def _budget(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Measurement-uncertainty budgets. Start with `budget init -o my.yaml`."""


for command in (
    budgets.init,
    instruments.inspect,
    budgets.check,
    budgets.run,
    budgets.rules,
    instruments.profile,
    planning.plan,
    validation.validate,
    queue.submit,
    queue.status,
    queue.result,
    queue.cancel,
    queue.remove,
    queue.worker,
    reports.report,
    reports.wording,
    reports.verify,
    reports.selftest,
    service.serve,
):
    app.command()(command)
