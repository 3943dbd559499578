"""Turn a record into the bytes of a file, and read a record from a file."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from budget_engine import files, limits
from budget_engine.errors import BudgetError, quoted
from budget_engine.model import results, sealed
from budget_engine.records.digests import Json, find_changes, with_digests
from budget_engine.records.record import Record, made

KIND = "budget-record"
# A message shows at most this many characters of a path.
_LONGEST_PATH = 200


def written(budget: sealed.Budget, result: results.Result) -> bytes:
    """Make the record of a result, and return the content of its file."""
    return stored(made(budget, result))


def stored(record: Record) -> bytes:
    """Return the content of a record's file: its JSON, with the digests and the hash."""
    data = record.model_dump(mode="json") | {"budget": record.budget.plain()}
    text = json.dumps(with_digests(data), indent=1, ensure_ascii=False)
    return f"{text}\n".encode(errors="backslashreplace")


def is_record(path: Path) -> bool:
    """Return whether a file is a record. Its content decides, since a budget may be JSON too."""
    content = files.read_bytes(path, limits.RECORD_BYTES)
    return re.search(rb'"kind"\s*:\s*"%b"' % KIND.encode(), content) is not None


def read(path: Path) -> Json:
    """Read a record's file as JSON. Check its kind and its format number, but not its digests."""
    name = quoted(path, _LONGEST_PATH)
    remedy = "make one with `budget run FILE --record OUT.json`"
    try:
        content = files.read_bytes(path, limits.RECORD_BYTES)
        data = json.loads(content, object_pairs_hook=_object_with_unique_keys)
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


def _object_with_unique_keys(pairs: list[tuple[str, Any]]) -> Json:
    """Build a JSON object, and refuse a repeated key.

    A person would read the first value of such a key, while the digest would cover the last.
    """
    data = dict(pairs)
    if len(data) < len(pairs):
        raise ValueError("a key is repeated")
    return data


def parse_record(data: Json) -> Record:
    """Turn a record's JSON into a `Record`, or refuse it at the first field that does not fit."""
    try:
        return Record.model_validate(data)
    except ValidationError as error:
        first_error = error.errors()[0]
        location = ".".join(str(key) for key in first_error["loc"])
        raise BudgetError(
            f"the record cannot be read at {location} ({first_error['msg']}); "
            "if a later release wrote it, upgrade Budget Engine"
        ) from None


def load(path: Path) -> Record:
    """Read a record from its file. Refuse it if it was changed after it was written."""
    data = read(path)
    if changes := find_changes(data):
        raise BudgetError(
            f"{path}: {changes[0]}; `budget verify` lists every difference. Restore the record, "
            "or make a new one from the budget"
        )
    return parse_record(data)
