"""The Python API, which `budget_engine` exports. Each function calls one operation."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, overload

from budget_engine.documents import notebook
from budget_engine.loading.seal import Given
from budget_engine.model import results
from budget_engine.operations import Location, budgets

results.set_notebook_view(notebook.as_html)


def evaluate(
    budget: Given, *, rules: Location | None = None, between_points: bool = False
) -> results.Result:
    """Evaluate a budget, given as a path or a dict, by the GUM. `rules` overrides its pack."""
    return budgets.evaluate(budget, rules, between_points=between_points).result


def validate(
    budget: Given,
    *,
    trials: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    rules: Location | None = None,
) -> results.Result:
    """`evaluate`, with the Monte Carlo validation of each output and the audit of each series."""
    return budgets.validate(budget, rules, trials=trials, seed=seed, threads=threads).result


def plan(
    budget: Given | None = None,
    *,
    sd: float | str | None = None,
    u_b: float | str | None = None,
    target: float | str | None = None,
    law: str | None = None,
    probability: float | str | None = None,
    rules: Location | None = None,
) -> results.Plan:
    """The readings needed: from a budget's `plan` block, or from `sd`, `u_b` and `target`."""
    return budgets.plan(
        budget, rules, sd=sd, u_b=u_b, target=target, law=law, probability=probability
    ).result


def type_a(
    readings: Iterable[float | str] | Mapping[str, Any] | str,
    *,
    rules: Location = "calibrated",
    probability: float | str = 0.95,
    **keys: Any,
) -> results.Readings:
    """The `readings` block of one input. `keys` are an input's own, such as `law` or `policy`."""
    return budgets.type_a(readings, rules, probability, keys)


def report(
    budget: Given,
    output: Location,
    *,
    part: str = "both",
    template: Location | None = None,
    job: str | None = None,
    validate: bool = False,
    trials: float | None = None,
    seed: int | None = None,
    rules: Location | None = None,
    broker: str | None = None,
) -> results.Report:
    """Write the documents of a budget or a record. The ending of `output` gives the format."""
    from budget_engine.operations import reports

    return reports.report(
        budget,
        Path(output),
        rules,
        part=part,
        template=Path(template) if template else None,
        job=job,
        validate=validate,
        trials=trials,
        seed=seed,
        broker=_broker(broker),
    )


def verify(record: Location) -> results.Verification:
    """Compute a record again, and name whatever differs."""
    from budget_engine.operations import reports

    return reports.verify(Path(record))


def submit(
    budget: Given,
    *,
    trials: float | None = None,
    seed: int | None = None,
    rules: Location | None = None,
    broker: str | None = None,
) -> str:
    """Queue a validation, and give the job's id."""
    from budget_engine.operations import queue

    return queue.submit([budget], rules, trials=trials, seed=seed, broker=_broker(broker)).ids[0]


@overload
def status(job: str, *, broker: str | None = None) -> results.JobStatus: ...
@overload
def status(job: None = None, *, broker: str | None = None) -> list[results.JobStatus]: ...
def status(
    job: str | None = None, *, broker: str | None = None
) -> results.JobStatus | list[results.JobStatus]:
    """How far a job has come; or, with no id, a list of every job."""
    from budget_engine.operations import queue

    found = queue.status(job, _broker(broker)).jobs
    return found if job is None else found[0]


def result(job: str, *, wait: bool = False, broker: str | None = None) -> results.Result:
    """A job's result, as `validate` would give it. Raises QueueError where there is none."""
    from budget_engine.operations import queue

    return queue.result(job, _broker(broker), wait=wait).result


def _broker(given: str | None) -> str | None:
    return os.environ.get("BUDGET_BROKER") if given is None else given
