"""A point's section, stage and accreditation, from the columns of its table."""

from dataclasses import dataclass
from typing import Any, get_args

from budget_engine.errors import BudgetError, Problem, at, quoted
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.tables.points.point_cells import PointCells, PointTable

_YES = {"yes", "y", "true", "1", "x", "ja", "oui", "sí", "si", "wahr"}
_NO = {"no", "n", "false", "0", "nein", "non", "falsch"}


@dataclass
class Marks:
    """`columns` are the titles, by key; `fixed` is what holds for the whole table."""

    columns: dict[str, str]
    fixed: dict[str, Any]

    @property
    def naming(self) -> dict[str, str]:
        return {key: title for key, title in self.columns.items() if key != "accredited"}

    def of_points(self, table: PointTable) -> list[dict[str, Any]]:
        found = [self._of_point(point, table) for point in table.points]
        if title := self.columns.get("stage"):
            _check_stages(table, found, title)
        if title := self.columns.get("accredited"):
            with at("accredited"):
                answers = [_answer(table, point, title) for point in table.points]
                if None in answers and True in answers:  # then a blank might mean either
                    name = table.points[answers.index(None)].name
                    raise BudgetError(f"point {quoted(name)} has no entry; write yes or no")
            for keys, answer in zip(found, answers, strict=True):
                keys["accredited"] = answer is not False
        return found

    def _of_point(self, point: PointCells, table: PointTable) -> dict[str, Any]:
        if not self.naming or not point.parts:
            return {"name": point.name} | self.fixed
        count = len(self.naming)
        keys: dict[str, Any] = dict(zip(self.naming, point.parts[-count:], strict=True))
        if "stage" in keys:
            written, keys["stage"] = keys["stage"], models.stage_of(keys["stage"]) or None
            if keys["stage"] not in (None, *get_args(sealed.Stage)):
                grid = table.table.grid
                message = f"{quoted(written)} is no stage; write `as found` or `as left`"
                raise grid.error(message, grid.line(point.rows[0]))
        return {"name": ", ".join(filter(None, point.parts[:-count]))} | keys | self.fixed


def of_keys(keys: models.PointsTable) -> Marks:
    marks = Marks({}, {})
    for key in ("section", "stage", "accredited"):
        if isinstance(given := getattr(keys, key), models.ColumnName):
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


def _check_stages(table: PointTable, found: list[dict[str, Any]], title: str) -> None:
    """A blank repeats the stage above, but not into another section."""
    for before, keys, point in zip(found, found[1:], table.points[1:], strict=False):
        moved = keys.get("section") != before.get("section")
        if moved and keys.get("stage") and not table.texts(point, title):
            grid = table.table.grid
            message = "a new section begins with no stage; write `as found` or `as left`"
            raise grid.error(message, grid.line(point.rows[0]))


def _answer(table: PointTable, point: PointCells, title: str) -> bool | None:
    words = {text.casefold() for text in table.texts(point, title)}
    if not (words <= _YES or words <= _NO):
        grid, shown = table.table.grid, quoted(", ".join(sorted(words)))
        message = f"{shown} does not say whether the point is accredited; write yes or no"
        raise grid.error(message, grid.line(point.rows[0]))
    return words <= _YES if words else None
