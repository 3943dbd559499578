"""A standard's value on a date, from a straight line through its earlier calibrations."""

import math
import re
from dataclasses import replace
from datetime import date
from typing import Any

from budget_engine.curves import checks, least_squares
from budget_engine.curves.interpolation import Row
from budget_engine.errors import BudgetError, Problem, at, quoted
from budget_engine.loading.inputs import fit_data, readings
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.units.amounts import Context
from budget_engine.units.units import Unit

_YEAR = 365.25


def day(written: object) -> date:
    """As 2026-03-04 or 4.3.2026. With slashes, the day and the month could be either way round."""
    text = str(written).strip()
    iso = re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)(?:[ T]\d[\d:.+Z-]*)?", text)
    dotted = re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", text)
    try:
        parts = iso.groups() if iso else dotted.groups()[::-1] if dotted else ()
        return date(*map(int, parts))
    except (TypeError, ValueError):
        raise BudgetError(f"cannot read the date {quoted(text)}; write it as 2026-03-04") from None


def predicted(item: models.Input, context: Context, space: Workspace) -> tuple[Row, Unit]:
    """Its u² is the line's and the scatter's about it, with n − 2 degrees of freedom."""
    history = item.history
    assert history
    if not (when := item.at or space.calibrated):
        raise BudgetError("`history` needs a date; give `at`, or `calibrated` under `document`")
    with at("at"):
        today = day(when)
    context = replace(context, unit=context.unit or fit_data.unit_of(history.value, space))
    with at("history", "value"):
        values = readings.seal(history.value, context.under("history"), space, steady=False).values
    with at("history", "date"):
        days = list(map(day, _dates(history.date, space)))
    if not values or len(days) != len(values) or len(days) < 3 or len(set(days)) < 2:
        message = "give three calibrations or more, each with one date and one value"
        raise BudgetError(Problem(message, ("history",)))
    years = [(each - today).days / _YEAR for each in days]
    fit = least_squares.solve(sealed.Curve(coefficients=[], x=years, y=values))
    for code, message in checks.doubts(fit, "history"):
        if stray := re.match(r"point (\d+) \(.*?\)", message):
            message = f"the value of {days[int(stray[1]) - 1]}{message[stray.end() :]}"
        if code != "uneven-scatter":
            space.warn(code, re.sub("give `u_y`.*", "add a component for it", message))
    first, last = min(days), max(days)
    if not first <= today <= last + (last - first):
        space.warn(
            "outside-range",
            f"its history runs from {first} to {last}, which says little of {today}; check the "
            "date",
        )
    drift = f"{float(fit.at(1.0) - fit.at(0.0)):.4g} {context.unit.text}".strip()
    context.ledger.note(
        f"value: on {today}, from {len(days)} calibrations that drift by {drift} a year"
    )
    return Row(0, float(fit.at(0.0)), math.hypot(fit.u_at(0.0), fit.sd), fit.dof), context.unit


def _dates(written: Any, space: Workspace) -> list[object]:
    if not isinstance(written, models.SeriesKeys):
        return list(written)
    from budget_engine.tables import columns
    from budget_engine.tables.selection import filters

    table = columns.table_of(
        space.grid(written, written.column), written.selection(), written.column
    )
    column = table.find(written.column or "1")
    return [cell for cell in filters.labels(table, table.body, column) if cell]
