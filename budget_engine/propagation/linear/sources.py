"""The sources of uncertainty of one case's inputs, and the blocks of correlated inputs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from budget_engine import limits
from budget_engine.arrays import Floats, Integers, Numeric, dot
from budget_engine.curves import least_squares
from budget_engine.distributions import Distribution, Student, with_reliability
from budget_engine.distributions.families import FAMILIES, Parameters, half_width
from budget_engine.distributions.skewed import Moved
from budget_engine.errors import BudgetError, Problem, Problems, listed
from budget_engine.model import sealed
from budget_engine.observations import series
from budget_engine.observations.rules.decision import Decision, decide

_LEAST_RECIPROCAL_DOF = 1e-15  # degrees of freedom of 10**15 or more count as infinite
_LEAST_PIVOT = 1e-14  # a smaller element of a correlation matrix is only rounding error
_MAX_REMAINDER = 1e-9  # of a factorisation; rounding error alone leaves far less


@dataclass(frozen=True)
class Source:
    """One source of uncertainty of an input: its readings, its fit, or one of its components."""

    input: str  # the input's name
    component: str  # "readings", "fit", or the component's name
    u: float  # in the input's unit
    dof: float
    distribution: Distribution  # in units of u
    type: str = "B"  # of the evaluation (GUM 4.2 and 4.3)
    description: str = ""
    category: str = ""


@dataclass(frozen=True)
class Block:
    """A set of correlated inputs. Their correlation matrix is factor·factorᵀ.

    A block with `dof` comes from simultaneous readings or from a fit, and it correlates only the
    Type A sources of its inputs. A block without `dof` comes from correlation coefficients that
    the budget states, and it correlates the inputs as a whole.
    """

    names: list[str]
    factor: Floats  # one row for each name
    dof: float | None = None

    def scales(self, rng: np.random.Generator, size: int) -> Numeric:
        """Draw the factors that turn a multivariate normal into the block's multivariate t.

        There is one factor for each trial, because all inputs of the block share one χ² variable.
        """
        if self.dof is None or math.isinf(self.dof):
            return 1.0
        return np.sqrt(self.dof / rng.chisquare(self.dof, size))


def welch_satterthwaite(variance: float, parts: Iterable[tuple[float, float]]) -> float:
    """Return the effective degrees of freedom of a combined variance (GUM G.4.1).

    `parts` gives the variance and the degrees of freedom of each contribution.
    """
    reciprocal = 0.0
    if variance > 0:
        reciprocal = math.fsum((part / variance) ** 2 / dof for part, dof in parts)
    return 1 / reciprocal if reciprocal > _LEAST_RECIPROCAL_DOF else math.inf


def _combined_u(sources: list[Source]) -> float:
    """Return the root of the sum of the sources' variances."""
    return math.hypot(*(source.u for source in sources))


class _BlockCovariance(NamedTuple):
    """The covariances between the inputs of one block."""

    positions: Integers  # for each input of the case: its position in the block, or −1
    matrix: Floats  # with zeros on the diagonal


