"""The coverage factor and the expanded uncertainty of a sum of terms, by each coverage method."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from budget_engine.distributions import Student, Tabulated
from budget_engine.model import sealed
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.linear.terms import Term, total

_DOF_ROUNDING_ERROR = 1e-9  # so that 3.9999999999 degrees of freedom are truncated to 4


@dataclass(frozen=True)
class Expansion:
    """A combined standard uncertainty with its coverage factor (GUM 6.2)."""

    u: float
    dof: float
    k: float
    probability: float
    cdf: Callable[[float], float]  # of the measurand less its estimate
    method: str

    @property
    def U(self) -> float:
        """The expanded uncertainty."""
        return self.k * self.u


def expand(terms: list[Term], coverage: sealed.Coverage, method: str) -> Expansion:
    """Combine the terms, and find the coverage factor.

    `method` is "welch-satterthwaite", "leup" or "convolution". A fixed k in `coverage` overrides
    it.
    """
    combined = total(terms)
    u = combined.u
    dof = combined.dof
    if coverage.truncate and 1 <= dof < math.inf:
        dof = math.floor(dof + _DOF_ROUNDING_ERROR)
    probability = coverage.probability
    student = Student(dof)

    def student_cdf(x: float) -> float:
        return float(student.cdf(x / u)) if u else float(x >= 0)

    if coverage.k:
        # The result gives the probability that this k attains, and not the nominal one.
        attained_probability = 2 * float(student.cdf(coverage.k)) - 1
        return Expansion(u, dof, coverage.k, attained_probability, student_cdf, "fixed")

    pivot = _pivot_of_only_term(terms)
    if pivot and not coverage.truncate:
        # A lone series keeps its own factor. If that is below the normal one, no ν could give it.
        k = pivot.coverage_factor(probability)
        return Expansion(u, dof, k, probability, lambda x: float(pivot.cdf(x / u)), method)

    if method == "welch-satterthwaite" or not u:
        return Expansion(
            u, dof, student.coverage_factor(probability), probability, student_cdf, method
        )

    @cache
    def convolution() -> Convolution:  # with "leup", it is needed only if `cdf` is called
        return convolve(terms, probability)

    if method == "leup":
        expanded_uncertainty = _expanded_uncertainty_by_leup(terms, probability)
    else:
        expanded_uncertainty = convolution().half_width(probability)
    # A negative second-order term has no distribution. It makes u smaller, and leaves k as it is.
    k = expanded_uncertainty / math.hypot(*(term.u for term in terms))
    return Expansion(u, dof, k, probability, lambda x: convolution().cdf(x), method)


def convolve(terms: list[Term], probability: float) -> Convolution:
    """Return the distribution of the sum of the terms."""
    return Convolution([(term.u, term.distribution) for term in terms], probability)


def _pivot_of_only_term(terms: list[Term]) -> Tabulated | None:
    """Return the tabulated distribution of a series, if that is the only term with a variance."""
    distributions = [term.distribution for term in terms if term.variance]
    if len(distributions) == 1 and isinstance(distributions[0], Tabulated):
        return distributions[0]
    return None


def _expanded_uncertainty_by_leup(terms: list[Term], probability: float) -> float:
    """Return U by the law of expanded uncertainty propagation: U² = Σ U_A² + U_B².

    Each term that comes from few readings gives a U_A, with its own coverage factor. U_B is that
    of all other terms together, because adding each rectangular term's own U would cover only 90 %.
    """
    type_a_expanded = []
    other_terms = []
    for term in terms:
        if isinstance(term.distribution, Tabulated) or math.isfinite(term.distribution.tail):
            type_a_expanded.append(term.u * term.distribution.coverage_factor(probability))
        else:
            other_terms.append(term)
    type_b_expanded = convolve(other_terms, probability).half_width(probability)
    return math.hypot(*type_a_expanded, type_b_expanded)
