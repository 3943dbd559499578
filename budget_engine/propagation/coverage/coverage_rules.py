"""How a rule pack chooses an output's coverage method, and the facts that its rules may read."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from budget_engine.distributions import NORMAL, Student, Tabulated
from budget_engine.distributions.families import FAMILIES
from budget_engine.errors import BudgetError
from budget_engine.model import sealed
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.facts import Fact, Value
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.coverage import skew
from budget_engine.propagation.coverage.factors import Expansion, expand
from budget_engine.propagation.linear.terms import Term
from budget_engine.rounding import numerical_tolerance

_NEARLY_NORMAL_DOF = 100  # from here on, Student's t counts as normal
_DIGITS_IN_TRACE = 3
_FACTS_ALWAYS_TRACED = ("dof", "dominant_law", "dominant_share")


@dataclass
class CoverageFacts:
    """The facts about one output. Call it with a name from `FACTS` to get that fact's value.

    Some facts are slow to work out, so each is worked out only when a rule asks for it.
    """

    terms: list[Term]
    coverage: sealed.Coverage
    probe: Probe
    evaluated: dict[str, Value] = field(default_factory=dict)  # the facts asked for so far

    def __call__(self, name: str) -> Value:
        if name not in self.evaluated:
            self.evaluated[name] = FACTS[name].read(self)
        return self.evaluated[name]

    @cached_property
    def by_student(self) -> Expansion:
        """The expanded uncertainty by Welch-Satterthwaite and Student's t."""
        return expand(self.terms, self.coverage, "welch-satterthwaite")

    @cached_property
    def by_convolution(self) -> Expansion:
        """The expanded uncertainty by convolution of the terms' distributions."""
        return expand(self.terms, self.coverage, "convolution")

    @cached_property
    def dominant_term(self) -> Term:
        """The term with the largest variance, or a normal term of zero if there are no terms."""
        return max(self.terms, key=lambda term: term.variance, default=Term(0, math.inf, NORMAL))

    @property
    def dominant_distribution_name(self) -> str:
        """The name by which rules know the dominant term's distribution."""
        distribution = self.dominant_term.distribution
        if isinstance(distribution, Student) and distribution != NORMAL:
            return "student"
        return distribution.name

    @cached_property
    def nonlinear_shift(self) -> float:
        """The farthest that the model's non-linearity moves an end of the interval."""
        return float(np.abs(self.probe.shifts_of_ends()).max())

    @property
    def rest_ratio(self) -> float:
        """The combined u of all other terms, divided by the u of the dominant term."""
        other_variance = self.by_student.u**2 - self.dominant_term.variance
        return _ratio(math.sqrt(max(other_variance, 0)), self.dominant_term.u)

    @property
    def fewest_dof(self) -> float:
        """The fewest degrees of freedom of any term that is from readings, or is normal."""
        dofs = [
            term.dof
            for term in self.terms
            if term.u and isinstance(term.distribution, Student | Tabulated)
        ]
        return min(dofs, default=math.inf)

    @property
    def student_ratio(self) -> float:
        """Student's U divided by the convolution's. It is 1 if there is no uncertainty."""
        if not self.by_student.u:
            return 1.0
        return _ratio(self.by_student.U, self.by_convolution.U)

    @property
    def has_correlated_non_normal_inputs(self) -> bool:
        """Whether some term is approximate, because its correlated inputs are not normal."""
        return any(
            term.assumed_normal or _correlates_t_distributions(term)
            for term in self.terms
            if term.variance
        )

    def in_numerical_tolerances(self, distance: float) -> float:
        """Express a distance as a multiple of the numerical tolerance δ of u (JCGM 101, 7.9.2)."""
        return _ratio(distance, numerical_tolerance(self.by_student.u))


def _ratio(numerator: float, denominator: float) -> float:
    """Divide, where 0/0 gives 0 and any other division by zero gives infinity."""
    if denominator:
        return numerator / denominator
    return math.inf if numerator else 0.0


def _correlates_t_distributions(term: Term) -> bool:
    """Return whether a stated r joins several sources into a term with few degrees of freedom.

    A single source, or several that are fully correlated, keep their distribution exactly.
    """
    block = term.block
    if block is None or block.dof is not None:
        return False
    fully_correlated = block.factor.shape[1] <= 1
    return not fully_correlated and len(term.parts) > 1 and term.dof < _NEARLY_NORMAL_DOF


_DISTRIBUTION_NAMES = ("student", "pivot", *FAMILIES)
_IN_TOLERANCES = "in numerical tolerances δ, half a unit in the second digit of u"

