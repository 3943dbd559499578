"""A linearised output as a sum of independent terms (GUM 5.1.2 and 5.2.2)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from budget_engine.distributions import Distribution, Student
from budget_engine.distributions.skewed import times
from budget_engine.propagation.linear.sources import Block, Inputs, Source, effective_dof


@dataclass(frozen=True)
class Term:
    """One source, or one correlated block. `parts` splits its variance among its sources."""

    variance: float
    dof: float
    distribution: Distribution
    parts: tuple[tuple[Source, float], ...] = ()
    block: Block | None = None
    approximate: bool = False  # its distribution is only taken to be normal

    @property
    def u(self) -> float:
        return math.sqrt(max(self.variance, 0))


def total(terms: list[Term]) -> tuple[float, float]:
    """The variance and its effective degrees of freedom."""
    variance = math.fsum(term.variance for term in terms)
    return variance, effective_dof(variance, ((term.variance, term.dof) for term in terms))


def of(inputs: Inputs, slopes: Mapping[str, float]) -> list[Term]:
    blocks = [block for block in inputs.blocks if sum(n in slopes for n in block.names) > 1]
    tied = {id(s) for block in blocks for n in block.names for s in inputs.members(block, n)}
    alone = [
        Term(variance := (slope * s.u) ** 2, s.dof, times(s.distribution, slope), ((s, variance),))
        for name, slope in slopes.items()
        for s in inputs.sources[name]
        if id(s) not in tied
    ]
    return alone + [_of_block(inputs, block, slopes) for block in blocks]


def _of_block(inputs: Inputs, block: Block, slopes: Mapping[str, float]) -> Term:
    sizes = inputs.member_u(block)
    contributions = sizes * [slopes.get(name, 0.0) for name in block.names]
    projected = (contributions[:, None] * block.factor).sum(axis=0)
    variance = float(np.square(projected).sum())
    shares = contributions * (block.factor * projected).sum(axis=1)
    parts = tuple(
        (source, share * (source.u / size) ** 2 if size else 0.0)
        for name, share, size in zip(block.names, shares.tolist(), sizes.tolist(), strict=True)
        if name in slopes
        for source in inputs.members(block, name)
    )
    if block.dof is not None:
        return Term(variance, block.dof, Student(block.dof), parts, block)
    # Stated correlations leave open whether the inputs' u were estimated independently. Taking
    # their errors to move together gives the fewest degrees of freedom, and ν for equal ν.
    spread = math.fsum(abs(part) / math.sqrt(source.dof) for source, part in parts)
    fewest = min((source.dof for source, part in parts if part), default=math.inf)
    dof = max((variance / spread) ** 2, fewest) if spread else math.inf
    laws = {source.distribution for source, part in parts if part}
    one_cause = block.factor.shape[1] == 1 and len(laws) == 1 and len(parts) <= len(block.names)
    if one_cause and all(law.symmetric for law in laws):
        return Term(variance, dof, laws.pop(), parts, block)
    approximate = any(not isinstance(law, Student) for law in laws)
    return Term(variance, dof, Student(dof), parts, block, approximate)
