"""The keys under a table of `points` that stand for its cells, such as {column: Ref}."""

from collections.abc import Iterator, Mapping
from typing import Any

_REFERENCES = {"column", "columns", "row", "rows"}


def is_reference(template: Mapping[str, Any]) -> bool:
    return len(template.keys() - {"unit"}) == 1 and bool(template.keys() & _REFERENCES)


def references(template: Any, key: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each reference to the table, and the key under which it stands."""
    if isinstance(template, list):
        for item in template:
            yield from references(item, key)
    elif isinstance(template, Mapping) and key and is_reference(template):
        yield key, template
    elif isinstance(template, Mapping):
        for name, item in template.items():
            yield from references(item, name)
