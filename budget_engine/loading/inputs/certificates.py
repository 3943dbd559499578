"""The rows of a reference's certificate, from a budget, a record or a DCC."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from budget_engine import files, limits
from budget_engine.curves.interpolation import Row
from budget_engine.distributions.symmetric import Student, equivalent_dof
from budget_engine.errors import BudgetError, Problem, at, listed, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_written
from budget_engine.loading.certificate import columns
from budget_engine.loading.inputs import fit_data
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain
from budget_engine.loading.workspace import Workspace
from budget_engine.model import point_identity, results
from budget_engine.tables.readers import dcc
from budget_engine.unit_check import measures
from budget_engine.units import amounts, dsi, units
from budget_engine.units.amounts import Context
from budget_engine.units.units import Unit

_DIFFERENCES = ("error", "correction")


@dataclass(frozen=True)
class Rows:
    """x is in the unit of `at`, and the rest in `unit`."""

    rows: list[Row]
    unit: Unit
    source: str
    difference: bool | None = None
    kind: str = ""  # a model subtracts an error, and adds a correction


def of_file(item: models.Input, x: Context, own: Context, chain: Chain, space: Workspace) -> Rows:
    from budget_engine import records

    path = files.beside(space.folder, item.from_ or "")
    with at("from"):
        content = files.read_bytes(path, limits.RECORD_BYTES)
        if path.suffix.lower() == ".xml" or content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            limits.within(
                len(content),
                limits.CERTIFICATE_BYTES,
                "bytes in a certificate",
                "type its table in",
            )
            tables = dcc.tables(content)
        else:
            result = records.load(path).result if records.is_record(path) else chain.result(path)
            tables = None
    if tables is not None:
        return _of_certificate(tables, item, x, own, path)
    for notice in result.warnings:
        space.warn(notice.code, f"{path.name}: {notice.message}")
    return _of_result(result, item, x, own, path)


def _moved(value: float, unit: Unit, context: Context) -> tuple[float, float]:
    """The value in the context's unit, and the factor for its uncertainty."""
    if not unit and context.unit.flavour in ("ratio", "humidity"):
        return value / context.unit.factor, 1 / context.unit.factor
    if not unit and context.unit:
        raise BudgetError(
            f"the table has no unit where {context.unit.text} is wanted; give both one"
        )
    factor, offset = amounts.conversion(unit, value, context)
    return value * factor + offset, factor


def _dof(k: float | None, probability: float | None, stated: float | None = None) -> float:
    """Those with which a row gives back its certified U. The usual k = 2 for 95 % implies none."""
    dof = stated or math.inf
    if k and probability and 0.5 < probability < 1 and k > 1.03 * Student(dof).factor(probability):
        return equivalent_dof(k, probability)
    return dof


def _kind(name: str, points: list[results.Point], against: str) -> str:
    """By its name, or by its model where that is a small difference from `against`."""
    if name.lower() in _DIFFERENCES:
        return name.lower()
    model = parse_written(points[0].outputs[name].model)
    terms = model.terms if isinstance(model, tree.Sum) else ()
    sign = next((way for way, term in terms if term == tree.Name(against)), 0)
    places = [_size(point.inputs[against]) for point in points if against in point.inputs]
    if not (sign and places) or max(_size(p.outputs[name]) for p in points) > 0.1 * max(places):
        return ""
    if columns.role_of(against) != "indication":
        return "difference"
    return "error" if sign > 0 else "correction"


def _size(one: results.Input | results.Output) -> float:
    return abs(one.value) * units.parse_unit(one.unit).factor


