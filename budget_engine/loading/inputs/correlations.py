"""Seal the `correlations` block: stated correlation coefficients, and simultaneous readings."""

from collections.abc import Collection, Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

from budget_engine import limits
from budget_engine.errors import BudgetError, Problems, listed, quoted, suggest
from budget_engine.loading.inputs import readings
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed


class Correlations(NamedTuple):
    """The stated coefficients, and the sets of inputs whose readings were taken together."""

    stated: list[sealed.Correlation]
    simultaneous: list[list[str]]


def seal(
    entries: list[models.Correlation],
    inputs: Mapping[str, sealed.Input],
    input_names: Collection[str],
    problems: Problems,
    workspace: Workspace,
) -> Correlations:
    """Check and seal the entries of `correlations`. Mistakes are added to `problems`.

    `input_names` has the name of every input. `inputs` lacks those that have a mistake, and an
    entry that names one of those is skipped.
    """
    stated: list[sealed.Correlation] = []
    simultaneous: list[list[str]] = []
    in_simultaneous_sets: set[str] = set()
    r_of_pair: dict[frozenset[str], float] = {}
    # The simultaneous sets come first, since their inputs may have no stated coefficient.
    ordered = sorted(enumerate(entries), key=lambda numbered: not numbered[1].simultaneous)
    for index, entry in ordered:
        with problems.catch("correlations", index):
            names = _checked_names(entry, input_names)
            if not all(name in inputs for name in names):
                continue
            if entry.r is None:
                _check_simultaneous(names, inputs, in_simultaneous_sets, workspace)
                simultaneous.append(names)
                in_simultaneous_sets.update(names)
            else:
                _check_can_be_correlated(names, inputs, in_simultaneous_sets)
                _record_pairs(names, entry.r, r_of_pair)
                stated.append(sealed.Correlation(between=names, r=entry.r))
                _check_count(correlated_names(stated))
    return Correlations(stated, simultaneous)


def is_stated(first: str, second: str, stated: Iterable[sealed.Correlation]) -> bool:
    """Return whether a correlation coefficient is stated between two inputs."""
    return any(first in entry.between and second in entry.between for entry in stated)


def correlated_names(stated: Iterable[sealed.Correlation]) -> set[str]:
    """Return the names of all the inputs that have a stated correlation coefficient."""
    return {name for entry in stated for name in entry.between}


def _check_count(names: Collection[str]) -> None:
    limits.within(
        len(names), limits.CORRELATED_INPUTS, "correlated inputs", "model their common cause"
    )


def _checked_names(entry: models.Correlation, input_names: Collection[str]) -> list[str]:
    """Return the names in an entry, after checking that they are inputs and all different."""
    if entry.model_fields_set not in ({"between", "r"}, {"simultaneous"}):
        raise BudgetError("write {between: [a, b], r: 0.5} or {simultaneous: [a, b]}")
    names = entry.between or entry.simultaneous or []
    _check_count(names)
    for name in names:
        if name not in input_names:
            raise BudgetError(f"{quoted(name)} is not an input; {suggest(name, input_names)}")
    if len(set(names)) < len(names):
        raise BudgetError("an input is named twice; name each once")
    return names


def _record_pairs(names: list[str], r: float, r_of_pair: dict[frozenset[str], float]) -> None:
    """Record r for each pair of these inputs, and refuse a pair that already has another."""
    for pair in combinations(names, 2):
        if r_of_pair.setdefault(frozenset(pair), r) != r:
            raise BudgetError(f"{' and '.join(sorted(pair))} already have another r; keep one")


def _check_simultaneous(
    names: list[str],
    inputs: Mapping[str, sealed.Input],
    in_other_sets: set[str],
    workspace: Workspace,
) -> None:
    """Check that these inputs have individual readings, which can be paired one to one."""
    counts = {}
    for name in names:
        item = inputs[name]
        if not item.readings or not item.readings.values or item.pooled:
            raise BudgetError(
                f"{quoted(name)} needs its individual readings, without `pooled`, to be "
                "simultaneous; give them, or state r with `between`"
            )
        if name in in_other_sets:
            raise BudgetError(f"{quoted(name)} is in two simultaneous sets; merge them")
        counts[name] = len(item.readings.values)
    readings.check_aligned(names, workspace, subject=listed(names))
    if len(set(counts.values())) > 1:
        lengths = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise BudgetError(f"simultaneous readings come in whole sets, but {lengths}; even them out")


def _check_can_be_correlated(
    names: list[str], inputs: Mapping[str, sealed.Input], in_simultaneous_sets: set[str]
) -> None:
    """Refuse a stated coefficient for a constant, or for an input that is correlated already."""
    for name in names:
        item = inputs[name]
        is_fit_coefficient = item.value is None and not item.readings
        if name in in_simultaneous_sets or item.formula or is_fit_coefficient:
            raise BudgetError(
                f"{quoted(name)} already has correlations from its readings, fit or budget; put "
                "the part that shares this r into an input of its own"
            )
        if not item.components and not item.readings:
            raise BudgetError(
                f"{quoted(name)} is a constant; give it an uncertainty or leave it out"
            )
