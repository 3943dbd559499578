"""The command `budget serve`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine import limits
from budget_engine.cli import console, options


def serve(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="Give the folder that holds your budgets and data files. Budgets cannot read "
            "files outside it. If you leave it out, the current folder is used.",
        ),
    ] = Path(),
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="Accept connections at this network address. With the default address, only this "
            "computer can connect.",
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=0,
            max=65535,
            help="Use this network port. Write 0 to use any free port.",
        ),
    ] = 8750,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Also accept requests that are sent to this host name, such as the name of a "
            "proxy server in front of the service. You can repeat this option.",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            min=0.1,
            help="Stop any request that takes longer than this number of seconds.",
        ),
    ] = limits.REQUEST_SECONDS,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Do not start the service, but test whether it answers on this computer and "
            "port. The exit status is 0 if it answers, and 3 if not.",
        ),
    ] = False,
    broker: options.Broker = None,
) -> None:
    """Work with your budgets in a web browser.

    This command starts a web service and shows a link. Open the link to edit and calculate the
    budgets in a folder. Other programs can use the service too, through its HTTP API. Press
    Ctrl-C to stop the service.

    The service is protected by a token, which is a kind of password. You can set it in the
    environment variable BUDGET_TOKEN. If you do not, the program makes a random token and puts it
    into the link.

    \b
    Examples:
      budget serve
      budget serve my-budgets --port 8800
    """
    from budget_engine.service import server

    def announce(link: str) -> None:
        console.print_text(link)
        console.print_note("Open this link. Ctrl-C stops the service.")

    if check:
        server.check(port)
    else:
        server.serve(
            folder,
            host,
            port,
            allow_host or [],
            time_limit,
            broker,
            announce=announce,
            warn=console.print_warning,
        )
