"""Running a validation here and now, on threads."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from budget_engine.cores import MOST_THREADS, cores
from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.montecarlo.validation import State, Summary, Task, Validation, settings


def run(
    budget: sealed.Budget,
    trials: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> results.Result:
    validation = Validation(budget, *settings(budget, trials, seed))
    threads = cores() if threads is None else threads
    if not 1 <= threads <= MOST_THREADS:
        raise BudgetError(f"threads must be from 1 to {MOST_THREADS}")
    validation.gum  # noqa: B018 (a mistake in the budget is raised here, with its place)
    state, pool = State(), ThreadPoolExecutor(threads)

    def summaries(tasks: list[Task], start: float, end: float) -> Iterator[Summary]:
        """In order, with only a few computed ahead, so that memory stays constant."""
        ahead: deque[Future[Summary]] = deque()
        waiting = deque(task for task in tasks if not task.audit)
        for count, task in enumerate(tasks, start=1):
            if task.audit:  # it holds the interpreter's lock, so threads would only slow it
                yield validation.compute(task)
            else:
                while waiting and len(ahead) < 2 * threads:
                    ahead.append(pool.submit(validation.compute, waiting.popleft()))
                yield ahead.popleft().result()
            if progress:
                progress(start + (end - start) * count / len(tasks))

    try:
        while not validation.done(state):
            span = validation.progress(state), validation.progress(state, 1)
            validation.absorb(state, summaries(validation.tasks(state), *span))
    finally:
        pool.shutdown(cancel_futures=True)
    return validation.result(state.finished)
