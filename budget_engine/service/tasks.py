"""The functions that run in the pool's processes. They can read only the served folder."""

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
    """What the page shows for the text being edited. A text with mistakes has no `view`."""

    view: views.View | None = None
    problems: list[Mistake] = []
    places: editing.Places
    files: list[str]  # those that were read for it
    stamp: str  # changes when one of those files does


def warm_up() -> None:
    """Evaluate a small budget, so that the first real request need not wait for imports."""
    live(Unsaved(_SAMPLE, Path("sample.yaml")), 0, None, None)


def evaluate(given: Unsaved, rules: str | None, explain: bool, between_points: bool) -> str:
    return budgets.evaluate(given, rules, explain, between_points).result.model_dump_json()


def plan(given: Unsaved, rules: str | None) -> str:
    return budgets.plan(given, rules).result.model_dump_json()


def submit(
    given: Unsaved, rules: str | None, trials: float | None, seed: int | None, broker: str | None
) -> Submitted:
    submission = queue.submit([given], rules, trials=trials, seed=seed, broker=broker)
    return Submitted(
        id=submission.ids[0], warnings=submission.warnings[0], hindrances=submission.hindrances
    )


def result(job: str, broker: str | None) -> str:
    return queue.result(job, broker).result.model_dump_json()


def live(given: Unsaved, point: int, job: str | None, broker: str | None) -> Live:
    """Evaluate the text that is being edited. Mistakes are returned, and not raised."""
    view = None
    problems = []
    with files.noting_reads() as files_read:
        try:
            view = views.of_budget(given, point, job, broker)
        except BudgetError as error:
            problems = mistakes(error)
    paths = sorted(os.path.relpath(path) for path in files_read)
    stamp = folders.stamp(Path.cwd(), paths)
    return Live(
        view=view, problems=problems, places=editing.places(given), files=paths, stamp=stamp
    )


def inspect(path: Path, decimal: str | None) -> dict[str, Any]:
    return asdict(tables.inspect(path, {"decimal": decimal}, path.name))
