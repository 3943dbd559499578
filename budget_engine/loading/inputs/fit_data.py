"""Read the points of a fit: from lists or files, or from the results of another budget."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from budget_engine import files
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, Problem, at, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula, plain_signs
from budget_engine.loading.inputs import readings, table_columns
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, LocalCase, UpstreamPoint
from budget_engine.loading.workspace import Workspace
from budget_engine.model import point_identity
from budget_engine.unit_check import measures
from budget_engine.unit_check.measures import Axis, Measure
from budget_engine.units import amounts, units

# With `x: point` or `against: point`, each point's name, such as "10 V", is read as its x.
POINT_NAME_AS_X = "point"


@dataclass(frozen=True)
class AxisData:
    """The x values or the y values of a fit, in the unit of their axis."""

    values: list[float]
    source: str
    axis: Axis
    context: amounts.Context


@dataclass(frozen=True)
class FitData:
    """The points of a fit. Only those from another budget have more than `x` and `y`."""

    x: AxisData
    y: AxisData
    # The covariance matrix of the y values.
    covariance: Floats | None = None
    # For each y value, its formula in terms of the upstream output, in the unit of the y axis.
    y_formulas: list[tree.Node] = field(default_factory=list)
    upstream_points: list[UpstreamPoint] = field(default_factory=list)


class WeightFormula(NamedTuple):
    """Weights of the form 1/x^power or 1/y^power."""

    axis: str
    power: int


class _Coordinate(NamedTuple):
    """The x or the y of one upstream point, in the unit that it has there."""

    value: float
    measure: Measure


def fit_name(keys: models.Fit) -> str:
    """Return what a fit is called: its `name`, or else the name of its slope."""
    return keys.name or keys.slope


def from_columns(keys: models.Fit, workspace: Workspace, is_plain_line: bool) -> FitData:
    """Read the points of a fit whose `x` and `y` are lists or columns of a file."""
    x_subject = f"{fit_name(keys)} (x)"
    y_subject = f"{fit_name(keys)} (y)"
    x = _read_axis(keys, "x", is_plain_line, workspace, x_subject)
    y = _read_axis(keys, "y", is_plain_line, workspace, y_subject)
    readings.check_aligned([x_subject, y_subject], workspace, y_subject)
    return FitData(x, y)


def _read_axis(
    keys: models.Fit, axis: str, is_plain_line: bool, workspace: Workspace, subject: str
) -> AxisData:
    """Read the values of the axis "x" or "y".

    A plain line takes no unit from a file's title, so that it gives the figures of release 0.1.0.
    """
    written = getattr(keys, axis)
    if is_plain_line:
        unit = readings.unit_of_first(written)
    else:
        unit = table_columns.unit_of(written, workspace)
    context = _axis_context(keys, axis, unit)
    with at(axis):
        series = readings.seal(written, context, workspace, subject, repeated=False)
        if not series.values:
            raise BudgetError("a fit needs the values themselves; give a list or a file")
    workspace.warn_from_ledger(subject, context.ledger)
    return _axis_data(series.values, series.source, axis, context)


def _axis_context(
    keys: models.Fit, axis: str, default_unit: units.Unit, default_difference: bool | None = None
) -> amounts.Context:
    """Return the context for an axis. Keys such as `x_unit` override the defaults."""
    unit_key = f"{axis}_unit"
    with at(unit_key):
        unit = units.parse_unit(getattr(keys, unit_key)) or default_unit
    difference_key = f"{axis}_difference"
    difference = getattr(keys, difference_key)
    with at(difference_key):
        measures.check_kind(difference, unit)
    if difference is None:
        difference = default_difference
    context = amounts.Context(unit, key=f"{axis} of the fit", difference=difference)
    context.ledger.warn_of_guesses(unit)
    return context


def _axis_data(values: list[float], source: str, axis: str, context: amounts.Context) -> AxisData:
    kind = measures.kind_of(context.difference)
    remedy = f"`{axis}_difference: true` or `false`"
    description = Axis(context.unit, kind, min(values), max(values), remedy)
    return AxisData(values, source, description, context)


def parse_weight_formula(written: Any) -> WeightFormula | None:
    """Read weights that are written as 1/x, 1/x^2, 1/y or 1/y^2. Anything else gives None."""
    if not isinstance(written, str):
        return None
    text = plain_signs(written).replace(" ", "")
    match = re.fullmatch(r"1/([xy])(?:(?:\^|\*\*)([12]))?", text)
    if not match:
        return None
    return WeightFormula(axis=match[1], power=int(match[2] or 1))


def read_weights(written: Any, data: FitData, workspace: Workspace, subject: str) -> list[float]:
    """Return the relative weight of each point, from a formula, a list or a file."""
    if formula := parse_weight_formula(written):
        values = data.x.values if formula.axis == "x" else data.y.values
        if 0 in values:
            raise BudgetError(
                f"{formula.axis} is zero at a point, so {written} has no value; give a list"
            )
        weights = [abs(value) ** -formula.power for value in values]
    else:
        context = amounts.Context(units.PURE)
        weights = readings.seal(written, context, workspace, subject, repeated=False).values or []
    count = len(data.x.values)
    if len(weights) != count or min(weights) <= 0:
        raise BudgetError(f"give {count} positive numbers, or 1/x, 1/x^2, 1/y or 1/y^2")
    return weights


def from_budget(keys: models.Fit, chain: Chain, workspace: Workspace) -> FitData:
    """Read the points of a fit from the calibration points of the budget under `from`."""
    subject = fit_name(keys)
    path = files.beside(workspace.folder, keys.from_ or "")
    if not isinstance(keys.x, str) or not isinstance(keys.y, str):
        raise BudgetError("with `from`, x and y are names in that budget; write x: load, y: error")
    with at("from"):
        points = _points_to_fit(chain.local_cases(path), keys.section, path.name)
        outputs = [chain.output(path, point.case.label, keys.y) for point in points]
        covariance = chain.covariance(path, keys.y, points)
    if not covariance.diagonal().all():
        raise BudgetError(Problem(f"{keys.y} has no uncertainty at a point; give it one", ("y",)))

    with at("x"):
        x_coordinates = [_x_at_point(point, keys.x, workspace, subject) for point in points]
        x, _ = _convert_to_axis(keys, "x", x_coordinates, source=path.name)
    with at("y"):
        y_coordinates = [_Coordinate(output.value, output.measure) for output in outputs]
        y, conversions = _convert_to_axis(keys, "y", y_coordinates, source="")

    y_formulas = []
    for output, (factor, offset) in zip(outputs, conversions, strict=True):
        y_formulas.append(measures.shifted(measures.scaled(output.measure.node, factor), offset))
    factors = np.array([factor for factor, _ in conversions])
    workspace.warn_from_ledger(subject, x.context.ledger)
    workspace.warn_from_ledger(subject, y.context.ledger)
    return FitData(
        x,
        y,
        covariance=covariance * factors * factors[:, None],
        y_formulas=y_formulas,
        upstream_points=[output.point for output in outputs],
    )


def _points_to_fit(points: list[LocalCase], section: str | None, file_name: str) -> list[LocalCase]:
    """Return those points of an upstream budget that are in force in the section."""
    if not points[0].case.name:
        raise BudgetError(f"{quoted(file_name)} has no `points` to fit")
    in_force = point_identity.in_force([point.case for point in points], section, file_name)
    return [point for point in points if any(point.case is case for case in in_force)]


def _x_at_point(point: LocalCase, name: str, workspace: Workspace, subject: str) -> _Coordinate:
    """Return the estimate of the quantity `name` at an upstream point.

    A fit takes x as exact. So this warns if x has an uncertainty that no upstream model includes.
    """
    if name not in point.measures:
        if name != POINT_NAME_AS_X:
            choices = [*point.measures, POINT_NAME_AS_X]
            raise BudgetError(f"unknown name {quoted(name)}; {suggest(name, choices)}")
        value, unit = amounts.quantity(point.case.name)
        return _Coordinate(value, measures.named(name, unit, value))

    measure = point.measures[name]
    if not measure.fixed and not _is_used_by_a_model(name, point):
        workspace.warn(
            subject,
            "not-propagated",
            f"its x, {name}, is taken at the estimates; put that uncertainty into the model of its "
            "y",
        )
    return _Coordinate(point.values[name], measure)


def _is_used_by_a_model(name: str, point: LocalCase) -> bool:
    outputs = point.case.outputs.values()
    return any(name in tree.names(parse_formula(output.formula)) for output in outputs)


def _convert_to_axis(
    keys: models.Fit, axis: str, coordinates: list[_Coordinate], source: str
) -> tuple[AxisData, list[tuple[float, float]]]:
    """Convert upstream values to one unit. Also return the factor and offset used for each.

    Unless the fit states otherwise, the first point sets the unit, and whether the values are
    differences.
    """
    first = coordinates[0].measure
    is_difference = None
    if first.terms and first.terms[0].certainty != "open":
        is_difference = first.terms[0].kind == "difference"
    context = _axis_context(keys, axis, first.unit, is_difference)

    values = []
    conversions = []
    for value, measure in coordinates:
        factor, offset = amounts.conversion(measure.unit, value, context)
        values.append(value * factor + offset)
        conversions.append((factor, offset))
    return _axis_data(values, source, axis, context), conversions
