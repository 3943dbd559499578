"""The `columns` of a certificate: what they name, and the digits that they were written with."""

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
_USUAL = {
    "reference": {"reference", "ref", "std", "standard", "true", "applied", "nominal", "normal"},
    "indication": {"indication", "ind", "indicated", "dut", "uut", "shown", "display", "anzeige"},
}


def named(document: document_models.Document | None) -> list[sealed.Column]:
    given = document and document.columns
    pairs: list[tuple[str, str | None]]
    if isinstance(given, document_models.Columns):
        pairs = [(name, role) for role, name in given if name]
    elif given and len(given) == 2:
        swapped = given[0] == "indication" or given[1] == "reference"
        pairs = list(zip(given, _ROLES[::-1] if swapped else _ROLES, strict=True))
    else:
        pairs = [(name, name if name in _ROLES else None) for name in given or ()]
    return [sealed.Column.model_validate({"name": name, "role": role}) for name, role in pairs]


def role_of(name: str) -> str | None:
    """What a name suggests, which is enough for a warning."""
    words = set(re.split(r"[_\d]+", name.lower()))
    return next((role for role, usual in _USUAL.items() if words & usual), None)


def check(columns: list[sealed.Column], budget: models.Budget, declared: Collection[str]) -> None:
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


def places(name: str, case: sealed.Case, written: Mapping[str, models.Input]) -> int | None:
    """A helper has those of the inputs that it takes in its own unit."""
    if helper := case.outputs.get(name):
        parts = (n for n in tree.names(parse_formula(helper.formula)) if n in case.inputs)
        found = [places(n, case, written) for n in parts if case.inputs[n].unit == helper.unit]
        return max((count for count in found if count is not None), default=None)
    if name not in case.inputs or name not in written:
        return None
    item, sealed_item = written[name], case.inputs[name]
    values = (sealed_item.readings and sealed_item.readings.values) or [sealed_item.value or 0]
    texts = item.readings if isinstance(item.readings, list | str) else item.value
    if item.readings is None and item.value is None:
        return None
    typed = list(_typed(texts, set(values[:100])))
    exact = [_places(Decimal(f"{value:.12g}")) for value in values[:100]]
    endless = any(float(f"{value:.10g}") != float(f"{value:.13g}") for value in values[:100])
    return max(typed or ([] if endless else exact), default=None)


def _typed(texts: object, values: Collection[float | None]) -> Iterator[int]:
    """Only numbers that went into the budget as they stand count: not those in another unit."""
    for text in texts[:100] if isinstance(texts, list) else [texts]:
        for found in _NUMBER.findall(text[:2000] if isinstance(text, str) else ""):
            number = Decimal(found.replace(",", ".").replace("−", "-"))
            if float(number) in values:
                yield _places(number)


def _places(number: Decimal) -> int:
    return max(-int(number.as_tuple().exponent), 0)
