"""Lists the calibration points of a budget, whether they are typed or come from a table."""

from collections.abc import Mapping
from typing import Any

from budget_engine import limits
from budget_engine.errors import Problems
from budget_engine.loading.inputs import estimates
from budget_engine.loading.points.declared_names import DeclaredNames
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.units.units import PURE, try_unit


def points_of(
    data: Mapping[str, Any], spec: models.Budget, names: DeclaredNames, workspace: Workspace
) -> list[models.Point]:
    """Return the points. One without a name is named by its number, from 1.

    A budget without the key `points` has a single point, which has no name and changes nothing.
    """
    if "points" not in data:
        return [models.Point()]
    if isinstance(spec.points, models.PointsTable):
        points = _from_table(spec.points, spec, workspace)
    else:
        points = spec.points or []

    remedy = "split the calibration"
    limits.within(len(points), limits.POINTS, "points", remedy)
    input_count = len(points) * len(names.inputs)
    limits.within(input_count, limits.INPUTS_AT_ALL_POINTS, "inputs at all points", remedy)
    return [
        point if point.name else point.model_copy(update={"name": str(number)})
        for number, point in enumerate(points, start=1)
    ]


def _from_table(
    keys: models.PointsTable, spec: models.Budget, workspace: Workspace
) -> list[models.Point]:
    """Read the points from a data file, with the units that the budget gives to its quantities."""
    from budget_engine.loading.points import point_tables

    units = {}
    for name, item in spec.inputs.items():
        with Problems().catch():  # A mistake here is reported when the input is sealed.
            units[name] = estimates.unit_of(item)
    for name, output in spec.outputs.items():
        units[name] = try_unit(output.unit or "") or PURE
    pooled_inputs = [name for name, item in spec.inputs.items() if item.pooled]
    return point_tables.read_points(keys, units, pooled_inputs, workspace)
