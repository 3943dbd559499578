"""Sets one key in the text of a budget, and leaves its comments and its layout as they are."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from budget_engine.errors import BudgetError, Keys
from budget_engine.loading.yaml import yaml_reader, yaml_repair

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def with_key(text: str, keys: Keys, value: str, in_place_of: str = "") -> str:
    """Return the text with `value`, which is YAML on one line, at the place that `keys` leads to.

    `in_place_of` names a key beside it that is to be removed. The new text is read back, and is
    only returned if nothing else has changed.
    """
    new_value = _read(f"value: {value}")["value"]
    expected = _data_with_key(_read(text), keys, new_value, in_place_of)
    for version in (text, *yaml_repair.repaired_versions(text)):
        with suppress(yaml.YAMLError, BudgetError, LookupError):
            root = yaml.compose(version, _LOADER)
            edited = _text_with_key(version, root, keys, value, in_place_of)
            if _read(edited) == expected:
                return edited
    raise BudgetError(f"this could not be placed safely; type it in yourself: {keys[-1]}: {value}")


def _read(text: str) -> Any:
    return yaml_reader.parse(text.encode(), "the budget", Path()).data


def _data_with_key(data: Any, keys: Keys, value: object, in_place_of: str) -> Any:
    """Return a copy of the data with the change made. An index just past a list's end appends."""
    if not keys:
        return value
    key = keys[0]
    inner_keys = keys[1:]
    if isinstance(data, list):
        if keys == (len(data),):
            return [*data, value]
        return [
            _data_with_key(item, inner_keys, value, in_place_of) if index == key else item
            for index, item in enumerate(data)
        ]
    entries = dict(data) if isinstance(data, Mapping) else {}
    new_entry = _data_with_key(entries.get(key), inner_keys, value, in_place_of)
    if not inner_keys:
        entries.pop(in_place_of, None)
    entries[key] = new_entry
    return entries


def _text_with_key(text: str, node: Any, keys: Keys, value: str, in_place_of: str) -> str:
    """Make the change in the text. `keys` starts from `node`, which is a node of PyYAML."""
    key = keys[0]
    inner_keys = keys[1:]
    if isinstance(node, yaml.SequenceNode) and keys == (len(node.value),):
        return _append(text, node, value if node.flow_style else f"- {value}")
    if isinstance(node, yaml.SequenceNode) and isinstance(key, int):
        return _text_with_key(text, node.value[key], inner_keys, value, in_place_of)
    if not isinstance(node, yaml.MappingNode):
        raise LookupError

    entries = {key_node.value: (key_node, value_node) for key_node, value_node in node.value}
    entry = entries.get(key)
    if not entry and not inner_keys:
        entry = entries.get(in_place_of)
    if not entry:
        return _append(text, node, _entry_text(keys, value))
    key_node, value_node = entry
    if inner_keys and not isinstance(value_node, yaml.ScalarNode):
        return _text_with_key(text, value_node, inner_keys, value, in_place_of)
    end = len(text[: _end_of(value_node)].rstrip())
    return text[: key_node.start_mark.index] + _entry_text(keys, value) + text[end:]


def _entry_text(keys: Keys, value: str) -> str:
    """Write nested keys on one line, as in `mass: {readings: [1, 2]}`."""
    if len(keys) == 1:
        return f"{keys[0]}: {value}"
    return f"{keys[0]}: {{{_entry_text(keys[1:], value)}}}"


def _append(text: str, node: Any, entry: str) -> str:
    """Add an entry after the last one of a list or a mapping, in the style that it has."""
    if not node.value:  # It is [] or {}.
        closing_bracket = _end_of(node) - 1
        return text[:closing_bracket] + entry + text[closing_bracket:]
    end = len(text[: _end_of(_last_value(node))].rstrip())
    if node.flow_style:
        return f"{text[:end]}, {entry}{text[end:]}"
    rest_of_line, _, _ = text[end:].partition("\n")
    end += len(rest_of_line)
    first_entry = node.value[0][0] if isinstance(node, yaml.MappingNode) else node
    indent = " " * first_entry.start_mark.column
    return f"{text[:end]}\n{indent}{entry}{text[end:]}"


def _end_of(node: Any) -> int:
    """Return where a node's text ends. PyYAML's own mark for a block includes later comments."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return int(node.end_mark.index)
    return _end_of(_last_value(node))


def _last_value(node: Any) -> Any:
    last = node.value[-1]
    return last[1] if isinstance(node, yaml.MappingNode) else last
