"""A pack's choice of the result's interval: the facts that it may read, and its trace."""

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


@dataclass
class Facts:
    """Each is worked out only if a rule asks."""

    terms: list[Term]
    coverage: sealed.Coverage
    probe: Probe
    known: dict[str, Value] = field(default_factory=dict)

    def __call__(self, name: str) -> Value:
        if name not in self.known:
            self.known[name] = FACTS[name].read(self)
        return self.known[name]

    @cached_property
    def student(self) -> Expansion:
        return expand(self.terms, self.coverage, "welch-satterthwaite")

    @cached_property
    def convolved(self) -> Expansion:
        return expand(self.terms, self.coverage, "convolution")

    @cached_property
    def dominant(self) -> Term:
        return max(self.terms, key=lambda term: term.variance, default=Term(0, math.inf, NORMAL))

    @property
    def dominant_law(self) -> str:
        law = self.dominant.distribution
        return "student" if isinstance(law, Student) and law != NORMAL else law.name

    @cached_property
    def moved(self) -> float:
        return float(np.abs(self.probe.moved()).max())

    def in_tolerances(self, distance: float) -> float:
        return _ratio(distance, numerical_tolerance(self.student.u))

    @property
    def rest_ratio(self) -> float:
        rest = math.sqrt(max(self.student.u**2 - self.dominant.variance, 0))
        return _ratio(rest, self.dominant.u)

    @property
    def fewest_dof(self) -> float:
        few = (t.dof for t in self.terms if isinstance(t.distribution, Student | Tabulated) and t.u)
        return min(few, default=math.inf)


def _ratio(one: float, other: float) -> float:
    return one / other if other else math.inf if one else 0.0


def _number(meaning: str, name: str) -> Fact:
    return Fact(float, meaning, lambda facts: getattr(facts, name))


_LAWS = ("student", "pivot", *FAMILIES)
_DELTA = "in numerical tolerances δ, half a unit in the second digit of u"
FACTS: dict[str, Fact] = {
    "probability": Fact(float, "the coverage probability", lambda f: f.coverage.probability),
    "dof": Fact(float, "the effective degrees of freedom", lambda f: f.student.dof),
    "fewest_dof": _number("the fewest degrees of freedom of a Type A or normal term", "fewest_dof"),
    "dominant_law": Fact(str, "the law of the largest term", lambda f: f.dominant_law, _LAWS),
    "dominant_share": Fact(
        float,
        "the largest term's share of the variance",
        lambda f: _ratio(f.dominant.variance, f.student.u**2),
    ),
    "rest_ratio": _number("the u of all other terms over that of the largest", "rest_ratio"),
    "student_ratio": Fact(
        float,
        "Student's U over the convolution's",
        lambda f: _ratio(f.student.U, f.convolved.U) if f.student.u else 1.0,
    ),
    "student_gap": Fact(
        float,
        f"how far Student's U lies from the convolution's, {_DELTA}",
        lambda f: f.in_tolerances(abs(f.student.U - f.convolved.U)),
    ),
    "nonlinearity": Fact(
        float,
        "how far the model's curvature moves an end of the interval, over U",
        lambda f: _ratio(f.moved, f.student.U),
    ),
    "nonlinear_gap": Fact(
        float, f"the same distance, {_DELTA}", lambda f: f.in_tolerances(f.moved)
    ),
    "skew_gap": Fact(
        float,
        f"how far skewed inputs move the interval's middle from the estimate, {_DELTA}",
        lambda f: f.in_tolerances(skew.lean(f.terms, f.coverage.probability)),
    ),
    "correlated_shapes": Fact(
        bool,
        "some correlated inputs are not normal",
        lambda f: any(
            term.variance and (term.approximate or _ties_students(term)) for term in f.terms
        ),
        denial="any correlated inputs are normal",
    ),
}


@dataclass(frozen=True)
class Choice:
    rule: sealed.Rule
    passed_over: list[sealed.Rule]
    facts: Facts

    def trace(self) -> Iterator[str]:
        facts, rule = self.facts, self.rule
        names = dict.fromkeys(["dof", "dominant_law", "dominant_share", *facts.known])
        yield f"Facts: {'; '.join(conditions.statement(n, facts(n), FACTS, 3) for n in names)}."
        for other in self.passed_over:
            yield (
                f"Rule {other.id} does not apply: "
                f"{conditions.why_not(other.when, facts, FACTS, 3)}."
            )
        yield f"Rule {rule.id} (pack {rule.pack}) applies and chooses `{rule.use}`. {rule.because}"
        if rule.source:
            yield f"Source: {rule.source}."

    def expansion(self) -> Expansion:
        """For any choice but Monte Carlo."""
        facts, p = self.facts, self.facts.coverage.probability
        match self.rule.use:
            case "welch-satterthwaite":
                return facts.student
            case "leup":
                return expand(facts.terms, facts.coverage, "leup")
            case "fixed":
                return expand(facts.terms, sealed.Coverage(k=self.rule.k), "welch-satterthwaite")
            case "dominant":
                whole, k = facts.convolved, facts.dominant.distribution.factor(p)
                return Expansion(whole.u, whole.dof, k, p, whole.cdf, "dominant")
        return facts.convolved


def choose(pack: sealed.Pack, facts: Facts) -> Choice:
    for place, rule in enumerate(pack.coverage):
        if conditions.holds(rule.when, facts):
            return Choice(rule, list(pack.coverage[:place]), facts)
    raise BudgetError(
        f"no `coverage` rule of the pack '{pack.name}' applies; let the pack extend another "
        "(`extends: calibrated`), or end its `coverage` list with a rule whose `when` is true"
    )


def _ties_students(term: Term) -> bool:
    """By a stated r. One such input, or several with one cause, keep their law exactly."""
    stated = term.block is not None and term.block.dof is None and term.block.factor.shape[1] > 1
    return stated and len(term.parts) > 1 and term.dof < 100
