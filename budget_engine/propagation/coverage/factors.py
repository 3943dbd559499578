"""From terms to an expanded uncertainty, by each coverage method."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from budget_engine.distributions import Student, Tabulated
from budget_engine.model import sealed
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.linear.terms import Term, total


@dataclass(frozen=True)
class Expansion:
    u: float
    dof: float
    k: float
    probability: float
    cdf: Callable[[float], float]  # of the result's error
    method: str

    @property
    def U(self) -> float:
        return self.k * self.u


def expand(terms: list[Term], coverage: sealed.Coverage, method: str) -> Expansion:
    """`method` is welch-satterthwaite, leup or convolution; a fixed k comes before it."""
    variance, dof = total(terms)
    u, p = math.sqrt(max(variance, 0)), coverage.probability
    if coverage.truncate and 1 <= dof < math.inf:
        dof = math.floor(dof + 1e-9)
    student = Student(dof)

    def by_student(x: float) -> float:
        return float(student.cdf(x / u)) if u else float(x >= 0)

    if k := coverage.k:  # the probability is then what this k attains, not what it is said to
        return Expansion(u, dof, k, 2 * float(student.cdf(k)) - 1, by_student, "fixed")
    live = [term.distribution for term in terms if term.variance]
    if len(live) == 1 and isinstance(live[0], Tabulated) and not coverage.truncate:
        # A lone series keeps its own factor, which no ν can give if it is below the normal one.
        return Expansion(u, dof, live[0].factor(p), p, lambda x: float(live[0].cdf(x / u)), method)
    if method == "welch-satterthwaite" or not u:
        return Expansion(u, dof, student.factor(p), p, by_student, method)

    @cache
    def whole() -> Convolution:
        return Convolution([(term.u, term.distribution) for term in terms], p)

    expanded = leup(terms, p) if method == "leup" else whole().half_width(p)
    # A negative second-order term has no distribution; it shrinks u, and k stays.
    k = expanded / math.hypot(*(term.u for term in terms))
    return Expansion(u, dof, k, p, lambda x: whole().cdf(x), method)


def leup(terms: list[Term], probability: float) -> float:
    """The law of expanded uncertainty propagation: U² = Σ U_A² + U_B².

    Each term that rests on few readings brings its own factor. U_B is that of all other terms
    together, since summing each rectangular term's own U would cover only 90 %.
    """
    own, rest = [], []
    for term in terms:
        if isinstance(term.distribution, Tabulated) or math.isfinite(term.distribution.tail):
            own.append(term.u * term.distribution.factor(probability))
        else:
            rest.append((term.u, term.distribution))
    return math.hypot(*own, Convolution(rest, probability).half_width(probability))
