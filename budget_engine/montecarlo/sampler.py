"""Draws the inputs of a case and evaluates its formulas, one block of trials at a time.

An input is drawn when a formula first needs it. Its array is reused after its last use, so a
thousand inputs take no more memory than ten.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from budget_engine.arrays import Floats, Numeric
from budget_engine.distributions import NORMAL, Distribution
from budget_engine.expression import tree
from budget_engine.expression.evaluation import solved
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.model import sealed
from budget_engine.montecarlo import copula
from budget_engine.propagation.linear.linearisation import Linearisation, steps_of
from budget_engine.propagation.linear.sources import Block

_MAX_BLOCK_SIZE = 2**17  # trials
_BYTES_PER_BLOCK = 32e6  # for all arrays of one block together
_TEMPORARY_ARRAYS = 8  # an allowance for the intermediate values of a formula


@dataclass
class CorrelatedInputs:
    """Inputs that are drawn together. The lists follow the order of `block.names`."""

    block: Block
    factor: Floats  # the matrix that mixes independent normal values
    distributions: list[Distribution]
    uncertainties: list[float]
    largest_miss: float  # the largest difference between a stated and an attained correlation


def work_of(case: sealed.Case) -> int:
    """Estimate the cost of one trial. A draw costs 2, an operation ¼, and an equation 40."""
    draws = sum(len(item.components) + bool(item.readings) for item in case.inputs.values())
    nodes = [node for _, formula in steps_of(case) for node in tree.walk(formula)]
    equations = sum(isinstance(node, tree.Root) for node in nodes)
    return 2 * draws + len(nodes) // 4 + 2 + 40 * equations


class Sampler:
    """Runs the trials of one case, for the given outputs or else for all reported ones."""

    def __init__(self, linear: Linearisation, outputs: Sequence[str] = ()) -> None:
        self.linear = linear
        self.work = work_of(linear.case)
        self.outputs = list(outputs) or linear.case.reported
        nodes = [node for _, formula in linear.steps for node in tree.walk(formula)]
        self.use_counts = Counter(node.name for node in nodes if isinstance(node, tree.Name))
        self.correlated: dict[str, CorrelatedInputs] = {}  # by the name of each member
        for block in linear.inputs.blocks:
            self.correlated |= dict.fromkeys(block.names, self._prepare_correlated(block))
        self.independent = {name: self._independent_sources(name) for name in linear.inputs.names}
        self.block_size = self._block_size()

    def _prepare_correlated(self, block: Block) -> CorrelatedInputs:
        """Prepare a block. One with degrees of freedom is drawn from a multivariate t."""
        inputs = self.linear.inputs
        distributions: list[Distribution] = [NORMAL] * len(block.names)
        if block.dof is None:
            distributions = [copula.marginal(inputs.sources[name]) for name in block.names]
        factor, largest_miss = copula.normal_factor(distributions, block.factor)
        uncertainties = inputs.member_u(block).tolist()
        return CorrelatedInputs(block, factor, distributions, uncertainties, largest_miss)

    def _independent_sources(self, name: str) -> list[tuple[float, Distribution]]:
        """Return u and the distribution of each uncorrelated source of an input.

        The normal sources are combined, so that they take a single draw.
        """
        inputs = self.linear.inputs
        sources = inputs.sources[name]
        if name in self.correlated:
            correlated_count = len(inputs.members(self.correlated[name].block, name))
            sources = sources[correlated_count:]
        normal_u = math.hypot(*(source.u for source in sources if source.distribution == NORMAL))
        parts: list[tuple[float, Distribution]] = [(normal_u, NORMAL)] if normal_u else []
        for source in sources:
            if source.u and source.distribution != NORMAL:
                parts.append((source.u, source.distribution))
        return parts

    def _block_size(self) -> int:
        """Return the largest power of 2 for which the arrays of a block fit in their memory."""
        names_used_again = sum(count > 1 for count in self.use_counts.values())
        stored_arrays = names_used_again + 2 * len(self.correlated) + len(self.linear.steps)
        trials = _BYTES_PER_BLOCK / 8 / (stored_arrays + _TEMPORARY_ARRAYS)
        return min(_MAX_BLOCK_SIZE, 1 << int(math.log2(trials)))

    def blocks(self, rng: np.random.Generator, trials: int) -> Iterator[tuple[str, Floats, Floats]]:
        """Run the trials. For each block and output, yield its name, its values and a spare array.

        The caller may overwrite the spare array. Both arrays are reused later, so the caller must
        copy what it wants to keep.
        """
        spare_arrays: list[Floats] = []
        for start in range(0, trials, self.block_size):
            size = min(self.block_size, trials - start)
            spare_arrays = [array[:size] for array in spare_arrays]
            block = _BlockOfTrials(self, rng, size, spare_arrays)
            for name, formula in self.linear.steps:
                values = block.evaluate_step(name, formula)
                if name in self.outputs:
                    scratch = block.take_array()
                    yield name, np.broadcast_to(values, size), scratch
                    spare_arrays.append(scratch)
            for values in block.stored.values():
                if isinstance(values, np.ndarray):
                    spare_arrays.append(values)


class _Operand(NamedTuple):
    """The value of part of a formula: an array with one item for each trial, or a constant."""

    values: Numeric
    disposable: bool = False  # whether it is an array that nothing else needs


class _BlockOfTrials:
    """Evaluates the formulas for one block of trials, with as few arrays as it can.

    An operation writes its result over a disposable operand if there is one. An input that is used
    once is disposable. Any other named value is stored until the block ends.
    """

    def __init__(
        self, sampler: Sampler, rng: np.random.Generator, size: int, spare_arrays: list[Floats]
    ) -> None:
        self.sampler = sampler
        self.rng = rng
        self.size = size
        self.spare_arrays = spare_arrays
        self.stored: dict[str, Numeric] = {}
        self._correlated_deviations: dict[str, Floats] = {}  # drawn, but not yet used

    def take_array(self) -> Floats:
        """Return an array that may be overwritten."""
        return self.spare_arrays.pop() if self.spare_arrays else np.empty(self.size)

    def evaluate_step(self, name: str, formula: tree.Node) -> Numeric:
        """Evaluate a named formula, add the name's own sources if it has any, and store it."""
        result = self._evaluate(formula)
        if name in self.sampler.independent:
            result = self._apply(np.add, result, self._draw(name))
        if not result.disposable:
            result = self._apply(np.positive, result)  # a copy, so that no array is stored twice
        self.stored[name] = result.values
        return result.values

    def _evaluate(self, node: tree.Node) -> _Operand:
        """Return the values of a node of a formula."""
        match node:
            case tree.Name(name):
                return self._look_up(name)
            case tree.Number(number):
                return _Operand(number)
            case tree.Sum(parts):
                return self._combine(parts, np.add, np.subtract, identity=0.0)
            case tree.Product(parts):
                return self._combine(parts, np.multiply, np.divide, identity=1.0)
            case tree.Power(base, tree.Number(2)):
                return self._apply(np.square, self._evaluate(base))
            case tree.Power(base, exponent):
                return self._apply(np.power, self._evaluate(base), self._evaluate(exponent))
            case tree.Call(function, arguments):
                return self._apply(FUNCTIONS[function].ufunc, *map(self._evaluate, arguments))
            case tree.Root():
                return self._solve(node)
        raise TypeError(f"not part of a model: {node}")

    def _look_up(self, name: str) -> _Operand:
        """Return the values of a name. Draw them if this is an input's first use."""
        if name not in self.stored:
            drawn = self._draw(name)
            if self.sampler.use_counts[name] == 1:
                return drawn
            self.stored[name] = drawn.values
        return _Operand(self.stored[name])

    def _solve(self, equation: tree.Root) -> _Operand:
        operands = [self._evaluate(argument) for argument in equation.arguments]
        roots = solved(equation, [operand.values for operand in operands])
        if not isinstance(roots, np.ndarray):
            return _Operand(float(roots))
        return _Operand(np.positive(roots, out=self._array_for_result(operands)), disposable=True)

    def _combine(
        self,
        parts: tuple[tuple[int, tree.Node], ...],
        operation: np.ufunc,
        inverse: np.ufunc,
        identity: float,
    ) -> _Operand:
        """Evaluate a sum or a product. A part with the sign −1 is subtracted, or divided by."""
        first_sign, first_part = parts[0]
        total = self._evaluate(first_part)
        if first_sign < 0:
            total = self._apply(inverse, _Operand(identity), total)
        for sign, part in parts[1:]:
            total = self._apply(operation if sign > 0 else inverse, total, self._evaluate(part))
        return total

    def _apply(self, ufunc: np.ufunc, *operands: _Operand) -> _Operand:
        """Apply a NumPy function. If all operands are constants, the result is one too."""
        arguments = [operand.values for operand in operands]
        if not any(isinstance(argument, np.ndarray) for argument in arguments):
            return _Operand(float(ufunc(*arguments)))
        return _Operand(ufunc(*arguments, out=self._array_for_result(operands)), disposable=True)

    def _array_for_result(self, operands: Sequence[_Operand]) -> Floats:
        """Return the first disposable operand, or else a spare array. The others become spare."""
        disposable: list[Floats] = [operand.values for operand in operands if operand.disposable]
        if not disposable:
            return self.take_array()
        self.spare_arrays += disposable[1:]
        return disposable[0]

    def _draw(self, name: str) -> _Operand:
        """Draw an input: its estimate, plus a deviation from each source of uncertainty."""
        if name in self.sampler.correlated and name not in self._correlated_deviations:
            self._draw_correlated(self.sampler.correlated[name])
        total = self._correlated_deviations.pop(name, None)
        offset = 0.0
        for u, distribution in self.sampler.independent[name]:
            deviations = self.take_array()
            scale, shift = distribution.draw(self.rng, deviations)
            deviations *= scale * u
            offset += shift * u
            if total is None:
                total = deviations
            else:
                total += deviations
                self.spare_arrays.append(deviations)

        estimate = self.sampler.linear.inputs.values[name]
        if total is None:
            return _Operand(estimate)
        # A tiny offset is added separately. Added to the estimate first, it would be rounded in
        # the same way for every trial, and that would be a bias.
        addends = [offset, estimate] if abs(offset) < 1e-6 * abs(estimate) else [offset + estimate]
        for addend in addends:
            if addend:
                total += addend
        return _Operand(total, disposable=True)

    def _draw_correlated(self, group: CorrelatedInputs) -> None:
        """Draw the correlated deviations of all inputs of a group."""
        normals = np.empty((group.factor.shape[1], self.size))
        for row in normals:
            scale, _ = NORMAL.draw(self.rng, row)
        normals *= scale * group.block.scales(self.rng, self.size)
        for i, name in enumerate(group.block.names):
            if not self.sampler.use_counts[name]:
                continue
            mixed = np.einsum("k,kn->n", group.factor[i], normals, out=self.take_array())
            standardised = copula.from_normal(group.distributions[i], mixed)
            deviations = np.multiply(standardised, group.uncertainties[i], out=mixed)
            self._correlated_deviations[name] = deviations
