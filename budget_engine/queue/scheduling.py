"""Which job gets the next turn: the one that has waited longest, of those with a free step."""

from collections.abc import Iterator
from contextlib import suppress

from budget_engine.queue import worker_registry
from budget_engine.queue.job import Board, Unreadable
from budget_engine.queue.stores.protocol import Change, Store


def next_job(store: Store) -> str | None:
    seen = set()
    while (job_id := store.rotate(worker_registry.engine())) and job_id not in seen:
        seen.add(job_id)
        try:
            board = Board.read(store, job_id)
        except Unreadable:
            board = None
        if not board:  # `budget status` tells of it; left here, it would be looked at for ever
            store.change(job_id, Change(leave_rota=True))
        elif board.free_steps():
            return job_id
    return None


def foreign_jobs(store: Store, known: set[str] | None = None) -> Iterator[Board]:
    """The unfinished jobs of other versions, except the `known` ones."""
    for engine in set(store.engines()) - {worker_registry.engine()}:
        for sheet in store.read([name for name in store.rota(engine) if name not in (known or ())]):
            with suppress(Unreadable):
                if (board := Board.of(sheet)) and not board.job.ended:
                    yield board
