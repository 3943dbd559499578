"""Checking data against a model, with pydantic's findings put into a metrologist's words."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from budget_engine.errors import BudgetError, Keys, Problem, quoted, suggest
from budget_engine.version import VERSION

M = TypeVar("M", bound=BaseModel)
_EXPECTED = {
    "dict_type": "expected keys with values here, as in {key: value}",
    "model_type": "expected keys with values here, as in {key: value}",
    "list_type": "expected a list here, as in [a, b]",
    "tuple_type": "expected a list here, as in [a, b]",
    "bool_parsing": "write true or false",
    "string_type": "expected text here",
}
_OTHER_WORDS = {"u": "standard", "U": "expanded", "uncertainty": "standard", "std": "standard"}


def check_format(data: Mapping[str, Any], newest: int = 1) -> None:
    written = str(data.get("format", newest))
    if not re.fullmatch("[1-9][0-9]{0,5}", written):
        raise BudgetError(Problem(f"write `format: {newest}`, not {quoted(written)}", ("format",)))
    if int(written) > newest:
        message = (
            f"format {written} is newer than Budget Engine {VERSION} reads (format {newest}); "
            "upgrade Budget Engine"
        )
        raise BudgetError(Problem(message, ("format",)))


def validated(model: type[M], data: object) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found = error.errors(include_url=False)[:200]
        raise BudgetError(*(_problem(model, dict(finding)) for finding in found)) from None


def _problem(model: type[BaseModel], finding: dict[str, Any]) -> Problem:
    keys: Keys = tuple(key for key in finding["loc"] if not re.fullmatch(r"<\w+>", str(key)))
    kind, context = finding["type"], finding.get("ctx", {})
    if kind == "extra_forbidden":
        known, key = _keys_at(model, keys[:-1]), str(keys[-1])
        hint = suggest(_OTHER_WORDS[key] if _OTHER_WORDS.get(key) in known else key, known)
        if finding["input"] is None and not hint.startswith("did"):
            hint = "within { }, quote text that holds a comma, and put a space after each colon"
        return Problem(f"unknown key {quoted(key)}; {hint}", keys)
    if kind == "missing":
        return Problem(f"`{keys[-1]}` is missing; add it", keys[:-1])
    if kind == "literal_error":
        choices = re.findall("'([^']*)'", context["expected"])
        return Problem(
            f"unknown choice {quoted(finding['input'])}; {suggest(finding['input'], choices)}", keys
        )
    if kind == "value_error":
        return Problem(str(context["error"]), keys)
    message = re.sub(r"^\w+ should", "this should", finding["msg"])
    return Problem(_EXPECTED.get(kind, message.replace(" after validation", "")), keys)


def _keys_at(root: type[BaseModel], keys: Keys) -> list[str]:
    """The keys that the model at this place takes. List positions and users' names are skipped."""
    models, skip = [root], False
    for key in keys:
        if skip or isinstance(key, int):
            skip = False
            continue
        hints = [
            field.annotation
            for model in models
            for name, field in model.model_fields.items()
            if (field.alias or name) == key
        ]
        if hints:
            models = [model for hint in hints for model in _models_in(hint)]
            skip = all(getattr(hint, "__origin__", None) is dict for hint in hints)
    return [field.alias or name for m in models for name, field in m.model_fields.items()]


def _models_in(hint: Any) -> Iterator[type[BaseModel]]:
    if isinstance(hint, type) and issubclass(hint, BaseModel):
        yield hint
    for argument in get_args(hint):
        yield from _models_in(argument)
