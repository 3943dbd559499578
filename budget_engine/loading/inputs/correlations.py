"""What ties inputs together: stated correlations, and simultaneous readings."""

from collections.abc import Collection, Mapping
from itertools import combinations

from budget_engine import limits
from budget_engine.errors import BudgetError, Problems, quoted, suggest
from budget_engine.loading.inputs.readings import check_aligned
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed


def seal(
    items: list[models.Correlation],
    inputs: Mapping[str, sealed.Input],
    declared: Collection[str],
    space: Workspace,
    problems: Problems,
) -> tuple[list[sealed.Correlation], list[list[str]]]:
    """`declared` has every input's name; `inputs` lacks those that hold a mistake."""
    stated, together = list[sealed.Correlation](), list[list[str]]()
    pairs: dict[frozenset[str], float] = {}
    for index, item in sorted(enumerate(items), key=lambda pair: not pair[1].simultaneous):
        with problems.catch("correlations", index):
            if item.model_fields_set not in ({"between", "r"}, {"simultaneous"}):
                raise BudgetError("write {between: [a, b], r: 0.5} or {simultaneous: [a, b]}")
            names = item.between or item.simultaneous or []
            _check_names(names, declared)
            if not all(name in inputs for name in names):
                continue
            taken = {name for group in together for name in group}
            if item.r is None:
                _check_simultaneous(names, inputs, taken, space)
                together.append(names)
                continue
            _check_stated(names, inputs, taken)
            for pair in map(frozenset, combinations(names, 2)):
                if pairs.setdefault(pair, item.r) != item.r:
                    raise BudgetError(
                        f"{' and '.join(sorted(pair))} already have another r; keep one"
                    )
            stated.append(sealed.Correlation(between=names, r=item.r))
            _within_limit({name for entry in stated for name in entry.between})
    return stated, together


def _within_limit(names: Collection[str]) -> None:
    limits.within(
        len(names), limits.CORRELATED_INPUTS, "correlated inputs", "model their common cause"
    )


def _check_names(names: list[str], declared: Collection[str]) -> None:
    _within_limit(names)
    for name in names:
        if name not in declared:
            raise BudgetError(f"{quoted(name)} is not an input; {suggest(name, declared)}")
    if len(set(names)) < len(names):
        raise BudgetError("an input is named twice; name each once")


def _check_simultaneous(
    names: list[str], inputs: Mapping[str, sealed.Input], taken: set[str], space: Workspace
) -> None:
    counts = {}
    for name in names:
        item = inputs[name]
        if not (item.readings and item.readings.values) or item.pooled:
            raise BudgetError(
                f"{quoted(name)} needs its individual readings, without `pooled`, to be "
                "simultaneous; give them, or state r with `between`"
            )
        if name in taken:
            raise BudgetError(f"{quoted(name)} is in two simultaneous sets; merge them")
        counts[name] = len(item.readings.values)
    check_aligned(names, space)
    if len(set(counts.values())) > 1:
        lengths = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise BudgetError(f"simultaneous readings come in whole sets, but {lengths}; even them out")


def _check_stated(names: list[str], inputs: Mapping[str, sealed.Input], taken: set[str]) -> None:
    for name in names:
        item = inputs[name]
        if name in taken or item.formula or (item.value is None and not item.readings):
            raise BudgetError(
                f"{quoted(name)} already has correlations from its readings, fit or budget; put "
                "the part that shares this r into an input of its own"
            )
        if not item.components and not item.readings:
            raise BudgetError(
                f"{quoted(name)} is a constant; give it an uncertainty or leave it out"
            )
