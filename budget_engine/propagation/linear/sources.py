"""The inputs of one case as sources of uncertainty, and the blocks that are correlated."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from budget_engine import limits
from budget_engine.arrays import Floats, Integers, Numeric, dot
from budget_engine.curves import least_squares
from budget_engine.distributions import Distribution, Student, with_reliability
from budget_engine.distributions.families import FAMILIES, Given, half_width
from budget_engine.distributions.skewed import Moved
from budget_engine.errors import BudgetError, Problem, Problems, listed
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.rules.decision import Decision, decide


@dataclass(frozen=True)
class Source:
    input: str
    component: str
    u: float
    dof: float
    distribution: Distribution
    type: str = "B"
    description: str = ""
    category: str = ""


@dataclass(frozen=True)
class Block:
    """Inputs whose correlation matrix is factor·factorᵀ.

    A block with `dof` comes from one set of readings, and ties only its inputs' Type A sources.
    """

    names: list[str]
    factor: Floats
    dof: float | None = None

    def scales(self, rng: np.random.Generator, size: int) -> Numeric:
        """Its multivariate t is a multivariate normal times these: one χ² divides all."""
        if self.dof is None or math.isinf(self.dof):
            return 1.0
        return np.sqrt(self.dof / rng.chisquare(self.dof, size))


def effective_dof(variance: float, parts: Iterable[tuple[float, float]]) -> float:
    """Welch-Satterthwaite, from each part's variance and degrees of freedom."""
    total = math.fsum((part / variance) ** 2 / dof for part, dof in parts) if variance > 0 else 0
    return 1 / total if total > 1e-15 else math.inf


@dataclass
class Inputs:
    """An upstream budget's output has the value 0 here, and only its own added components."""

    values: dict[str, float] = field(default_factory=dict)
    sources: dict[str, list[Source]] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    decisions: dict[str, Decision] = field(default_factory=dict)
    inexact: bool = False  # whether a bounded source's `reliability` widens its distribution

    def members(self, block: Block, name: str) -> list[Source]:
        return self.sources[name] if block.dof is None else self.sources[name][:1]

    def member_u(self, block: Block) -> Floats:
        return np.array([math.hypot(*(s.u for s in self.members(block, n))) for n in block.names])

    @cached_property
    def names(self) -> list[str]:
        return list(self.sources)

    @cached_property
    def u(self) -> Floats:
        return np.array([math.hypot(*(s.u for s in own)) for own in self.sources.values()])

    @cached_property
    def _couplings(self) -> list[tuple[Integers, Floats]]:
        """For each block: every input's place in it (or −1), and its covariances."""
        found = []
        for block in self.blocks:
            scaled = block.factor * self.member_u(block)[:, None]
            covariance = scaled @ scaled.T
            np.fill_diagonal(covariance, 0)
            places = {name: place for place, name in enumerate(block.names)}
            found.append((np.array([places.get(name, -1) for name in self.names]), covariance))
        return found

    def times(self, index: Integers, vector: Floats) -> Floats:
        product: Floats = (vector.T * self.u[index] ** 2).T
        for places, covariance in self._couplings:
            inside = places[index] >= 0
            at = places[index][inside]
            product[inside] += covariance[at[:, None], at] @ vector[inside]
        return product


def label(name: str, case: sealed.Case) -> str:
    """An input's name as its own budget has it."""
    if not name.startswith(sealed.UPSTREAM):
        return name
    return f"{name[2:].partition('_')[2]} ({case.inputs[name].origin})"


def build(budget: sealed.Budget, case: sealed.Case) -> Inputs:
    found, problems = Inputs(inexact=budget.coverage.by_distributions), Problems()
    together = {name for names in case.simultaneous for name in names}
    for name, item in case.inputs.items():
        try:
            _add_input(found, name, item, budget, name in together)
        except BudgetError as error:
            if name.startswith(sealed.UPSTREAM):
                problems.add(f"{label(name, case)}: {error}", "inputs")
            else:
                problems.add(str(error), "inputs", name, *(["readings"] if item.readings else []))
    problems.raise_any()
    for fit in case.fits:
        _add_fit(found, fit)
    for curve in (curve for curve in case.curves if curve.covariance is None):
        _add_curve(found, curve)
    found.blocks += [_simultaneous(found, names) for names in case.simultaneous]
    found.blocks = [block for block in found.blocks if block.names[1:]] + _stated(case)
    return found


def _add_input(
    found: Inputs, name: str, item: sealed.Input, budget: sealed.Budget, simultaneous: bool
) -> None:
    value, own = item.value or 0.0, []
    if item.readings:
        taken = series.of_input(item, budget.coverage.probability, simultaneous)
        decision = found.decisions[name] = decide(taken, budget.packs[item.pack])
        value, own = decision.estimate.value, [of_decision(name, decision)]
    found.values[name] = value
    # The value of an upstream output is known only later; `relative_to` is called again then.
    found.sources[name] = own + relative_to(name, item, value, found.inexact)


def of_decision(name: str, decision: Decision) -> Source:
    estimate = decision.estimate
    return Source(name, "readings", estimate.u, estimate.dof, estimate.distribution, "A")


def relative_to(name: str, item: sealed.Input, value: float, inexact: bool = False) -> list[Source]:
    """An input's Type B sources, with relative amounts taken of `value`."""
    return [of_component(name, part, value, inexact) for part in item.components]


