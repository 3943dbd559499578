"""Reads YAML as dicts, lists and text, and keeps the line of every key.

Only PyYAML's parser is used, and not its constructor. So every value stays text until its key gives
it a meaning: `1e-6`, `010`, `NO` and a certificate number of `1.10` all arrive as they were typed.
No tag can construct an object.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from budget_engine import files, limits
from budget_engine.errors import BudgetError, Keys, Problem, quoted
from budget_engine.loading.yaml import yaml_repair

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_ENDS_IN_WHOLE_NUMBER = re.compile(r"(?:^|[ ±+−-])[0-9]+$")
_HARMLESS_TAG = re.compile("tag:yaml.org,2002:(str|int|float)")
_UNCLOSED_BRACKET = "expected ',' or"
# The remedy for each of PyYAML's errors, by some words of its message.
_REMEDIES = {
    "mapping values are not allowed": "check the indentation, or quote text that holds ': '",
    "cannot start any token": "put text that begins with %, @ or ` in quotes",
    _UNCLOSED_BRACKET: "close each [ and {, and quote text that holds a comma or a colon",
    "nesting depth": f"that is over the limit of {limits.YAML_DEPTH} levels of nesting",
    "escape": "write a backslash within single quotes",
}


class Map(dict[str, Any]):
    """A dict that knows the line of each key."""

    lines: dict[str, int]
    files: Mapping[str, str] = {}  # for the keys that came from another file, with all below them


class Seq(list[Any]):
    """A list that knows the line of each item."""

    lines: list[int]
    files: Mapping[int, str] = {}


@dataclass
class Source:
    """The data of a file. It can find the line of a mistake from the keys that lead to it."""

    data: Any
    name: str | None = None  # None if the data did not come from a file
    folder: Path = Path()
    problems: list[Problem] = field(default_factory=list)  # those that did not stop the reading
    guessed_encoding: str | None = None
    warnings: list[tuple[str, str]] = field(default_factory=list)  # codes and messages
    layers: dict[str, str] = field(default_factory=dict)  # the hash of each file that it is made of

    def place(self, keys: Keys) -> tuple[str | None, int | None]:
        """Return the file and the line of the innermost of these keys that exists."""
        node = self.data
        file = self.name
        line = 1 if self.name else None
        for key in keys:
            try:
                inner = node[key]
                line = node.lines[key]
                file = node.files.get(key, file)
            except (LookupError, TypeError, AttributeError):
                break
            node = inner
        return file, line

    def locate(self, error: BudgetError) -> BudgetError:
        """Give each problem its file and line. Sort them by line, with this file's first."""
        problems = []
        for problem in error.problems:
            if not problem.file:
                file, line = self.place(problem.keys)
                problem = replace(problem, file=file, line=line)
            problems.append(problem)
        problems.sort(key=lambda problem: (problem.file != self.name, problem.line or 0))
        return BudgetError(*problems)


def parse(content: bytes, name: str, folder: Path) -> Source:
    """Read the bytes of a YAML file. `name` is what its mistakes call the file.

    If tabs and spaces are mixed, several widths of a tab are tried. All that give valid YAML must
    give the same data.
    """
    text, guessed_encoding = files.decode(content, name)
    sources = []
    errors = []
    for version in yaml_repair.repaired_versions(text):
        builder = _Builder(name)
        try:
            data = builder.build(version)
        except BudgetError as error:
            errors.append(error)
        else:
            sources.append(Source(data, name, folder, builder.problems, guessed_encoding))
    if not sources:
        raise errors[0]

    best, *others = sorted(sources, key=lambda source: len(source.problems))
    if any(not other.problems and other.data != best.data for other in others):
        line = text.count("\n", 0, text.index("\t")) + 1
        message = "tabs and spaces are mixed, so the nesting is ambiguous; indent with spaces"
        raise BudgetError(Problem(message, file=name, line=line))
    if not isinstance(best.data, dict):
        message = "expected lines of `key: value`; `budget init` prints a budget to start from"
        raise BudgetError(Problem(message, file=name, line=1))
    return best


