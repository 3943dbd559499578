"""The routes that only the page uses. They are no part of the public API, and may change."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Query, Request
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from budget_engine.operations import editing, folders, queue, views
from budget_engine.service import tasks
from budget_engine.service.context import Budget, RequestContext

router = APIRouter(prefix="/api/page", include_in_schema=False)
Point = Annotated[int, Query(ge=0)]


class Readings(BaseModel):
    """A request to put readings into a budget's text: a `column` of a file, or `pasted` text."""

    text: str
    path: str
    input: str
    decimal: Literal["point", "comma"] | None = None
    point: int | None = None
    pasted: str = ""
    column: dict[str, Any] | None = None


class Plan(BaseModel):
    text: str
    plan: dict[str, str]


@router.get("/files")
def listing(context: RequestContext) -> folders.Listing:
    return folders.listing(context.settings.folder)


@router.get("/file")
def read(context: RequestContext, path: str) -> folders.Stored:
    return folders.read(context.settings.folder, path)


@router.put("/file")
async def save(
    context: RequestContext, request: Request, path: str, version: str = ""
) -> folders.Stored:
    content = await request.body()
    return await run_in_threadpool(folders.save, context.settings.folder, path, content, version)


@router.post("/stamp")
def stamp(context: RequestContext, paths: Annotated[list[str], Body(embed=True)]) -> str:
    return folders.stamp(context.settings.folder, paths)


@router.post("/template")
def start(context: RequestContext, name: str, path: str) -> folders.Stored:
    return folders.start(context.settings.folder, name, path)


@router.post("/data")
async def add_data(
    context: RequestContext, request: Request, path: str, decimal: str | None = None
) -> dict[str, Any]:
    """Save a data file that was dropped on the page, and describe its columns."""
    content = await request.body()
    stored = await run_in_threadpool(folders.add_data, context.settings.folder, path, content)
    return await context.compute(tasks.inspect, context.path(stored.path), decimal)


@router.post("/readings")
async def put_readings(context: RequestContext, given: Readings) -> editing.Edited:
    place = (given.text, context.path(given.path), given.input, given.point)
    if given.column:
        return await context.compute(editing.pick, *place, given.column)
    return await context.compute(editing.paste, *place, given.pasted, given.decimal)


@router.post("/target")
async def put_plan(context: RequestContext, given: Plan) -> editing.Edited:
    return await context.compute(editing.add_plan, given.text, given.plan)


@router.post("/live")
async def live(
    context: RequestContext, budget: Budget, point: Point = 0, job: str | None = None
) -> tasks.Live:
    return await context.compute(tasks.live, budget, point, job, context.settings.broker)


@router.post("/plan")
async def plan(context: RequestContext, budget: Budget) -> views.View:
    return await context.compute(views.plan, budget)


@router.post("/preview")
async def preview(
    context: RequestContext, budget: Budget, part: str, job: str | None = None
) -> views.Preview:
    return await context.compute(views.preview, budget, part, job, context.settings.broker)


@router.get("/jobs")
def overview(context: RequestContext, job: str | None = None) -> queue.Overview:
    return queue.status(job, context.settings.broker)


@router.get("/job")
async def job_result(context: RequestContext, job: str, point: Point = 0) -> views.View:
    return await context.compute(views.of_job, job, point, context.settings.broker)
