"""The `document` block, from its keys to its sealed form."""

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

_DATES = ("received", "calibrated", "calibrated_until", "issued")


def seal(item: document_models.Document, space: Workspace) -> sealed.Document:
    problems, fields = Problems(), item.model_dump()
    for key in ("laboratory", "customer", "item"):
        if isinstance(fields[key], str):
            fields[key] = {"name": fields[key]}
        elif country := fields[key].get("country"):
            fields[key]["country"] = country.upper()
            if not re.fullmatch("[A-Za-z]{2}", country):
                problems.add("write the country's two letters, as in DE", key, "country")
    if isinstance(text := fields["conditions"], str):
        fields["conditions"] = {"Conditions": text}
    fields["conditions"] = {key: text for key, text in fields["conditions"].items() if text}
    for key in (key for key in (*_DATES, "due") if fields[key]):
        with problems.catch(key):
            fields[key] = dates.iso(fields[key])
    if not problems.found:
        _check_order(fields, problems)
    for key in ("logo", "mark"):
        with problems.catch(key):
            fields[key] = _logo(fields[key], space) if fields[key] else None
    with problems.catch("language"):
        fields["language"], fields["phrases"] = wording.seal(item.language or "en", space)
    with problems.catch("equipment"):
        fields["equipment"] = list(dict.fromkeys(space.equipment + equipment.seal(item.equipment)))
    with problems.catch("replaces"):
        fields["replaces"] = _replaces(fields["replaces"], item.certificate)
    problems.raise_any()
    fields["columns"] = columns.named(item)
    last_day = fields["calibrated_until"] or fields["calibrated"]
    equipment.warn_of_overdue(fields["equipment"], last_day, space)
    return sealed.Document.model_validate(fields)


def _check_order(fields: dict[str, Any], problems: Problems) -> None:
    """A mistyped year must not reach a certificate."""
    pairs = list(pairwise(key for key in _DATES if fields[key]))
    for earlier, later in pairs + [("calibrated", "due")] * bool(fields["due"]):
        if fields[later] < fields[earlier]:
            problems.add(
                f"{fields[later]} is before `{earlier}`, {fields[earlier]}; correct one date",
                later,
            )


def _replaces(given: str | dict[str, str] | None, number: str) -> sealed.Replaces | None:
    if not given:
        return None
    found = sealed.Replaces(**{"certificate": given} if isinstance(given, str) else given)
    if found.certificate in ("", number):
        raise BudgetError(
            "give the number of the old certificate here, and the new one a number of its own "
            "(ISO/IEC 17025 7.8.8.3)"
        )
    return found


def _logo(written: str, space: Workspace) -> sealed.Logo:
    content = files.read_bytes(files.beside(space.folder, written), limits.LOGO_BYTES)
    kinds = {
        "png": content.startswith(b"\x89PNG"),
        "jpeg": content.startswith(b"\xff\xd8"),
        "svg+xml": b"<svg" in content[:2000],
    }
    if not (kind := next((name for name, matches in kinds.items() if matches), None)):
        raise BudgetError(f"{quoted(written)} is not a picture that we read; use PNG, JPEG or SVG")
    return sealed.Logo.model_validate({"kind": kind, "base64": base64.b64encode(content).decode()})
