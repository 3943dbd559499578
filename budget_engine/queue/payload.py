"""A job's budget and result as JSON text, which keeps every bit of a float."""

import hashlib
import json

from budget_engine.model import results, sealed
from budget_engine.queue.job import Job, Unreadable
from budget_engine.queue.stores.protocol import Store


def text_of(plain: object) -> str:
    return json.dumps(plain, separators=(",", ":"))


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _damaged(job: Job, part: str) -> Unreadable:
    return Unreadable(
        f"the {part} of job {job.id} is damaged, or needs a later release; it was submitted with "
        f"Budget Engine {job.versions['budget-engine']}"
    )


def budget_of(store: Store, job: Job) -> sealed.Budget:
    text = store.fetch(job.id, ["budget"])[0] or ""
    if digest_of(text) != job.digest:
        raise _damaged(job, "budget")
    try:
        return sealed.Budget.model_validate(json.loads(text))
    except ValueError:
        raise _damaged(job, "budget") from None


def result_text(result: results.Result) -> str:
    text = text_of(result.model_dump())
    return f"{digest_of(text)} {text}"


def result_of(store: Store, job: Job) -> results.Result:
    digest, _, text = (store.fetch(job.id, ["result"])[0] or "").partition(" ")
    if digest_of(text) != digest:
        raise _damaged(job, "result")
    try:
        return results.Result.model_validate(json.loads(text))
    except ValueError:
        raise _damaged(job, "result") from None
