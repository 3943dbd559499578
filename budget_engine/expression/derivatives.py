"""Exact derivatives, carried forward through the tree.

GUM 5.1.2 needs the gradient g, the Hessian H, and of the third derivatives only the gradient of
tr(H·C), where C is the inputs' covariance. A jet holds just those, and only over the variables
that its subtree uses, so a long sum costs in proportion to its length.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from budget_engine.arrays import Floats, Integers, Numeric
from budget_engine.expression import tree
from budget_engine.expression.evaluation import solved
from budget_engine.expression.functions import FUNCTIONS, Slopes, power_slopes
from budget_engine.expression.roots import UNKNOWN
from budget_engine.expression.tree import Node


class Covariance(Protocol):
    def times(self, index: Integers, vector: Floats) -> Floats:
        """C·vector (or C·matrix), with C restricted to the variables in `index`."""


@dataclass(slots=True)
class Curvature:
    hessian: Floats
    trace: float  # tr(H·C)
    trace_gradient: Floats


@dataclass(slots=True)
class Jet:
    value: Numeric
    index: Integers  # the variables, ascending
    gradient: Floats
    curvature: Curvature | None = None  # None where the function is linear


_NONE, _EMPTY, _ONE = np.empty(0, np.intp), np.empty(0), np.ones(1)


def constant(value: float) -> Jet:
    return Jet(np.float64(value), _NONE, _EMPTY)


def variable(value: float, number: int) -> Jet:
    return Jet(np.float64(value), np.array([number], np.intp), _ONE)


def differentiate(node: Node, jets: Mapping[str, Jet], covariance: Covariance) -> Jet:
    with np.errstate(all="ignore"):
        return _Calculus(jets, covariance).jet(node)


def combine(parts: Sequence[tuple[Numeric, Jet]]) -> Jet:
    """Σ weight·jet."""
    index = _union([jet for _, jet in parts])
    total = Jet(np.float64(0), index, np.zeros(len(index)))
    for weight, jet in parts:
        total.value = total.value + weight * jet.value
        if not len(jet.index):
            continue
        place = index.searchsorted(jet.index)
        total.gradient[place] += weight * jet.gradient
        if jet.curvature:
            curvature = _curvature(total)
            curvature.hessian[place[:, None], place] += weight * jet.curvature.hessian
            curvature.trace += weight * jet.curvature.trace
            curvature.trace_gradient[place] += weight * jet.curvature.trace_gradient
    return total


def _union(jets: Sequence[Jet]) -> Integers:
    return np.array(sorted({i for jet in jets for i in jet.index.tolist()}), np.intp)


def _curvature(jet: Jet) -> Curvature:
    if jet.curvature is None:
        size = len(jet.index)
        jet.curvature = Curvature(np.zeros((size, size)), 0.0, np.zeros(size))
    return jet.curvature


class _NoCovariance:
    def times(self, index: Integers, vector: Floats) -> Floats:
        return 0 * vector


@dataclass
class _Calculus:
    jets: Mapping[str, Jet]
    covariance: Covariance

    def jet(self, node: Node) -> Jet:
        match node:
            case tree.Name(name):
                return self.jets[name]
            case tree.Number(value):
                return constant(value)
            case tree.Sum(terms):
                return combine([(sign, self.jet(term)) for sign, term in terms])
            case tree.Product(factors):
                return self.product([(way, self.jet(factor)) for way, factor in factors])
            case tree.Power(base, exponent):
                return self.power(self.jet(base), self.jet(exponent))
            case tree.Call(name, (argument,)):
                return self.apply(name, self.jet(argument))
            case tree.Call(name, (first, second)):
                return self.apply_to_two(name, self.jet(first), self.jet(second))
            case tree.Root():
                return self.root(node)
        raise TypeError(f"not part of a model: {node}")

    def root(self, node: tree.Root) -> Jet:
        """Each Newton step on jets, with the exact slope, makes one more derivative exact."""
        given = {f"x{i}": self.jet(argument) for i, argument in enumerate(node.arguments, start=1)}
        value = solved(node, [jet.value for jet in given.values()])
        fixed = {name: constant(jet.value) for name, jet in given.items()}
        alone = _Calculus(fixed | {UNKNOWN: variable(value, 0)}, _NoCovariance())
        slope, x = alone.jet(node.residual).gradient.sum(), constant(value)
        for _ in range(3):
            residual = _Calculus(given | {UNKNOWN: x}, self.covariance).jet(node.residual)
            x = replace(combine([(1, x), (-1 / slope, residual)]), value=value)
        return x

    def chain(self, value: Numeric, slopes: Slopes, inner: Jet) -> Jet:
        if not len(inner.index):
            return constant(value)
        first, second, third = slopes
        g = inner.gradient
        cg = self.covariance.times(inner.index, g)
        outer = replace(combine([(first, inner)]), value=value)
        curvature = _curvature(outer)
        curvature.hessian += second * g[:, None] * g
        curvature.trace += second * float(g @ cg)
        curvature.trace_gradient += third * (g @ cg) * g
        if own := inner.curvature:
            curvature.trace_gradient += second * (2 * own.hessian @ cg + own.trace * g)
        return outer

    def multiply(self, a: Jet, b: Jet) -> Jet:
        result = combine([(b.value, a), (a.value, b)])
        result.value = a.value * b.value
        if not (len(a.index) and len(b.index)):
            return result
        curvature = _curvature(result)
        for one, other in ((a, b), (b, a)):
            here, there = (result.index.searchsorted(jet.index) for jet in (one, other))
            g = np.zeros(len(result.index))
            g[there] = other.gradient
            cg = self.covariance.times(result.index, g)[here]
            curvature.hessian[here] += one.gradient[:, None] * g
            curvature.trace += float(one.gradient @ cg)
            if own := one.curvature:
                curvature.trace_gradient += own.trace * g
                curvature.trace_gradient[here] += 2 * own.hessian @ cg
        return result

    def product(self, factors: list[tuple[int, Jet]]) -> Jet:
        value = np.float64(1)
        for way, jet in factors:
            value = value * jet.value if way > 0 else value / jet.value
        jets = [jet if way > 0 else self.power(jet, constant(-1)) for way, jet in factors]
        while len(jets) > 1:  # in pairs, so that most Hessians stay small
            pairs = zip(jets[::2], jets[1::2], strict=False)
            jets = [self.multiply(a, b) for a, b in pairs] + jets[len(jets) // 2 * 2 :]
        return replace(jets[0], value=value)

    def power(self, base: Jet, exponent: Jet) -> Jet:
        value = np.power(base.value, exponent.value)
        if not len(exponent.index):
            return self.chain(value, power_slopes(base.value, exponent.value), base)
        return self.chain(value, (value,) * 3, self.multiply(exponent, self.apply("ln", base)))

    def apply(self, name: str, x: Jet) -> Jet:
        function = FUNCTIONS[name]
        assert function.slopes
        return self.chain(function.ufunc(x.value), function.slopes(x.value), x)

    def apply_to_two(self, name: str, a: Jet, b: Jet) -> Jet:
        """Each has the derivatives of a form made of the functions of one argument."""
        if name == "hypot":
            squares = combine([(1, self.multiply(a, a)), (1, self.multiply(b, b))])
            local = self.apply("sqrt", squares)
        elif name == "atan2":
            way = 1 if abs(b.value) >= abs(a.value) else -1
            local = combine([(way, self.apply("atan", self.product([(way, a), (-way, b)])))])
        else:
            gap = self.apply("abs", combine([(1, a), (-1, b)]))
            local = combine([(0.5, a), (0.5, b), (0.5 if name == "max" else -0.5, gap)])
        return replace(local, value=FUNCTIONS[name].ufunc(a.value, b.value))
