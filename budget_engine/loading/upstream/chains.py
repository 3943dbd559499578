"""Copies upstream budgets into the budget that takes their outputs as inputs.

Each upstream point is copied once, with a prefix before its names, however many inputs come from
it. Its own inputs then take part in the propagation. So if two inputs have a common source
upstream, their correlation is kept.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from budget_engine import limits
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.loading.upstream import sharing
from budget_engine.loading.upstream.sharing import PrefixedPoint
from budget_engine.model import point_identity, results, sealed
from budget_engine.propagation.evaluation import linearise
from budget_engine.unit_check.measures import Measure


class UpstreamPoint(NamedTuple):
    """Identifies one case of an upstream budget."""

    file: Path
    label: str  # empty if the budget has no points


class UpstreamOutput(NamedTuple):
    """An output of an upstream budget, as a model here sees it."""

    point: UpstreamPoint
    measure: Measure  # its formula is the output's name, with the prefix of its point
    value: float


@dataclass
class LocalCase:
    """What one file contributes to a case, before its upstream budgets are copied in.

    Its formulas already use the prefixed names of the upstream outputs.
    """

    case: sealed.Case
    measures: dict[str, Measure] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    upstream_points: list[UpstreamPoint] = field(default_factory=list)
    # The inputs that are the budget's own quantities, and not this point's.
    common: set[str] = field(default_factory=set)
    # For each common input that may be a standard, the file in which it is written.
    files_of_standards: dict[str, Path] = field(default_factory=dict)


@dataclass
class Chain:
    """The upstream budgets of one top-level budget. Each file is sealed only once."""

    # These two come from `seal.py`, which cannot be imported from here.
    seal_cases: Callable[[Path, "Chain"], list[LocalCase]]
    seal_budget: Callable[[Path, list[Path]], sealed.Budget]

    packs: list[sealed.Pack] = field(default_factory=list)
    notices: list[sealed.Notice] = field(default_factory=list)
    order: int = 1  # the highest order of the Taylor series that an upstream budget asks for
    coverage_method: str | None = None  # "rules" or "monte-carlo", if an upstream budget has it
    open_files: list[Path] = field(default_factory=list)  # being sealed now, the innermost last
    _cases_by_file: dict[Path, list[LocalCase]] = field(default_factory=dict)
    _results: dict[Path, results.Result] = field(default_factory=dict)
    _prefixed: dict[UpstreamPoint, PrefixedPoint] = field(default_factory=dict)
    _further_upstream: dict[UpstreamPoint, list[UpstreamPoint]] = field(default_factory=dict)

    def pack_number(self, pack: sealed.Pack) -> int:
        """Return the index of a rule pack in `packs`, and add the pack if it is new."""
        if pack not in self.packs:
            self.packs.append(pack)
        return self.packs.index(pack)

    def local_cases(self, path: Path) -> list[LocalCase]:
        """Return the cases of an upstream file."""
        file = path.resolve()
        if file not in self._cases_by_file:
            self._refuse_cycle_or_long_chain(file)
            self.open_files.append(file)
            try:
                self._cases_by_file[file] = self.seal_cases(path, self)
            finally:
                self.open_files.pop()
        return self._cases_by_file[file]

    def _refuse_cycle_or_long_chain(self, file: Path) -> None:
        if file in self.open_files:
            cycle = [*self.open_files[self.open_files.index(file) :], file]
            names = " → ".join(path.name for path in cycle)
            raise BudgetError(f"these budgets draw on one another in a cycle ({names}); break it")
        limits.within(len(self.open_files), limits.CHAIN_DEPTH, "budgets in a chain", "merge some")

    def output(
        self, path: Path, point: str | None, output: str | None, section: str | None = None
    ) -> UpstreamOutput:
        """Return an output of an upstream file. `output` may be None if there is only one."""
        local_cases = self.local_cases(path)
        cases = [local_case.case for local_case in local_cases]
        local_case = local_cases[point_identity.index_of(cases, point or "", section, path.name)]
        reported = local_case.case.reported
        name = output or (reported[0] if len(reported) == 1 else "")
        if name not in reported:
            raise BudgetError(
                f"say which `output` of {quoted(path.name)} to take; {suggest(name, reported)}"
            )

        key = UpstreamPoint(path.resolve(), local_case.case.label)
        if key not in self._prefixed:
            prefix = f"{sealed.UPSTREAM}{len(self._prefixed) + 1}_"
            origin = f"{path.name}, point {key.label}" if key.label else path.name
            case = _with_prefix(local_case.case, prefix, origin)
            self._prefixed[key] = PrefixedPoint(
                path.name, prefix, case, local_case.values, local_case.common
            )
            self._further_upstream[key] = local_case.upstream_points
        measure = local_case.measures[name].renamed(self._prefixed[key].prefix + name)
        return UpstreamOutput(key, measure, local_case.values[name])

    def result(self, path: Path) -> results.Result:
        """Evaluate an upstream budget on its own, for use as a table of corrections."""
        from budget_engine.montecarlo.intervals import evaluate

        file = path.resolve()
        if file not in self._results:
            self._refuse_cycle_or_long_chain(file)
            self._results[file] = evaluate(self.seal_budget(path, self.open_files))
        return self._results[file]

    def covariance(self, path: Path, output: str, points: list[LocalCase]) -> Floats:
        """Return the covariance matrix of one output at these points, each in its own unit."""
        for problem in point_identity.repeats([point.case for point in points]):
            raise BudgetError(problem.message)
        limits.within(len(points), limits.JOINED_POINTS, "points taken together", "take fewer")
        outputs = [self.output(path, point.case.label, output) for point in points]
        # Make an empty budget that takes all of these outputs, and propagate through it.
        empty = sealed.Case(inputs={}, outputs={})
        case = self.inline(LocalCase(empty, upstream_points=[item.point for item in outputs]))
        budget = sealed.Budget(format=1, packs=self.packs, cases=[case])
        linear = linearise(budget, budget.cases[0])
        return linear.covariances([tree.unparse(item.measure.node) for item in outputs])

    def register_as_upstream(self, path: Path, local_cases: list[LocalCase]) -> None:
        """Treat the top-level budget as the upstream file `path`, so that `covariance` takes it."""
        self.open_files.clear()
        self._cases_by_file[path.resolve()] = local_cases

    def inline(self, local_case: LocalCase) -> sealed.Case:
        """Return the case with the inputs and formulas of all its upstream budgets copied in."""
        points_by_file: dict[Path, list[PrefixedPoint]] = {}
        for key in self._all_upstream_points(local_case):
            points_by_file.setdefault(key.file, []).append(self._prefixed[key])
        if not points_by_file:
            return local_case.case
        upstream_jobs = [self._cases_by_file[file][0] for file in points_by_file]
        self._warn_of_copied_standards([local_case, *upstream_jobs])

        cases = [local_case.case]
        for points in points_by_file.values():
            cases.append(sharing.join(points) if len(points) > 1 else points[0].case)
        inputs = {name: item for case in cases for name, item in case.inputs.items()}
        limits.within(len(inputs), limits.INPUTS, "inputs", "split the budget")
        merged = {
            "inputs": inputs,
            "outputs": {name: item for case in cases for name, item in case.outputs.items()},
            "correlations": [item for case in cases for item in case.correlations],
            "simultaneous": [item for case in cases for item in case.simultaneous],
            "fits": [item for case in cases for item in case.fits],
            "curves": [item for case in cases for item in case.curves],
            "sharing": [line for case in cases for line in case.sharing],
        }
        return local_case.case.model_copy(update=merged)

    def _all_upstream_points(self, local_case: LocalCase) -> list[UpstreamPoint]:
        """List the points that a case depends on, directly or not. The nearest come first."""
        points = list(dict.fromkeys(local_case.upstream_points))
        for point in points:  # The list grows while this loop runs.
            for further in self._further_upstream[point]:
                if further not in points:
                    points.append(further)
        return points

    def _warn_of_copied_standards(self, jobs: list[LocalCase]) -> None:
        """Warn if jobs take one input from the same procedure. Each gets an independent copy."""
        counts = Counter(pair for job in jobs for pair in job.files_of_standards.items())
        names_by_file: dict[Path, list[str]] = {}
        for (name, file), count in counts.items():
            if count > 1:
                names_by_file.setdefault(file, []).append(name)
        for file, names in names_by_file.items():
            message = (
                f"several jobs take {listed(sorted(names))} from {file.name}, and each counts as "
                "independent there; put a standard that they share into a budget of its own, and "
                "take it with `from`. Give the others `shared: false`"
            )
            self.notices.append(sealed.Notice(code="same-source", message=message))


def _with_prefix(case: sealed.Case, prefix: str, origin: str) -> sealed.Case:
    """Return a case with a prefix before every name, and without its tolerances and plan."""

    def prefixed(names: list[str]) -> list[str]:
        return [prefix + name for name in names]

    inputs = {}
    for name, item in case.inputs.items():
        inputs[prefix + name] = item.model_copy(update={"origin": origin, "conversions": []})
    outputs = {}
    for name, output in case.outputs.items():
        formula = tree.unparse(parse_formula(output.formula), prefix)
        outputs[prefix + name] = sealed.Output(
            model=output.model, formula=formula, unit=output.unit, unwrap=output.unwrap
        )
    lines = [
        line.model_copy(update={"intercept": prefix + line.intercept, "slope": prefix + line.slope})
        for line in case.fits
    ]
    curves = []
    for curve in case.curves:
        names = {
            "coefficients": prefixed(curve.coefficients),
            "responses": prefixed(curve.responses),
        }
        curves.append(curve.model_copy(update=names))
    return sealed.Case(
        name=case.label,
        inputs=inputs,
        outputs=outputs,
        correlations=[
            sealed.Correlation(between=prefixed(entry.between), r=entry.r)
            for entry in case.correlations
        ],
        simultaneous=[prefixed(group) for group in case.simultaneous],
        fits=lines,
        curves=curves,
    )
