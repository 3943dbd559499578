"""Build the budget for a plan that is given by three numbers: y = readings + Type B."""

from collections.abc import Mapping
from typing import Any

from budget_engine.errors import BudgetError, Problems, quoted, suggest
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.loading.seal import Given
from budget_engine.units import amounts

OptionalAmount = float | str | None

# For each name that `law` accepts, the name of that distribution in a budget.
_DISTRIBUTIONS = {"normal": "normal", "uniform": "rectangular", "rectangular": "rectangular"}


def budget_for(
    budget: Given | None,
    sd: OptionalAmount,
    u_b: OptionalAmount,
    target: OptionalAmount,
    law: str | None,
    probability: OptionalAmount,
) -> Given:
    """Return the budget to plan: either `budget`, or one that is built from the other arguments.

    `sd` is the standard deviation of one reading, `u_b` the Type B standard uncertainty, and
    `target` the expanded uncertainty to reach. `law` names the distribution of the Type B part, as
    in the paper on which the planning is based.
    """
    sizes = {"sd": sd, "u_b": u_b, "target": target}
    other_arguments = (sd, u_b, target, law, probability)
    if budget is not None and all(argument is None for argument in other_arguments):
        return budget
    if budget is not None or None in sizes.values():
        raise BudgetError("give either a budget with a `plan` block, or all of sd, u_b and target")

    problems = Problems()
    unit = _check_sizes(sizes, problems)
    law = (law or "normal").lower()
    if law not in _DISTRIBUTIONS:
        problems.add(f"unknown law {quoted(law)}; {suggest(law, _DISTRIBUTIONS)}", "law")
    coverage: dict[str, Any] = {} if probability is None else {"probability": probability}
    with problems.catch():
        validated(models.Coverage, coverage)
    problems.raise_any()

    type_b = {"value": 0, "unit": unit, "standard": u_b, "distribution": _DISTRIBUTIONS[law]}
    return {
        "coverage": coverage,
        "plan": {"input": "readings", "sd": sd, "target": target},
        "outputs": {"y": {"model": "readings + type_b"}},
        "inputs": {"readings": {"value": 0, "unit": unit}, "type_b": type_b},
    }


def _check_sizes(sizes: Mapping[str, OptionalAmount], problems: Problems) -> str:
    """Check that the sizes are positive, and return the first unit among them. `u_b` may be 0."""
    first_unit = ""
    for name, written in sizes.items():
        with problems.catch(name):
            size, unit = amounts.quantity(written)
            first_unit = first_unit or unit.text
            if size < 0 or (size == 0 and name != "u_b"):
                raise BudgetError(f"{quoted(written)} is not positive; give its size")
    return first_unit
