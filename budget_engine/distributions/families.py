"""Declares each family of distributions that a Type B component may have.

The budget's keys and their checks, the schema, the manual's table and the tests all follow from
these declarations. A new bounded distribution must also be named in `half_width`, below.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from budget_engine.distributions.skewed import Gamma, LogNormal, Sampled
from budget_engine.distributions.symmetric import (
    NORMAL,
    Arcsine,
    Curvilinear,
    Distribution,
    Student,
    Trapezoid,
)

_UNCERTAINTY_KEYS = ("standard", "expanded", "rms")
_WIDTH_KEYS = ("half_width", "limits")
# Below this ratio of u to the mean, a gamma distribution's skew is lost in rounding errors.
_NEARLY_NORMAL_RATIO = 1e-5


@dataclass(frozen=True)
class Parameters:
    """The parameters that select one distribution from a family."""

    estimate: float = 0
    size: float = 1  # the half-width if one is given, and otherwise u
    dof: float = math.inf
    shape: float = 0  # a trapezoid's β, or the inexactness divided by the half-width
    levels: tuple[float, ...] = ()  # the cumulative probabilities of `quantiles`
    quantiles: tuple[float, ...] = ()


@dataclass(frozen=True)
class Family:
    """A kind of distribution, and the keys with which a budget describes it."""

    name: str
    meaning: str  # printed in the manual's table
    law: Callable[[Parameters], Distribution]  # builds the distribution from its parameters
    # The keys that may give its size. A family without any has its own key in the input.
    forms: tuple[str, ...] = _UNCERTAINTY_KEYS + _WIDTH_KEYS
    aliases: tuple[str, ...] = ()
    shape_key: str = ""  # the key that gives the `shape` parameter
    # A positive quantity has its mean as its estimate. It takes no `dof` and no `probability`.
    positive: bool = False


def _curvilinear(parameters: Parameters) -> Distribution:
    """Return a curvilinear trapezoid, or a rectangle if the half-width is exact."""
    if not parameters.shape:
        return Trapezoid(1.0)
    return Curvilinear(parameters.shape)


def _lognormal(parameters: Parameters) -> Distribution:
    """Return the log-normal distribution with mean `estimate` and standard deviation `size`."""
    if not parameters.size:
        return NORMAL
    return LogNormal(parameters.size / parameters.estimate)


def _gamma(parameters: Parameters) -> Distribution:
    """Return the gamma distribution with mean `estimate` and standard deviation `size`."""
    if parameters.size < _NEARLY_NORMAL_RATIO * parameters.estimate:
        return NORMAL
    shape = (parameters.estimate / parameters.size) ** 2
    return Gamma(shape, estimate=shape, u=math.sqrt(shape))


def _counts(parameters: Parameters) -> Distribution:
    """Return the gamma distribution of shape N + ½, for a count N.

    This is Jeffreys' shape. On average, its intervals have their stated coverage probability, even
    for small counts.
    """
    count = parameters.estimate
    return Gamma(count + 0.5, estimate=count, u=parameters.size, name="counts")


_ALL_FAMILIES = (
    Family(
        "normal",
        "Student's t where `dof` is given",
        lambda parameters: Student(parameters.dof),
        forms=_UNCERTAINTY_KEYS,
        aliases=("gaussian",),
    ),
    Family(
        "rectangular", "u = a/√3 for a half-width a", lambda _: Trapezoid(1.0), aliases=("uniform",)
    ),
    Family("triangular", "u = a/√6", lambda _: Trapezoid(0.0)),
    Family("arcsine", "u = a/√2", lambda _: Arcsine(), aliases=("u-shaped",)),
    Family(
        "trapezoidal",
        "u = a·√((1 + β²)/6)",
        lambda parameters: Trapezoid(parameters.shape),
        shape_key="beta",
    ),
    Family(
        "curvilinear",
        "u = √(a²/3 + d²/9), for a half-width that is known to ± d",
        _curvilinear,
        forms=_WIDTH_KEYS,
        shape_key="inexactness",
    ),
    Family(
        "lognormal",
        "The estimate is its mean, and u its standard deviation",
        _lognormal,
        forms=_UNCERTAINTY_KEYS,
        aliases=("log-normal",),
        positive=True,
    ),
    Family(
        "gamma",
        "The estimate is its mean, and u its standard deviation",
        _gamma,
        forms=_UNCERTAINTY_KEYS,
        positive=True,
    ),
    Family("counts", "u = √N, and a gamma variable of shape N + ½", _counts, forms=()),
    Family(
        "samples",
        "The distribution of the given samples",
        lambda parameters: Sampled(parameters.levels, parameters.quantiles),
        forms=(),
    ),
)
FAMILIES = {family.name: family for family in _ALL_FAMILIES}
# The families that a budget may name with the `distribution` key.
NAMEABLE_FAMILIES = {name: family for name, family in FAMILIES.items() if family.forms}


def half_width(distribution: Distribution) -> float:
    """Return the half-width of a bounded distribution, in standard deviations."""
    assert isinstance(distribution, Trapezoid | Arcsine | Curvilinear)
    return distribution.half_width
