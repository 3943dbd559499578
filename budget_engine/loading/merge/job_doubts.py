"""Keys of a job or of its procedure that count for less, or for more, than they seem to."""

from collections.abc import Iterator, Mapping
from typing import Any

from budget_engine.errors import listed
from budget_engine.loading.merge.inherited_tables import Keys, section_of
from budget_engine.loading.merge.overlay import kept_twice, overlay

Pair = tuple[Keys, Keys]  # a point of the procedure, and the job's keys for it
_SECTIONS = ("inputs", "outputs")


def of_job(base: Keys, own: Keys, points: list[Pair] | None) -> Iterator[tuple[str, str]]:
    """Codes and messages. `points` is None where the job's replace the procedure's."""
    for before, after in [(base, own), *(points or ())]:
        for name, keys in section_of(after, "inputs").items():
            was = section_of(before, "inputs").get(name, {})
            if doubt := kept_twice(was, keys) or _beside_a_component(was, keys):
                yield "component-repeated", f"{name}: {doubt}"
    yield from _replaced(base, own) if points is None else _overridden(own, points)


def _beside_a_component(base: Keys, own: Keys) -> str:
    parts = base.get("components") if "expanded" not in base and "expanded" in own else None
    for part in parts if isinstance(parts, list) and "components" not in own else ():
        if isinstance(part, Mapping) and "expanded" in part:
            return (
                f"the job's `expanded` counts beside the procedure's component "
                f"{part.get('name', 'of that form')}; give it under `components`, with that name "
                "to replace it or with another to add it"
            )
    return ""


def _overridden(own: Keys, points: list[Pair]) -> Iterator[tuple[str, str]]:
    for section in _SECTIONS:
        for name, keys in section_of(own, section).items():
            for key in (key for key in keys if key not in ("unit", "description")):
                given, places = {key: keys[key]}, []
                for point, changes in points:
                    fixed, again = (section_of(p, section).get(name, {}) for p in (point, changes))
                    settled = key in again or not _holds(overlay(given, again), given)
                    if not settled and not _holds(overlay(given, fixed), given):
                        places.append(str(point.get("name", "each point")))
                if places:
                    yield (
                        "procedure",
                        f"{name}: the job's `{key}` does not hold at {listed(places)}, where the "
                        "procedure has its own; give it under the job's `points` too",
                    )


def _holds(merged: Any, given: Any) -> bool:
    if isinstance(merged, Mapping) and isinstance(given, Mapping):
        return all(key in merged and _holds(merged[key], given[key]) for key in given)
    if isinstance(merged, list) and isinstance(given, list) and given[:1]:
        nested = isinstance(given[0], Mapping)  # components
        return all(any(_holds(m, g) for m in merged) for g in given) if nested else merged == given
    return bool(merged == given)


def _replaced(base: Keys, own: Keys) -> Iterator[tuple[str, str]]:
    def keys_of(points: Any) -> list[str]:
        return [
            f"`{key}` of {name}"
            for point in (points if isinstance(points, list) else [points])
            for section in (_SECTIONS if isinstance(point, Mapping) else ())
            for name, keys in section_of(point, section).items()
            for key in ("value" if key == "readings" else key for key in keys)
        ]

    given = set(keys_of(own.get("points")))
    if lost := [key for key in dict.fromkeys(keys_of(base.get("points"))) if key not in given]:
        yield (
            "procedure",
            f"the job's points replace the procedure's, so that their {listed(lost)} is not used; "
            "give that in the job too, or list the job's points by name",
        )
