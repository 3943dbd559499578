"""Readings in any of their forms, converted to their input's unit."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from budget_engine import limits
from budget_engine.errors import BudgetError, Problems, at, quoted
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.tables.grid.cells import kind_of
from budget_engine.units import amounts, numbers, units
from budget_engine.units.amounts import Context
from budget_engine.units.units import PURE, Unit

_FILE_KEYS = {*models.TableFile.model_fields, "column", "cells", "unit"}
_FORMS = ({"mean", "sd", "n"}, {"min", "max", "n"}, {"groups"})


def unit_written(written: Any) -> Unit:
    """The unit of the first reading, for an input that states none."""
    if isinstance(written, models.SeriesKeys):
        if written.unit:
            return units.parse_unit(written.unit)
        groups = getattr(written, "groups", None)
        return unit_written(groups[0] if groups else [written.mean or written.min or 0])
    try:
        first = written.strip().split("\n")[0] if isinstance(written, str) else written[0]
        return amounts.quantity(first)[1]
    except (BudgetError, IndexError):
        return PURE  # a mistake is reported when the readings are read


def check_aligned(subjects: Iterable[str], space: Workspace) -> None:
    """Check that simultaneous readings from files are still in step, row by row."""
    columns = [space.columns[name] for name in subjects if name in space.columns]
    if columns:
        from budget_engine.loading.inputs import file_readings

        file_readings.check_aligned(columns, space)


def seal(written: Any, context: Context, space: Workspace, steady: bool = True) -> sealed.Readings:
    """A `steady` series repeats one measurement, as the columns of a fit do not."""
    given = written.model_fields_set if isinstance(written, models.SeriesKeys) else set()
    if isinstance(written, str) or ("file" in given and given <= _FILE_KEYS):
        from budget_engine.loading.inputs import file_readings

        return file_readings.seal(written, context, space, steady)
    if not isinstance(written, models.SeriesKeys):
        return sealed.Readings(values=_from_list(written, context, space))
    if given not in _FORMS:
        raise BudgetError(
            f"the keys {{{', '.join(sorted(given))}}} are no form of readings; write {{file}}, "
            "{mean, sd, n}, {min, max, n} or {groups}"
        )
    if isinstance(written, models.ReadingsKeys) and written.groups:
        return _groups(written.groups, context, space)
    if (written.n or 0) < 2:
        raise BudgetError("a summary needs `n` of at least 2; write one reading as [x]")
    if "mean" in given:
        with at("mean"):
            mean = amounts.value_in(written.mean, context)
        with at("sd"):
            spread = amounts.amount(written.sd, context.under("sd"))
            if not (sd := spread.at(mean)) and spread.relative:
                context.ledger.warn(
                    "zero-amount", "its `sd` is a share of a mean of zero; write it as an amount"
                )
        return sealed.Readings(n=written.n, mean=mean, sd=sd)
    low, high = (amounts.value_in(end, context) for end in (written.min, written.max))
    if low > high:
        raise BudgetError("`min` is greater than `max`; swap them")
    return sealed.Readings(n=written.n, min=low, max=high)


def _groups(written: list[Any], context: Context, space: Workspace) -> sealed.Readings:
    groups, problems = [], Problems()
    for index, item in enumerate(written):
        with problems.catch("groups", index):
            groups.append(group := seal(item, context, space))
            if group.min is not None:
                raise BudgetError("a group needs its readings, or their mean, sd and n")
    problems.raise_any()
    sources = dict.fromkeys(group.source for group in groups if group.source)
    return sealed.Readings(groups=groups, source="; ".join(sources))


def _from_list(written: Sequence[Any], context: Context, space: Workspace) -> list[float]:
    space.count(len(written))
    if not len(written):
        raise BudgetError("the list is empty; give at least one reading")
    values = None if context.bare else _plain_numbers(written)
    if values is None:
        _check_separators(written)
        values, problems = [], Problems()
        for index, item in enumerate(written):
            try:
                values.append(amounts.value_in(item, context))
            except BudgetError as error:
                problems.add(str(error), index)
                if len(problems.found) > 20:
                    break
        problems.raise_any()
    if 9e37 <= max(max(values), -min(values)) <= 1e38:
        raise BudgetError("9.9E+37 is an instrument's code for an overload; delete that reading")
    if isinstance(written[0], str) and numbers.look_like_pairs(values):
        space.warn(
            "decimal-commas",
            f"these were read as {len(values)} whole numbers; if they have decimal commas, write "
            f"them with points, as {values[0]:g}.{values[1]:g}",
        )
    return values


def _check_separators(written: Sequence[Any]) -> None:
    """`[100 101 103]` would otherwise be one reading, with its digits in threes."""
    for item in (item[:200] for item in written if isinstance(item, str)):
        joined = re.search(r"\d \d", item) and (len(written) == 1 or kind_of(item) != "number")
        if joined or ";" in item:
            raise BudgetError(
                f"{quoted(item)} looks like several readings; separate them with commas, and "
                "write decimal points, as in [1.5, 2.5]"
            )


def _plain_numbers(written: Sequence[Any]) -> list[float] | None:
    """The quick way, for a list that holds nothing but usable numbers."""
    if isinstance(written, np.ndarray):
        plain = written.dtype.kind in "fiu" and written.ndim == 1 and not np.ma.is_masked(written)
    elif isinstance(written[0], str):
        plain = all(isinstance(x, str) and numbers.PLAIN.fullmatch(x) for x in written)
    else:
        plain = set(map(type, written)) <= {float, np.float64}
    if not plain:
        return None
    values = np.array(written, float)
    sizes = np.abs(values[values != 0])
    usable = ((sizes <= limits.LARGEST_NUMBER) & (sizes >= 1 / limits.LARGEST_NUMBER)).all()
    return values.tolist() if usable else None
