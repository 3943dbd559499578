"""Makes the profile of an instrument from a long series in a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError
from budget_engine.loading.inputs import profiles
from budget_engine.model import sealed
from budget_engine.observations.profiling import characterise


@dataclass(frozen=True)
class Profiled:
    """A profile, with the readings that it was made from."""

    values: Floats
    profile: sealed.Profile
    warnings: list[sealed.Notice]

    @property
    def text(self) -> str:
        """The text of the profile's file."""
        return profiles.text_of(self.profile)


def profile(series: Path, keys: Mapping[str, object]) -> Profiled:
    """Read a series and make its profile. `keys` are those that stand beside `file` in a budget."""
    values, source, unit, notices = profiles.series_in(series, keys)
    try:
        result, doubts = characterise(values, source, unit)
    except BudgetError as error:
        raise BudgetError(f"{series}: {error}") from None
    return Profiled(values, result, notices + doubts)