def _of_result(
    result: results.Result, item: models.Input, x: Context, own: Context, path: Path
) -> Rows:
    if not result.points:
        raise BudgetError(
            Problem(f"{quoted(path.name)} has no points to read between; remove `at`", ("at",))
        )
    first, against = result.points[0], item.against or ""
    name = item.output or (next(iter(first.outputs)) if len(first.outputs) == 1 else "")
    if name not in first.outputs:
        raise BudgetError(
            f"say which `output` of {quoted(path.name)} to take; {suggest(name, first.outputs)}"
        )
    names = [*first.inputs, *first.helpers, *first.outputs, fit_data.BY_NAME]
    if against not in names:
        raise BudgetError(
            f"say `against` which quantity of {quoted(path.name)}; {suggest(against, names)}"
        )
    unit = own.unit or units.parse_unit(first.outputs[name].unit)
    points = point_identity.in_force(result.points, item.section, path.name)
    kind = _kind(name, points, against)
    is_error = (bool(kind) or measures.named_as_difference(name)) and unit.is_temperature
    own = replace(
        own, unit=unit, difference=is_error or None if own.difference is None else own.difference
    )
    rows = []
    for point in points:
        there = (
            point.inputs.get(against) or point.helpers.get(against) or point.outputs.get(against)
        )
        with at("against"):
            given = (
                (there.value, units.parse_unit(there.unit))
                if there
                else amounts.quantity(point.name)
            )
            place = _moved(*given, x)[0]
        output = point.outputs[name]
        value, factor = _moved(output.value, units.parse_unit(output.unit), own)
        u = output.u * (output.U / output.U_computed if output.U_computed else 1)  # as certified
        rows.append(Row(place, value, u * factor, _dof(output.k, output.probability, output.dof)))
    return Rows(rows, unit, f"{name} of {path.name}", own.difference, kind)


def _of_certificate(
    tables: list[dcc.Table], item: models.Input, x: Context, own: Context, path: Path
) -> Rows:
    if item.against not in ("indication", "reference"):
        raise BudgetError(
            "say which column `at` is, with `against: indication` or `against: reference`"
        )
    usable = [table for table in tables if item.against in table.columns and len(table.columns) > 1]
    choices = {str(number): table for number, table in enumerate(usable, start=1)}
    named = [
        t for t in usable if item.output in (None, t.name) and item.section in (None, t.section)
    ]
    if not usable:
        message = (
            f"no result has a column of {item.against} values, by its refType; type its table in"
        )
        raise BudgetError(Problem(message, ("from",)))
    if not (table := named[0] if len(named) == 1 else choices.get(item.output or "")):
        shown = listed(
            f"`output: {number}` ({quoted(each.name)}, in {quoted(each.section)})"
            for number, each in choices.items()
        )
        raise BudgetError(f"say which table of {quoted(path.name)} to take: {shown}")
    kind = next(
        k for k in (*_DIFFERENCES, *table.columns) if k in table.columns.keys() - {item.against}
    )
    places, values = table.columns[item.against], table.columns[kind]
    with at("from"):
        if len(places) != len(values) or any(
            entry.u is None for row in values for entry in row[:1]
        ):
            raise BudgetError(
                f"its {kind} lacks a row or an uncertainty; ask its issuer, or type it in"
            )
        unit = own.unit or dsi.parsed(values[0][-1].unit)
        scale = unit.is_temperature or bool(unit.level)
        own = replace(own, unit=unit, difference=kind in _DIFFERENCES if scale else None)
        x = replace(x, difference=False if x.unit.is_temperature else None)
        rows = []
        for place, value in zip(places, values, strict=True):
            where, what = (
                _likest(place, x.unit),
                _likest([e for e in value if e.u is not None], unit),
            )
            found, factor = _moved(what.value, dsi.parsed(what.unit), own)
            u, dof = (what.u or 0) * factor, _dof(what.k, what.probability)
            rows.append(Row(_moved(where.value, dsi.parsed(where.unit), x)[0], found, u, dof))
    return Rows(rows, unit, f"the {kind} of {path.name}", own.difference, kind)


def _likest(entries: list[dcc.Entry], unit: Unit) -> dcc.Entry:
    """Of one value in several units, that in `unit`, which needs no conversion; else the SI one."""
    for entry in entries:
        with suppress(BudgetError):
            if dsi.parsed(entry.unit).symbols == unit.symbols:
                return entry
    return entries[0]
