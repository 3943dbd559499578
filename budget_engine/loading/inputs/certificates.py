"""Read the table of a reference's certificate from a budget, a record or a DCC.

A DCC is a digital calibration certificate, in XML.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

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

_KINDS_OF_DIFFERENCE = ("error", "correction")
# A coverage factor implies fewer degrees of freedom only if it is this much above the expected
# one. The usual k = 2 for 95 % is 2 % above 1.96, and implies none.
_COVERAGE_FACTOR_MARGIN = 1.03
# An output above this fraction of the quantity measured is too large to be its error.
_LARGEST_RELATIVE_ERROR = 0.1
_BYTE_ORDER_MARK_AND_SPACES = b"\xef\xbb\xbf \t\r\n"


@dataclass(frozen=True)
class CertificateTable:
    """The rows of a certificate. Their x is in the unit of `at`, and the rest is in `unit`."""

    rows: list[Row]
    unit: Unit
    source: str
    # Whether the values are differences on a scale, where that is known.
    difference: bool | None = None
    # What the values are, where that is known. A model subtracts an "error", and adds a
    # "correction".
    kind: str = ""


class _Converted(NamedTuple):
    """A value in a new unit, and the factor that converts its uncertainty."""

    value: float
    factor: float


def read(
    keys: models.Input,
    x_context: Context,
    value_context: Context,
    chain: Chain,
    workspace: Workspace,
    subject: str,
) -> CertificateTable:
    """Read the table in the file under `from`. A budget is evaluated to get it."""
    from budget_engine import records

    path = files.beside(workspace.folder, keys.from_ or "")
    with at("from"):
        content = files.read_bytes(path, limits.RECORD_BYTES)
    if _is_xml(path, content):
        with at("from"):
            limits.within(
                len(content),
                limits.CERTIFICATE_BYTES,
                "bytes in a certificate",
                "type its table in",
            )
            tables = dcc.tables(content)
        return _from_dcc(tables, keys, x_context, value_context, path)

    with at("from"):
        result = records.load(path).result if records.is_record(path) else chain.result(path)
    for notice in result.warnings:
        workspace.warn(subject, notice.code, f"{path.name}: {notice.message}")
    return _from_result(result, keys, x_context, value_context, path)


def _is_xml(path: Path, content: bytes) -> bool:
    if path.suffix.lower() == ".xml":
        return True
    return content.lstrip(_BYTE_ORDER_MARK_AND_SPACES).startswith(b"<")


def _convert(value: float, unit: Unit, context: Context) -> _Converted:
    """Convert a certificate's value to the context's unit.

    A value without a unit is accepted only as a plain number or a ratio: 0.01 becomes 1 %.
    """
    if not unit and context.unit.flavour in ("ratio", "humidity"):
        return _Converted(value / context.unit.factor, 1 / context.unit.factor)
    if not unit and context.unit:
        raise BudgetError(
            f"the table has no unit where {context.unit.text} is wanted; give both one"
        )
    factor, offset = amounts.conversion(unit, value, context)
    return _Converted(value * factor + offset, factor)


def _degrees_of_freedom(
    k: float | None, probability: float | None, stated_dof: float | None = None
) -> float:
    """Return the degrees of freedom with which a row gives back its certified U.

    They are the stated ones, unless k is clearly larger than those would give.
    """
    dof = stated_dof or math.inf
    if not k or not probability or not 0.5 < probability < 1:
        return dof
    if k > _COVERAGE_FACTOR_MARGIN * Student(dof).coverage_factor(probability):
        return equivalent_dof(k, probability)
    return dof


def _from_result(
    result: results.Result,
    keys: models.Input,
    x_context: Context,
    value_context: Context,
    path: Path,
) -> CertificateTable:
    """Make a table from the result of a budget, with a row for each calibration point."""
    if not result.points:
        raise BudgetError(
            Problem(f"{quoted(path.name)} has no points to read between; remove `at`", ("at",))
        )
    first_point = result.points[0]
    name = _chosen_output(first_point, keys, path)
    against = _chosen_x(first_point, keys, path)
    unit = value_context.unit or units.parse_unit(first_point.outputs[name].unit)
    points = point_identity.in_force(result.points, keys.section, path.name)

    kind = _kind_of_output(name, points, against)
    difference = value_context.difference
    if difference is None and unit.is_temperature and (kind or measures.named_as_difference(name)):
        difference = True
    value_context = replace(value_context, unit=unit, difference=difference)

    rows = []
    for point in points:
        with at("against"):
            x = _x_at_point(point, against, x_context)
        output = point.outputs[name]
        value, factor = _convert(output.value, units.parse_unit(output.unit), value_context)
        # The certified U may differ from the computed one, and u follows the certified one.
        u = output.u * (output.U / output.U_computed if output.U_computed else 1)
        dof = _degrees_of_freedom(output.k, output.probability, output.dof)
        rows.append(Row(x, value, u * factor, dof))
    return CertificateTable(rows, unit, f"{name} of {path.name}", difference, kind)


def _chosen_output(point: results.Point, keys: models.Input, path: Path) -> str:
    """Return the name under `output`, which may be left out if the budget has only one."""
    name = keys.output or ""
    if not name and len(point.outputs) == 1:
        name = next(iter(point.outputs))
    if name not in point.outputs:
        raise BudgetError(
            f"say which `output` of {quoted(path.name)} to take; {suggest(name, point.outputs)}"
        )
    return name


def _chosen_x(point: results.Point, keys: models.Input, path: Path) -> str:
    """Return the name under `against`, after checking that the budget has it."""
    against = keys.against or ""
    choices = [*point.inputs, *point.helpers, *point.outputs, fit_data.POINT_NAME_AS_X]
    if against not in choices:
        raise BudgetError(
            f"say `against` which quantity of {quoted(path.name)}; {suggest(against, choices)}"
        )
    return against


def _x_at_point(point: results.Point, against: str, x_context: Context) -> float:
    """Return the value of `against` at a point, or else the name of the point as a value."""
    quantity = point.inputs.get(against) or point.helpers.get(against) or point.outputs.get(against)
    if quantity:
        return _convert(quantity.value, units.parse_unit(quantity.unit), x_context).value
    value, unit = amounts.quantity(point.name)
    return _convert(value, unit, x_context).value


def _kind_of_output(name: str, points: list[results.Point], against: str) -> str:
    """Return whether an output is an "error", a "correction", another "difference", or none ("").

    Its name decides first. Otherwise its model must be a sum that has `against` as a term, and its
    values must be small beside those of `against`.
    """
    if name.lower() in _KINDS_OF_DIFFERENCE:
        return name.lower()
    model = parse_written(points[0].outputs[name].model)
    terms = model.terms if isinstance(model, tree.Sum) else ()
    signs = [sign for sign, term in terms if term == tree.Name(against)]
    x_sizes = [_size_in_si(point.inputs[against]) for point in points if against in point.inputs]
    if not signs or not x_sizes:
        return ""
    largest_output = max(_size_in_si(point.outputs[name]) for point in points)
    if largest_output > _LARGEST_RELATIVE_ERROR * max(x_sizes):
        return ""
    if columns.role_of(against) != "indication":
        return "difference"
    return "error" if signs[0] > 0 else "correction"


def _size_in_si(quantity: results.Input | results.Output) -> float:
    return abs(quantity.value) * units.parse_unit(quantity.unit).factor


def _from_dcc(
    tables: list[dcc.Table],
    keys: models.Input,
    x_context: Context,
    value_context: Context,
    path: Path,
) -> CertificateTable:
    """Make a table from a DCC. Its values are the errors or corrections, or else another column."""
    if keys.against not in ("indication", "reference"):
        raise BudgetError(
            "say which column `at` is, with `against: indication` or `against: reference`"
        )
    table = _chosen_dcc_table(tables, keys, path)
    other_columns = table.columns.keys() - {keys.against}
    kind = next(name for name in (*_KINDS_OF_DIFFERENCE, *table.columns) if name in other_columns)

    # A cell is a list of entries, which state the same value in different units.
    x_cells = table.columns[keys.against]
    value_cells = table.columns[kind]
    with at("from"):
        lacks_uncertainty = any(cell and cell[0].u is None for cell in value_cells)
        if len(x_cells) != len(value_cells) or lacks_uncertainty:
            raise BudgetError(
                f"its {kind} lacks a row or an uncertainty; ask its issuer, or type it in"
            )
        unit = value_context.unit or dsi.parsed(value_cells[0][-1].unit)
        difference = None
        if unit.is_temperature or unit.level:
            difference = kind in _KINDS_OF_DIFFERENCE
        value_context = replace(value_context, unit=unit, difference=difference)
        x_context = replace(x_context, difference=False if x_context.unit.is_temperature else None)
        rows = [
            _dcc_row(x_cell, value_cell, x_context, value_context)
            for x_cell, value_cell in zip(x_cells, value_cells, strict=True)
        ]
    return CertificateTable(rows, unit, f"the {kind} of {path.name}", difference, kind)


def _chosen_dcc_table(tables: list[dcc.Table], keys: models.Input, path: Path) -> dcc.Table:
    """Return the table that `output` and `section` name. `output` may also be its number."""
    usable = [table for table in tables if keys.against in table.columns and len(table.columns) > 1]
    if not usable:
        message = (
            f"no result has a column of {keys.against} values, by its refType; type its table in"
        )
        raise BudgetError(Problem(message, ("from",)))
    matching = [
        table
        for table in usable
        if keys.output in (None, table.name) and keys.section in (None, table.section)
    ]
    if len(matching) == 1:
        return matching[0]

    by_number = {str(number): table for number, table in enumerate(usable, start=1)}
    if keys.output in by_number:
        return by_number[keys.output]
    choices = listed(
        f"`output: {number}` ({quoted(table.name)}, in {quoted(table.section)})"
        for number, table in by_number.items()
    )
    raise BudgetError(f"say which table of {quoted(path.name)} to take: {choices}")


def _dcc_row(
    x_cell: list[dcc.Entry], value_cell: list[dcc.Entry], x_context: Context, value_context: Context
) -> Row:
    """Convert one row of a DCC's table."""
    x_entry = _entry_in_unit(x_cell, x_context.unit)
    with_uncertainty = [entry for entry in value_cell if entry.u is not None]
    value_entry = _entry_in_unit(with_uncertainty, value_context.unit)
    value, factor = _convert(value_entry.value, dsi.parsed(value_entry.unit), value_context)
    u = (value_entry.u or 0) * factor
    dof = _degrees_of_freedom(value_entry.k, value_entry.probability)
    x = _convert(x_entry.value, dsi.parsed(x_entry.unit), x_context).value
    return Row(x, value, u, dof)


def _entry_in_unit(entries: list[dcc.Entry], unit: Unit) -> dcc.Entry:
    """Return the entry in `unit`, which needs no conversion, or else the first, which is in SI."""
    for entry in entries:
        with suppress(BudgetError):
            if dsi.parsed(entry.unit).symbols == unit.symbols:
                return entry
    return entries[0]
