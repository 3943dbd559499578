"""A certificate's reference values and indications, and how its result follows from them."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Literal, NamedTuple

from budget_engine import rounding
from budget_engine.documents.dossier import Dossier, Point, StatedResult
from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_formula, parse_written
from budget_engine.model import results
from budget_engine.unit_check import measures
from budget_engine.units import units

# An error is the indication minus the reference value, and a correction is the reverse.
Kind = Literal["error", "correction", "value"]
# The column that a relative error is divided by, or "" if the error is not relative.
Divisor = Literal["", "reference", "indication"]

_DIFFERENCE_KINDS: tuple[Kind, ...] = ("error", "correction")
_DIVISORS: tuple[Divisor, ...] = ("", "reference", "indication")

# How far a result may lie from the difference of its columns, in units of U. Up to the first
# limit, the gap is too small to matter beside U. From the second on, the other inputs add so much
# that the result counts as a difference only if `is_signed` says so too.
_MAX_EXACT_OFFSET = 0.1
_LARGE_OFFSET = 20
_SUBSTITUTE_FOR_ZERO_U = 1e-9  # avoids a division by zero

# Shifts of the indication and of the reference value, as fractions of the reference value. They
# are large, so that a model which is a difference only near the estimates fails the comparison.
_SHIFTS = ((0.4, 0.1), (-0.2, 0.3))
# The model must change as the difference does, to this fraction. A factor near 1 still passes.
_CHANGE_TOLERANCE = 0.01

# These give the decimal places of a column where no uncertainty does.
_RELATIVE_U_OF_CONSTANT = 1e-6
_PLACES_WITHOUT_UNCERTAINTY = 9


@dataclass(frozen=True)
class Convention:
    """The sign convention of an output: how it follows from the indication and the reference."""

    kind: Kind
    exact: bool = False  # whether the two columns alone give the result
    divisor: Divisor = ""
    is_reversed_error: bool = False  # it is called an error, but has the sign of a correction


class ResultAtPoint(NamedTuple):
    """A result with its calibration point, which holds the values of the other columns."""

    point: Point
    result: StatedResult


def quantity(point: Point, name: str) -> results.Input | results.Helper:
    """Return the input or the helper that the column `name` shows."""
    return point.evaluation.inputs.get(name) or point.evaluation.helpers[name]


def rounded_value(point: Point, name: str, result: StatedResult) -> Decimal:
    """Round the value in the column `name` for the row of `result`.

    A number keeps the decimal places that it was written with. A mean or a formula gets more
    places, as far as the result needs them.
    """
    column_quantity = quantity(point, name)
    value = column_quantity.value
    written_places = point.case.places.get(name)
    max_places = max(_places_needed(column_quantity, result), written_places or 0)
    rounded = _round_to_places(value, max_places)
    if written_places is None:
        return rounded
    places_without_trailing_zeros = _decimal_places(rounded.normalize())
    return _round_to_places(value, max(written_places, places_without_trailing_zeros))


def _places_needed(column_quantity: results.Input | results.Helper, result: StatedResult) -> int:
    """Return the decimal places of the result's U, converted to the unit of a column.

    If the unit cannot be converted, two digits of the column's own uncertainty give the places.
    """
    if factor := _conversion_factor(result.output.unit, column_quantity.unit):
        uncertainty = float(result.U) * factor
        digits = len(result.U.as_tuple().digits)
    else:
        uncertainty = column_quantity.u or abs(column_quantity.value) * _RELATIVE_U_OF_CONSTANT
        digits = 2
    if not uncertainty:
        return _PLACES_WITHOUT_UNCERTAINTY
    return _decimal_places(rounding.significant(uncertainty, digits))


def _decimal_places(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)


def _round_to_places(value: float, places: int) -> Decimal:
    return rounding.to_place(value, Decimal(1).scaleb(-places))


def _conversion_factor(source_unit: str, target_unit: str) -> float | None:
    """Return the factor from one unit to another, or None if there is no such conversion."""
    if source_unit == target_unit:
        return 1
    try:
        return units.ratio(units.parse_unit(source_unit), units.parse_unit(target_unit))
    except BudgetError:
        return None


def conventions(dossier: Dossier) -> dict[str, Convention]:
    """Return the sign convention of each output, by the output's name."""
    rows_by_output: dict[str, list[ResultAtPoint]] = {}
    for point in dossier.points:
        for result in point.stated:
            rows_by_output.setdefault(result.name, []).append(ResultAtPoint(point, result))
    columns = dossier.document.columns if dossier.document else []
    name_by_role: dict[str, str] = {column.role: column.name for column in columns if column.role}
    return {name: _find_convention(rows, name_by_role) for name, rows in rows_by_output.items()}


