"""A certificate's reference values and indications, and how its result follows from them."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from budget_engine import results, rounding, sealed
from budget_engine.documents.dossier import Dossier, Point, Stated
from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_formula, parse_written
from budget_engine.quantities import measures, units


@dataclass(frozen=True)
class Convention:
    """`over` is the column that a relative error is a share of. Where the two columns alone do not
    give the result, it is not `exact`."""

    kind: Literal["error", "correction", "value"]
    exact: bool = False
    over: str = ""


def quantity(point: Point, name: str) -> results.Input | results.Helper:
    return point.evaluation.inputs.get(name) or point.evaluation.helpers[name]


def _factor(source: str, target: str) -> float | None:
    if source == target:
        return 1
    try:
        return units.ratio(units.parse_unit(source), units.parse_unit(target))
    except BudgetError:
        return None


def shown(point: Point, name: str, stated: Stated) -> Decimal:
    """As it was written. A mean or a formula has more places, as far as the result needs them."""
    own, least = quantity(point, name), point.case.places.get(name)
    if factor := _factor(stated.output.unit, own.unit):
        size = float(stated.U) * factor
    else:
        size = own.u or abs(own.value) * 1e-6
    digits = len(stated.U.as_tuple().digits) if factor else 2
    needed = -int(rounding.significant(size, digits).as_tuple().exponent) if size else 9
    most = max(needed, least or 0)
    value = rounding.to_place(own.value, Decimal(1).scaleb(-most))
    places = most if least is None else max(least, -int(value.normalize().as_tuple().exponent))
    return rounding.to_place(own.value, Decimal(1).scaleb(-places))


def convention(dossier: Dossier, rows: list[tuple[Point, Stated]]) -> Convention:
    """Found from the model and the figures, so that no certificate states a sign that it lacks."""
    roles = {c.role: c.name for c in dossier.document.columns if c.role} if dossier.document else {}
    (point, stated), name = rows[0], rows[0][1].name.lower()
    if len(roles) < 2:
        return Convention("error" if "error" in name else "value")
    slopes = [_slope(point, stated.name, roles[role]) for role in ("indication", "reference")]
    sign = slopes[0]
    if not sign or sign == slopes[1]:
        return Convention("value")
    kind: Literal["error", "correction"] = "error" if sign > 0 else "correction"
    for over in ("", "reference", "indication"):
        gaps = [_gap(point, stated, roles, sign, over) for point, stated in rows]
        if max(gaps) <= 0.1:
            return Convention(kind, True, over)
    alike = _factor(stated.output.unit, quantity(point, roles["indication"]).unit)
    near = _gap(point, stated, roles, sign, "") < 20  # but for corrections
    return Convention(kind if near or (alike and is_signed(stated)) else "value")


def is_signed(stated: Stated) -> bool:
    """Whether it is a difference, which could as well have been taken the other way round."""
    model, low, high = parse_written(stated.output.model), stated.low, stated.high
    minus = any(
        isinstance(n, tree.Sum) and min(w for w, _ in n.terms) < 0 for n in tree.walk(model)
    )
    about_zero = low is not None and high is not None and low < 0 < high
    return about_zero or (
        minus and (measures.named_as_difference(stated.name) or stated.name in "eE")
    )


def _slope(point: Point, output: str, name: str) -> int:
    """The sign of the output's change with a column."""
    own = quantity(point, name)
    values = {n: one.value for n, one in point.evaluation.inputs.items()}

    def moved(step: float) -> float:
        known = values | {name: own.value + step}

        def value(key: str) -> float:
            if key not in known:
                item: sealed.Output = point.case.outputs[key]
                known[key] = float(evaluate(parse_formula(item.formula), value))
            return known[key]

        return value(output)

    step = max(own.u, 1e-6 * abs(own.value)) or 1e-6
    change = moved(step) - moved(-step)
    return (change > 0) - (change < 0)


def _gap(
    point: Point,
    stated: Stated,
    roles: dict[Literal["reference", "indication"], str],
    sign: int,
    over: str,
) -> float:
    """How far the result is from the columns' difference, in units of its U."""
    indication, reference = (quantity(point, roles[role]) for role in ("indication", "reference"))
    output, factor = stated.output, _factor(indication.unit, reference.unit)
    if factor is None:
        return float("inf")
    source, target = (units.parse_unit(each.unit) for each in (indication, reference))
    there = indication.value * factor + (units.offset(source, target) if source != target else 0)
    base = {"": 1, "reference": reference.value, "indication": there}[over]
    if not (scale := _factor("" if over else reference.unit, output.unit)) or not base:
        return float("inf")
    value = output.simulation.linear_value if output.simulation else output.value
    return abs(value - sign * (there - reference.value) / base * scale) / (output.U or 1e-9)
