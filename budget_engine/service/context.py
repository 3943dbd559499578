"""Gives each route what it needs from its request: the settings, the pool and the budget."""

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
    """One request, and the service that it came to."""

    request: Request

    @property
    def settings(self) -> Settings:
        settings: Settings = self.request.app.state.settings
        return settings

    async def compute(self, task: Callable[..., T], *arguments: object) -> T:
        """Run a function in one of the pool's processes, and return its result."""
        pool: Pool = self.request.app.state.pool
        return await pool.run(self._wait_for_disconnect(), task, *arguments)

    async def _wait_for_disconnect(self) -> None:
        while (await self.request.receive())["type"] != "http.disconnect":
            pass

    def path(self, written: str) -> Path:
        """Return a relative path, after checking that it stays inside the served folder."""
        path = files.beside(Path(), written)
        files.within(self.settings.folder, path)
        return path

    def status(self, job: str) -> results.JobStatus:
        """Return the status of a job, or refuse with 404."""
        try:
            return queue.status(job, self.settings.broker).jobs[0]
        except BudgetError as error:
            raise Refusal(404, error.problems[0].message) from None

    def check_done(self, job: str | None) -> None:
        """Refuse with 409 if a job is named and has no result."""
        if job is None:
            return
        status = self.status(job)
        if status.state != "done":
            detail = status.reason or f"at {100 * status.progress:.0f} %"
            raise Refusal(409, f"job {job} has no result: it is {status.state} ({detail})")


async def _context(request: Request) -> Context:
    return Context(request)


RequestContext = Annotated[Context, Depends(_context)]


async def _budget(
    context: RequestContext,
    path: Annotated[
        str, Query(description="The file that the body stands for. Its paths count from there.")
    ] = "request",
) -> Unsaved:
    """Return the request's body as the text of a budget."""
    return Unsaved(await context.request.body(), context.path(path))


Budget = Annotated[Unsaved, Depends(_budget)]
