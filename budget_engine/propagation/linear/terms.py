"""A linearised output as a sum of independent terms (GUM 5.1.2 and 5.2.2)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from budget_engine.distributions import Distribution, Student
from budget_engine.distributions.skewed import times
from budget_engine.propagation.linear.sources import Block, Inputs, Source, welch_satterthwaite


class Part(NamedTuple):
    """One source's part of a term's variance.

    It includes half of each covariance with another source, so it can be negative.
    """

    source: Source
    variance: float


@dataclass(frozen=True)
class Term:
    """A contribution to an output's variance that is independent of all the others.

    It comes from one source, from one block of correlated inputs, or from the second-order terms.
    """

    variance: float  # in the square of the output's unit
    dof: float
    distribution: Distribution
    parts: tuple[Part, ...] = ()  # they add up to `variance`; a second-order term has none
    block: Block | None = None
    assumed_normal: bool = False  # it is taken to be normal, though some of its sources are not

    @property
    def u(self) -> float:
        """The standard uncertainty. It is zero for a negative second-order variance."""
        return math.sqrt(max(self.variance, 0))


class Total(NamedTuple):
    """A combined variance and its effective degrees of freedom."""

    variance: float
    dof: float

    @property
    def u(self) -> float:
        """The combined standard uncertainty. It is zero for a negative variance."""
        return math.sqrt(max(self.variance, 0))


def total(terms: list[Term]) -> Total:
    """Add up the variances of independent terms, and find the effective degrees of freedom."""
    variance = math.fsum(term.variance for term in terms)
    dof = welch_satterthwaite(variance, ((term.variance, term.dof) for term in terms))
    return Total(variance, dof)


def first_order(inputs: Inputs, sensitivities: Mapping[str, float]) -> list[Term]:
    """Return the first-order terms of an output that has these sensitivities to the inputs.

    A block of correlated inputs gives one term, if the output uses two or more of them. Every
    other source gives a term of its own.
    """
    blocks = []
    correlated_ids: set[int] = set()  # by identity, because two sources can be equal
    for block in inputs.blocks:
        used_names = [name for name in block.names if name in sensitivities]
        if len(used_names) > 1:
            blocks.append(block)
            for name in block.names:
                correlated_ids.update(id(source) for source in inputs.members(block, name))

    terms = []
    for name, sensitivity in sensitivities.items():
        for source in inputs.sources[name]:
            if id(source) not in correlated_ids:
                terms.append(_source_term(source, sensitivity))
    for block in blocks:
        terms.append(_block_term(inputs, block, sensitivities))
    return terms


def _source_term(source: Source, sensitivity: float) -> Term:
    """Return the term of a source that is not correlated with any other."""
    variance = (sensitivity * source.u) ** 2
    distribution = times(source.distribution, sensitivity)
    return Term(variance, source.dof, distribution, (Part(source, variance),))


def _block_term(inputs: Inputs, block: Block, sensitivities: Mapping[str, float]) -> Term:
    """Return the one term that stands for a block of correlated inputs."""
    variance, parts = _block_variance(inputs, block, sensitivities)
    if block.dof is not None:
        return Term(variance, block.dof, Student(block.dof), parts, block)

    dof = _dof_with_stated_correlations(variance, parts)
    distributions = {part.source.distribution for part in parts if part.variance}
    # Fully correlated sources with one symmetric distribution add up to that same distribution.
    fully_correlated = block.factor.shape[1] == 1 and len(parts) <= len(block.names)
    if fully_correlated and len(distributions) == 1:
        (common_distribution,) = distributions
        if common_distribution.symmetric:
            return Term(variance, dof, common_distribution, parts, block)
    assumed_normal = not all(isinstance(distribution, Student) for distribution in distributions)
    return Term(variance, dof, Student(dof), parts, block, assumed_normal)


def _block_variance(
    inputs: Inputs, block: Block, sensitivities: Mapping[str, float]
) -> tuple[float, tuple[Part, ...]]:
    """Return the variance that a block gives an output, and each source's part of it."""
    input_u = inputs.member_u(block)
    contributions = input_u * [sensitivities.get(name, 0.0) for name in block.names]
    # Each column of the block's factor is an independent error that the inputs have in common.
    column_contributions = (contributions[:, None] * block.factor).sum(axis=0)
    variance = float(np.square(column_contributions).sum())
    input_variances = contributions * (block.factor * column_contributions).sum(axis=1)

    parts = []
    for name, input_variance, u in zip(
        block.names, input_variances.tolist(), input_u.tolist(), strict=True
    ):
        if name not in sensitivities:
            continue
        for source in inputs.members(block, name):
            source_variance = input_variance * (source.u / u) ** 2 if u else 0.0
            parts.append(Part(source, source_variance))
    return variance, tuple(parts)


def _dof_with_stated_correlations(variance: float, parts: tuple[Part, ...]) -> float:
    """Return the degrees of freedom of a term whose correlations the budget states.

    A stated correlation does not say whether the inputs' u were estimated independently. Here
    the errors of those u are taken to move together. That gives the fewest degrees of freedom,
    and it gives ν if every source has ν. The result is never below the least ν of the sources.
    """
    spread = math.fsum(abs(part.variance) / math.sqrt(part.source.dof) for part in parts)
    if not spread:
        return math.inf
    fewest_dof = min((part.source.dof for part in parts if part.variance), default=math.inf)
    return max((variance / spread) ** 2, fewest_dof)
