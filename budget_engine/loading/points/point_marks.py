"""Reads each point's name, section, stage and accreditation from a table of points."""

from dataclasses import dataclass, field
from typing import Any, get_args

from budget_engine.errors import BudgetError, Problem, at, quoted
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.tables.points.point_cells import PointCells, PointTable

_YES = {"yes", "y", "true", "1", "x", "ja", "oui", "sí", "si", "wahr"}
_NO = {"no", "n", "false", "0", "nein", "non", "falsch"}


@dataclass
class Marks:
    """Where the keys `section`, `stage` and `accredited` of each point come from."""

    columns: dict[str, str] = field(default_factory=dict)  # the title of the column, by key
    fixed: dict[str, Any] = field(default_factory=dict)  # the value for the whole table, by key

    @property
    def identifying_columns(self) -> dict[str, str]:
        """The columns that tell points of one name apart: those of the section and the stage."""
        return {key: title for key, title in self.columns.items() if key != "accredited"}

    def keys_of_points(self, table: PointTable) -> list[dict[str, Any]]:
        """Return, for each point of the table, its `name` and whichever marks are given."""
        points = [self._identity(point, table) for point in table.points]
        if title := self.columns.get("stage"):
            _check_stages(table, points, title)
        if title := self.columns.get("accredited"):
            with at("accredited"):
                answers = _accreditation(table, title)
            for keys, accredited in zip(points, answers, strict=True):
                keys["accredited"] = accredited
        return points

    def _identity(self, point: PointCells, table: PointTable) -> dict[str, Any]:
        """Split a point's identifying cells into its name, and then its section and stage."""
        if not self.identifying_columns or not point.parts:
            return {"name": point.name} | self.fixed
        count = len(self.identifying_columns)
        name = ", ".join(part for part in point.parts[:-count] if part)
        marks: dict[str, Any] = dict(
            zip(self.identifying_columns, point.parts[-count:], strict=True)
        )
        if "stage" in marks:
            stage = models.stage_of(marks["stage"]) or None
            if stage not in (None, *get_args(sealed.Stage)):
                message = f"{quoted(marks['stage'])} is no stage; write `as found` or `as left`"
                raise _error_at(table, point, message)
            marks["stage"] = stage
        return {"name": name} | marks | self.fixed


def from_keys(keys: models.PointsTable) -> Marks:
    """Decide for each mark whether it is a value for the whole table, or the title of a column."""
    marks = Marks()
    for key in ("section", "stage", "accredited"):
        given = getattr(keys, key)
        if isinstance(given, models.ColumnName):
            marks.columns[key] = given.column
        elif key == "stage" and models.stage_of(given) in get_args(sealed.Stage):
            marks.fixed[key] = models.stage_of(given)
        elif key == "accredited" and str(given).lower() in ("true", "false"):
            marks.fixed[key] = given.lower() == "true"
        elif given:
            marks.columns[key] = given
        if key in marks.columns and (keys.layout != "rows" or not keys.name):
            message = "this needs a row for each point, and a column of their names; give `name`"
            raise BudgetError(Problem(message, (key,)))
    return marks


def _check_stages(table: PointTable, points: list[dict[str, Any]], title: str) -> None:
    """Refuse a blank stage at the start of a section. Elsewhere, a blank repeats the one above."""
    for previous, keys, cells in zip(points, points[1:], table.points[1:], strict=False):
        starts_section = keys.get("section") != previous.get("section")
        if starts_section and keys.get("stage") and not table.texts(cells, title):
            message = "a new section begins with no stage; write `as found` or `as left`"
            raise _error_at(table, cells, message)


def _accreditation(table: PointTable, title: str) -> list[bool]:
    """Return whether each point is accredited. A blank means yes, if no cell says yes."""
    answers = [_yes_or_no(table, point, title) for point in table.points]
    if None in answers and True in answers:
        name = table.points[answers.index(None)].name
        raise BudgetError(f"point {quoted(name)} has no entry; write yes or no")
    return [answer is not False for answer in answers]


def _yes_or_no(table: PointTable, point: PointCells, title: str) -> bool | None:
    """Read a point's cells in a column as yes or no. Return None if they are blank."""
    words = {text.casefold() for text in table.texts(point, title)}
    if not words:
        return None
    if words <= _YES:
        return True
    if words <= _NO:
        return False
    cells = quoted(", ".join(sorted(words)))
    message = f"{cells} does not say whether the point is accredited; write yes or no"
    raise _error_at(table, point, message)


def _error_at(table: PointTable, point: PointCells, message: str) -> BudgetError:
    """Return an error at the first line of a point in the data file."""
    grid = table.table.grid
    return grid.error(message, grid.line(point.rows[0]))
