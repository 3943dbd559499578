"""Reading and writing instrument profiles."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import yaml

from budget_engine import files, limits
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, Problems
from budget_engine.loading.inputs import file_readings
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.workspace import Workspace
from budget_engine.loading.yaml import yaml_reader
from budget_engine.model import sealed
from budget_engine.tables import columns
from budget_engine.units import amounts, units

_HEADING = """\
# An instrument's scatter, from `budget profile`. Name it in a budget as law: {profile: FILE}.
# kurtosis is the excess; alpha is the fit α = a·ln n + b; quantiles are in sd from the mean.
"""


def text_of(profile: sealed.Profile) -> str:
    data = profile.model_dump(mode="json", exclude_none=True)
    return _HEADING + yaml.safe_dump(
        data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=96
    )


def series_in(
    path: Path, written: Mapping[str, object]
) -> tuple[Floats, str, str, list[sealed.Notice]]:
    """The readings to profile, where they came from, their unit, and any warnings."""
    given = {key: value for key, value in written.items() if value is not None}
    keys, space = (
        validated(models.SeriesKeys, given | {"file": str(path)}),
        Workspace(Path()),
    )
    grid = space.grid(keys, keys.column)
    found = columns.series(grid, keys.selection())
    stated = found.evidence[found.evidence_of[0]].first_unit()
    unit = units.parse_unit(keys.unit) if keys.unit else stated[0] if stated else units.PURE
    context = amounts.Context(unit)
    values = file_readings.converted(found, keys, grid, context, space)
    space.pass_on(context.ledger)
    return values, found.source, unit.text, space.notices


def load(path: Path) -> sealed.Profile:
    return _parsed(files.read_bytes(path, limits.YAML_BYTES), str(path))


@lru_cache(maxsize=16)
def _parsed(content: bytes, name: str) -> sealed.Profile:
    source, problems = yaml_reader.parse(content, name, Path()), Problems()
    problems.found += source.problems
    with problems.catch():
        check_format(source.data)
        profile = validated(sealed.Profile, {**source.data, "format": 1})
        steps = profile.quantiles
        for key, sound in {
            "n": 20 <= profile.n <= limits.PLANNED_READINGS,
            "sd": profile.sd > 0,
            "autocorrelation": -1 <= profile.autocorrelation < 1,
            "quantiles": len(steps) > 10
            and list(steps) == sorted(steps)
            and -1e4 < steps[0] < 0 < steps[-1] < 1e4,
        }.items():
            if not sound:
                problems.add(
                    "this cannot be right; make the profile again with `budget profile`", key
                )
    if problems.found:
        raise source.locate(BudgetError(*problems.found))
    return profile
