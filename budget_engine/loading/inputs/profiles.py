"""Read and write instrument profiles, which describe how an instrument's readings scatter."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import yaml

from budget_engine import files, limits
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, Problems
from budget_engine.loading.inputs import file_readings
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.workspace import NO_SUBJECT, Workspace
from budget_engine.loading.yaml import yaml_reader
from budget_engine.model import sealed
from budget_engine.tables import columns
from budget_engine.units import amounts, units

_HEADING = """\
# An instrument's scatter, from `budget profile`. Name it in a budget as law: {profile: FILE}.
# kurtosis is the excess; alpha is the fit α = a·ln n + b; quantiles are in sd from the mean.
"""

# A profile outside these bounds is taken to be damaged. Quantiles are in standard deviations.
_FEWEST_READINGS = 20
_FEWEST_QUANTILES = 11
_LARGEST_QUANTILE = 1e4


class SeriesToProfile(NamedTuple):
    """The readings to profile, where they came from, their unit, and any warnings."""

    values: Floats
    source: str
    unit: str
    notices: list[sealed.Notice]


def text_of(profile: sealed.Profile) -> str:
    """Return the YAML text of a profile's file."""
    data = profile.model_dump(mode="json", exclude_none=True)
    return _HEADING + yaml.safe_dump(
        data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=96
    )


def series_in(path: Path, options: Mapping[str, object]) -> SeriesToProfile:
    """Read the readings to profile. `options` are the keys that stand beside `file` in a budget."""
    stated = {key: value for key, value in options.items() if value is not None}
    keys = validated(models.SeriesKeys, stated | {"file": str(path)})
    workspace = Workspace(Path())
    grid = workspace.load_grid(keys, keys.column)
    column = columns.series(grid, keys.selection())

    unit_in_file = column.evidence[column.evidence_of[0]].first_unit()
    if keys.unit:
        unit = units.parse_unit(keys.unit)
    elif unit_in_file:
        unit = unit_in_file[0]
    else:
        unit = units.PURE
    context = amounts.Context(unit)
    values = file_readings.converted_values(column, keys, grid, context, workspace, NO_SUBJECT)
    workspace.warn_from_ledger(NO_SUBJECT, context.ledger)
    return SeriesToProfile(values, column.source, unit.text, workspace.notices)


def load(path: Path) -> sealed.Profile:
    """Read and check a profile's file."""
    return _parse(files.read_bytes(path, limits.YAML_BYTES), str(path))


@lru_cache(maxsize=16)
def _parse(content: bytes, name: str) -> sealed.Profile:
    """Parse and check a profile. It is cached, since many inputs and points may name one file."""
    source = yaml_reader.parse(content, name, Path())
    problems = Problems()
    problems.found += source.problems
    with problems.catch():
        check_format(source.data)
        profile = validated(sealed.Profile, {**source.data, "format": 1})
        for key in _implausible_keys(profile):
            problems.add("this cannot be right; make the profile again with `budget profile`", key)
    if problems.found:
        raise source.locate(BudgetError(*problems.found))
    return profile


def _implausible_keys(profile: sealed.Profile) -> list[str]:
    """Return the keys of a profile whose values cannot be right."""
    quantiles = list(profile.quantiles)
    is_plausible = {
        "n": _FEWEST_READINGS <= profile.n <= limits.PLANNED_READINGS,
        "sd": profile.sd > 0,
        "autocorrelation": -1 <= profile.autocorrelation < 1,
        "quantiles": (
            len(quantiles) >= _FEWEST_QUANTILES
            and quantiles == sorted(quantiles)
            and -_LARGEST_QUANTILE < quantiles[0] < 0 < quantiles[-1] < _LARGEST_QUANTILE
        ),
    }
    return [key for key in is_plausible if not is_plausible[key]]
