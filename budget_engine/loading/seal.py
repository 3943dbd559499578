"""From a budget file, or a dict like one, to a sealed budget."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from budget_engine import limits
from budget_engine.arrays import Floats
from budget_engine.distributions import NORMAL
from budget_engine.errors import BudgetError, Problem, Problems
from budget_engine.loading import complex_values, packs
from budget_engine.loading.certificate import block
from budget_engine.loading.inputs import estimates
from budget_engine.loading.merge import gaps, layers
from budget_engine.loading.points.cases import Cases
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.upstream.chains import Chain, Part
from budget_engine.loading.workspace import Workspace
from budget_engine.loading.yaml.yaml_reader import Source
from budget_engine.model import sealed


@dataclass(frozen=True)
class Unsaved:
    """A budget's text, as if it stood in this file."""

    content: bytes
    path: Path

    def __str__(self) -> str:
        return self.path.as_posix()


Given = str | PathLike[str] | Mapping[str, Any] | Unsaved


@contextmanager
def opened(given: Given, rules: str | PathLike[str] | None = None) -> Iterator[sealed.Budget]:
    """The sealed budget. A mistake that shows inside the block still gets its file and line."""
    source = _source(given)
    try:
        yield _seal(source, str(rules) if rules else None)
    except BudgetError as error:
        raise source.locate(BudgetError(*(_in_file(p, source) for p in error.problems))) from None


def check_procedure(given: Given, rules: str | PathLike[str] | None = None) -> list[str]:
    """What a procedure leaves to its jobs, after a check of the rest; else nothing."""
    source = _source(given if not isinstance(given, Mapping) else copy.deepcopy(given))
    try:
        if lacking := gaps.fill(source.data):
            _seal(source, str(rules) if rules else None, draft=True)
    except BudgetError as error:
        raise source.locate(BudgetError(*(_in_file(p, source) for p in error.problems))) from None
    return lacking


def _source(given: Given) -> Source:
    if isinstance(given, Unsaved):
        return layers.of_content(given.content, given.path)
    if isinstance(given, Mapping):
        return layers.extended(Source(given))
    if isinstance(given, str | PathLike):
        return layers.read(Path(given))
    raise BudgetError(f"a budget is a file's path or a dict, not {type(given).__name__}")


def _in_file(problem: Problem, source: Source) -> Problem:
    """A mistake found at a point lies in the budget's own keys, unless the point changes them."""
    match problem.keys:
        case ("points", int(index), "inputs" | "outputs" as section, name, *_) if not problem.file:
            points = source.data["points"]
            if not isinstance(points, list) or name not in points[index].get(section, ()):
                return replace(problem, keys=problem.keys[2:])
    return problem


def _seal(
    source: Source, rules: str | None, draft: bool = False, within: Sequence[Path] = ()
) -> sealed.Budget:
    chain = _chain(source, within)
    spec, parts, space, problems = _read(source, chain, rules, draft)
    settings: dict[str, Any] = {}
    with problems.catch("coverage"):
        settings["coverage"] = coverage_of(spec.coverage, chain.method)
    if spec.document:
        with problems.catch("document"):
            settings["document"] = block.seal(spec.document, space)
    problems.raise_any()
    cases = [chain.inline(part) for part in parts]
    notices = list(dict.fromkeys(space.notices + chain.notices))
    if settings["coverage"].by_distributions:
        notices = [n for n in notices if not n.message.endswith(estimates.DRAWN_WITHIN)]
    for key in ("monte_carlo", "rounding"):
        if given := getattr(spec, key):
            settings[key] = given.model_dump()
    if len(source.layers) > bool(source.name):
        settings["files"] = [{"name": n, "sha256": digest} for n, digest in source.layers.items()]
    return sealed.Budget.model_validate(
        settings
        | {
            "format": 1,
            "title": spec.title,
            "packs": chain.packs,
            "order": max(spec.order, chain.order),
            "cases": cases,
            "notices": notices,
        }
    )


def _read(
    source: Source, chain: Chain, rules: str | None = None, draft: bool = False
) -> tuple[models.Budget, list[Part], Workspace, Problems]:
    problems, space = Problems(), Workspace(source.folder, draft=draft)
    problems.found += source.problems
    check_format(source.data)
    real = complex_values.rewritten(source.data)
    space.implied = real.used
    try:
        spec, parts = _cases(real.data, source, chain, rules, space, problems)
    except BudgetError as error:
        raise BudgetError(*map(real.placed, error.problems)) from None
    problems.found = list(map(real.placed, problems.found))
    space.notices = [n.model_copy(update={"message": real.said(n.message)}) for n in space.notices]
    for part in parts:
        real.restore(part.case)
    return spec, parts, space, problems


