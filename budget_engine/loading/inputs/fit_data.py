"""The points of a fit: typed in or from a file, or the results of another budget."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from budget_engine import files
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, Problem, Problems, at, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula, plain_signs
from budget_engine.loading.inputs import readings
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, Key, Part
from budget_engine.loading.workspace import Workspace
from budget_engine.model import point_identity
from budget_engine.unit_check import formulas, measures
from budget_engine.unit_check.measures import Axis, Measure
from budget_engine.units import amounts, numbers, units

BY_NAME = "point"  # as `x`, it takes each point's name for an amount


@dataclass(frozen=True)
class Values:
    values: list[float]
    source: str
    axis: Axis
    context: amounts.Context


@dataclass(frozen=True)
class Data:
    x: Values
    y: Values
    covariance: Floats | None = None
    formulas: list[tree.Node] = field(default_factory=list)  # of each y, in its axis' unit
    needs: list[Key] = field(default_factory=list)


def label(item: models.Fit) -> str:
    return item.name or item.slope


def _context(
    item: models.Fit, axis: str, unit: units.Unit, kind: bool | None = None
) -> amounts.Context:
    with at(f"{axis}_unit"):
        unit = units.parse_unit(getattr(item, f"{axis}_unit")) or unit
    difference = getattr(item, key := f"{axis}_difference")
    with at(key):
        measures.check_kind(difference, unit)
    context = amounts.Context(
        unit, key=f"{axis} of the fit", difference=kind if difference is None else difference
    )
    context.ledger.read(unit)
    return context


def _values(values: list[float], source: str, axis: str, context: amounts.Context) -> Values:
    kind, remedy = measures.kind_of(context.difference), f"`{axis}_difference: true` or `false`"
    return Values(
        values, source, Axis(context.unit, kind, min(values), max(values), remedy), context
    )


def _units_in(given: Any, space: Workspace) -> list[units.Unit]:
    """Those that its entries or its column's title give."""
    found = [readings.unit_written(given)]
    with Problems().catch():  # a mistake is reported when the values are read
        if isinstance(given, list):
            found = [amounts.quantity(entry)[1] for entry in given[:1000]]
        elif isinstance(given, models.SeriesKeys) and given.file and not given.unit:
            from budget_engine.loading.inputs import file_readings

            found = file_readings.units_in(given, space)
    return [unit for unit in found if unit]


def unit_of(given: Any, space: Workspace) -> units.Unit:
    """A list's first entry sets it, unless that is a bare zero."""
    if isinstance(given, list) and given and str(given[0]).strip("0."):
        return readings.unit_written(given)
    return next(iter(_units_in(given, space)), units.PURE)


def check_bare(given: Any, values: Any, unit: units.Unit, space: Workspace) -> None:
    """A bare uncertainty is in `unit`, though the values beside it may be written in another."""
    others = [own for own in _units_in(values, space) if not math.isclose(own.factor, unit.factor)]
    if isinstance(given, models.SeriesKeys):
        bare = not _units_in(given, space)
    else:
        entries = given if isinstance(given, list) else [given]
        bare = any(numbers.PLAIN.fullmatch(str(entry)) and float(entry) for entry in entries)
    if bare and others:
        raise BudgetError(
            f"these may be in {others[0].text} or in {unit.text}; give them their unit"
        )


def written(item: models.Fit, axis: str, space: Workspace, as_released: bool) -> Values:
    """A line of release 0.1.0 takes no unit from a file's title."""
    space.subject, given = f"{label(item)} ({axis})", getattr(item, axis)
    context = _context(
        item, axis, readings.unit_written(given) if as_released else unit_of(given, space)
    )
    with at(axis):
        series = readings.seal(given, context, space, steady=False)
        if not series.values:
            raise BudgetError("a fit needs the values themselves; give a list or a file")
    space.pass_on(context.ledger)
    return _values(series.values, series.source, axis, context)


def sizes(
    given: Any,
    of: list[float],
    context: amounts.Context,
    space: Workspace,
    xs: Sequence[float] = (),
) -> list[float]:
    """An amount for each of these values: one for all, a list, or a file's column.

    Each of the context's `others` stands for that row of `xs`.
    """
    context = replace(context, difference=True)
    if isinstance(given, models.SeriesKeys):
        found = readings.seal(given, context, space, steady=False).values or []
    else:
        each = [given] * len(of) if isinstance(given, str) else list(given)
        found = []
        for place, (amount, value) in enumerate(zip(each, [*of, *[0] * len(each)], strict=False)):
            with at(*(() if isinstance(given, str) else (place,))):
                own = replace(context, formulas=formulas.Formulas({}, {}, (), own=value))
                beside = dict.fromkeys(context.others, xs[place] if xs[place:] else 0)
                found.append(amounts.amount(amount, own).at(value, beside))
    if len(found) != len(of) or min(found) < 0:
        raise BudgetError(f"give one amount for all, or {len(of)} that are not negative")
    return found


