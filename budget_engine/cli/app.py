"""The list of commands, in the order in which `budget --help` shows them.

The docstring of each command's function is its help text. It is written for a lab technician
whose first language is not English. Its first sentence must fit into 64 characters, or the list
of commands cuts it off. A line with only the backspace escape keeps the line breaks of the
paragraph below it, which the examples need.
"""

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

_EXIT_STATUS_HELP = """\b
The exit status tells a script how the command ended:
  0  The command finished.
  1  The command finished, and the answer is no. For example, a result is
     not validated, or a target cannot be reached.
  2  There is a mistake in a file or in the command line, or the output
     cannot be written.
  3  The queue cannot be reached, or a job has no result.
"""

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_EXIT_STATUS_HELP,
)


def _print_version_and_exit(requested: bool) -> None:
    """Handle `--version`. Typer calls this on every run, with False if the flag is absent."""
    if requested:
        console.print_text(f"budget {VERSION}")
        raise typer.Exit


@app.callback()
def _budget(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version_and_exit,
            is_eager=True,
            help="Show the version of this program and exit.",
        ),
    ] = False,
) -> None:
    """Calculate the uncertainty of a measurement, and write its certificate.

    You describe the measurement in a budget file. This is a text file in YAML format. It holds
    the formula of the result, your readings, and the other sources of uncertainty. The
    calculation follows the GUM, the Guide to the Expression of Uncertainty in Measurement.

    To start, write an example budget and calculate it. To read about one command, type its name
    and then --help.

    \b
    Examples:
      budget init -o my.yaml
      budget run my.yaml
    """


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
