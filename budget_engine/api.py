"""The Python API, which `budget_engine` exports. Each function calls one operation.

The manual's reference is generated from these docstrings, and their examples run as tests.
"""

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
    """Evaluate a budget by the GUM, as `budget run` does.

    Args:
        budget: The path of a budget file, or a dict with the same keys.
        rules: The name or path of a rule pack. It overrides the one that the budget names.
        between_points: Whether to compute the correlations between the calibration points too.
            They are returned in `point_correlations`.

    Returns:
        The result. `outputs` holds each output by its name, with its `value`, `u`, `dof`, `k`, `U`
        and `statement`. A budget with calibration points has its outputs in `points`. Always look
        at `warnings`, since they are never printed.

    Raises:
        BudgetError: The budget has mistakes.

    Example:
        >>> import budget_engine
        >>> result = budget_engine.evaluate("examples/published/gum-h1.yaml")
        >>> length = result.outputs["l"]
        >>> round(length.u), length.unit, length.dof
        (32, 'nm', 16.0)
    """
    return budgets.evaluate(budget, rules, between_points=between_points).result


def validate(
    budget: Given,
    *,
    trials: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    rules: Location | None = None,
) -> results.Result:
    """Evaluate a budget and check its result by Monte Carlo, as `budget validate` does.

    Args:
        budget: The path of a budget file, or a dict with the same keys.
        trials: The number of Monte Carlo trials. If neither this nor the budget gives it, trials
            are added until the result is stable.
        seed: The seed of the random numbers. The same seed gives the same figures.
        threads: The number of threads to use. It does not change the figures.
        rules: The name or path of a rule pack. It overrides the one that the budget names.

    Returns:
        The result of `evaluate`, in which each output also has `monte_carlo`, and each series of
        readings has an audit. `validated` says whether Monte Carlo confirms the GUM result.

    Raises:
        BudgetError: The budget has mistakes.

    Example:
        >>> import budget_engine
        >>> square = {
        ...     "outputs": {"y": {"model": "x^2"}},
        ...     "inputs": {"x": {"value": 0, "standard": 1}},
        ... }
        >>> budget_engine.validate(square, trials=1e5, seed=1).validated
        False
    """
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
    """Find how many readings a target uncertainty needs, as `budget plan` does.

    Give either a budget that has a `plan` block, or `sd`, `u_b` and `target`.

    Args:
        budget: The path of a budget file, or a dict with the same keys.
        sd: The standard deviation of one reading.
        u_b: The combined standard uncertainty of all the Type B sources.
        target: The largest expanded uncertainty U that you accept.
        law: The distribution of the readings, such as "uniform", if you know it.
        probability: The coverage probability of U. The default is 0.95.
        rules: The name or path of a rule pack. It overrides the one that the budget names.

    Returns:
        The plan. `n` is the number of readings to take, or None if no number reaches the target.

    Raises:
        BudgetError: The budget or the arguments have mistakes.

    Example:
        >>> import budget_engine
        >>> budget_engine.plan(sd=3, u_b=1, target=4).n
        6
    """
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
    """Evaluate one series of readings, with no budget around it.

    Args:
        readings: A list or an array of readings, or any other form that the key `readings` takes.
        rules: The name or path of the rule pack that chooses the method.
        probability: The coverage probability of U.
        **keys: Other keys of an input, such as `resolution`, `law` or `policy`.

    Returns:
        The estimate as `value`, with its `u`, `dof`, `k` and `U`. `method` and `rule` say how it
        was found, and `because` says why.

    Raises:
        BudgetError: The readings or the keys have mistakes.

    Example:
        >>> import budget_engine
        >>> series = budget_engine.type_a([10.0, 10.2, 10.1, 9.9, 10.3])
        >>> series.method, round(series.value, 3), round(series.u, 3)
        ('mean', 10.1, 0.071)
    """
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
    """Write the certificate, the uncertainty report or a record, as `budget report` does.

    Args:
        budget: The path of a budget file or of a record, or a dict with the keys of a budget.
        output: The path to write. Its ending gives the format: .pdf, .docx, .html, .md, .xlsx,
            .xml (a Digital Calibration Certificate) or .json (a record).
        part: "certificate", "report" or "both".
        template: The path of a Word file with the lab's letterhead, for a .docx output.
        job: The id of a finished job in the queue, whose Monte Carlo validation is included.
        validate: Whether to run a Monte Carlo validation now, and include it.
        trials: The number of trials of that validation.
        seed: The seed of that validation.
        rules: The name or path of a rule pack. It overrides the one that the budget names.
        broker: The Redis URL of the queue that holds `job`, as for `submit`.

    Returns:
        The `file` that was written, whether it is marked as a `draft`, and the `warnings`.

    Raises:
        BudgetError: The budget has mistakes, or the file cannot be written.
        QueueError: The queue cannot be reached, or the job has no result.

    Example:
        >>> import budget_engine
        >>> budget_engine.report("examples/basic.yaml", "report.html").file
        'report.html'
    """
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
        broker=_broker_or_default(broker),
    )