@dataclass
class Inputs:
    """The estimates, sources of uncertainty and correlations of one case's inputs.

    An input that is an upstream budget's output has the value 0 here, and only the components
    that this budget adds to it. The rest comes from its formula.
    """

    values: dict[str, float] = field(default_factory=dict)
    sources: dict[str, list[Source]] = field(default_factory=dict)  # readings or fit come first
    blocks: list[Block] = field(default_factory=list)
    decisions: dict[str, Decision] = field(default_factory=dict)  # for the inputs with readings
    use_reliability: bool = False  # whether a bounded source's `reliability` widens its bounds

    def members(self, block: Block, name: str) -> list[Source]:
        """Return those sources of the input `name` that the block correlates."""
        if block.dof is None:
            return self.sources[name]
        return self.sources[name][:1]

    def member_u(self, block: Block) -> Floats:
        """Return, for each input of the block, the combined u of its correlated sources."""
        return np.array([_combined_u(self.members(block, name)) for name in block.names])

    @cached_property
    def names(self) -> list[str]:
        """The inputs' names. An `index`, such as a jet's, holds positions in this list."""
        return list(self.sources)

    def names_at(self, index: Integers) -> list[str]:
        """Return the names of the inputs at these positions."""
        return [self.names[position] for position in index.tolist()]

    @cached_property
    def u(self) -> Floats:
        """The standard uncertainty of each input, in the order of `names`."""
        return np.array([_combined_u(sources) for sources in self.sources.values()])

    @cached_property
    def _block_covariances(self) -> list[_BlockCovariance]:
        """The part of the inputs' covariance matrix that is off the diagonal, block by block."""
        covariances = []
        for block in self.blocks:
            scaled_factor = block.factor * self.member_u(block)[:, None]
            matrix = scaled_factor @ scaled_factor.T
            np.fill_diagonal(matrix, 0)
            position_of = {name: position for position, name in enumerate(block.names)}
            positions = np.array([position_of.get(name, -1) for name in self.names])
            covariances.append(_BlockCovariance(positions, matrix))
        return covariances

    def times(self, index: Integers, vector: Floats) -> Floats:
        """Multiply the covariance matrix of the inputs in `index` by a vector or a matrix."""
        product: Floats = (vector.T * self.u[index] ** 2).T
        for positions, matrix in self._block_covariances:
            in_block = positions[index] >= 0
            rows = positions[index][in_block]
            product[in_block] += matrix[rows[:, None], rows] @ vector[in_block]
        return product


def label(name: str, case: sealed.Case) -> str:
    """Return an input's name as the user knows it.

    An input of an upstream budget loses its prefix, and that budget follows in brackets.
    """
    if not name.startswith(sealed.UPSTREAM):
        return name
    original_name = name.removeprefix(sealed.UPSTREAM).partition("_")[2]
    return f"{original_name} ({case.inputs[name].origin})"


def build(budget: sealed.Budget, case: sealed.Case) -> Inputs:
    """Work out the estimate and the sources of each input of a case, and their correlations."""
    inputs = Inputs(use_reliability=budget.coverage.by_distributions)
    problems = Problems()
    simultaneous = {name for names in case.simultaneous for name in names}
    for name, item in case.inputs.items():
        try:
            _add_input(inputs, name, item, budget, name in simultaneous)
        except BudgetError as error:
            if name.startswith(sealed.UPSTREAM):
                problems.add(f"{label(name, case)}: {error}", "inputs")
            elif item.readings:
                problems.add(str(error), "inputs", name, "readings")
            else:
                problems.add(str(error), "inputs", name)
    problems.raise_any()

    for fit in case.fits:
        _add_line(inputs, fit)
    for curve in case.curves:
        if curve.covariance is None:  # otherwise its coefficients are formulas of other inputs
            _add_curve(inputs, curve)
    for names in case.simultaneous:
        inputs.blocks.append(_block_of_simultaneous_readings(inputs, names))
    inputs.blocks = [block for block in inputs.blocks if len(block.names) > 1]
    inputs.blocks += _blocks_of_stated_correlations(case)
    return inputs


def _add_input(
    inputs: Inputs, name: str, item: sealed.Input, budget: sealed.Budget, simultaneous: bool
) -> None:
    """Add one input's estimate and sources. The rule pack chooses the method for its readings."""
    value = item.value or 0.0
    type_a = []
    if item.readings:
        readings = series.of_input(item, budget.coverage.probability, simultaneous)
        decision = decide(readings, budget.packs[item.pack])
        inputs.decisions[name] = decision
        value = decision.estimate.value
        type_a.append(source_from_readings(name, decision))
    inputs.values[name] = value
    # The value of an upstream output is known only later. `Linearisation` then redoes this step.
    inputs.sources[name] = type_a + relative_to(name, item, value, inputs.use_reliability)


def source_from_readings(name: str, decision: Decision) -> Source:
    """Return the Type A source of an input, by the method that the rules chose for its readings."""
    estimate = decision.estimate
    return Source(name, "readings", estimate.u, estimate.dof, estimate.distribution, "A")


