"""A job's budget and result as stored: JSON, which keeps every bit of a float, with a checksum."""

import hashlib
import json

from budget_engine.model import results, sealed
from budget_engine.queue.job import Job, UnreadableJob
from budget_engine.queue.stores.protocol import Store


def to_json(data: object) -> str:
    """Return the data as JSON without spaces."""
    return json.dumps(data, separators=(",", ":"))


def checksum(text: str) -> str:
    """Return the SHA-256 of the text, in hexadecimal."""
    return hashlib.sha256(text.encode()).hexdigest()


def _damaged_error(job: Job, part: str) -> UnreadableJob:
    return UnreadableJob(
        f"the {part} of job {job.id} is damaged, or needs a later release; it was submitted with "
        f"Budget Engine {job.versions['budget-engine']}"
    )


def load_budget(store: Store, job: Job) -> sealed.Budget:
    """Read a job's budget from the store. Raises UnreadableJob if it is missing or damaged."""
    text = store.read_blobs(job.id, ["budget"])[0] or ""
    if checksum(text) != job.digest:
        raise _damaged_error(job, "budget")
    try:
        return sealed.Budget.model_validate(json.loads(text))
    except ValueError:
        raise _damaged_error(job, "budget") from None


def result_blob(result: results.Result) -> str:
    """Return a result as it is stored: its checksum, a space, and its JSON."""
    text = to_json(result.model_dump())
    return f"{checksum(text)} {text}"


def load_result(store: Store, job: Job) -> results.Result:
    """Read a job's result from the store. Raises UnreadableJob if it is missing or damaged."""
    blob = store.read_blobs(job.id, ["result"])[0] or ""
    stored_checksum, _, text = blob.partition(" ")
    if checksum(text) != stored_checksum:
        raise _damaged_error(job, "result")
    try:
        return results.Result.model_validate(json.loads(text))
    except ValueError:
        raise _damaged_error(job, "result") from None