def _find_convention(rows: list[ResultAtPoint], name_by_role: dict[str, str]) -> Convention:
    """Find the sign convention of one output by trying each against its model, at every point.

    The model decides, so that no certificate states a formula that its budget does not have.
    """
    first_result = rows[0].result
    is_called_error = "error" in first_result.name.lower()
    if len(name_by_role) < 2:
        return Convention("error" if is_called_error and is_signed(first_result) else "value")
    indication = name_by_role["indication"]
    reference = name_by_role["reference"]
    for kind, divisor in product(_DIFFERENCE_KINDS, _DIVISORS):
        comparisons = [_Comparison(row, indication, reference, kind, divisor) for row in rows]
        if not all(comparison.model_follows_difference() for comparison in comparisons):
            continue
        offset = max(abs(comparison.offset()) for comparison in comparisons)
        if kind == "correction" and is_called_error:
            return Convention("value", is_reversed_error=True)
        if offset < _LARGE_OFFSET or is_signed(first_result):
            return Convention(kind, exact=offset <= _MAX_EXACT_OFFSET, divisor=divisor)
    return Convention("value")


def is_signed(result: StatedResult) -> bool:
    """Tell whether a result is a difference, which could as well have the opposite sign."""
    model = parse_written(result.output.model)
    if isinstance(model, tree.Call):
        return False
    if result.low is not None and result.high is not None and result.low < 0 < result.high:
        return True
    if "error" in result.name.lower():
        return True
    has_name_of_difference = measures.named_as_difference(result.name) or result.name in "eE"
    return has_name_of_difference and _has_subtraction(model)


def _has_subtraction(model: tree.Node) -> bool:
    for node in tree.walk(model):
        if isinstance(node, tree.Sum) and any(sign < 0 for sign, _ in node.terms):
            return True
    return False


@dataclass
class _Comparison:
    """Compares the model of one result with one kind of difference between its two columns."""

    row: ResultAtPoint
    indication_name: str
    reference_name: str
    kind: Kind
    divisor: Divisor

    def offset(self) -> float:
        """Return what the other inputs add to the difference of the columns, in units of U."""
        model, difference = self._model_and_difference(0, 0)
        return (model - difference) / (self.row.result.output.U or _SUBSTITUTE_FOR_ZERO_U)

    def model_follows_difference(self) -> bool:
        """Tell whether the model changes as the difference does, when both columns are shifted."""
        model, difference = self._model_and_difference(0, 0)
        for shifts in _SHIFTS:
            shifted_model, shifted_difference = self._model_and_difference(*shifts)
            model_change = shifted_model - model
            difference_change = shifted_difference - difference
            tolerance = _CHANGE_TOLERANCE * abs(difference_change)
            # Written with `not`, so that NaN fails.
            if not abs(model_change - difference_change) < tolerance:
                return False
        return True

    def _model_and_difference(
        self, indication_shift: float, reference_shift: float
    ) -> tuple[float, float]:
        """Evaluate the model and the difference, in the result's unit, with the columns shifted.

        The shifts are fractions of the reference value. Both values are NaN if the units do not
        allow the difference.
        """
        indication = quantity(self.row.point, self.indication_name)
        reference = quantity(self.row.point, self.reference_name)
        difference_unit = "" if self.divisor else reference.unit
        to_reference_unit = _conversion_factor(indication.unit, reference.unit)
        to_result_unit = _conversion_factor(difference_unit, self.row.result.output.unit)
        if not (to_reference_unit and to_result_unit):
            return math.nan, math.nan
        zero_offset = _offset_between_zeros(indication.unit, reference.unit)

        step = abs(reference.value) or 1
        indication_value = indication.value + indication_shift * step / to_reference_unit
        reference_value = reference.value + reference_shift * step
        converted_indication = indication_value * to_reference_unit + zero_offset

        sign = 1 if self.kind == "error" else -1
        denominators = {"": 1, "reference": reference_value, "indication": converted_indication}
        denominator = denominators[self.divisor] or math.nan
        difference = sign * (converted_indication - reference_value) / denominator * to_result_unit
        return self._evaluate_model(indication_value, reference_value), difference

    def _evaluate_model(self, indication_value: float, reference_value: float) -> float:
        """Evaluate the result with these two values, and the other inputs at their estimates."""
        point = self.row.point
        values = {name: item.value for name, item in point.evaluation.inputs.items()}
        values[self.indication_name] = indication_value
        values[self.reference_name] = reference_value

        def value_of(name: str) -> float:
            if name not in values:
                formula = parse_formula(point.case.outputs[name].formula)
                values[name] = float(evaluate(formula, value_of))
            return values[name]

        return value_of(self.row.result.name)


def _offset_between_zeros(source_unit: str, target_unit: str) -> float:
    """Return what a conversion adds after its factor, such as 273.15 from °C to K."""
    source = units.parse_unit(source_unit)
    target = units.parse_unit(target_unit)
    return units.offset(source, target) if source != target else 0
