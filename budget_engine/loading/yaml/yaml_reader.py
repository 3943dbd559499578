"""YAML to dicts, lists and text, with line numbers.

Only PyYAML's parser is used. Every scalar stays text until its key gives it a meaning, so `1e-6`,
`010`, `NO` and a certificate number of `1.10` all survive, and no tag can construct an object.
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
_WHOLE = re.compile(r"(?:^|[ ±+−-])[0-9]+$")
_HINTS = {
    "mapping values are not allowed": "check the indentation, or quote text that holds ': '",
    "cannot start any token": "put text that begins with %, @ or ` in quotes",
    "expected ',' or": "close each [ and {, and quote text that holds a comma or a colon",
    "nesting depth": f"that is over the limit of {limits.YAML_DEPTH} levels of nesting",
    "escape": "write a backslash within single quotes",
}


class Map(dict[str, Any]):
    lines: dict[str, int]
    files: Mapping[str, str] = {}  # for the keys that another file gave, with all below them


class Seq(list[Any]):
    lines: list[int]
    files: Mapping[int, str] = {}


@dataclass
class Source:
    """A file's data, able to say on which line a mistake lies."""

    data: Any
    name: str | None = None
    folder: Path = Path()
    problems: list[Problem] = field(default_factory=list)  # that did not stop the reading
    guessed_encoding: str | None = None
    warnings: list[tuple[str, str]] = field(default_factory=list)  # codes and messages
    layers: dict[str, str] = field(
        default_factory=dict
    )  # the files that it is made of, with hashes

    def place(self, keys: Keys) -> tuple[str | None, int | None]:
        node, name, line = self.data, self.name, 1 if self.name else None
        for key in keys:
            try:
                node, line, name = node[key], node.lines[key], node.files.get(key, name)
            except (LookupError, TypeError, AttributeError):
                break
        return name, line

    def locate(self, error: BudgetError) -> BudgetError:
        placed = []
        for problem in error.problems:
            name, line = self.place(problem.keys)
            placed.append(problem if problem.file else replace(problem, file=name, line=line))
        return BudgetError(*sorted(placed, key=lambda p: (p.file != self.name, p.line or 0)))


def parse(content: bytes, name: str, folder: Path) -> Source:
    text, guessed = files.decode(content, name)
    found, failures = [], []
    for reading in yaml_repair.readings_of(text):
        try:
            builder = _Builder(name)
            found.append(Source(builder.build(reading), name, folder, builder.problems, guessed))
        except BudgetError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    found.sort(key=lambda source: len(source.problems))
    if any(not other.problems and other.data != found[0].data for other in found[1:]):
        line = text.count("\n", 0, text.index("\t")) + 1
        message = "tabs and spaces are mixed, so the nesting is ambiguous; indent with spaces"
        raise BudgetError(Problem(message, file=name, line=line))
    if not isinstance(found[0].data, dict):
        message = "expected lines of `key: value`; `budget init` prints a budget to start from"
        raise BudgetError(Problem(message, file=name, line=1))
    return found[0]


def _end(event: Any) -> int:
    return int(event.end_mark.index)


class _Builder:
    def __init__(self, name: str) -> None:
        self.name, self.line, self.nodes = name, 1, 0
        self.problems: list[Problem] = []
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.events: Iterator[Any] = iter(())

    def problem(self, message: str, line: int | None = None) -> Problem:
        return Problem(message, file=self.name, line=line or self.line)

    def build(self, text: str) -> Any:
        self.events = yaml.parse(text, _LOADER)
        documents = []
        try:
            for event in self.events:
                if isinstance(event, yaml.DocumentStartEvent):
                    documents.append(self.node(next(self.events), 0))
        except yaml.YAMLError as error:
            mark, what = getattr(error, "problem_mark", None), getattr(error, "problem", None)
            what = what or str(getattr(error, "reason", "it cannot be read"))
            hint = next((h for key, h in _HINTS.items() if key in what), "check the indentation")
            if mark and "expected ',' or" in what:
                mark = getattr(error, "context_mark", mark)
            line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
            raise BudgetError(self.problem(f"not valid YAML ({what}); {hint}", line)) from None
        except BudgetError as error:
            raise BudgetError(*(self.problem(p.message) for p in error.problems)) from None
        documents = [document for document in documents if document is not None]
        if documents[1:]:
            raise BudgetError(self.problem("'---' starts a second document; keep one to a file"))
        return documents[0] if documents else None

    def count(self, nodes: int) -> None:
        self.nodes += nodes
        remedy = "put long series in a readings file, and nest fewer aliases"
        limits.within(self.nodes, limits.YAML_NODES, "values", remedy)

    def node(self, event: Any, depth: int) -> Any:
        self.line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise BudgetError(f"*{event.anchor} has no &{event.anchor} completed before it")
            value, size = self.anchors[event.anchor]
            self.count(size)
            return value
        if event.tag and not re.fullmatch("tag:yaml.org,2002:(str|int|float)", event.tag):
            raise BudgetError(f"the tag {quoted(event.tag)} is not supported; write a plain value")
        before = self.nodes
        if isinstance(event, yaml.ScalarEvent):
            self.count(1 + len(event.value) // 100)
            empty = not event.style and event.value in ("", "~", "null")
            value = None if empty else event.value
        else:
            self.count(1)
            limits.within(depth + 1, limits.YAML_DEPTH, "levels of nesting", "flatten the file")
            fill = self.mapping if isinstance(event, yaml.MappingStartEvent) else self.sequence
            value = fill(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.nodes - before
        return value

    def sequence(self, depth: int) -> Seq:
        items, last, pair, spaced = Seq(), -9, None, False
        items.lines = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.lines.append(event.start_mark.line + 1)
            items.append(self.node(event, depth))
            if event.start_mark.index > last + 1:
                spaced = spaced or len(items) > 1
            elif not pair and _split_number(*items[-2:]) and "." not in items[-1]:
                pair = f"{items[-2]},{items[-1]}"
            last = _end(event)
        if pair and spaced:
            message = (
                f"YAML reads {quoted(pair)} in a list as two numbers; for a decimal comma write "
                f"{pair.replace(',', '.')}, or else put a space after every comma"
            )
            self.problems.append(self.problem(message, items.lines[0]))
        return items

    def mapping(self, depth: int) -> Map:
        items, merged, last, last_key = Map(), [], -9, ""
        items.lines = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            self.line = line = event.start_mark.line + 1
            touching = event.start_mark.index == last + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise BudgetError("a key must be plain text; check the brackets on this line")
            key = event.value
            value = self.node(value_event := next(self.events), depth)
            last = _end(event if value is None else value_event)
            if value is None and touching and _split_number(items.get(last_key), key):
                items[last_key] += f",{key}"  # {value: 25,30} holds a decimal comma
            elif key == "<<":
                merged += value if isinstance(value, list) else [value]
            elif key in items:
                message = f"{quoted(key)} appears twice (first on line {items.lines[key]})"
                self.problems.append(self.problem(f"{message}; rename or remove one", line))
            else:
                items[key], items.lines[key], last_key = value, line, key
        for other in merged:
            if not isinstance(other, Map):
                raise BudgetError("<< takes an alias of a mapping")
            items.lines = other.lines | items.lines
            items.update({key: value for key, value in other.items() if key not in items})
        return items


def _split_number(left: object, right: object) -> bool:
    if not (isinstance(left, str) and isinstance(right, str)):
        return False
    return bool(_WHOLE.search(left[-40:])) and right[:1].isdigit()