def relative_to(
    name: str, item: sealed.Input, value: float, use_reliability: bool = False
) -> list[Source]:
    """Return a source for each component of an input. Relative amounts refer to `value`."""
    return [of_component(name, component, value, use_reliability) for component in item.components]


def of_component(
    name: str, component: sealed.Component, value: float, use_reliability: bool = False
) -> Source:
    """Return the source for one component of the input `name`, whose estimate is `value`."""
    family = FAMILIES[component.distribution]
    dof = component.dof or math.inf
    amount = component.amount.at(value)
    inexactness = component.inexactness.at(value) if component.inexactness and amount else 0
    if inexactness > amount:
        raise BudgetError("`inexactness` is more than the half-width; make it smaller")

    mean = value if component.mean is None else component.mean
    size = amount / (component.divisor or 1)  # u if there is a divisor, and else the half-width
    if family.positive and not size < limits.SPREAD * mean:
        raise BudgetError(
            f"a {family.name} distribution has the estimate as its mean, which must be above zero "
            f"and over u/{limits.SPREAD}; give it the quantity itself, and not a correction of 0"
        )

    shape = inexactness / size if inexactness else (component.beta or 0)
    distribution = family.law(
        Parameters(mean, size, dof, shape, component.levels, component.quantiles)
    )
    u = size if component.divisor else size / half_width(distribution)
    if use_reliability:
        distribution = with_reliability(distribution, dof)
    if component.offset and u:
        distribution = Moved(distribution, component.offset / u)
    return Source(
        input=name,
        component=component.name,
        u=u,
        dof=dof,
        distribution=distribution,
        type="A" if component.statistical else "B",
        description=component.description,
        category=component.category,
    )


def _add_coefficient(inputs: Inputs, name: str, value: float, u: float, dof: float) -> None:
    """Give a fitted coefficient its estimate and its only source of uncertainty."""
    inputs.values[name] = value
    inputs.sources[name] = [Source(name, "fit", u, dof, Student(dof), "A")]


def _add_line(inputs: Inputs, fit: sealed.Fit) -> None:
    """Add the intercept and slope of a line, fitted about the mean of x (GUM H.3.2)."""
    x = np.array(fit.x)
    y = np.array(fit.y)
    n, x_mean, _ = series.summarise(x)
    _, y_mean, _ = series.summarise(y)
    x_centred = x - x_mean
    y_centred = y - y_mean

    x_sum_of_squares = dot(x_centred, x_centred)
    slope = dot(x_centred, y_centred) / x_sum_of_squares
    intercept = y_mean - slope * x_mean
    residuals = y_centred - slope * x_centred
    dof = n - 2
    sd = math.sqrt(dot(residuals, residuals) / dof)

    # The mean of y and the slope are independent errors, and they are the columns here. The rows
    # are the intercept, which depends on both, and the slope. The covariance is sd² times
    # covariance_factor·covariance_factorᵀ.
    covariance_factor = np.array([[1 / math.sqrt(n), -x_mean], [0, 1]])
    covariance_factor /= [1, math.sqrt(x_sum_of_squares)]
    u_per_sd = np.hypot(*covariance_factor.T)
    _add_coefficient(inputs, fit.intercept, intercept, sd * float(u_per_sd[0]), dof)
    _add_coefficient(inputs, fit.slope, slope, sd * float(u_per_sd[1]), dof)
    correlation_factor = covariance_factor / u_per_sd[:, None]
    inputs.blocks.append(Block([fit.intercept, fit.slope], correlation_factor, dof))


