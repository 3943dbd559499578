"""What a record holds."""

import platform
from datetime import UTC, datetime
from typing import Literal

import numpy
import scipy
from pydantic import BaseModel, ConfigDict, Field

from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.version import VERSION


class Record(BaseModel):
    """A budget with its rule packs, its results, and all that is needed to compute them again."""

    model_config = ConfigDict(defer_build=True)

    format: Literal[1]
    kind: Literal["budget-record"]
    created: datetime
    versions: dict[str, str]
    monte_carlo: sealed.MonteCarlo | None = Field(
        None, description="The seed and settings with which the validation ran, if there was one."
    )
    budget: sealed.Budget
    result: results.Result
    plan: results.Plan | None = None
    plan_refused: str = Field("", description="Why the budget's plan could not be made.")
    digests: dict[str, str] = Field({}, description="Of each part, to name one that has changed.")
    hash: str = Field("", description="SHA-256 of all the rest, as compact JSON.")


def made(
    budget: sealed.Budget,
    result: results.Result,
    settings: sealed.MonteCarlo | None = None,
    with_plan: bool = True,
) -> Record:
    """The record of a result, as of now. It gets its digests when it is stored.

    `settings` are those of the validation, where it did not run with the budget's own.
    """
    ran = None
    if first := next(iter(result.evaluations()[0][1].outputs.values())).monte_carlo:
        trials = None if first.adaptive else first.trials
        ran = (settings or budget.monte_carlo).model_copy(
            update={"seed": first.seed, "trials": trials}
        )
    plan, refused = planned(budget) if with_plan else (None, "")
    return Record(
        format=1,
        kind="budget-record",
        created=datetime.now(UTC).replace(microsecond=0),
        versions=versions(),
        monte_carlo=ran,
        budget=budget,
        result=result,
        plan=plan,
        plan_refused=refused,
    )


def versions() -> dict[str, str]:
    return {
        "budget-engine": VERSION,
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        "scipy": scipy.__version__,
    }


def planned(budget: sealed.Budget) -> tuple[results.Plan | None, str]:
    """A plan that cannot be made must not keep a sound result from its record."""
    if not any(case.plan for case in budget.cases):
        return None, ""
    from budget_engine.planning import planner

    try:
        return planner.plan(budget), ""
    except BudgetError as error:
        return None, error.problems[0].message
