"""Read a series of readings in any of its forms, and convert it to its input's unit.

The forms are a list, a block of text, a file, a summary (mean, sd and n), extremes (min, max and
n), and groups of these.
"""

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
_KEYS_OF_OTHER_FORMS = ({"mean", "sd", "n"}, {"min", "max", "n"}, {"groups"})

# A list is read no further once it has more mistakes than this, since more would not help.
_MOST_PROBLEMS = 20
# Instruments write 9.9E+37 for an overload. Any reading in this range is taken for that code.
_OVERLOAD_LOW = 9e37
_OVERLOAD_HIGH = 1e38
# Only the start of a long entry is searched for separators.
_SEARCHED_CHARACTERS = 200


def unit_of_first(written: Any) -> Unit:
    """Return the `unit` of a series, or else the unit in its first reading. No file is opened."""
    if isinstance(written, models.SeriesKeys):
        if written.unit:
            return units.parse_unit(written.unit)
        if groups := getattr(written, "groups", None):
            return unit_of_first(groups[0])
        return unit_of_first([written.mean or written.min or 0])
    try:
        first = written.strip().split("\n")[0] if isinstance(written, str) else written[0]
        _, unit = amounts.quantity(first)
    except (BudgetError, IndexError):
        return PURE  # a mistake is reported when the readings are read
    return unit


def check_aligned(series_subjects: Iterable[str], workspace: Workspace, subject: str) -> None:
    """Check that series which belong together line up row by row, if they come from files.

    `series_subjects` are the subjects under which the series were read. `subject` labels a warning.
    """
    columns = [workspace.columns[name] for name in series_subjects if name in workspace.columns]
    if columns:
        from budget_engine.loading.inputs import file_readings

        file_readings.check_aligned(columns, workspace, subject)


def seal(
    written: Any, context: Context, workspace: Workspace, subject: str, repeated: bool = True
) -> sealed.Readings:
    """Seal a series in any form.

    `repeated` says that the series repeats one measurement. It is false for the columns of a fit,
    for example, whose values are meant to differ.
    """
    stated = written.model_fields_set if isinstance(written, models.SeriesKeys) else set()
    if isinstance(written, str) or ("file" in stated and stated <= _FILE_KEYS):
        from budget_engine.loading.inputs import file_readings

        return file_readings.seal(written, context, workspace, subject, repeated)
    if not isinstance(written, models.SeriesKeys):
        return sealed.Readings(values=_read_list(written, context, workspace, subject))

    if stated not in _KEYS_OF_OTHER_FORMS:
        raise BudgetError(
            f"the keys {{{', '.join(sorted(stated))}}} are no form of readings; write {{file}}, "
            "{mean, sd, n}, {min, max, n} or {groups}"
        )
    if isinstance(written, models.ReadingsKeys) and written.groups:
        return _seal_groups(written.groups, context, workspace, subject)
    if (written.n or 0) < 2:
        raise BudgetError("a summary needs `n` of at least 2; write one reading as [x]")
    if "mean" in stated:
        return _seal_summary(written, context)
    return _seal_extremes(written, context)


def _seal_summary(keys: models.SeriesKeys, context: Context) -> sealed.Readings:
    """Seal readings that are given by their mean, sd and n. The sd may be a percentage."""
    with at("mean"):
        mean = amounts.value_in(keys.mean, context)
    with at("sd"):
        amount = amounts.amount(keys.sd, context.under("sd"))
        sd = amount.at(mean)
    if amount.relative and not sd:
        context.ledger.warn(
            "zero-amount", "its `sd` is a share of a mean of zero; write it as an amount"
        )
    return sealed.Readings(n=keys.n, mean=mean, sd=sd)


def _seal_extremes(keys: models.SeriesKeys, context: Context) -> sealed.Readings:
    """Seal readings that are given by their min, max and n."""
    smallest = amounts.value_in(keys.min, context)
    largest = amounts.value_in(keys.max, context)
    if smallest > largest:
        raise BudgetError("`min` is greater than `max`; swap them")
    return sealed.Readings(n=keys.n, min=smallest, max=largest)


def _seal_groups(
    written: list[Any], context: Context, workspace: Workspace, subject: str
) -> sealed.Readings:
    """Seal groups of readings, such as those of several days or operators."""
    groups = []
    problems = Problems()
    for index, written_group in enumerate(written):
        with problems.catch("groups", index):
            group = seal(written_group, context, workspace, subject)
            if group.min is not None:
                raise BudgetError("a group needs its readings, or their mean, sd and n")
            groups.append(group)
    problems.raise_any()
    sources = dict.fromkeys(group.source for group in groups if group.source)
    return sealed.Readings(groups=groups, source="; ".join(sources))


def _read_list(
    written: Sequence[Any], context: Context, workspace: Workspace, subject: str
) -> list[float]:
    """Return the values of a list or an array of readings, in the context's unit."""
    workspace.count_readings(len(written))
    if len(written) == 0:
        raise BudgetError("the list is empty; give at least one reading")
    values = None if context.bare else _read_plain_numbers(written)
    if values is None:
        _check_separators(written)
        values = _read_entries(written, context)

    largest_size = max(max(values), -min(values))
    if _OVERLOAD_LOW <= largest_size <= _OVERLOAD_HIGH:
        raise BudgetError("9.9E+37 is an instrument's code for an overload; delete that reading")
    if isinstance(written[0], str) and numbers.look_like_pairs(values):
        workspace.warn(
            subject,
            "decimal-commas",
            f"these were read as {len(values)} whole numbers; if they have decimal commas, write "
            f"them with points, as {values[0]:g}.{values[1]:g}",
        )
    return values


def _read_entries(written: Sequence[Any], context: Context) -> list[float]:
    """Read and convert the entries one by one. Each may have its own unit."""
    values = []
    problems = Problems()
    for index, entry in enumerate(written):
        try:
            values.append(amounts.value_in(entry, context))
        except BudgetError as error:
            problems.add(str(error), index)
            if len(problems.found) > _MOST_PROBLEMS:
                break
    problems.raise_any()
    return values


def _check_separators(written: Sequence[Any]) -> None:
    """Refuse readings that are separated by spaces or semicolons, and not by commas.

    Without this, `[100 101 103]` would be one reading with its digits in groups of three.
    """
    for entry in written:
        if not isinstance(entry, str):
            continue
        text = entry[:_SEARCHED_CHARACTERS]
        has_space_between_digits = re.search(r"\d \d", text)
        is_joined = has_space_between_digits and (len(written) == 1 or kind_of(text) != "number")
        if is_joined or ";" in text:
            raise BudgetError(
                f"{quoted(text)} looks like several readings; separate them with commas, and "
                "write decimal points, as in [1.5, 2.5]"
            )


def _read_plain_numbers(written: Sequence[Any]) -> list[float] | None:
    """Read a list quickly if it holds only numbers of a usable size, and otherwise return None."""
    if isinstance(written, np.ndarray):
        is_numeric = written.dtype.kind in "fiu"  # float, integer or unsigned integer
        is_plain = is_numeric and written.ndim == 1 and not np.ma.is_masked(written)
    elif isinstance(written[0], str):
        is_plain = all(isinstance(text, str) and numbers.PLAIN.fullmatch(text) for text in written)
    else:
        is_plain = set(map(type, written)) <= {float, np.float64}
    if not is_plain:
        return None

    values = np.array(written, float)
    sizes = np.abs(values[values != 0])
    is_usable = (sizes <= limits.LARGEST_NUMBER) & (sizes >= 1 / limits.LARGEST_NUMBER)
    return values.tolist() if is_usable.all() else None
