"""Several points of one upstream budget, joined so that what they share is one quantity.

An input has a core (its value, readings or link) and Type B components. A core that no point
changes becomes one input. A component goes with its core, unless `shared` says otherwise: then it
becomes an input of its own, with the estimate 0, which is added wherever the core is used.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from budget_engine.distributions.families import FAMILIES
from budget_engine.errors import BudgetError, Problem, listed, quoted
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import relative_to
from budget_engine.unit_check import measures
from budget_engine.units import units


@dataclass(frozen=True, eq=False)
class Upstream:
    """One point, with `prefix` before every name in `case`, but not in `values` and `common`."""

    file: str
    prefix: str
    case: sealed.Case
    values: Mapping[str, float]
    common: set[str]

    def input(self, name: str) -> sealed.Input:
        return self.case.inputs[self.prefix + name]

    def plain(self, names: list[str]) -> list[str]:
        return [name.removeprefix(self.prefix) for name in names]

    def components(self, name: str) -> dict[tuple[str, int], sealed.Component]:
        """By name, and by a count that tells two of one name apart."""
        parts = self.input(name).components
        names = [part.name for part in parts]
        return {(p.name, names[:i].count(p.name)): p for i, p in enumerate(parts)}


def joined(points: list[Upstream]) -> sealed.Case:
    join, first = _Join(points), points[0]
    for name in first.plain(list(first.case.inputs)):
        join.take(name)
    outputs = {
        name: item.model_copy(update={"formula": join.formula(item.formula)})
        for point in points
        for name, item in point.case.outputs.items()
    }
    sets = (tuple(join.core[n] for n in names) for p in points for names in p.case.simultaneous)
    return sealed.Case(
        inputs=join.inputs,
        outputs=outputs,
        correlations=list(join.correlations()),
        simultaneous=[list(names) for names in dict.fromkeys(sets)],
        fits=first.case.fits,
        curves=[
            alike[0].model_copy(
                update={
                    "responses": list(
                        dict.fromkeys(join.core[n] for c in alike for n in c.responses)
                    )
                }
            )
            for alike in zip(*(point.case.curves for point in points), strict=True)
        ],
        sharing=join.trace,
    )


@dataclass
class _Join:
    points: list[Upstream]
    inputs: dict[str, sealed.Input] = field(default_factory=dict)
    core: dict[str, str] = field(default_factory=dict)  # for each point's input, the one it became
    nodes: dict[str, tree.Node] = field(default_factory=dict)  # and what stands for it in formulas
    trace: list[str] = field(default_factory=list)

    def formula(self, text: str) -> str:
        return tree.unparse(tree.substituted(parse_formula(text), self.nodes))

    def is_common(self, point: Upstream, name: str) -> bool:
        """Readings that were taken together with a point's own are that point's, too."""
        sets = (point.plain(names) for names in point.case.simultaneous)
        return point.common >= set(next((names for names in sets if name in names), [name]))

    def take(self, name: str) -> None:
        common = [point for point in self.points if self.is_common(point, name)]
        apart = dict.fromkeys(
            key
            for point in self.points
            for key, part in point.components(name).items()
            if part.shared not in (None, point in common)
        )
        for point in self.points:
            lead = common[0] if point in common else point
            self.core[point.prefix + name] = lead.prefix + name
            self.nodes[point.prefix + name] = _restated(name, lead, point)
            if lead is point:
                kept = [part for key, part in point.components(name).items() if key not in apart]
                one = point.input(name).model_copy(update={"components": kept})
                shared = point in common and len(common) > 1
                self.inputs[point.prefix + name] = self._of_file(one) if shared else one
        core = self.inputs[self.points[0].prefix + name]
        if core.components or core.value is None:
            self._tell(f"the rest of {name}" if apart else name, common)
        for key in apart:
            self._take_component(name, key, common)

    def _of_file(self, item: sealed.Input) -> sealed.Input:
        return item.model_copy(update={"origin": self.points[0].file})

    def _take_component(self, name: str, key: tuple[str, int], common: list[Upstream]) -> None:
        self._check_uncorrelated(name)
        lead: tuple[str, float] | None = None  # the shared error, and its signed u there
        sharing = []
        for point in self.points:
            if not (part := point.components(name).get(key)):
                continue
            error, u = _error(part, point.input(name), point.values[name])
            shared = point in common if part.shared is None else part.shared
            sharing += [point] * shared
            if shared and lead:
                added = measures.scaled(tree.Name(lead[0]), u / lead[1])
            elif u:
                own = f"{point.prefix[:-1]}e{len(self.inputs)}_{name}"
                self.inputs[own] = self._of_file(error) if shared else error
                lead, added = (own, u) if shared else lead, tree.Name(own)
            else:
                continue
            node = self.nodes[point.prefix + name]
            self.nodes[point.prefix + name] = tree.Sum(((1, node), (1, added)))
        self._tell(f"the error of {name}" + f" ({key[0]})" * bool(key[0]), sharing, declared=True)

    def _check_uncorrelated(self, name: str) -> None:
        first = self.points[0]
        if any(first.prefix + name in entry.between for entry in first.case.correlations):
            message = (
                f"{quoted(name)} in {first.file} has both a stated r and a `shared` that splits "
                "it; put the part that is shared into an input of its own"
            )
            raise BudgetError(Problem(message, ("inputs",)))

    def _tell(self, what: str, sharing: list[Upstream], declared: bool = False) -> None:
        sharing = sharing if sharing[1:] else []
        own = [point for point in self.points if point not in sharing]
        parts = [f"one quantity, shared by {listed(p.case.label for p in sharing)}"] * bool(sharing)
        parts += [f"a separate quantity at {listed(p.case.label for p in own)}"] * bool(own)
        reason = ", as `shared` or a formula says" * declared
        self.trace.append(f"{self.points[0].file}: {what} is {', and '.join(parts)}{reason}.")

    def correlations(self) -> Iterator[sealed.Correlation]:
        """Each point's stated r. Two points' own inputs are tied only through those they share."""
        first = self.points[0]
        entries = [(first.plain(entry.between), entry.r) for entry in first.case.correlations]
        names = list(dict.fromkeys(name for between, _ in entries for name in between))
        stated = np.eye(len(names))
        for between, r in entries:
            for a, b in combinations(map(names.index, between), 2):
                stated[a, b] = stated[b, a] = r
        # Each of a point's inputs, as its regression on the common inputs there.
        weights = {}
        for point in self.points:
            at = [i for i, name in enumerate(names) if self.is_common(point, name)]
            weights[point] = np.zeros_like(stated)
            if at:
                weights[point][:, at] = stated[:, at] @ np.linalg.pinv(stated[np.ix_(at, at)])
        found: dict[frozenset[str], float] = {}
        pairs = [(point, point) for point in self.points] + list(combinations(self.points, 2))
        for one, other in pairs:
            matrix = stated if one is other else weights[one] @ stated @ weights[other].T
            for i, j in np.argwhere(np.abs(matrix) > 1e-12).tolist():
                pair = self.core[one.prefix + names[i]], self.core[other.prefix + names[j]]
                found.setdefault(frozenset(pair), float(np.clip(matrix[i, j], -1, 1)))
        for tied, r in found.items():
            if len(tied) == 2:
                yield sealed.Correlation(between=sorted(tied), r=r)


def _restated(name: str, lead: Upstream, point: Upstream) -> tree.Node:
    """The input of `lead`, in the unit that `point` has it in."""
    node = tree.Name(lead.prefix + name)
    source, target = (units.parse_unit(p.input(name).unit) for p in (lead, point))
    if source == target:
        return node
    factor = (
        1 if source.level or source.dimensions != target.dimensions else units.ratio(source, target)
    )
    offset = point.values[name] - factor * lead.values[name]
    return measures.shifted(measures.scaled(node, factor), offset)


def _error(part: sealed.Component, item: sealed.Input, value: float) -> tuple[sealed.Input, float]:
    """A component as an input, and its u. An error that is a share of the value has its sign."""
    sizes = {"amount": part.amount, "inexactness": part.inexactness}
    fixed = {key: size and sealed.Amount(absolute=size.at(value)) for key, size in sizes.items()}
    mean = (
        {"mean": value}
        if FAMILIES[part.distribution].positive or part.distribution == "counts"
        else {}
    )
    error = sealed.Input(
        unit=item.unit,
        value=0,
        components=[part.model_copy(update=fixed | mean)],
        origin=item.origin,
    )
    u = relative_to("", error, 0)[0].u
    return error, -u if value < 0 and not part.amount.absolute else u
