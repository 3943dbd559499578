"""The budget that stands behind a plan from three numbers: y = readings + Type B."""

from typing import Any

from budget_engine.errors import BudgetError, Problems, quoted, suggest
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.loading.seal import Given
from budget_engine.units import amounts

Written = float | str | None
_LAWS = {"normal": "normal", "uniform": "rectangular", "rectangular": "rectangular"}


def budget_for(
    budget: Given | None,
    sd: Written,
    u_b: Written,
    target: Written,
    law: str | None,
    probability: Written,
) -> Given:
    """`law` is that of the Type B part, as in the paper."""
    numbers = {"sd": sd, "u_b": u_b, "target": target}
    if budget is not None and all(x is None for x in (*numbers.values(), law, probability)):
        return budget
    if budget is not None or None in numbers.values():
        raise BudgetError("give either a budget with a `plan` block, or all of sd, u_b and target")
    problems, unit = Problems(), ""
    for name, written in numbers.items():
        with problems.catch(name):
            size, own = amounts.quantity(written)
            unit = unit or own.text
            if size < 0 or (size == 0 and name != "u_b"):
                raise BudgetError(f"{quoted(written)} is not positive; give its size")
    if (law := (law or "normal").lower()) not in _LAWS:
        problems.add(f"unknown law {quoted(law)}; {suggest(law, _LAWS)}", "law")
    coverage: dict[str, Any] = {} if probability is None else {"probability": probability}
    with problems.catch():
        validated(models.Coverage, coverage)
    problems.raise_any()
    return {
        "coverage": coverage,
        "plan": {"input": "readings", "sd": sd, "target": target},
        "outputs": {"y": {"model": "readings + type_b"}},
        "inputs": {
            "readings": {"value": 0, "unit": unit},
            "type_b": {"value": 0, "unit": unit, "standard": u_b, "distribution": _LAWS[law]},
        },
    }
