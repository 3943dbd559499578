"""Writing to a terminal, a pipe or a file, whatever its encoding and whoever closes it."""

import codecs
import errno
import io
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from budget_engine.cli import spelling
from budget_engine.documents.escaping import one_line, printable
from budget_engine.errors import BudgetError

if TYPE_CHECKING:
    from budget_engine.model.sealed import Notice

ANSWER_IS_NO, BAD_INPUT, QUEUE_FAILED, FAULT = 1, 2, 3, 70


class OutputLost(BudgetError):
    """Standard output cannot be written to."""


def prepare() -> None:
    codecs.register_error("spell-out", spelling.on_error)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def width() -> int:
    return min(max(shutil.get_terminal_size().columns, 60), 120)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(spelling.fitted(text, getattr(stream, "encoding", None) or "utf-8") + "\n")
        stream.flush()
    except OSError as error:
        silence(stream)
        if stream is sys.stdout and not is_closed_pipe(error):
            raise OutputLost(
                f"cannot write the output ({error.strerror}); free some space, or send it elsewhere"
            ) from None


def is_closed_pipe(error: OSError) -> bool:
    """As with `| head`, where the exit status is still the command's own."""
    return error.errno == errno.EPIPE or (error.errno == errno.EINVAL and sys.platform == "win32")


def silence(stream: TextIO) -> None:
    """Else Python would try once more on leaving, and fail."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show(lines: str | Iterable[str]) -> None:
    _write(sys.stdout, printable(lines if isinstance(lines, str) else "\n".join(lines)))


def show_json(data: object) -> None:
    unicode = codecs.lookup(getattr(sys.stdout, "encoding", None) or "ascii").name == "utf-8"
    text = json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False)
    if not unicode or printable(text) != text:
        text = json.dumps(data, indent=2, allow_nan=False)
    _write(sys.stdout, text)


def note(text: str) -> None:
    """To standard error: wrapped on a terminal, and else on one line, for logs and searches."""
    text = one_line(text)
    if sys.stderr and sys.stderr.isatty():
        text = textwrap.fill(
            text, width(), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    _write(sys.stderr, text)


def caution(message: str) -> None:
    note(f"warning: {message}")


def warn(notices: Iterable["Notice"], file: Path | None = None) -> None:
    for notice in notices:
        caution(f"{file}: {notice.message}" if file else notice.message)


def fail(error: Exception) -> None:
    lines = error.lines() if isinstance(error, BudgetError) else [str(error)]
    for line in lines:
        note(f"error: {line}")


@contextmanager
def progress(description: str, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. The bar shows on a terminal only."""
    if not (shown and sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=1)
        yield lambda share: bar.update(task, completed=share)
