"""An output's tolerance: its limits in the output's unit, and its decision rule."""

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

_MINUS = "-−–"


@dataclass(frozen=True)
class Judged:
    """The output that the limits are for. `values` are the rough ones of the inputs."""

    measure: Measure
    value: float
    is_error: bool
    values: Mapping[str, float]


def seal(item: models.Tolerance, output: Judged, context: amounts.Context) -> sealed.Tolerance:
    _check_keys(item)
    ends: dict[str, sealed.Amount] = {}
    for key in ("low", "high"):
        if item.within is not None:
            with at("within"):
                size = amounts.amount(item.within, context.under("tolerance"))
            ends[key] = _negated(size) if key == "low" else size
        elif (written := getattr(item, key)) is not None:
            with at(key):
                ends[key] = _limit(written, output.measure, context.under(f"{key} limit"))
    if any(end.relative for end in ends.values()):
        raise BudgetError(
            "a limit cannot be a share of the result that it judges; name an input, as in "
            "'0.5 % of reference'"
        )
    if all(end.of and not end.at(0, dict(output.values)) for end in ends.values()):
        context.ledger.warn(
            "zero-amount",
            "its tolerance is a share of zero, so it allows nothing; add an absolute part, or name "
            "the range, as in '0.5 % of 10 V'",
        )
    if item.within is None:
        ends = _on_the_side_of(output, ends, item, context)
    _check_turn(output, ends, context)
    with at("population"):
        population = item.population and _population(item.population, output, context)
    guard_rule = item.guard if isinstance(item.guard, str) else item.false_accept and "false-accept"
    return sealed.Tolerance.model_validate(
        {
            **ends,
            "rule": item.rule,
            "guard": item.guard if isinstance(item.guard, float) else 1,
            "guard_rule": guard_rule,
            "false_accept": item.false_accept,
            "population": population,
        }
    )


def _population(
    item: models.Population, output: Judged, context: amounts.Context
) -> sealed.Population:
    if item.model_fields_set - {"description"} == {"in_tolerance"}:
        return sealed.Population(in_tolerance=item.in_tolerance)
    context = replace(context, key="population", others={}, name="")
    if item.in_tolerance or (item.value is None) == (item.limits is None):
        raise BudgetError("give `in_tolerance` alone, `limits` alone, or `value` with its spread")
    ends = [position(end, output.measure, context) for end in item.limits or [item.value or 0]]
    spread = context if item.limits else in_unit_of(item.value, context)
    parts, mean = type_b.seal(item, "population", spread), sum(ends) / len(ends)
    if len(parts) != 1 or not of_component("", parts[0], mean).u:
        raise BudgetError("give the items' spread by one amount, as in `standard: 0.5`")
    return sealed.Population(value=mean, spread=parts[0])


def in_unit_of(value: object, context: amounts.Context) -> amounts.Context:
    """A bare uncertainty is in the unit of its own value, as an input's is."""
    with suppress(BudgetError):  # it is a formula
        return replace(context, bare=amounts.quantity(value)[1])
    return context


def _check_turn(output: Judged, ends: dict[str, sealed.Amount], context: amounts.Context) -> None:
    if context.unit.flavour != "angle" or context.unit.dimensions or len(ends) < 2:
        return
    low, high = (ends[key].at(0, dict(output.values)) for key in ("low", "high"))
    turn, value = math.tau / context.unit.factor, output.value
    if not low <= value <= high and (same := low + (value - low) % turn) <= high:
        context.ledger.warn(
            "angle-wrapped",
            f"it is {value:.6g}, outside its limits, though the same direction, {same:.6g}, is "
            f"within them; if a direction is meant, add {same - value:+.6g} {context.unit.text} "
            "in the model",
        )


def _check_keys(item: models.Tolerance) -> None:
    if (item.within is None) == (item.low is None and item.high is None):
        raise BudgetError("give `low`, `high` or both, or else `within`")
    if item.guard is not None and item.rule == "simple":
        raise BudgetError("`guard` needs `rule: guarded` or `rule: non-binary`")
    if item.false_accept and (
        item.rule == "simple" or not item.population or item.guard is not None
    ):
        raise BudgetError(
            "`false_accept` sets the guard band; give it `rule: guarded` and a `population`, and "
            "no `guard`"
        )
    if item.within is None and None in (item.low, item.high):
        if isinstance(item.guard, str):
            raise BudgetError(f"`{item.guard}` needs two limits; give `guard` as a multiple of U")
        if item.population and item.population.in_tolerance:
            raise BudgetError(
                "`in_tolerance` needs two limits; give the population's `value` and spread"
            )
    if isinstance(item.guard, float) and item.guard < 0 and item.rule == "non-binary":
        raise BudgetError("a non-binary rule has a band on both sides; make `guard` positive")


def _limit(written: str | float, output: Measure, context: amounts.Context) -> sealed.Amount:
    text = str(written).strip()
    if " of " in text or (text.endswith(("%", "ppm")) and context.unit.dimensions):
        try:
            share = amounts.amount(text.lstrip(f"+{_MINUS} "), replace(context, formulas=None))
            return _negated(share) if text[0] in _MINUS else share
        except BudgetError:
            if not formulas.parsed(text):
                raise
    return sealed.Amount(absolute=position(written, output, context))


def position(written: str | float, output: Measure, context: amounts.Context) -> float:
    """A value on the output's scale."""
    if not output.terms:
        return amounts.value_in(written, context)
    term = output.terms[0]
    # A correction in °C looks the same as a temperature, so a point must be declared to be certain.
    difference = True if term.kind == "difference" else False if term.declared else None
    value = amounts.value_in(written, replace(context, difference=difference))
    if formulas.parsed(written):
        return value
    size, unit = amounts.quantity(written)
    if difference and term.certainty == "open" and unit and unit.zero != context.unit.zero:
        other = value + units.offset(unit, context.unit)
        context.ledger.warn(
            "temperature",
            f"the limit {size:g} {unit.text} was taken as a difference, which is {value:.8g} "
            f"{context.unit.text}; as a temperature, it is {other:.8g} {context.unit.text}. To "
            f"settle it, give {context.name} `difference: true` or `false`",
        )
    return value


def _on_the_side_of(
    output: Judged, ends: dict[str, sealed.Amount], item: models.Tolerance, context: amounts.Context
) -> dict[str, sealed.Amount]:
    """A share is one of an input's size. But '99 % of nominal' marks a place, which has a sign."""
    unsigned = [key for key in ends if str(getattr(item, key)).strip()[0] not in f"+{_MINUS}"]
    negative = [key for key in unsigned if any(output.values[n] < 0 for n in ends[key].of)]
    if output.value >= 0 or not negative or (output.is_error and len(negative) < 2):
        return ends
    values = dict(output.values)
    if len(negative) == 2:
        low, high = sorted(map(_negated, ends.values()), key=lambda end: end.at(0, values))
        context.ledger.note(
            f"limits: shares of a negative value, so from {low.at(0, values):.10g} to "
            f"{high.at(0, values):.10g}"
        )
        return {"low": low, "high": high}
    key = negative[0]
    written, size = str(getattr(item, key)).strip(), ends[key].at(0, values)
    context.ledger.warn(
        "limit-sign",
        f"the {key} limit {quoted(written)} is a share of a negative value, and was taken as "
        f"{size:+.8g}; write '+{written}' for that, or '-{written}' for {-size:+.8g}",
    )
    return ends


def _negated(amount: sealed.Amount) -> sealed.Amount:
    shares = {name: -share for name, share in amount.of.items()}
    return sealed.Amount(absolute=-amount.absolute, relative=-amount.relative, of=shares)
