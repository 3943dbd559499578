"""Lists, reads and saves the budgets and data files in the folder that the service serves."""

import hashlib
import os
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

from budget_engine import files, limits
from budget_engine.errors import BudgetError, quoted
from budget_engine.model.results import Figures
from budget_engine.operations import saving, templates

_BUDGET_ENDINGS = (".yaml", ".yml")
_DATA_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".log", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
_KEY_OF_A_BUDGET = re.compile(r"""(?:^|[{,])\s*["']?(?:outputs|extends|inputs)["']?\s*:""", re.M)
_WRITING = threading.Lock()


class Conflict(BudgetError):
    """The file on disk is not the version that the user has been editing."""


class Listing(Figures):
    budgets: list[str]
    templates: list[str]


class Stored(Figures):
    """A file in the folder. `version` is the SHA-256 of its bytes on disk."""

    path: str
    version: str
    text: str = ""


def listing(folder: Path) -> Listing:
    """List the YAML files that look like budgets, and the names of the templates."""
    budgets = []
    for path in islice(_walk(folder), limits.LISTED_FILES):
        with suppress(BudgetError):
            if path.suffix.lower() in _BUDGET_ENDINGS and _KEY_OF_A_BUDGET.search(
                read(folder, path.as_posix()).text
            ):
                budgets.append(path.as_posix())
    return Listing(budgets=sorted(budgets, key=str.casefold), templates=templates.names())


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the relative path of each file, except in hidden folders."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name).relative_to(folder) for name in names)


def _checked_path(folder: Path, written: str, endings: tuple[str, ...]) -> Path:
    """Return the path of an ordinary file inside the folder, with one of these endings."""
    path = files.within(folder, files.beside(Path(), written))
    longest = max(len(os.fsencode(part)) for part in path.parts)
    if path.suffix.lower() not in endings or longest > 240 or len(written) > 700:
        raise BudgetError(
            f"{quoted(written)} must be a short name that ends in {', '.join(endings)}"
        )
    if path.exists() and not path.is_file():
        raise BudgetError(f"{quoted(written)} is no ordinary file; choose another name")
    return path


def _version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read(folder: Path, written: str) -> Stored:
    """Return the text and the version of a budget file."""
    path = _checked_path(folder, written, _BUDGET_ENDINGS)
    if not path.exists():
        raise BudgetError(f"there is no file {quoted(written)}; choose one from the list")
    content = files.read_bytes(path, limits.YAML_BYTES)
    return Stored(path=written, version=_version(content), text=_text_to_edit(content, written))


def _text_to_edit(content: bytes, name: str) -> str:
    """Decode a file. UTF-8 keeps every character, so that saving changes only what was edited."""
    with suppress(UnicodeDecodeError):
        if b"\0" not in content:  # UTF-16 has zero bytes.
            return content.decode("utf-8-sig").replace("\r\n", "\n")
    text, _ = files.decode(content, name)
    return text


def save(folder: Path, written: str, content: bytes, version: str) -> Stored:
    """Save a budget over the `version` that was read, or as a new file if `version` is empty.

    A file with Windows line ends keeps them.
    """
    path = _checked_path(folder, written, _BUDGET_ENDINGS)
    with _WRITING:
        if path.exists():
            old = files.read_bytes(path, limits.YAML_BYTES)
            if _version(old) != version:
                cause = "has changed on disk since it was opened" if version else "exists already"
                raise Conflict(f"{quoted(written)} {cause}; save your text under another name")
            if b"\r\n" in old:
                content = re.sub(rb"\r?\n", b"\r\n", content)
        saving.save(path, content)
    return Stored(path=written, version=_version(content))


def add_data(folder: Path, written: str, content: bytes) -> Stored:
    """Save a data file without replacing any. If its name is taken, it becomes name-2, and so on.

    If a file of that name already has this content, it is used instead.
    """
    first = path = _checked_path(folder, written, _DATA_ENDINGS)
    with _WRITING:
        for number in count(2):
            if not os.path.lexists(path):
                saving.save(path, content)
                break
            with suppress(BudgetError):
                existing = _checked_path(folder, path.relative_to(folder).as_posix(), _DATA_ENDINGS)
                if files.read_bytes(existing, limits.TABLE_BYTES) == content:
                    break
            path = first.with_stem(f"{first.stem}-{number}")
    return Stored(path=path.relative_to(folder).as_posix(), version=_version(content))


def stamp(folder: Path, paths: list[str]) -> str:
    """Return a text that changes whenever one of these files changes."""
    states = []
    for written in paths:
        with suppress(OSError, BudgetError):
            status = files.within(folder, Path(written)).stat()
            states.append((written, status.st_mtime_ns, status.st_size))
    return _version(repr(states).encode())


def start(folder: Path, template: str, written: str) -> Stored:
    """Start a budget from a template, as `budget init -o` does, with the files that it needs."""
    with _WRITING:
        path = _checked_path(folder, written, _BUDGET_ENDINGS)
        with suppress(OSError):  # If this fails, saving reports why.
            path.parent.mkdir(parents=True, exist_ok=True)
        templates.write(template, path, folder)
    return read(folder, written)
