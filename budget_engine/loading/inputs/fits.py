"""Seal a least-squares fit. Its coefficients become inputs of the budget."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from budget_engine.curves import checks, least_squares
from budget_engine.curves.least_squares import Solution
from budget_engine.errors import BudgetError, Problem, at, quoted
from budget_engine.expression import tree
from budget_engine.expression.functions import ALIASES, FUNCTIONS
from budget_engine.loading.inputs import fit_data, table_columns
from budget_engine.loading.inputs.checked_inputs import CheckedInput
from budget_engine.loading.inputs.fit_data import FitData
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, UpstreamPoint
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.unit_check import measures, scales
from budget_engine.unit_check.measures import Axis, Line, Measure
from budget_engine.units import units

# A fit with no other keys is a plain line: it is straight, unweighted, and has no name.
_KEYS_OF_A_PLAIN_LINE = {
    "intercept",
    "slope",
    "x",
    "y",
    "x_unit",
    "y_unit",
    "x_difference",
    "y_difference",
    "extrapolate",
}
# A standard deviation below this fraction of y is only the rounding error of floats.
_ROUNDING_NOISE = 1e-13


@dataclass(frozen=True)
class SolvedFit:
    """A fit with its solution. `coefficients` are the inputs that it adds to the budget."""

    keys: models.Fit
    solution: Solution
    x: Axis
    y: Axis
    coefficients: dict[str, CheckedInput]
    upstream_points: list[UpstreamPoint] = field(default_factory=list)

    @property
    def curve(self) -> sealed.Curve:
        return self.solution.curve

    @property
    def plain_line(self) -> sealed.Fit | None:
        """Return the special sealed form of a plain line, or None for any other fit."""
        if not _is_plain_line(self.keys):
            return None
        fields = self.curve.model_dump(include={"x", "y", "source", "x_unit"})
        return sealed.Fit(intercept=self.keys.intercept, slope=self.keys.slope, **fields)

    @property
    def function(self) -> Measure:
        """Return what the fit's name stands for in a model, as in NAME(x) and inverse(NAME, y)."""
        basis = self.solution.basis
        curve = measures.Curve(
            self.keys.name,
            tuple(self.curve.coefficients),
            basis.powers,
            0 if self.curve.in_x else basis.centre,
            1 if self.curve.in_x else basis.scale,
            self.x,
            self.y,
            self.keys.extrapolate,
        )
        return Measure(tree.Name(self.keys.name), curve=curve)

    def scatter_at(self, y: float) -> tuple[float, float | None]:
        """Return the sd of one new response of size y, and its degrees of freedom.

        If the fit states `u_y`, the sd is interpolated from that, and the degrees of freedom are
        None (infinite). Otherwise it is the residuals' sd, scaled by the weight at y.
        """
        curve = self.curve
        if curve.covariance is not None:
            raise BudgetError("a fit over a budget has no scatter of its own; give `sd` instead")
        fitted_y = self.solution.at(np.array(curve.x))
        order = np.argsort(fitted_y)
        sorted_y = fitted_y[order]
        if curve.u_y is not None:
            return float(np.interp(y, sorted_y, np.array(curve.u_y)[order])), None

        # The sd of a point is proportional to 1 / sqrt(weight).
        if formula := fit_data.parse_weight_formula(self.keys.weights):
            x = float(np.interp(y, sorted_y, np.array(curve.x)[order]))
            scale = abs(x if formula.axis == "x" else y) ** (formula.power / 2)
        else:
            scale_of_points = 1 / np.sqrt(curve.weights or np.ones(len(fitted_y)))
            scale = float(np.interp(y, sorted_y, scale_of_points[order]))
        sd = self.solution.sd * scale
        if not sd > _ROUNDING_NOISE * abs(y):
            raise BudgetError(
                "the fit's residuals are zero, so they give no sd; give the fit `u_y`"
            )
        return sd, self.solution.dof


