"""Setting one key in a budget's text, with its comments and its layout left as they are."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from budget_engine.errors import BudgetError, Keys
from budget_engine.loading.yaml import yaml_reader, yaml_repair

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def with_key(text: str, keys: Keys, value: str, in_place_of: str = "") -> str:
    """`value` is YAML on one line. The result is read back, and must differ in that key alone."""
    wanted = _changed(_read(text), keys, _read(f"value: {value}")["value"], in_place_of)
    for reading in (text, *yaml_repair.readings_of(text)):
        with suppress(yaml.YAMLError, BudgetError, LookupError):
            edited = _set(reading, yaml.compose(reading, _LOADER), keys, value, in_place_of)
            if _read(edited) == wanted:
                return edited
    raise BudgetError(f"this could not be placed safely; type it in yourself: {keys[-1]}: {value}")


def _read(text: str) -> Any:
    return yaml_reader.parse(text.encode(), "the budget", Path()).data


def _changed(data: Any, keys: Keys, value: object, rival: str) -> Any:
    if not keys:
        return value
    if isinstance(data, list) and keys == (len(data),):
        return [*data, value]
    if isinstance(data, list):
        return [
            _changed(x, keys[1:], value, rival) if i == keys[0] else x for i, x in enumerate(data)
        ]
    own = data if isinstance(data, Mapping) else {}
    kept = {key: item for key, item in own.items() if keys[1:] or key != rival}
    return kept | {keys[0]: _changed(own.get(keys[0]), keys[1:], value, rival)}


def _end(node: Any) -> int:
    """A block's own mark lies past the comments that follow it."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return int(node.end_mark.index)
    last = node.value[-1]
    return _end(last[1] if isinstance(node, yaml.MappingNode) else last)


def _nested(keys: Keys, value: str) -> str:
    return f"{keys[0]}: {{{_nested(keys[1:], value)}}}" if keys[1:] else f"{keys[0]}: {value}"


def _set(text: str, node: Any, keys: Keys, value: str, rival: str) -> str:
    if isinstance(node, yaml.SequenceNode) and keys == (len(node.value),):
        return _appended(text, node, value if node.flow_style else f"- {value}")
    if isinstance(node, yaml.SequenceNode) and isinstance(keys[0], int):
        return _set(text, node.value[keys[0]], keys[1:], value, rival)
    if not isinstance(node, yaml.MappingNode):
        raise LookupError
    pairs = {key.value: (key, item) for key, item in node.value}
    if pair := pairs.get(keys[0]) or (not keys[1:] and pairs.get(rival)):
        if keys[1:] and not isinstance(pair[1], yaml.ScalarNode):
            return _set(text, pair[1], keys[1:], value, rival)
        end = len(text[: _end(pair[1])].rstrip())
        return text[: pair[0].start_mark.index] + _nested(keys, value) + text[end:]
    return _appended(text, node, _nested(keys, value))


def _appended(text: str, node: Any, entry: str) -> str:
    if not node.value:
        return text[: _end(node) - 1] + entry + text[_end(node) - 1 :]
    is_map = isinstance(node, yaml.MappingNode)
    end = len(text[: _end(node.value[-1][1] if is_map else node.value[-1])].rstrip())
    if node.flow_style:
        return f"{text[:end]}, {entry}{text[end:]}"
    end += len(text[end:].partition("\n")[0])
    indent = " " * (node.value[0][0] if is_map else node).start_mark.column
    return f"{text[:end]}\n{indent}{entry}{text[end:]}"
