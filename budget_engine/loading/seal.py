"""Turn a budget file, or a dict with the same keys, into a sealed budget.

A sealed budget holds only plain numbers and text: units are converted, data files are read, and
upstream budgets are copied in. Start reading at `opened` and `_seal`.
"""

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
from budget_engine.loading.inputs import components, estimates
from budget_engine.loading.merge import gaps, layers
from budget_engine.loading.points.cases import Cases
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.upstream.chains import Chain, LocalCase
from budget_engine.loading.workspace import NO_SUBJECT, Workspace
from budget_engine.loading.yaml.yaml_reader import Source
from budget_engine.model import sealed


@dataclass(frozen=True)
class Unsaved:
    """A budget's text that is not on disk. It is read as if it were in the file `path`."""

    content: bytes
    path: Path

    def __str__(self) -> str:
        return self.path.as_posix()


# The ways to give a budget: the path of its file, a dict of its keys, or its text.
Given = str | PathLike[str] | Mapping[str, Any] | Unsaved


@dataclass(frozen=True)
class _FileContents:
    """What one budget file contains, before its upstream budgets are copied in."""

    spec: models.Budget
    local_cases: list[LocalCase]
    workspace: Workspace
    problems: Problems


@contextmanager
def opened(given: Given, rules: str | PathLike[str] | None = None) -> Iterator[sealed.Budget]:
    """Seal a budget, for use in a `with` block.

    A `BudgetError` that is raised inside the block also gets its file and line. `rules` names a
    rule pack that overrides the budget's.
    """
    source = _read_source(given)
    try:
        yield _seal(source, str(rules) if rules else None)
    except BudgetError as error:
        raise _with_file_and_line(error, source) from None


def check_procedure(given: Given, rules: str | PathLike[str] | None = None) -> list[str]:
    """Return what a procedure leaves for its jobs to give, and check the rest of it.

    A budget that lacks nothing is not checked here, and gives an empty list.
    """
    if isinstance(given, Mapping):
        given = copy.deepcopy(given)  # `gaps.fill` writes placeholders into it
    source = _read_source(given)
    try:
        missing = gaps.fill(source.data)
        if missing:
            _seal(source, str(rules) if rules else None, draft=True)
    except BudgetError as error:
        raise _with_file_and_line(error, source) from None
    return missing


def between_points(given: Given, rules: str | PathLike[str] | None) -> dict[str, Floats]:
    """Return, for each output, the covariance matrix of its values at the calibration points.

    The budget must already be known to have no mistakes.
    """
    source = _read_source(given)
    chain = _new_chain(source)
    local_cases = _read_file(source, chain, str(rules) if rules else None).local_cases
    path = Path("this budget")
    chain.register_as_upstream(path, local_cases)
    output_names = local_cases[0].case.reported
    return {name: chain.covariance(path, name, local_cases) for name in output_names}


def coverage_of(
    keys: models.Coverage | None, upstream_method: str | None = None
) -> sealed.Coverage:
    """Seal the `coverage` block. If it names no method, that of an upstream budget is used.

    For a fixed coverage factor k, the coverage probability is that of a normal distribution.
    """
    if keys is not None and keys.k is not None:
        if keys.model_fields_set != {"k"}:
            raise BudgetError(
                "a fixed `k` stands alone; give either `k`, or `probability` and the rest"
            )
        return sealed.Coverage(k=keys.k, probability=2 * float(NORMAL.cdf(keys.k)) - 1)

    stated = keys.model_dump(exclude_none=True) if keys else {}
    inherited = {"method": upstream_method} if upstream_method else {}
    coverage = sealed.Coverage.model_validate(inherited | stated)
    monte_carlo_keys = stated.keys() & {"interval", "trials"}
    if monte_carlo_keys and not coverage.by_distributions:
        key = next(iter(monte_carlo_keys))
        message = f"`{key}` is for a result by Monte Carlo; add `method: monte-carlo`"
        raise BudgetError(Problem(message, (key,)))
    limits.within(coverage.trials or 0, limits.RESULT_TRIALS, "trials for a result", "give fewer")
    return coverage