def seal(
    keys: models.Fit, names_in_use: Collection[str], chain: Chain, workspace: Workspace
) -> SolvedFit:
    """Read a fit's points and solve it. No generated coefficient gets one of the `names_in_use`."""
    _check_keys(keys)
    if keys.from_ is not None:
        data = fit_data.from_budget(keys, chain, workspace)
    else:
        data = fit_data.from_columns(keys, workspace, _is_plain_line(keys))
    _check_points(keys, data)

    subject = fit_data.fit_name(keys)
    solution = least_squares.solve(_seal_curve(keys, data, names_in_use, workspace, subject))
    for code, message in checks.doubts(solution):
        workspace.warn(subject, code, message)
    x_axis = data.x.axis
    if keys.through_zero:  # zero is then within the fit's range
        x_axis = replace(x_axis, low=min(x_axis.low, 0), high=max(x_axis.high, 0))
    coefficients = _coefficient_inputs(solution, data)
    return SolvedFit(keys, solution, x_axis, data.y.axis, coefficients, data.upstream_points)


def _is_plain_line(keys: models.Fit) -> bool:
    return keys.model_fields_set <= _KEYS_OF_A_PLAIN_LINE


def _error_at(key: str, message: str) -> BudgetError:
    return BudgetError(Problem(message, (key,)))


def _check_keys(keys: models.Fit) -> None:
    """Refuse a fit that is not properly named, or whose keys do not go together."""
    names_a_coefficient = bool(keys.intercept or keys.slope)
    needs_intercept = not keys.through_zero
    names_all_coefficients = bool(keys.slope) and bool(keys.intercept) == needs_intercept
    if not keys.name and not names_all_coefficients:
        raise BudgetError("give the fit a `name`, or else name its `intercept` and `slope`")
    if names_a_coefficient and keys.degree > 1:
        message = "only a line has `intercept` and `slope`; give `name` in their place"
        raise _error_at("degree", message)
    if names_a_coefficient and not names_all_coefficients:
        raise _error_at("name", "name both `intercept` and `slope`, or `slope` alone through zero")
    if keys.name.lower() in (*FUNCTIONS, *ALIASES, "inverse", "of", "root"):
        raise _error_at("name", f"{quoted(keys.name)} is a function already; choose another name")

    stated = keys.model_fields_set
    if "u_x" in stated and "u_y" not in stated:
        message = "`u_x` needs `u_y`, since the two are weighed against each other; add it"
        raise _error_at("u_x", message)
    weight_keys = [key.rstrip("_") for key in ("u_y", "weights", "from_") if key in stated]
    if len(weight_keys) > 1:
        raise _error_at(weight_keys[0], f"`{weight_keys[1]}` sets the weights too; keep one")


def _check_points(keys: models.Fit, data: FitData) -> None:
    """Refuse points that are too few to determine the coefficients and their uncertainty."""
    x = data.x.values
    y = data.y.values
    if len(x) != len(y):
        raise BudgetError(f"x has {len(x)} values and y has {len(y)}; give one y for each x")

    coefficient_count = keys.degree + 1
    distinct_x = set(x)
    if keys.through_zero:
        coefficient_count -= 1
        distinct_x.discard(0)
    fewest_points = coefficient_count
    if keys.u_y is None and keys.from_ is None:
        fewest_points += 1  # the uncertainty must come from the residuals
    if len(x) < fewest_points or len(distinct_x) < coefficient_count:
        raise BudgetError(
            f"a fit needs at least {fewest_points} points, at {coefficient_count} or more values "
            "of x; add some"
        )


def _seal_curve(
    keys: models.Fit,
    data: FitData,
    names_in_use: Collection[str],
    workspace: Workspace,
    subject: str,
) -> sealed.Curve:
    """Return the sealed fit: its points, their uncertainties or weights, and its shape."""
    fields: dict[str, object] = {
        "name": keys.name,
        "coefficients": _coefficient_names(keys, names_in_use),
        "x": data.x.values,
        "y": data.y.values,
        "degree": keys.degree,
        "through_zero": keys.through_zero,
        "in_x": bool(keys.slope),
        "covariance": None if data.covariance is None else data.covariance.tolist(),
        "x_unit": data.x.axis.unit.text,
        "y_unit": data.y.axis.unit.text,
        "source": "; ".join(axis.source for axis in (data.x, data.y) if axis.source),
    }
    for key, written_values, axis_data in (("u_y", keys.y, data.y), ("u_x", keys.x, data.x)):
        written = getattr(keys, key)
        if written is None:
            continue
        with at(key):
            table_columns.check_unit_is_clear(
                written, written_values, axis_data.axis.unit, workspace
            )
            uncertainties = table_columns.amount_per_row(
                written, axis_data.values, axis_data.context.under(key), workspace, subject
            )
            if key == "u_y" and not all(uncertainties):
                raise BudgetError("a point with no uncertainty would have endless weight; give one")
        fields[key] = uncertainties
    if keys.weights is not None:
        with at("weights"):
            fields["weights"] = fit_data.read_weights(keys.weights, data, workspace, subject)
    return sealed.Curve.model_validate(fields)


