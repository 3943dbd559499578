"""Loading rule packs."""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import Field

from budget_engine import files, limits
from budget_engine.errors import BudgetError, Problems, quoted, suggest
from budget_engine.loading.schema.fields import Number, Strict, Text, Whole, word
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.yaml import yaml_reader
from budget_engine.model import sealed
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.decision import POLICY
from budget_engine.observations.rules.facts import FACTS, PLAN_FACTS, Fact
from budget_engine.propagation.coverage import coverage_rules

BUILT_IN = ("calibrated", "published", "gum")


class Rule(Strict):
    id: Text
    when: Text = Field(description='A condition on the facts, as in n < 10 and law == "laplace".')
    use: Annotated[str, word()]
    because: Text = Field(description="The reason, as the trace and the report will give it.")
    source: Text = ""
    warn: Text = Field("", description="A warning to give whenever this rule decides.")
    factor: Annotated[Literal["student", "law"], word()] = "student"
    k: Annotated[Number, Field(ge=0.2, le=6)] | None = Field(None, description="With `use: fixed`.")


class Guards(Strict):
    autocorrelation: Annotated[Literal["correct", "warn"], word()] | None = None
    rounding: Annotated[Literal["allow", "warn"], word()] | None = None
    groups: Annotated[Literal["means", "f-test"], word()] | None = None


class PackFile(Strict):
    """A rule pack. The first rule whose `when` holds decides."""

    format: Whole = 1
    name: Text
    description: Text = ""
    extends: Text | None = Field(None, description="A pack whose rules are tried after these.")
    guards: Guards | None = None
    readings: list[Rule] = Field([])
    plan: list[Rule] = Field([])
    coverage: list[Rule] = Field([], description="For `coverage: {method: rules}`.")


def load(written: str, folder: Path = Path(), seen: tuple[Path, ...] = ()) -> sealed.Pack:
    if written.lower() in BUILT_IN:
        return _built_in(written.lower())
    path = files.beside(folder, written)
    if not path.suffix and "/" not in written and not os.path.exists(path):  # noqa: PTH110
        raise BudgetError(
            f"unknown rule pack {quoted(written)}; give a file's path, or "
            f"{suggest(written, BUILT_IN)}"
        )
    content = files.read_bytes(path, limits.YAML_BYTES)
    if path.resolve() in seen:
        raise BudgetError(f"the pack {quoted(path.name)} extends itself; break the cycle")
    limits.within(len(seen), limits.CHAIN_DEPTH, "packs extending one another", "merge some")
    return _folded(*_checked(content, str(path)), path.parent, (*seen, path.resolve()))


@lru_cache(maxsize=len(BUILT_IN))
def _built_in(name: str) -> sealed.Pack:
    content = resources.files("budget_rules").joinpath(f"{name}.yaml").read_bytes()
    return _folded(*_checked(content, f"{name}.yaml"), Path(), ())


@lru_cache(maxsize=16)
def _checked(content: bytes, name: str) -> tuple[PackFile, yaml_reader.Source]:
    source, problems = yaml_reader.parse(content, name, Path()), Problems()
    problems.found += source.problems
    with problems.catch():
        check_format(source.data)
        pack = validated(PackFile, source.data)
        _check_rules(pack.readings, "readings", FACTS, METHODS, problems)
        _check_rules(pack.plan, "plan", PLAN_FACTS, get_args(sealed.PlanMethod), problems)
        choices = get_args(sealed.CoverageChoice)
        _check_rules(pack.coverage, "coverage", coverage_rules.FACTS, choices, problems)
    if problems.found:
        raise source.locate(BudgetError(*problems.found))
    return pack, source


def _check_rules(
    rules: list[Rule],
    key: str,
    facts: Mapping[str, Fact],
    methods: Iterable[str],
    problems: Problems,
) -> None:
    taken = {POLICY}
    for index, rule in enumerate(rules):
        with problems.catch(key, index, "when"):
            conditions.check(rule.when, facts)
        if rule.use not in methods:
            remedy = suggest(rule.use, methods)
            problems.add(f"unknown method {quoted(rule.use)}; {remedy}", key, index, "use")
        if (rule.k is not None) != (rule.use == "fixed"):
            problems.add("`k` and `use: fixed` need each other", key, index, "use")
        if rule.id in taken:
            problems.add(f"the id {quoted(rule.id)} is taken; choose another", key, index, "id")
        taken.add(rule.id)


def _folded(
    pack: PackFile, source: yaml_reader.Source, folder: Path, seen: tuple[Path, ...]
) -> sealed.Pack:
    base, problems = sealed.Pack(name=""), Problems()
    if pack.extends:
        with problems.catch("extends"):
            base = load(pack.extends, folder, seen)
    if problems.found:
        raise source.locate(BudgetError(*problems.found))

    def own(rules: list[Rule]) -> tuple[sealed.Rule, ...]:
        return tuple(sealed.Rule(**rule.model_dump(), pack=pack.name) for rule in rules)

    guards = pack.guards.model_dump(exclude_none=True) if pack.guards else {}
    return sealed.Pack(
        name=pack.name,
        description=pack.description,
        guards=base.guards.model_copy(update=guards),
        readings=own(pack.readings) + base.readings,
        plan=own(pack.plan) + base.plan,
        coverage=own(pack.coverage) + base.coverage,
    )
