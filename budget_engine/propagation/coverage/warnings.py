"""Warnings that a coverage factor from the linear terms may not give the stated probability."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from budget_engine import rounding
from budget_engine.distributions import NORMAL, Student, Tabulated, with_reliability
from budget_engine.model import sealed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.coverage import skew
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.coverage.factors import Expansion, expand
from budget_engine.propagation.linear.sources import label
from budget_engine.propagation.linear.terms import Term

# A term is dominant above this fraction of the variance. From there on, a rectangular term changes
# k by more than 3 %, which is the change that counts as noticeable.
_DOMINANT_FRACTION = 0.6
_NOTICEABLE_CHANGE_IN_K = 0.03

_FEW_DOF = 8.5  # ten readings have 9 degrees of freedom, and are not few

# Each of these is the least difference that is worth a warning.
_NOTICEABLE_LOSS_OF_PROBABILITY = 0.01
_NOTICEABLE_OFFSET = 0.05  # of the interval's middle, as a fraction of U
_NOTICEABLE_FACTOR_FOR_FEW_READINGS = 1.1  # by which U is too small
_NOTICEABLE_FACTOR_FOR_RELIABILITY = 1.01  # by which U is too small

_MARGIN_OF_QUICK_ESTIMATE = 1.05  # on the normal k, which it takes for terms that are not normal
_MAX_NAMED_INPUTS = 4  # in one message


@dataclass(frozen=True)
class CoverageCheck:
    """Checks the expanded uncertainty of one output against the terms that it comes from."""

    budget: sealed.Budget
    case: sealed.Case
    terms: list[Term]  # of first order
    expansion: Expansion
    agrees_with_convolution: bool  # a rule chose the method, and its U is near the convolution's
    cmc: float  # 0 if there is none

    def warnings(self) -> Iterator[CodedWarning]:
        """Yield every warning about the output's coverage."""
        yield from self._low_coverage_warning()
        offset = skew.offset_of_interval(self.terms, self.expansion.probability)
        is_skewed = offset > _NOTICEABLE_OFFSET * self.expansion.U
        if is_skewed:
            yield "skewed", self._skew_message(offset)
        for term in self.terms:
            if not is_skewed:
                yield from self._dominant_input_warning(term)
            yield from self._correlation_warnings(term)
        if not self._uses_student:
            yield from self._unused_reliability_warning()
        elif not self.agrees_with_convolution:
            yield from self._few_readings_warning()

    @property
    def _uses_student(self) -> bool:
        """Whether the output is taken to follow Student's t, whatever its terms' distributions."""
        return self.expansion.method in ("welch-satterthwaite", "fixed")

    def _input_names(self, *terms: Term) -> str:
        """Name the first few inputs of these terms, as in "a and b"."""
        names = [label(part.source.input, self.case) for term in terms for part in term.parts]
        distinct_names = list(dict.fromkeys(names))
        return " and ".join(distinct_names[:_MAX_NAMED_INPUTS])

    def _low_coverage_warning(self) -> Iterator[CodedWarning]:
        """Warn if a fixed k covers less than it should, because the degrees of freedom are few."""
        expansion = self.expansion
        coverage = self.budget.coverage
        if expansion.probability < coverage.probability - _NOTICEABLE_LOSS_OF_PROBABILITY:
            if coverage.k:
                remedy = "state a `probability` instead of `k`"
            else:
                remedy = "let the pack's rule for that k ask for more of them, as in `dof >= 50`"
            yield (
                "low-coverage",
                f"with {expansion.dof:.3g} degrees of freedom, k = {expansion.k:g} covers only "
                f"{rounding.percent(expansion.probability, 3)}; {remedy}",
            )

    def _skew_message(self, offset: float) -> str:
        """Say which inputs move the middle of the interval by `offset`, and what to do."""
        skewed_terms = [term for term in self.terms if _has_skewed_source(term)]
        method = "monte-carlo" if self.budget.coverage.method == "rules" else "rules"
        return (
            f"through {self._input_names(*skewed_terms)}, the result lies unevenly about its "
            f"estimate, by {offset / self.expansion.U:.0%} of U; for its uneven interval, write "
            f"`coverage: {{method: {method}}}`"
        )

    def _dominant_input_warning(self, term: Term) -> Iterator[CodedWarning]:
        """Warn if k is from Student's t, but this term dominates and has another distribution."""
        expansion = self.expansion
        if not self._uses_student or self.agrees_with_convolution:
            return
        is_dominant = term.variance > _DOMINANT_FRACTION * expansion.u**2
        if is_dominant and not self._k_suits(term):
            yield (
                "dominant-input",
                f"{self._input_names(term)} dominates ({term.variance / expansion.u**2:.0%} of the "
                f"variance) and is {term.distribution.name}, not normal, so k = {expansion.k:.2f} "
                "is not for this probability; use `coverage: {method: convolution}`",
            )

    def _k_suits(self, term: Term) -> bool:
        """Return whether the k from Student's t suits this dominant term.

        It suits a normal term or one from readings. It suits a skewed term if that term's own
        factor is about the same.
        """
        if term.distribution.symmetric:
            return isinstance(term.distribution, Student | Tabulated)
        k = self.expansion.k
        k_of_term = term.distribution.coverage_factor(self.expansion.probability)
        return abs(k_of_term - k) < _NOTICEABLE_CHANGE_IN_K * k

    def _correlation_warnings(self, term: Term) -> Iterator[CodedWarning]:
        """Warn where treating correlated inputs as one term is only an approximation."""
        if term.assumed_normal and not self._uses_student:
            yield (
                "correlated-shape",
                f"the correlated inputs {self._input_names(term)} are taken together as normal; "
                "`coverage: {method: monte-carlo}` keeps their distributions",
            )
        has_stated_correlation = term.block is not None and term.block.dof is None
        if has_stated_correlation and math.isfinite(term.dof):
            yield (
                "correlated-dof",
                "Welch-Satterthwaite assumes independent inputs, so the correlated "
                f"{self._input_names(term)} count as one term with {term.dof:.3g} degrees of "
                "freedom, which is approximate; `coverage: {method: monte-carlo}` keeps each "
                "one's own",
            )

    def _few_readings_warning(self) -> Iterator[CodedWarning]:
        """Warn if Welch-Satterthwaite gives too small a U, because a series is very short.

        The interval misses the true value when s happens to be small. So the readings' fraction
        of the variance says nothing about the danger, and U is compared with a convolution's.
        """
        short_series = [term for term in self.terms if _is_from_few_readings(term)]
        other_terms = [term for term in self.terms if not _is_from_few_readings(term)]
        if not short_series or self._is_wide_enough(short_series, other_terms):
            return

        probability = self.expansion.probability
        needed = expand(self.terms, sealed.Coverage(probability=probability), "convolution").U
        remedy = "`coverage: {method: rules}`"
        if not any(rule.use == "convolution" for rule in self.budget.packs[0].coverage):
            remedy += " with `rules: calibrated`"
        yield (
            "few-readings",
            f"with so few readings of {self._input_names(*short_series)}, "
            f"U = {self.expansion.U:.3g} holds the truth less often than "
            f"{rounding.percent(probability)}, and {needed:.3g} would hold it; write {remedy}",
        )

    def _is_wide_enough(self, short_series: list[Term], other_terms: list[Term]) -> bool:
        """Return whether U is nearly as large as the short series need, or the CMC is."""
        probability = self.expansion.probability
        half_width = max(_NOTICEABLE_FACTOR_FOR_FEW_READINGS * self.expansion.U, self.cmc)

        # A quick, generous estimate of the needed U often saves the convolution.
        from_series = sum(
            term.u * term.distribution.coverage_factor(probability) for term in short_series
        )
        other_u = math.hypot(*(term.u for term in other_terms))
        from_others = _MARGIN_OF_QUICK_ESTIMATE * NORMAL.coverage_factor(probability) * other_u
        if math.hypot(from_series, from_others) <= half_width:
            return True

        # Only the short series keep their heavy tails, so that only they can cause the warning.
        parts = []
        for term in other_terms:
            has_heavy_tails = term.distribution.tail < math.inf
            parts.append((term.u, NORMAL if has_heavy_tails else term.distribution))
        parts += [(term.u, term.distribution) for term in short_series]
        return Convolution(parts, probability).cdf(half_width) >= (1 + probability) / 2

    def _unused_reliability_warning(self) -> Iterator[CodedWarning]:
        """Warn if U would be larger when the doubt about the terms' bounds is counted."""
        widened_terms = []
        changed_terms = []
        for term in self.terms:
            distribution = with_reliability(term.distribution, term.dof)
            widened_terms.append(replace(term, distribution=distribution))
            if term.u and term.distribution != distribution:
                changed_terms.append(term)
        if not changed_terms:
            return

        expansion = self.expansion
        needed = expand(widened_terms, self.budget.coverage, expansion.method).U
        if needed > _NOTICEABLE_FACTOR_FOR_RELIABILITY * expansion.U:
            yield (
                "reliability-unused",
                f"`{expansion.method}` takes the bounds of {self._input_names(*changed_terms)} as "
                "exact, whatever their `reliability` or degrees of freedom; with those, U would be "
                f"{needed:.3g} and not {expansion.U:.3g}. `coverage: {{method: rules}}` counts "
                "them",
            )


def _has_skewed_source(term: Term) -> bool:
    return not all(part.source.distribution.symmetric for part in term.parts)


def _is_from_few_readings(term: Term) -> bool:
    return term.u > 0 and term.dof < _FEW_DOF and term.parts[0].source.type == "A"
