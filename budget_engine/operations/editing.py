"""Changing a budget's text for a user: readings that were pasted or picked, and a plan."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from budget_engine import files
from budget_engine.errors import BudgetError
from budget_engine.loading.places import Draft
from budget_engine.loading.seal import Unsaved
from budget_engine.loading.yaml import yaml_edit
from budget_engine.model.results import Figures
from budget_engine.tables import columns
from budget_engine.tables.grid.table_keys import Selection, as_yaml
from budget_engine.tables.points.point_cells import as_written
from budget_engine.tables.readers import delimited


class Places(Figures):
    """Where readings may go. `spots` has, for some lines, the input and the point from there on."""

    inputs: list[str] = []
    points: list[str] = []
    spots: list[tuple[int, str | None, int | None]] = []


class Edited(Figures):
    text: str
    notes: list[str] = []


def places(given: Unsaved) -> Places:
    try:
        draft = Draft(files.decode(given.content, str(given))[0], given.path)
    except BudgetError:
        return Places()
    spots = sorted(draft.spots(), key=lambda spot: spot[0])
    return Places(inputs=draft.inputs, points=draft.labels, spots=spots)


def paste(
    text: str,
    path: Path,
    name: str,
    point: int | None,
    pasted: str,
    decimal: Literal["point", "comma"] | None = None,
) -> Edited:
    """One column or one row of a spreadsheet, read as a data file would be."""
    lines = pasted.replace("\r", "").strip("\n").split("\n")
    lines = lines if lines[1:] else lines[0].split("\t")
    if any("\t" in line.strip() for line in lines):
        raise BudgetError("these are several columns; copy just one, or drop in the whole file")
    try:
        entries, doubts = _entries(lines, Selection(decimal=decimal))
    except BudgetError as error:
        first = error.problems[0]
        place = f"in line {first.line} of the column: " if first.line else ""
        raise BudgetError(place + _for_a_paste(first.message)) from None
    notes = [f"{name} now has {len(entries)} readings; the first is {entries[0]}."]
    notes += [f"{_for_a_paste(doubt)}." for doubt in doubts]
    if blanks := sum(not line.strip() for line in lines):
        notes.append(f"Empty cells that were left out: {blanks}.")
    edited = Draft(text, path).with_readings(name, point, f"[{', '.join(entries)}]")
    return Edited(text=edited, notes=notes)


def _entries(lines: list[str], keys: Selection) -> tuple[list[str], list[str]]:
    """Each reading with the digits and the unit that it had, and any doubts."""
    grid = delimited.read("\n".join(lines), None, keys)
    found, entries = columns.series(grid, keys, True), []
    for value, index, kind in zip(
        found.values.tolist(), found.indices, found.evidence_of, strict=True
    ):
        unit, cell = found.evidence[kind].first_unit(), lines[grid.line(int(index)) - 1].strip()
        number = as_written(value, cell).removesuffix(".0" * cell.lstrip("+-").isdecimal())
        entries.append(as_yaml(f"{number} {unit[0].text}") if unit else number)
    return entries, [doubt.message for doubt in found.doubts]


def _for_a_paste(message: str) -> str:
    """A file's keys are no remedy here."""
    remedy = "choose the decimal mark" if "`decimal" in message else "correct or delete that line"
    return re.sub(r"[;.] [^;]*`.*", f"; {remedy}", message)


def pick(text: str, path: Path, name: str, point: int | None, column: Mapping[str, Any]) -> Edited:
    """`column` has the keys that `inspect` gave."""
    return Edited(text=Draft(text, path).with_readings(name, point, as_yaml(dict(column))))


def add_plan(text: str, plan: Mapping[str, str]) -> Edited:
    for key, value in plan.items():
        if value:
            text = yaml_edit.with_key(text, ("plan", key), as_yaml(value))
    return Edited(text=text)
