"""Every formula of a case with its derivatives."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from graphlib import TopologicalSorter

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
from budget_engine.propagation.linear.sources import Inputs, effective_dof
from budget_engine.propagation.linear.terms import Term

_BREAKING = {"abs", "min", "max", "hypot", "atan2", "sqrt", "asin", "acos", "acosh"}
Steps = tuple[tuple[str, tree.Node], ...]


def steps_of(case: sealed.Case) -> Steps:
    """Outputs and upstream links, each after those that it uses."""
    links = ((name, item.formula) for name, item in case.inputs.items() if item.formula)
    return _ordered((*links, *((name, item.formula) for name, item in case.outputs.items())))


@lru_cache(maxsize=64)
def _ordered(formulas: tuple[tuple[str, str], ...]) -> Steps:
    nodes = {name: parse_formula(text) for name, text in formulas}
    graph = {name: [n for n in tree.names(node) if n in nodes] for name, node in nodes.items()}
    return tuple((name, nodes[name]) for name in TopologicalSorter(graph).static_order())


@lru_cache(maxsize=256)
def _may_break(node: tree.Node) -> bool:
    return any(
        isinstance(part, tree.Root) or (isinstance(part, tree.Call) and part.function in _BREAKING)
        for part in tree.walk(node)
    )


@dataclass
class Linearisation:
    case: sealed.Case
    inputs: Inputs
    constants_vary: bool = False  # so that they have sensitivities too

    def __post_init__(self) -> None:
        self.steps = steps_of(self.case)
        self.jets: dict[str, Jet] = {}
        self.kinks: dict[str, list[str]] = {}  # by output: inputs at which it has no derivative
        self.breaking: set[str] = set()  # formulas with a kink, a jump or an edge anywhere
        if any(item.formula for item in self.case.inputs.values()):
            values = self.values_at({})
            for name, item in self.case.inputs.items():
                if item.formula:
                    self.inputs.sources[name] = sources.relative_to(
                        name, item, values[name], self.inputs.inexact
                    )
        for number, (name, value) in enumerate(self.inputs.values.items()):
            uncertain = self.inputs.sources[name] or self.case.inputs[name].formula
            varies = uncertain or self.constants_vary
            self.jets[name] = (
                derivatives.variable(value, number) if varies else derivatives.constant(value)
            )
        for name, node in self.steps:
            jet = derivatives.differentiate(node, self.jets, self.inputs)
            if name in self.case.inputs:
                jet = derivatives.combine([(1, jet), (1, self.jets[name])])
            self.kinks[name] = [n for used in tree.names(node) for n in self.kinks.get(used, ())]
            self.jets[name] = self._usable(name, jet)
            if _may_break(node) or self.breaking.intersection(tree.names(node)):
                self.breaking.add(name)
        self.steps = tuple((name, self._unwrapped(name, node)) for name, node in self.steps)

    def _unwrapped(self, name: str, node: tree.Node) -> tree.Node:
        if name not in self.case.outputs or not self.case.outputs[name].unwrap:
            return node
        return branches.unwrapped(node, lambda used: float(self.jets[used].value))

    def values_at(self, shifts: dict[str, Floats]) -> dict[str, Numeric]:
        values = {name: value + shifts.get(name, 0.0) for name, value in self.inputs.values.items()}
        for name, node in self.steps:
            values[name] = evaluate(node, values.__getitem__) + values.get(name, 0.0)
        return values

    def moved(self, name: str, index: Integers, by: Floats) -> Floats:
        """The formula's value for each column of `by`, which is in standard uncertainties."""
        shifts = by * self.inputs.u[index, None]
        names = (self.inputs.names[i] for i in index.tolist())
        with np.errstate(all="ignore"):
            return np.asarray(self.values_at(dict(zip(names, shifts, strict=True)))[name])

    def each_moved(self, name: str, index: Integers, size: float) -> Floats:
        """Two rows: with each input in turn moved up, and down."""
        found = []
        for part in (index[start : start + 500] for start in range(0, len(index), 500)):
            moves = np.eye(len(part)) * size
            found.append(self.moved(name, part, np.hstack([moves, -moves])).reshape(2, -1))
        return np.hstack(found)

    def _usable(self, name: str, jet: Jet) -> Jet:
        if abs(jet.value) < 1e100 and (np.abs(jet.gradient) < 1e100).all():
            return jet
        keys: Keys = ("outputs", name, "model") if name in self.case.outputs else ("inputs", name)
        if name.startswith(sealed.UPSTREAM):
            keys = ("inputs",)
        elif name in self.case.outputs and self.case.outputs[name].helper:
            keys = ("let", name)
        if not abs(jet.value) < 1e100:
            message = (
                "the model has no finite value at the inputs' estimates; look for a division by "
                "zero, an overflow, or a root or logarithm of a negative number"
            )
            raise BudgetError(Problem(message, keys))
        if self.constants_vary:
            return jet
        rough = ~(np.abs(jet.gradient) < 1e100)
        index, gradient = jet.index[rough], jet.gradient.copy()
        up, down = self.each_moved(name, index, 1)
        u = self.inputs.u[index]
        with np.errstate(all="ignore"):
            gradient[rough] = np.where(u > 0, (up - down) / (2 * u), 0)  # GUM 5.1.3, note 2
        self.kinks[name] += self.labels(index)
        if not (np.abs(gradient) < 1e100).all():
            message = (
                f"the model has no derivative at the estimate of {listed(self.kinks[name])}, and "
                "no value close by; move the estimate off the edge of the model's domain"
            )
            raise BudgetError(Problem(message, keys))
        return replace(jet, gradient=gradient, curvature=None)

    def is_linear(self, name: str) -> bool:
        return not (self.jets[name].curvature or self.kinks[name] or name in self.breaking)

    def labels(self, index: Integers) -> list[str]:
        return [sources.label(self.inputs.names[i], self.case) for i in index.tolist()]

    def slopes(self, name: str) -> dict[str, float]:
        jet = self.jets[name]
        names = (self.inputs.names[i] for i in jet.index.tolist())
        return dict(zip(names, jet.gradient.tolist(), strict=True))

    def second_order(self, name: str) -> Term | None:
        """The terms of the note to GUM 5.1.2, extended to correlated inputs."""
        jet = self.jets[name]
        if not jet.curvature:
            return None
        variance, each = self._bent(jet, jet)
        if not 0 < abs(variance) < 1e200:
            return None
        parts = [
            (share * (source.u / self.inputs.u[i]) ** 2, source.dof)
            for share, i in zip(each.tolist(), jet.index.tolist(), strict=True)
            for source in self.inputs.sources[self.inputs.names[i]]
            if source.u
        ]
        return Term(variance, max(effective_dof(abs(variance), parts), 1), Student())

    def _bent(self, a: Jet, b: Jet) -> tuple[float, Floats]:
        """The second-order covariance of two jets over the same inputs, and each input's part."""
        total, each, times = 0.0, np.zeros(len(a.index)), partial(self.inputs.times, a.index)
        with np.errstate(all="ignore"):
            for one, other in ((a, b), (b, a)):
                if one.curvature:
                    total += dot(times(other.gradient), one.curvature.trace_gradient) / 2
            if a.curvature and b.curvature:
                each = (times(a.curvature.hessian) * times(b.curvature.hessian).T).sum(axis=1)
            return total + float(each.sum()) / 2, each

    def covariances(self, names: list[str]) -> Floats:
        """To first order."""
        gradients = np.zeros((len(self.inputs.names), len(names)))
        for column, name in enumerate(names):
            gradients[self.jets[name].index, column] = self.jets[name].gradient
        return gradients.T @ self.inputs.times(np.arange(len(gradients)), gradients)

    def covariance(self, first: str, second: str, order: int) -> float:
        one, other = self.jets[first], self.jets[second]
        if order == 1:
            one, other = replace(one, curvature=None), replace(other, curvature=None)
        a, b = (derivatives.combine([(w, one), (1 - w, other)]) for w in (1, 0))
        bent = self._bent(a, b)[0]
        return dot(a.gradient, self.inputs.times(a.index, b.gradient)) + (
            bent if math.isfinite(bent) else 0
        )
