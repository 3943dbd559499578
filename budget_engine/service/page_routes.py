"""The routes that only the page uses. They are no part of the public API, and may change."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Query, Request
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from budget_engine.operations import editing, folders, queue, views
from budget_engine.service import tasks
from budget_engine.service.context import Budget, Here

router = APIRouter(prefix="/api/page", include_in_schema=False)
Point = Annotated[int, Query(ge=0)]


class Readings(BaseModel):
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
def listing(here: Here) -> folders.Listing:
    return folders.listing(here.settings.folder)


@router.get("/file")
def read(here: Here, path: str) -> folders.Stored:
    return folders.read(here.settings.folder, path)


@router.put("/file")
async def save(here: Here, request: Request, path: str, version: str = "") -> folders.Stored:
    content = await request.body()
    return await run_in_threadpool(folders.save, here.settings.folder, path, content, version)


@router.post("/stamp")
def stamp(here: Here, paths: Annotated[list[str], Body(embed=True)]) -> str:
    return folders.stamp(here.settings.folder, paths)


@router.post("/template")
def start(here: Here, name: str, path: str) -> folders.Stored:
    return folders.start(here.settings.folder, name, path)


@router.post("/data")
async def add_data(
    here: Here, request: Request, path: str, decimal: str | None = None
) -> dict[str, Any]:
    """The file goes beside its budget, and comes back as it is read."""
    content = await request.body()
    stored = await run_in_threadpool(folders.add_data, here.settings.folder, path, content)
    return await here.computed(tasks.inspect, here.path(stored.path), decimal)


@router.post("/readings")
async def put_readings(here: Here, given: Readings) -> editing.Edited:
    place = given.text, here.path(given.path), given.input, given.point
    if given.column:
        return await here.computed(editing.pick, *place, given.column)
    return await here.computed(editing.paste, *place, given.pasted, given.decimal)


@router.post("/target")
async def put_plan(here: Here, given: Plan) -> editing.Edited:
    return await here.computed(editing.add_plan, given.text, given.plan)


@router.post("/live")
async def live(here: Here, budget: Budget, point: Point = 0, job: str | None = None) -> tasks.Live:
    return await here.computed(tasks.live, budget, point, job, here.settings.broker)


@router.post("/plan")
async def plan(here: Here, budget: Budget) -> views.View:
    return await here.computed(views.plan, budget)


@router.post("/preview")
async def preview(here: Here, budget: Budget, part: str, job: str | None = None) -> views.Preview:
    return await here.computed(views.preview, budget, part, job, here.settings.broker)


@router.get("/jobs")
def overview(here: Here, job: str | None = None) -> queue.Overview:
    return queue.status(job, here.settings.broker)


@router.get("/job")
async def job_result(here: Here, job: str, point: Point = 0) -> views.View:
    return await here.computed(views.of_job, job, point, here.settings.broker)
