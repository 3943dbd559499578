"""Read the units and uncertainties of a column, in a fit, a certificate's table or a history.

A column is written like a series of readings: as a list, as text, or as the keys of a file.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from budget_engine.errors import BudgetError, Keys, Problems, at
from budget_engine.loading.inputs import readings
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.unit_check.formulas import Formulas
from budget_engine.units import amounts, numbers
from budget_engine.units.units import PURE, Unit

# Only the start of a long list is searched for units, to save time.
_ENTRIES_SEARCHED_FOR_UNITS = 1000


def unit_of(column: Any, workspace: Workspace) -> Unit:
    """Return a column's unit. A list's first entry sets it, unless that is 0 without a unit."""
    if isinstance(column, list) and column:
        starts_with_plain_zero = not str(column[0]).strip("0.")
        if not starts_with_plain_zero:
            return readings.unit_of_first(column)
    column_units = _units_in(column, workspace)
    return column_units[0] if column_units else PURE


def _units_in(column: Any, workspace: Workspace) -> list[Unit]:
    """Return the units that are written in a column's entries, or in its title in a file."""
    column_units = [readings.unit_of_first(column)]
    with Problems().catch():  # a mistake is reported when the values are read
        if isinstance(column, list):
            entries = column[:_ENTRIES_SEARCHED_FOR_UNITS]
            column_units = [amounts.quantity(entry)[1] for entry in entries]
        elif isinstance(column, models.SeriesKeys) and column.file and not column.unit:
            from budget_engine.loading.inputs import file_readings

            column_units = file_readings.units_in(column, workspace)
    return [unit for unit in column_units if unit]


def check_unit_is_clear(uncertainties: Any, values: Any, unit: Unit, workspace: Workspace) -> None:
    """Refuse uncertainties without a unit, if the values are written in another unit than `unit`.

    Such uncertainties would be read in `unit`, but the user may have meant that of the values.
    """
    other_units = [
        other
        for other in _units_in(values, workspace)
        if not math.isclose(other.factor, unit.factor)
    ]
    if isinstance(uncertainties, models.SeriesKeys):
        lack_a_unit = not _units_in(uncertainties, workspace)
    else:
        entries = uncertainties if isinstance(uncertainties, list) else [uncertainties]
        lack_a_unit = any(_is_nonzero_without_unit(entry) for entry in entries)
    if lack_a_unit and other_units:
        raise BudgetError(
            f"these may be in {other_units[0].text} or in {unit.text}; give them their unit"
        )


def _is_nonzero_without_unit(entry: Any) -> bool:
    return bool(numbers.PLAIN.fullmatch(str(entry))) and float(entry) != 0


def amount_per_row(
    written: Any,
    values: list[float],
    context: amounts.Context,
    workspace: Workspace,
    subject: str,
    x_values: Sequence[float] = (),
) -> list[float]:
    """Return an amount, such as an uncertainty, for each of the `values`.

    `written` is one amount for all rows, a list, or a file's column. A percentage refers to the
    row's value. Each name in `context.others` stands for the row's entry in `x_values`.
    """
    context = replace(context, difference=True)
    if isinstance(written, models.SeriesKeys):
        sizes = readings.seal(written, context, workspace, subject, repeated=False).values or []
    else:
        is_one_for_all = isinstance(written, str)
        entries = [written] * len(values) if is_one_for_all else list(written)
        sizes = []
        for row, entry in enumerate(entries):
            # Surplus entries are read too, so that their mistakes come before the wrong count.
            value = values[row] if row < len(values) else 0
            x = x_values[row] if row < len(x_values) else 0
            place: Keys = () if is_one_for_all else (row,)
            with at(*place):
                row_context = replace(context, formulas=Formulas({}, {}, (), own_value=value))
                amount = amounts.amount(entry, row_context)
                sizes.append(amount.at(value, dict.fromkeys(context.others, x)))
    if len(sizes) != len(values) or min(sizes) < 0:
        raise BudgetError(f"give one amount for all, or {len(values)} that are not negative")
    return sizes
