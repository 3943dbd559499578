"""The budgets and data files of a folder that is served."""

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

_BUDGETS = (".yaml", ".yml")
_DATA = (".csv", ".tsv", ".txt", ".dat", ".log", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
_SIGN = re.compile(r"""(?:^|[{,])\s*["']?(?:outputs|extends|inputs)["']?\s*:""", re.M)
_WRITING = threading.Lock()


class Conflict(BudgetError):
    """The file is not as its writer last saw it."""


class Listing(Figures):
    budgets: list[str]
    templates: list[str]


class Stored(Figures):
    """`version` is the SHA-256 of the bytes on disk."""

    path: str
    version: str
    text: str = ""


def listing(folder: Path) -> Listing:
    found = []
    for path in islice(_walk(folder), limits.LISTED_FILES):
        with suppress(BudgetError):
            if path.suffix.lower() in _BUDGETS and _SIGN.search(read(folder, path.as_posix()).text):
                found.append(path.as_posix())
    return Listing(budgets=sorted(found, key=str.casefold), templates=templates.names())


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name).relative_to(folder) for name in names)


def _path(folder: Path, written: str, endings: tuple[str, ...]) -> Path:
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
    if not (path := _path(folder, written, _BUDGETS)).exists():
        raise BudgetError(f"there is no file {quoted(written)}; choose one from the list")
    content = files.read_bytes(path, limits.YAML_BYTES)
    try:
        text = content.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError:
        text = "\0"
    text = files.decode(content, written)[0] if "\0" in text else text
    return Stored(path=written, version=_version(content), text=text)


def save(folder: Path, written: str, content: bytes, version: str) -> Stored:
    """Over the `version` that was read, or as a new file. The old one's line ends are kept."""
    path = _path(folder, written, _BUDGETS)
    with _WRITING:
        if path.exists():
            old = files.read_bytes(path, limits.YAML_BYTES)
            if _version(old) != version:
                cause = "has changed on disk since it was opened" if version else "exists already"
                raise Conflict(f"{quoted(written)} {cause}; save your text under another name")
            content = re.sub(rb"\r?\n", b"\r\n", content) if b"\r\n" in old else content
        saving.save(path, content)
    return Stored(path=written, version=_version(content))


def add_data(folder: Path, written: str, content: bytes) -> Stored:
    """No file is replaced: one of the same name and other content makes this take a number."""
    first = path = _path(folder, written, _DATA)
    with _WRITING:
        for number in count(2):
            if not os.path.lexists(path):
                saving.save(path, content)
                break
            with suppress(BudgetError):
                known = _path(folder, path.relative_to(folder).as_posix(), _DATA)
                if files.read_bytes(known, limits.TABLE_BYTES) == content:
                    break
            path = first.with_stem(f"{first.stem}-{number}")
    return Stored(path=path.relative_to(folder).as_posix(), version=_version(content))


def stamp(folder: Path, paths: list[str]) -> str:
    """It changes when one of these files does."""
    found = []
    for written in paths:
        with suppress(OSError, BudgetError):
            status = files.within(folder, Path(written)).stat()
            found.append((written, status.st_mtime_ns, status.st_size))
    return _version(repr(found).encode())


def start(folder: Path, template: str, written: str) -> Stored:
    """As `budget init -o` does, with the template's procedure or upstream budget beside it."""
    with _WRITING:
        path = _path(folder, written, _BUDGETS)
        with suppress(OSError):  # saving names the cause
            path.parent.mkdir(parents=True, exist_ok=True)
        templates.write(template, path, folder)
    return read(folder, written)
