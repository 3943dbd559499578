"""Drawing a case's inputs and evaluating its formulas, a block of trials at a time.

An input is drawn when a formula first needs it, and its buffer is reused once it is used up,
so a thousand inputs take no more memory than ten.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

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

_MOST_TRIALS, _BUFFER_BYTES = 2**17, 32e6


@dataclass
class _Tied:
    """A correlated block, ready to draw."""

    block: Block
    factor: Floats
    laws: list[Distribution]
    sizes: list[float]
    shortfall: float


def work_of(case: sealed.Case) -> int:
    """The cost of a trial, in draws and operations."""
    draws = sum(len(item.components) + bool(item.readings) for item in case.inputs.values())
    nodes = [node for _, formula in steps_of(case) for node in tree.walk(formula)]
    return 2 * draws + len(nodes) // 4 + 2 + 40 * sum(isinstance(n, tree.Root) for n in nodes)


class Sampler:
    def __init__(self, linear: Linearisation, outputs: Sequence[str] = ()) -> None:
        self.linear, inputs, self.work = linear, linear.inputs, work_of(linear.case)
        self.outputs = list(outputs) or linear.case.reported
        nodes = [node for _, formula in linear.steps for node in tree.walk(formula)]
        self.uses = Counter(node.name for node in nodes if isinstance(node, tree.Name))
        self.tied: dict[str, _Tied] = {}
        for block in inputs.blocks:
            laws: list[Distribution] = [NORMAL] * len(block.names)
            if block.dof is None:
                laws = [copula.marginal(inputs.sources[name]) for name in block.names]
            factor, shortfall = copula.latent_factor(laws, block.factor)
            tied = _Tied(block, factor, laws, inputs.member_u(block).tolist(), shortfall)
            self.tied |= dict.fromkeys(block.names, tied)
        self.parts = {name: self._independent(name) for name in inputs.names}
        held = (
            sum(count > 1 for count in self.uses.values()) + 2 * len(self.tied) + len(linear.steps)
        )
        self.block_size = min(_MOST_TRIALS, 2 ** int(math.log2(_BUFFER_BYTES / 8 / (held + 8))))

    def _independent(self, name: str) -> list[tuple[float, Distribution]]:
        """The sources to draw one by one; the normal ones add up to a single draw."""
        own = self.linear.inputs.sources[name]
        if name in self.tied:
            own = own[len(self.linear.inputs.members(self.tied[name].block, name)) :]
        normal = math.hypot(*(source.u for source in own if source.distribution == NORMAL))
        parts = [(source.u, source.distribution) for source in own if source.distribution != NORMAL]
        return [(u, law) for u, law in [(normal, NORMAL), *parts] if u]

    def blocks(self, rng: np.random.Generator, trials: int) -> Iterator[tuple[str, Floats, Floats]]:
        """For each block and output: its name, its values, and a buffer to work in."""
        spare: list[Floats] = []
        for start in range(0, trials, self.block_size):
            size = min(self.block_size, trials - start)
            spare = [buffer[:size] for buffer in spare]
            block = _Block(self, rng, size, spare)
            for name, node in self.linear.steps:
                values = block.step(name, node)
                if name in self.outputs:
                    scratch = block.buffer()
                    yield name, np.broadcast_to(values, size), scratch
                    spare.append(scratch)
            spare += [value for value in block.held.values() if isinstance(value, np.ndarray)]


class _Block:
    """A value comes with whether its buffer is free to be overwritten.

    A name that is used once hands its buffer on. Any other is kept until the block ends.
    """

    def __init__(
        self, sampler: Sampler, rng: np.random.Generator, size: int, spare: list[Floats]
    ) -> None:
        self.sampler, self.rng, self.size, self.spare = sampler, rng, size, spare
        self.held: dict[str, Numeric] = {}
        self.deviations: dict[str, Floats] = {}

    def buffer(self) -> Floats:
        return self.spare.pop() if self.spare else np.empty(self.size)

    def step(self, name: str, node: tree.Node) -> Numeric:
        result = self.value(node)
        if name in self.sampler.parts:
            result = self.apply(np.add, result, self.draw(name))
        self.held[name] = (result if result[1] else self.apply(np.positive, result))[0]
        return self.held[name]

    def value(self, node: tree.Node) -> tuple[Numeric, bool]:
        match node:
            case tree.Name(name):
                if name not in self.held:
                    if self.sampler.uses[name] == 1:
                        return self.draw(name)
                    self.held[name] = self.draw(name)[0]
                return self.held[name], False
            case tree.Number(number):
                return number, False
            case tree.Sum(parts):
                return self.fold(parts, np.add, np.subtract, 0.0)
            case tree.Product(parts):
                return self.fold(parts, np.multiply, np.divide, 1.0)
            case tree.Power(base, tree.Number(2)):
                return self.apply(np.square, self.value(base))
            case tree.Power(base, exponent):
                return self.apply(np.power, self.value(base), self.value(exponent))
            case tree.Call(function, arguments):
                return self.apply(FUNCTIONS[function].ufunc, *map(self.value, arguments))
            case tree.Root():
                operands = [self.value(argument) for argument in node.arguments]
                found = solved(node, [value for value, _ in operands])
                free = [value for value, owned in operands if owned]
                if not isinstance(found, np.ndarray):
                    return float(found), False
                self.spare += free[1:]
                return np.positive(found, out=free[0] if free else self.buffer()), True
        raise TypeError(f"not part of a model: {node}")

    def fold(
        self,
        parts: tuple[tuple[int, tree.Node], ...],
        forward: np.ufunc,
        back: np.ufunc,
        start: float,
    ) -> tuple[Numeric, bool]:
        total = self.value(parts[0][1])
        if parts[0][0] < 0:
            total = self.apply(back, (start, False), total)
        for way, part in parts[1:]:
            total = self.apply(forward if way > 0 else back, total, self.value(part))
        return total

    def apply(self, ufunc: np.ufunc, *operands: tuple[Numeric, bool]) -> tuple[Numeric, bool]:
        values = [value for value, _ in operands]
        if not any(isinstance(value, np.ndarray) for value in values):
            return float(ufunc(*values)), False
        free = [value for value, owned in operands if owned]
        out = free[0] if free else self.buffer()
        self.spare += free[1:]
        return ufunc(*values, out=out), True

    def draw(self, name: str) -> tuple[Numeric, bool]:
        if name in self.sampler.tied and name not in self.deviations:
            self.draw_tied(self.sampler.tied[name])
        total, offset = self.deviations.pop(name, None), 0.0
        for u, law in self.sampler.parts[name]:
            out = self.buffer()
            scale, shift = law.draw(self.rng, out)
            out *= scale * u
            offset += shift * u
            total = out if total is None else self.apply(np.add, (total, True), (out, True))[0]
        value = self.sampler.linear.inputs.values[name]
        if total is None:
            return value, False
        # Added to a far larger value first, the offset would be rounded, and that is a bias.
        for addend in (offset, value) if abs(offset) < 1e-6 * abs(value) else (offset + value,):
            if addend:
                total += addend
        return total, True

    def draw_tied(self, tied: _Tied) -> None:
        z = np.empty((tied.factor.shape[1], self.size))
        for row in z:
            scale, _ = NORMAL.draw(self.rng, row)
        z *= scale * tied.block.scales(self.rng, self.size)
        for name, row, law, u in zip(
            tied.block.names, tied.factor, tied.laws, tied.sizes, strict=True
        ):
            if self.sampler.uses[name]:
                mixed = np.einsum("k,kn->n", row, z, out=self.buffer())
                self.deviations[name] = np.multiply(copula.from_normal(law, mixed), u, out=mixed)
