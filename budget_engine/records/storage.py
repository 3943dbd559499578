"""A record as the bytes of a file, and back."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from budget_engine import files, limits
from budget_engine.errors import BudgetError, quoted
from budget_engine.model import results, sealed
from budget_engine.records.digests import Json, changes, with_digests
from budget_engine.records.record import Record, made

KIND = "budget-record"


def written(budget: sealed.Budget, result: results.Result) -> bytes:
    return stored(made(budget, result))


def stored(record: Record) -> bytes:
    data = record.model_dump(mode="json") | {"budget": record.budget.plain()}
    text = json.dumps(with_digests(data), indent=1, ensure_ascii=False)
    return f"{text}\n".encode(errors="backslashreplace")


def is_record(path: Path) -> bool:
    """A budget may be written as JSON too, so the content decides."""
    content = files.read_bytes(path, limits.RECORD_BYTES)
    return re.search(rb'"kind"\s*:\s*"%b"' % KIND.encode(), content) is not None


def read(path: Path) -> Json:
    name = quoted(path, 200)
    remedy = "make one with `budget run FILE --record OUT.json`"
    try:
        data = json.loads(files.read_bytes(path, limits.RECORD_BYTES), object_pairs_hook=_once)
    except (ValueError, RecursionError) as error:
        raise BudgetError(f"{name} is not a whole record ({error}); {remedy}") from None
    if not isinstance(data, dict) or data.get("kind") != KIND:
        raise BudgetError(f"{name} is not a record; {remedy}")
    if data.get("format") != 1:
        raise BudgetError(
            f"{name} has record format {quoted(data.get('format'))}, and this release reads "
            "format 1; upgrade Budget Engine"
        )
    return data


def _once(pairs: list[tuple[str, Any]]) -> Json:
    """Of a repeated key a person would read the first, and the digest cover the last."""
    if len(data := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return data


def parsed(data: Json) -> Record:
    try:
        return Record.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise BudgetError(
            f"the record cannot be read at {'.'.join(map(str, first['loc']))} ({first['msg']}); "
            "if a later release wrote it, upgrade Budget Engine"
        ) from None


def load(path: Path) -> Record:
    """A record that is as it was written."""
    if changed := changes(data := read(path)):
        raise BudgetError(
            f"{path}: {changed[0]}; `budget verify` lists every difference. Restore the record, "
            "or make a new one from the budget"
        )
    return parsed(data)
