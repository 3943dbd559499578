"""The model of a record, and how a record is made from a result."""

import platform
from datetime import UTC, datetime
from typing import Literal, NamedTuple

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


class PlanAttempt(NamedTuple):
    """A budget's plan, or the reason why it could not be made. Both are empty if it has none."""

    plan: results.Plan | None = None
    refusal: str = ""


def made(
    budget: sealed.Budget,
    result: results.Result,
    settings: sealed.MonteCarlo | None = None,
    with_plan: bool = True,
) -> Record:
    """Make the record of a result, dated with the present time.

    Give `settings` if the validation ran with other settings than the budget's. The record gets
    its digests later, when it is stored.
    """
    validation_settings = _settings_to_repeat(result, settings or budget.monte_carlo)
    attempt = try_to_plan(budget) if with_plan else PlanAttempt()
    return Record(
        format=1,
        kind="budget-record",
        created=datetime.now(UTC).replace(microsecond=0),
        versions=versions(),
        monte_carlo=validation_settings,
        budget=budget,
        result=result,
        plan=attempt.plan,
        plan_refused=attempt.refusal,
    )


def _settings_to_repeat(
    result: results.Result, settings: sealed.MonteCarlo
) -> sealed.MonteCarlo | None:
    """Return `settings` with the seed and trials of the result's validation; None without one."""
    _, first_evaluation = result.evaluations()[0]
    first_output = next(iter(first_evaluation.outputs.values()))
    run = first_output.monte_carlo
    if not run:
        return None
    trials = None if run.adaptive else run.trials
    return settings.model_copy(update={"seed": run.seed, "trials": trials})


def versions() -> dict[str, str]:
    """Return the installed versions of the software that the figures depend on."""
    return {
        "budget-engine": VERSION,
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        "scipy": scipy.__version__,
    }


def try_to_plan(budget: sealed.Budget) -> PlanAttempt:
    """Make the budget's plan, if the budget asks for one.

    A refusal is returned and not raised, so that a sound result still gets its record.
    """
    if not any(case.plan for case in budget.cases):
        return PlanAttempt()
    from budget_engine.planning import planner

    try:
        return PlanAttempt(plan=planner.plan(budget))
    except BudgetError as error:
        return PlanAttempt(refusal=error.problems[0].message)
