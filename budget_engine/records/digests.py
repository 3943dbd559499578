"""The hash of a record, and the digests that show which part of it has changed.

Both are computed from the JSON as it is stored, and not from the models. An old record therefore
stays valid when a later release adds fields. They detect changes, but they are not a signature.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from budget_engine.model import sealed

Json = dict[str, Any]

# Each member of these containers gets a digest of its own, or is divided further.
_DIVIDED_KEYS = {"budget", "result", "cases", "points", "packs", "inputs", "outputs"}
# The members of these containers are the smallest parts. They are never divided.
_LAST_DIVIDED_KEYS = {"packs", "inputs", "outputs"}
# A digest only has to point at a changed part, so its first hexadecimal digits are enough.
_DIGEST_LENGTH = 16


class Member(NamedTuple):
    """An entry of a JSON object or list."""

    key: Any  # a name in an object, or an index in a list
    path: str  # as messages show it, such as "budget.packs[gum]"
    content: Any


def members(container: Any, path: str) -> Iterator[Member]:
    """Yield the entries of the JSON object or list that lies at `path`.

    In its path, an entry of a list has its name, if it has one, or else its number from 1.
    """
    if isinstance(container, dict):
        for key, content in container.items():
            yield Member(key, f"{path}.{key}".lstrip("."), content)
        return
    for index, content in enumerate(container):
        name = content.get("name") if isinstance(content, dict) else None
        yield Member(index, f"{path}[{name or index + 1}]", content)


def with_digests(data: Json) -> Json:
    """Return a copy of a record's JSON, with `digests` and `hash` computed from its content."""
    body = {key: value for key, value in data.items() if key not in ("digests", "hash")}
    body["digests"] = {
        part.path: sealed.digest(part.content)[:_DIGEST_LENGTH] for part in _parts(body, "")
    }
    return body | {"hash": sealed.digest(body)}


def _parts(container: Any, path: str) -> Iterator[Member]:
    """Yield the parts that each get a digest. Single inputs, outputs and packs stay whole."""
    for member in members(container, path):
        if not _is_divided(member):
            yield member
        elif member.key in _LAST_DIVIDED_KEYS:
            yield from members(member.content, member.path)
        else:
            yield from _parts(member.content, member.path)


def _is_divided(member: Member) -> bool:
    """Return whether the entries within this member get separate digests."""
    if not isinstance(member.content, dict | list) or not member.content:
        return False
    is_list_entry = isinstance(member.key, int)
    return is_list_entry or member.key in _DIVIDED_KEYS


def find_changes(data: Json) -> list[str]:
    """Return a message for each part of a record's JSON that does not match its digest."""
    current = with_digests(data)
    if current["hash"] == data.get("hash") and current["digests"] == data.get("digests"):
        result = data.get("result")
        if isinstance(result, dict) and result.get("hash") != sealed.digest(data.get("budget")):
            return ["result.hash is not that of the record's budget"]
        return []

    messages = []
    stored_digests = data.get("digests")
    if stored_digests and isinstance(stored_digests, dict):
        messages = _changed_parts(stored_digests, current["digests"])
    return messages or ["the record's hash does not match its content"]


def _changed_parts(stored_digests: Json, current_digests: Json) -> list[str]:
    """Return a message for each part that was added, changed or removed."""
    messages = []
    for path, digest in current_digests.items():
        if path not in stored_digests:
            messages.append(f"{path} was added after the record was written")
        elif stored_digests[path] != digest:
            messages.append(f"{path} was changed after the record was written")
    for path in stored_digests:
        if path not in current_digests:
            messages.append(f"{path} was removed from the record")
    return messages
