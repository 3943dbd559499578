"""Fits, whose coefficients become inputs."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from budget_engine.curves import checks, least_squares
from budget_engine.curves.least_squares import Solution
from budget_engine.errors import BudgetError, Problem, at, quoted
from budget_engine.expression import tree
from budget_engine.expression.functions import ALIASES, FUNCTIONS
from budget_engine.loading.inputs import fit_data, readings
from budget_engine.loading.inputs.fit_data import Data
from budget_engine.loading.inputs.known import Known
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, Key
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.unit_check import measures, scales
from budget_engine.unit_check.measures import Axis, Line, Measure
from budget_engine.units import units

_OF_A_PLAIN_LINE = {"intercept", "slope", "x", "y", "extrapolate"}
_OF_A_PLAIN_LINE |= {f"{axis}_{key}" for axis in "xy" for key in ("unit", "difference")}


@dataclass(frozen=True)
class Fitted:
    item: models.Fit
    solution: Solution
    x: Axis
    y: Axis
    coefficients: dict[str, Known]
    needs: list[Key] = field(default_factory=list)

    @property
    def curve(self) -> sealed.Curve:
        return self.solution.curve

    @property
    def line(self) -> sealed.Fit | None:
        """An unweighted line with no name has a sealed form of its own."""
        if not self.item.model_fields_set <= _OF_A_PLAIN_LINE:
            return None
        keys = self.curve.model_dump(include={"x", "y", "source", "x_unit"})
        return sealed.Fit(intercept=self.item.intercept, slope=self.item.slope, **keys)

    @property
    def function(self) -> Measure:
        basis, names = self.solution.basis, tuple(self.curve.coefficients)
        centre, scale = (0, 1) if self.curve.in_x else (basis.centre, basis.scale)
        shape = (basis.powers, centre, scale, self.x, self.y, self.item.extrapolate)
        return Measure(
            tree.Name(self.item.name), curve=measures.Curve(self.item.name, names, *shape)
        )

    def scatter(self, y: float) -> tuple[float, float | None]:
        """The sd of one new response of this size, and its degrees of freedom."""
        fit, curve = self.solution, self.curve
        if curve.covariance is not None:
            raise BudgetError("a fit over a budget has no scatter of its own; give `sd` instead")
        heights = fit.at(np.array(curve.x))
        order = np.argsort(heights)
        if curve.u_y is not None:
            return float(np.interp(y, heights[order], np.array(curve.u_y)[order])), None
        sizes = 1 / np.sqrt(curve.weights or np.ones(len(heights)))
        size = float(np.interp(y, heights[order], sizes[order]))
        if by := fit_data.weight_by(self.item.weights):
            x = float(np.interp(y, heights[order], np.array(curve.x)[order]))
            size = abs(x if by[0] == "x" else y) ** (by[1] / 2)
        if not fit.sd * size > 1e-13 * abs(y):
            raise BudgetError(
                "the fit's residuals are zero, so they give no sd; give the fit `u_y`"
            )
        return fit.sd * size, fit.dof


def seal(item: models.Fit, taken: Collection[str], chain: Chain, space: Workspace) -> Fitted:
    """`taken` has the budget's names, which no coefficient may have."""
    _check_keys(item)
    if item.from_ is not None:
        data = fit_data.of_budget(item, chain, space)
    else:
        plain = item.model_fields_set <= _OF_A_PLAIN_LINE
        x_values, y_values = (fit_data.written(item, axis, space, plain) for axis in "xy")
        data = Data(x_values, y_values)
        readings.check_aligned([f"{fit_data.label(item)} ({axis})" for axis in "xy"], space)
    _check_points(item, data)
    space.subject = fit_data.label(item)
    fit = least_squares.solve(_curve(item, data, taken, space))
    for code, message in checks.doubts(fit):
        space.warn(code, message)
    x = data.x.axis
    if item.through_zero:
        x = replace(x, low=min(x.low, 0), high=max(x.high, 0))
    return Fitted(item, fit, x, data.y.axis, _coefficients(fit, data), data.needs)


def _check_keys(item: models.Fit) -> None:
    def refuse(key: str, message: str) -> None:
        raise BudgetError(Problem(message, (key,)))

    given = item.model_fields_set
    if not item.name and not (item.slope and bool(item.intercept) != item.through_zero):
        raise BudgetError("give the fit a `name`, or else name its `intercept` and `slope`")
    if (item.intercept or item.slope) and item.degree > 1:
        refuse("degree", "only a line has `intercept` and `slope`; give `name` in their place")
    if (item.intercept or item.slope) and not (
        item.slope and bool(item.intercept) != item.through_zero
    ):
        refuse("name", "name both `intercept` and `slope`, or `slope` alone through zero")
    if item.name.lower() in (*FUNCTIONS, *ALIASES, "inverse", "of", "root"):
        refuse("name", f"{quoted(item.name)} is a function already; choose another name")
    if "u_x" in given and "u_y" not in given:
        refuse("u_x", "`u_x` needs `u_y`, since the two are weighed against each other; add it")
    if len(rivals := [key for key in ("u_y", "weights", "from_") if key in given]) > 1:
        refuse(rivals[0], f"`{rivals[1].rstrip('_')}` sets the weights too; keep one")


