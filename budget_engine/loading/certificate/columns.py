"""Reads the `columns` of a certificate, and finds how many decimal places each should print."""

import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_formula
from budget_engine.loading.schema import document_models, models
from budget_engine.model import sealed

_NUMBER = re.compile(r"[-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d{1,2})?")
_ROLES = ("reference", "indication")
_USUAL_WORDS = {
    "reference": {"reference", "ref", "std", "standard", "true", "applied", "nominal", "normal"},
    "indication": {"indication", "ind", "indicated", "dut", "uut", "shown", "display", "anzeige"},
}
# The first readings of a series, or the start of a block of text, are enough to show the places.
_READINGS_EXAMINED = 100
_CHARACTERS_EXAMINED = 2000


def from_document(document: document_models.Document | None) -> list[sealed.Column]:
    """Return the columns, each with the name of its quantity and its role.

    A list of two names is the reference and then the indication, unless those words themselves
    are the names and stand the other way round.
    """
    written = document.columns if document else None
    roles: list[tuple[str, str | None]]
    if not written:
        roles = []
    elif isinstance(written, document_models.Columns):
        roles = [(name, role) for role, name in written if name]
    elif len(written) == 2:
        first, second = written
        if first == "indication" or second == "reference":
            roles = [(first, "indication"), (second, "reference")]
        else:
            roles = [(first, "reference"), (second, "indication")]
    else:
        roles = [(name, name if name in _ROLES else None) for name in written]
    return [sealed.Column.model_validate({"name": name, "role": role}) for name, role in roles]


def role_of(name: str) -> str | None:
    """Guess a role from a name such as V_ref. The guess is only good enough for a warning."""
    words = set(re.split(r"[_\d]+", name.lower()))
    for role, usual_words in _USUAL_WORDS.items():
        if words & usual_words:
            return role
    return None


def check(columns: list[sealed.Column], budget: models.Budget, declared: Collection[str]) -> None:
    """Require each column to name a different input or helper."""
    names = [column.name for column in columns]
    for name in names:
        if name in budget.outputs:
            raise BudgetError(
                f"{name} is an output, with a U of its own; name its input, or move it under `let`"
            )
        if name not in declared:
            raise BudgetError(f"unknown name {quoted(name)}; {suggest(name, declared)}")
        if names.count(name) > 1:
            raise BudgetError(f"{name} is named twice; remove one")


def decimal_places(
    name: str, case: sealed.Case, written_inputs: Mapping[str, models.Input]
) -> int | None:
    """Return the decimal places that a quantity was written with, or None if that is unknown.

    `written_inputs` has the keys of each input. A helper takes the most places among those of its
    inputs that have its unit.
    """
    if helper := case.outputs.get(name):
        counts = []
        for other in tree.names(parse_formula(helper.formula)):
            if other in case.inputs and case.inputs[other].unit == helper.unit:
                counts.append(decimal_places(other, case, written_inputs))
        return max((count for count in counts if count is not None), default=None)
    if name in case.inputs and name in written_inputs:
        return _places_of_input(case.inputs[name], written_inputs[name])
    return None


def _places_of_input(item: sealed.Input, keys: models.Input) -> int | None:
    """Count the places as typed, with trailing zeros. Failing that, count those of the values."""
    if keys.readings is None and keys.value is None:
        return None
    values = [item.value or 0]
    if item.readings and item.readings.values:
        values = item.readings.values[:_READINGS_EXAMINED]
    texts = keys.readings if isinstance(keys.readings, list | str) else keys.value
    if typed := list(_places_as_typed(texts, set(values))):
        return max(typed)
    # A value with more than 10 digits has been computed or converted, so it shows no places.
    if any(float(f"{value:.10g}") != float(f"{value:.13g}") for value in values):
        return None
    return max(_places(Decimal(f"{value:.12g}")) for value in values)


def _places_as_typed(written: object, values: Collection[float | None]) -> Iterator[int]:
    """Yield the places of each typed number that is among `values`, and so was not converted."""
    texts = written[:_READINGS_EXAMINED] if isinstance(written, list) else [written]
    for text in texts:
        if not isinstance(text, str):
            continue
        for digits in _NUMBER.findall(text[:_CHARACTERS_EXAMINED]):
            number = Decimal(digits.replace(",", ".").replace("−", "-"))
            if float(number) in values:
                yield _places(number)


def _places(number: Decimal) -> int:
    return max(-int(number.as_tuple().exponent), 0)
