"""The kinds of value that the files hold, and the base of their models."""

from collections.abc import Callable, Mapping
from datetime import date
from numbers import Real
from os import PathLike
from typing import Annotated, Any, cast, get_args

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
_MOST_DIGITS = 40  # Longer text is not given to `int`, which is slow on very long numbers.


class Model(BaseModel):
    """A block of keys in a user's file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", defer_build=True)


class Strict(Model):
    """A block in which an empty key is an error too.

    An empty `standard:` must not turn an input into a constant.
    """

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_empty_key(cls, value: object) -> object:
        if value is None:
            raise ValueError("this key has no value; give it one, or remove the key")
        return value


def optional_key(description: str, default: object = None, **constraints: Any) -> Any:
    """Declare a key that may be left out. Editors and the manual show its description."""
    return Field(default, description=description, **constraints)


def required_key(description: str, **constraints: Any) -> Any:
    """Declare a key that must be given."""
    return Field(description=description, **constraints)


def _as_validator(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Wrap a function that raises BudgetError, since pydantic collects only ValueErrors."""

    def validator(value: object) -> object:
        try:
            return read(value)
        except BudgetError as error:
            raise ValueError(str(error)) from None

    return validator


def _read_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | Real | date | PathLike):
        return str(value).strip()
    raise ValueError("expected text here; put it in quotes if it holds brackets or a colon")


def _read_amount(value: object) -> object:
    """Keep text such as "0.5 mK" as it is. It is parsed later, when the input's unit is known."""
    if isinstance(value, str | date):
        return str(value)
    if isinstance(value, list | Mapping):
        raise ValueError("expected one amount here, such as 0.5 or 0.5 mK")
    return numbers.number(value)


def _read_whole_number(value: object) -> int:
    """Read 10 or 1e6. Plain digits do not pass through a float, so a long seed stays exact."""
    is_plain_digits = isinstance(value, str) and value.isdecimal() and len(value) < _MOST_DIGITS
    if isinstance(value, int) or is_plain_digits:
        return int(cast(int | str, value))
    number = numbers.number(value)
    if number % 1:
        raise ValueError(f"{quoted(value)} is not a whole number; write one such as 10")
    return int(number)


def _read_fraction(value: object) -> float:
    """Read 0.95 or "95 %" as 0.95."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        percent = numbers.number(value.rstrip()[:-1])
        # Fifteen digits remove the rounding error of the division.
        return float(f"{percent / 100:.15g}")
    number = numbers.number(value)
    if 1 < number <= 100:
        raise ValueError(f"{number:g} is more than 1; write {number / 100:g} or {number:g} %")
    return number


def _read_dof(value: object) -> float:
    infinite = str(value).lower().lstrip(".") in ("inf", "infinite", "infinity", "∞")
    return float("inf") if infinite else numbers.number(value)


def word(**aliases: str) -> BeforeValidator:
    """Accept a choice in any letter case, and with "-", "_" or a space between its words.

    `aliases` maps other spellings to choices, as in `word(gaussian="normal")`.
    """

    def usual_spelling(value: object) -> object:
        if not isinstance(value, str):
            return value
        words = value.lower().replace("-", " ").replace("_", " ").split()
        return aliases.get("_".join(words), "-".join(words))

    return BeforeValidator(usual_spelling)


def choices(literal: object, *aliases: str) -> WithJsonSchema:
    """Tell an editor to accept the choices of a `Literal`, and also their aliases."""
    return WithJsonSchema({"type": "string", "enum": [*get_args(literal), *aliases]})


def shape_of(value: object) -> str:
    """Return "<map>", "<list>" or "<text>", the tag that picks a member of a union.

    The angle brackets let `key_errors` leave these tags out of a message's key path.
    """
    if isinstance(value, Mapping | BaseModel):
        return "<map>"
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    return "<list>" if is_array or isinstance(value, list | tuple) else "<text>"


def by_shape(expected: str) -> Discriminator:
    """Pick the member of a union by `shape_of`. Any other shape is told what is `expected`."""
    return Discriminator(
        shape_of, custom_error_type="shape", custom_error_message=f"expected {expected} here"
    )


Text = Annotated[str, PlainValidator(_read_text), _NUMBER_OR_TEXT]
Amount = Annotated[str | float, PlainValidator(_as_validator(_read_amount)), _NUMBER_OR_TEXT]
Number = Annotated[float, BeforeValidator(_as_validator(numbers.number)), _NUMBER_OR_TEXT]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_as_validator(_read_whole_number)), _NUMBER_OR_TEXT]
Fraction = Annotated[float, BeforeValidator(_as_validator(_read_fraction)), _NUMBER_OR_TEXT]
Probability = Annotated[Fraction, Field(ge=0.1, le=0.9999999)]
Dof = Annotated[float, BeforeValidator(_as_validator(_read_dof)), Field(ge=0.5), _NUMBER_OR_TEXT]
# A list of amounts is not checked here. It is read later as a whole, which is much faster.
Amounts = Annotated[Any, WithJsonSchema({"type": "array", "items": {"type": ["number", "string"]}})]
