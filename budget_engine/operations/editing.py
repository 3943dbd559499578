"""Edits a budget's text for the page: it puts in readings, a column of a file, or a plan."""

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
    """The inputs and points that readings can be put into.

    Each of `spots` is a line, with the input and the point that the text is about from that line
    on.
    """

    inputs: list[str] = []
    points: list[str] = []
    spots: list[tuple[int, str | None, int | None]] = []


class Edited(Figures):
    """The new text, and sentences that tell the user what was done."""

    text: str
    notes: list[str] = []


def places(given: Unsaved) -> Places:
    """Find the inputs and points of a budget's text. There are none if it is not valid YAML."""
    try:
        draft = Draft(files.decode(given.content, str(given))[0], given.path)
    except BudgetError:
        return Places()
    spots = sorted(draft.spots(), key=lambda spot: spot.line)
    return Places(inputs=draft.inputs, points=draft.labels, spots=spots)


def paste(
    text: str,
    path: Path,
    name: str,
    point: int | None,
    pasted: str,
    decimal: Literal["point", "comma"] | None = None,
) -> Edited:
    """Put in readings that were copied from one column or row. They are read as a data file is."""
    lines = pasted.replace("\r", "").strip("\n").split("\n")
    if len(lines) == 1:  # one row, whose cells are separated by tabs
        lines = lines[0].split("\t")
    if any("\t" in line.strip() for line in lines):
        raise BudgetError("these are several columns; copy just one, or drop in the whole file")
    try:
        entries, doubts = _entries(lines, Selection(decimal=decimal))
    except BudgetError as error:
        first = error.problems[0]
        place = f"in line {first.line} of the column: " if first.line else ""
        raise BudgetError(place + _with_remedy_for_paste(first.message)) from None
    notes = [f"{name} now has {len(entries)} readings; the first is {entries[0]}."]
    notes += [f"{_with_remedy_for_paste(doubt)}." for doubt in doubts]
    if blanks := sum(not line.strip() for line in lines):
        notes.append(f"Empty cells that were left out: {blanks}.")
    edited = Draft(text, path).with_readings(name, point, f"[{', '.join(entries)}]")
    return Edited(text=edited, notes=notes)


def _entries(lines: list[str], keys: Selection) -> tuple[list[str], list[str]]:
    """Return each reading as YAML, with the digits and the unit that it had.

    Return any doubts too.
    """
    grid = delimited.read("\n".join(lines), None, keys)
    column = columns.series(grid, keys, True)
    entries = []
    for value, index, kind in zip(
        column.values.tolist(), column.indices, column.evidence_of, strict=True
    ):
        unit = column.evidence[kind].first_unit()
        cell = lines[grid.line(int(index)) - 1].strip()
        number = as_written(value, cell)
        if cell.lstrip("+-").isdecimal():
            number = number.removesuffix(".0")
        entries.append(as_yaml(f"{number} {unit[0].text}") if unit else number)
    return entries, [doubt.message for doubt in column.doubts]


def _with_remedy_for_paste(message: str) -> str:
    """Replace the remedy in a message, since the keys of a data file do not apply to a paste."""
    remedy = "choose the decimal mark" if "`decimal" in message else "correct or delete that line"
    return re.sub(r"[;.] [^;]*`.*", f"; {remedy}", message)


def pick(text: str, path: Path, name: str, point: int | None, column: Mapping[str, Any]) -> Edited:
    """Let an input read a column of a file. `column` has the keys that `inspect` suggested."""
    return Edited(text=Draft(text, path).with_readings(name, point, as_yaml(dict(column))))


def add_plan(text: str, plan: Mapping[str, str]) -> Edited:
    """Set the given keys under `plan`. An empty value is skipped."""
    for key, value in plan.items():
        if value:
            text = yaml_edit.with_key(text, ("plan", key), as_yaml(value))
    return Edited(text=text)
