"""Predict a standard's value on a date, from a straight line through its earlier calibrations."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from budget_engine.curves import checks, least_squares
from budget_engine.curves.interpolation import Row
from budget_engine.curves.least_squares import Solution
from budget_engine.errors import BudgetError, Problem, at, quoted
from budget_engine.loading.inputs import readings, table_columns
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.units.amounts import Context
from budget_engine.units.units import Unit

_DAYS_PER_YEAR = 365.25
# A line takes two calibrations, and the scatter about it takes a third.
_FEWEST_CALIBRATIONS = 3
# The first pattern allows a time of day after the date, which is ignored.
_ISO_DATE = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)(?:[ T]\d[\d:.+Z-]*)?")
_DOTTED_DATE = re.compile(r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})")


def predict(
    keys: models.Input, context: Context, workspace: Workspace, subject: str
) -> tuple[Row, Unit]:
    """Return the value and uncertainty of an input with a `history`, and their unit.

    The date is the input's `at`, or else the date of the calibration. The variance is that of the
    line on that date, plus that of the scatter about the line. It has n - 2 degrees of freedom.
    """
    history = keys.history
    assert history
    written_date = keys.at or workspace.calibration_date
    if not written_date:
        raise BudgetError("`history` needs a date; give `at`, or `calibrated` under `document`")
    with at("at"):
        date_of_use = _parse_date(written_date)
    unit = context.unit or table_columns.unit_of(history.value, workspace)
    context = replace(context, unit=unit, key="history")
    with at("history", "value"):
        values = readings.seal(history.value, context, workspace, subject, repeated=False).values
    with at("history", "date"):
        dates = [_parse_date(entry) for entry in _date_entries(history.date, workspace)]
    has_enough_dates = len(dates) >= _FEWEST_CALIBRATIONS and len(set(dates)) > 1
    if not values or len(dates) != len(values) or not has_enough_dates:
        message = "give three calibrations or more, each with one date and one value"
        raise BudgetError(Problem(message, ("history",)))

    # x counts years from the date of use, so the prediction is the line's value at x = 0.
    years = [(day - date_of_use).days / _DAYS_PER_YEAR for day in dates]
    line = least_squares.solve(sealed.Curve(coefficients=[], x=years, y=values))
    _warn_about_line(line, dates, workspace, subject)
    _warn_of_extrapolation(date_of_use, dates, workspace, subject)
    drift = f"{float(line.at(1.0) - line.at(0.0)):.4g} {unit.text}".strip()
    context.ledger.add_conversion(
        f"value: on {date_of_use}, from {len(dates)} calibrations that drift by {drift} a year"
    )
    u = math.hypot(line.u_at(0.0), line.sd)
    return Row(0, float(line.at(0.0)), u, line.dof), unit


def _parse_date(written: object) -> date:
    """Read a date such as 2026-03-04 or 4.3.2026.

    Slashes are refused, since the day and the month could be either way round.
    """
    text = str(written).strip()
    match = _ISO_DATE.fullmatch(text) or _DOTTED_DATE.fullmatch(text)
    if match:
        with suppress(ValueError):  # there is no such day
            return date(int(match["year"]), int(match["month"]), int(match["day"]))
    raise BudgetError(f"cannot read the date {quoted(text)}; write it as 2026-03-04")


def _date_entries(written: Any, workspace: Workspace) -> list[object]:
    """Return the entries of a list of dates, or the filled cells of a file's column."""
    if not isinstance(written, models.SeriesKeys):
        return list(written)
    from budget_engine.tables import columns
    from budget_engine.tables.selection import filters

    grid = workspace.load_grid(written, written.column)
    table = columns.table_of(grid, written.selection(), written.column)
    column = table.find(written.column or "1")
    return [cell for cell in filters.labels(table, table.body, column) if cell]


def _warn_about_line(line: Solution, dates: list[date], workspace: Workspace, subject: str) -> None:
    """Give the usual warnings about a fit, reworded for a history, which has dates and no `u_y`."""
    for code, message in checks.doubts(line, "history"):
        if code == "uneven-scatter":
            continue
        if outlier := re.match(r"point (\d+) \(.*?\)", message):
            day = dates[int(outlier[1]) - 1]
            message = f"the value of {day}{message[outlier.end() :]}"
        workspace.warn(subject, code, re.sub("give `u_y`.*", "add a component for it", message))


def _warn_of_extrapolation(
    date_of_use: date, dates: list[date], workspace: Workspace, subject: str
) -> None:
    """Warn of a date before the history, or further after it than the history is long."""
    first = min(dates)
    last = max(dates)
    if not first <= date_of_use <= last + (last - first):
        workspace.warn(
            subject,
            "outside-range",
            f"its history runs from {first} to {last}, which says little of {date_of_use}; check "
            "the date",
        )
