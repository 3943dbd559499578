"""Starts the service, and checks whether it is running."""

import contextvars
import ipaddress
import os
import secrets
import socket
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from budget_engine.errors import BudgetError, QueueError, quoted
from budget_engine.service.settings import Settings

_SHORTEST_PUBLIC_TOKEN = 16


def serve(
    folder: Path,
    host: str,
    port: int,
    allowed: Sequence[str],
    seconds: float,
    broker: str | None,
    announce: Callable[[str], None],
    warn: Callable[[str], None],
) -> None:
    """Serve a folder until the process is stopped.

    `announce` is called with the link to the page. The link has the token only if the token was
    made here. No token is ever logged.
    """
    import uvicorn

    from budget_engine.operations import queue
    from budget_engine.service.app import application
    from budget_engine.service.pool import Pool

    if not folder.is_dir():
        raise BudgetError(f"there is no folder {quoted(folder, 200)}; make it, or name another")
    queue.check_address(broker)
    token, token_is_new = _take_token()
    if home := os.environ.get("BUDGET_HOME"):  # the pool's processes work in the served folder
        os.environ["BUDGET_HOME"] = str(Path(home).expanduser().absolute())
    with closing(_listen(host, port)) as listener:
        address, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        names = frozenset(name.lower() for name in (*allowed, host))
        settings = Settings(folder.resolve(), token, broker, names, not bound.is_loopback, seconds)
        if settings.public:
            warn(
                "the service can be reached from other machines, without TLS; "
                "see docs/how-to/serve-to-other-machines.md"
            )
        if settings.public and len(token) < _SHORTEST_PUBLIC_TOKEN:
            warn(
                f"BUDGET_TOKEN is easy to guess; give it {_SHORTEST_PUBLIC_TOKEN} characters or "
                "more"
            )
        with closing(Pool(settings.folder, seconds)) as pool:
            pool.open()
            config = uvicorn.Config(
                application(settings, pool),
                log_level="warning",
                access_log=False,
                server_header=False,
                ws="none",
                timeout_graceful_shutdown=3,
            )
            link = f"http://{_host_for_link(host, bound.is_unspecified)}:{port}/"
            announce(f"{link}#token={token}" if token_is_new else link)
            with suppress(KeyboardInterrupt):
                # A command may not replace a file that it has read, but the page must be able to.
                # So the server runs in an empty context, in which no reads are recorded.
                contextvars.Context().run(uvicorn.Server(config).run, [listener])


def _host_for_link(host: str, listens_everywhere: bool) -> str:
    if listens_everywhere:
        return "localhost"
    return f"[{host}]" if ":" in host else host  # An IPv6 address needs brackets.


def _take_token() -> tuple[str, bool]:
    """Return BUDGET_TOKEN or else a random token, and whether it is random.

    The variable is removed from the environment, so that no child process inherits it.
    """
    if (given := os.environ.pop("BUDGET_TOKEN", None)) is None:
        return secrets.token_urlsafe(24), True
    if not (given.strip() and given.isascii() and given.strip().isprintable()):
        raise BudgetError("BUDGET_TOKEN is empty or not plain ASCII; give it letters and digits")
    return given.strip(), False


def _listen(host: str, port: int) -> socket.socket:
    """Open the listening socket, or raise an error that says what to change."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=256)
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise BudgetError(
            f"cannot listen on {quoted(host)}, port {port} ({reason}); give another --port or "
            "--host"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else answers wait for 40 ms
    return listener


def check(port: int) -> None:
    """Raise an error unless a service answers on this port of this machine."""
    with (
        suppress(OSError, HTTPException),
        closing(HTTPConnection("127.0.0.1", port, 5)) as connection,
    ):
        connection.request("GET", "/health")
        if connection.getresponse().status == 200:
            return
    raise QueueError(f"no service answers on port {port} of this host")
