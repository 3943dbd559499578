"""Computing a record again, and joining a validation to one."""

from collections.abc import Callable, Mapping

from budget_engine.errors import BudgetError
from budget_engine.model import results, sealed
from budget_engine.montecarlo.intervals import evaluate
from budget_engine.records.comparison import compared, compared_by_chance, without_draws
from budget_engine.records.digests import Json, changes
from budget_engine.records.record import Record, made, planned, versions
from budget_engine.records.storage import parsed

Progress = Callable[[float], None] | None
_OTHER_DRAWS = sealed.Notice(
    code="other-draws",
    message="another release made this record, and drew other random numbers; its Monte Carlo "
    "figures were compared within five standard errors",
)


def verified(data: Json, progress: Progress = None) -> results.Verification:
    """What was changed, and then each figure that comes out otherwise when computed again."""
    found, warnings = changes(data), list[sealed.Notice]()
    try:
        found += _recomputed(data, progress, warnings)
    except Exception as error:  # an edited budget has passed none of the checks that sealing makes
        if not found:
            raise
        reason = error.problems[0].message if isinstance(error, BudgetError) else "it is unsound"
        found.append(f"the budget cannot be computed again: {reason}")
    return results.Verification(verified=not found, differences=found, warnings=warnings)


def _recomputed(data: Json, progress: Progress, warnings: list[sealed.Notice]) -> list[str]:
    record = parsed(data)
    if ran := record.monte_carlo:
        from budget_engine.montecarlo import threads

        budget = record.budget.model_copy(update={"monte_carlo": ran})
        again = threads.run(budget, progress=progress)
    else:
        again = evaluate(record.budget)
    found = compared(data["result"], again, "result")
    outputs = (o for _, one in record.result.evaluations() for o in one.outputs.values())
    if (
        found
        and (ran or any(output.simulation for output in outputs))
        and _may_draw_otherwise(record)
    ):
        warnings.append(_OTHER_DRAWS)
        found = _apart(record.result, again) + list(compared_by_chance(record.result, again))
    if record.plan:
        found += compared(data["plan"], planned(record.budget)[0], "plan")
    return found


def _may_draw_otherwise(record: Record) -> bool:
    return any(record.versions.get(name) != versions()[name] for name in ("budget-engine", "numpy"))


def _apart(old: results.Result, new: results.Result) -> list[str]:
    """A field that `old` was stored without has only its default, which is no figure."""
    stored = without_draws(old).model_dump(mode="json", exclude_unset=True)
    return compared(stored, without_draws(new), "result")


def joined(
    record: Record,
    budget: sealed.Budget,
    validated: results.Result,
    computed_with: Mapping[str, str] | None = None,
) -> Record:
    """A new record: the old one's budget, with a validation of the same calculation.

    The validated `budget` may have had another title, address or rounding; the record's stand.
    """
    if budget.calculation_hash() != record.budget.calculation_hash():
        raise BudgetError(
            "the job belongs to another budget: its inputs, models, coverage or rules differ from "
            "these; submit this budget again, or use --validate"
        )
    own = record.result
    result = validated.model_copy(deep=True, update={"title": own.title, "hash": own.hash})
    result.warnings[: len(budget.notices)] = record.budget.notices
    pairs = zip(result.evaluations(), own.evaluations(), strict=True)
    for (_, theirs), (_, ours) in pairs:
        for name, output in theirs.outputs.items():
            output.statement = ours.outputs[name].statement
    if apart := _apart(own, result):
        raise BudgetError(
            f"the validation is of other figures ({apart[0]}); compute both with one release of "
            "Budget Engine"
        )
    new = made(record.budget, result, budget.monte_carlo)
    new.versions |= {**(computed_with or {}), "budget-engine": result.version}
    return new
