"""Run the published examples on this installation, and compare with the published figures."""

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

_PACKAGE = "budget_examples.published"


class Published(Figures):
    """A figure as a publication prints it. `path` finds the same figure in a result's JSON."""

    name: str
    path: str
    published: str
    tolerance: str = ""  # empty for a word, which must be exactly the same
    scale: float = 1  # the factor from the result's unit to the publication's


class Example(Figures):
    """A budget file, with the publication that it comes from and the figures to check."""

    budget: str
    source: str
    monte_carlo: bool = False
    note: str = ""
    figures: list[Published]


class Check(Figures):
    """The comparison of one published figure with the computed one."""

    name: str
    published: str
    computed: float | str | None
    tolerance: str
    passed: bool


class Case(Figures):
    """The checks of one example. If it could not be evaluated, `error` says why."""

    budget: str
    source: str
    note: str
    error: str
    checks: list[Check]
    passed: bool


class Outcome(Figures):
    """The result of the whole self-test."""

    format: Literal[1] = 1
    version: str
    cases: list[Case]
    passed: bool


def examples() -> list[Example]:
    """Read the list of published examples that is installed with the package."""
    content = resources.files(_PACKAGE).joinpath("figures.json").read_bytes()
    return [Example.model_validate(entry) for entry in json.loads(content)["examples"]]


def run(progress: Callable[[float], None] = lambda _: None) -> Outcome:
    """Run every example. After each, call `progress` with the fraction that is done."""
    all_examples = examples()
    cases = []
    for example in all_examples:
        cases.append(_run_example(example))
        progress(len(cases) / len(all_examples))
    return Outcome(version=VERSION, cases=cases, passed=all(case.passed for case in cases))


def _run_example(example: Example) -> Case:
    """Evaluate an example and check its figures.

    An example that cannot be evaluated fails without raising, so that the others still run.
    """
    result_json = None
    error = ""
    budget_file = resources.files(_PACKAGE).joinpath(example.budget)
    try:
        with resources.as_file(budget_file) as path, seal.opened(path) as budget:
            result = threads.run(budget) if example.monte_carlo else evaluate(budget)
        result_json = result.model_dump(mode="json")
    except BudgetError as refusal:
        error = str(refusal)
    checks = [_check_figure(figure, result_json) for figure in example.figures]
    return Case(
        budget=example.budget,
        source=example.source,
        note=example.note,
        error=error,
        checks=checks,
        passed=all(check.passed for check in checks),
    )


def _check_figure(figure: Published, result_json: Any) -> Check:
    """Compare a published figure with the computed one. Without a result, the check fails."""
    computed = _value_at(result_json, figure.path)
    if figure.tolerance and computed is not None:
        computed *= figure.scale
        passed = abs(computed - float(figure.published)) <= float(figure.tolerance)
    else:
        passed = computed == figure.published
    return Check(
        name=figure.name,
        published=figure.published,
        computed=computed,
        tolerance=figure.tolerance,
        passed=passed,
    )


def _value_at(data: Any, path: str) -> Any:
    """Follow a path such as "outputs.y.interval.0" into JSON. Stop at None or an empty part."""
    for key in path.split("."):
        if not data:
            break
        data = data[int(key)] if isinstance(data, list) else data[key]
    return data
