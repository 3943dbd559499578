"""Fitted lines, whose intercept and slope become inputs."""

from dataclasses import dataclass, replace
from statistics import linear_regression

from budget_engine import sealed
from budget_engine.errors import BudgetError, at
from budget_engine.quantities import amounts, measures, scales, units
from budget_engine.quantities.measures import Axis, Line
from budget_engine.spec.inputs import file_readings, readings
from budget_engine.spec.inputs.known import Known
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace


@dataclass(frozen=True)
class _Series:
    values: list[float]
    source: str
    axis: Axis
    conversions: list[str]


def seal(item: models.Fit, space: Workspace) -> tuple[sealed.Fit, dict[str, Known]]:
    """The line, and the two inputs that it gives."""
    x, y = (_series(item, axis, space) for axis in "xy")
    file_readings.check_aligned(
        [space.columns.get(f"{item.slope} ({axis})") for axis in "xy"], space
    )
    if len(x.values) != len(y.values):
        raise BudgetError(
            f"x has {len(x.values)} values and y has {len(y.values)}; give one y for each x"
        )
    if len(x.values) < 3 or x.axis.low == x.axis.high:
        raise BudgetError("a fit needs at least 3 points, at 2 or more values of x; add some")
    source = "; ".join(series.source for series in (x, y) if series.source)
    fit = sealed.Fit(
        intercept=item.intercept, slope=item.slope, x=x.values, y=y.values, source=source
    )
    slope, intercept = linear_regression(x.values, y.values)
    return fit, {
        item.intercept: _intercept(item.intercept, intercept, y.axis),
        item.slope: _slope(item, slope, x, y),
    }


def _series(item: models.Fit, axis: str, space: Workspace) -> _Series:
    space.subject, written = f"{item.slope} ({axis})", getattr(item, axis)
    with at(f"{axis}_unit"):
        unit = units.parse_unit(getattr(item, f"{axis}_unit")) or readings.unit_written(written)
    difference = getattr(item, key := f"{axis}_difference")
    with at(key):
        measures.check_kind(difference, unit)
    context = amounts.Context(unit, key=f"{axis} of the fit", difference=difference)
    context.ledger.read(unit)
    with at(axis):
        series = readings.seal(written, context, space, steady=False)
        if not (values := series.values):
            raise BudgetError("a fit needs the values themselves; give a list or a file")
    space.pass_on(context.ledger)
    kind, remedy = measures.kind_of(difference), f"`{key}: true` or `false`"
    found = Axis(unit, kind, min(values), max(values), remedy)
    return _Series(values, series.source, found, context.ledger.conversions)


def _intercept(name: str, value: float, y: Axis) -> Known:
    measure = measures.named(name, y.unit, value, kind=y.kind)
    if y.unit.is_temperature:
        measure = replace(measure, terms=(scales.on_axis(measure.terms[0], y),))
    item = sealed.Input(unit=y.unit.text, description="intercept of a fitted line")
    return Known(item, measure, value)


def _slope(fit: models.Fit, value: float, x: _Series, y: _Series) -> Known:
    per = ((name, -power) for name, power in x.axis.unit.symbols)
    text = units.of_symbols(units.merged(*y.axis.unit.symbols, *per)).text
    measure = measures.named(fit.slope, units.parse_unit(text), value, kind="difference")
    item = sealed.Input(
        unit=text, description="slope of a fitted line", conversions=x.conversions + y.conversions
    )
    return Known(item, replace(measure, line=Line(fit.intercept, x.axis, y.axis)), value)
