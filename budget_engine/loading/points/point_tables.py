"""Calibration points taken from one table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from budget_engine.errors import BudgetError, Problems, at, quoted
from budget_engine.loading.merge import cell_references
from budget_engine.loading.points import point_marks
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.tables.points import point_cells, series_checks
from budget_engine.tables.points import row_checks as checks
from budget_engine.tables.points.point_cells import PointCells, PointTable
from budget_engine.units import units
from budget_engine.units.units import PURE, Unit

_PLAIN_NUMBERS = {
    "k",
    "probability",
    "dof",
    "reliability",
    "beta",
    "n",
    "guard",
    "kurtosis",
    "counts",
}


def from_table(
    keys: models.PointsTable, known: Mapping[str, Unit], pooled: Collection[str], space: Workspace
) -> list[models.Point]:
    """`known` are the units of the budget's inputs and outputs, and `pooled` inputs have an sd."""
    named_by = [keys.name] if isinstance(keys.name, str) else keys.name or []
    marks = point_marks.of_keys(keys)
    named_by = [*named_by, *marks.naming.values()]
    grid = space.grid(keys, named_by[0] if named_by else None)
    references = list(cell_references.references(keys.inputs, ""))
    long = any(key == "readings" and "column" in item for key, item in references)
    if keys.layout == "rows":
        by_one = all(
            "pooled" in own or name in pooled
            for name, own in keys.inputs.items()
            if "readings" in own
        )
        fewest = (1 if by_one else 2) if long else None
        titles = (item["column"] for _, item in references if isinstance(item.get("column"), str))
        found = point_cells.by_rows(grid, keys.selection(), named_by, next(titles, None), fewest)
        checks.before_reading(found)
    else:
        found = point_cells.by_columns(grid, keys.selection())
        series_checks.check_name(found.table, named_by)
    points, problems = [], Problems()
    for cells, identity in zip(found.points, marks.of_points(found), strict=True):
        with problems.catch():
            own: dict[str, Any] = {"inputs": {}, "outputs": {}}
            for section in own:
                for name, template in getattr(keys, section).items():
                    unit = PURE if "unit" in template else known.get(name, PURE)
                    with at(section, name):
                        own[section][name] = _Filler(found, cells, unit, space).fill(template, name)
            points.append(models.Point.model_construct(**identity, **own))
    problems.raise_any()
    if not points:
        raise grid.error(f"no points were found in the {keys.layout}; check `layout` and `rows`")
    checks.after_reading(found, long)
    space.ask(grid, found.table.doubts)
    return points


@dataclass
class _Filler:
    """Fills in one input or output at one point."""

    table: PointTable
    point: PointCells
    unit: Unit
    space: Workspace

    def fill(self, template: Any, key: str) -> Any:
        """The template, with each reference to the table replaced by this point's cells."""
        if isinstance(template, list):
            return [self.fill(item, key) for item in template]
        if not isinstance(template, Mapping):
            return template
        if cell_references.is_reference(template):
            return self._take(template, key)
        filled = {}
        for name, value in template.items():
            with at(name):
                filled[name] = self.fill(value, name)
        return filled

    def _take(self, reference: Mapping[str, Any], key: str) -> str | list[str]:
        point = self.point
        ((how, written),) = ((k, v) for k, v in reference.items() if k != "unit")
        if how.startswith("column") != (point.column is None):
            wanted = "column" if point.column is None else "row"
            raise BudgetError(f"with this `layout`, a point's values are named by `{wanted}`")
        names = [str(name) for name in (written if isinstance(written, list) else [written])]
        series = key in ("readings", "groups")
        places = self.table.places(point, names, series)
        with at("unit"):
            stated = units.parse_unit(str(reference.get("unit", ""))).text
        unit = PURE if key in _PLAIN_NUMBERS else self.unit
        cells = (
            self.table.amount(point, p, unit, stated, series or key == "value") for p in places
        )
        found = list(filter(None, cells))
        if found and series and len(found) < self.table.expected(places):
            self.space.warn(
                "empty-cells", f"point {point.name} has {len(found)} of {len(places)} readings"
            )
        if series:
            series_checks.check(self.table, point, places, key == "readings")
            return found
        if len(set(found)) != 1:
            raise BudgetError(
                f"point {quoted(point.name)} has {len(set(found))} values in {quoted(written)}, "
                f"but `{key}` takes exactly one; fill or correct its cell"
            )
        return found[0]
