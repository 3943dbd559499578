"""The application: its routes, its refusals, its description and its page."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import resources
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.utils import get_openapi
from starlette.exceptions import HTTPException

from budget_engine.errors import BudgetError, QueueError
from budget_engine.loading.schema import models
from budget_engine.operations.folders import Conflict
from budget_engine.service import engine_routes, page_routes, problems
from budget_engine.service.guard import Guard
from budget_engine.service.pool import Pool
from budget_engine.service.problems import Mistake, Refusal
from budget_engine.service.settings import Settings
from budget_engine.version import VERSION

_MEDIA = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


def application(settings: Settings, pool: Pool) -> Guard:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        pool.close()

    app = FastAPI(lifespan=lifespan, openapi_url=None, redirect_slashes=False)
    app.state.settings, app.state.pool = settings, pool
    app.include_router(engine_routes.router)
    app.include_router(page_routes.router)
    for kind in (BudgetError, QueueError, Refusal, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refused)
    page = {file.name: file for file in resources.files(__package__).joinpath("page").iterdir()}

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def index() -> Response:
        return await part("index.html")

    @app.get("/page/{name}", include_in_schema=False)
    async def part(name: str) -> Response:
        if name not in page or not (media := _MEDIA.get(name.rpartition(".")[2])):
            raise HTTPException(404)
        return Response(page[name].read_bytes(), media_type=media)

    @app.get("/health", include_in_schema=False)
    async def health() -> dict[str, bool]:
        return {"ok": True}

    @app.get("/openapi.json", include_in_schema=False)
    def openapi() -> dict[str, Any]:
        return _description(app)

    return Guard(app, settings)


async def _refused(request: Request, error: Exception) -> Response:
    match error:
        case BudgetError():
            status = 409 if isinstance(error, Conflict) else 422
            found, own = problems.mistakes(error), f"{request.app.state.settings.folder}{os.sep}"
            for mistake in found:
                mistake.message = mistake.message.replace(own, "")
            return problems.response(status, found)
        case Refusal():
            return problems.response(error.status, error.message)
        case HTTPException():
            message = f"{error.detail}; /openapi.json lists the routes"
            return problems.response(error.status_code, message)
        case RequestValidationError():
            found = [Mistake(message=f"{one['loc'][-1]}: {one['msg']}") for one in error.errors()]
            return problems.response(422, found)
    return problems.response(503, str(error))


def _description(app: FastAPI) -> dict[str, Any]:
    """The budget's models have names that the result's have too, so they get a prefix."""
    found = get_openapi(title="Budget Engine", version=VERSION, routes=app.routes)
    budget = models.Budget.model_json_schema(ref_template="#/components/schemas/Budget.{model}")
    parts = {f"Budget.{name}": schema for name, schema in budget.pop("$defs").items()}
    budget["anyOf"] = [{"required": budget.pop("required")}, {"required": ["extends"]}]
    found["components"]["schemas"] |= {"Budget": budget, **parts}
    found["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return found | {"security": [{"token": []}]}
