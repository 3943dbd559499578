"""The standards that a calibration used."""

from collections.abc import Iterable

from budget_engine.errors import BudgetError, at
from budget_engine.loading.certificate import dates
from budget_engine.loading.schema.document_models import Equipment, Standards
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed


def seal(given: Standards | None) -> list[sealed.Equipment]:
    found = []
    for item in given if isinstance(given, list) else [given] if given else []:
        keys = (Equipment(name=item) if isinstance(item, str) else item).model_dump()
        if not keys["name"]:
            raise BudgetError("the certificate must say what the standard is; give its `name`")
        with at("due"):
            found.append(sealed.Equipment(**keys | {"due": keys["due"] and dates.iso(keys["due"])}))
    return found


def warn_of_overdue(used: Iterable[sealed.Equipment], last_day: str, space: Workspace) -> None:
    for item in used:
        if item.due and item.due < last_day:
            space.subject = " ".join(filter(None, (item.name, item.serial)))
            space.warn(
                "overdue",
                f"it was due for calibration on {item.due}, and was used on {last_day}; correct "
                "its `due`, or have it calibrated and review these results",
            )
