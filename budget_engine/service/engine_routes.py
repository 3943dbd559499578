"""The routes that stand for commands."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.model import results
from budget_engine.operations import queue, reports
from budget_engine.service import tasks
from budget_engine.service.context import REFUSALS, TAKES_A_BUDGET, Budget, Here
from budget_engine.service.problems import Refusal


async def _no_other_parameters(request: Request) -> None:
    """A misspelt `rules` must not give the figures of another pack."""
    known, parts = [], [request.scope["route"].dependant]
    for part in parts:
        known += [parameter.alias for parameter in part.query_params]
        parts += part.dependencies
    for name in request.query_params.keys() - known:
        raise BudgetError(f"unknown parameter {quoted(name)}; {suggest(name, known)}")


router = APIRouter(prefix="/api", responses=REFUSALS, dependencies=[Depends(_no_other_parameters)])
Rules = Annotated[str | None, Query(description="A rule pack, in place of the budget's.")]
_OFFICE = "application/vnd.openxmlformats-officedocument"
_MEDIA = {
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
    here: Here,
    budget: Budget,
    rules: Rules = None,
    explain: bool = False,
    between_points: bool = False,
) -> Response:
    """As `budget run`."""
    return _json(await here.computed(tasks.evaluate, budget, rules, explain, between_points))


@router.post("/plan", response_model=results.Plan, openapi_extra=TAKES_A_BUDGET)
async def plan(here: Here, budget: Budget, rules: Rules = None) -> Response:
    """As `budget plan`, for a budget with a `plan` block."""
    return _json(await here.computed(tasks.plan, budget, rules))


@router.post(
    "/report",
    response_class=Response,
    responses={200: {"content": {media: {} for media in _MEDIA.values()}}},
    openapi_extra=TAKES_A_BUDGET,
)
async def report(
    here: Here,
    budget: Budget,
    format: Literal["pdf", "docx", "html", "md", "xlsx", "xml", "json"] = "pdf",
    part: Literal["certificate", "report", "both"] = "both",
    job: Annotated[str | None, Query(description="A finished validation of this budget.")] = None,
    template: Annotated[str | None, Query(description="A letterhead, for docx.")] = None,
    rules: Rules = None,
) -> Response:
    """As `budget report`. The header Budget-Draft says whether the certificate is a draft."""
    await run_in_threadpool(here.check_done, job)
    letterhead = Path(template) if template else None
    arguments = budget, f".{format}", rules, part, letterhead, job, here.settings.broker
    content, draft = await here.computed(reports.document, *arguments)
    name = "report" if part == "both" else part
    headers = {
        "Content-Disposition": f'attachment; filename="{name}.{format}"',
        "Budget-Draft": str(draft).lower(),
    }
    return Response(content, media_type=_MEDIA[format], headers=headers)


@router.post("/jobs", status_code=202, openapi_extra=TAKES_A_BUDGET)
async def submit(
    here: Here,
    budget: Budget,
    trials: float | None = None,
    seed: int | None = None,
    rules: Rules = None,
) -> tasks.Submitted:
    """As `budget submit`."""
    return await here.computed(tasks.submit, budget, rules, trials, seed, here.settings.broker)


@router.get("/jobs")
def jobs(here: Here) -> list[results.JobStatus]:
    """As `budget status`."""
    return queue.status(None, here.settings.broker).jobs


@router.get("/jobs/{job}")
def status(here: Here, job: str) -> results.JobStatus:
    return here.status(job)


@router.get("/jobs/{job}/result", response_model=results.Result)
async def result(here: Here, job: str) -> Response:
    """As `budget result`. A job that has no result, or none yet, gives 409."""
    await run_in_threadpool(here.check_done, job)
    return _json(await here.computed(tasks.result, job, here.settings.broker))


@router.post("/jobs/{job}/cancel")
def cancel(here: Here, job: str) -> results.JobStatus:
    queue.cancel([here.status(job).id], here.settings.broker)
    return here.status(job)


@router.delete("/jobs/{job}", status_code=204)
def remove(here: Here, job: str) -> None:
    """A job that has not ended gives 409."""
    try:
        queue.remove([job], here.settings.broker)
    except BudgetError as error:
        here.status(job)  # one that is unknown gives 404
        raise Refusal(409, error.problems[0].message) from None
