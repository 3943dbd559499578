"""A certificate's reference values and indications, and how its result follows from them."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Literal

from budget_engine import rounding
from budget_engine.documents.dossier import Dossier, Point, Stated
from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_formula, parse_written
from budget_engine.model import results
from budget_engine.unit_check import measures
from budget_engine.units import units

Kind = Literal["error", "correction", "value"]


@dataclass(frozen=True)
class Convention:
    """`over` is the column that a relative error is a share of. Where the two columns alone do not
    give the result, it is not `exact`."""

    kind: Kind
    exact: bool = False
    over: str = ""
    contrary: bool = False  # it is called an error, and is the reference less the indication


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


def _convention(dossier: Dossier, rows: list[tuple[Point, Stated]]) -> Convention:
    """Found by trying the model, so that no certificate states a formula that it lacks."""
    roles = {c.role: c.name for c in dossier.document.columns if c.role} if dossier.document else {}
    stated, called_error = rows[0][1], "error" in rows[0][1].name.lower()
    if len(roles) < 2:
        return Convention("error" if called_error and is_signed(stated) else "value")
    trials = [_Trial(point, one, roles["indication"], roles["reference"]) for point, one in rows]
    kinds: dict[int, Kind] = {1: "error", -1: "correction"}
    for (sign, kind), over in product(kinds.items(), ("", "reference", "indication")):
        if all(trial.follows(sign, over) for trial in trials):
            offset = max(abs(trial.offset(sign, over)) for trial in trials)
            if sign < 0 and called_error:
                return Convention("value", contrary=True)
            if offset < 20 or is_signed(stated):
                return Convention(kind, offset <= 0.1, over)
    return Convention("value")


def conventions(dossier: Dossier) -> dict[str, Convention]:
    rows: dict[str, list[tuple[Point, Stated]]] = {}
    for point in dossier.points:
        for one in point.stated:
            rows.setdefault(one.name, []).append((point, one))
    return {name: _convention(dossier, own) for name, own in rows.items()}


def is_signed(stated: Stated) -> bool:
    """Whether it is a difference, which could as well have been taken the other way round."""
    model, low, high = parse_written(stated.output.model), stated.low, stated.high
    if isinstance(model, tree.Call):
        return False
    minus = any(
        isinstance(n, tree.Sum) and min(w for w, _ in n.terms) < 0 for n in tree.walk(model)
    )
    about_zero = low is not None and high is not None and low < 0 < high
    named = measures.named_as_difference(stated.name) or stated.name in "eE"
    return about_zero or (minus and named) or "error" in stated.name.lower()


@dataclass
class _Trial:
    """One result beside the difference of its two columns, as those are moved far from their
    estimates."""

    point: Point
    stated: Stated
    indication: str
    reference: str

    def _model(self, shown: float, true: float) -> float:
        known = {name: one.value for name, one in self.point.evaluation.inputs.items()}
        known |= {self.indication: shown, self.reference: true}

        def value(name: str) -> float:
            if name not in known:
                formula = parse_formula(self.point.case.outputs[name].formula)
                known[name] = float(evaluate(formula, value))
            return known[name]

        return value(self.stated.name)

    def _pair(self, sign: int, over: str, moves: tuple[float, float]) -> tuple[float, float]:
        """The model, and the columns' formula; NaN where the units do not allow that."""
        shown, true = (quantity(self.point, name) for name in (self.indication, self.reference))
        factor = _factor(shown.unit, true.unit)
        scale = _factor("" if over else true.unit, self.stated.output.unit)
        if not (factor and scale):
            return math.nan, math.nan
        source, target = units.parse_unit(shown.unit), units.parse_unit(true.unit)
        step, shift = abs(true.value) or 1, units.offset(source, target) if source != target else 0
        x, y = shown.value + moves[0] * step / factor, true.value + moves[1] * step
        base = {"": 1, "reference": y, "indication": x * factor + shift}[over] or math.nan
        return self._model(x, y), sign * (x * factor + shift - y) / base * scale

    def offset(self, sign: int, over: str) -> float:
        """What the other inputs add, in units of U."""
        model, formula = self._pair(sign, over, (0, 0))
        return (model - formula) / (self.stated.output.U or 1e-9)

    def follows(self, sign: int, over: str) -> bool:
        model, formula = self._pair(sign, over, (0, 0))
        moved = (self._pair(sign, over, moves) for moves in ((0.4, 0.1), (-0.2, 0.3)))
        return all(abs((a - model) - (b - formula)) < 0.01 * abs(b - formula) for a, b in moved)