# What the `when` of a coverage rule may read. Each function takes a `CoverageFacts`.
FACTS: dict[str, Fact] = {
    "probability": Fact(
        float, "the coverage probability", lambda facts: facts.coverage.probability
    ),
    "dof": Fact(float, "the effective degrees of freedom", lambda facts: facts.by_student.dof),
    "fewest_dof": Fact(
        float,
        "the fewest degrees of freedom of a Type A or normal term",
        lambda facts: facts.fewest_dof,
    ),
    "dominant_law": Fact(
        str,
        "the law of the largest term",
        lambda facts: facts.dominant_distribution_name,
        _DISTRIBUTION_NAMES,
    ),
    "dominant_share": Fact(
        float,
        "the largest term's share of the variance",
        lambda facts: _ratio(facts.dominant_term.variance, facts.by_student.u**2),
    ),
    "rest_ratio": Fact(
        float, "the u of all other terms over that of the largest", lambda facts: facts.rest_ratio
    ),
    "student_ratio": Fact(
        float, "Student's U over the convolution's", lambda facts: facts.student_ratio
    ),
    "student_gap": Fact(
        float,
        f"how far Student's U lies from the convolution's, {_IN_TOLERANCES}",
        lambda facts: facts.in_numerical_tolerances(
            abs(facts.by_student.U - facts.by_convolution.U)
        ),
    ),
    "nonlinearity": Fact(
        float,
        "how far the model's curvature moves an end of the interval, over U",
        lambda facts: _ratio(facts.nonlinear_shift, facts.by_student.U),
    ),
    "nonlinear_gap": Fact(
        float,
        f"the same distance, {_IN_TOLERANCES}",
        lambda facts: facts.in_numerical_tolerances(facts.nonlinear_shift),
    ),
    "skew_gap": Fact(
        float,
        f"how far skewed inputs move the interval's middle from the estimate, {_IN_TOLERANCES}",
        lambda facts: facts.in_numerical_tolerances(
            skew.offset_of_interval(facts.terms, facts.coverage.probability)
        ),
    ),
    "correlated_shapes": Fact(
        bool,
        "some correlated inputs are not normal",
        lambda facts: facts.has_correlated_non_normal_inputs,
        when_false="any correlated inputs are normal",
    ),
}


@dataclass(frozen=True)
class RuleChoice:
    """The coverage rule that applies to an output, and the earlier rules that did not."""

    rule: sealed.Rule
    skipped_rules: list[sealed.Rule]
    facts: CoverageFacts

    def trace(self) -> Iterator[str]:
        """Explain the choice in sentences: the facts, each skipped rule, and the chosen rule."""
        names = dict.fromkeys([*_FACTS_ALWAYS_TRACED, *self.facts.evaluated])
        statements = [
            conditions.statement(name, self.facts(name), FACTS, _DIGITS_IN_TRACE) for name in names
        ]
        yield f"Facts: {'; '.join(statements)}."
        for skipped in self.skipped_rules:
            reason = conditions.why_not(skipped.when, self.facts, FACTS, _DIGITS_IN_TRACE)
            yield f"Rule {skipped.id} does not apply: {reason}."
        rule = self.rule
        yield f"Rule {rule.id} (pack {rule.pack}) applies and chooses `{rule.use}`. {rule.because}"
        if rule.source:
            yield f"Source: {rule.source}."

    def expansion(self) -> Expansion:
        """Return the expanded uncertainty by the chosen method, which must not be Monte Carlo."""
        facts = self.facts
        match self.rule.use:
            case "welch-satterthwaite":
                return facts.by_student
            case "leup":
                return expand(facts.terms, facts.coverage, "leup")
            case "fixed":
                return expand(facts.terms, sealed.Coverage(k=self.rule.k), "welch-satterthwaite")
            case "dominant":
                convolved = facts.by_convolution
                probability = facts.coverage.probability
                k = facts.dominant_term.distribution.coverage_factor(probability)
                return Expansion(
                    convolved.u, convolved.dof, k, probability, convolved.cdf, "dominant"
                )
        return facts.by_convolution


def choose_rule(pack: sealed.Pack, facts: CoverageFacts) -> RuleChoice:
    """Choose the first of the pack's coverage rules whose condition is true."""
    for position, rule in enumerate(pack.coverage):
        if conditions.holds(rule.when, facts):
            return RuleChoice(rule, list(pack.coverage[:position]), facts)
    raise BudgetError(
        f"no `coverage` rule of the pack '{pack.name}' applies; let the pack extend another "
        "(`extends: calibrated`), or end its `coverage` list with a rule whose `when` is true"
    )
