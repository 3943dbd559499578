"""Which terms of a sum of temperatures are points on their scale, and which are differences.

The weights of the points must add up to 1, which makes the sum a point, or to 0, which makes it a
difference. Every choice that does so is a reading of the sum. Sizes and names say which readings
are plausible enough to ask about.
"""

import math
from dataclasses import dataclass, replace

from budget_engine.unit_check.measures import Kind, Term
from budget_engine.units.temperature_sizes import AMBIENT, SMALL, THERMODYNAMIC

_IMPLAUSIBLE = 1000.0
_MOST_READINGS = 200


@dataclass(frozen=True)
class Reading:
    kind: Kind
    points: tuple[Term, ...]
    cost: float = 0

    @property
    def plausible(self) -> bool:
        return self.cost < _IMPLAUSIBLE

    def offset(self, zero: float | None) -> float:
        """What the points' zeros add, in kelvin, on the scale that starts at `zero`."""
        return math.fsum(t.weight * ((t.unit.zero or 0) - (zero or 0)) for t in self.points)


def readings(terms: tuple[Term, ...]) -> list[Reading]:
    """The likeliest first. A gain near 1 keeps a point a point, and a small one makes it none."""
    if _starts_from_zero(terms):
        terms = (replace(terms[0], kind="point"), *terms[1:])
    found = _balanced(terms)
    rounded = tuple(replace(t, weight=_rounded(t.weight)) for t in terms)
    if rounded != terms:
        exact = {reading.kind for reading in found if reading.plausible}
        found += [r for r in _balanced(rounded) if r.kind not in exact and r.plausible]
    return sorted(found, key=lambda reading: reading.cost)


def _starts_from_zero(terms: tuple[Term, ...]) -> bool:
    """A 0 °C that leads a sum in kelvin is more often the ice point than a correction."""
    if len(terms) < 2 or (first := terms[0]).value or first.kind or first.named:
        return False
    large = [term for term in terms[1:] if term.kelvins >= SMALL]
    rises = bool(large) and all(term.unit.zero is None and term.weight > 0 for term in large)
    return rises and first.unit.zero is not None and first.weight > 0


def _rounded(weight: float) -> float:
    if abs(weight) < 0.1:
        return 0
    return math.copysign(1, weight) if abs(abs(weight) - 1) < 0.2 else weight


def _balanced(terms: tuple[Term, ...]) -> list[Reading]:
    """The cheapest choice of points for each total of weights and of zeros."""
    states: dict[tuple[float, float], tuple[float, tuple[Term, ...]]] = {(0, 0): (0, ())}
    terms = tuple(term for term in terms if term.weight)
    largest = sorted(terms, key=lambda term: -term.kelvins)[:20]
    for term in terms:
        as_point, as_difference = _costs(term, [t for t in largest if t is not term])
        grown = {key: (cost + as_difference, points) for key, (cost, points) in states.items()}
        for (weight, zero), (cost, points) in states.items():
            zero += term.weight * (term.unit.zero or 0)
            key = round(weight + term.weight, 10), round(zero, 7)
            if key not in grown or cost + as_point < grown[key][0]:
                grown[key] = cost + as_point, (*points, term)
        kept = sorted((item for item in grown.items() if item[1][0] < math.inf), key=_by_cost)
        states = dict(kept[:_MOST_READINGS])
    return [
        Reading("point" if weight > 0.5 else "difference", points, cost)
        for (weight, _), (cost, points) in states.items()
        if min(abs(weight), abs(weight - 1)) < 1e-7
    ]


def _by_cost(item: tuple[object, tuple[float, object]]) -> float:
    return item[1][0]


