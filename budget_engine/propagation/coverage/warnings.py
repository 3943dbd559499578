"""The warnings about a coverage factor that comes from the linear terms."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from budget_engine import rounding
from budget_engine.distributions import NORMAL, Student, Tabulated, with_reliability
from budget_engine.model import sealed
from budget_engine.observations.estimate import Note
from budget_engine.propagation.coverage import skew
from budget_engine.propagation.coverage.convolution import Convolution
from budget_engine.propagation.coverage.factors import Expansion, expand
from budget_engine.propagation.linear.sources import label
from budget_engine.propagation.linear.terms import Term

_DOMINANT = 0.6  # of the variance; from here a rectangular term moves k by over 3 %
_FEW = 8.5  # degrees of freedom, so that ten readings are not few
_SKEWED = 0.05  # of U
_MATTERS = 1.1  # the factor by which U must be too small


@dataclass(frozen=True)
class Doubts:
    budget: sealed.Budget
    case: sealed.Case
    terms: list[Term]
    wide: Expansion
    agrees: bool  # whether a rule has found that Student's U is the convolution's
    floor: float  # the CMC

    def __iter__(self) -> Iterator[Note]:
        wide = self.wide
        if wide.probability < self.budget.coverage.probability - 0.01:
            remedy = "state a `probability` instead of `k`"
            if not self.budget.coverage.k:
                remedy = "let the pack's rule for that k ask for more of them, as in `dof >= 50`"
            yield (
                "low-coverage",
                f"with {wide.dof:.3g} degrees of freedom, k = {wide.k:g} covers only "
                f"{rounding.percent(wide.probability, 3)}; {remedy}",
            )
        if (lean := skew.lean(self.terms, wide.probability)) > _SKEWED * wide.U:
            uneven = (
                t for t in self.terms if any(not s.distribution.symmetric for s, _ in t.parts)
            )
            method = "monte-carlo" if self.budget.coverage.method == "rules" else "rules"
            yield (
                "skewed",
                f"through {self._who(*uneven)}, the result lies unevenly about its estimate, by "
                f"{lean / wide.U:.0%} of U; for its uneven interval, write "
                f"`coverage: {{method: {method}}}`",
            )
        by_student = wide.method in ("welch-satterthwaite", "fixed")
        for term in self.terms:
            notes = self._of_term(term, by_student)
            yield from (n for n in notes if n[0] != "dominant-input" or lean <= _SKEWED * wide.U)
        if not by_student:
            yield from self._reliability()
        elif not self.agrees:
            yield from self._few_readings()

    def _who(self, *terms: Term) -> str:
        names = (label(source.input, self.case) for term in terms for source, _ in term.parts)
        return " and ".join(list(dict.fromkeys(names))[:4])

    def _of_term(self, term: Term, by_student: bool) -> Iterator[Note]:
        wide, plain = self.wide, isinstance(term.distribution, Student | Tabulated)
        if term.variance > _DOMINANT * wide.u**2 and not term.distribution.symmetric:
            plain = abs(term.distribution.factor(wide.probability) - wide.k) < 0.03 * wide.k
        if by_student and not (plain or self.agrees) and term.variance > _DOMINANT * wide.u**2:
            yield (
                "dominant-input",
                f"{self._who(term)} dominates ({term.variance / wide.u**2:.0%} of the variance) "
                f"and is {term.distribution.name}, not normal, so k = {wide.k:.2f} is not for this "
                "probability; use `coverage: {method: convolution}`",
            )
        if term.approximate and not by_student:
            yield (
                "correlated-shape",
                f"the correlated inputs {self._who(term)} are taken together as normal; "
                "`coverage: {method: monte-carlo}` keeps their distributions",
            )
        if term.block and term.block.dof is None and math.isfinite(term.dof):
            yield (
                "correlated-dof",
                "Welch-Satterthwaite assumes independent inputs, so the correlated "
                f"{self._who(term)} count as one term with {term.dof:.3g} degrees of freedom, "
                "which is approximate; `coverage: {method: monte-carlo}` keeps each one's own",
            )

    def _few_readings(self) -> Iterator[Note]:
        """The misses come when s happens to be small, so the readings' share is no sign of them."""
        p, enough = self.wide.probability, max(_MATTERS * self.wide.U, self.floor)
        few = [t for t in self.terms if t.u and t.dof < _FEW and t.parts[0][0].type == "A"]
        rest = [t for t in self.terms if not any(t is term for term in few)]
        most = sum(term.u * term.distribution.factor(p) for term in few)
        if math.hypot(most, 1.05 * NORMAL.factor(p) * math.hypot(*(t.u for t in rest))) <= enough:
            return
        # Only the short series bring their own tails, so that only they can raise the warning.
        parts = [(t.u, NORMAL if t.distribution.tail < math.inf else t.distribution) for t in rest]
        alone = Convolution(parts + [(term.u, term.distribution) for term in few], p)
        if not few or alone.cdf(enough) >= (1 + p) / 2:
            return
        holding = expand(self.terms, sealed.Coverage(probability=p), "convolution").U
        calibrated = any(rule.use == "convolution" for rule in self.budget.packs[0].coverage)
        remedy = "`coverage: {method: rules}`" + " with `rules: calibrated`" * (not calibrated)
        yield (
            "few-readings",
            f"with so few readings of {self._who(*few)}, U = {self.wide.U:.3g} holds the truth "
            "less "
            f"often than {rounding.percent(p)}, and {holding:.3g} would hold it; write {remedy}",
        )

    def _reliability(self) -> Iterator[Note]:
        widened = [
            replace(t, distribution=with_reliability(t.distribution, t.dof)) for t in self.terms
        ]
        pairs = zip(self.terms, widened, strict=True)
        if not (left_out := [a for a, b in pairs if a.u and a.distribution != b.distribution]):
            return
        holding = expand(widened, self.budget.coverage, self.wide.method).U
        if holding > 1.01 * self.wide.U:
            yield (
                "reliability-unused",
                f"`{self.wide.method}` takes the bounds of {self._who(*left_out)} as exact, "
                "whatever "
                f"their `reliability` or degrees of freedom; with those, U would be {holding:.3g} "
                f"and not {self.wide.U:.3g}. `coverage: {{method: rules}}` counts them",
            )
