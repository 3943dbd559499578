"""Evaluates, validates and plans a budget in this process."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.errors import at, listed
from budget_engine.loading import packs, seal
from budget_engine.loading.inputs import checked_inputs
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.loading.seal import Given
from budget_engine.loading.workspace import Workspace
from budget_engine.model import results, sealed
from budget_engine.montecarlo import intervals
from budget_engine.observations import series
from budget_engine.observations.rules.decision import decide
from budget_engine.observations.rules.trace import readings_result
from budget_engine.operations import Location, Progress, unwatched
from budget_engine.propagation.linear import constants

ResultOrPlan = TypeVar("ResultOrPlan", results.Result, results.Plan)


@dataclass(frozen=True)
class Outcome(Generic[ResultOrPlan]):
    """A result, together with its sealed budget, which records and plots need too."""

    budget: sealed.Budget
    result: ResultOrPlan


def evaluate(
    given: Given, rules: Location | None = None, explain: bool = False, between_points: bool = False
) -> Outcome[results.Result]:
    """Evaluate a budget.

    `explain` adds the sensitivities to the constants. `between_points` adds the correlations
    between the calibration points.
    """
    with seal.opened(given, rules) as budget:
        result = intervals.evaluate(budget)
        if explain:
            constants.add_sensitivities(budget, result)
        if between_points and result.points:
            labels = [point.label for point in result.points]
            for name, covariance in seal.between_points(given, rules).items():
                r = _correlation_matrix(covariance).tolist()
                result.point_correlations[name] = results.PointCorrelations(points=labels, r=r)
        return Outcome(budget, result)


def _correlation_matrix(covariance: Floats) -> Floats:
    """Normalise a covariance matrix. A value without uncertainty is correlated with no other."""
    u = np.sqrt(covariance.diagonal())
    u[u == 0] = np.inf
    r: Floats = np.clip(covariance / u / u[:, None], -1, 1)
    np.fill_diagonal(r, 1)
    return r


def check(given: Given, rules: Location | None = None) -> list[sealed.Notice]:
    """Return the warnings of a budget. A procedure is checked as far as it can be without a job."""
    if missing := seal.check_procedure(given, rules):
        message = (
            f"it cannot be run until a job gives {listed(missing)}; `budget init --from` writes one"
        )
        return [sealed.Notice(code="procedure", message=message)]
    # Some mistakes, such as equal readings with no resolution, show only in the arithmetic.
    return evaluate(given, rules).result.warnings


def validate(
    given: Given,
    rules: Location | None = None,
    *,
    trials: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = unwatched,
) -> Outcome[results.Result]:
    """Evaluate a budget, and validate its results by Monte Carlo."""
    from budget_engine.montecarlo.threads import run

    with seal.opened(given, rules) as budget:
        return Outcome(budget, run(budget, trials, seed, threads, progress))


def plan(
    given: Given | None,
    rules: Location | None = None,
    *,
    sd: float | str | None = None,
    u_b: float | str | None = None,
    target: float | str | None = None,
    law: str | None = None,
    probability: float | str | None = None,
) -> Outcome[results.Plan]:
    """Find how many readings a target needs, from a budget or from `sd`, `u_b` and `target`."""
    from budget_engine.loading.plan_budget import budget_for
    from budget_engine.planning import planner

    with seal.opened(budget_for(given, sd, u_b, target, law, probability), rules) as budget:
        return Outcome(budget, planner.plan(budget))


def type_a(
    readings: Iterable[float | str] | Mapping[str, Any] | str,
    rules: Location,
    probability: float | str,
    keys: Mapping[str, Any],
) -> results.Readings:
    """Evaluate one series of readings. `keys` are the other keys of an input, such as `law`."""
    if isinstance(readings, Iterable) and not isinstance(readings, str | Mapping | np.ndarray):
        readings = list(readings)
    given = {key: value for key, value in keys.items() if value is not None}
    input_keys = validated(models.Input, {**given, "readings": readings})
    coverage = seal.coverage_of(validated(models.Coverage, {"probability": probability}))
    workspace = Workspace(Path())
    sealed_input = checked_inputs.of_estimate("readings", input_keys, None, workspace).item
    with at("rules"):
        pack = packs.load(str(rules))
    result = readings_result(
        decide(series.of_input(sealed_input, coverage.probability), pack), sealed_input
    )
    result.warnings += workspace.notices
    return result
