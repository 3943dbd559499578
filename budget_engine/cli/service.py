"""`budget serve`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine import limits
from budget_engine.cli import console, options


def serve(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Budgets can read only within it.")
    ] = Path(),
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any.")] = 8750,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A name that it goes by, as a proxy's.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", min=0.1, help="For one request.")
    ] = limits.REQUEST_SECONDS,
    check: Annotated[
        bool, typer.Option("--check", help="Start none: exit with 0 if one answers here, else 3.")
    ] = False,
    broker: options.Broker = None,
) -> None:
    """Serve the HTTP API and the page, until stopped.

    The token is BUDGET_TOKEN; without it, one is drawn and printed in the link.
    """
    from budget_engine.service import server

    def announce(link: str) -> None:
        console.show(link)
        console.note("Open this link. Ctrl-C stops the service.")

    if check:
        server.check(port)
    else:
        server.serve(
            folder, host, port, allow_host or [], time_limit, broker, announce, console.caution
        )
