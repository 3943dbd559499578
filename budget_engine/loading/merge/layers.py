"""`extends`: reading a budget's files, with each one's paths counting from its own folder."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from budget_engine import files, limits
from budget_engine.errors import BudgetError, at, quoted
from budget_engine.loading import packs
from budget_engine.loading.merge.merging import laid_over, placed
from budget_engine.loading.schema.key_errors import check_format
from budget_engine.loading.yaml import yaml_reader
from budget_engine.loading.yaml.yaml_reader import Map, Seq, Source

_PATHS = {"file", "from", "profile", "logo", "mark", "rules", "language"}
_NOT_PATHS = {"where", "conditions", "let"}


def read(path: Path, within: tuple[Path, ...] = (), seen: set[Path] | None = None) -> Source:
    return of_content(files.read_bytes(path, limits.YAML_BYTES), path, within, seen)


def of_content(
    content: bytes, path: Path, within: tuple[Path, ...] = (), seen: set[Path] | None = None
) -> Source:
    source = yaml_reader.parse(content, str(path), path.parent)
    source.layers = {path.name: hashlib.sha256(content).hexdigest()}
    try:
        return extended(source, (*within, path.resolve()), seen)
    except BudgetError as error:
        raise source.locate(error) from None


def extended(
    source: Source, within: tuple[Path, ...] = (), seen: set[Path] | None = None
) -> Source:
    """The later files lie over the earlier. One that is reached twice counts the first time."""
    if "extends" not in source.data:
        return source
    check_format(source.data)
    written, seen = source.data["extends"], set() if seen is None else seen
    names = written if isinstance(written, list | tuple) else [written]
    data: Mapping[str, Any] = {}
    with at("extends"):
        if not names or not all(isinstance(name, str | os.PathLike) for name in names):
            raise BudgetError("give a file's path, or a list of them")
        limits.within(len(within), limits.CHAIN_DEPTH, "files extending one another", "merge some")
        for name in map(str, names):
            path = files.beside(source.folder, name)
            if path.resolve() in within:
                raise BudgetError(f"{quoted(path.name)} extends itself, in a cycle; break it")
            if path.resolve() not in seen:
                seen.add(path.resolve())
                data = laid_over(
                    data, _below(source, read(path, within, seen), name), source.warnings
                )
    own = placed(
        {key: value for key, value in source.data.items() if key != "extends"}, source.data
    )
    source.data = laid_over(data, _of_file(own, source.name), source.warnings)
    return source


def _below(source: Source, other: Source, written: str) -> Any:
    """The other file's keys, with its paths counting from the source's folder."""
    try:
        check_format(other.data)
    except BudgetError as error:
        raise other.locate(error) from None
    folder = files.beside(Path(), written).parent
    source.problems += other.problems
    source.warnings += other.warnings
    source.guessed_encoding = source.guessed_encoding or other.guessed_encoding
    source.layers |= {(folder / name).as_posix(): digest for name, digest in other.layers.items()}
    return _of_file(_moved(other.data, folder), other.name)


def _moved(node: Any, folder: Path) -> Any:
    """A copy, since an alias may put one node in several places."""
    if isinstance(node, list):
        nested = any(isinstance(item, list | Mapping) for item in node)
        return placed([_moved(item, folder) for item in node], node) if nested else node
    if not isinstance(node, Mapping):
        return node
    found = {}
    for key, value in node.items():
        if key in _PATHS and isinstance(value, str):
            named = value.lower() in packs.BUILT_IN or (key == "language" and "." not in value)
            found[key] = value if named else files.beside(folder, value).as_posix()
        else:
            found[key] = value if key in _NOT_PATHS else _moved(value, folder)
    return placed(found, node)


def _of_file(data: Any, name: str | None) -> Any:
    """With `name` as the file of each key, down to those that name their own."""
    if hasattr(data, "lines") and name:
        keys = list(data) if isinstance(data, dict) else range(len(data))
        nested = [key for key in keys if isinstance(data[key], Map | Seq)]
        if isinstance(data, dict) or nested:
            data.files = dict.fromkeys(keys, name) | dict(data.files)
        for key in nested:
            _of_file(data[key], data.files[key])
    return data


def flattened(procedure: bytes, job: bytes, name: str) -> bytes:
    """A procedure and its job as one file, under the comments that open them."""
    base, own = (yaml_reader.parse(text, name, Path()).data for text in (procedure, job))
    data = laid_over(base, {key: value for key, value in own.items() if key != "extends"}, [])
    heading = procedure.partition(b"\nformat:")[0]
    plain = _plain(data)
    text = yaml.dump(
        plain,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
    return heading + b"\n" + text.encode()


class _Dumper(yaml.SafeDumper):
    yaml_implicit_resolvers = {}  # noqa: RUF012 (our reader takes every scalar as text)


def _plain(node: Any) -> Any:
    if isinstance(node, Mapping):
        return {key: _plain(value) for key, value in node.items()}
    return list(map(_plain, node)) if isinstance(node, list) else node
