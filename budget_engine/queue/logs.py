"""The log of a worker or of the local runner, which goes to standard error."""

import logging
from collections.abc import Callable

log = logging.getLogger("budget")


def configure_logging(hide_secrets: Callable[[str], str] = str) -> None:
    """Send the log to standard error, with the time before each message.

    Every message passes through `hide_secrets`. That includes tracebacks, and the warnings that
    other libraries log.
    """

    class Formatter(logging.Formatter):
        def format(self, record: logging.LogRecord) -> str:
            lines = hide_secrets(super().format(record)).split("\n")
            return "\n".join(_escape_if_unprintable(line) for line in lines)

    handler = logging.StreamHandler()
    handler.setFormatter(Formatter("%(asctime)s %(message)s"))
    logging.basicConfig(handlers=[handler], force=True)
    log.setLevel(logging.INFO)


def _escape_if_unprintable(line: str) -> str:
    """Return the line, written with Python's escapes if it has a character that is unprintable."""
    return line if line.isprintable() else ascii(line)[1:-1]
