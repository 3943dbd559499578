"""Inputs that are other budgets' outputs.

An upstream budget is inlined once, under a prefix, however many inputs draw on it. Its own inputs
then take part in the propagation, so whatever two inputs share upstream stays shared.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from budget_engine import limits
from budget_engine.arrays import Floats
from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.loading.upstream import sharing
from budget_engine.loading.upstream.sharing import Upstream
from budget_engine.model import point_identity, results, sealed
from budget_engine.propagation.evaluation import linearise
from budget_engine.unit_check.measures import Measure

Key = tuple[Path, str]  # a budget file, and its point


@dataclass
class Part:
    """One file's own share of a case. Its formulas already use its upstream parts' prefixes."""

    case: sealed.Case
    measures: dict[str, Measure]
    values: dict[str, float]
    needs: list[Key]
    common: set[str]  # the inputs that are the budget's own quantities, and not the point's
    homes: dict[str, Path] = field(default_factory=dict)  # the procedure that gives each of those


@dataclass
class Chain:
    """The upstream budgets of one top-level budget, each sealed once."""

    seal_file: Callable[[Path, "Chain"], list[Part]]
    seal_whole: Callable[[Path, list[Path]], sealed.Budget]  # as a budget of its own
    packs: list[sealed.Pack] = field(default_factory=list)
    notices: list[sealed.Notice] = field(default_factory=list)
    order: int = 1
    method: str | None = None  # rules or monte-carlo, if an upstream budget has it
    open_files: list[Path] = field(default_factory=list)
    _files: dict[Path, list[Part]] = field(default_factory=dict)
    _results: dict[Path, results.Result] = field(default_factory=dict)
    _inlined: dict[Key, Upstream] = field(default_factory=dict)
    _needs: dict[Key, list[Key]] = field(default_factory=dict)

    def pack_number(self, pack: sealed.Pack) -> int:
        if pack not in self.packs:
            self.packs.append(pack)
        return self.packs.index(pack)

    def output(
        self, path: Path, point: str | None, output: str | None, section: str | None = None
    ) -> tuple[Key, Measure, float]:
        """The output's key, how a model here sees it, and its rough value."""
        parts = self.parts(path)
        part = parts[
            point_identity.place_of([p.case for p in parts], point or "", section, path.name)
        ]
        outputs = part.case.reported
        if (name := output or (outputs[0] if len(outputs) == 1 else "")) not in outputs:
            raise BudgetError(
                f"say which `output` of {quoted(path.name)} to take; {suggest(name, outputs)}"
            )
        key = (path.resolve(), point := part.case.label)
        if key not in self._inlined:
            prefix = f"{sealed.UPSTREAM}{len(self._inlined) + 1}_"
            label = f"{path.name}, point {point}" if point else path.name
            case = _renamed(part.case, prefix, label)
            self._inlined[key] = Upstream(path.name, prefix, case, part.values, part.common)
            self._needs[key] = part.needs
        measure = part.measures[name].renamed(self._inlined[key].prefix + name)
        return key, measure, part.values[name]

    def _check_open(self, real: Path) -> None:
        if real in self.open_files:
            cycle = [*self.open_files[self.open_files.index(real) :], real]
            names = " → ".join(file.name for file in cycle)
            raise BudgetError(f"these budgets draw on one another in a cycle ({names}); break it")
        limits.within(len(self.open_files), limits.CHAIN_DEPTH, "budgets in a chain", "merge some")

    def result(self, path: Path) -> results.Result:
        """What that budget states, where only its table of results is wanted."""
        from budget_engine.montecarlo.intervals import evaluate

        if (real := path.resolve()) not in self._results:
            self._check_open(real)
            self._results[real] = evaluate(self.seal_whole(path, self.open_files))
        return self._results[real]

    def covariance(self, path: Path, output: str, parts: list[Part]) -> Floats:
        """Of one output at these points of a budget, each in its own unit."""
        for problem in point_identity.repeats([part.case for part in parts]):
            raise BudgetError(problem.message)
        limits.within(len(parts), limits.JOINED_POINTS, "points taken together", "take fewer")
        found = [self.output(path, part.case.label, output) for part in parts]
        whole = Part(
            sealed.Case(inputs={}, outputs={}), {}, {}, [key for key, _, _ in found], set()
        )
        budget = sealed.Budget(format=1, packs=self.packs, cases=[self.inline(whole)])
        linear = linearise(budget, budget.cases[0])
        return linear.covariances([tree.unparse(measure.node) for _, measure, _ in found])

    def adopt(self, path: Path, parts: list[Part]) -> None:
        """The top-level budget as if it were upstream, for the correlations of its points."""
        self.open_files.clear()
        self._files[path.resolve()] = parts

    def parts(self, path: Path) -> list[Part]:
        real = path.resolve()
        if real not in self._files:
            self._check_open(real)
            self.open_files.append(real)
            try:
                self._files[real] = self.seal_file(path, self)
            finally:
                self.open_files.pop()
        return self._files[real]

    def inline(self, part: Part) -> sealed.Case:
        """The case with every budget upstream of it."""
        keys = list(dict.fromkeys(part.needs))
        for key in keys:
            keys += [need for need in dict.fromkeys(self._needs[key]) if need not in keys]
        if not keys:
            return part.case
        by_file: dict[Path, list[Upstream]] = {}
        for key in keys:
            by_file.setdefault(key[0], []).append(self._inlined[key])
        self._check_procedures([part, *(self._files[file][0] for file in by_file)])
        cases = [part.case]
        for key in keys:
            if self._inlined[key] is (points := by_file[key[0]])[0]:
                cases.append(sharing.joined(points) if points[1:] else points[0].case)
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
        return part.case.model_copy(update=merged)

    def _check_procedures(self, jobs: list[Part]) -> None:
        """Each job has its own copy of its procedure's inputs."""
        homes = Counter(pair for job in jobs for pair in job.homes.items())
        for file in dict.fromkeys(home for (_, home), count in homes.items() if count > 1):
            names = sorted(
                name for (name, home), count in homes.items() if count > 1 and home == file
            )
            message = (
                f"several jobs take {listed(names)} from {file.name}, and each counts as "
                "independent there; put a standard that they share into a budget of its own, and "
                "take it with `from`. Give the others `shared: false`"
            )
            self.notices.append(sealed.Notice(code="same-source", message=message))


def _renamed(case: sealed.Case, prefix: str, label: str) -> sealed.Case:
    def formula(text: str) -> str:
        return tree.unparse(parse_formula(text), prefix)

    def names(plain: list[str]) -> list[str]:
        return [prefix + name for name in plain]

    return sealed.Case(
        name=case.label,
        inputs={
            prefix + name: item.model_copy(update={"origin": label, "conversions": []})
            for name, item in case.inputs.items()
        },
        outputs={
            prefix + name: sealed.Output(
                model=item.model, formula=formula(item.formula), unit=item.unit, unwrap=item.unwrap
            )
            for name, item in case.outputs.items()
        },
        correlations=[
            sealed.Correlation(between=names(c.between), r=c.r) for c in case.correlations
        ],
        simultaneous=[names(group) for group in case.simultaneous],
        fits=[
            fit.model_copy(
                update={"intercept": prefix + fit.intercept, "slope": prefix + fit.slope}
            )
            for fit in case.fits
        ],
        curves=[
            c.model_copy(
                update={"coefficients": names(c.coefficients), "responses": names(c.responses)}
            )
            for c in case.curves
        ],
    )
