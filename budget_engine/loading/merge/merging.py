"""One file's keys laid over another's, with every key keeping its file and line."""

from collections.abc import Callable, Mapping
from typing import Any

from budget_engine.errors import at
from budget_engine.loading.merge import inherited_tables, job_doubts, job_units
from budget_engine.loading.yaml.yaml_reader import Map, Seq

Merge = Callable[[Any, Any], Any]


def placed(made: Any, *sources: Any) -> Any:
    """New data, with each key's place taken from the first source that has that key or entry."""
    sources = tuple(source for source in sources if isinstance(source, Map | Seq))
    if isinstance(made, Map | Seq) or not isinstance(made, list | dict):
        return made
    found: Any = Map(made) if isinstance(made, dict) else Seq(made)
    found.lines, found.files = {} if isinstance(made, dict) else [0] * len(made), {}
    indexed = [(source, _places(source)) for source in sources]
    for key in made if isinstance(made, dict) else range(len(made)):
        holders = [(s, at) for s, by in indexed if (at := _same(key, made, s, by)) is not None]
        found[key] = placed(made[key], *(source[at] for source, at in holders))
        for source, place in holders[:1]:
            found.lines[key] = source.lines[place]
            if place in source.files:
                found.files[key] = source.files[place]
    return found


def _places(source: Any) -> dict[object, int]:
    """Where each name first stands in a list."""
    found: dict[object, int] = {}
    for place, entry in enumerate(source) if isinstance(source, Seq) else ():
        found.setdefault(_name(entry) or None, place)
    return found


def _same(key: Any, made: Any, source: Any, places: Mapping[object, int]) -> Any:
    """Where a source has this key, or this entry of a list."""
    if isinstance(made, dict) or isinstance(source, Map):
        return key if isinstance(made, dict) and isinstance(source, Map) and key in source else None
    if (name := _name(made[key])) is not None:
        return places.get(name) if name else None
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
        return placed({**base, **own, **both}, own, base)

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
        return placed([*kept, *changed.values()], own, base)

    return merge


def _quantity(base: Any, own: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    return placed(job_units.laid_over(job_units.quantity(base, own), own), own, base)


def _at_a_point(base: Any, own: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(own, Mapping)):
        return own
    return placed(job_units.laid_over(base, own), own, base)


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


def laid_over(base: Any, own: Any, warnings: list[tuple[str, str]]) -> Any:
    inputs = base.get("inputs")
    pins = {}
    for name in inputs if isinstance(inputs, Mapping) else ():
        with at("inputs", name, "table"):
            if keys := inherited_tables.pinned(name, base, own):
                pins[name] = placed({**inputs[name], **keys}, inputs[name])
    if pins:
        base = placed({**base, "inputs": placed({**inputs, **pins}, inputs)}, base)
    job_units.check_limits(base, own)
    base = _staged(base, own)
    pairs = _paired(base.get("points"), own.get("points"))
    warnings += job_doubts.of_job(base, own, pairs)
    if pairs:
        with at("points"):
            points = [job_units.of_point(point, changes, base, own) for point, changes in pairs]
        is_table = isinstance(base["points"], Mapping)
        base = placed({**base, "points": points[0] if is_table else points}, base)
    return _sections(base, own)


def _staged(base: Any, own: Any) -> Any:
    """A point with no stage stands for each stage that the job gives it."""
    points, changes = base.get("points"), own.get("points")
    if not (isinstance(points, list) and _matched(points, changes)):
        return base
    stages: dict[object, list[Any]] = {}
    for change in changes:
        stages.setdefault(_name({**change, "stage": None}), []).append(change)
    found = [
        placed({**point, "stage": change["stage"]}, point, change) if change.get("stage") else point
        for point in points
        for change in stages.get(_name(point), [{}])
    ]
    return placed({**base, "points": found}, base)


def _paired(points: Any, changes: Any) -> list[job_doubts.Pair] | None:
    """The procedure's points or their table, each with the job's keys; None if it replaces them."""
    if isinstance(points, Mapping):
        return [(points, changes or {})] if isinstance(changes, Mapping | None) else None
    if not isinstance(points, list) or not all(isinstance(p, Mapping) for p in points):
        return []
    if changes is not None and not _matched(points, changes):
        return None
    named = {_name(point): point for point in changes or ()}
    return [(point, named.get(_name(point), {})) for point in points]
