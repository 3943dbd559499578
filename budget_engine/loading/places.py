"""Where in a budget's text an input's readings go, also while that text holds mistakes."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from budget_engine.errors import BudgetError, Keys
from budget_engine.loading.merge import inherited_tables, layers
from budget_engine.loading.yaml import yaml_edit, yaml_reader
from budget_engine.tables.grid.table_keys import as_yaml

_IDENTITY = ("section", "name", "stage")
_ESTIMATES = {"value", "readings", "from", "at", "counts", "samples"}


def _within(node: Any, *keys: str) -> Mapping[str, Any]:
    for key in keys:
        node = node.get(key) if isinstance(node, Mapping) else None
    return node if isinstance(node, Mapping) else {}


def _points(data: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    found = data.get("points")
    return list(map(_within, found)) if isinstance(found, list) else []


def _identity(point: Mapping[str, Any]) -> dict[str, str]:
    return {key: str(point[key]) for key in _IDENTITY if point.get(key)}


class Draft:
    """`own` is what the text says, and `whole` the same over the files that it extends."""

    def __init__(self, text: str, path: Path) -> None:
        self.text, self.own = text, yaml_reader.parse(text.encode(), str(path), path.parent).data
        self.whole = layers.of_content(text.encode(), path).data
        self.inputs, self.points = list(_within(self.whole, "inputs")), _points(self.whole)

    @property
    def labels(self) -> list[str]:
        return [
            ", ".join(_identity(p).values()) or str(n) for n, p in enumerate(self.points, start=1)
        ]

    def _own_place(self, point: int) -> int | None:
        own = list(map(_identity, _points(self.own)))
        if own == list(map(_identity, self.points)):
            return point
        return own.index(wanted) if (wanted := _identity(self.points[point])) in own else None

    def spots(self) -> Iterator[tuple[int, str | None, int | None]]:
        """Each line from which the text is about another input, or another point, or neither."""
        yield from ((line, None, None) for line in self.own.lines.values())
        holders: list[tuple[int | None, Any]] = [(None, self.own)]
        for point in range(len(self.points)):
            if (place := self._own_place(point)) is not None:
                yield self.own["points"].lines[place], None, point
                holders.append((point, self.own["points"][place]))
        for at, holder in holders:
            lines = getattr(_within(holder, "inputs"), "lines", {})
            for name, line in lines.items():  # of several on one line, none is the plain choice
                yield line, name if [*lines.values()].count(line) == 1 else None, at

    def with_readings(self, name: str, point: int | None, readings: str) -> str:
        """They take the place of any `value`. A unit that stood only there is kept."""
        self._check(name, point)
        text, keys = self._reaching(point)
        given = [_within(self.whole, "inputs", name)]
        given += [] if point is None else [_within(self.points[point], "inputs", name)]
        units = [inherited_tables.unit_of(each) for each in given]
        if units[-1] and "unit" not in given[-1] and not any(units[:-1]):
            text = yaml_edit.with_key(
                text, (*keys, "inputs", name, "unit"), as_yaml(units[-1].text)
            )
        return yaml_edit.with_key(text, (*keys, "inputs", name, "readings"), readings, "value")

    def _check(self, name: str, point: int | None) -> None:
        if point is not None and not 0 <= point < len(self.points):
            raise BudgetError("the budget no longer has that point; choose it again")
        givers = self.points or [_within(self.whole, "points")]
        if point is None and all(_within(p, "inputs", name).keys() & _ESTIMATES for p in givers):
            remedy = "choose a point" if self.points else "put the readings into that table"
            raise BudgetError(
                f"every point gives {name} its own, so these would not count; {remedy}"
            )

    def _reaching(self, point: int | None) -> tuple[str, Keys]:
        """The text with that point in it, if only a procedure had it."""
        if point is None:
            return self.text, ()
        if (place := self._own_place(point)) is not None:
            return self.text, ("points", place)
        if not all(each.get("name") for each in self.points):
            raise BudgetError("the procedure's points cannot be told apart; give each a `name`")
        entry, place = as_yaml(_identity(self.points[point])), len(_points(self.own))
        if place:
            return yaml_edit.with_key(self.text, ("points", place), entry), ("points", place)
        return yaml_edit.with_key(self.text, ("points",), f"[{entry}]"), ("points", 0)
