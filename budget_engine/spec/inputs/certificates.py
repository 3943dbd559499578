"""The rows of a reference's certificate: typed in, or from a budget, a record or a DCC."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from budget_engine import files, limits, results
from budget_engine.curves.interpolation import Row
from budget_engine.errors import BudgetError, Problem, at, listed, quoted, suggest
from budget_engine.quantities import amounts, dsi, measures, units
from budget_engine.quantities.amounts import Context
from budget_engine.quantities.units import Unit
from budget_engine.spec.chains import Chain
from budget_engine.spec.inputs import fit_data, readings
from budget_engine.spec.points import identity
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace
from budget_engine.tables.formats import dcc

_DIFFERENCES = ("error", "correction")


@dataclass(frozen=True)
class Rows:
    """x is in the unit of `at`, and the rest in `unit`."""

    rows: list[Row]
    unit: Unit
    source: str
    difference: bool | None = None
    kind: str = ""  # a model subtracts an error, and adds a correction


def typed(table: models.Table, x: Context, own: Context, space: Workspace, read_at: str) -> Rows:
    if (table.standard is None) == (table.expanded is None) or (table.k is None) != (
        table.expanded is None
    ):
        raise BudgetError("give `standard`, or `expanded` with `k`")
    own = replace(own, unit=own.unit or fit_data.unit_of(table.value, space))
    subject, found = space.subject, {}
    for key, context in (("x", x), ("value", own)):
        space.subject = f"{subject} ({key})"
        with at(key):
            found[key] = readings.seal(getattr(table, key), context.under(key), space, steady=False)
    xs, values = (series.values or [] for series in found.values())
    space.check_aligned(f"{subject} ({key})" for key in found)
    if len(xs) != len(values) or not xs:
        raise BudgetError(f"x has {len(xs)} values and value has {len(values)}; give one for each")
    with at(key := "expanded" if table.standard is None else "standard"):
        given, others = getattr(table, key), dict.fromkeys(("x", read_at), x.unit)
        fit_data.check_bare(given, table.value, own.bare or own.unit, space)
        if own.unit.dimensions and own.unit.dimensions == x.unit.dimensions:
            _check_shares(
                given, max(map(abs, values)) * own.unit.factor, max(map(abs, xs)) * x.unit.factor
            )
        space.subject, zero = f"{subject} ({key})", _zero_of(table, x, space)
        context = replace(own, key=key, others=others)
        sizes = fit_data.sizes(given, values, context, space, [place - zero for place in xs])
    with at("k"):
        factors = fit_data.sizes(table.k or "1", values, Context(units.PURE), space)
        if not all(factors):
            raise BudgetError("a coverage factor cannot be zero")
    space.subject = subject
    _check_order(xs, space)
    us = [size / k for size, k in zip(sizes, factors, strict=True)]
    rows = [Row(*row, table.dof or math.inf) for row in zip(xs, values, us, strict=True)]
    return Rows(rows, own.unit, found["value"].source or "its table")


def _zero_of(table: models.Table, x: Context, space: Workspace) -> float:
    """A share of x is taken on the scale that the table is written in, and not on that of `at`."""
    written = fit_data.unit_of(table.x, space) or x.bare
    scales = written.is_temperature and x.unit.is_temperature and not x.difference
    return units.offset(written, x.unit) if scales else 0


def _check_shares(given: object, value: float, x: float) -> None:
    """A certificate's 20 ppm is of the reading, and not of its small correction."""
    for text in given if isinstance(given, list) else [given]:
        share = re.search(r"[\d.]+ ?(?:%|ppm|ppb)(?! ?of (?!(?:the )?r(?:eading|dg)\b))", str(text))
        if share and isinstance(text, str) and value < x / 2:
            raise BudgetError(
                f"{quoted(share[0])} may be a share of x or of the value; write '{share[0]} of x' "
                f"or '{share[0]} of value'"
            )


def _check_order(xs: list[float], space: Workspace) -> None:
    """One row out of step in a rising table is more often a slip than a choice."""
    falls = [place for place in range(1, len(xs)) if xs[place] < xs[place - 1]]
    if len(falls) == 1 and falls[0] < len(xs) - 1 and len(set(xs)) == len(xs) > 3:
        message = f"x falls from {xs[falls[0] - 1]:.10g} to {xs[falls[0]]:.10g} in a rising table"
        space.warn("out-of-order", f"{message}; correct that row, or sort the rows")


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
    is_error = measures.named_as_difference(name) and unit.is_temperature
    own = replace(
        own, unit=unit, difference=is_error or None if own.difference is None else own.difference
    )
    rows = []
    for point in identity.in_force(result.points, item.section, path.name):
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
        rows.append(Row(place, value, u * factor, output.dof or math.inf))
    return Rows(rows, unit, f"{name} of {path.name}", own.difference, name.lower())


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
            rows.append(
                Row(
                    _moved(where.value, dsi.parsed(where.unit), x)[0], found, (what.u or 0) * factor
                )
            )
    return Rows(rows, unit, f"the {kind} of {path.name}", own.difference, kind)


def _likest(entries: list[dcc.Entry], unit: Unit) -> dcc.Entry:
    """Of one value in several units, that in `unit`, which needs no conversion; else the SI one."""
    for entry in entries:
        with suppress(BudgetError):
            if dsi.parsed(entry.unit).symbols == unit.symbols:
                return entry
    return entries[0]