def _check_points(item: models.Fit, data: Data) -> None:
    x, y = data.x.values, data.y.values
    if len(x) != len(y):
        raise BudgetError(f"x has {len(x)} values and y has {len(y)}; give one y for each x")
    count = item.degree + (not item.through_zero)
    least = count + (item.u_y is None and item.from_ is None)
    if len(x) < least or len(set(x) - ({0} if item.through_zero else set())) < count:
        raise BudgetError(
            f"a fit needs at least {least} points, at {count} or more values of x; add some"
        )


def _curve(item: models.Fit, data: Data, taken: Collection[str], space: Workspace) -> sealed.Curve:
    names = [name for name in (item.intercept, item.slope) if name]
    for power in () if names else range(item.through_zero, item.degree + 1):
        names.append(f"{item.name}_{power}")
        while names[-1] in taken:
            names[-1] += "_"
    keys: dict[str, object] = {}
    for key, axis in (("u_y", data.y), ("u_x", data.x)):
        if (given := getattr(item, key)) is not None:
            with at(key):
                fit_data.check_bare(given, getattr(item, key[-1]), axis.axis.unit, space)
                keys[key] = found = fit_data.sizes(
                    given, axis.values, axis.context.under(key), space
                )
                if key == "u_y" and not all(found):
                    raise BudgetError(
                        "a point with no uncertainty would have endless weight; give one"
                    )
    if item.weights is not None:
        with at("weights"):
            keys["weights"] = fit_data.weights(item.weights, data, space)
    return sealed.Curve.model_validate(
        keys
        | {
            "name": item.name,
            "coefficients": names,
            "x": data.x.values,
            "y": data.y.values,
            "degree": item.degree,
            "through_zero": item.through_zero,
            "in_x": bool(item.slope),
            "covariance": None if data.covariance is None else data.covariance.tolist(),
            "x_unit": data.x.axis.unit.text,
            "y_unit": data.y.axis.unit.text,
            "source": "; ".join(axis.source for axis in (data.x, data.y) if axis.source),
        }
    )


def _coefficients(fit: Solution, data: Data) -> dict[str, Known]:
    curve, y, found = fit.curve, data.y.axis, {}
    values, gains = fit.coefficients, fit.gains
    if curve.in_x:
        values = fit.basis.in_powers_of_x(values[:, None])[-len(values) :, 0]
        gains = fit.basis.in_powers_of_x(gains)[-len(values) :] if data.formulas else gains
    z = f"({curve.name}'s x − {fit.basis.centre:.10g})" if fit.basis.centre else f"{curve.name}'s x"
    rows = zip(curve.coefficients, fit.basis.powers, values.tolist(), gains, strict=True)
    for name, power, value, row in rows:
        if not curve.in_x:
            words = f"coefficient of ({z}/{fit.basis.scale:.10g})^{power}"
            one = Known(
                sealed.Input(unit=y.unit.text, description=words),
                Measure(tree.Name(name), y.unit),
                value,
            )
        else:
            one = _slope(curve, value, data) if power else _intercept(name, value, y)
        keys: dict[str, object] = {}
        if power == curve.degree:
            keys["conversions"] = (
                data.x.context.ledger.conversions + data.y.context.ledger.conversions
            )
        if data.formulas:
            terms = (
                (1, tree.Product(((1, tree.Number(g)), (1, node))))
                for g, node in zip(row.tolist(), data.formulas, strict=True)
            )
            keys |= {"formula": tree.unparse(tree.Sum(tuple(terms))), "origin": curve.source}
        found[name] = replace(one, item=one.item.model_copy(update=keys))
    return found


def _intercept(name: str, value: float, y: Axis) -> Known:
    measure = measures.named(name, y.unit, value, kind=y.kind)
    if y.unit.is_temperature:
        measure = replace(measure, terms=(scales.on_axis(measure.terms[0], y),))
    item = sealed.Input(unit=y.unit.text, description="intercept of a fitted line")
    return Known(item, measure, value)


def _slope(curve: sealed.Curve, value: float, data: Data) -> Known:
    x, y = data.x.axis, data.y.axis
    per = ((name, -power) for name, power in x.unit.symbols)
    text = units.of_symbols(units.merged(*y.unit.symbols, *per)).text
    measure = measures.named(
        curve.coefficients[-1], units.parse_unit(text), value, kind="difference"
    )
    item = sealed.Input(unit=text, description="slope of a fitted line")
    return Known(item, replace(measure, line=Line(curve.coefficients[0], x, y)), value)