def _costs(term: Term, others: list[Term]) -> tuple[float, float]:
    """How unlikely the term is as a point, and as a difference."""
    if term.kind:
        other = {"declared": math.inf, "likely": _IMPLAUSIBLE, "open": 1}[term.certainty]
        if term.certainty == "open" and any(_is_twin(term, t) for t in others):
            other = _IMPLAUSIBLE if term.kind == "point" else other
        return (0, other) if term.kind == "point" else (other, 0)
    if term.unit.zero is None:
        return _in_kelvin(term, others)
    if term.named:
        return _IMPLAUSIBLE, 0
    if any(_is_twin(term, other) for other in others):
        return 0, _IMPLAUSIBLE
    if any(_is_ice_point(other) and other.weight * term.weight > 0 for other in others):
        return _IMPLAUSIBLE, 0  # 273.15 K + t
    beside_larger = [other for other in others if other.kelvins >= term.kelvins]
    if term.kelvins < SMALL:
        given = [t for t in beside_larger if t.key or t.exact or t.unit.zero is not None]
        added = any(t.weight * term.weight > 0 and t.kelvins >= SMALL for t in given)
        if added and not term.value:
            return _IMPLAUSIBLE, 0
        return 0.5 - term.kelvins / 100, 0
    return 0, 2 if beside_larger and not (term.exact and term.weight < 0) else _IMPLAUSIBLE


def _in_kelvin(term: Term, others: list[Term]) -> tuple[float, float]:
    celsius = [other for other in others if other.unit.zero is not None and not other.named]
    if any(_is_twin(term, other) for other in others) and term.kelvins >= 2 and not term.named:
        return 0, _IMPLAUSIBLE
    if term.kelvins >= AMBIENT:
        if term.named:
            return 1, 0
        return _large_beside(term, celsius)
    if term.named or term.unit.factor < 0.1 or term.kelvins < 2:
        return _IMPLAUSIBLE, 0
    if term.kelvins >= THERMODYNAMIC:
        return (1, 0) if celsius else (0, 1)
    cryogenic = all(t.unit.zero is None and t.kelvins < THERMODYNAMIC for t in others)
    return 1 if cryogenic else _IMPLAUSIBLE, 0


def _large_beside(term: Term, celsius: list[Term]) -> tuple[float, float]:
    """Some hundred kelvin may be a temperature, or a thermocouple's rise over one in °C."""
    averaged = abs(term.weight) < 0.8
    paired = [other for other in celsius if other.weight * term.weight < 0 or averaged]
    if _is_ice_point(term) or any(abs(_absolute(t) - term.kelvins) < SMALL for t in paired):
        return 0, _IMPLAUSIBLE  # two readings of one temperature
    computed = not term.key and not term.exact and term.weight > 0
    # 1000 °C less 250 K can be had as a difference, but 23 °C less 293 K cannot.
    reached = [
        _absolute(other) + math.copysign(term.kelvins, term.weight * other.weight)
        for other in celsius
        if other.weight > 0 and (other.kelvins >= SMALL or computed or _is_zero_point(other))
    ]
    if max(reached, default=0) > AMBIENT:
        return 1.5, 0  # as release 0.1.0 took it
    cool = term.weight > 0 and any(t.weight > 0 and t.kelvins >= 2 for t in celsius)
    return 0, 1.5 if cool or max(reached, default=0) > THERMODYNAMIC else _IMPLAUSIBLE


def converts_by_hand(reading: Reading) -> bool:
    """Whether T − 273.15 K stands in for a temperature in °C, from which another is taken."""
    ice = next((term.weight for term in reading.points if _is_ice_point(term)), None)
    kelvin = [term.weight for term in reading.points if term.unit.zero is None]
    celsius = [term.weight for term in reading.points if term.unit.zero is not None]
    return ice is not None and -ice in kelvin and ice in celsius


def _is_zero_point(term: Term) -> bool:
    return term.kind == "point" and not term.value


def _absolute(term: Term) -> float:
    return term.value * term.unit.factor + (term.unit.zero or 0)


def _is_ice_point(term: Term) -> bool:
    return term.unit.zero is None and term.exact and 273 <= term.kelvins <= 273.2


def _is_twin(term: Term, other: Term) -> bool:
    """Whether one is taken from the other, and as temperatures they are nearly the same."""
    if term.weight * other.weight >= 0 or other.named or other.kind == "difference":
        return False
    size = min(term.kelvins, other.kelvins)
    least = 1 if term.unit.zero == other.unit.zero else SMALL  # 273 K less 0.1 °C may be either
    return size >= least and abs(_absolute(term) - _absolute(other)) <= 0.25 * size
