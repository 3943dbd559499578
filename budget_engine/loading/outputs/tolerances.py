"""Seals an output's tolerance: its limits, in the output's unit, and its decision rule."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from budget_engine.errors import BudgetError, at, quoted
from budget_engine.loading.inputs import type_b
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import of_component
from budget_engine.unit_check import formulas
from budget_engine.unit_check.measures import Measure
from budget_engine.units import amounts, units

_MINUS_SIGNS = "-−–"
_SIGNS = f"+{_MINUS_SIGNS}"

Limits = dict[str, sealed.Amount]  # by the key "low" or "high"; either may be missing


@dataclass(frozen=True)
class JudgedOutput:
    """The output that a tolerance is for."""

    measure: Measure
    value: float
    is_error: bool  # whether it looks like an error of indication
    values: Mapping[str, float]  # of all quantities, since a limit may be a percentage of one

    def value_of(self, limit: sealed.Amount) -> float:
        """Return a limit as a number."""
        return limit.at(0, dict(self.values))


def seal(
    keys: models.Tolerance, output: JudgedOutput, context: amounts.Context
) -> sealed.Tolerance:
    """Check and seal the `tolerance` of an output."""
    _check_keys(keys)
    limits = _read_limits(keys, output.measure, context)
    if any(limit.relative for limit in limits.values()):
        raise BudgetError(
            "a limit cannot be a share of the result that it judges; name an input, as in "
            "'0.5 % of reference'"
        )
    if all(limit.of and not output.value_of(limit) for limit in limits.values()):
        context.ledger.warn(
            "zero-amount",
            "its tolerance is a share of zero, so it allows nothing; add an absolute part, or name "
            "the range, as in '0.5 % of 10 V'",
        )
    if keys.within is None:
        limits = _with_signs_for_negative_output(output, limits, keys, context)
    _warn_if_whole_turns_away(output, limits, context)

    population = None
    if keys.population:
        with at("population"):
            population = _seal_population(keys.population, output, context)
    guard_rule = None
    if isinstance(keys.guard, str):
        guard_rule = str(keys.guard)
    elif keys.false_accept:
        guard_rule = "false-accept"
    return sealed.Tolerance.model_validate(
        {
            **limits,
            "rule": keys.rule,
            "guard": keys.guard if isinstance(keys.guard, float) else 1,
            "guard_rule": guard_rule,
            "false_accept": keys.false_accept,
            "population": population,
        }
    )


def _check_keys(keys: models.Tolerance) -> None:
    """Refuse keys that do not go together."""
    has_limit = keys.low is not None or keys.high is not None
    if has_limit == (keys.within is not None):
        raise BudgetError("give `low`, `high` or both, or else `within`")
    if keys.guard is not None and keys.rule == "simple":
        raise BudgetError("`guard` needs `rule: guarded` or `rule: non-binary`")
    if keys.false_accept and (
        keys.rule == "simple" or not keys.population or keys.guard is not None
    ):
        raise BudgetError(
            "`false_accept` sets the guard band; give it `rule: guarded` and a `population`, and "
            "no `guard`"
        )
    is_one_sided = has_limit and None in (keys.low, keys.high)
    if is_one_sided and isinstance(keys.guard, str):
        raise BudgetError(f"`{keys.guard}` needs two limits; give `guard` as a multiple of U")
    if is_one_sided and keys.population and keys.population.in_tolerance:
        raise BudgetError(
            "`in_tolerance` needs two limits; give the population's `value` and spread"
        )
    if isinstance(keys.guard, float) and keys.guard < 0 and keys.rule == "non-binary":
        raise BudgetError("a non-binary rule has a band on both sides; make `guard` positive")


def _read_limits(keys: models.Tolerance, measure: Measure, context: amounts.Context) -> Limits:
    """Read `within` as two limits around zero, or else read `low` and `high`."""
    if keys.within is not None:
        with at("within"):
            size = amounts.amount(keys.within, context.under("tolerance"))
        return {"low": _negated(size), "high": size}
    limits = {}
    for key, written in (("low", keys.low), ("high", keys.high)):
        if written is not None:
            with at(key):
                limits[key] = _read_limit(written, measure, context.under(f"{key} limit"))
    return limits


def _read_limit(written: str | float, measure: Measure, context: amounts.Context) -> sealed.Amount:
    """Read one limit: a signed percentage such as '-0.5 % of load', or else a value or formula."""
    text = str(written).strip()
    if " of " in text or (text.endswith(("%", "ppm")) and context.unit.dimensions):
        try:
            size = amounts.amount(text.lstrip(f"{_SIGNS} "), replace(context, formulas=None))
            return _negated(size) if text[0] in _MINUS_SIGNS else size
        except BudgetError:
            if not formulas.parsed(text):
                raise
    return sealed.Amount(absolute=value_on_scale(written, measure, context))


def value_on_scale(written: str | float, measure: Measure, context: amounts.Context) -> float:
    """Convert a value to the output's unit, as a temperature or a difference as the output is."""
    if not measure.terms:
        return amounts.value_in(written, context)
    term = measure.terms[0]
    # A correction in °C looks just like a temperature. So it is certain to be a temperature only if
    # the budget declares that.
    is_difference = None
    if term.kind == "difference":
        is_difference = True
    elif term.declared:
        is_difference = False
    value = amounts.value_in(written, replace(context, difference=is_difference))
    if formulas.parsed(written):
        return value

    number, unit = amounts.quantity(written)
    if is_difference and term.certainty == "open" and unit and unit.zero != context.unit.zero:
        as_temperature = value + units.offset(unit, context.unit)
        context.ledger.warn(
            "temperature",
            f"the limit {number:g} {unit.text} was taken as a difference, which is {value:.8g} "
            f"{context.unit.text}; as a temperature, it is {as_temperature:.8g} "
            f"{context.unit.text}. To settle it, give {context.name} `difference: true` or `false`",
        )
    return value


