"""What runs in the pool's processes, where only the served folder can be read."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from budget_engine import files
from budget_engine.errors import BudgetError
from budget_engine.loading.seal import Unsaved
from budget_engine.model.results import Figures
from budget_engine.model.sealed import Notice
from budget_engine.operations import budgets, editing, folders, queue, tables, views
from budget_engine.service.problems import Mistake, mistakes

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
    files: list[str]  # that it rests on
    stamp: str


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
    view, problems = None, []
    with files.noting_reads() as read:
        try:
            view = views.of_budget(given, point, job, broker)
        except BudgetError as error:
            problems = mistakes(error)
    paths = sorted(os.path.relpath(path) for path in read)
    stamp = folders.stamp(Path.cwd(), paths)
    return Live(
        view=view, problems=problems, places=editing.places(given), files=paths, stamp=stamp
    )


def inspect(path: Path, decimal: str | None) -> dict[str, Any]:
    return asdict(tables.inspect(path, {"decimal": decimal}, path.name))
