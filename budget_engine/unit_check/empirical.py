"""Warns if a formula that is written for one temperature scale gets a temperature on another.

Examples are the tolerance 0.15 °C + 0.002·|t| and the 243.12 °C + t of Magnus' formula. Both are
wrong if t is given in kelvin.
"""

from collections.abc import Iterator, Mapping

from budget_engine.expression import tree
from budget_engine.unit_check.measures import Measure, named_as_difference
from budget_engine.units import temperature_sizes, units
from budget_engine.units.ledger import Ledger


def check_scales(
    formula: tree.Node,
    known: Mapping[str, Measure],
    values: Mapping[str, float],
    ledger: Ledger,
    amount_unit: units.Unit | None = None,
) -> None:
    """Check a model, or an amount's formula if `amount_unit` is given.

    The formula's scale is that of its first constant in °C or °F, or else that of `amount_unit`.
    """
    candidates = [*map(_celsius_unit, tree.walk(formula)), amount_unit]
    scale = next((unit for unit in candidates if unit and unit.zero), None)
    if not scale:
        return
    for name, is_factor in _names_whose_scale_matters(formula):
        measure = known.get(name)
        if not measure or not measure.unit.is_temperature or measure.unit.zero == scale.zero:
            continue
        if _is_difference(name, measure, values[name]):
            continue
        if is_factor and amount_unit is None and not measure.celsius:
            continue  # In a model, a factor in kelvin is right as it stands.
        ledger.warn(
            "temperature",
            f"the formula is written in {scale.text}, but takes {name} as it stands, in "
            f"{measure.unit.text}; write ({name} - 0 {scale.text}) for its figure in "
            f"{scale.text}, or kelvin({name}) for the thermodynamic temperature",
        )


def _is_difference(name: str, measure: Measure, value: float) -> bool:
    """Return whether a temperature is a difference, by its kind, its name or its size in kelvin."""
    if named_as_difference(name) or any(term.kind == "difference" for term in measure.terms):
        return True
    is_small = abs(value * measure.unit.factor) < temperature_sizes.THERMODYNAMIC
    return is_small and not measure.celsius


def _celsius_unit(node: tree.Node) -> units.Unit | None:
    """Return the unit of a constant in °C or °F, and None for any other node."""
    unit = units.try_unit(node.unit) if isinstance(node, tree.Quantity) else None
    return unit if unit and unit.is_temperature and unit.zero else None


def _names_whose_scale_matters(formula: tree.Node) -> Iterator[tuple[str, bool]]:
    """Yield each name that is a factor, with True, or is added to over 100 degrees, with False."""
    for node in tree.walk(formula):
        if isinstance(node, tree.Product):
            for _, factor in node.factors:
                if isinstance(factor, tree.Call) and factor.function == "abs":
                    factor = factor.arguments[0]
                if isinstance(factor, tree.Name):
                    yield factor.name, True
        elif isinstance(node, tree.Sum):
            added = [term for sign, term in node.terms if sign > 0]
            if any(map(_is_over_100_degrees, added)):
                yield from ((term.name, False) for term in added if isinstance(term, tree.Name))


def _is_over_100_degrees(node: tree.Node) -> bool:
    return isinstance(node, tree.Quantity) and bool(_celsius_unit(node)) and node.value > 100
