"""The jobs of a queue for a terminal, one to a line."""

from collections.abc import Iterator
from datetime import datetime

from budget_engine.documents.escaping import one_line
from budget_engine.model import results


def lines(jobs: list[results.JobStatus]) -> Iterator[str]:
    """Yield a header, and a line for each job. A reason for its state follows on the next line."""
    yield _row("Job", "State", "Progress", "Submitted", "File")
    for job in jobs:
        progress = f"{100 * job.progress:.0f} %"
        local_time = datetime.fromisoformat(job.submitted).astimezone()
        yield _row(job.id, job.state, progress, f"{local_time:%Y-%m-%d %H:%M}", one_line(job.file))
        if job.reason:
            yield f"  {one_line(job.reason)}"


def _row(job: str, state: str, progress: str, submitted: str, file: str) -> str:
    return f"{job:16}  {state:9}  {progress:>8}  {submitted:16}  {file}"
