"""The hash of a record, and the digests that name a part which has changed.

They are taken over the JSON as stored, not over the models, so that fields added by a later
release leave old records whole. They detect changes; they are no signature.
"""

from collections.abc import Iterator
from typing import Any

from budget_engine.model import sealed

Json = dict[str, Any]
_SPLIT = {"budget", "result", "cases", "points", "packs", "inputs", "outputs"}


def with_digests(data: Json) -> Json:
    body = {key: value for key, value in data.items() if key not in ("digests", "hash")}
    body["digests"] = {name: sealed.digest(part)[:16] for name, part in _parts(body, "")}
    return body | {"hash": sealed.digest(body)}


def members(data: Any, place: str) -> Iterator[tuple[Any, str, Any]]:
    """Each member's key, path and content. An entry of a list goes by its name, if it has one."""
    if isinstance(data, dict):
        yield from ((key, f"{place}.{key}".lstrip("."), item) for key, item in data.items())
        return
    for index, item in enumerate(data):
        name = isinstance(item, dict) and item.get("name")
        yield index, f"{place}[{name or index + 1}]", item


def _parts(data: Any, place: str, named: bool = False) -> Iterator[tuple[str, Any]]:
    """Down to single inputs, outputs and packs, which are `named` and stay whole."""
    for key, path, item in members(data, place):
        if (
            not named
            and item
            and isinstance(item, dict | list)
            and (key in _SPLIT or isinstance(key, int))
        ):
            yield from _parts(item, path, key in ("packs", "inputs", "outputs"))
        else:
            yield path, item


def changes(data: Json) -> list[str]:
    """The parts that no longer match their digests."""
    now = with_digests(data)
    if now["hash"] == data.get("hash") and now["digests"] == data.get("digests"):
        result = data.get("result")
        if isinstance(result, dict) and result.get("hash") != sealed.digest(data.get("budget")):
            return ["result.hash is not that of the record's budget"]
        return []
    before = data["digests"] if isinstance(data.get("digests"), dict) else {}
    found = [
        f"{name} was {'changed' if name in before else 'added'} after the record was written"
        for name, digest in now["digests"].items()
        if before and before.get(name) != digest
    ]
    found += [
        f"{name} was removed from the record" for name in before if name not in now["digests"]
    ]
    return found or ["the record's hash does not match its content"]
