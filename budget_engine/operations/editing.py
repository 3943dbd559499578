"""Changing a budget's text for a user: readings that were pasted or picked, and a plan."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from budget_engine.errors import BudgetError, Keys
from budget_engine.results import Figures
from budget_engine.spec import layers
from budget_engine.spec.seal import Unsaved
from budget_engine.spec.syntax import yaml_edit, yaml_reader
from budget_engine.tables import columns
from budget_engine.tables.formats import delimited
from budget_engine.tables.point_cells import as_written
from budget_engine.tables.selection import Selection, as_yaml


class Places(Figures):
    """Where readings may go: each input, and each point that the file itself lists."""

    inputs: list[str] = []
    points: list[str] = []


class Edited(Figures):
    text: str
    notes: list[str] = []


def places(given: Unsaved) -> Places:
    """As far as the text can be read, whatever mistakes it holds."""
    found = Places()
    with suppress(BudgetError):
        points = yaml_reader.parse(given.content, str(given), given.path.parent).data.get("points")
        for number, point in enumerate(points if isinstance(points, list) else (), start=1):
            keys = point if isinstance(point, Mapping) else {}
            parts = keys.get("section"), keys.get("name") or number, keys.get("stage")
            found.points.append(", ".join(str(part) for part in parts if part))
        inputs = layers.of_content(given.content, given.path).data.get("inputs")
        found.inputs = list(inputs) if isinstance(inputs, Mapping) else []
    return found


def _keys(name: str, point: int | None) -> Keys:
    return (*(() if point is None else ("points", point)), "inputs", name, "readings")


def paste(text: str, name: str, point: int | None, pasted: str) -> Edited:
    """One column or one row of a spreadsheet, read as a data file would be."""
    lines = pasted.strip("\r\n").replace("\r", "").split("\n")
    lines = lines if lines[1:] else lines[0].split("\t")
    if any("\t" in line.strip() for line in lines):
        raise BudgetError("these are several columns; copy just one, or drop in the whole file")
    grid = delimited.read("\n".join(lines), None, Selection())
    found, entries = columns.series(grid, Selection(), True), []
    for value, index, kind in zip(
        found.values.tolist(), found.indices, found.evidence_of, strict=True
    ):
        unit = found.evidence[kind].first_unit()
        cell = lines[grid.line(int(index)) - 1].strip()
        number = as_written(value, cell).removesuffix(".0" * cell.lstrip("+-").isdecimal())
        entries.append(as_yaml(f"{number} {unit[0].text}") if unit else number)
    notes = [f"{name} now has {len(entries)} readings; the first is {entries[0]}."]
    notes += [doubt.message for doubt in found.doubts]
    notes += [columns.gaps_text(found)] if found.gaps else []
    value = f"[{', '.join(entries)}]"
    return Edited(text=yaml_edit.with_key(text, _keys(name, point), value, "value"), notes=notes)


def pick(text: str, name: str, point: int | None, column: Mapping[str, Any]) -> Edited:
    """`column` has the keys that `inspect` gave."""
    return Edited(text=yaml_edit.with_key(text, _keys(name, point), as_yaml(dict(column)), "value"))


def add_plan(text: str, plan: Mapping[str, str]) -> Edited:
    for key, value in plan.items():
        text = yaml_edit.with_key(text, ("plan", key), as_yaml(value))
    return Edited(text=text)
