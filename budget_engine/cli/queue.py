"""The commands `budget submit`, `status`, `result`, `cancel`, `remove` and `worker`."""

from typing import Annotated

import typer

from budget_engine.cli import console, options, validation
from budget_engine.errors import BudgetError

JobId = Annotated[
    str, typer.Argument(metavar="ID", help="Give the job's ID, as `budget submit` showed it.")
]
JobIds = Annotated[
    list[str],
    typer.Argument(
        metavar="ID", help="Give the IDs of one or more jobs, as `budget submit` showed them."
    ),
]


def submit(
    files: options.Files,
    trials: options.Trials = None,
    seed: options.Seed = None,
    rules: options.Rules = None,
    broker: options.Broker = None,
) -> None:
    """Start a Monte Carlo validation in the background.

    This command starts the same check as `budget validate`, but you do not have to wait for it.
    Each file becomes a job in the queue, which is the list of validations to run. The command
    shows the ID of each job on its own line. Give this ID to `budget status` or `budget result`.

    If one file has a mistake, no job is started.

    \b
    Examples:
      budget submit my.yaml
      budget submit first.yaml second.yaml --trials 1e8
    """
    from budget_engine.operations import queue

    several_files = len(files) > 1

    def announce(submission: queue.Submission) -> None:
        console.print_text(submission.ids)
        for file, warnings in zip(files, submission.warnings, strict=True):
            console.print_warnings(warnings, file if several_files else None)
        for hindrance in submission.hindrances:
            console.print_warning(hindrance)

    try:
        queue.submit(files, rules, trials=trials, seed=seed, broker=broker, announce=announce)
    except BudgetError as error:
        console.print_error(error)
        if several_files or isinstance(error, console.OutputLost):
            console.print_note("Nothing was submitted.")
        raise typer.Exit(console.BAD_INPUT) from None


def status(
    job_id: Annotated[
        str | None,
        typer.Argument(
            metavar="ID",
            help="Give the job's ID, as `budget submit` showed it. Leave it out to see all jobs.",
        ),
    ] = None,
    broker: options.Broker = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Show the progress of one job, or of all jobs.

    A job is a validation that you started with `budget submit`. Its state is queued (waiting),
    running, done, failed or cancelled.

    \b
    Examples:
      budget status
      budget status 3f9c2a7b1d4e8f60
    """
    from budget_engine.documents.terminal import jobs
    from budget_engine.operations import queue

    overview = queue.status(job_id, broker)
    if format == "json":
        entries = [job.model_dump(mode="json") for job in overview.jobs]
        console.print_json(entries if job_id is None else entries[0])
    elif overview.jobs:
        console.print_text(jobs.lines(overview.jobs))
    else:
        console.print_note(f"There are no jobs in {overview.place}.")
    for hindrance in overview.hindrances:
        console.print_warning(hindrance)


def result(
    job_id: JobId,
    wait: Annotated[
        bool,
        typer.Option(
            "--wait",
            help="Wait until the job ends. If you press Ctrl-C, the waiting stops but the job "
            "continues.",
        ),
    ] = False,
    points: options.Points = False,
    plot: options.Plot = None,
    broker: options.Broker = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Show the result of a job.

    A job is a validation that you started with `budget submit`. The output and the exit status
    are the same as those of `budget validate`. The exit status is 3 if the job has failed, was
    cancelled, or has not ended yet.

    \b
    Examples:
      budget result 3f9c2a7b1d4e8f60
      budget result 3f9c2a7b1d4e8f60 --wait --plot histogram.png
    """
    from budget_engine.operations import queue

    validation.check_plot_name(plot)
    with console.progress_bar("Validating", enabled=wait) as show_progress:
        outcome = queue.result(
            job_id, broker, wait=wait, progress=show_progress, warn=console.print_warning
        )
    validation.print_result_and_exit(outcome, points, plot, format)


def cancel(job_ids: JobIds, broker: options.Broker = None) -> None:
    """Stop jobs that are waiting or running.

    A job is a validation that you started with `budget submit`. A cancelled job has no result.
    It stays in the list of jobs until you delete it with `budget remove`.

    \b
    Example:
      budget cancel 3f9c2a7b1d4e8f60
    """
    from budget_engine.operations import queue

    for job in queue.cancel(job_ids, broker):
        if job.ended:
            console.print_note(f"Job {job.id} had already ended ({job.ended}).")
        else:
            console.print_note(f"Cancelled job {job.id}.")


def remove(job_ids: JobIds, broker: options.Broker = None) -> None:
    """Delete jobs that have ended, together with their results.

    A job is a validation that you started with `budget submit`. Its result stays in the queue
    until you delete it with this command. You cannot undo this. If a job is still waiting or
    running, stop it first with `budget cancel`.

    \b
    Example:
      budget remove 3f9c2a7b1d4e8f60
    """
    from budget_engine.operations import queue

    queue_description = queue.remove(job_ids, broker)
    console.print_note(f"Removed {len(set(job_ids))} of the jobs in {queue_description}.")


def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Calculate in this number of processes at the same time. Without this option, "
            "there is one process for each processor core.",
        ),
    ] = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Do not start a worker, but test whether one is ready on this computer. The exit "
            "status is 0 if one is ready, and 3 if not.",
        ),
    ] = False,
    broker: options.Broker = None,
) -> None:
    """Calculate the jobs in the queue, until you press Ctrl-C.

    A worker is a program that calculates the validations that were started with `budget submit`.
    A shared queue on a Redis server needs at least one worker. The queue on this computer starts
    its own worker, so there you need this command only to choose the number of processes.

    \b
    Examples:
      budget worker --concurrency 2
      budget worker --broker redis://lab-server:6379/0
    """
    from budget_engine.operations import queue

    if check:
        queue.check_worker(broker)
    else:
        raise typer.Exit(queue.run_worker(concurrency, broker))
