"""The published examples, run on this installation and compared with the published figures."""

import json
from collections.abc import Callable
from importlib import resources
from typing import Any, Literal

from budget_engine.errors import BudgetError
from budget_engine.loading import seal
from budget_engine.model.results import Figures
from budget_engine.montecarlo import threads
from budget_engine.montecarlo.intervals import evaluate
from budget_engine.version import VERSION


class Published(Figures):
    """A figure as it is printed, and where the JSON of a result has ours."""

    name: str
    path: str
    published: str
    tolerance: str = ""  # none for a word, which must be the same
    scale: float = 1  # from the result's unit to the publication's


class Example(Figures):
    budget: str
    source: str
    monte_carlo: bool = False
    note: str = ""
    figures: list[Published]


class Check(Figures):
    name: str
    published: str
    computed: float | str | None
    tolerance: str
    passed: bool


class Case(Figures):
    budget: str
    source: str
    note: str
    error: str
    checks: list[Check]
    passed: bool


class Outcome(Figures):
    format: Literal[1] = 1
    version: str
    cases: list[Case]
    passed: bool


def examples() -> list[Example]:
    text = resources.files("budget_examples.published").joinpath("figures.json").read_bytes()
    return [Example.model_validate(entry) for entry in json.loads(text)["examples"]]


def run(progress: Callable[[float], None] = lambda _: None) -> Outcome:
    known, cases = examples(), list[Case]()
    for example in known:
        cases.append(_case(example))
        progress(len(cases) / len(known))
    return Outcome(version=VERSION, cases=cases, passed=all(case.passed for case in cases))


def _case(example: Example) -> Case:
    """An example that cannot be run fails, and the others still run."""
    data, error = None, ""
    packaged = resources.files("budget_examples.published").joinpath(example.budget)
    try:
        with resources.as_file(packaged) as path, seal.opened(path) as budget:
            result = threads.run(budget) if example.monte_carlo else evaluate(budget)
        data = result.model_dump(mode="json")
    except BudgetError as refusal:
        error = str(refusal)
    checks = [_check(figure, data) for figure in example.figures]
    return Case(
        budget=example.budget,
        source=example.source,
        note=example.note,
        error=error,
        checks=checks,
        passed=all(check.passed for check in checks),
    )


def _check(figure: Published, data: Any) -> Check:
    for key in figure.path.split("."):
        data = data and data[int(key) if isinstance(data, list) else key]
    if figure.tolerance and data is not None:
        data *= figure.scale
        passed = abs(data - float(figure.published)) <= float(figure.tolerance)
    else:
        passed = data == figure.published
    return Check(
        name=figure.name,
        published=figure.published,
        computed=data,
        tolerance=figure.tolerance,
        passed=passed,
    )
