"""Reading a user's file: its path, its size and its encoding."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from budget_engine import limits
from budget_engine.errors import BudgetError, Problem, quoted, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_SPACES = ["\u00a0", *map(chr, range(0x2000, 0x200B)), "\u202f", "\u205f", "\u3000"]
_PLAIN = dict.fromkeys("\ufeff\u200b\u200e\u200f", "") | dict.fromkeys(_SPACES, " ")


_READ = ContextVar[set[Path] | None]("read", default=None)
_ROOT = ContextVar[Path | None]("root", default=None)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Within this, only files in the folder can be read. It must be the working directory."""
    token = _ROOT.set(folder)
    try:
        yield
    finally:
        _ROOT.reset(token)


def within(folder: Path, path: Path) -> Path:
    """The path from the folder, unless it leads out, or to what is hidden, as `.env` is."""
    try:
        real = Path(os.path.realpath(folder / path)).relative_to(os.path.realpath(folder))
        parts = (*Path(os.path.normpath(path)).parts, *real.parts)
        if not (path.anchor or any(part.startswith(".") for part in parts)):
            return folder / path
    except ValueError:
        pass
    raise BudgetError(
        f"{quoted(path.as_posix(), 200)} is hidden, or is no path within the served folder; put "
        "the "
        "file there, and name it from the budget's own folder"
    )


@contextmanager
def noting_reads() -> Iterator[set[Path]]:
    """Within this, every file that is read is noted, so that no output can replace it."""
    noted = set() if (outer := _READ.get()) is None else outer
    token = _READ.set(noted)
    try:
        yield noted
    finally:
        _READ.reset(token)


def was_read(path: Path) -> bool:
    """Under this or any other name."""
    for other in _READ.get() or ():
        with suppress(OSError):
            if path.samefile(other):
                return True
    return False


def beside(folder: Path, written: str) -> Path:
    """A path as a file names it, with either kind of slash."""
    return folder / written.strip().replace("\\", "/")


def read_bytes(path: Path, limit: int) -> bytes:
    if (root := _ROOT.get()) and os.path.exists(within(root, path)) and not path.is_file():  # noqa: PTH110 (it takes any name)
        raise BudgetError(f"{quoted(path, 200)} is no ordinary file; check the path")
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            size = max(len(data), path.stat().st_size)
    except FileNotFoundError:
        raise BudgetError(f"there is no file {quoted(path, 200)}; {_nearby(path)}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise BudgetError(f"cannot read {quoted(path, 200)} ({reason}); check the path") from None
    limits.within(size, limit, f"bytes in {quoted(path.name)}", "split or shorten the file")
    if (noted := _READ.get()) is not None:
        noted.add(path.absolute())
    return data


def _nearby(path: Path) -> str:
    try:
        names = [p.name for p in path.parent.iterdir() if p.suffix.lower() == path.suffix.lower()]
    except OSError:
        names = []
    hint = suggest(path.name, names)
    return hint if hint.startswith("did") else "a path counts from the file that names it"


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Text with plain spaces and line ends; and the code page, if one had to be guessed."""
    guessed = None
    if not (encoding := encoding or _marked(data)):
        try:
            data.decode(encoding := "utf-8")
        except UnicodeDecodeError:
            encoding = guessed = _code_page(data)
    try:
        text = data.decode(encoding, "replace" if guessed else "strict")
    except (LookupError, ValueError):
        remedy = "save it as UTF-8, or give the right `encoding`"
        raise BudgetError(
            Problem(f"it is not {quoted(encoding)} text; {remedy}", file=name)
        ) from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in (text := text.rstrip("\x1a\0")):
        raise BudgetError(Problem("this is not a text file; save it as UTF-8 text", file=name))
    if not text.isascii():
        for sign, plain in _PLAIN.items():  # on a long file, far quicker than a pattern
            text = text.replace(sign, plain)
        text = unicodedata.normalize("NFC", text)
    # These signs are the same in every Windows code page, so they leave nothing to doubt.
    doubtful = guessed and re.search("[^\0-\x7f°µ±·§–—‘’“”]", text)
    return text, guessed if doubtful else None


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Western, unless whole words are in high bytes. Detectors misjudge a lone ° or ü."""
    if not re.search(rb"[\x80-\xff]{4}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data[:100_000], cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1251"
