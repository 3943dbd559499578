"""Reads calibration points from a data file.

The keys under `points` are a template. For each point, every reference such as `{column: load}` is
replaced by that point's cells. The result is the same as if the point had been typed.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from budget_engine.errors import BudgetError, Problems, at, quoted
from budget_engine.loading.merge import cell_references
from budget_engine.loading.points import point_marks
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import NO_SUBJECT, Workspace
from budget_engine.tables.points import point_cells, row_checks, series_checks
from budget_engine.tables.points.point_cells import PointCells, PointTable
from budget_engine.units.units import PURE, Unit, parse_unit

_KEYS_WITHOUT_UNIT = {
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


def read_points(
    keys: models.PointsTable,
    units: Mapping[str, Unit],
    pooled_inputs: Collection[str],
    workspace: Workspace,
) -> list[models.Point]:
    """Return the points in a table.

    `units` has the budget's units for its inputs and outputs. `pooled_inputs` are the inputs that
    have a pooled sd, for which a single reading is enough.
    """
    marks = point_marks.from_keys(keys)
    name_columns = [keys.name] if isinstance(keys.name, str) else list(keys.name or [])
    name_columns += marks.identifying_columns.values()
    grid = workspace.load_grid(keys, name_columns[0] if name_columns else None)

    references = list(cell_references.references(keys.inputs, ""))
    # In a long table, each row has one reading, so a point takes up several rows.
    is_long = any(key == "readings" and "column" in reference for key, reference in references)
    if keys.layout == "rows":
        columns = [reference.get("column") for _, reference in references]
        first_title = next((column for column in columns if isinstance(column, str)), None)
        fewest_rows = _fewest_readings(keys, pooled_inputs) if is_long else None
        table = point_cells.by_rows(grid, keys.selection(), name_columns, first_title, fewest_rows)
        row_checks.before_reading(table)
    else:
        table = point_cells.by_columns(grid, keys.selection())
        series_checks.check_name(table.table, name_columns)

    points = []
    problems = Problems()
    for cells, identity in zip(table.points, marks.keys_of_points(table), strict=True):
        with problems.catch():
            sections = _fill_sections(keys, table, cells, units, workspace)
            points.append(models.Point.model_construct(**identity, **sections))
    problems.raise_any()
    if not points:
        raise grid.error(f"no points were found in the {keys.layout}; check `layout` and `rows`")
    row_checks.after_reading(table, is_long)
    workspace.warn_of_doubts(NO_SUBJECT, grid, table.table.doubts)
    return points


def _fewest_readings(keys: models.PointsTable, pooled_inputs: Collection[str]) -> int:
    """Return how many readings a point needs: 1 if every series has a pooled sd, and else 2."""
    for name, template in keys.inputs.items():
        if "readings" in template and "pooled" not in template and name not in pooled_inputs:
            return 2
    return 1


def _fill_sections(
    keys: models.PointsTable,
    table: PointTable,
    cells: PointCells,
    units: Mapping[str, Unit],
    workspace: Workspace,
) -> dict[str, Any]:
    """Return the `inputs` and the `outputs` of one point."""
    sections: dict[str, Any] = {"inputs": {}, "outputs": {}}
    for section, entries in sections.items():
        for name, template in getattr(keys, section).items():
            unit = PURE if "unit" in template else units.get(name, PURE)
            with at(section, name):
                entries[name] = _Filler(table, cells, unit, workspace).fill(template, name)
    return sections


@dataclass
class _Filler:
    """Fills in the template of one input or output, at one point."""

    table: PointTable
    point: PointCells
    unit: Unit
    workspace: Workspace

    def fill(self, template: Any, key: str) -> Any:
        """Return the template that stands under `key`, with its references replaced by cells."""
        if isinstance(template, list):
            return [self.fill(item, key) for item in template]
        if not isinstance(template, Mapping):
            return template
        if cell_references.is_reference(template):
            return self._cells(template, key)
        filled = {}
        for inner_key, value in template.items():
            with at(inner_key):
                filled[inner_key] = self.fill(value, inner_key)
        return filled

    def _cells(self, reference: Mapping[str, Any], key: str) -> str | list[str]:
        """Return the amounts that a reference names: a list for a series, and else a single one."""
        point = self.point
        (selector,) = reference.keys() - {"unit"}  # `column`, `columns`, `row` or `rows`
        expected = "column" if point.column is None else "row"
        if not selector.startswith(expected):
            raise BudgetError(f"with this `layout`, a point's values are named by `{expected}`")
        written = reference[selector]
        titles = written if isinstance(written, list) else [written]
        is_series = key in ("readings", "groups")
        places = self.table.places(point, [str(title) for title in titles], is_series)

        with at("unit"):
            stated_unit = parse_unit(str(reference.get("unit", ""))).text
        unit = PURE if key in _KEYS_WITHOUT_UNIT else self.unit
        is_estimate = is_series or key == "value"
        amounts = []
        for place in places:
            if amount := self.table.amount(point, place, unit, stated_unit, is_estimate):
                amounts.append(amount)

        if is_series:
            if amounts and len(amounts) < self.table.expected(places):
                message = f"point {point.name} has {len(amounts)} of {len(places)} readings"
                self.workspace.warn(NO_SUBJECT, "empty-cells", message)
            series_checks.check(self.table, point, places, key == "readings")
            return amounts
        if len(set(amounts)) != 1:
            raise BudgetError(
                f"point {quoted(point.name)} has {len(set(amounts))} values in {quoted(written)}, "
                f"but `{key}` takes exactly one; fill or correct its cell"
            )
        return amounts[0]
