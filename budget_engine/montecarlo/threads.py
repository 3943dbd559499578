"""Runs a validation in this process, on several threads."""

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
    """Validate a budget. `progress` is called after each task, with a fraction from 0 to 1."""
    validation = Validation(budget, *settings(budget, trials, seed))
    threads = cores() if threads is None else threads
    if not 1 <= threads <= MOST_THREADS:
        raise BudgetError(f"threads must be from 1 to {MOST_THREADS}")
    validation.gum  # noqa: B018 (this raises any mistake in the budget, before a thread starts)
    state = State()
    pool = ThreadPoolExecutor(threads)

    def compute_round(tasks: list[Task], start: float, end: float) -> Iterator[Summary]:
        """Yield the tasks' summaries in order, and report progress from `start` to `end`.

        Only a few are computed ahead, so that the memory stays constant.
        """
        submitted: deque[Future[Summary]] = deque()
        waiting = deque(task for task in tasks if not task.audit)
        for count, task in enumerate(tasks, start=1):
            if task.audit:  # An audit holds the interpreter's lock, so threads would only slow it.
                yield validation.compute(task)
            else:
                while waiting and len(submitted) < 2 * threads:
                    submitted.append(pool.submit(validation.compute, waiting.popleft()))
                yield submitted.popleft().result()
            if progress:
                progress(start + (end - start) * count / len(tasks))

    try:
        while not validation.done(state):
            start = validation.progress(state)
            end = validation.progress(state, fraction_of_round=1)
            validation.absorb(state, compute_round(validation.tasks(state), start, end))
    finally:
        pool.shutdown(cancel_futures=True)
    return validation.result(state.finished)