def of_component(name: str, part: sealed.Component, value: float, inexact: bool = False) -> Source:
    family, size, dof = FAMILIES[part.distribution], part.amount.at(value), part.dof or math.inf
    slack = part.inexactness.at(value) if part.inexactness and size else 0
    if slack > size:
        raise BudgetError("`inexactness` is more than the half-width; make it smaller")
    mean, size = value if part.mean is None else part.mean, size / (part.divisor or 1)
    if family.positive and not size < limits.SPREAD * mean:
        raise BudgetError(
            f"a {family.name} distribution has the estimate as its mean, which must be above zero "
            f"and over u/{limits.SPREAD}; give it the quantity itself, and not a correction of 0"
        )
    shape = slack / size if slack else part.beta or 0
    law = family.law(Given(mean, size, dof, shape, part.levels, part.quantiles))
    u = size if part.divisor else size / half_width(law)
    law = with_reliability(law, dof) if inexact else law
    law = Moved(law, part.offset / u) if part.offset and u else law
    kind = "A" if part.statistical else "B"
    return Source(name, part.name, u, dof, law, kind, part.description, part.category)


def _add_fit(found: Inputs, fit: sealed.Fit) -> None:
    """Least squares about the mean of x (GUM H.3.2)."""
    x, y = np.array(fit.x), np.array(fit.y)
    (n, x_mean, _), (_, y_mean, _) = series.summarise(x), series.summarise(y)
    x, y = x - x_mean, y - y_mean
    slope = dot(x, y) / dot(x, x)
    sd = math.sqrt(dot(y - slope * x, y - slope * x) / (n - 2))
    # The mean of y and the slope are independent, and the intercept is made of both.
    loadings = np.array([[1 / math.sqrt(n), -x_mean], [0, 1]]) / [1, math.sqrt(dot(x, x))]
    sizes = np.hypot(*loadings.T)
    for name, value, size in zip(
        (fit.intercept, fit.slope), (y_mean - slope * x_mean, slope), sizes.tolist(), strict=True
    ):
        found.values[name] = value
        found.sources[name] = [Source(name, "fit", sd * size, n - 2, Student(n - 2), "A")]
    factor = loadings / sizes[:, None]
    found.blocks.append(Block([fit.intercept, fit.slope], factor, n - 2))


def _add_curve(found: Inputs, curve: sealed.Curve) -> None:
    """New responses share the residuals' sd with the coefficients, so all are one term."""
    fit, names = least_squares.solve(curve), curve.coefficients
    values, loadings = fit.coefficients, fit.unit_loadings
    if curve.in_x:
        values = fit.basis.in_powers_of_x(values[:, None])[-len(names) :, 0]
        loadings = fit.basis.in_powers_of_x(loadings)[-len(names) :]
    sizes = np.hypot.reduce(np.abs(loadings), axis=1)
    dof, scale = (fit.dof, fit.sd) if fit.is_scaled else (math.inf, 1)
    for name, value, size in zip(names, values.tolist(), sizes.tolist(), strict=True):
        found.values[name] = value
        found.sources[name] = [Source(name, "fit", scale * size, dof, Student(dof), "A")]
    tied = [n for n in curve.responses if found.decisions[n].method.name == "pooled"]
    factor = np.eye(len(names) + len(tied))
    factor[: len(names), : len(names)] = loadings / sizes[:, None]
    found.blocks.append(Block([*names, *tied], factor, dof))


def _simultaneous(found: Inputs, names: list[str]) -> Block:
    varied = {n: taken for n in names if (taken := found.decisions[n].series).varied}
    if not varied:
        return Block([], np.empty((0, 0)))
    count = next(iter(varied.values())).n
    matrix = np.array(
        [[dot(a.residuals, b.residuals) for a in varied.values()] for b in varied.values()]
    )
    return Block(list(varied), factor_of(matrix / (count - 1))[0], count - 1)


def _stated(case: sealed.Case) -> list[Block]:
    """One block for each set of inputs that a chain of correlations joins."""
    sets: list[set[str]] = []
    stated = [entry for entry in case.correlations if entry.r]
    for entry in stated:
        touched = [names for names in sets if names.intersection(entry.between)]
        sets = [names for names in sets if names not in touched]
        sets.append(set(entry.between).union(*touched))
    blocks = []
    for names in sets:
        places = {name: i for i, name in enumerate(n for n in case.inputs if n in names)}
        matrix = np.eye(len(places))
        for entry in (entry for entry in stated if entry.between[0] in names):
            for a, b in combinations((places[name] for name in entry.between), 2):
                matrix[a, b] = matrix[b, a] = entry.r
        factor, error = factor_of(matrix)
        if error > 1e-9:
            message = (
                f"no quantities can be correlated as {listed(label(n, case) for n in places)} are "
                "here (the matrix is not positive semi-definite); check each r and its sign, and "
                "that no pair was left out"
            )
            raise BudgetError(Problem(message, ("correlations",)))
        blocks.append(Block(list(places), factor))
    return blocks


def factor_of(matrix: Floats) -> tuple[Floats, float]:
    """Cholesky with pivoting, which takes a singular matrix; and the largest element left over."""
    rest, columns = matrix.copy(), []
    while rest.diagonal().max() > 1e-14:
        pivot = int(rest.diagonal().argmax())
        columns.append(rest[pivot] / math.sqrt(rest[pivot, pivot]))
        rest -= columns[-1][:, None] * columns[-1]
    return np.array(columns).T, float(np.abs(rest).max())
