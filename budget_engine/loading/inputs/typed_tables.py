"""Read the rows of a certificate's `table`, which are typed in or taken from a file's columns."""

import math
import re
from dataclasses import replace

from budget_engine.curves.interpolation import Row
from budget_engine.errors import BudgetError, at, quoted
from budget_engine.loading.inputs import readings, table_columns
from budget_engine.loading.inputs.certificates import CertificateTable
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.units import units
from budget_engine.units.amounts import Context

# Matches "20 ppm" and "20 ppm of reading", but not "20 ppm of x" or "20 ppm of value".
_UNCLEAR_PERCENTAGE = re.compile(r"[\d.]+ ?(?:%|ppm|ppb)(?! ?of (?!(?:the )?r(?:eading|dg)\b))")
# A shorter table has no clear order.
_FEWEST_ROWS_WITH_AN_ORDER = 4


def read(
    table: models.Table,
    x_context: Context,
    value_context: Context,
    at_name: str,
    workspace: Workspace,
    subject: str,
) -> CertificateTable:
    """Return the table's rows, with standard uncertainties.

    `at_name` is the text under `at`. An uncertainty may use it as another name for x.
    """
    has_standard = table.standard is not None
    has_expanded = table.expanded is not None
    has_k = table.k is not None
    if has_standard == has_expanded or has_k != has_expanded:
        raise BudgetError("give `standard`, or `expanded` with `k`")
    unit = value_context.unit or table_columns.unit_of(table.value, workspace)
    value_context = replace(value_context, unit=unit)

    x_series = _read_column(table, "x", x_context, workspace, subject)
    value_series = _read_column(table, "value", value_context, workspace, subject)
    value_subject = f"{subject} (value)"
    readings.check_aligned([f"{subject} (x)", value_subject], workspace, value_subject)
    xs = x_series.values or []
    values = value_series.values or []
    if len(xs) != len(values) or not xs:
        raise BudgetError(f"x has {len(xs)} values and value has {len(values)}; give one for each")

    key = "standard" if has_standard else "expanded"
    uncertainty_subject = f"{subject} ({key})"
    with at(key):
        written = getattr(table, key)
        table_columns.check_unit_is_clear(
            written, table.value, value_context.bare or unit, workspace
        )
        if unit.dimensions and unit.dimensions == x_context.unit.dimensions:
            largest_value = max(map(abs, values)) * unit.factor
            largest_x = max(map(abs, xs)) * x_context.unit.factor
            _check_percentages(written, largest_value, largest_x)
        zero = _zero_of_written_scale(table, x_context, workspace)
        names_of_x = dict.fromkeys(("x", at_name), x_context.unit)
        context = replace(value_context, key=key, others=names_of_x)
        uncertainties = table_columns.amount_per_row(
            written, values, context, workspace, uncertainty_subject, [x - zero for x in xs]
        )
    with at("k"):
        coverage_factors = table_columns.amount_per_row(
            table.k or "1", values, Context(units.PURE), workspace, uncertainty_subject
        )
        if not all(coverage_factors):
            raise BudgetError("a coverage factor cannot be zero")

    _warn_of_misplaced_row(xs, workspace, subject)
    rows = [
        Row(x, value, uncertainty / k, table.dof or math.inf)
        for x, value, uncertainty, k in zip(
            xs, values, uncertainties, coverage_factors, strict=True
        )
    ]
    return CertificateTable(rows, unit, value_series.source or "its table")


def _read_column(
    table: models.Table, key: str, context: Context, workspace: Workspace, subject: str
) -> sealed.Readings:
    """Read the column `x` or `value`."""
    with at(key):
        return readings.seal(
            getattr(table, key), context.under(key), workspace, f"{subject} ({key})", repeated=False
        )


def _zero_of_written_scale(table: models.Table, x_context: Context, workspace: Workspace) -> float:
    """Return the zero of the temperature scale that x is written in, in the unit of `at`.

    A percentage of x is taken on the table's own scale, and not on that of `at`. The result is 0 if
    x is not a temperature.
    """
    if not x_context.unit.is_temperature or x_context.difference:
        return 0
    written_unit = table_columns.unit_of(table.x, workspace) or x_context.bare
    return units.offset(written_unit, x_context.unit) if written_unit.is_temperature else 0


def _check_percentages(written: object, largest_value: float, largest_x: float) -> None:
    """Refuse a percentage that does not say what it is of, if the values are much smaller than x.

    The values are then probably corrections. A certificate's "20 ppm" is of the reading, and not
    of its small correction. Both sizes must be in the same unit.
    """
    values_are_small = largest_value < largest_x / 2
    if not values_are_small:
        return
    entries = written if isinstance(written, list) else [written]
    for entry in entries:
        if not isinstance(entry, str):
            continue
        if match := _UNCLEAR_PERCENTAGE.search(entry):
            raise BudgetError(
                f"{quoted(match[0])} may be a share of x or of the value; write '{match[0]} of x' "
                f"or '{match[0]} of value'"
            )


def _warn_of_misplaced_row(xs: list[float], workspace: Workspace, subject: str) -> None:
    """Warn if x falls once within a rising table, which is more often a mistake than a choice."""
    if len(xs) < _FEWEST_ROWS_WITH_AN_ORDER or len(set(xs)) < len(xs):
        return
    falling_rows = [row for row in range(1, len(xs)) if xs[row] < xs[row - 1]]
    if len(falling_rows) == 1 and falling_rows[0] < len(xs) - 1:
        row = falling_rows[0]
        workspace.warn(
            subject,
            "out-of-order",
            f"x falls from {xs[row - 1]:.10g} to {xs[row]:.10g} in a rising table; "
            "correct that row, or sort the rows",
        )
