"""Fitted lines, whose intercept and slope become inputs."""

from budget_engine import sealed
from budget_engine.errors import BudgetError, at
from budget_engine.quantities import units
from budget_engine.spec.inputs import readings
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace


def seal(item: models.Fit, space: Workspace) -> tuple[sealed.Fit, dict[str, sealed.Input]]:
    """The line, and the two inputs that it gives."""
    series, unit = {}, {}
    for axis in "xy":
        space.subject = f"{item.slope} ({axis})"
        with at(f"{axis}_unit"):
            written = getattr(item, f"{axis}_unit")
            unit[axis] = units.parse_unit(written) or readings.unit_written(getattr(item, axis))
        with at(axis):
            series[axis] = readings.seal(getattr(item, axis), unit[axis], space)
            if not series[axis].values:
                raise BudgetError("a fit needs the values themselves; give a list or a file")
    x, y = series["x"].values or [], series["y"].values or []
    readings.check_aligned([space.columns.get(f"{item.slope} ({axis})") for axis in "xy"])
    if len(x) != len(y):
        raise BudgetError(f"x has {len(x)} values and y has {len(y)}; give one y for each x")
    if len(x) < 3 or min(x) == max(x):
        raise BudgetError("a fit needs at least 3 points, at 2 or more values of x; add some")
    slope = units.merged(*unit["y"].symbols, *((s, -n) for s, n in unit["x"].symbols))
    source = "; ".join(s.source for s in series.values() if s.source)
    return sealed.Fit(intercept=item.intercept, slope=item.slope, x=x, y=y, source=source), {
        item.intercept: sealed.Input(unit=unit["y"].text, description="intercept of a fitted line"),
        item.slope: sealed.Input(
            unit=units.of_symbols(slope).text, description="slope of a fitted line"
        ),
    }
