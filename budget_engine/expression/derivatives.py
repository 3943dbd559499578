"""Exact derivatives of a model, by forward-mode automatic differentiation.

The second-order terms of GUM 5.1.2 need the gradient g, the Hessian H and some third derivatives.
Of the third derivatives they need only the gradient of tr(H·C), where C is the covariance matrix
of the inputs. A `Jet` holds a value with just those derivatives. It holds them only for the
variables that its part of the tree uses, so the cost of a long sum is proportional to its length.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from budget_engine.arrays import Floats, Integers, Numeric
from budget_engine.expression import tree
from budget_engine.expression.evaluation import bind_arguments, solved
from budget_engine.expression.functions import FUNCTIONS, Slopes, power_slopes
from budget_engine.expression.roots import UNKNOWN
from budget_engine.expression.tree import Node

# Each Newton step on jets makes one more order of derivative exact, and three orders are needed.
_NEWTON_STEPS = 3


class Covariance(Protocol):
    """The covariance matrix C of the variables."""

    def times(self, index: Integers, vector: Floats) -> Floats:
        """Return C·vector (or C·matrix), with C restricted to the variables in `index`."""


@dataclass(slots=True)
class Curvature:
    """The second and third derivatives of a jet."""

    hessian: Floats
    trace: float  # tr(H·C)
    trace_gradient: Floats  # the gradient of tr(H·C)


@dataclass(slots=True)
class Jet:
    """The value of a formula, and its derivatives with respect to the variables in `index`."""

    value: Numeric
    index: Integers  # the numbers of the variables, in ascending order
    gradient: Floats
    curvature: Curvature | None = None  # None if the formula is linear


_NO_VARIABLES = np.empty(0, np.intp)
_EMPTY_GRADIENT = np.empty(0)
_UNIT_GRADIENT = np.ones(1)


def constant(value: float) -> Jet:
    """Return the jet of a value that depends on no variable."""
    return Jet(np.float64(value), _NO_VARIABLES, _EMPTY_GRADIENT)


def variable(value: float, number: int) -> Jet:
    """Return the jet of the variable with this number, at this value."""
    return Jet(np.float64(value), np.array([number], np.intp), _UNIT_GRADIENT)


def differentiate(node: Node, jets: Mapping[str, Jet], covariance: Covariance) -> Jet:
    """Return the jet of a formula. `jets` has the jet of each name in it."""
    with np.errstate(all="ignore"):
        return _Differentiator(jets, covariance).jet(node)


def combine(parts: Sequence[tuple[Numeric, Jet]]) -> Jet:
    """Return the weighted sum Σ weight·jet of (weight, jet) pairs."""
    index = _all_variables([jet for _, jet in parts])
    total = Jet(np.float64(0), index, np.zeros(len(index)))
    for weight, jet in parts:
        total.value = total.value + weight * jet.value
        if _is_constant(jet):
            continue
        positions = index.searchsorted(jet.index)
        total.gradient[positions] += weight * jet.gradient
        if jet.curvature:
            curvature = _ensure_curvature(total)
            curvature.hessian[positions[:, None], positions] += weight * jet.curvature.hessian
            curvature.trace += weight * jet.curvature.trace
            curvature.trace_gradient[positions] += weight * jet.curvature.trace_gradient
    return total


def _is_constant(jet: Jet) -> bool:
    return len(jet.index) == 0


def _all_variables(jets: Sequence[Jet]) -> Integers:
    """Return the numbers of the variables that any of the jets uses, in ascending order."""
    numbers = {number for jet in jets for number in jet.index.tolist()}
    return np.array(sorted(numbers), np.intp)


def _ensure_curvature(jet: Jet) -> Curvature:
    """Return the jet's curvature. If it has none, first give it one that is all zeros."""
    if jet.curvature is None:
        size = len(jet.index)
        jet.curvature = Curvature(np.zeros((size, size)), 0.0, np.zeros(size))
    return jet.curvature


class _ZeroCovariance:
    """Stands in for the covariance where only the gradient is needed."""

    def times(self, index: Integers, vector: Floats) -> Floats:
        return 0 * vector


