"""The kinds of value that the files hold, and the base of their models."""

from collections.abc import Callable, Mapping
from datetime import date
from numbers import Real
from os import PathLike
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    WithJsonSchema,
    field_validator,
)

from budget_engine.errors import BudgetError, quoted
from budget_engine.units import numbers

_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class Strict(Model):
    """A key left empty is a mistake: `standard:` must not turn an input into a constant."""

    @field_validator("*", mode="before")
    @classmethod
    def _filled(cls, value: object) -> object:
        if value is None:
            raise ValueError("this key has no value; give it one, or remove the key")
        return value


def _reading(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def validator(value: object) -> object:
        try:
            return read(value)
        except BudgetError as error:
            raise ValueError(str(error)) from None

    return validator


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | Real | date | PathLike) or value is None:
        return "" if value is None else str(value).strip()
    raise ValueError("expected text here; put it in quotes if it holds brackets or a colon")


def _scalar(value: object) -> object:
    if isinstance(value, str | date):
        return str(value)
    if isinstance(value, list | Mapping):
        raise ValueError("expected one amount here, such as 0.5 or 0.5 mK")
    return numbers.number(value)


def _whole(value: object) -> int:
    if isinstance(value, int) or (isinstance(value, str) and value.isdecimal() and len(value) < 40):
        return int(value)
    if (size := numbers.number(value)) % 1:
        raise ValueError(f"{quoted(value)} is not a whole number; write one such as 10")
    return int(size)


def _fraction(value: object) -> float:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return float(f"{numbers.number(value.rstrip()[:-1]) / 100:.15g}")
    if 1 < (size := numbers.number(value)) <= 100:
        raise ValueError(f"{size:g} is more than 1; write {size / 100:g} or {size:g} %")
    return size


def _dof(value: object) -> float:
    infinite = str(value).lower().lstrip(".") in ("inf", "infinite", "infinity", "∞")
    return float("inf") if infinite else numbers.number(value)


def word(**aliases: str) -> BeforeValidator:
    """A choice in any letter case, with - or _ or a space between its words."""

    def plain(value: object) -> object:
        if not isinstance(value, str):
            return value
        key = "_".join(value.lower().replace("-", " ").replace("_", " ").split())
        return aliases.get(key, key.replace("_", "-"))

    return BeforeValidator(plain)


def choices(literal: object, *others: str) -> WithJsonSchema:
    """For an editor, which should accept a choice's other names too."""
    return WithJsonSchema({"type": "string", "enum": [*get_args(literal), *others]})


def shape_of(value: object) -> str:
    """The tag that picks a member of a union. Tags stand in <>, and never reach a message."""
    if isinstance(value, Mapping | BaseModel):
        return "<map>"
    array = isinstance(value, np.ndarray) and value.ndim > 0
    return "<list>" if array or isinstance(value, list | tuple) else "<text>"


def by_shape(expected: str) -> Discriminator:
    return Discriminator(
        shape_of, custom_error_type="shape", custom_error_message=f"expected {expected} here"
    )


Text = Annotated[str, PlainValidator(_text), _NUMBER_OR_TEXT]
Amount = Annotated[str | float, PlainValidator(_reading(_scalar)), _NUMBER_OR_TEXT]
Number = Annotated[float, BeforeValidator(_reading(numbers.number)), _NUMBER_OR_TEXT]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_reading(_whole)), _NUMBER_OR_TEXT]
Fraction = Annotated[float, BeforeValidator(_reading(_fraction)), _NUMBER_OR_TEXT]
Probability = Annotated[Fraction, Field(ge=0.1, le=0.9999999)]
Dof = Annotated[float, BeforeValidator(_reading(_dof)), Field(ge=0.5), _NUMBER_OR_TEXT]
# Long lists are read in one go when the budget is sealed, not one validator call at a time.
Amounts = Annotated[Any, WithJsonSchema({"type": "array", "items": {"type": ["number", "string"]}})]
