"""Verify a record by computing it again, or add a Monte Carlo validation to a record."""

from collections.abc import Callable, Mapping

from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.montecarlo.intervals import evaluate
from budget_engine.records.comparison import (
    differences,
    differences_beyond_chance,
    without_random_figures,
)
from budget_engine.records.digests import Json, find_changes
from budget_engine.records.record import Record, made, try_to_plan, versions
from budget_engine.records.storage import parse_record

Progress = Callable[[float], None] | None

_OTHER_DRAWS = sealed.Notice(
    code="other-draws",
    message="another release made this record, and drew other random numbers; its Monte Carlo "
    "figures were compared within five standard errors",
)
# Another version of one of these may draw other random numbers from the same seed.
_PACKAGES_THAT_DRAW = ("budget-engine", "numpy")


def verified(data: Json, progress: Progress = None) -> results.Verification:
    """Verify a record's JSON.

    The verification lists the parts that were changed after the record was written, and then
    each figure that is different when it is computed again.
    """
    messages = find_changes(data)
    warnings: list[sealed.Notice] = []
    try:
        messages += _recompute_and_compare(data, progress, warnings)
    except Exception as error:
        # An edited budget has passed none of the checks of sealing, so it can raise anything.
        if not messages:
            raise
        reason = error.problems[0].message if isinstance(error, BudgetError) else "it is unsound"
        messages.append(f"the budget cannot be computed again: {reason}")
    return results.Verification(verified=not messages, differences=messages, warnings=warnings)


def _recompute_and_compare(
    data: Json, progress: Progress, warnings: list[sealed.Notice]
) -> list[str]:
    """Compute a record's result and plan again, and return a message for each difference.

    If other random draws may explain the differences, the Monte Carlo figures are compared within
    their standard errors instead, and a warning that says so is added to `warnings`.
    """
    record = parse_record(data)
    recomputed = _recompute_result(record, progress)
    messages = differences(data["result"], recomputed, "result")
    if messages and _has_random_figures(record) and _may_draw_differently(record):
        warnings.append(_OTHER_DRAWS)
        messages = _differences_in_exact_figures(record.result, recomputed)
        messages += differences_beyond_chance(record.result, recomputed)
    if record.plan:
        messages += differences(data["plan"], try_to_plan(record.budget).plan, "plan")
    return messages


def _recompute_result(record: Record, progress: Progress) -> results.Result:
    """Evaluate the record's budget, and repeat its validation if it has one."""
    if not record.monte_carlo:
        return evaluate(record.budget)
    from budget_engine.montecarlo import threads

    budget = record.budget.model_copy(update={"monte_carlo": record.monte_carlo})
    return threads.run(budget, progress=progress)


def _has_random_figures(record: Record) -> bool:
    """Return whether the record has a validation, or a result that was taken from Monte Carlo."""
    if record.monte_carlo:
        return True
    for _, evaluation in record.result.evaluations():
        if any(output.simulation for output in evaluation.outputs.values()):
            return True
    return False


def _may_draw_differently(record: Record) -> bool:
    """Return whether this installation may draw other numbers than the one that made the record."""
    installed = versions()
    return any(record.versions.get(name) != installed[name] for name in _PACKAGES_THAT_DRAW)


def _differences_in_exact_figures(
    recorded: results.Result, recomputed: results.Result
) -> list[str]:
    """Return the differences in those figures that do not depend on random draws."""
    # A field that the record was stored without holds only its default, so it is not compared.
    recorded_json = without_random_figures(recorded).model_dump(mode="json", exclude_unset=True)
    return differences(recorded_json, without_random_figures(recomputed), "result")


def joined(
    record: Record,
    budget: sealed.Budget,
    validated: results.Result,
    computed_with: Mapping[str, str] | None = None,
) -> Record:
    """Return a new record with the budget of `record` and a validation of the same calculation.

    `validated` is the result of validating `budget`. That budget may have another title, address
    or rounding, and the new record keeps those of `record`. `computed_with` gives the versions of
    the software that ran the validation.
    """
    if budget.calculation_hash() != record.budget.calculation_hash():
        raise BudgetError(
            "the job belongs to another budget: its inputs, models, coverage or rules differ from "
            "these; submit this budget again, or use --validate"
        )
    recorded = record.result
    result = validated.model_copy(
        deep=True, update={"title": recorded.title, "hash": recorded.hash}
    )
    # A result's warnings begin with the notices of its budget. Put the record's in their place.
    result.warnings[: len(budget.notices)] = record.budget.notices
    _copy_statements(source=recorded, target=result)

    if messages := _differences_in_exact_figures(recorded, result):
        raise BudgetError(
            f"the validation is of other figures ({messages[0]}); compute both with one release of "
            "Budget Engine"
        )
    new_record = made(record.budget, result, budget.monte_carlo)
    new_record.versions |= computed_with or {}
    new_record.versions["budget-engine"] = result.version
    return new_record


def _copy_statements(source: results.Result, target: results.Result) -> None:
    """Give each output of `target` the rounded statement that it has in `source`."""
    evaluations = zip(target.evaluations(), source.evaluations(), strict=True)
    for (_, target_evaluation), (_, source_evaluation) in evaluations:
        for name, output in target_evaluation.outputs.items():
            output.statement = source_evaluation.outputs[name].statement
