"""The log of a worker or of the local runner, on standard error."""

import logging
from collections.abc import Callable

log = logging.getLogger("budget")


def keep_log(cleaned: Callable[[str], str] = str) -> None:
    """Every library's warnings pass through `cleaned` too, tracebacks and all."""

    class Formatter(logging.Formatter):
        def format(self, record: logging.LogRecord) -> str:
            lines = cleaned(super().format(record)).split("\n")
            return "\n".join(line if line.isprintable() else ascii(line)[1:-1] for line in lines)

    handler = logging.StreamHandler()
    handler.setFormatter(Formatter("%(asctime)s %(message)s"))
    logging.basicConfig(handlers=[handler], force=True)
    log.setLevel(logging.INFO)
