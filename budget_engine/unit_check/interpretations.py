"""Lists the ways to take each term of a sum of temperatures as a point or as a difference.

In `t + correction` or `(t1 + t2) / 2`, the weights of the points add up to 1, so the sum is a
point. In `t1 - t2` they add up to 0, so the sum is a difference. Each choice of points whose
weights add up to 1 or 0 is an interpretation of the sum.

Each interpretation has a cost, which is higher the less it suits the sizes and names of the terms.
Costs of 0 to 2 only rank the plausible interpretations.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from budget_engine.unit_check.measures import Kind, Term
from budget_engine.units.temperature_sizes import (
    AMBIENT,
    CLEARLY_A_DIFFERENCE,
    FINE_UNIT,
    SMALL,
    THERMODYNAMIC,
)

_IMPLAUSIBLE = 1000.0  # an interpretation with this cost is not worth a warning
# These two keep the search short for a sum with very many terms.
_MAX_CHOICES = 200
_MAX_TERMS_COMPARED = 20


@dataclass(frozen=True)
class Interpretation:
    """One choice of the terms that are points. All other terms are differences."""

    kind: Kind  # of the whole sum
    points: tuple[Term, ...]
    cost: float = 0

    @property
    def plausible(self) -> bool:
        return self.cost < _IMPLAUSIBLE

    def offset(self, zero: float | None) -> float:
        """Return what to add, in kelvin, to put the points on the scale that starts at `zero`."""
        return math.fsum(
            point.weight * ((point.unit.zero or 0) - (zero or 0)) for point in self.points
        )


class _Costs(NamedTuple):
    """How unlikely one term is as a point, and as a difference."""

    as_point: float
    as_difference: float


_SURELY_POINT = _Costs(as_point=0, as_difference=_IMPLAUSIBLE)
_SURELY_DIFFERENCE = _Costs(as_point=_IMPLAUSIBLE, as_difference=0)


class _Totals(NamedTuple):
    """The sums over some chosen points. Choices with equal totals give the same result."""

    weight: float
    zero: float  # the sum of each weight times the zero of its scale


class _Choice(NamedTuple):
    cost: float
    points: tuple[Term, ...]


def of_sum(terms: tuple[Term, ...]) -> list[Interpretation]:
    """Return the interpretations of a sum, the likeliest first.

    Weights need not add up exactly. So 1.001·t is still a point, and 0.001·t is a difference.
    """
    if _starts_from_ice_point(terms):
        terms = (replace(terms[0], kind="point"), *terms[1:])
    interpretations = _with_balanced_weights(terms)
    rounded_terms = tuple(replace(term, weight=_round_weight(term.weight)) for term in terms)
    if rounded_terms != terms:
        kinds_so_far = {exact.kind for exact in interpretations if exact.plausible}
        for approximate in _with_balanced_weights(rounded_terms):
            if approximate.plausible and approximate.kind not in kinds_so_far:
                interpretations.append(approximate)
    return sorted(interpretations, key=lambda interpretation: interpretation.cost)


def _starts_from_ice_point(terms: tuple[Term, ...]) -> bool:
    """Return whether a sum is like 0 °C + 25 K. Its 0 °C is then hardly a correction."""
    if len(terms) < 2:
        return False
    first = terms[0]
    if first.value or first.kind or first.named_as_difference:
        return False
    large = [term for term in terms[1:] if term.kelvins >= SMALL]
    rises_in_kelvin = bool(large) and all(not term.celsius and term.weight > 0 for term in large)
    return rises_in_kelvin and first.celsius and first.weight > 0


def _round_weight(weight: float) -> float:
    """Round a weight that is near 0, 1 or −1."""
    if abs(weight) < 0.1:
        return 0
    return math.copysign(1, weight) if abs(abs(weight) - 1) < 0.2 else weight


def _with_balanced_weights(terms: tuple[Term, ...]) -> list[Interpretation]:
    """Return the interpretations whose points have weights that add up to exactly 0 or 1.

    The terms are added one at a time. Of the choices with equal totals, only the cheapest is kept.
    """
    terms = tuple(term for term in terms if term.weight)
    largest = sorted(terms, key=lambda term: -term.kelvins)[:_MAX_TERMS_COMPARED]
    choices = {_Totals(0, 0): _Choice(0, ())}
    for term in terms:
        costs = _costs(term, [other for other in largest if other is not term])
        choices = _extend_choices(choices, term, costs)

    interpretations = []
    for totals, choice in choices.items():
        if abs(totals.weight) < 1e-7:
            interpretations.append(Interpretation("difference", choice.points, choice.cost))
        elif abs(totals.weight - 1) < 1e-7:
            interpretations.append(Interpretation("point", choice.points, choice.cost))
    return interpretations


def _extend_choices(
    choices: dict[_Totals, _Choice], term: Term, costs: _Costs
) -> dict[_Totals, _Choice]:
    """Extend each choice by one more term, as a difference and as a point. Keep the cheapest."""
    extended = {
        totals: _Choice(choice.cost + costs.as_difference, choice.points)
        for totals, choice in choices.items()
    }
    for totals, choice in choices.items():
        new_totals = _Totals(
            weight=round(totals.weight + term.weight, 10),
            zero=round(totals.zero + term.weight * (term.unit.zero or 0), 7),
        )
        cost = choice.cost + costs.as_point
        if new_totals not in extended or cost < extended[new_totals].cost:
            extended[new_totals] = _Choice(cost, (*choice.points, term))
    possible = [totals for totals, choice in extended.items() if choice.cost < math.inf]
    possible.sort(key=lambda totals: extended[totals].cost)
    return {totals: extended[totals] for totals in possible[:_MAX_CHOICES]}


def _costs(term: Term, others: list[Term]) -> _Costs:
    """Judge how likely a term is as a point and as a difference, given the sum's other terms."""
    if term.kind:
        return _costs_if_kind_is_suggested(term, others)
    if term.celsius:
        return _costs_in_celsius(term, others)
    return _costs_in_kelvin(term, others)


