"""A part of a model during unit checking."""

from dataclasses import dataclass, replace
from typing import Literal

from budget_engine.expression import tree
from budget_engine.quantities import units

Notes = dict[str, str]  # warnings, by code


@dataclass(frozen=True)
class Measure:
    node: tree.Node  # gives the value in `unit`
    unit: units.Unit = units.PURE
    literal: bool = False  # made of numbers alone
    fixed: bool = False  # has no uncertainty
    # For a temperature, whether it is a point on its scale or an interval; None if unknown.
    kind: Literal["point", "interval"] | None = None
    weight: float = 0  # the sum of the coefficients of the °C or °F points within it
    unclear: bool = False  # `kind` was one of two plausible readings
    from_celsius: bool = False  # a point in °C or °F went into it as a factor

    @property
    def celsius(self) -> bool:
        return self.unit.zero is not None

    @property
    def is_zero(self) -> bool:
        """A written 0 fits any unit."""
        return self.node == tree.Number(0)

    def standing_for(self, name: str) -> "Measure":
        """As other models see an output."""
        if self.kind is None and self.celsius:
            return named(name, self.unit, self.fixed)
        return replace(
            self, node=tree.Name(name), literal=False, weight=float(self.kind == "point")
        )

    def converted(self, unit: units.Unit) -> "Measure":
        """As an interval."""
        if self.unit == unit:
            return self
        factor = 1 if self.is_zero else units.ratio(self.unit, unit)
        return replace(self, node=scaled(self.node, factor), unit=unit)


def named(name: str, unit: units.Unit, fixed: bool = False) -> Measure:
    if unit.zero is None:
        return Measure(tree.Name(name), unit, fixed=fixed)
    return Measure(tree.Name(name), unit, fixed=fixed, kind="point", weight=1)


def scaled(node: tree.Node, factor: float) -> tree.Node:
    if factor == 1:
        return node
    factors = node.factors if isinstance(node, tree.Product) else ((1, node),)
    return tree.Product((*factors, (1, tree.Number(factor))))


def shifted(node: tree.Node, offset: float) -> tree.Node:
    return tree.Sum(((1, node), (1, tree.Number(offset)))) if offset else node
