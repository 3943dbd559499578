"""Choosing the job that gets the next turn."""

from collections.abc import Collection, Iterator

from budget_engine.queue import worker_registry
from budget_engine.queue.job import JobSnapshot, UnreadableJob
from budget_engine.queue.stores.protocol import Change, Store


def next_job(store: Store) -> str | None:
    """Return the id of the job that has waited longest, among those with a free step.

    Each job that is looked at moves to the end of the rota. Returns None if no job of this
    installation's versions has a free step.
    """
    seen = set()
    while True:
        job_id = store.rotate(worker_registry.engine_id())
        if not job_id or job_id in seen:
            return None
        seen.add(job_id)
        try:
            snapshot = JobSnapshot.read(store, job_id)
        except UnreadableJob:
            snapshot = None
        if not snapshot:
            # If it stayed in the rota, it would be read again for ever. `budget status` tells the
            # user about it.
            store.apply(job_id, Change(leave_rota=True))
        elif snapshot.free_steps():
            return job_id


def jobs_of_other_versions(store: Store, skip: Collection[str] = ()) -> Iterator[JobSnapshot]:
    """Yield the unfinished jobs that were submitted with other versions than this process has.

    Unreadable jobs are left out, and so are those whose ids are in `skip`.
    """
    for engine_id in set(store.engine_ids()) - {worker_registry.engine_id()}:
        job_ids = [job_id for job_id in store.rota(engine_id) if job_id not in skip]
        for stored in store.read_cells(job_ids):
            try:
                snapshot = JobSnapshot.from_cells(stored)
            except UnreadableJob:
                continue
            if snapshot and not snapshot.job.ended:
                yield snapshot