@dataclass
class _Differentiator:
    """Applies the rules of differentiation to a tree, from the leaves up."""

    jets: Mapping[str, Jet]  # of the names
    covariance: Covariance

    def jet(self, node: Node) -> Jet:
        """Return the jet of a node."""
        match node:
            case tree.Name(name):
                return self.jets[name]
            case tree.Number(value):
                return constant(value)
            case tree.Sum(terms):
                return combine([(sign, self.jet(term)) for sign, term in terms])
            case tree.Product(factors):
                return self.product([(exponent, self.jet(factor)) for exponent, factor in factors])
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
        """Return the jet of an equation's solution.

        The equation is first solved for the value. Newton steps on jets, with the exact slope of
        the residual, then give the derivatives.
        """
        argument_jets = bind_arguments([self.jet(argument) for argument in node.arguments])
        value = solved(node, [jet.value for jet in argument_jets.values()])

        # The slope is the derivative with respect to the unknown, with the arguments held fixed.
        slope_jets = {name: constant(jet.value) for name, jet in argument_jets.items()}
        slope_jets[UNKNOWN] = variable(value, 0)
        slope = _Differentiator(slope_jets, _ZeroCovariance()).jet(node.residual).gradient.sum()

        solution = constant(value)
        for _ in range(_NEWTON_STEPS):
            jets = argument_jets | {UNKNOWN: solution}
            residual = _Differentiator(jets, self.covariance).jet(node.residual)
            improved = combine([(1, solution), (-1 / slope, residual)])
            solution = replace(improved, value=value)
        return solution

    def chain_rule(self, value: Numeric, slopes: Slopes, inner: Jet) -> Jet:
        """Return the jet of f(inner), given the value of f and its first three derivatives."""
        if _is_constant(inner):
            return constant(value)
        first, second, third = slopes
        g = inner.gradient
        cg = self.covariance.times(inner.index, g)  # C·g
        outer = replace(combine([(first, inner)]), value=value)
        curvature = _ensure_curvature(outer)
        curvature.hessian += second * g[:, None] * g
        curvature.trace += second * float(g @ cg)
        curvature.trace_gradient += third * (g @ cg) * g
        if inner.curvature:
            hessian = inner.curvature.hessian
            curvature.trace_gradient += second * (2 * hessian @ cg + inner.curvature.trace * g)
        return outer

    def multiply(self, a: Jet, b: Jet) -> Jet:
        """Return the jet of a·b, by the product rule."""
        result = combine([(b.value, a), (a.value, b)])
        result.value = a.value * b.value
        if _is_constant(a) or _is_constant(b):
            return result
        self._add_cross_terms(result, a, b)
        self._add_cross_terms(result, b, a)
        return result

    def _add_cross_terms(self, product: Jet, left: Jet, right: Jet) -> None:
        """Add the product rule's terms with a derivative of `left` and the gradient of `right`."""
        curvature = _ensure_curvature(product)
        left_positions = product.index.searchsorted(left.index)
        right_positions = product.index.searchsorted(right.index)
        g = np.zeros(len(product.index))  # the gradient of `right`, over all the variables
        g[right_positions] = right.gradient
        cg = self.covariance.times(product.index, g)[left_positions]
        curvature.hessian[left_positions] += left.gradient[:, None] * g
        curvature.trace += float(left.gradient @ cg)
        if left.curvature:
            curvature.trace_gradient += left.curvature.trace * g
            curvature.trace_gradient[left_positions] += 2 * left.curvature.hessian @ cg

    def product(self, factors: list[tuple[int, Jet]]) -> Jet:
        """Return the jet of a product of (exponent, jet) pairs. Each exponent is 1 or −1."""
        value = np.float64(1)
        jets = []
        for exponent, jet in factors:
            if exponent > 0:
                value = value * jet.value
                jets.append(jet)
            else:
                value = value / jet.value
                jets.append(self.power(jet, constant(-1)))
        # Multiply neighbours in pairs, so that most of the Hessians stay small.
        while len(jets) > 1:
            pairs = zip(jets[::2], jets[1::2], strict=False)
            products = [self.multiply(a, b) for a, b in pairs]
            if len(jets) % 2:
                products.append(jets[-1])
            jets = products
        return replace(jets[0], value=value)

    def power(self, base: Jet, exponent: Jet) -> Jet:
        """Return the jet of base^exponent."""
        value = np.power(base.value, exponent.value)
        if _is_constant(exponent):
            return self.chain_rule(value, power_slopes(base.value, exponent.value), base)
        # The power is exp(exponent·ln(base)), and every derivative of exp equals its value.
        logarithm = self.multiply(exponent, self.apply("ln", base))
        return self.chain_rule(value, (value, value, value), logarithm)

    def apply(self, name: str, x: Jet) -> Jet:
        """Return the jet of a function of one argument."""
        function = FUNCTIONS[name]
        assert function.slopes
        return self.chain_rule(function.ufunc(x.value), function.slopes(x.value), x)

    def apply_to_two(self, name: str, a: Jet, b: Jet) -> Jet:
        """Return the jet of hypot, atan2, max or min.

        The derivatives come from an equivalent formula that has only functions of one argument.
        The value comes from the function itself.
        """
        if name == "hypot":
            squares = combine([(1, self.multiply(a, a)), (1, self.multiply(b, b))])
            equivalent = self.apply("sqrt", squares)
        elif name == "atan2":
            # atan(a/b) and −atan(b/a) have the same derivatives. Divide by the larger argument.
            sign = 1 if abs(b.value) >= abs(a.value) else -1
            quotient = self.product([(sign, a), (-sign, b)])
            equivalent = combine([(sign, self.apply("atan", quotient))])
        else:
            # max and min are (a + b ± |a − b|)/2.
            distance = self.apply("abs", combine([(1, a), (-1, b)]))
            weight = 0.5 if name == "max" else -0.5
            equivalent = combine([(0.5, a), (0.5, b), (weight, distance)])
        return replace(equivalent, value=FUNCTIONS[name].ufunc(a.value, b.value))