def _with_signs_for_negative_output(
    output: JudgedOutput, limits: Limits, keys: models.Tolerance, context: amounts.Context
) -> Limits:
    """Give limits such as '99 % of nominal' a minus sign, if the nominal value is negative.

    A percentage is normally taken of an input's absolute value. But two such limits of a negative
    output must mean negative values. If only one limit is like that, it is kept, with a warning.
    """
    written = {key: str(getattr(keys, key)).strip() for key in limits}
    doubtful = []
    for key, limit in limits.items():
        has_sign = written[key][0] in _SIGNS
        if not has_sign and any(output.values[name] < 0 for name in limit.of):
            doubtful.append(key)
    if output.value >= 0 or not doubtful:
        return limits

    if len(doubtful) == 2:
        low, high = sorted(map(_negated, limits.values()), key=output.value_of)
        context.ledger.add_conversion(
            f"limits: shares of a negative value, so from {output.value_of(low):.10g} to "
            f"{output.value_of(high):.10g}"
        )
        return {"low": low, "high": high}
    if not output.is_error:
        (key,) = doubtful
        text = written[key]
        size = output.value_of(limits[key])
        context.ledger.warn(
            "limit-sign",
            f"the {key} limit {quoted(text)} is a share of a negative value, and was taken as "
            f"{size:+.8g}; write '+{text}' for that, or '-{text}' for {-size:+.8g}",
        )
    return limits


def _warn_if_whole_turns_away(
    output: JudgedOutput, limits: Limits, context: amounts.Context
) -> None:
    """Warn of an angle that is outside its limits, but within them after adding whole turns."""
    if context.unit.flavour != "angle" or context.unit.dimensions or len(limits) < 2:
        return
    low = output.value_of(limits["low"])
    high = output.value_of(limits["high"])
    value = output.value
    if low <= value <= high:
        return
    turn = math.tau / context.unit.factor
    same_direction = low + (value - low) % turn
    if same_direction <= high:
        context.ledger.warn(
            "angle-wrapped",
            f"it is {value:.6g}, outside its limits, though the same direction, "
            f"{same_direction:.6g}, is within them; if a direction is meant, add "
            f"{same_direction - value:+.6g} {context.unit.text} in the model",
        )


def _seal_population(
    keys: models.Population, output: JudgedOutput, context: amounts.Context
) -> sealed.Population:
    """Seal `population`, which says how the true values of such items are distributed."""
    if keys.model_fields_set - {"description"} == {"in_tolerance"}:
        return sealed.Population(in_tolerance=keys.in_tolerance)
    if keys.in_tolerance or (keys.value is None) == (keys.limits is None):
        raise BudgetError("give `in_tolerance` alone, `limits` alone, or `value` with its spread")

    context = replace(context, key="population", others={}, name="")
    written = keys.limits or [keys.value or 0]
    values = [value_on_scale(item, output.measure, context) for item in written]
    mean = sum(values) / len(values)
    spread_context = context if keys.limits else in_unit_of(keys.value, context)
    components = type_b.seal(keys, "population", spread_context)
    if len(components) != 1 or not of_component("", components[0], mean).u:
        raise BudgetError("give the items' spread by one amount, as in `standard: 0.5`")
    return sealed.Population(value=mean, spread=components[0])


def in_unit_of(value: object, context: amounts.Context) -> amounts.Context:
    """Return a context in which a number without a unit is in the unit that `value` has."""
    with suppress(BudgetError):  # This fails if `value` is a formula.
        _, unit = amounts.quantity(value)
        return replace(context, bare=unit)
    return context


def _negated(amount: sealed.Amount) -> sealed.Amount:
    fractions = {name: -fraction for name, fraction in amount.of.items()}
    return sealed.Amount(absolute=-amount.absolute, relative=-amount.relative, of=fractions)