def _cases(
    data: Mapping[str, Any],
    source: Source,
    chain: Chain,
    rules: str | None,
    space: Workspace,
    problems: Problems,
) -> tuple[models.Budget, list[Part]]:
    spec, pack = _sound_part(data, problems), 0
    space.calibrated = spec.document.calibrated if spec.document else ""
    for code, message in source.warnings:
        space.warn(code, message)
    if source.guessed_encoding:
        space.warn(
            "encoding",
            f"the file is not UTF-8 and was read as {source.guessed_encoding}; if any text looks "
            "wrong, save it as UTF-8",
        )
    if rules:
        try:
            pack = chain.pack_number(packs.load(rules))
        except BudgetError as error:
            raise BudgetError(
                *(replace(p, file=p.file or "--rules") for p in error.problems)
            ) from None
    else:
        with problems.catch("rules"):
            pack = chain.pack_number(packs.load(spec.rules, source.folder))
    try:
        estimates.policy_of(spec.policy)
    except BudgetError as error:
        problems.found += error.problems
        spec = spec.model_copy(update={"policy": None})
    cases = Cases(data, spec, space, chain, pack)
    parts = cases.seal()
    problems.found += cases.problems.found
    return spec, parts


def _chain(source: Source, within: Sequence[Path] = ()) -> Chain:
    own = [Path(source.name).resolve()] if source.name else []
    return Chain(_upstream_parts, _upstream_whole, open_files=[*within, *own])


def between_points(given: Given, rules: str | PathLike[str] | None) -> dict[str, Floats]:
    """For each output of a sound budget, the covariance of its values at the points."""
    source, path = _source(given), Path("this budget")
    chain = _chain(source)
    parts = _read(source, chain, str(rules) if rules else None)[1]
    chain.adopt(path, parts)
    return {name: chain.covariance(path, name, parts) for name in parts[0].case.reported}


def _upstream_whole(path: Path, within: list[Path]) -> sealed.Budget:
    source = layers.read(path)
    try:
        return _seal(source, None, within=within)
    except BudgetError as error:
        raise source.locate(error) from None


def _upstream_parts(path: Path, chain: Chain) -> list[Part]:
    source = layers.read(path)
    try:
        spec, parts, space, problems = _read(source, chain)
        problems.raise_any()
    except BudgetError as error:
        raise source.locate(error) from None
    chain.order = max(chain.order, spec.order)
    if spec.coverage and spec.coverage.method in ("rules", "monte-carlo"):
        chain.method = "monte-carlo" if chain.method == "monte-carlo" else spec.coverage.method
    chain.notices += [
        n.model_copy(update={"message": f"{path.name}: {n.message}"}) for n in space.notices
    ]
    return parts


def _sound_part(data: Mapping[str, Any], problems: Problems) -> models.Budget:
    """The budget without the entries whose keys are wrong, so that the rest is still checked."""
    with problems.catch():
        return validated(models.Budget, data)
    faulty = {problem.keys[:depth] for problem in problems.found for depth in (1, 2)}
    rest = {key: value for key, value in data.items() if (key,) not in faulty}
    for section in ("inputs", "outputs", "let"):
        entries = data[section] if isinstance(data.get(section), Mapping) else {}
        rest[section] = {
            name: item for name, item in entries.items() if (section, name) not in faulty
        }
    rest["outputs"] = rest["outputs"] or {"_": {"model": "0"}}  # the model wants at least one
    with Problems().catch():
        return validated(models.Budget, rest)
    raise BudgetError(*problems.found)


def coverage_of(item: models.Coverage | None, upstream: str | None = None) -> sealed.Coverage:
    """A budget that names no method takes that of an `upstream` one."""
    if item is None or item.k is None:
        given = item.model_dump(exclude_none=True) if item else {}
        found = sealed.Coverage.model_validate(({"method": upstream} if upstream else {}) | given)
        for key in () if found.by_distributions else given.keys() & {"interval", "trials"}:
            message = f"`{key}` is for a result by Monte Carlo; add `method: monte-carlo`"
            raise BudgetError(Problem(message, (key,)))
        limits.within(found.trials or 0, limits.RESULT_TRIALS, "trials for a result", "give fewer")
        return found
    if item.model_fields_set != {"k"}:
        raise BudgetError(
            "a fixed `k` stands alone; give either `k`, or `probability` and the rest"
        )
    return sealed.Coverage(k=item.k, probability=2 * float(NORMAL.cdf(item.k)) - 1)