def _costs_if_kind_is_suggested(term: Term, others: list[Term]) -> _Costs:
    """Charge for the opposite kind, the more the surer the suggested kind is."""
    cost_of_opposite = {"declared": math.inf, "likely": _IMPLAUSIBLE, "open": 1}[term.certainty]
    if term.kind == "difference":
        return _Costs(as_point=cost_of_opposite, as_difference=0)
    if term.certainty == "open" and _has_similar_opposite(term, others):
        return _SURELY_POINT
    return _Costs(as_point=0, as_difference=cost_of_opposite)


def _costs_in_celsius(term: Term, others: list[Term]) -> _Costs:
    """Judge a term in °C or °F. It is a point, unless it is small or a larger one is beside it."""
    if term.named_as_difference:
        return _SURELY_DIFFERENCE
    if _has_similar_opposite(term, others):
        return _SURELY_POINT
    if any(_is_273_kelvin(other) and _same_sign(other, term) for other in others):
        return _SURELY_DIFFERENCE  # as in 273.15 K + t

    larger = [other for other in others if other.kelvins >= term.kelvins]
    if term.kelvins < SMALL:
        stated = [other for other in larger if other.how_to_declare or other.exact or other.celsius]
        corrects_another = any(
            _same_sign(other, term) and other.kelvins >= SMALL for other in stated
        )
        if corrects_another and not term.value:
            return _SURELY_DIFFERENCE
        return _Costs(as_point=0.5 - term.kelvins / 100, as_difference=0)
    is_subtracted_constant = term.exact and term.weight < 0  # as in t − 20 °C
    if larger and not is_subtracted_constant:
        return _Costs(as_point=0, as_difference=2)
    return _SURELY_POINT


