"""Shows how a data file is read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.tables import inspection


def inspect(path: Path, keys: Mapping[str, Any], name: str | None = None) -> inspection.Inspection:
    """Describe a data file's columns.

    `keys` are those that stand beside `file` in a budget. `name` is the path as that budget gives
    it.
    """
    given = {key: value for key, value in keys.items() if value is not None}
    selection = validated(models.TableFile, given).selection()
    return inspection.inspect(path, name or path.as_posix(), selection, given)
