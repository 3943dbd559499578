"""Readings from a file: converting them to their input's unit, and keeping sets of them in step."""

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
    written: str | models.SeriesKeys, context: Context, space: Workspace, steady: bool
) -> sealed.Readings:
    """Of a file, or of text in the budget, which is read as a file is."""
    if isinstance(written, str):
        keys = models.SeriesKeys()
        grid = delimited.read(written, None, keys.selection())
    else:
        keys, grid = written, space.grid(written, written.column)
    found = space.columns[space.subject] = columns.series(grid, keys.selection(), steady)
    space.count(len(found.values))
    values = converted(found, keys, grid, context, space)
    return sealed.Readings(values=values.tolist(), source=found.source)


def units_in(keys: models.SeriesKeys, space: Workspace) -> list[Unit]:
    found = columns.series(space.grid(keys, keys.column), keys.selection(), False)
    return [column_units.settle(each, PURE).unit or PURE for each in found.evidence]


def converted(
    found: Column, keys: models.SeriesKeys, grid: Grid, context: Context, space: Workspace
) -> Floats:
    space.ask(grid, found.doubts)
    if found.gaps:
        space.warn("empty-cells", f"{columns.gaps_text(found)}; the other readings were used")
    if keys.unit is not None:
        with at("unit"):
            written = [units.parse_unit(keys.unit)] * len(found.evidence)
    else:
        written = _units_in_the_file(found, grid, context, space)
    if not any(written) and not context.bare:
        return found.values
    if not context.unit:
        context = replace(context, unit=next(filter(None, written)))
        space.warn(
            "unit-assumed",
            f"the readings are in {context.unit.text}, but no `unit` is given, so they count as "
            "plain numbers; give `unit` to have them checked and converted",
        )
    typical = float(np.median(found.values))
    ways = np.array([_conversion(own, typical, grid, context) for own in written], float)
    if (ways == (1, 0)).all():
        return found.values
    values: Floats = found.values * ways[found.evidence_of, 0] + ways[found.evidence_of, 1]
    return values


def _units_in_the_file(found: Column, grid: Grid, context: Context, space: Workspace) -> list[Unit]:
    wanted, written, asked = context.bare or context.unit, [], False
    for evidence in found.evidence:
        try:
            settled = column_units.settle(evidence, wanted)
        except BudgetError as error:
            if any(each.outright for each in found.evidence):
                written.append(PURE)
                continue
            raise grid.error(f"{error}; give `unit` beside `file`") from None
        if settled.doubt and not asked:
            choices = column_units.choices(settled, wanted)
            message = f"{settled.doubt}; beside `file`, give `unit`: {choices}"
            if settled.share:
                remedy = (
                    f"give amounts, or list them in the budget, as in '0.1 {settled.share} of x'"
                )
                message = f"{settled.doubt}; {remedy}"
            space.ask(grid, [Doubt("column-unit", message)])
            asked = True
        if settled.unit and settled.source and not unit_words.same(settled.unit, wanted):
            context.ledger.note(f"{context.key}: {settled.unit.text} from {settled.source.place}")
        written.append(settled.unit or PURE)
    others = [own for own in written if own and not unit_words.same(own, wanted)]
    if wanted and others and not all(written) and not asked:
        line = grid.line(int(found.indices[(found.evidence_of == written.index(PURE)).argmax()]))
        message = (
            f"some readings are in {others[0].text}, but the one in row {line} has no unit, and "
            f"was taken in {wanted.text}; write its unit, or give `unit: {others[0].text}` for all"
        )
        space.ask(grid, [Doubt("column-unit", message)])
    return written


def _conversion(own: Unit, typical: float, grid: Grid, context: Context) -> tuple[float, float]:
    # Loggers that cannot print ° write C.
    degrees = own.text in ("C", "F") and context.unit.zero
    try:
        return amounts.conversion(
            units.parse_unit(f"°{own.text}") if degrees else own, typical, context
        )
    except BudgetError as error:
        if not own:
            raise
        message = f"{error}. If {quoted(own.text)} is no unit here, give `unit` beside `file`"
        raise grid.error(message) from None


def check_aligned(given: list[Column], space: Workspace) -> None:
    """Readings that go in sets must not slip past one another at an empty cell."""
    for column in given:
        if any(column.gaps != other.gaps for other in given) and column.gaps:
            raise BudgetError(
                f"{columns.gaps_text(column)}, so the readings no longer go together; fill the "
                "cell, delete its row, or choose whole rows with `rows`"
            )
    for one, other in pairwise(given):
        table, alike = one.table, len(one.indices) == len(other.indices)
        if (
            alike
            and table
            and other.table
            and table.grid is other.table.grid
            and not table.keys.cells
        ):
            doubt = pairing.doubt(table, one.indices, other.indices)
            space.ask(table.grid, [doubt] if doubt and not table.keys.pool else [])
