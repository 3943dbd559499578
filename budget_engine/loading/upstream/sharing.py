"""Joins several points of one upstream budget, so that what they share is one quantity.

For example, all points of a calibration share the reference standard, but each has its own
readings.

An input consists of a core (its value, its readings or its `from`) and Type B components. A core
that no point changes becomes one input for all points. A component normally stays with its core.
If `shared` says otherwise, the component becomes an input of its own with the estimate 0, which is
added to the core in every formula.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.distributions.families import FAMILIES
from budget_engine.errors import BudgetError, Problem, listed, quoted
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import relative_to
from budget_engine.unit_check import measures
from budget_engine.units import units

ComponentKey = tuple[str, int]  # its name, and how many earlier components have that name too


@dataclass(frozen=True, eq=False)
class PrefixedPoint:
    """One upstream point. The names in `case` begin with `prefix`, and all other names do not."""

    file: str
    prefix: str
    case: sealed.Case
    values: Mapping[str, float]
    common: set[str]  # the inputs that are the budget's own quantities, and not this point's

    def input(self, name: str) -> sealed.Input:
        return self.case.inputs[self.prefix + name]

    def without_prefix(self, names: list[str]) -> list[str]:
        return [name.removeprefix(self.prefix) for name in names]

    def components(self, name: str) -> dict[ComponentKey, sealed.Component]:
        """Return the components of an input, by keys that match between points."""
        by_key = {}
        earlier_names: list[str] = []
        for component in self.input(name).components:
            by_key[component.name, earlier_names.count(component.name)] = component
            earlier_names.append(component.name)
        return by_key

    def is_common(self, name: str) -> bool:
        """Return whether an input is common, and so are all that were read together with it."""
        for group in self.case.simultaneous:
            names = self.without_prefix(group)
            if name in names:
                return self.common.issuperset(names)
        return name in self.common


def join(points: list[PrefixedPoint]) -> sealed.Case:
    """Return one case that has the outputs of all these points, and each shared input once."""
    first = points[0]
    joined = _JoinedInputs(points)
    for name in first.without_prefix(list(first.case.inputs)):
        joined.add(name)

    outputs = {}
    simultaneous = []
    for point in points:
        for name, output in point.case.outputs.items():
            formula = tree.substituted(parse_formula(output.formula), joined.replacements)
            outputs[name] = output.model_copy(update={"formula": tree.unparse(formula)})
        for group in point.case.simultaneous:
            cores = [joined.core_of[name] for name in group]
            if cores not in simultaneous:
                simultaneous.append(cores)

    curves = []
    for copies in zip(*(point.case.curves for point in points), strict=True):
        responses = [joined.core_of[name] for curve in copies for name in curve.responses]
        curves.append(copies[0].model_copy(update={"responses": list(dict.fromkeys(responses))}))
    return sealed.Case(
        inputs=joined.inputs,
        outputs=outputs,
        correlations=list(_joined_correlations(points, joined.core_of)),
        simultaneous=simultaneous,
        fits=first.case.fits,
        curves=curves,
        sharing=joined.trace,
    )


@dataclass
class _JoinedInputs:
    """The inputs of the joined case. The keys of its dicts are names with their prefix."""

    points: list[PrefixedPoint]
    inputs: dict[str, sealed.Input] = field(default_factory=dict)
    core_of: dict[str, str] = field(default_factory=dict)  # the input that each point's became
    replacements: dict[str, tree.Node] = field(default_factory=dict)  # for it, in the formulas
    trace: list[str] = field(default_factory=list)  # sentences that say what is shared

    def add(self, name: str) -> None:
        """Add an input: its core, and then each component that is not shared as its core is."""
        common_points = [point for point in self.points if point.is_common(name)]
        split_off: list[ComponentKey] = []
        for point in self.points:
            for key, component in point.components(name).items():
                follows_core = component.shared in (None, point in common_points)
                if not follows_core and key not in split_off:
                    split_off.append(key)

        for point in self.points:
            # The first of the points that share a core provides it for the others.
            owner = common_points[0] if point in common_points else point
            self.core_of[point.prefix + name] = owner.prefix + name
            self.replacements[point.prefix + name] = _in_unit_of_point(name, owner, point)
            if owner is point:
                is_shared = point in common_points and len(common_points) > 1
                self._add_core(name, point, split_off, is_shared)

        core = self.inputs[self.points[0].prefix + name]
        if core.components or core.value is None:  # A constant is not worth a sentence.
            self._add_to_trace(f"the rest of {name}" if split_off else name, common_points)
        for key in split_off:
            self._add_component(name, key, common_points)

    def _add_core(
        self, name: str, point: PrefixedPoint, split_off: list[ComponentKey], is_shared: bool
    ) -> None:
        components = [item for key, item in point.components(name).items() if key not in split_off]
        core = point.input(name).model_copy(update={"components": components})
        self.inputs[point.prefix + name] = self._with_file_as_origin(core) if is_shared else core

    def _with_file_as_origin(self, item: sealed.Input) -> sealed.Input:
        """Name the whole file as the origin of a shared input, instead of one of its points."""
        return item.model_copy(update={"origin": self.points[0].file})

    def _add_component(
        self, name: str, key: ComponentKey, common_points: list[PrefixedPoint]
    ) -> None:
        """Make a component an input of its own, and add it to the core in each point's formulas.

        The points that share it get one input, scaled to the size that the component has at each.
        """
        self._refuse_stated_correlation(name)
        shared_name = None
        shared_u = 0.0
        sharing_points = []
        for point in self.points:
            component = point.components(name).get(key)
            if not component:
                continue
            error, u = _as_input(component, point.input(name), point.values[name])
            is_shared = point in common_points if component.shared is None else component.shared
            if is_shared:
                sharing_points.append(point)
            if is_shared and shared_name:
                term = measures.scaled(tree.Name(shared_name), u / shared_u)
            elif u:
                error_name = f"{point.prefix[:-1]}e{len(self.inputs)}_{name}"
                if is_shared:
                    error = self._with_file_as_origin(error)
                    shared_name = error_name
                    shared_u = u
                self.inputs[error_name] = error
                term = tree.Name(error_name)
            else:
                continue
            so_far = self.replacements[point.prefix + name]
            self.replacements[point.prefix + name] = tree.Sum(((1, so_far), (1, term)))

        component_name, _ = key
        subject = f"the error of {name}"
        if component_name:
            subject += f" ({component_name})"
        self._add_to_trace(subject, sharing_points, reason=", as `shared` or a formula says")

    def _refuse_stated_correlation(self, name: str) -> None:
        """Refuse to split an input that has a stated r, since r could belong to either part."""
        first = self.points[0]
        if any(first.prefix + name in entry.between for entry in first.case.correlations):
            message = (
                f"{quoted(name)} in {first.file} has both a stated r and a `shared` that splits "
                "it; put the part that is shared into an input of its own"
            )
            raise BudgetError(Problem(message, ("inputs",)))

    def _add_to_trace(
        self, subject: str, sharing_points: list[PrefixedPoint], reason: str = ""
    ) -> None:
        """Add a sentence that says which points share `subject`, and which have their own."""
        shared_by = []
        separate_at = []
        for point in self.points:
            if point in sharing_points and len(sharing_points) > 1:
                shared_by.append(point.case.label)
            else:
                separate_at.append(point.case.label)
        phrases = []
        if shared_by:
            phrases.append(f"one quantity, shared by {listed(shared_by)}")
        if separate_at:
            phrases.append(f"a separate quantity at {listed(separate_at)}")
        self.trace.append(f"{self.points[0].file}: {subject} is {', and '.join(phrases)}{reason}.")


def _joined_correlations(
    points: list[PrefixedPoint], core_of: Mapping[str, str]
) -> Iterator[sealed.Correlation]:
    """Yield the stated correlations within each point, and those that follow between points.

    The separate inputs of two points are correlated only through the inputs that they share.
    """
    names, stated = _stated_matrix(points[0])
    regressions = {point: _regression_on_common(point, names, stated) for point in points}
    pairs = [(point, point) for point in points] + list(combinations(points, 2))
    coefficients: dict[frozenset[str], float] = {}
    for first, second in pairs:
        matrix = stated
        if first is not second:
            matrix = regressions[first] @ stated @ regressions[second].T
        for i, j in np.argwhere(np.abs(matrix) > 1e-12).tolist():
            cores = frozenset([core_of[first.prefix + names[i]], core_of[second.prefix + names[j]]])
            coefficients.setdefault(cores, float(np.clip(matrix[i, j], -1, 1)))
    for cores, r in coefficients.items():
        if len(cores) == 2:
            yield sealed.Correlation(between=sorted(cores), r=r)


def _stated_matrix(point: PrefixedPoint) -> tuple[list[str], Floats]:
    """Return the names of a point's correlated inputs, and their correlation matrix."""
    entries = point.case.correlations
    prefixed = list(dict.fromkeys(name for entry in entries for name in entry.between))
    matrix = np.eye(len(prefixed))
    for entry in entries:
        for i, j in combinations(map(prefixed.index, entry.between), 2):
            matrix[i, j] = matrix[j, i] = entry.r
    return point.without_prefix(prefixed), matrix


