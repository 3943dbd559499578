"""`budget submit`, `status`, `result`, `cancel`, `remove` and `worker`."""

from typing import Annotated

import typer

from budget_engine.cli import console, options, validation
from budget_engine.errors import BudgetError

Id = Annotated[str, typer.Argument(metavar="ID", help="As `budget submit` printed it.")]
Ids = Annotated[list[str], typer.Argument(metavar="ID", help="As `budget submit` printed them.")]


def submit(
    files: options.Files,
    trials: options.Trials = None,
    seed: options.Seed = None,
    rules: options.Rules = None,
    broker: options.Broker = None,
) -> None:
    """Queue validations, and print one job id a line."""
    from budget_engine.operations import queue

    def announce(submission: queue.Submission) -> None:
        console.show(submission.ids)
        for file, warnings in zip(files, submission.warnings, strict=True):
            console.warn(warnings, file if files[1:] else None)
        for hindrance in submission.hindrances:
            console.caution(hindrance)

    try:
        queue.submit(files, rules, trials=trials, seed=seed, broker=broker, announce=announce)
    except BudgetError as error:
        console.fail(error)
        if files[1:] or isinstance(error, console.OutputLost):
            console.note("Nothing was submitted.")
        raise typer.Exit(console.BAD_INPUT) from None


def status(
    job_id: Annotated[
        str | None, typer.Argument(metavar="ID", help="Every job if left out.")
    ] = None,
    broker: options.Broker = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Show how far a job has come, or list the jobs."""
    from budget_engine.documents.terminal import jobs
    from budget_engine.operations import queue

    overview = queue.status(job_id, broker)
    if format == "json":
        entries = [job.model_dump(mode="json") for job in overview.jobs]
        console.show_json(entries if job_id is None else entries[0])
    elif overview.jobs:
        console.show(jobs.lines(overview.jobs))
    else:
        console.note(f"There are no jobs in {overview.place}.")
    for hindrance in overview.hindrances:
        console.caution(hindrance)


def result(
    job_id: Id,
    wait: Annotated[bool, typer.Option("--wait", help="Wait until the job ends.")] = False,
    points: options.Points = False,
    plot: options.Plot = None,
    broker: options.Broker = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Print a job's result, as `budget validate` would."""
    from budget_engine.operations import queue

    validation.check_plot(plot)
    with console.progress("Validating", shown=wait) as advance:
        outcome = queue.result(job_id, broker, wait=wait, progress=advance, warn=console.caution)
    validation.conclude(outcome, points, plot, format)


def cancel(job_ids: Ids, broker: options.Broker = None) -> None:
    """Stop jobs that have not ended."""
    from budget_engine.operations import queue

    for job in queue.cancel(job_ids, broker):
        before = f"Job {job.id} had already ended ({job.ended})."
        console.note(before if job.ended else f"Cancelled job {job.id}.")


def remove(job_ids: Ids, broker: options.Broker = None) -> None:
    """Delete jobs that have ended, with their results."""
    from budget_engine.operations import queue

    place = queue.remove(job_ids, broker)
    console.note(f"Removed {len(set(job_ids))} of the jobs in {place}.")


def worker(
    concurrency: Annotated[
        int | None, typer.Option(metavar="N", help="Processes; one for each core if left out.")
    ] = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check", help="Start none: exit with 0 if one on this host listens, else 3."
        ),
    ] = False,
    broker: options.Broker = None,
) -> None:
    """Work on queued jobs until stopped."""
    from budget_engine.operations import queue

    if check:
        queue.check_worker(broker)
    else:
        raise typer.Exit(queue.work(concurrency, broker))
