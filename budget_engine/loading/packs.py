"""Read a rule pack, check its rules, and join it to the pack that it extends."""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import get_args

from budget_engine import files, limits
from budget_engine.errors import BudgetError, Problems, quoted, suggest
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.schema.pack_models import PackFile, Rule
from budget_engine.loading.yaml import yaml_reader
from budget_engine.model import sealed
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules import conditions
from budget_engine.observations.rules.decision import POLICY
from budget_engine.observations.rules.facts import FACTS, PLAN_FACTS, Fact
from budget_engine.propagation.coverage import coverage_rules

BUILT_IN = ("calibrated", "published", "gum")


def load(
    name_or_path: str, folder: Path = Path(), extended_by: tuple[Path, ...] = ()
) -> sealed.Pack:
    """Return the built-in pack of this name, or the pack in this file.

    A relative path starts at `folder`. `extended_by` lists the files that led to this one through
    `extends`, so that a cycle can be refused.
    """
    if name_or_path.lower() in BUILT_IN:
        return _load_built_in(name_or_path.lower())
    path = files.beside(folder, name_or_path)
    looks_like_a_name = not path.suffix and "/" not in name_or_path
    # Unlike Path.exists, os.path.exists raises nothing for a name that is too long.
    if looks_like_a_name and not os.path.exists(path):  # noqa: PTH110
        raise BudgetError(
            f"unknown rule pack {quoted(name_or_path)}; give a file's path, or "
            f"{suggest(name_or_path, BUILT_IN)}"
        )
    content = files.read_bytes(path, limits.YAML_BYTES)
    if path.resolve() in extended_by:
        raise BudgetError(f"the pack {quoted(path.name)} extends itself; break the cycle")
    limits.within(len(extended_by), limits.CHAIN_DEPTH, "packs extending one another", "merge some")
    pack, source = _parse_and_check(content, str(path))
    return _seal(pack, source, path.parent, (*extended_by, path.resolve()))


@lru_cache(maxsize=len(BUILT_IN))
def _load_built_in(name: str) -> sealed.Pack:
    content = resources.files("budget_rules").joinpath(f"{name}.yaml").read_bytes()
    pack, source = _parse_and_check(content, f"{name}.yaml")
    return _seal(pack, source, Path(), ())


@lru_cache(maxsize=16)
def _parse_and_check(content: bytes, file_name: str) -> tuple[PackFile, yaml_reader.Source]:
    """Parse a pack's file, and raise a BudgetError that lists all of its mistakes."""
    source = yaml_reader.parse(content, file_name, Path())
    problems = Problems()
    problems.found += source.problems
    with problems.catch():
        check_format(source.data)
        pack = validated(PackFile, source.data)
        _check_rules(pack.readings, "readings", FACTS, METHODS, problems)
        _check_rules(pack.plan, "plan", PLAN_FACTS, get_args(sealed.PlanMethod), problems)
        coverage_methods = get_args(sealed.CoverageChoice)
        _check_rules(pack.coverage, "coverage", coverage_rules.FACTS, coverage_methods, problems)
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
    """Check that the rules under `key` name only known facts and methods, and have unique ids."""
    used_ids = {POLICY}
    for index, rule in enumerate(rules):
        with problems.catch(key, index, "when"):
            conditions.check(rule.when, facts)
        if rule.use not in methods:
            remedy = suggest(rule.use, methods)
            problems.add(f"unknown method {quoted(rule.use)}; {remedy}", key, index, "use")
        if (rule.k is not None) != (rule.use == "fixed"):
            problems.add("`k` and `use: fixed` need each other", key, index, "use")
        if rule.id in used_ids:
            problems.add(f"the id {quoted(rule.id)} is taken; choose another", key, index, "id")
        used_ids.add(rule.id)


def _seal(
    pack: PackFile, source: yaml_reader.Source, folder: Path, extended_by: tuple[Path, ...]
) -> sealed.Pack:
    """Return a pack that holds the file's rules, followed by those of the pack that it extends."""
    base = sealed.Pack(name="")
    problems = Problems()
    if pack.extends:
        with problems.catch("extends"):
            base = load(pack.extends, folder, extended_by)
    if problems.found:
        raise source.locate(BudgetError(*problems.found))

    def seal_rules(rules: list[Rule]) -> tuple[sealed.Rule, ...]:
        return tuple(sealed.Rule(**rule.model_dump(), pack=pack.name) for rule in rules)

    guards = pack.guards.model_dump(exclude_none=True) if pack.guards else {}
    return sealed.Pack(
        name=pack.name,
        description=pack.description,
        guards=base.guards.model_copy(update=guards),
        readings=seal_rules(pack.readings) + base.readings,
        plan=seal_rules(pack.plan) + base.plan,
        coverage=seal_rules(pack.coverage) + base.coverage,
    )
