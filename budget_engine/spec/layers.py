"""`extends`: a file's keys laid over those of others, with every key keeping its file and line."""

import hashlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from budget_engine import files, limits
from budget_engine.errors import BudgetError, at, quoted
from budget_engine.spec import packs
from budget_engine.spec.points import inherited_tables, job_units
from budget_engine.spec.syntax import yaml_reader
from budget_engine.spec.syntax.key_errors import check_format
from budget_engine.spec.syntax.yaml_reader import Map, Seq, Source

_PATHS = {"file", "from", "profile", "logo", "mark", "rules", "language"}
_NOT_PATHS = {"where", "conditions", "let"}
Merge = Callable[[Any, Any], Any]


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
                data = _budget(data, _below(source, read(path, within, seen), name))
    own = _placed(
        {key: value for key, value in source.data.items() if key != "extends"}, source.data
    )
    source.data = _budget(data, _of_file(own, source.name))
    return source


def _below(source: Source, other: Source, written: str) -> Any:
    """The other file's keys, with its paths counting from the source's folder."""
    try:
        check_format(other.data)
    except BudgetError as error:
        raise other.locate(error) from None
    folder = files.beside(Path(), written).parent
    source.problems += other.problems
    source.guessed_encoding = source.guessed_encoding or other.guessed_encoding
    source.layers |= {(folder / name).as_posix(): digest for name, digest in other.layers.items()}
    return _of_file(_moved(other.data, folder), other.name)


def _moved(node: Any, folder: Path) -> Any:
    """A copy, since an alias may put one node in several places."""
    if isinstance(node, list):
        nested = any(isinstance(item, list | Mapping) for item in node)
        return _placed([_moved(item, folder) for item in node], node) if nested else node
    if not isinstance(node, Mapping):
        return node
    found = {}
    for key, value in node.items():
        if key in _PATHS and isinstance(value, str):
            named = value.lower() in packs.BUILT_IN or (key == "language" and "." not in value)
            found[key] = value if named else files.beside(folder, value).as_posix()
        else:
            found[key] = value if key in _NOT_PATHS else _moved(value, folder)
    return _placed(found, node)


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


def _placed(made: Any, *sources: Any) -> Any:
    """New data, with each key's place taken from the first source that has that key or entry."""
    sources = tuple(source for source in sources if isinstance(source, Map | Seq))
    if isinstance(made, Map | Seq) or not isinstance(made, list | dict):
        return made
    found: Any = Map(made) if isinstance(made, dict) else Seq(made)
    found.lines, found.files = {} if isinstance(made, dict) else [0] * len(made), {}
    for key in made if isinstance(made, dict) else range(len(made)):
        holders = [(s, at) for s in sources if (at := _same(key, made, s)) is not None]
        found[key] = _placed(made[key], *(source[at] for source, at in holders))
        for source, place in holders[:1]:
            found.lines[key] = source.lines[place]
            if place in source.files:
                found.files[key] = source.files[place]
    return found


def _same(key: Any, made: Any, source: Any) -> Any:
    """Where a source has this key, or this entry of a list."""
    if isinstance(made, dict) or isinstance(source, Map):
        return key if isinstance(made, dict) and isinstance(source, Map) and key in source else None
    if (name := _name(made[key])) is not None:
        return next((place for place, item in enumerate(source) if _name(item) == name), None)
    if len(made) == len(source):
        return key
    return next((place for place, item in enumerate(source) if item is made[key]), None)


def _name(entry: Any) -> object:
    """What identifies a component, a point, a fit or a correlation."""
    if not isinstance(entry, Mapping):
        return None
    for key in ("between", "simultaneous"):
        if isinstance(entry.get(key), list):
            return key, frozenset(map(str, entry[key]))
    name = entry.get("name") or entry.get("slope")
    return name and (str(name), str(entry.get("section")), str(entry.get("stage")))


