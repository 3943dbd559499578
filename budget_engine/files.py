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

# A path in a message may be longer than other quoted text, since its end matters most.
_MAX_QUOTED_PATH = 200

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Cyrillic, Greek, Hebrew, Arabic, Japanese, simplified Chinese, Korean and traditional Chinese.
_NON_LATIN_CODE_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
# An encoding is guessed from the start of a file only, so that a long file takes no longer.
_UTF16_SAMPLE_BYTES = 400
_CODE_PAGE_SAMPLE_BYTES = 100_000

_INVISIBLE_CHARACTERS = "\ufeff\u200b\u200e\u200f"
_SPECIAL_SPACES = ["\u00a0", *map(chr, range(0x2000, 0x200B)), "\u202f", "\u205f", "\u3000"]
_REPLACEMENTS = dict.fromkeys(_INVISIBLE_CHARACTERS, "") | dict.fromkeys(_SPECIAL_SPACES, " ")

# Any character but ASCII and the signs that are the same in every Windows code page.
_DEPENDS_ON_CODE_PAGE = "[^\0-\x7f°µ±·§–—‘’“”]"

_PATHS_READ = ContextVar[set[Path] | None]("read", default=None)
_ALLOWED_FOLDER = ContextVar[Path | None]("root", default=None)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Let the `with` block read only files in `folder`, which must be the working directory."""
    token = _ALLOWED_FOLDER.set(folder)
    try:
        yield
    finally:
        _ALLOWED_FOLDER.reset(token)


def within(folder: Path, path: Path) -> Path:
    """Return `folder / path`. Refuse a path that leaves the folder or is hidden, as `.env` is."""
    if not _is_visible_in_folder(folder, path):
        raise BudgetError(
            f"{quoted(path.as_posix(), _MAX_QUOTED_PATH)} is hidden, or is no path within the "
            "served folder; put the file there, and name it from the budget's own folder"
        )
    return folder / path


def _is_visible_in_folder(folder: Path, path: Path) -> bool:
    """Tell whether a path is relative, stays in the folder, and has no hidden part.

    This must hold both for the path as written and for the place that its links lead to.
    """
    try:
        target = Path(os.path.realpath(folder / path))
        target_parts = target.relative_to(os.path.realpath(folder)).parts
        written_parts = Path(os.path.normpath(path)).parts
    except ValueError:  # the target is outside the folder, or the path is not valid
        return False
    if path.anchor:
        return False
    return not any(part.startswith(".") for part in written_parts + target_parts)


@contextmanager
def noting_reads() -> Iterator[set[Path]]:
    """Collect the path of every file that the `with` block reads, so that no output replaces it.

    A nested block adds to the set of the outer block.
    """
    paths = _PATHS_READ.get()
    if paths is None:
        paths = set()
    token = _PATHS_READ.set(paths)
    try:
        yield paths
    finally:
        _PATHS_READ.reset(token)


def was_read(path: Path) -> bool:
    """Tell whether a file was read within `noting_reads`, under this or any other name."""
    for path_read in _PATHS_READ.get() or ():
        with suppress(OSError):
            if path.samefile(path_read):
                return True
    return False


def beside(folder: Path, written: str) -> Path:
    """Turn a path that is written in a file of `folder` into a `Path`. Either slash will do."""
    return folder / written.strip().replace("\\", "/")


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file of at most `limit` bytes. This obeys `confined` and `noting_reads`."""
    _check_confinement(path)
    quoted_path = quoted(path, _MAX_QUOTED_PATH)
    try:
        with path.open("rb") as file:
            # A pipe or a device reports no size, so the read has a limit too.
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            size = max(len(data), path.stat().st_size)
    except FileNotFoundError:
        remedy = _missing_file_remedy(path)
        raise BudgetError(f"there is no file {quoted_path}; {remedy}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise BudgetError(f"cannot read {quoted_path} ({reason}); check the path") from None
    limits.within(size, limit, f"bytes in {quoted(path.name)}", "split or shorten the file")
    if (paths_read := _PATHS_READ.get()) is not None:
        paths_read.add(path.absolute())
    return data


def _check_confinement(path: Path) -> None:
    """Within `confined`, refuse a path outside the folder, and anything but an ordinary file."""
    folder = _ALLOWED_FOLDER.get()
    if folder is None:
        return
    # Unlike `Path.exists`, this function takes any name without raising an error.
    exists = os.path.exists(within(folder, path))  # noqa: PTH110
    if exists and not path.is_file():
        raise BudgetError(f"{quoted(path, _MAX_QUOTED_PATH)} is no ordinary file; check the path")


def _missing_file_remedy(path: Path) -> str:
    """Suggest a file with a similar name in the same folder, or else explain how paths count."""
    suffix = path.suffix.lower()
    try:
        names = [file.name for file in path.parent.iterdir() if file.suffix.lower() == suffix]
    except OSError:
        names = []
    suggestion = suggest(path.name, names)
    if suggestion.startswith("did you mean"):
        return suggestion
    return "a path counts from the file that names it"


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Decode the content of the file `name` into text with plain spaces and line ends.

    Return the text and a code page. The code page is None, unless it had to be guessed and
    another guess could have given other text.
    """
    encoding = encoding or _unicode_encoding(data)
    is_guess = encoding is None
    if encoding is None:
        encoding = _guess_code_page(data)
    try:
        text = data.decode(encoding, "replace" if is_guess else "strict")
    except (LookupError, ValueError):
        remedy = "save it as UTF-8, or give the right `encoding`"
        problem = Problem(f"it is not {quoted(encoding)} text; {remedy}", file=name)
        raise BudgetError(problem) from None
    text = text.rstrip("\x1a\0")  # the end-of-file mark of DOS, and padding
    if "\0" in text:
        raise BudgetError(Problem("this is not a text file; save it as UTF-8 text", file=name))
    text = _normalise(text)
    if is_guess and re.search(_DEPENDS_ON_CODE_PAGE, text):
        return text, encoding
    return text, None


def _normalise(text: str) -> str:
    """Make line ends and spaces plain, drop invisible characters, and compose accents."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    # On a long file, `replace` is far quicker than a regular expression.
    for character, replacement in _REPLACEMENTS.items():
        text = text.replace(character, replacement)
    return unicodedata.normalize("NFC", text)


def _unicode_encoding(data: bytes) -> str | None:
    """Recognise UTF-8, UTF-16 or UTF-32. Return None if the data are in none of them."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if utf16 := _utf16_without_mark(data):
        return utf16
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _utf16_without_mark(data: bytes) -> str | None:
    """Recognise UTF-16 by its zeros: in ASCII characters, every second byte is zero."""
    sample = data[:_UTF16_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    half_of_the_characters = len(sample) / 4
    many_on_one_side = max(even_zeros, odd_zeros) > half_of_the_characters
    few_on_the_other = 4 * min(even_zeros, odd_zeros) < half_of_the_characters
    if not (many_on_one_side and few_on_the_other):
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _guess_code_page(data: bytes) -> str:
    """Guess Western European, unless whole words consist of bytes outside ASCII.

    The detector is asked only then, because detectors misjudge a lone ° or ü.
    """
    if not re.search(rb"[\x80-\xff]{4}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data[:_CODE_PAGE_SAMPLE_BYTES], cp_isolation=_NON_LATIN_CODE_PAGES).best()
    return best.encoding if best else "cp1251"
