"""Checks and seals the `document` block, which has the texts of a certificate."""

import base64
import re
from itertools import pairwise
from typing import Any

from budget_engine import files, limits
from budget_engine.errors import BudgetError, Problems, quoted
from budget_engine.loading.certificate import columns, dates, equipment, wording
from budget_engine.loading.schema import document_models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed

_DATES_IN_ORDER = ("received", "calibrated", "calibrated_until", "issued")


def seal(keys: document_models.Document, workspace: Workspace) -> sealed.Document:
    """Return the sealed block, with its pictures and its wording file read in."""
    problems = Problems()
    fields = keys.model_dump()
    _expand_short_forms(fields)
    _check_countries(fields, problems)
    _read_dates(fields, problems)
    if not problems.found:
        _check_order_of_dates(fields, problems)
    for key in ("logo", "mark"):
        with problems.catch(key):
            fields[key] = _read_picture(fields[key], workspace) if fields[key] else None
    with problems.catch("language"):
        fields["language"], fields["phrases"] = wording.seal(keys.language or "en", workspace)
    with problems.catch("equipment"):
        all_equipment = workspace.equipment + equipment.seal(keys.equipment)
        fields["equipment"] = list(dict.fromkeys(all_equipment))
    with problems.catch("replaces"):
        fields["replaces"] = _seal_replaces(fields["replaces"], keys.certificate)
    problems.raise_any()

    fields["columns"] = columns.from_document(keys)
    last_day = fields["calibrated_until"] or fields["calibrated"]
    equipment.warn_of_overdue(fields["equipment"], last_day, workspace)
    return sealed.Document.model_validate(fields)


def _expand_short_forms(fields: dict[str, Any]) -> None:
    """Turn `customer: ACME` into `customer: {name: ACME}`, and so on. Drop empty conditions."""
    for key in ("laboratory", "customer", "item"):
        if isinstance(fields[key], str):
            fields[key] = {"name": fields[key]}
    conditions = fields["conditions"]
    if isinstance(conditions, str):
        conditions = {"Conditions": conditions}
    fields["conditions"] = {name: text for name, text in conditions.items() if text}


def _check_countries(fields: dict[str, Any], problems: Problems) -> None:
    """Require two letters for each country, and put them in capitals."""
    for key in ("laboratory", "customer", "item"):
        if country := fields[key].get("country"):
            fields[key]["country"] = country.upper()
            if not re.fullmatch("[A-Za-z]{2}", country):
                problems.add("write the country's two letters, as in DE", key, "country")


def _read_dates(fields: dict[str, Any], problems: Problems) -> None:
    for key in (*_DATES_IN_ORDER, "due"):
        if fields[key]:
            with problems.catch(key):
                fields[key] = dates.to_iso(fields[key])


def _check_order_of_dates(fields: dict[str, Any], problems: Problems) -> None:
    """Report dates that are out of order, so that a mistyped year does not reach a certificate."""
    pairs = list(pairwise(key for key in _DATES_IN_ORDER if fields[key]))
    if fields["due"]:
        pairs.append(("calibrated", "due"))
    for earlier, later in pairs:
        if fields[later] < fields[earlier]:
            message = f"{fields[later]} is before `{earlier}`, {fields[earlier]}; correct one date"
            problems.add(message, later)


def _seal_replaces(written: str | dict[str, str] | None, new_number: str) -> sealed.Replaces | None:
    """Seal `replaces`, which names the certificate that this one amends."""
    if not written:
        return None
    keys = {"certificate": written} if isinstance(written, str) else written
    replaced = sealed.Replaces(**keys)
    if replaced.certificate in ("", new_number):
        raise BudgetError(
            "give the number of the old certificate here, and the new one a number of its own "
            "(ISO/IEC 17025 7.8.8.3)"
        )
    return replaced


def _read_picture(written: str, workspace: Workspace) -> sealed.Logo:
    """Read a logo or an accreditation mark. Its content shows its format, and its name does not."""
    content = files.read_bytes(files.beside(workspace.folder, written), limits.LOGO_BYTES)
    if content.startswith(b"\x89PNG"):
        kind = "png"
    elif content.startswith(b"\xff\xd8"):
        kind = "jpeg"
    elif b"<svg" in content[:2000]:
        kind = "svg+xml"
    else:
        raise BudgetError(f"{quoted(written)} is not a picture that we read; use PNG, JPEG or SVG")
    return sealed.Logo.model_validate({"kind": kind, "base64": base64.b64encode(content).decode()})
