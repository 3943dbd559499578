"""A part of a model during unit checking."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from budget_engine.errors import BudgetError, quoted
from budget_engine.expression import tree
from budget_engine.units import units

Kind = Literal["point", "difference"]
Certainty = Literal["declared", "likely", "open"]
_NAME_OF_A_DIFFERENCE = re.compile(
    r"^(?:d_|d[A-Z](?![A-Z])|dt(?![a-z])|d_?(?:θ|theta)|[δΔ]|corr(?![a-z]))|(?i:(?<![a-z])(?:"
    r"err(?:or)?|correction|delta|diff(?:erence)?|drift|offset|bias|deviation|rise|drop|gradient|"
    r"hysteresis|(?:in)?stability|(?:in)?homogeneity|(?:non)?uniformity)(?![a-z]))"
)


class Factor(tree.Number):
    """A number by which the engine converts, as opposed to one that the model's author wrote."""


class Shift(tree.Number):
    """The like for a change of scale or reference."""


class Constant(tree.Number):
    """A number that had a unit, or belongs to a standard formula: it converts nothing."""


def kind_of(difference: bool | None) -> Kind | None:
    return None if difference is None else "difference" if difference else "point"


def check_kind(difference: object, unit: units.Unit) -> None:
    if difference is not None and not (unit.is_temperature or unit.level):
        raise BudgetError("`difference` is for a temperature or a level; remove it, or give a unit")


def named_as_difference(name: str) -> bool:
    """As dT, δt or drift are. A name is one sign among others, and never decides alone."""
    return bool(_NAME_OF_A_DIFFERENCE.search(name))


@dataclass(frozen=True)
class Term:
    """A temperature or a level within a sum. Each is a point on its scale, or a difference."""

    name: str
    unit: units.Unit
    value: float
    weight: float = 1
    kind: Kind | None = None  # None leaves it to the model
    certainty: Certainty = "open"
    key: str = ""  # what to write to settle its kind; empty for a part with no name
    exact: bool = False
    absolute: bool = False  # it came through kelvin()
    scaled: bool = False  # an uncertain factor multiplies it
    share: bool = False  # its uncertainty has a share of its value

    @property
    def declared(self) -> bool:
        return self.certainty == "declared"

    @property
    def kelvins(self) -> float:
        """Its size as a difference."""
        return abs(self.value * self.unit.factor)

    @property
    def named(self) -> bool:
        return bool(self.key) and named_as_difference(self.name)


@dataclass(frozen=True)
class Axis:
    """One axis of a fitted line."""

    unit: units.Unit
    kind: Kind | None
    low: float
    high: float
    key: str


@dataclass(frozen=True)
class Line:
    intercept: str
    x: Axis
    y: Axis


@dataclass(frozen=True)
class Curve:
    """A named fit: a polynomial in (x − centre)/scale, with a coefficient for each of `powers`."""

    name: str
    coefficients: tuple[str, ...]
    powers: range
    centre: float
    scale: float
    x: Axis
    y: Axis
    extrapolate: bool


@dataclass(frozen=True)
class Measure:
    """Within a sum, `terms` are converted as differences. Their zeros are settled afterwards."""

    node: tree.Node  # gives the value in `unit`
    unit: units.Unit = units.PURE
    literal: bool = False  # made of numbers alone
    fixed: bool = False  # has no uncertainty
    kind: Kind | None = None  # what the form of a sum of temperatures suggests
    terms: tuple[Term, ...] = ()
    from_celsius: bool = False  # a point in °C or °F went into it as a factor
    line: Line | None = None  # of which it is the slope
    written: tree.Node | None = None
    curve: Curve | None = None  # it is no quantity, but a fit's name

    @property
    def celsius(self) -> bool:
        return self.unit.zero is not None

    @property
    def is_zero(self) -> bool:
        """A written 0 fits any unit."""
        return self.node == tree.Number(0)

    @property
    def text(self) -> str:
        return quoted(tree.unparse(self.written or self.node))[1:-1]

    def renamed(self, name: str, shown: str | None = None) -> "Measure":
        """A settled output, as other models see it."""
        shown = shown or name
        terms = tuple(replace(t, name=shown, key=difference_key(shown)) for t in self.terms)
        return replace(self, node=tree.Name(name), literal=False, terms=terms, written=None)

    def weighted(self, by: float, uncertain: bool = False) -> tuple[Term, ...]:
        if by == 1 and not uncertain:
            return self.terms
        return tuple(
            replace(t, weight=t.weight * by, scaled=t.scaled or uncertain) for t in self.terms
        )


def difference_key(name: str) -> str:
    return f"{name} `difference: true` or `false`"


def named(
    name: str, unit: units.Unit, value: float, fixed: bool = False, kind: Kind | None = None
) -> Measure:
    """An input."""
    if not unit.is_temperature and not unit.level:
        return Measure(tree.Name(name), unit, fixed=fixed)
    certainty: Certainty = "declared" if kind else "open"
    term = Term(name, unit, value, 1, kind, certainty, difference_key(name), fixed)
    lean = kind or ("point" if unit.zero is not None else None)
    return Measure(tree.Name(name), unit, fixed=fixed, kind=lean, terms=(term,))


def joined(node: tree.Node, unit: units.Unit, parts: list[Measure]) -> Measure:
    return Measure(
        node,
        unit,
        literal=all(part.literal for part in parts),
        fixed=all(part.fixed for part in parts),
        from_celsius=any(part.from_celsius for part in parts),
    )


def scaled(node: tree.Node, factor: float) -> tree.Node:
    if factor == 1:
        return node
    factors = node.factors if isinstance(node, tree.Product) else ((1, node),)
    return tree.Product((*factors, (1, Factor(factor))))


def shifted(node: tree.Node, offset: float) -> tree.Node:
    return tree.Sum(((1, node), (1, Shift(offset)))) if offset else node
