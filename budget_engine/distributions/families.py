"""Each law that a Type B amount may have, declared once.

The budget's keys and their checks, the schema, the manual's table and the tests follow from this.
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

_SIZES = ("standard", "expanded", "rms")
_WIDTHS = ("half_width", "limits")
_NEARLY_NORMAL = 1e-5  # u over the mean, below which a skew is lost in the rounding of a gamma


@dataclass(frozen=True)
class Given:
    """`size` is a half-width, or else u. `shape` is β, or the inexactness over the half-width."""

    estimate: float = 0
    size: float = 1
    dof: float = math.inf
    shape: float = 0
    levels: tuple[float, ...] = ()
    quantiles: tuple[float, ...] = ()


@dataclass(frozen=True)
class Family:
    """`forms` are the keys that may give its size; one with none has an input's key of its own."""

    name: str
    meaning: str
    law: Callable[[Given], Distribution]
    forms: tuple[str, ...] = _SIZES + _WIDTHS
    aliases: tuple[str, ...] = ()
    shape_key: str = ""
    positive: bool = False  # its estimate is its mean; it has no `dof` and no `probability`


def _gamma(given: Given) -> Distribution:
    if given.size < _NEARLY_NORMAL * given.estimate:
        return NORMAL
    shape = (given.estimate / given.size) ** 2
    return Gamma(shape, shape, math.sqrt(shape))


def _of_counts(given: Given) -> Distribution:
    """Jeffreys' shape, whose intervals hold their probability on average, also for few counts."""
    return Gamma(given.estimate + 0.5, given.estimate, given.size, "counts")


_ALL = (
    Family(
        "normal",
        "Student's t where `dof` is given",
        lambda g: Student(g.dof),
        _SIZES,
        ("gaussian",),
    ),
    Family(
        "rectangular", "u = a/√3 for a half-width a", lambda _: Trapezoid(1.0), aliases=("uniform",)
    ),
    Family("triangular", "u = a/√6", lambda _: Trapezoid(0.0)),
    Family("arcsine", "u = a/√2", lambda _: Arcsine(), aliases=("u-shaped",)),
    Family("trapezoidal", "u = a·√((1 + β²)/6)", lambda g: Trapezoid(g.shape), shape_key="beta"),
    Family(
        "curvilinear",
        "u = √(a²/3 + d²/9), for a half-width that is known to ± d",
        lambda g: Curvilinear(g.shape) if g.shape else Trapezoid(1.0),
        _WIDTHS,
        shape_key="inexactness",
    ),
    Family(
        "lognormal",
        "The estimate is its mean, and u its standard deviation",
        lambda g: LogNormal(g.size / g.estimate) if g.size else NORMAL,
        _SIZES,
        ("log-normal",),
        positive=True,
    ),
    Family("gamma", "The same", _gamma, _SIZES, positive=True),
    Family("counts", "u = √N, and a gamma variable of shape N + ½", _of_counts, ()),
    Family("samples", "The draws' own", lambda g: Sampled(g.levels, g.quantiles), ()),
)
FAMILIES = {family.name: family for family in _ALL}
WRITTEN = {name: family for name, family in FAMILIES.items() if family.forms}


def half_width(law: Distribution) -> float:
    """Of a bounded law, in standard deviations."""
    assert isinstance(law, Trapezoid | Arcsine | Curvilinear)
    return law.half_width