def _add_curve(inputs: Inputs, curve: sealed.Curve) -> None:
    """Add the coefficients of a fitted polynomial, as one block.

    A new response that takes its sd from the fit's residuals joins the block. It is not correlated
    with the coefficients, but it shares their sd, so together they count as one term.
    """
    fit = least_squares.solve(curve)
    names = curve.coefficients
    count = len(names)
    values = fit.coefficients
    covariance_factor = fit.unscaled_covariance_factor
    if curve.in_x:
        values = fit.basis.in_powers_of_x(values[:, None])[-count:, 0]
        covariance_factor = fit.basis.in_powers_of_x(covariance_factor)[-count:]

    dof = fit.dof if fit.is_scaled else math.inf
    scale = fit.sd if fit.is_scaled else 1
    unscaled_u = np.hypot.reduce(np.abs(covariance_factor), axis=1)
    for name, value, u in zip(names, values.tolist(), unscaled_u.tolist(), strict=True):
        _add_coefficient(inputs, name, value, scale * u, dof)

    responses = [name for name in curve.responses if inputs.decisions[name].method.name == "pooled"]
    correlation_factor = np.eye(count + len(responses))
    correlation_factor[:count, :count] = covariance_factor / unscaled_u[:, None]
    inputs.blocks.append(Block([*names, *responses], correlation_factor, dof))


def _block_of_simultaneous_readings(inputs: Inputs, names: list[str]) -> Block:
    """Return the block of inputs that were read together (GUM 5.2.3).

    An input whose readings are all equal shows no correlation, and is left out.
    """
    varying_names = [name for name in names if inputs.decisions[name].series.varied]
    if not varying_names:
        return Block([], np.empty((0, 0)))
    readings = [inputs.decisions[name].series for name in varying_names]
    dof = readings[0].n - 1
    # The residuals are in units of their series' sd, so these products give correlations.
    products = np.array([[dot(a.residuals, b.residuals) for a in readings] for b in readings])
    factor, _ = factor_of(products / dof)
    return Block(varying_names, factor, dof)


def _blocks_of_stated_correlations(case: sealed.Case) -> list[Block]:
    """Return one block for each set of inputs that the budget's `correlations` connect."""
    correlations = [correlation for correlation in case.correlations if correlation.r]
    blocks = []
    for connected in _connected_inputs(correlations):
        names = [name for name in case.inputs if name in connected]
        factor, remainder = factor_of(_correlation_matrix(names, correlations))
        if remainder > _MAX_REMAINDER:
            labels = listed(label(name, case) for name in names)
            message = (
                f"no quantities can be correlated as {labels} are "
                "here (the matrix is not positive semi-definite); check each r and its sign, and "
                "that no pair was left out"
            )
            raise BudgetError(Problem(message, ("correlations",)))
        blocks.append(Block(names, factor))
    return blocks


def _connected_inputs(correlations: list[sealed.Correlation]) -> list[set[str]]:
    """Group the inputs that correlations connect: r(a, b) and r(b, c) give the set {a, b, c}."""
    groups: list[set[str]] = []
    for correlation in correlations:
        overlapping = [group for group in groups if group.intersection(correlation.between)]
        groups = [group for group in groups if group not in overlapping]
        groups.append(set(correlation.between).union(*overlapping))
    return groups


def _correlation_matrix(names: list[str], correlations: list[sealed.Correlation]) -> Floats:
    """Return the correlation matrix of one connected set of inputs."""
    position_of = {name: position for position, name in enumerate(names)}
    matrix = np.eye(len(names))
    for correlation in correlations:
        if correlation.between[0] not in position_of:
            continue
        positions = [position_of[name] for name in correlation.between]
        for i, j in combinations(positions, 2):
            matrix[i, j] = correlation.r
            matrix[j, i] = correlation.r
    return matrix


def factor_of(matrix: Floats) -> tuple[Floats, float]:
    """Factorise a correlation matrix as L·Lᵀ. Return L and the largest element of the remainder.

    This is Cholesky's method with pivoting, which accepts a singular matrix: L then has fewer
    columns than rows. A remainder above rounding error means that the matrix is not positive
    semi-definite.
    """
    remainder = matrix.copy()
    columns = []
    while remainder.diagonal().max() > _LEAST_PIVOT:
        pivot = int(remainder.diagonal().argmax())
        column = remainder[pivot] / math.sqrt(remainder[pivot, pivot])
        columns.append(column)
        remainder -= column[:, None] * column
    return np.array(columns).T, float(np.abs(remainder).max())
