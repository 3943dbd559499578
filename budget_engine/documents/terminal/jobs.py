"""The jobs of a queue, one to a line."""

from collections.abc import Iterator
from datetime import datetime

from budget_engine.documents.escaping import one_line
from budget_engine.model import results


def lines(jobs: list[results.JobStatus]) -> Iterator[str]:
    row = "{:16}  {:9}  {:>8}  {:16}  {}".format
    yield row("Job", "State", "Progress", "Submitted", "File")
    for job in jobs:
        when = f"{datetime.fromisoformat(job.submitted).astimezone():%Y-%m-%d %H:%M}"
        yield row(job.id, job.state, f"{100 * job.progress:.0f} %", when, one_line(job.file))
        if job.reason:
            yield f"  {one_line(job.reason)}"
