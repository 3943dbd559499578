"""Printing to a terminal, a pipe or a file.

Results go to standard output. Notes, warnings, errors and progress go to standard error. Printing
works in any encoding, and also when the reader has closed the pipe.
"""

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

# The exit statuses, other than 0.
ANSWER_IS_NO = 1
BAD_INPUT = 2
QUEUE_FAILED = 3
INTERNAL_ERROR = 70  # EX_SOFTWARE in sysexits.h

# Tables need a certain width, and very long lines are hard to read.
_MIN_COLUMNS = 60
_MAX_COLUMNS = 120


class OutputLost(BudgetError):
    """Standard output cannot be written to."""


def configure_streams() -> None:
    """Make both output streams spell out any character that their encoding lacks."""
    codecs.register_error("spell-out", spelling.handle_encoding_error)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def width() -> int:
    """Return the number of columns to which text is wrapped."""
    return min(max(shutil.get_terminal_size().columns, _MIN_COLUMNS), _MAX_COLUMNS)


def _write_line(stream: TextIO | None, text: str) -> None:
    """Write the text and a line break, and flush the stream.

    Raises OutputLost if standard output fails. A closed pipe is no error, so that the command
    keeps its own exit status after `| head`. A failure of standard error is ignored.
    """
    if stream is None:
        return
    try:
        encoding = getattr(stream, "encoding", None) or "utf-8"
        stream.write(spelling.fit_to_encoding(text, encoding) + "\n")
        stream.flush()
    except OSError as error:
        redirect_to_null(stream)
        if stream is sys.stdout and not _is_closed_pipe(error):
            raise OutputLost(
                f"cannot write the output ({error.strerror}); free some space, or send it elsewhere"
            ) from None


def _is_closed_pipe(error: OSError) -> bool:
    """Return whether the error means that the reader closed the pipe. Windows says EINVAL."""
    return error.errno == errno.EPIPE or (error.errno == errno.EINVAL and sys.platform == "win32")


def redirect_to_null(stream: TextIO) -> None:
    """Send a broken stream to the null device, or Python would flush it at exit and fail again."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_text(lines: str | Iterable[str]) -> None:
    """Print a text, or several lines, to standard output. Control characters are escaped."""
    text = lines if isinstance(lines, str) else "\n".join(lines)
    _write_line(sys.stdout, printable(text))


def print_json(data: object) -> None:
    """Print data as JSON to standard output.

    The JSON is pure ASCII, with escapes, if the output is not UTF-8 or if the data holds a
    character that is not safe to print.
    """
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    is_utf8 = codecs.lookup(encoding).name == "utf-8"
    text = json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False)
    if not is_utf8 or printable(text) != text:
        text = json.dumps(data, indent=2, allow_nan=False)
    _write_line(sys.stdout, text)


def _stderr_is_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def print_note(text: str) -> None:
    """Print a message to standard error.

    On a terminal the message is wrapped. Elsewhere it stays on one line, so that it is easy to
    find in a log.
    """
    text = one_line(text)
    if _stderr_is_terminal():
        text = textwrap.fill(
            text, width(), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    _write_line(sys.stderr, text)


def print_warning(message: str) -> None:
    """Print one warning to standard error."""
    print_note(f"warning: {message}")


def print_warnings(notices: Iterable["Notice"], file: Path | None = None) -> None:
    """Print each warning to standard error, after the name of `file` if one is given."""
    for notice in notices:
        print_warning(f"{file}: {notice.message}" if file else notice.message)


def print_error(error: Exception) -> None:
    """Print an error to standard error, with one line for each mistake in a BudgetError."""
    lines = error.lines() if isinstance(error, BudgetError) else [str(error)]
    for line in lines:
        print_note(f"error: {line}")


@contextmanager
def progress_bar(description: str, enabled: bool = True) -> Iterator[Callable[[float], None]]:
    """Show a progress bar, and yield a function that moves it to a fraction from 0 to 1.

    The bar is shown only on a terminal. Elsewhere the function does nothing.
    """
    if not (enabled and _stderr_is_terminal()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
