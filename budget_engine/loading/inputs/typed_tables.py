"""The rows of a certificate's `table`, as typed in or taken from a file's columns."""

import math
import re
from dataclasses import replace

from budget_engine.curves.interpolation import Row
from budget_engine.errors import BudgetError, at, quoted
from budget_engine.loading.inputs import fit_data, readings
from budget_engine.loading.inputs.certificates import Rows
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.units import units
from budget_engine.units.amounts import Context


def read(table: models.Table, x: Context, own: Context, space: Workspace, read_at: str) -> Rows:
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
    readings.check_aligned([f"{subject} ({key})" for key in found], space)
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
    if not x.unit.is_temperature or x.difference:
        return 0
    written = fit_data.unit_of(table.x, space) or x.bare
    return units.offset(written, x.unit) if written.is_temperature else 0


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
