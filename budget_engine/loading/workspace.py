"""What the sealing of one budget file carries along."""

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


@dataclass
class Workspace:
    """Where one budget file's paths count from, the files read so far, and the warnings."""

    folder: Path
    notices: list[sealed.Notice] = field(default_factory=list)
    grids: dict[object, "Grid"] = field(default_factory=dict)
    subject: str = ""  # what a warning is about
    columns: dict[str, "Column"] = field(default_factory=dict)  # by subject, to check alignment
    readings: int = 0
    calibrated: str = ""  # the date under `document`
    equipment: list[sealed.Equipment] = field(default_factory=list)  # that the inputs name
    implied: set[str] = field(default_factory=set)  # the parts and steps of complex values in use
    first_units: dict[tuple[str, str], Unit] = field(default_factory=dict)  # of tables' columns
    draft: bool = False  # a procedure is checked, with stand-ins for what it lacks

    def warn(self, code: str, message: str) -> None:
        text = f"{self.subject}: {message}" if self.subject else message
        self.notices.append(sealed.Notice(code=code, message=text))

    def pass_on(self, ledger: Ledger) -> None:
        for code, message in ledger.warnings:
            self.warn(code, message)

    def ask(self, grid: "Grid", doubts: list["Doubt"]) -> None:
        place = f"{Path(grid.name).name}: " if grid.name else ""
        for doubt in doubts:
            self.warn(doubt.code, place + doubt.message)

    def grid(self, keys: models.TableFile, column: str | None = None) -> "Grid":
        from budget_engine.tables import readers

        if not keys.file:
            raise BudgetError("`file` is missing; add it")
        key = (
            keys.file,
            keys.sheet,
            keys.decimal,
            keys.delimiter,
            keys.encoding,
            keys.header,
            column and column.isdecimal(),
        )
        if key not in self.grids:
            selection = replace(keys.selection(), column=column)
            with at("file"):
                self.grids[key] = readers.load(files.beside(self.folder, keys.file), selection)
        return self.grids[key]

    def count(self, readings: int) -> None:
        self.readings += readings
        limits.within(readings, limits.READINGS, "readings", "give their mean, sd and n")
        limits.within(self.readings, limits.READINGS_IN_ALL, "readings in all", "split the budget")
