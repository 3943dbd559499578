"""Find where an input's readings belong in a budget's text, and put them there.

The editor page uses this while the user types, so the budget may still have mistakes.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from budget_engine.errors import BudgetError, Keys
from budget_engine.loading.merge import inherited_tables, layers
from budget_engine.loading.yaml import yaml_edit, yaml_reader
from budget_engine.tables.grid.table_keys import as_yaml

# The keys that tell one calibration point from another.
_IDENTITY_KEYS = ("section", "name", "stage")
# The keys that give an input its estimate.
_ESTIMATE_KEYS = {"value", "readings", "from", "at", "counts", "samples"}


class Spot(NamedTuple):
    """From this line on, the text is about this input and this point. Either may be None."""

    line: int
    input_name: str | None
    point: int | None


class Draft:
    """A budget's text that is being edited.

    `written` holds the keys of the text alone. `merged` also holds those of the files that it
    extends. A `point` argument is an index into `points`, which are the merged budget's.
    """

    def __init__(self, text: str, path: Path) -> None:
        self.text = text
        self.written = yaml_reader.parse(text.encode(), str(path), path.parent).data
        self.merged = layers.of_content(text.encode(), path).data
        self.inputs = list(_mapping_at(self.merged, "inputs"))
        self.points = _listed_points(self.merged)

    @property
    def labels(self) -> list[str]:
        """Return a label for each point: its section, name and stage, or else its number."""
        labels = []
        for number, point in enumerate(self.points, start=1):
            labels.append(", ".join(_identity(point).values()) or str(number))
        return labels

    def spots(self) -> Iterator[Spot]:
        """Yield each line on which a top-level key, a point or an input begins, unsorted."""
        for line in self.written.lines.values():
            yield Spot(line, None, None)

        written_points = {}
        for point in range(len(self.points)):
            index = self._index_in_text(point)
            if index is not None:
                yield Spot(self.written["points"].lines[index], None, point)
                written_points[point] = self.written["points"][index]

        yield from _input_spots(self.written, None)
        for point, keys in written_points.items():
            yield from _input_spots(keys, point)

    def with_readings(self, name: str, point: int | None, readings: str) -> str:
        """Return the text with these readings for an input, at one point or in the budget itself.

        `readings` is YAML on one line, and replaces any `value`. If the unit is written only in
        the estimate that is replaced, it is kept as `unit`.
        """
        self._check_target(name, point)
        text, point_keys = self._text_with_point(point)
        input_keys = (*point_keys, "inputs", name)

        target = _mapping_at(self.merged, "inputs", name)
        inherited_unit = None
        if point is not None:
            inherited_unit = inherited_tables.unit_of(target)
            target = _mapping_at(self.points[point], "inputs", name)
        unit = inherited_tables.unit_of(target)
        if unit and "unit" not in target and not inherited_unit:
            text = yaml_edit.with_key(text, (*input_keys, "unit"), as_yaml(unit.text))
        return yaml_edit.with_key(text, (*input_keys, "readings"), readings, in_place_of="value")

    def _index_in_text(self, point: int) -> int | None:
        """Return a point's index in the text's own `points`, or None if it is only inherited."""
        in_text = [_identity(keys) for keys in _listed_points(self.written)]
        if in_text == [_identity(keys) for keys in self.points]:
            return point
        identity = _identity(self.points[point])
        return in_text.index(identity) if identity in in_text else None

    def _check_target(self, name: str, point: int | None) -> None:
        """Refuse a point that does not exist, and readings that every point would override."""
        if point is not None:
            if not 0 <= point < len(self.points):
                raise BudgetError("the budget no longer has that point; choose it again")
            return
        # `points` is either a list, or the keys of one table that gives all the points.
        overrides = self.points or [_mapping_at(self.merged, "points")]
        if all(_mapping_at(keys, "inputs", name).keys() & _ESTIMATE_KEYS for keys in overrides):
            remedy = "choose a point" if self.points else "put the readings into that table"
            raise BudgetError(
                f"every point gives {name} its own, so these would not count; {remedy}"
            )

    def _text_with_point(self, point: int | None) -> tuple[str, Keys]:
        """Return the text, and the keys that lead to the point in it.

        A point that only the procedure has is first added to the text.
        """
        if point is None:
            return self.text, ()
        index = self._index_in_text(point)
        if index is not None:
            return self.text, ("points", index)

        if not all(keys.get("name") for keys in self.points):
            raise BudgetError("the procedure's points cannot be told apart; give each a `name`")
        entry = as_yaml(_identity(self.points[point]))
        index = len(_listed_points(self.written))
        if index == 0:
            text = yaml_edit.with_key(self.text, ("points",), f"[{entry}]")
        else:
            text = yaml_edit.with_key(self.text, ("points", index), entry)
        return text, ("points", index)


def _input_spots(keys: Any, point: int | None) -> Iterator[Spot]:
    """Yield the line of each input of a budget or a point. A shared line names no input."""
    line_of_input = getattr(_mapping_at(keys, "inputs"), "lines", {})
    lines = list(line_of_input.values())
    for name, line in line_of_input.items():
        is_alone = lines.count(line) == 1
        yield Spot(line, name if is_alone else None, point)


def _mapping_at(node: Any, *keys: str) -> Mapping[str, Any]:
    """Return `node[keys[0]][keys[1]]...` if that is a mapping, and otherwise an empty one."""
    for key in keys:
        node = node.get(key) if isinstance(node, Mapping) else None
    return node if isinstance(node, Mapping) else {}


def _listed_points(data: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Return the keys of each point. Points that come from a table give an empty list."""
    points = data.get("points")
    if not isinstance(points, list):
        return []
    return [_mapping_at(point) for point in points]


def _identity(point: Mapping[str, Any]) -> dict[str, str]:
    return {key: str(point[key]) for key in _IDENTITY_KEYS if point.get(key)}
