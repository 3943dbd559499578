"""Read a series from a file, convert it to its input's unit, and check that series line up."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, at, quoted
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.tables import columns
from budget_engine.tables.checks import pairing
from budget_engine.tables.columns import Column
from budget_engine.tables.grid.grid import Doubt, Grid
from budget_engine.tables.layout import unit_words
from budget_engine.tables.readers import delimited
from budget_engine.tables.units import column_units
from budget_engine.units import amounts, units
from budget_engine.units.amounts import Context
from budget_engine.units.units import PURE, Unit


def seal(
    written: str | models.SeriesKeys,
    context: Context,
    workspace: Workspace,
    subject: str,
    repeated: bool,
) -> sealed.Readings:
    """Seal the readings in a file, or in a block of text, which is read like a file."""
    if isinstance(written, str):
        keys = models.SeriesKeys()
        grid = delimited.read(written, None, keys.selection())
    else:
        keys = written
        grid = workspace.load_grid(keys, keys.column)
    column = columns.series(grid, keys.selection(), repeated)
    workspace.columns[subject] = column
    workspace.count_readings(len(column.values))
    values = converted_values(column, keys, grid, context, workspace, subject)
    return sealed.Readings(values=values.tolist(), source=column.source)


def units_in(keys: models.SeriesKeys, workspace: Workspace) -> list[Unit]:
    """Return the units that a file gives for a column, with `PURE` where it gives none."""
    grid = workspace.load_grid(keys, keys.column)
    column = columns.series(grid, keys.selection(), False)
    return [column_units.settle(evidence, PURE).unit or PURE for evidence in column.evidence]


def converted_values(
    column: Column,
    keys: models.SeriesKeys,
    grid: Grid,
    context: Context,
    workspace: Workspace,
    subject: str,
) -> Floats:
    """Return a column's values in the context's unit, and warn of any doubts about them.

    The readings may be in several units. `column.evidence` has one entry for each way in which the
    file indicates a unit, and `column.evidence_of` has the index of that entry for each reading.
    """
    workspace.warn_of_doubts(subject, grid, column.doubts)
    if column.gaps:
        message = f"{columns.gaps_text(column)}; the other readings were used"
        workspace.warn(subject, "empty-cells", message)

    if keys.unit is not None:
        with at("unit"):
            file_units = [units.parse_unit(keys.unit)] * len(column.evidence)
    else:
        file_units = _units_from_evidence(column, grid, context, workspace, subject)
    if not any(file_units) and not context.bare:
        return column.values
    if not context.unit:
        context = replace(context, unit=next(unit for unit in file_units if unit))
        workspace.warn(
            subject,
            "unit-assumed",
            f"the readings are in {context.unit.text}, but no `unit` is given, so they count as "
            "plain numbers; give `unit` to have them checked and converted",
        )

    typical = float(np.median(column.values))
    conversions = np.array(
        [_factor_and_offset(unit, typical, grid, context) for unit in file_units], float
    )
    if (conversions == (1, 0)).all():
        return column.values
    factors = conversions[column.evidence_of, 0]
    offsets = conversions[column.evidence_of, 1]
    values: Floats = column.values * factors + offsets
    return values


def _units_from_evidence(
    column: Column, grid: Grid, context: Context, workspace: Workspace, subject: str
) -> list[Unit]:
    """Return a unit for each entry of `column.evidence`. At most one doubt becomes a warning."""
    expected = context.bare or context.unit
    file_units = []
    has_warned = False
    for evidence in column.evidence:
        try:
            settled = column_units.settle(evidence, expected)
        except BudgetError as error:
            if not any(other.outright for other in column.evidence):
                raise grid.error(f"{error}; give `unit` beside `file`") from None
            file_units.append(PURE)
            continue
        if settled.doubt and not has_warned:
            workspace.warn_of_doubts(subject, grid, [_unit_doubt(settled, expected)])
            has_warned = True
        if settled.unit and settled.source and not unit_words.same(settled.unit, expected):
            context.ledger.add_conversion(
                f"{context.key}: {settled.unit.text} from {settled.source.place}"
            )
        file_units.append(settled.unit or PURE)

    other_units = [unit for unit in file_units if unit and not unit_words.same(unit, expected)]
    if expected and other_units and not all(file_units) and not has_warned:
        has_no_unit = column.evidence_of == file_units.index(PURE)
        line = grid.line(int(column.indices[has_no_unit.argmax()]))
        other = other_units[0].text
        message = (
            f"some readings are in {other}, but the one in row {line} has no unit, and "
            f"was taken in {expected.text}; write its unit, or give `unit: {other}` for all"
        )
        workspace.warn_of_doubts(subject, grid, [Doubt("column-unit", message)])
    return file_units


def _unit_doubt(settled: column_units.Settled, expected: Unit) -> Doubt:
    """Complete a doubt about a column's unit with its remedy."""
    if settled.share:
        remedy = f"give amounts, or list them in the budget, as in '0.1 {settled.share} of x'"
    else:
        remedy = f"beside `file`, give `unit`: {column_units.choices(settled, expected)}"
    return Doubt("column-unit", f"{settled.doubt}; {remedy}")


def _factor_and_offset(
    file_unit: Unit, typical: float, grid: Grid, context: Context
) -> tuple[float, float]:
    """Return the conversion to the context's unit, for values of about the size `typical`."""
    try:
        unit = file_unit
        if file_unit.text in ("C", "F") and context.unit.zero:
            unit = units.parse_unit(f"°{file_unit.text}")  # some loggers cannot print the °
        return amounts.conversion(unit, typical, context)
    except BudgetError as error:
        if not file_unit:
            raise
        message = f"{error}. If {quoted(file_unit.text)} is no unit here, give `unit` beside `file`"
        raise grid.error(message) from None


def check_aligned(paired_columns: list[Column], workspace: Workspace, subject: str) -> None:
    """Check that the n-th readings of these columns belong together.

    An empty cell in only one column would shift its later readings, so it is refused. Rows that
    only seem not to match give a warning.
    """
    for column in paired_columns:
        if column.gaps and any(column.gaps != other.gaps for other in paired_columns):
            raise BudgetError(
                f"{columns.gaps_text(column)}, so the readings no longer go together; fill the "
                "cell, delete its row, or choose whole rows with `rows`"
            )
    for first, second in pairwise(paired_columns):
        table = first.table
        if not table or not second.table or table.grid is not second.table.grid:
            continue
        if len(first.indices) != len(second.indices) or table.keys.cells:
            continue
        doubt = pairing.doubt(table, first.indices, second.indices)
        if doubt and not table.keys.pool:
            workspace.warn_of_doubts(subject, table.grid, [doubt])
