"""The value and the derivatives of every formula of a case, at the estimates of its inputs."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from budget_engine.arrays import Floats, Integers, Numeric, dot
from budget_engine.distributions import Student
from budget_engine.errors import BudgetError, Keys, Problem, listed
from budget_engine.expression import branches, derivatives, tree
from budget_engine.expression.derivatives import Jet
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_formula
from budget_engine.model import sealed
from budget_engine.propagation.linear import sources
from budget_engine.propagation.linear.sources import Inputs, welch_satterthwaite
from budget_engine.propagation.linear.terms import Term

# Each of these has a kink, a jump, or an edge of its domain.
_NON_SMOOTH_FUNCTIONS = {"abs", "min", "max", "hypot", "atan2", "sqrt", "asin", "acos", "acosh"}

# Larger numbers count as infinite, which leaves room to square them without an overflow.
_MAX_VALUE = 1e100
_MAX_VARIANCE = 1e200

# Shifting n inputs in turn needs an array of 2n² numbers, so it is done in batches.
_INPUTS_PER_BATCH = 500

Steps = tuple[tuple[str, tree.Node], ...]  # each formula's name and tree, in order of evaluation


def steps_of(case: sealed.Case) -> Steps:
    """Return a case's formulas, each after those that it uses.

    They are the formulas of the outputs, and of the inputs that come from upstream budgets.
    """
    formulas = [(name, item.formula) for name, item in case.inputs.items() if item.formula]
    formulas += [(name, item.formula) for name, item in case.outputs.items()]
    return _parse_and_sort(tuple(formulas))


@lru_cache(maxsize=64)
def _parse_and_sort(formulas: tuple[tuple[str, str], ...]) -> Steps:
    """Parse pairs of a name and a formula, and put each after those that it uses."""
    nodes = {name: parse_formula(text) for name, text in formulas}
    dependencies = {}
    for name, node in nodes.items():
        dependencies[name] = [used for used in tree.names(node) if used in nodes]
    return tuple((name, nodes[name]) for name in TopologicalSorter(dependencies).static_order())


@lru_cache(maxsize=256)
def _has_non_smooth_part(node: tree.Node) -> bool:
    """Return whether a formula solves an equation, or calls a function that is not smooth."""
    for part in tree.walk(node):
        if isinstance(part, tree.Root):
            return True
        if isinstance(part, tree.Call) and part.function in _NON_SMOOTH_FUNCTIONS:
            return True
    return False


class _SecondOrderCovariance(NamedTuple):
    """What the second-order terms add to the covariance of two formulas."""

    total: float
    by_input: Floats  # each input's part of tr(H₁·C·H₂·C), for Hessians H and covariance C


@dataclass
class Linearisation:
    """Holds a jet for each input and formula of a case: its value and its derivatives.

    Creating it differentiates every formula. It raises `BudgetError` if one has no finite value.
    """

    case: sealed.Case
    inputs: Inputs
    constants_vary: bool = False  # whether inputs with no uncertainty get sensitivities too

    def __post_init__(self) -> None:
        self.steps = steps_of(self.case)
        self.jets: dict[str, Jet] = {}
        # For each formula: the labels of the inputs at whose estimate it has no derivative.
        self.kinks: dict[str, list[str]] = {}
        # The formulas that have a kink, a jump or an edge anywhere, even far from the estimates.
        self.non_smooth: set[str] = set()

        self._update_sources_of_upstream_outputs()
        self._add_input_jets()
        for name, node in self.steps:
            self._add_formula_jet(name, node)
        self.steps = tuple((name, self._unwrap_angles(name, node)) for name, node in self.steps)

    def _update_sources_of_upstream_outputs(self) -> None:
        """Work out the components of each input that is a formula, from the formula's value."""
        formula_inputs = {name: item for name, item in self.case.inputs.items() if item.formula}
        if not formula_inputs:
            return
        values = self.values_at({})
        for name, item in formula_inputs.items():
            self.inputs.sources[name] = sources.relative_to(
                name, item, values[name], self.inputs.use_reliability
            )

    def _add_input_jets(self) -> None:
        """Make each input a variable if it has an uncertainty, and else a constant."""
        for position, (name, value) in enumerate(self.inputs.values.items()):
            is_uncertain = self.inputs.sources[name] or self.case.inputs[name].formula
            if is_uncertain or self.constants_vary:
                self.jets[name] = derivatives.variable(value, position)
            else:
                self.jets[name] = derivatives.constant(value)

    def _add_formula_jet(self, name: str, node: tree.Node) -> None:
        """Differentiate one formula. It inherits the kinks of the formulas that it uses."""
        jet = derivatives.differentiate(node, self.jets, self.inputs)
        if name in self.case.inputs:  # an upstream output, to which this budget adds components
            jet = derivatives.combine([(1, jet), (1, self.jets[name])])
        used_names = list(tree.names(node))
        self.kinks[name] = [kink for used in used_names for kink in self.kinks.get(used, ())]
        self.jets[name] = self._finite_jet(name, jet)
        if _has_non_smooth_part(node) or self.non_smooth.intersection(used_names):
            self.non_smooth.add(name)

    def _unwrap_angles(self, name: str, node: tree.Node) -> tree.Node:
        """If the output has `unwrap`, keep each atan2 within half a turn of its estimate."""
        if name not in self.case.outputs or not self.case.outputs[name].unwrap:
            return node
        return branches.unwrapped(node, lambda used: float(self.jets[used].value))

    def _finite_jet(self, name: str, jet: Jet) -> Jet:
        """Check that a formula has a finite value, and replace its infinite or NaN derivatives."""
        if not abs(jet.value) < _MAX_VALUE:
            message = (
                "the model has no finite value at the inputs' estimates; look for a division by "
                "zero, an overflow, or a root or logarithm of a negative number"
            )
            raise BudgetError(Problem(message, self._keys_of_formula(name)))
        has_derivative = np.abs(jet.gradient) < _MAX_VALUE
        if has_derivative.all() or self.constants_vary:
            return jet
        return self._with_central_differences(name, jet, ~has_derivative)

    def _with_central_differences(self, name: str, jet: Jet, missing: Numeric) -> Jet:
        """Replace the `missing` derivatives by differences over ± u (GUM 5.1.3, note 2)."""
        index = jet.index[missing]
        above, below = self.values_with_each_input_shifted(name, index, 1)
        u = self.inputs.u[index]
        gradient = jet.gradient.copy()
        with np.errstate(all="ignore"):
            gradient[missing] = np.where(u > 0, (above - below) / (2 * u), 0)
        self.kinks[name] += self.labels(index)
        if not (np.abs(gradient) < _MAX_VALUE).all():
            message = (
                f"the model has no derivative at the estimate of {listed(self.kinks[name])}, and "
                "no value close by; move the estimate off the edge of the model's domain"
            )
            raise BudgetError(Problem(message, self._keys_of_formula(name)))
        return replace(jet, gradient=gradient, curvature=None)

    def _keys_of_formula(self, name: str) -> Keys:
        """Return the place of a formula in the budget file, for an error message."""
        if name.startswith(sealed.UPSTREAM):
            return ("inputs",)
        if name not in self.case.outputs:
            return ("inputs", name)
        if self.case.outputs[name].helper:
            return ("let", name)
        return ("outputs", name, "model")

    def estimates(self) -> dict[str, float]:
        """Return the estimate of every input and formula."""
        return {name: float(jet.value) for name, jet in self.jets.items()}

    def values_at(self, shifts: dict[str, Floats]) -> dict[str, Numeric]:
        """Evaluate every formula, with `shifts` added to the inputs' estimates."""
        values = {name: value + shifts.get(name, 0.0) for name, value in self.inputs.values.items()}
        for name, node in self.steps:
            # An input that is a formula keeps its own shift.
            values[name] = evaluate(node, values.__getitem__) + values.get(name, 0.0)
        return values

    def values_with_inputs_shifted(self, name: str, index: Integers, shifts_in_u: Floats) -> Floats:
        """Return the formula's value for each column of `shifts_in_u`.

        That array has a row for each input in `index`, in units of the input's u.
        """
        shifts = shifts_in_u * self.inputs.u[index, None]
        shifts_by_name = dict(zip(self.inputs.names_at(index), shifts, strict=True))
        with np.errstate(all="ignore"):
            return np.asarray(self.values_at(shifts_by_name)[name])

    def values_with_each_input_shifted(
        self, name: str, index: Integers, shift_in_u: float
    ) -> Floats:
        """Return the formula's values when the inputs in `index` are shifted one at a time.

        Row 0 is for a shift upward, and row 1 for a shift downward. Each input has a column.
        """
        batches = []
        for start in range(0, len(index), _INPUTS_PER_BATCH):
            batch = index[start : start + _INPUTS_PER_BATCH]
            upward = np.eye(len(batch)) * shift_in_u
            values = self.values_with_inputs_shifted(name, batch, np.hstack([upward, -upward]))
            batches.append(values.reshape(2, -1))
        return np.hstack(batches)

    def is_linear(self, name: str) -> bool:
        """Return whether a formula has no curvature, and no kink, jump or edge."""
        return not (self.jets[name].curvature or self.kinks[name] or name in self.non_smooth)

    def labels(self, index: Integers) -> list[str]:
        """Return the names, as the user knows them, of the inputs at these positions."""
        return [sources.label(name, self.case) for name in self.inputs.names_at(index)]

    def slopes(self, name: str) -> dict[str, float]:
        """Return a formula's sensitivity coefficient for each input that it uses (GUM 5.1.3)."""
        jet = self.jets[name]
        return dict(zip(self.inputs.names_at(jet.index), jet.gradient.tolist(), strict=True))

    def second_order_term(self, name: str) -> Term | None:
        """Return the terms of the note to GUM 5.1.2, extended to correlated inputs, as one term.

        Its variance can be negative. The result is None if that is zero or not finite.
        """
        jet = self.jets[name]
        if not jet.curvature:
            return None
        variance, by_input = self._second_order_covariance(jet, jet)
        if not 0 < abs(variance) < _MAX_VARIANCE:
            return None

        # For the degrees of freedom, each input's part is divided among its sources.
        parts = []
        for input_part, position in zip(by_input.tolist(), jet.index.tolist(), strict=True):
            for source in self.inputs.sources[self.inputs.names[position]]:
                if source.u:
                    fraction = (source.u / self.inputs.u[position]) ** 2
                    parts.append((input_part * fraction, source.dof))
        dof = max(welch_satterthwaite(abs(variance), parts), 1)
        return Term(variance, dof, Student())

    def _second_order_covariance(self, a: Jet, b: Jet) -> _SecondOrderCovariance:
        """Return the second-order covariance of two jets, which must have the same `index`."""
        index = a.index
        from_third_derivatives = 0.0
        by_input = np.zeros(len(index))
        with np.errstate(all="ignore"):
            for jet, other in ((a, b), (b, a)):
                if jet.curvature:
                    weighted_gradient = self.inputs.times(index, other.gradient)
                    product = dot(weighted_gradient, jet.curvature.trace_gradient)
                    from_third_derivatives += product / 2
            if a.curvature and b.curvature:
                by_input = (
                    self.inputs.times(index, a.curvature.hessian)
                    * self.inputs.times(index, b.curvature.hessian).T
                ).sum(axis=1)
            from_second_derivatives = float(by_input.sum()) / 2
        return _SecondOrderCovariance(from_third_derivatives + from_second_derivatives, by_input)

    def covariances(self, names: list[str]) -> Floats:
        """Return the covariance matrix of these formulas, to first order."""
        input_count = len(self.inputs.names)
        gradients = np.zeros((input_count, len(names)))
        for column, name in enumerate(names):
            jet = self.jets[name]
            gradients[jet.index, column] = jet.gradient
        return gradients.T @ self.inputs.times(np.arange(input_count), gradients)

    def covariance(self, first: str, second: str, order: int) -> float:
        """Return the covariance of two formulas, to `order` 1 or 2.

        Second-order terms that are not finite are left out.
        """
        first_jet = self.jets[first]
        second_jet = self.jets[second]
        if order == 1:
            first_jet = replace(first_jet, curvature=None)
            second_jet = replace(second_jet, curvature=None)
        # Adding the other jet with a weight of zero gives both the same index.
        a = derivatives.combine([(1, first_jet), (0, second_jet)])
        b = derivatives.combine([(0, first_jet), (1, second_jet)])

        second_order = self._second_order_covariance(a, b).total
        if not math.isfinite(second_order):
            second_order = 0
        first_order = dot(a.gradient, self.inputs.times(a.index, b.gradient))
        return first_order + second_order
