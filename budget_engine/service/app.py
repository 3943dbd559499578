"""Builds the web application from its routes, its error handlers and the files of its page."""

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

_MEDIA_TYPES = {
    "html": "text/html",
    "js": "text/javascript",
    "css": "text/css",
    "svg": "image/svg+xml",
}


def application(settings: Settings, pool: Pool) -> Guard:
    """Return the application, behind the guard that checks every request."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        pool.close()

    app = FastAPI(lifespan=lifespan, openapi_url=None, redirect_slashes=False)
    app.state.settings = settings
    app.state.pool = pool
    app.include_router(engine_routes.router)
    app.include_router(page_routes.router)
    for kind in (BudgetError, QueueError, Refusal, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _error_response)
    page = {file.name: file for file in resources.files(__package__).joinpath("page").iterdir()}

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def index() -> Response:
        return await page_file("index.html")

    @app.get("/page/{name}", include_in_schema=False)
    async def page_file(name: str) -> Response:
        media = _MEDIA_TYPES.get(name.rpartition(".")[2])
        if name not in page or not media:
            raise HTTPException(404)
        return Response(page[name].read_bytes(), media_type=media)

    @app.get("/health", include_in_schema=False)
    async def health() -> dict[str, bool]:
        return {"ok": True}

    @app.get("/openapi.json", include_in_schema=False)
    def openapi() -> dict[str, Any]:
        return _openapi_description(app)

    return Guard(app, settings)


async def _error_response(request: Request, error: Exception) -> Response:
    """Turn an error into a response. What matches no case is a `QueueError`, which gives 503."""
    match error:
        case BudgetError():
            status = 409 if isinstance(error, Conflict) else 422
            mistakes = problems.mistakes(error)
            served_folder = f"{request.app.state.settings.folder}{os.sep}"
            for mistake in mistakes:
                mistake.message = mistake.message.replace(served_folder, "")
            return problems.response(status, mistakes)
        case Refusal():
            return problems.response(error.status, error.message)
        case HTTPException():
            message = f"{error.detail}; /openapi.json lists the routes"
            return problems.response(error.status_code, message)
        case RequestValidationError():
            mistakes = [
                Mistake(message=f"{item['loc'][-1]}: {item['msg']}") for item in error.errors()
            ]
            return problems.response(422, mistakes)
    return problems.response(503, str(error))


def _openapi_description(app: FastAPI) -> dict[str, Any]:
    """Return the OpenAPI description, with the schema of a budget added.

    Some models of a budget have the same names as those of a result, so they get a prefix.
    """
    description = get_openapi(title="Budget Engine", version=VERSION, routes=app.routes)
    budget = models.Budget.model_json_schema(ref_template="#/components/schemas/Budget.{model}")
    parts = {f"Budget.{name}": schema for name, schema in budget.pop("$defs").items()}
    budget["anyOf"] = [{"required": budget.pop("required")}, {"required": ["extends"]}]
    description["components"]["schemas"] |= {"Budget": budget, **parts}
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return description | {"security": [{"token": []}]}