def _keys(merges: Mapping[str, Merge], others: Merge = lambda _, own: own) -> Merge:
    def merge(base: Any, own: Any) -> Any:
        if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
            return own
        both = {}
        for key in (key for key in own if key in base):
            with at(key):
                both[key] = merges.get(key, others)(base[key], own[key])
        return _placed({**base, **own, **both}, own, base)

    return merge


def _matched(base: list[Any], own: Any) -> bool:
    lists = (list(map(_name, each)) if isinstance(each, list) else [None] for each in (base, own))
    return all(all(names) and len(set(names)) == len(names) for names in lists)


def _entries(merge_one: Merge) -> Merge:
    """Lists whose entries are matched by name. One with an unnamed entry replaces the other."""

    def merge(base: Any, own: Any) -> Any:
        if not (isinstance(base, list) and isinstance(own, list)):
            return merge_one(base, own)
        if not _matched(base, own):
            return own
        names = [list(map(_name, entries)) for entries in (base, own)]
        changed = dict(zip(names[1], own, strict=True))
        kept = [
            merge_one(e, changed.pop(n)) if n in changed else e
            for n, e in zip(names[0], base, strict=True)
        ]
        return _placed([*kept, *changed.values()], own, base)

    return merge


def _quantity(base: Any, own: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    return _placed(job_units.laid_over(job_units.quantity(base, own), own), own, base)


def _at_a_point(base: Any, own: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    return _placed(job_units.laid_over(base, own), own, base)


def _fit(base: Any, own: Any) -> Any:
    if isinstance(base, Mapping) and isinstance(own, Mapping):
        inherited_tables.check_fit(base, own)
    return _keys({})(base, own)


def _coverage(base: Any, own: Any) -> Any:
    fixed = any(isinstance(keys, Mapping) and "k" in keys for keys in (base, own))
    return own if fixed else _keys({})(base, own)


def _deep(base: Any, own: Any) -> Any:
    return _keys({}, _deep)(base, own)


_QUANTITIES = dict.fromkeys(("inputs", "outputs", "let"), _keys({}, _quantity))
_sections = _keys(
    {
        **_QUANTITIES,
        **dict.fromkeys(("document", "policy", "monte_carlo", "rounding", "plan"), _deep),
        "coverage": _coverage,
        "points": _entries(_keys(dict.fromkeys(("inputs", "outputs"), _keys({}, _at_a_point)))),
        "fits": _entries(_fit),
        "correlations": _entries(_keys({})),
    }
)


def _budget(base: Any, own: Any) -> Any:
    inputs = base.get("inputs")
    pins = {}
    for name in inputs if isinstance(inputs, Mapping) else ():
        with at("inputs", name, "table"):
            if keys := inherited_tables.pinned(name, base, own):
                pins[name] = _placed({**inputs[name], **keys}, inputs[name])
    if pins:
        base = _placed({**base, "inputs": _placed({**inputs, **pins}, inputs)}, base)
    job_units.check_limits(base, own)
    if "points" in base:
        with at("points"):
            base = _placed({**base, "points": _points(base, own)}, base)
    return _sections(base, own)


def _points(base: Any, own: Any) -> Any:
    """The procedure's points, as far as the job keeps them, in the units that it wrote them in."""
    points, changes = base["points"], own.get("points")
    if isinstance(points, Mapping) and not isinstance(changes, list):
        changes = changes if isinstance(changes, Mapping) else {}
        return job_units.of_point(points, changes, base, own)
    if not isinstance(points, list) or not (changes is None or _matched(points, changes)):
        return points
    named = {_name(point): point for point in changes or ()}
    return [
        job_units.of_point(point, named.get(_name(point), {}), base, own)
        if isinstance(point, Mapping)
        else point
        for point in points
    ]


def flattened(procedure: bytes, job: bytes, name: str) -> bytes:
    """A procedure and its job as one file, under the comments that open them."""
    base, own = (yaml_reader.parse(text, name, Path()).data for text in (procedure, job))
    data = _budget(base, {key: value for key, value in own.items() if key != "extends"})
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
