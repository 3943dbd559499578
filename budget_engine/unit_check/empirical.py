"""Formulas that are written for one temperature scale, and are given a temperature on another."""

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
    amount_of: units.Unit | None = None,
) -> None:
    """As 0.15 °C + 0.002·|t| and Magnus' 243.12 °C + t are. A model's factor in K is sound."""
    literals = [_scale(node) for node in tree.walk(formula)]
    if not (scale := next((u for u in (*literals, amount_of) if u and u.zero), None)):
        return
    for name, is_factor in _loose(formula):
        if not (one := known.get(name)) or not one.unit.is_temperature:
            continue
        interval = any(term.kind == "difference" for term in one.terms) or named_as_difference(name)
        if one.unit.zero is None:
            cold = abs(values[name] * one.unit.factor) < temperature_sizes.THERMODYNAMIC
            interval = interval or cold or (is_factor and amount_of is None)
        if one.unit.zero != scale.zero and not interval:
            ledger.warn(
                "temperature",
                f"the formula is written in {scale.text}, but takes {name} as it stands, in "
                f"{one.unit.text}; write ({name} - 0 {scale.text}) for its figure in {scale.text}, "
                f"or kelvin({name}) for the thermodynamic temperature",
            )


def _scale(node: tree.Node) -> units.Unit | None:
    unit = units.try_unit(node.unit) if isinstance(node, tree.Quantity) else None
    return unit if unit and unit.is_temperature and unit.zero else None


def _loose(formula: tree.Node) -> Iterator[tuple[str, bool]]:
    """Each name that is a factor, or is added to a temperature of over 100 degrees."""
    for node in tree.walk(formula):
        if isinstance(node, tree.Product):
            for _, part in node.factors:
                if isinstance(part, tree.Call) and part.function == "abs":
                    part = part.arguments[0]
                if isinstance(part, tree.Name):
                    yield part.name, True
        elif isinstance(node, tree.Sum):
            added = [term for sign, term in node.terms if sign > 0]
            if any(isinstance(t, tree.Quantity) and _scale(t) and t.value > 100 for t in added):
                yield from ((term.name, False) for term in added if isinstance(term, tree.Name))
