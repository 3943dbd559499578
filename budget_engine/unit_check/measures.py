"""Describes a part of a model while its units are checked."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from budget_engine.errors import BudgetError, quoted
from budget_engine.expression import tree
from budget_engine.units import units

# A temperature or a level is either a point on its scale, or a difference between two points.
Kind = Literal["point", "difference"]
# How well the kind is known: the budget declares it, the evidence points one way, or it is open.
Certainty = Literal["declared", "likely", "open"]

_NAME_OF_A_DIFFERENCE = re.compile(
    r"^(?:d_|d[A-Z](?![A-Z])|dt(?![a-z])|d_?(?:θ|theta)|[δΔ]|corr(?![a-z]))|(?i:(?<![a-z])(?:"
    r"err(?:or)?|correction|delta|diff(?:erence)?|drift|offset|bias|deviation|rise|drop|gradient|"
    r"hysteresis|(?:in)?stability|(?:in)?homogeneity|(?:non)?uniformity)(?![a-z]))"
)


# The next three classes mark the numbers that the model's author did not write as plain numbers.
# `double_conversion.py` needs to tell them apart.
class Factor(tree.Number):
    """A factor that the engine has inserted to convert a unit."""


class Shift(tree.Number):
    """An offset that the engine has inserted to convert a temperature or a level."""


class Constant(tree.Number):
    """A number that had a unit, or that belongs to a built-in formula. It converts nothing."""


def kind_of(difference: bool | None) -> Kind | None:
    """Return the kind that the key `difference` declares, or None if the key is absent."""
    if difference is None:
        return None
    return "difference" if difference else "point"


def check_kind(difference: object, unit: units.Unit) -> None:
    """Refuse the key `difference` on a quantity that is neither a temperature nor a level."""
    if difference is not None and not (unit.is_temperature or unit.level):
        raise BudgetError("`difference` is for a temperature or a level; remove it, or give a unit")


def named_as_difference(name: str) -> bool:
    """Return whether a name suggests a difference, as dT, δt and drift do. It is only a hint."""
    return bool(_NAME_OF_A_DIFFERENCE.search(name))


@dataclass(frozen=True)
class Term:
    """One temperature or level within a sum."""

    name: str
    unit: units.Unit
    value: float
    weight: float = 1  # what the sum multiplies it by: −1 for t0 in t − t0, and ½ in (t + t0)/2
    kind: Kind | None = None  # None if it is still to be found from the model
    certainty: Certainty = "open"
    # What the user can write to declare its kind. It is empty for a part that has no name.
    how_to_declare: str = ""
    exact: bool = False  # whether it has no uncertainty
    absolute: bool = False  # whether it came through kelvin()
    has_uncertain_gain: bool = False  # whether an uncertain factor multiplies it
    has_percentage: bool = False  # whether its uncertainty includes a percentage of its value

    @property
    def declared(self) -> bool:
        """Whether its kind is certain."""
        return self.certainty == "declared"

    @property
    def celsius(self) -> bool:
        """Whether its unit is °C or °F, whose zero is not absolute zero."""
        return self.unit.zero is not None

    @property
    def kelvins(self) -> float:
        """Its size in kelvin, if it is taken as a difference."""
        return abs(self.value * self.unit.factor)

    @property
    def named_as_difference(self) -> bool:
        """Whether it has a name, and that name suggests a difference."""
        return bool(self.how_to_declare) and named_as_difference(self.name)


@dataclass(frozen=True)
class Axis:
    """The x axis or the y axis of a fit."""

    unit: units.Unit
    kind: Kind | None
    low: float
    high: float
    key: str  # what the user can write to declare its kind


@dataclass(frozen=True)
class Line:
    """A fitted line, whose slope and intercept a model can use by name."""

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
    """A part of a model, such as an input or a sum, with its unit and its checked formula.

    While a sum of temperatures is being built, each term is converted as if it were a difference.
    `temperatures.resolve` later decides which terms are points, and adds their offsets.
    """

    node: tree.Node  # the formula that gives the value in `unit`
    unit: units.Unit = units.PURE
    literal: bool = False  # whether it consists of plain numbers only
    fixed: bool = False  # whether it has no uncertainty
    kind: Kind | None = None  # what the form of a sum of temperatures suggests
    terms: tuple[Term, ...] = ()  # the temperatures or levels that it adds up
    from_celsius: bool = False  # whether a point in °C or °F went into it as a factor
    line: Line | None = None  # the fitted line, if this is its slope
    written: tree.Node | None = None  # the formula as the user wrote it, if that differs
    curve: Curve | None = None  # the fit, if this is the name of a fit and not a quantity

    @property
    def celsius(self) -> bool:
        """Whether its unit is °C or °F, whose zero is not absolute zero."""
        return self.unit.zero is not None

    @property
    def is_zero(self) -> bool:
        """Whether it is the number 0, which fits any unit."""
        return self.node == tree.Number(0)

    @property
    def text(self) -> str:
        """Its formula as written, cut short for a message."""
        return quoted(tree.unparse(self.written or self.node))[1:-1]

    def renamed(self, name: str, label: str | None = None) -> "Measure":
        """Return a finished formula as a quantity that other models use by `name`.

        `label` is what messages call it, if that is not its name.
        """
        label = label or name
        terms = tuple(
            replace(term, name=label, how_to_declare=difference_key(label)) for term in self.terms
        )
        return replace(self, node=tree.Name(name), literal=False, terms=terms, written=None)

    def weighted_terms(self, factor: float, is_uncertain: bool = False) -> tuple[Term, ...]:
        """Return the terms with their weights multiplied by a factor."""
        if factor == 1 and not is_uncertain:
            return self.terms
        return tuple(
            replace(
                term,
                weight=term.weight * factor,
                has_uncertain_gain=term.has_uncertain_gain or is_uncertain,
            )
            for term in self.terms
        )


# The operands of a sum, each with its sign. Or those of a product, each with its power of 1 or −1.
Operands = list[tuple[int, Measure]]


def difference_key(name: str) -> str:
    """Return the end of the remedy "give …" that declares the kind of a quantity."""
    return f"{name} `difference: true` or `false`"


def named(
    name: str, unit: units.Unit, value: float, fixed: bool = False, kind: Kind | None = None
) -> Measure:
    """Return the measure of a named quantity. `kind` is what the budget declares, if anything."""
    if not unit.is_temperature and not unit.level:
        return Measure(tree.Name(name), unit, fixed=fixed)
    term = Term(
        name,
        unit,
        value,
        kind=kind,
        certainty="declared" if kind else "open",
        how_to_declare=difference_key(name),
        exact=fixed,
    )
    suggested_kind = kind or ("point" if term.celsius else None)
    return Measure(tree.Name(name), unit, fixed=fixed, kind=suggested_kind, terms=(term,))


def combine(node: tree.Node, unit: units.Unit, operands: list[Measure]) -> Measure:
    """Return the measure of a formula that is made of these operands."""
    return Measure(
        node,
        unit,
        literal=all(operand.literal for operand in operands),
        fixed=all(operand.fixed for operand in operands),
        from_celsius=any(operand.from_celsius for operand in operands),
    )


def scaled(node: tree.Node, factor: float) -> tree.Node:
    """Return a formula multiplied by a conversion factor."""
    if factor == 1:
        return node
    factors = node.factors if isinstance(node, tree.Product) else ((1, node),)
    return tree.Product((*factors, (1, Factor(factor))))


def shifted(node: tree.Node, offset: float) -> tree.Node:
    """Return a formula with the offset of a conversion added."""
    return tree.Sum(((1, node), (1, Shift(offset)))) if offset else node
