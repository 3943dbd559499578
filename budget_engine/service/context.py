"""What a route gets from its request."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Query, Request

from budget_engine import files
from budget_engine.errors import BudgetError
from budget_engine.loading.seal import Unsaved
from budget_engine.model import results
from budget_engine.operations import queue
from budget_engine.service.pool import Pool
from budget_engine.service.problems import Problems, Refusal
from budget_engine.service.settings import Settings

T = TypeVar("T")
REFUSALS: dict[int | str, dict[str, Any]] = {
    422: {"model": Problems, "description": "Bad input"},
    "default": {"model": Problems, "description": "Any other refusal"},
}
_SCHEMA = {"schema": {"$ref": "#/components/schemas/Budget"}}
TAKES_A_BUDGET = {
    "requestBody": {
        "required": True,
        "content": {"application/yaml": _SCHEMA, "application/json": _SCHEMA},
    }
}


@dataclass
class Context:
    request: Request

    @property
    def settings(self) -> Settings:
        found: Settings = self.request.app.state.settings
        return found

    async def computed(self, task: Callable[..., T], *arguments: object) -> T:
        pool: Pool = self.request.app.state.pool
        return await pool.run(self._hangs_up(), task, *arguments)

    async def _hangs_up(self) -> None:
        while (await self.request.receive())["type"] != "http.disconnect":
            pass

    def path(self, written: str) -> Path:
        files.within(self.settings.folder, path := files.beside(Path(), written))
        return path

    def status(self, job: str) -> results.JobStatus:
        try:
            return queue.status(job, self.settings.broker).jobs[0]
        except BudgetError as error:
            raise Refusal(404, error.problems[0].message) from None

    def check_done(self, job: str | None) -> None:
        if job is not None and (found := self.status(job)).state != "done":
            why = found.reason or f"at {100 * found.progress:.0f} %"
            raise Refusal(409, f"job {job} has no result: it is {found.state} ({why})")


async def _context(request: Request) -> Context:
    return Context(request)


Here = Annotated[Context, Depends(_context)]


async def _budget(
    here: Here,
    path: Annotated[
        str, Query(description="The file that the body stands for. Its paths count from there.")
    ] = "request",
) -> Unsaved:
    return Unsaved(await here.request.body(), here.path(path))


Budget = Annotated[Unsaved, Depends(_budget)]