def _costs_in_kelvin(term: Term, others: list[Term]) -> _Costs:
    """Judge a term in kelvin, mainly by its size."""
    celsius_terms = [other for other in others if other.celsius and not other.named_as_difference]
    may_be_point = term.kelvins >= CLEARLY_A_DIFFERENCE and not term.named_as_difference
    if may_be_point and _has_similar_opposite(term, others):
        return _SURELY_POINT
    if term.kelvins >= AMBIENT:
        if term.named_as_difference:
            return _Costs(as_point=1, as_difference=0)
        return _costs_of_hundreds_of_kelvin(term, celsius_terms)
    if not may_be_point or term.unit.factor < FINE_UNIT:
        return _SURELY_DIFFERENCE
    if term.kelvins >= THERMODYNAMIC:
        if celsius_terms:
            return _Costs(as_point=1, as_difference=0)
        return _Costs(as_point=0, as_difference=1)
    may_be_cryogenic = all(not other.celsius and other.kelvins < THERMODYNAMIC for other in others)
    return _Costs(as_point=1, as_difference=0) if may_be_cryogenic else _SURELY_DIFFERENCE


def _costs_of_hundreds_of_kelvin(term: Term, celsius_terms: list[Term]) -> _Costs:
    """Judge a term such as 300 K. It may be a temperature, or a thermocouple's rise over one."""
    is_averaged = abs(term.weight) < 0.8
    for other in celsius_terms:
        is_compared = is_averaged or other.weight * term.weight < 0
        if is_compared and abs(_in_kelvin_as_point(other) - term.kelvins) < SMALL:
            return _SURELY_POINT  # They are two readings of one temperature.
    if _is_273_kelvin(term):
        return _SURELY_POINT

    # If the term is a difference, which temperature results? 1000 °C − 250 K is a possible one,
    # but 23 °C − 293 K is not.
    is_computed_rise = not term.how_to_declare and not term.exact and term.weight > 0
    highest_result = 0.0
    for other in celsius_terms:
        is_zero_point = other.kind == "point" and not other.value
        if other.weight > 0 and (other.kelvins >= SMALL or is_computed_rise or is_zero_point):
            change = math.copysign(term.kelvins, term.weight * other.weight)
            highest_result = max(highest_result, _in_kelvin_as_point(other) + change)
    if highest_result > AMBIENT:
        return _Costs(as_point=1.5, as_difference=0)  # Release 0.1.0 took it as a difference too.

    is_added_to_celsius = term.weight > 0 and any(
        other.weight > 0 and other.kelvins >= CLEARLY_A_DIFFERENCE for other in celsius_terms
    )
    if is_added_to_celsius or highest_result > THERMODYNAMIC:
        return _Costs(as_point=0, as_difference=1.5)
    return _SURELY_POINT


def converts_by_hand(interpretation: Interpretation) -> bool:
    """Return whether a sum is like T − 273.15 K − t, whose author converted T to °C by hand."""
    points = interpretation.points
    ice_weight = next((point.weight for point in points if _is_273_kelvin(point)), None)
    if ice_weight is None:
        return False
    kelvin_weights = [point.weight for point in points if not point.celsius]
    celsius_weights = [point.weight for point in points if point.celsius]
    return -ice_weight in kelvin_weights and ice_weight in celsius_weights


def _same_sign(first: Term, second: Term) -> bool:
    return first.weight * second.weight > 0


def _in_kelvin_as_point(term: Term) -> float:
    return term.value * term.unit.factor + (term.unit.zero or 0)


def _is_273_kelvin(term: Term) -> bool:
    return not term.celsius and term.exact and 273 <= term.kelvins <= 273.2


def _has_similar_opposite(term: Term, others: list[Term]) -> bool:
    """Return whether another term has the opposite sign and nearly the same temperature.

    The two are then most likely points, as in `t_indicated - t_reference`.
    """
    for other in others:
        if term.weight * other.weight >= 0:
            continue
        if other.named_as_difference or other.kind == "difference":
            continue
        size = min(term.kelvins, other.kelvins)
        # On different scales a larger size is needed, since 273 K − 0.1 °C could mean either.
        min_size = 1 if term.unit.zero == other.unit.zero else SMALL
        gap = abs(_in_kelvin_as_point(term) - _in_kelvin_as_point(other))
        if size >= min_size and gap <= 0.25 * size:
            return True
    return False