class _Builder:
    """Builds the data of one text from the events of PyYAML's parser."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.problems: list[Problem] = []
        self._line = 1  # the line that is being read
        self._node_count = 0
        self._anchors: dict[str, tuple[Any, int]] = {}  # each with its value and its node count
        self._events: Iterator[Any] = iter(())

    def _problem(self, message: str, line: int | None = None) -> Problem:
        return Problem(message, file=self.name, line=line or self._line)

    def build(self, text: str) -> Any:
        """Return the data of the text's only document, or None if the text is empty."""
        self._events = yaml.parse(text, _LOADER)
        documents = []
        try:
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    documents.append(self._read_node(next(self._events), depth=0))
        except yaml.YAMLError as error:
            raise BudgetError(self._explain_syntax_error(error, text)) from None
        except BudgetError as error:
            problems = [self._problem(problem.message) for problem in error.problems]
            raise BudgetError(*problems) from None
        documents = [document for document in documents if document is not None]
        if len(documents) > 1:
            raise BudgetError(self._problem("'---' starts a second document; keep one to a file"))
        return documents[0] if documents else None

    def _explain_syntax_error(self, error: yaml.YAMLError, text: str) -> Problem:
        """Turn one of PyYAML's errors into a problem with a line and a remedy."""
        reason = getattr(error, "problem", None) or str(
            getattr(error, "reason", "it cannot be read")
        )
        remedies = [remedy for words, remedy in _REMEDIES.items() if words in reason]
        remedy = remedies[0] if remedies else "check the indentation"
        mark = getattr(error, "problem_mark", None)
        if mark and _UNCLOSED_BRACKET in reason:
            mark = getattr(error, "context_mark", mark)  # where the bracket was opened
        line_index = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
        return self._problem(f"not valid YAML ({reason}); {remedy}", line_index + 1)

    def _count_nodes(self, count: int) -> None:
        """Refuse a file that is too large. An alias counts as all the nodes that it stands for."""
        self._node_count += count
        remedy = "put long series in a readings file, and nest fewer aliases"
        limits.within(self._node_count, limits.YAML_NODES, "values", remedy)

    def _read_node(self, event: Any, depth: int) -> Any:
        """Return the text, list or mapping that begins with this event. An empty value is None."""
        self._line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise BudgetError(f"*{event.anchor} has no &{event.anchor} completed before it")
            value, node_count = self._anchors[event.anchor]
            self._count_nodes(node_count)
            return value
        if event.tag and not _HARMLESS_TAG.fullmatch(event.tag):
            raise BudgetError(f"the tag {quoted(event.tag)} is not supported; write a plain value")

        count_before = self._node_count
        if isinstance(event, yaml.ScalarEvent):
            self._count_nodes(1 + len(event.value) // 100)  # A long text counts as several nodes.
            is_empty = not event.style and event.value in ("", "~", "null")
            value = None if is_empty else event.value
        else:
            self._count_nodes(1)
            limits.within(depth + 1, limits.YAML_DEPTH, "levels of nesting", "flatten the file")
            if isinstance(event, yaml.MappingStartEvent):
                value = self._read_mapping(depth + 1)
            else:
                value = self._read_sequence(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._node_count - count_before)
        return value

    def _read_sequence(self, depth: int) -> Seq:
        """Read a list. Report one such as [1,5, 2,5], which seems to have decimal commas."""
        items = Seq()
        items.lines = []
        previous_end = 0
        has_space_after_comma = False
        split_number = None
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(event.start_mark.line + 1)
            items.append(self._read_node(event, depth))
            if len(items) > 1:
                if event.start_mark.index > previous_end + 1:
                    has_space_after_comma = True
                elif not split_number and _may_be_one_number(*items[-2:]) and "." not in items[-1]:
                    split_number = f"{items[-2]},{items[-1]}"
            previous_end = event.end_mark.index
        if split_number and has_space_after_comma:
            message = (
                f"YAML reads {quoted(split_number)} in a list as two numbers; for a decimal comma "
                f"write {split_number.replace(',', '.')}, or else put a space after every comma"
            )
            self.problems.append(self._problem(message, items.lines[0]))
        return items

    def _read_mapping(self, depth: int) -> Map:
        """Read a mapping, and report repeated keys.

        In `{value: 25,30}`, YAML sees a second key, 30, without a value. It is joined to the value
        before it again, since that can only be a decimal comma.
        """
        items = Map()
        items.lines = {}
        to_merge = []
        previous_key = ""
        previous_end = 0
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line = self._line = event.start_mark.line + 1
            start = event.start_mark.index
            if not isinstance(event, yaml.ScalarEvent):
                raise BudgetError("a key must be plain text; check the brackets on this line")
            key = event.value
            value_event = next(self._events)
            value = self._read_node(value_event, depth)
            touches_comma = start == previous_end + 1
            last_event: Any = event if value is None else value_event
            previous_end = last_event.end_mark.index

            if value is None and touches_comma and _may_be_one_number(items.get(previous_key), key):
                items[previous_key] += f",{key}"
            elif key == "<<":
                to_merge += value if isinstance(value, list) else [value]
            elif key in items:
                message = f"{quoted(key)} appears twice (first on line {items.lines[key]})"
                self.problems.append(self._problem(f"{message}; rename or remove one", line))
            else:
                items[key] = value
                items.lines[key] = line
                previous_key = key
        for other in to_merge:
            _add_missing_keys(items, other)
        return items


def _add_missing_keys(items: Map, other: object) -> None:
    """Carry out YAML's `<<: *other`, which adds the keys that the mapping does not have yet."""
    if not isinstance(other, Map):
        raise BudgetError("<< takes an alias of a mapping")
    items.lines = other.lines | items.lines
    for key, value in other.items():
        items.setdefault(key, value)


def _may_be_one_number(before_comma: object, after_comma: object) -> bool:
    """Return whether the texts on both sides of a comma could be a number with a decimal comma."""
    if not (isinstance(before_comma, str) and isinstance(after_comma, str)):
        return False
    return bool(_ENDS_IN_WHOLE_NUMBER.search(before_comma[-40:])) and after_comma[:1].isdigit()
