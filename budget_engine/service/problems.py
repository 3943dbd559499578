"""How the service says no: one shape for every refusal."""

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
    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message


def mistakes(error: BudgetError) -> list[Mistake]:
    return [
        Mistake(message=str(Problem(one.message, one.keys)), file=one.file, line=one.line)
        for one in error.problems
    ]


def response(status: int, found: list[Mistake] | str) -> JSONResponse:
    problems = [Mistake(message=found)] if isinstance(found, str) else found
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return JSONResponse(Problems(problems=problems).model_dump(), status, headers)
