"""The routes of the public HTTP API. Each does what one command does."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.model import results
from budget_engine.operations import queue, reports
from budget_engine.service import tasks
from budget_engine.service.context import REFUSALS, TAKES_A_BUDGET, Budget, RequestContext
from budget_engine.service.problems import Refusal


async def _refuse_unknown_parameters(request: Request) -> None:
    """Refuse a misspelt parameter. Ignoring `rulse=gum` would give another pack's figures."""
    known = []
    dependants = [request.scope["route"].dependant]
    for dependant in dependants:  # The list grows while this loop runs.
        known += [parameter.alias for parameter in dependant.query_params]
        dependants += dependant.dependencies
    for name in request.query_params:
        if name not in known:
            raise BudgetError(f"unknown parameter {quoted(name)}; {suggest(name, known)}")


router = APIRouter(
    prefix="/api", responses=REFUSALS, dependencies=[Depends(_refuse_unknown_parameters)]
)
Rules = Annotated[str | None, Query(description="A rule pack, in place of the budget's.")]
_OFFICE = "application/vnd.openxmlformats-officedocument"
_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "docx": f"{_OFFICE}.wordprocessingml.document",
    "html": "text/html",
    "md": "text/markdown",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "xml": "application/xml",
    "json": "application/json",
}


def _json(text: str) -> Response:
    return Response(text, media_type="application/json")


@router.post("/evaluate", response_model=results.Result, openapi_extra=TAKES_A_BUDGET)
async def evaluate(
    context: RequestContext,
    budget: Budget,
    rules: Rules = None,
    explain: bool = False,
    between_points: bool = False,
) -> Response:
    """Evaluate a budget, as `budget run` does."""
    return _json(await context.compute(tasks.evaluate, budget, rules, explain, between_points))


@router.post("/plan", response_model=results.Plan, openapi_extra=TAKES_A_BUDGET)
async def plan(context: RequestContext, budget: Budget, rules: Rules = None) -> Response:
    """Find how many readings a budget's `plan` needs, as `budget plan` does."""
    return _json(await context.compute(tasks.plan, budget, rules))


@router.post(
    "/report",
    response_class=Response,
    responses={200: {"content": {media: {} for media in _MEDIA_TYPES.values()}}},
    openapi_extra=TAKES_A_BUDGET,
)
async def report(
    context: RequestContext,
    budget: Budget,
    format: Literal["pdf", "docx", "html", "md", "xlsx", "xml", "json"] = "pdf",
    part: Literal["certificate", "report", "both"] = "both",
    job: Annotated[str | None, Query(description="A finished validation of this budget.")] = None,
    template: Annotated[str | None, Query(description="A letterhead, for docx.")] = None,
    rules: Rules = None,
) -> Response:
    """Write a document, as `budget report` does.

    The header Budget-Draft says whether the certificate is a draft.
    """
    await run_in_threadpool(context.check_done, job)
    letterhead = Path(template) if template else None
    broker = context.settings.broker
    content, draft = await context.compute(
        reports.document, budget, f".{format}", rules, part, letterhead, job, broker
    )
    name = "report" if part == "both" else part
    headers = {
        "Content-Disposition": f'attachment; filename="{name}.{format}"',
        "Budget-Draft": str(draft).lower(),
    }
    return Response(content, media_type=_MEDIA_TYPES[format], headers=headers)


@router.post("/jobs", status_code=202, openapi_extra=TAKES_A_BUDGET)
async def submit(
    context: RequestContext,
    budget: Budget,
    trials: float | None = None,
    seed: int | None = None,
    rules: Rules = None,
) -> tasks.Submitted:
    """Start a Monte Carlo validation, as `budget submit` does."""
    return await context.compute(tasks.submit, budget, rules, trials, seed, context.settings.broker)


@router.get("/jobs")
def jobs(context: RequestContext) -> list[results.JobStatus]:
    """List the jobs, as `budget status` does."""
    return queue.status(None, context.settings.broker).jobs


@router.get("/jobs/{job}")
def status(context: RequestContext, job: str) -> results.JobStatus:
    """Give the state and the progress of one job."""
    return context.status(job)


@router.get("/jobs/{job}/result", response_model=results.Result)
async def result(context: RequestContext, job: str) -> Response:
    """Give a job's result, as `budget result` does. A job without a result gives 409."""
    await run_in_threadpool(context.check_done, job)
    return _json(await context.compute(tasks.result, job, context.settings.broker))


@router.post("/jobs/{job}/cancel")
def cancel(context: RequestContext, job: str) -> results.JobStatus:
    """Stop a job, as `budget cancel` does."""
    queue.cancel([context.status(job).id], context.settings.broker)
    return context.status(job)


@router.delete("/jobs/{job}", status_code=204)
def remove(context: RequestContext, job: str) -> None:
    """Delete a job and its result. A job that has not ended gives 409."""
    try:
        queue.remove([job], context.settings.broker)
    except BudgetError as error:
        context.status(job)  # This gives 404 if the job is unknown.
        raise Refusal(409, error.problems[0].message) from None
