"""The page that lists the built-in rule packs, and what a rule may name."""

from collections.abc import Mapping

from budget_engine.distributions.families import FAMILIES, Family
from budget_engine.documents import escaping
from budget_engine.loading import packs
from budget_engine.model import sealed
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules.facts import FACTS, PLAN_FACTS, Fact
from budget_engine.propagation.coverage import coverage_rules
from reference_pages import markdown

_INTRODUCTION = """\
A rule pack chooses the method for each series of readings, for the coverage interval of a result,
and for a plan. Its rules are tried in order, and the first rule whose condition is true decides.
This page lists the rules of the three built-in packs. Then it lists the distributions and methods,
and the facts that a condition can test. [Write a rule pack](../how-to/rule-packs.md) shows how to
make your own."""


def page() -> str:
    """Return the page."""
    parts = ["# Rules, methods and distributions", _INTRODUCTION]
    for name in packs.BUILT_IN:
        parts += _pack(packs.load(name))

    parts.append("## Distributions")
    parts.append("These are the values of the key `distribution`, for a Type B uncertainty.")
    titles = ["Name", "Other names", "Keys that give its size", "Meaning"]
    parts.append(markdown.table(titles, map(_distribution_row, FAMILIES.values())))

    parts.append("## Methods")
    parts.append("A `readings` rule, or `policy: {method: NAME}`, chooses one of these methods.")
    rows = [
        [f"`{method.name}`", escaping.markdown(method.formula), escaping.markdown(method.source)]
        for method in METHODS.values()
    ]
    parts.append(markdown.table(["Method", "Formula", "Source"], rows))

    parts += ["## Facts for `readings` rules", _facts(FACTS)]
    parts += ["## Facts for `plan` rules", _facts(PLAN_FACTS)]
    parts += ["## Facts for `coverage` rules", _facts(coverage_rules.FACTS)]
    return markdown.join(parts)


def _pack(pack: sealed.Pack) -> list[str]:
    """Describe one built-in pack, with a table for each of its three lists of rules."""
    guards = markdown.code_list(f"{key}: {value}" for key, value in pack.guards)
    return [
        f"## The pack `{pack.name}`",
        pack.description,
        f"Its [guards](keys.md#guards) are {guards}.",
        "These rules choose the method for a series of readings:",
        _rules(pack.readings),
        "These rules choose the method for a plan:",
        _rules(pack.plan),
        "These rules choose the coverage interval of a result:",
        _rules(pack.coverage),
    ]


def _rules(rules: tuple[sealed.Rule, ...]) -> str:
    rows = []
    for rule in rules:
        condition = escaping.one_line(rule.when)
        rows.append([rule.id, f"`{condition}`", f"`{rule.use}`", escaping.markdown(rule.because)])
    return markdown.table(["Rule", "When", "Use", "Because"], rows)


def _distribution_row(family: Family) -> list[str]:
    keys = markdown.code_list(family.forms, " or ") or f"`{family.name}`"
    if family.shape_key:
        keys += f", with `{family.shape_key}`"
    return [f"`{family.name}`", markdown.code_list(family.aliases), keys, family.meaning]


def _facts(facts: Mapping[str, Fact]) -> str:
    rows = [[f"`{name}`", _possible_values(fact), fact.meaning] for name, fact in facts.items()]
    return markdown.table(["Fact", "Values", "Meaning"], rows)


def _possible_values(fact: Fact) -> str:
    if fact.choices:
        return markdown.code_list(f'"{choice}"' for choice in fact.choices)
    return "true or false" if fact.kind is bool else "a number"
