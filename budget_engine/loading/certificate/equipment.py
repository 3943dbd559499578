"""Seals the list of the standards that a calibration used, and checks their due dates."""

from collections.abc import Iterable

from budget_engine.errors import BudgetError, at
from budget_engine.loading.certificate import dates
from budget_engine.loading.schema.document_models import Equipment, Standards
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed


def seal(written: Standards | None) -> list[sealed.Equipment]:
    """Seal `equipment`, which is one standard or a list of them."""
    if not written:
        return []
    standards = written if isinstance(written, list) else [written]
    return [_seal_standard(standard) for standard in standards]


def _seal_standard(written: str | Equipment) -> sealed.Equipment:
    keys = Equipment(name=written) if isinstance(written, str) else written
    if not keys.name:
        raise BudgetError("the certificate must say what the standard is; give its `name`")
    fields = keys.model_dump()
    if keys.due:
        with at("due"):
            fields["due"] = dates.to_iso(keys.due)
    return sealed.Equipment(**fields)


def warn_of_overdue(used: Iterable[sealed.Equipment], last_day: str, workspace: Workspace) -> None:
    """Warn of each standard that was due for calibration before the last day of the work."""
    for standard in used:
        if standard.due and standard.due < last_day:
            workspace.warn(
                f"{standard.name} {standard.serial}" if standard.serial else standard.name,
                "overdue",
                f"it was due for calibration on {standard.due}, and was used on {last_day}; "
                "correct its `due`, or have it calibrated and review these results",
            )
