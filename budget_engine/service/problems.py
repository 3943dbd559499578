"""Gives every refusal of the service the same JSON form."""

from starlette.responses import JSONResponse

from budget_engine.errors import BudgetError, Problem
from budget_engine.model.results import Figures


class Mistake(Figures):
    message: str
    file: str | None = None
    line: int | None = None


class Problems(Figures):
    problems: list[Mistake]


class Refusal(Exception):
    """An error that becomes a response with this HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status = status
        self.message = message


def mistakes(error: BudgetError) -> list[Mistake]:
    """Convert an error's problems. Each message begins with the keys that lead to the mistake."""
    return [
        Mistake(
            message=str(Problem(problem.message, problem.keys)),
            file=problem.file,
            line=problem.line,
        )
        for problem in error.problems
    ]


def response(status: int, content: list[Mistake] | str) -> JSONResponse:
    """Return the response for some mistakes, or for a single message."""
    problems = [Mistake(message=content)] if isinstance(content, str) else content
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return JSONResponse(Problems(problems=problems).model_dump(), status, headers)
