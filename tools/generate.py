"""Write the files that follow from the code: the JSON Schemas and the rule reference.

Run `python tools/generate.py` after changing a model, a pack, a fact or a method. A test fails
while they are out of date.
"""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from budget_engine import records
from budget_engine.distributions.families import FAMILIES, Family
from budget_engine.documents.escaping import markdown, one_line
from budget_engine.loading import packs
from budget_engine.loading.schema import document_models, fields, models
from budget_engine.model import results, sealed
from budget_engine.observations.methods import METHODS
from budget_engine.observations.rules.facts import FACTS, PLAN_FACTS, Fact
from budget_engine.propagation.coverage import coverage_rules

ROOT = Path(__file__).parent.parent
SCHEMAS: dict[str, type[BaseModel]] = {
    "budget": models.Budget,
    "wording": document_models.Wording,
    "pack": packs.PackFile,
    "profile": sealed.Profile,
    "record": records.Record,
    "result": results.Result,
    "plan": results.Plan,
}


class _Written(GenerateJsonSchema):
    """For the files that the engine writes."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class _Typed(_Written):
    """For the files that people type, where a key may be left out but never left empty."""

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().default_schema(schema)
        return {key: value for key, value in found.items() if key != "default" or value}


def schema(model: type[BaseModel]) -> str:
    generator = _Typed if issubclass(model, fields.Model) else _Written
    content: dict[str, Any] = {"$schema": generator.schema_dialect}
    content |= model.model_json_schema(schema_generator=generator)
    if model is models.Budget:  # a job takes its outputs from its procedure
        content["anyOf"] = [{"required": content.pop("required")}, {"required": ["extends"]}]
    text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    # Pydantic names some definitions after their module. They keep the names that were released.
    return text.replace("budget_engine__model__", "budget_engine__")


def _table(header: str, rows: list[list[str]]) -> Iterator[str]:
    yield f"| {header} |"
    yield "|---" * len(rows[0]) + "|"
    yield from (f"| {' | '.join(row)} |" for row in rows)
    yield ""


def _rules(rules: tuple[sealed.Rule, ...]) -> Iterator[str]:
    rows = [
        [rule.id, f"`{one_line(rule.when)}`", f"`{rule.use}`", markdown(rule.because)]
        for rule in rules
    ]
    return _table("Rule | When | Use | Because", rows)


def _facts(facts: Mapping[str, Fact]) -> Iterator[str]:
    def values(fact: Fact) -> str:
        named = ", ".join(f'`"{choice}"`' for choice in fact.choices)
        return named or ("true or false" if fact.kind is bool else "number")

    rows = [[f"`{name}`", values(fact), fact.meaning] for name, fact in facts.items()]
    return _table("Fact | Values | Meaning", rows)


def _family(family: Family) -> list[str]:
    forms = " or ".join(f"`{form}`" for form in family.forms) or f"the key `{family.name}`"
    shape = f", with `{family.shape_key}`" * bool(family.shape_key)
    aliases = ", ".join(f"`{alias}`" for alias in family.aliases)
    return [f"`{family.name}`", aliases, forms + shape, family.meaning]


def reference() -> Iterator[str]:
    yield "# Rule reference\n"
    yield "Generated from the packs and the code by `tools/generate.py`."
    yield "[Rule packs](rule-packs.md) explains how to write your own.\n"
    for pack in map(packs.load, packs.BUILT_IN):
        yield f"## `{pack.name}`\n\n{pack.description}\n"
        yield "Guards: " + ", ".join(f"`{key}: {value}`" for key, value in pack.guards) + ".\n"
        yield from _rules(pack.readings)
        yield "For planning:\n"
        yield from _rules(pack.plan)
        yield "For the result's interval:\n"
        yield from _rules(pack.coverage)
    yield "## Distributions\n"
    yield from _table(
        "`distribution` | Also | Takes | Meaning", list(map(_family, FAMILIES.values()))
    )
    yield "## Methods\n"
    rows = [[f"`{m.name}`", markdown(m.formula), markdown(m.source)] for m in METHODS.values()]
    yield from _table("Method | Formula | Source", rows)
    yield "## Facts for `readings` rules\n"
    yield from _facts(FACTS)
    yield "## Facts for `plan` rules\n"
    yield from _facts(PLAN_FACTS)
    yield "## Facts for `coverage` rules\n"
    yield from _facts(coverage_rules.FACTS)


def generated() -> dict[Path, str]:
    files = {ROOT / "schemas" / f"{name}-1.json": schema(model) for name, model in SCHEMAS.items()}
    return files | {ROOT / "docs" / "rule-reference.md": "\n".join(reference())}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