def weight_by(written: Any) -> tuple[str, int] | None:
    """For weights such as 1/x^2: the axis, and the power."""
    text = plain_signs(written).replace(" ", "") if isinstance(written, str) else ""
    match = re.fullmatch(r"1/([xy])(?:(?:\^|\*\*)([12]))?", text)
    return (match[1], int(match[2] or 1)) if match else None


def weights(given: Any, data: Data, space: Workspace) -> list[float]:
    if not (by := weight_by(given)):
        found = readings.seal(given, amounts.Context(units.PURE), space, steady=False).values or []
    elif 0 in (values := getattr(data, by[0]).values):
        raise BudgetError(f"{by[0]} is zero at a point, so {given} has no value; give a list")
    else:
        found = [abs(value) ** -by[1] for value in values]
    if len(found) != len(data.x.values) or min(found) <= 0:
        raise BudgetError(
            f"give {len(data.x.values)} positive numbers, or 1/x, 1/x^2, 1/y or 1/y^2"
        )
    return found


def of_budget(item: models.Fit, chain: Chain, space: Workspace) -> Data:
    path, space.subject = files.beside(space.folder, item.from_ or ""), label(item)
    if not (isinstance(item.x, str) and isinstance(item.y, str)):
        raise BudgetError("with `from`, x and y are names in that budget; write x: load, y: error")
    with at("from"):
        parts = chain.parts(path)
        if not parts[0].case.name:
            raise BudgetError(f"{quoted(path.name)} has no `points` to fit")
        cases = point_identity.in_force([part.case for part in parts], item.section, path.name)
        parts = [part for part in parts if any(part.case is case for case in cases)]
        found = [chain.output(path, part.case.label, item.y) for part in parts]
        covariance = chain.covariance(path, item.y, parts)
    if not covariance.diagonal().all():
        raise BudgetError(Problem(f"{item.y} has no uncertainty at a point; give it one", ("y",)))
    with at("x"):
        xs = [_place(part, item.x, space) for part in parts]
        x, _ = _converted(item, "x", xs, path.name)
    with at("y"):
        y, ways = _converted(
            item, "y", [(value, measure) for _, measure, value in found], path.name
        )
    nodes = [
        measures.shifted(measures.scaled(measure.node, factor), offset)
        for (_, measure, _), (factor, offset) in zip(found, ways, strict=True)
    ]
    factors = np.array([factor for factor, _ in ways])
    space.pass_on(x.context.ledger)
    space.pass_on(y.context.ledger)
    return Data(x, y, covariance * factors * factors[:, None], nodes, [key for key, _, _ in found])


def _place(part: Part, name: str, space: Workspace) -> tuple[float, Measure]:
    if name == BY_NAME and name not in part.measures:
        value, unit = amounts.quantity(part.case.name)
        return value, measures.named(name, unit, value)
    if name not in part.measures:
        raise BudgetError(
            f"unknown name {quoted(name)}; {suggest(name, [*part.measures, BY_NAME])}"
        )
    used = (tree.names(parse_formula(item.formula)) for item in part.case.outputs.values())
    if not part.measures[name].fixed and not any(name in names for names in used):
        space.warn(
            "not-propagated",
            f"its x, {name}, is taken at the estimates; put that uncertainty into the model of its "
            "y",
        )
    return part.values[name], part.measures[name]


def _converted(
    item: models.Fit, axis: str, found: list[tuple[float, Measure]], source: str
) -> tuple[Values, list[tuple[float, float]]]:
    first = found[0][1]
    sure = first.terms and first.terms[0].certainty != "open"
    context = _context(
        item, axis, first.unit, first.terms[0].kind == "difference" if sure else None
    )
    ways = [amounts.conversion(measure.unit, value, context) for value, measure in found]
    values = [value * a + b for (value, _), (a, b) in zip(found, ways, strict=True)]
    return _values(values, source if axis == "x" else "", axis, context), ways