def _read_source(given: Given) -> Source:
    """Read a budget's keys, merged with those of the files that it extends."""
    if isinstance(given, Unsaved):
        return layers.of_content(given.content, given.path)
    if isinstance(given, Mapping):
        return layers.extended(Source(given))
    if isinstance(given, str | PathLike):
        return layers.read(Path(given))
    raise BudgetError(f"a budget is a file's path or a dict, not {type(given).__name__}")


def _with_file_and_line(error: BudgetError, source: Source) -> BudgetError:
    """Return the error with a file and a line for each of its problems."""
    problems = [_at_written_keys(problem, source) for problem in error.problems]
    return source.locate(BudgetError(*problems))


def _at_written_keys(problem: Problem, source: Source) -> Problem:
    """Move a problem from a point to the budget's keys, unless the point changes that quantity.

    For example, `points.2.inputs.mass` becomes `inputs.mass` if point 2 does not mention `mass`.
    """
    if problem.file:
        return problem
    match problem.keys:
        case ("points", int(index), "inputs" | "outputs" as section, name, *_):
            points = source.data["points"]
            if not isinstance(points, list) or name not in points[index].get(section, ()):
                return replace(problem, keys=problem.keys[2:])
    return problem


def _seal(
    source: Source, rules: str | None, draft: bool = False, open_files: Sequence[Path] = ()
) -> sealed.Budget:
    """Seal a budget with all its upstream budgets, or raise every mistake that was found.

    A `draft` is a procedure with placeholders for its missing values. `open_files` are the budgets
    that are waiting for this one's result; they are needed to detect a cycle.
    """
    chain = _new_chain(source, open_files)
    contents = _read_file(source, chain, rules, draft)
    spec = contents.spec
    fields: dict[str, Any] = {}
    with contents.problems.catch("coverage"):
        fields["coverage"] = coverage_of(spec.coverage, chain.coverage_method)
    if spec.document:
        with contents.problems.catch("document"):
            fields["document"] = block.seal(spec.document, contents.workspace)
    contents.problems.raise_any()

    fields["format"] = 1
    fields["title"] = spec.title
    fields["packs"] = chain.packs
    fields["order"] = max(spec.order, chain.order)
    fields["cases"] = [chain.inline(local_case) for local_case in contents.local_cases]
    notices = contents.workspace.notices + chain.notices
    fields["notices"] = _relevant_notices(notices, fields["coverage"])
    if spec.monte_carlo:
        fields["monte_carlo"] = spec.monte_carlo.model_dump()
    if spec.rounding:
        fields["rounding"] = spec.rounding.model_dump()

    # The files are listed only if the budget extends others. A dict has no file of its own.
    own_file_count = 1 if source.name else 0
    if len(source.layers) > own_file_count:
        fields["files"] = [
            {"name": name, "sha256": digest} for name, digest in source.layers.items()
        ]
    return sealed.Budget.model_validate(fields)


def _relevant_notices(
    notices: list[sealed.Notice], coverage: sealed.Coverage
) -> list[sealed.Notice]:
    """Drop repeated warnings, and those that advise a coverage method that is already in use."""
    unique = list(dict.fromkeys(notices))
    if not coverage.by_distributions:
        return unique
    advice = components.COVERAGE_METHOD_ADVICE
    return [notice for notice in unique if not notice.message.endswith(advice)]


def _new_chain(source: Source, open_files: Sequence[Path] = ()) -> Chain:
    """Start the collection of upstream budgets for this source."""
    paths = list(open_files)
    if source.name:
        paths.append(Path(source.name).resolve())
    return Chain(_seal_upstream_cases, _seal_upstream_budget, open_files=paths)


def _read_file(
    source: Source, chain: Chain, rules: str | None = None, draft: bool = False
) -> _FileContents:
    """Seal the cases of one file. The mistakes that do not stop the work are returned with them.

    Complex values are first rewritten as real ones. Messages and models are then put back into the
    terms that the user wrote.
    """
    problems = Problems()
    problems.found += source.problems
    workspace = Workspace(source.folder, draft=draft)
    check_format(source.data)
    rewriting = complex_values.rewrite_as_real(source.data)
    workspace.generated_names = rewriting.generated_names
    try:
        spec = _validate_keys(rewriting.data, problems)
        if spec.document:
            workspace.calibration_date = spec.document.calibrated
        _warn_about_source(source, workspace)
        pack_number = _load_pack(spec, rules, source.folder, chain, problems)
        spec = _without_invalid_policy(spec, problems)
        cases = Cases(rewriting.data, spec, workspace, chain, pack_number)
        local_cases = cases.seal()
        problems.found += cases.problems.found
    except BudgetError as error:
        raise BudgetError(*map(rewriting.restore_problem, error.problems)) from None

    problems.found = [rewriting.restore_problem(problem) for problem in problems.found]
    workspace.notices = [
        notice.model_copy(update={"message": rewriting.restore_text(notice.message)})
        for notice in workspace.notices
    ]
    for local_case in local_cases:
        rewriting.restore_models(local_case.case)
    return _FileContents(spec, local_cases, workspace, problems)


