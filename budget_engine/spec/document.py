"""The `document` block: what a certificate says beside its figures."""

import base64
import re
from datetime import date
from itertools import pairwise
from typing import Any

from budget_engine import files, limits, sealed
from budget_engine.errors import BudgetError, Problems, quoted
from budget_engine.spec.syntax import models
from budget_engine.spec.workspace import Workspace

_DATES = ("received", "calibrated", "calibrated_until", "issued")


def seal(item: models.Document, space: Workspace) -> sealed.Document:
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
    for key in (key for key in _DATES if fields[key]):
        with problems.catch(key):
            fields[key] = _date(fields[key])
    if not problems.found:
        _check_order(fields, problems)
    with problems.catch("logo"):
        fields["logo"] = _logo(item.logo, space) if item.logo else None
    problems.raise_any()
    return sealed.Document.model_validate(fields)


def _check_order(fields: dict[str, Any], problems: Problems) -> None:
    """A mistyped year must not reach a certificate."""
    for earlier, later in pairwise(key for key in _DATES if fields[key]):
        if fields[later] < fields[earlier]:
            problems.add(
                f"{fields[later]} is before `{earlier}`, {fields[earlier]}; correct one date",
                later,
            )


def _date(written: str) -> str:
    """01/02/2026 is refused: it is two different days on two sides of the Atlantic."""
    text = re.sub(
        r"^(\d\d?)\.(\d\d?)\.(\d{4})$", lambda m: f"{m[3]}-{m[2]:0>2}-{m[1]:0>2}", written
    )
    try:
        return date.fromisoformat(re.sub("[T ].*", "", text)).isoformat()
    except ValueError:
        raise BudgetError(
            f"write the date {quoted(written)} as year-month-day: 2026-03-31"
        ) from None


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
