"""The JSON Schemas of the files that users write, and of those that the program writes."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from budget_engine import records
from budget_engine.loading.schema import document_models, fields, models, pack_models
from budget_engine.model import results, sealed

MODELS: dict[str, type[BaseModel]] = {
    "budget": models.Budget,
    "wording": document_models.Wording,
    "pack": pack_models.PackFile,
    "profile": sealed.Profile,
    "record": records.Record,
    "result": results.Result,
    "plan": results.Plan,
}


class _ForProgramFiles(GenerateJsonSchema):
    """Generates the schema of a file that the program writes."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class _ForUserFiles(_ForProgramFiles):
    """Generates the schema of a file that users write, where a key may be absent but not empty."""

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        generated = super().default_schema(schema)
        if not generated.get("default"):
            generated.pop("default", None)
        return generated


def schema_text(model: type[BaseModel]) -> str:
    """Return the JSON Schema of a model, as the text of its file."""
    generator = _ForUserFiles if issubclass(model, fields.Model) else _ForProgramFiles
    content: dict[str, Any] = {"$schema": generator.schema_dialect}
    content |= model.model_json_schema(schema_generator=generator)
    if model is models.Budget:  # A job may take its outputs from its procedure.
        content["anyOf"] = [{"required": content.pop("required")}, {"required": ["extends"]}]
    text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    # Pydantic names some definitions after their module. They keep the names that were released.
    return text.replace("budget_engine__model__", "budget_engine__")
