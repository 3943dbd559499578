"""The state that is kept while one budget file is sealed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from budget_engine import files, limits
from budget_engine.errors import BudgetError, at
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import Unit

if TYPE_CHECKING:
    from budget_engine.tables.columns import Column
    from budget_engine.tables.grid.grid import Doubt, Grid

# The subject of a warning that is about no single quantity. Such a warning gets no label.
NO_SUBJECT = ""


@dataclass
class Workspace:
    """The folder of one budget file, the data files read so far, and the warnings.

    Many functions take a `subject` beside the workspace. It names what is being read, such as the
    input "mass" or the column "line (x)", and is printed before each warning about it.
    """

    # Relative paths in the budget start from this folder.
    folder: Path
    notices: list[sealed.Notice] = field(default_factory=list)
    # The data files that have been read, by their name and reading options.
    grids: dict[object, "Grid"] = field(default_factory=dict)
    # The column that was read for each subject, to check later that columns line up.
    columns: dict[str, "Column"] = field(default_factory=dict)
    reading_count: int = 0
    # The date `calibrated` under `document`.
    calibration_date: str = ""
    # The equipment that the inputs name.
    equipment: list[sealed.Equipment] = field(default_factory=list)
    # The parts of complex values that are in use, and the steps that compute with them.
    generated_names: set[str] = field(default_factory=set)
    # The unit that a column of a typed table had at the first point, by subject and key.
    first_units: dict[tuple[str, str], Unit] = field(default_factory=dict)
    # True while a procedure is checked, with placeholders for the values that it lacks.
    draft: bool = False

    def warn(self, subject: str, code: str, message: str) -> None:
        """Add a warning that reads "subject: message"."""
        text = f"{subject}: {message}" if subject else message
        self.notices.append(sealed.Notice(code=code, message=text))

    def warn_from_ledger(self, subject: str, ledger: Ledger) -> None:
        """Add the warnings that arose while a quantity's amounts and units were read."""
        for code, message in ledger.warnings:
            self.warn(subject, code, message)

    def warn_of_doubts(self, subject: str, grid: "Grid", doubts: Iterable["Doubt"]) -> None:
        """Add a warning for each doubt about a data file, with the file's name."""
        prefix = f"{Path(grid.name).name}: " if grid.name else ""
        for doubt in doubts:
            self.warn(subject, doubt.code, prefix + doubt.message)

    def load_grid(self, keys: models.TableFile, column: str | None = None) -> "Grid":
        """Return the cells of a data file. It is read only once with the same options."""
        from budget_engine.tables import readers

        if not keys.file:
            raise BudgetError("`file` is missing; add it")
        cache_key = (
            keys.file,
            keys.sheet,
            keys.decimal,
            keys.delimiter,
            keys.encoding,
            keys.header,
            column and column.isdecimal(),
        )
        if cache_key not in self.grids:
            selection = replace(keys.selection(), column=column)
            with at("file"):
                path = files.beside(self.folder, keys.file)
                self.grids[cache_key] = readers.load(path, selection)
        return self.grids[cache_key]

    def count_readings(self, count: int) -> None:
        """Add a series to the total, and refuse it if the series or the total is too long."""
        self.reading_count += count
        limits.within(count, limits.READINGS, "readings", "give their mean, sd and n")
        limits.within(
            self.reading_count, limits.READINGS_IN_ALL, "readings in all", "split the budget"
        )
