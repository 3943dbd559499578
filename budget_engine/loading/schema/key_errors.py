"""Checking data against a model, with pydantic's findings put into a metrologist's words."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from budget_engine.errors import BudgetError, Keys, Problem, quoted, suggest
from budget_engine.version import VERSION

M = TypeVar("M", bound=BaseModel)
_MOST_FINDINGS = 200
_SHAPE_TAG = re.compile(r"<\w+>")  # from `fields.shape_of`
_EXPECTED = {
    "dict_type": "expected keys with values here, as in {key: value}",
    "model_type": "expected keys with values here, as in {key: value}",
    "list_type": "expected a list here, as in [a, b]",
    "tuple_type": "expected a list here, as in [a, b]",
    "bool_parsing": "write true or false",
    "string_type": "expected text here",
}
# Words that people write in place of our keys.
_OTHER_WORDS = {"u": "standard", "U": "expanded", "uncertainty": "standard", "std": "standard"}


def check_format(data: Mapping[str, Any], newest: int = 1) -> None:
    """Refuse a file whose `format` is no number, or is newer than this release reads."""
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
    """Return `data` as a `model`, or raise a BudgetError that lists its mistakes."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        findings = error.errors(include_url=False)[:_MOST_FINDINGS]
        problems = [_problem(model, dict(finding)) for finding in findings]
        raise BudgetError(*problems) from None


def _problem(model: type[BaseModel], finding: dict[str, Any]) -> Problem:
    """Reword one of pydantic's findings for the person who wrote the file."""
    keys: Keys = tuple(key for key in finding["loc"] if not _SHAPE_TAG.fullmatch(str(key)))
    kind = finding["type"]
    if kind == "extra_forbidden":
        return _unknown_key(model, keys, finding["input"])
    if kind == "missing":
        return Problem(f"`{keys[-1]}` is missing; add it", keys[:-1])
    if kind == "literal_error":
        choices = re.findall("'([^']*)'", finding["ctx"]["expected"])
        remedy = suggest(finding["input"], choices)
        return Problem(f"unknown choice {quoted(finding['input'])}; {remedy}", keys)
    if kind == "value_error":
        return Problem(str(finding["ctx"]["error"]), keys)
    message = re.sub(r"^\w+ should", "this should", finding["msg"])
    return Problem(_EXPECTED.get(kind, message.replace(" after validation", "")), keys)


def _unknown_key(model: type[BaseModel], keys: Keys, value: object) -> Problem:
    """Describe the unknown key at the end of `keys`, and suggest the key that was meant."""
    key = str(keys[-1])
    known_keys = _keys_allowed_at(model, keys[:-1])
    meant = _OTHER_WORDS[key] if _OTHER_WORDS.get(key) in known_keys else key
    remedy = suggest(meant, known_keys)
    # In {name: a, b}, YAML reads the text after the comma as a key with no value.
    if value is None and not remedy.startswith("did"):
        remedy = "within { }, quote text that holds a comma, and put a space after each colon"
    return Problem(f"unknown key {quoted(key)}; {remedy}", keys)


def _keys_allowed_at(root: type[BaseModel], keys: Keys) -> list[str]:
    """Follow the path `keys` from `root`, and return the keys that are allowed at its end."""
    models = [root]
    is_users_name = False  # as the x in inputs.x is
    for key in keys:
        if is_users_name or isinstance(key, int):
            is_users_name = False
            continue
        annotations = [
            field.annotation
            for model in models
            for name, field in model.model_fields.items()
            if (field.alias or name) == key
        ]
        if annotations:
            models = [model for annotation in annotations for model in models_in(annotation)]
            is_users_name = all(get_origin(annotation) is dict for annotation in annotations)
    return [field.alias or name for model in models for name, field in model.model_fields.items()]


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield every model class that a type annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)