def _validate_keys(data: Mapping[str, Any], problems: Problems) -> models.Budget:
    """Validate a budget's keys, and add the mistakes to `problems`.

    The entries that have a mistake are left out of the result, so that the rest is still checked.
    """
    with problems.catch():
        return validated(models.Budget, data)

    faulty_sections = {problem.keys[:1] for problem in problems.found}
    faulty_entries = {problem.keys[:2] for problem in problems.found}
    remainder = {key: value for key, value in data.items() if (key,) not in faulty_sections}
    for section in ("inputs", "outputs", "let"):
        entries = data[section] if isinstance(data.get(section), Mapping) else {}
        remainder[section] = {
            name: entry for name, entry in entries.items() if (section, name) not in faulty_entries
        }
    if not remainder["outputs"]:
        remainder["outputs"] = {"_": {"model": "0"}}  # `models.Budget` requires an output
    with Problems().catch():
        return validated(models.Budget, remainder)
    raise BudgetError(*problems.found)


def _warn_about_source(source: Source, workspace: Workspace) -> None:
    """Add the warnings that arose while the files were read and merged."""
    for code, message in source.warnings:
        workspace.warn(NO_SUBJECT, code, message)
    if source.guessed_encoding:
        workspace.warn(
            NO_SUBJECT,
            "encoding",
            f"the file is not UTF-8 and was read as {source.guessed_encoding}; if any text looks "
            "wrong, save it as UTF-8",
        )


def _load_pack(
    spec: models.Budget, rules: str | None, folder: Path, chain: Chain, problems: Problems
) -> int:
    """Load the rule pack, and return its index in `chain.packs`.

    `rules` is the caller's choice, which overrides the budget's. A mistake in it is raised at once.
    A mistake in the budget's own pack is added to `problems`, and the index is then 0.
    """
    if rules:
        try:
            return chain.pack_number(packs.load(rules))
        except BudgetError as error:
            located = [
                replace(problem, file=problem.file or "--rules") for problem in error.problems
            ]
            raise BudgetError(*located) from None
    with problems.catch("rules"):
        return chain.pack_number(packs.load(spec.rules, folder))
    return 0


def _without_invalid_policy(spec: models.Budget, problems: Problems) -> models.Budget:
    """Report a mistake in the budget's `policy` once, and remove it so that no input repeats it."""
    try:
        estimates.merge_policies(spec.policy)
    except BudgetError as error:
        problems.found += error.problems
        return spec.model_copy(update={"policy": None})
    return spec


def _seal_upstream_budget(path: Path, open_files: list[Path]) -> sealed.Budget:
    """Seal an upstream file as a budget of its own, so that it can be evaluated."""
    source = layers.read(path)
    try:
        return _seal(source, None, open_files=open_files)
    except BudgetError as error:
        raise source.locate(error) from None


def _seal_upstream_cases(path: Path, chain: Chain) -> list[LocalCase]:
    """Seal the cases of an upstream file. Its order, coverage method and warnings go to `chain`."""
    source = layers.read(path)
    try:
        contents = _read_file(source, chain)
        contents.problems.raise_any()
    except BudgetError as error:
        raise source.locate(error) from None

    chain.order = max(chain.order, contents.spec.order)
    method = contents.spec.coverage.method if contents.spec.coverage else None
    # If the upstream budgets differ, "monte-carlo" takes precedence over "rules".
    if method in ("rules", "monte-carlo") and chain.coverage_method != "monte-carlo":
        chain.coverage_method = method
    for notice in contents.workspace.notices:
        message = f"{path.name}: {notice.message}"
        chain.notices.append(notice.model_copy(update={"message": message}))
    return contents.local_cases