def verify(record: Location) -> results.Verification:
    """Compute a record again and compare the figures, as `budget verify` does.

    Args:
        record: The path of a record, which is a JSON file that `report` wrote.

    Returns:
        Whether the record is `verified`, a list of the `differences`, and the `warnings`.

    Raises:
        BudgetError: The file is not a record.

    Example:
        >>> import budget_engine
        >>> record = budget_engine.report("examples/basic.yaml", "record.json").file
        >>> budget_engine.verify(record).verified
        True
    """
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
    """Put a Monte Carlo validation in the queue and return at once, as `budget submit` does.

    Args:
        budget: The path of a budget file, or a dict with the same keys.
        trials: The number of Monte Carlo trials, as for `validate`.
        seed: The seed of the random numbers. The same seed gives the same figures.
        rules: The name or path of a rule pack. It overrides the one that the budget names.
        broker: The Redis URL of a shared queue. The default is the environment variable
            `BUDGET_BROKER`. Without either, the job runs on this computer.

    Returns:
        The id of the job, which `status`, `result` and `report` take.

    Raises:
        BudgetError: The budget has mistakes.
        QueueError: The queue cannot be reached.

    Example:
        >>> import budget_engine
        >>> job = budget_engine.submit("examples/basic.yaml", trials=1e4, seed=1)
        >>> budget_engine.result(job, wait=True).title
        'Hygrometer at 25 %RH'
    """
    from budget_engine.operations import queue

    broker = _broker_or_default(broker)
    return queue.submit([budget], rules, trials=trials, seed=seed, broker=broker).ids[0]


@overload
def status(job: str, *, broker: str | None = None) -> results.JobStatus: ...
@overload
def status(job: None = None, *, broker: str | None = None) -> list[results.JobStatus]: ...
def status(
    job: str | None = None, *, broker: str | None = None
) -> results.JobStatus | list[results.JobStatus]:
    """Find how far a job in the queue has come, as `budget status` does.

    Args:
        job: The id that `submit` returned. Leave it out to list every job.
        broker: The Redis URL of the queue, as for `submit`.

    Returns:
        The job's `state`, and its `progress` from 0 to 1. Without `job`, a list of these.

    Raises:
        BudgetError: No job has this id.
        QueueError: The queue cannot be reached.

    Example:
        >>> import budget_engine
        >>> job = budget_engine.submit("examples/basic.yaml", trials=1e4, seed=1)
        >>> result = budget_engine.result(job, wait=True)
        >>> budget_engine.status(job).state
        'done'
    """
    from budget_engine.operations import queue

    statuses = queue.status(job, _broker_or_default(broker)).jobs
    return statuses if job is None else statuses[0]


def result(job: str, *, wait: bool = False, broker: str | None = None) -> results.Result:
    """Fetch the result of a job in the queue, as `budget result` does.

    Args:
        job: The id that `submit` returned.
        wait: Whether to wait until the job has ended.
        broker: The Redis URL of the queue, as for `submit`.

    Returns:
        The result that `validate` would give for the same budget, trials and seed.

    Raises:
        BudgetError: No job has this id.
        QueueError: The queue cannot be reached, or the job has no result.

    Example:
        >>> import budget_engine
        >>> job = budget_engine.submit("examples/basic.yaml", trials=1e4, seed=1)
        >>> budget_engine.result(job, wait=True).outputs["error"].monte_carlo.trials
        10000
    """
    from budget_engine.operations import queue

    return queue.result(job, _broker_or_default(broker), wait=wait).result


def _broker_or_default(broker: str | None) -> str | None:
    return os.environ.get("BUDGET_BROKER") if broker is None else broker