def _coefficient_names(keys: models.Fit, names_in_use: Collection[str]) -> list[str]:
    """Return the stated names of intercept and slope, or else NAME_0, NAME_1 and so on."""
    names = [name for name in (keys.intercept, keys.slope) if name]
    if names:
        return names
    lowest_power = 1 if keys.through_zero else 0
    for power in range(lowest_power, keys.degree + 1):
        name = f"{keys.name}_{power}"
        while name in names_in_use:
            name += "_"
        names.append(name)
    return names


def _coefficient_inputs(solution: Solution, data: FitData) -> dict[str, CheckedInput]:
    """Return an input for each coefficient of a solved fit.

    The solution is a polynomial in (x - centre) / scale. A named intercept and slope are converted
    to coefficients of x itself. `gains` has a row for each coefficient, with its sensitivity to
    each y value.
    """
    curve = solution.curve
    values = solution.coefficients
    gains = solution.gains
    if curve.in_x:
        count = len(values)
        values = solution.basis.in_powers_of_x(values[:, None])[-count:, 0]
        if data.y_formulas:
            gains = solution.basis.in_powers_of_x(gains)[-count:]

    inputs = {}
    rows = zip(curve.coefficients, solution.basis.powers, values.tolist(), gains, strict=True)
    for name, power, value, sensitivities in rows:
        if not curve.in_x:
            checked = _polynomial_coefficient(name, power, value, solution, data.y.axis)
        elif power == 0:
            checked = _intercept(name, value, data.y.axis)
        else:
            checked = _slope(curve, value, data)

        changes: dict[str, object] = {}
        if power == curve.degree:  # the unit conversions are listed once, with the last coefficient
            changes["conversions"] = (
                data.x.context.ledger.conversions + data.y.context.ledger.conversions
            )
        if data.y_formulas:
            changes["formula"] = _weighted_sum(sensitivities.tolist(), data.y_formulas)
            changes["origin"] = curve.source
        inputs[name] = replace(checked, item=checked.item.model_copy(update=changes))
    return inputs


def _weighted_sum(weights: list[float], formulas: list[tree.Node]) -> str:
    """Return the text of the formula w1 * f1 + w2 * f2 + ..."""
    terms = []
    for weight, formula in zip(weights, formulas, strict=True):
        product = tree.Product(((1, tree.Number(weight)), (1, formula)))
        terms.append((1, product))
    return tree.unparse(tree.Sum(tuple(terms)))


def _polynomial_coefficient(
    name: str, power: int, value: float, solution: Solution, y: Axis
) -> CheckedInput:
    """Return the coefficient of ((x - centre) / scale)^power, which has the unit of y."""
    basis = solution.basis
    variable = f"{solution.curve.name}'s x"
    if basis.centre:
        variable = f"({variable} − {basis.centre:.10g})"
    description = f"coefficient of ({variable}/{basis.scale:.10g})^{power}"
    item = sealed.Input(unit=y.unit.text, description=description)
    return CheckedInput(item, Measure(tree.Name(name), y.unit), value)


def _intercept(name: str, value: float, y: Axis) -> CheckedInput:
    """Return the intercept of a line, which has the unit of y."""
    measure = measures.named(name, y.unit, value, kind=y.kind)
    if y.unit.is_temperature:
        measure = replace(measure, terms=(scales.with_kind_of_axis(measure.terms[0], y),))
    item = sealed.Input(unit=y.unit.text, description="intercept of a fitted line")
    return CheckedInput(item, measure, value)


def _slope(curve: sealed.Curve, value: float, data: FitData) -> CheckedInput:
    """Return the slope of a line, which has the unit of y divided by the unit of x."""
    x = data.x.axis
    y = data.y.axis
    per_x = [(symbol, -power) for symbol, power in x.unit.symbols]
    unit_text = units.of_symbols(units.merged(*y.unit.symbols, *per_x)).text
    name = curve.coefficients[-1]
    measure = measures.named(name, units.parse_unit(unit_text), value, kind="difference")
    measure = replace(measure, line=Line(curve.coefficients[0], x, y))
    item = sealed.Input(unit=unit_text, description="slope of a fitted line")
    return CheckedInput(item, measure, value)
