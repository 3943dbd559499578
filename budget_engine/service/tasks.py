"""What runs in the pool's processes, where only the served folder can be read."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from budget_engine.errors import BudgetError
from budget_engine.operations import budgets, editing, queue, tables, views
from budget_engine.results import Figures
from budget_engine.sealed import Notice
from budget_engine.service.problems import Mistake, mistakes
from budget_engine.spec.seal import Unsaved

_SAMPLE = b"""
coverage: {method: rules}
outputs: {y: {model: a * b, unit: mm}}
inputs: {a: {readings: [1.1 m, 1.2 m, 1.4 m]}, b: {value: 1, half_width: 0.01}}
"""


class Submitted(Figures):
    id: str
    warnings: list[Notice]
    hindrances: list[str]  # why the job may be lost, or not be run


class Live(Figures):
    """A text that holds mistakes has no view, but may still take readings."""

    view: views.View | None = None
    problems: list[Mistake] = []
    places: editing.Places


def warm_up() -> None:
    """So that the first edit pays for no import and no table."""
    live(Unsaved(_SAMPLE, Path("sample.yaml")), 0, None, None)


def evaluate(given: Unsaved, rules: str | None, explain: bool, between_points: bool) -> str:
    return budgets.evaluate(given, rules, explain, between_points).result.model_dump_json()


def plan(given: Unsaved, rules: str | None) -> str:
    return budgets.plan(given, rules).result.model_dump_json()


def submit(
    given: Unsaved, rules: str | None, trials: float | None, seed: int | None, broker: str | None
) -> Submitted:
    found = queue.submit([given], rules, trials=trials, seed=seed, broker=broker)
    return Submitted(id=found.ids[0], warnings=found.warnings[0], hindrances=found.hindrances)


def result(job: str, broker: str | None) -> str:
    return queue.result(job, broker).result.model_dump_json()


def live(given: Unsaved, point: int, job: str | None, broker: str | None) -> Live:
    places = editing.places(given)
    try:
        return Live(view=views.of_budget(given, point, job, broker), places=places)
    except BudgetError as error:
        return Live(problems=mistakes(error), places=places)


def inspect(path: Path, name: str) -> dict[str, Any]:
    return asdict(tables.inspect(path, {}, name))