def _regression_on_common(point: PrefixedPoint, names: list[str], stated: Floats) -> Floats:
    """Return a matrix whose row i predicts input i from the common inputs of this point."""
    common = [i for i, name in enumerate(names) if point.is_common(name)]
    weights = np.zeros_like(stated)
    if common:
        weights[:, common] = stated[:, common] @ np.linalg.pinv(stated[np.ix_(common, common)])
    return weights


def _in_unit_of_point(name: str, owner: PrefixedPoint, point: PrefixedPoint) -> tree.Node:
    """Return a formula for the input of `owner`, in the unit that the input has at `point`."""
    node = tree.Name(owner.prefix + name)
    source = units.parse_unit(owner.input(name).unit)
    target = units.parse_unit(point.input(name).unit)
    if source == target:
        return node
    factor: float = 1
    if not source.level and source.dimensions == target.dimensions:
        factor = units.ratio(source, target)
    offset = point.values[name] - factor * owner.values[name]
    return measures.shifted(measures.scaled(node, factor), offset)


def _as_input(
    component: sealed.Component, item: sealed.Input, value: float
) -> tuple[sealed.Input, float]:
    """Return a component of `item` as an input with the estimate 0, and return its u.

    That u is negative for a pure percentage of a negative value. So a shared error of gain has
    opposite effects on a positive and on a negative reading.
    """
    changes: dict[str, object] = {"amount": sealed.Amount(absolute=component.amount.at(value))}
    if component.inexactness:
        changes["inexactness"] = sealed.Amount(absolute=component.inexactness.at(value))
    if FAMILIES[component.distribution].positive or component.distribution == "counts":
        changes["mean"] = value  # The shape of such a distribution depends on its mean.
    error = sealed.Input(
        unit=item.unit,
        value=0,
        components=[component.model_copy(update=changes)],
        origin=item.origin,
    )
    u = relative_to("", error, 0)[0].u
    if value < 0 and not component.amount.absolute:
        return error, -u
    return error, u
