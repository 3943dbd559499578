"""A plan for the number of readings, as sentences and rows for the terminal and the report."""

from collections.abc import Iterator

from budget_engine.model import results
from budget_engine.rounding import figure, percent, with_unit


def headline(plan: results.Planning) -> str:
    """Say how many readings to take, or why no number of readings reaches the target.

    The floor is the U that remains however many readings are taken.
    """
    target = f"U ≤ {_amount(plan.target, plan.unit)} at {percent(plan.probability or 0)}"
    if plan.n:
        reached = _amount(plan.U, plan.unit)
        return f"Take {plan.n:,} readings: they give U = {reached}, for a target of {target}."
    floor = _amount(plan.floor, plan.unit)
    if (plan.floor or 0) < (plan.target or 0):
        return f"The target of {target} is out of reach: it is too near the floor of {floor}."
    return (
        f"The target of {target} is out of reach: however many readings are taken, U stays above "
        f"the floor of {floor}."
    )


def _amount(value: float | None, unit: str) -> str:
    return with_unit(figure(value or 0), unit)


def method_rows(plan: results.Planning) -> list[list[str]]:
    """Return a row for each method: its name, n, the U reached, and whether the plan follows it."""
    rows = []
    for method, answer in plan.methods.items():
        count = f"{answer.n:,}" if answer.n else "none"
        if answer.U:
            reached = with_unit(figure(answer.U, 4), plan.unit)
        else:
            reached = f"floor {figure(answer.floor, 4)}"
        mark = "followed" if method == plan.method else ""
        rows.append([method, count, reached, mark])
    return rows


def remarks(plan: results.Planning) -> Iterator[str]:
    """Yield the sentences that explain a plan: its rule, its basis, and the alternatives."""
    yield f"Rule {plan.rule} follows {plan.method}. {plan.because}"
    yield from _scatter_remarks(plan)
    if plan.n and plan.n_with_mean:
        saved = plan.n_with_mean - plan.n
        outcome = f"which saves {saved:,}" if saved > 0 else "so nothing is saved"
        yield (
            f"The rules would use the method `{plan.estimator}`; the mean would need "
            f"{plan.n_with_mean:,} readings, {outcome}."
        )
    if plan.shortcut:
        yield (
            f"The paper's shortcut for the mean gives γ = {plan.shortcut.gamma:.3g} and n = "
            f"{plan.shortcut.n:,.1f}."
        )
    yield from _reduction_remarks(plan)


def _scatter_remarks(plan: results.Planning) -> Iterator[str]:
    """Give the standard deviation of one reading, and say how its own uncertainty affects n."""
    ratios = "" if plan.alpha is None else f" (α = {plan.alpha:.3g}, β = {plan.beta:.3g})"
    sd = _amount(plan.sd, plan.sd_unit)
    yield f"One reading scatters by {sd}, from {plan.sd_source}{ratios}."
    if not plan.n_range:
        return
    if plan.n_range[0] == plan.n_range[1]:
        yield "That sd is itself uncertain, but n is the same across its 95 % confidence interval."
    else:
        low, high = (f"{n:,}" if n else "no n" for n in plan.n_range)
        yield (
            "That sd is itself uncertain: within its 95 % confidence interval, n could be from "
            f"{low} to {high}."
        )


def _reduction_remarks(plan: results.Planning) -> Iterator[str]:
    """Say how far the other contributions must fall to bring the target within reach."""
    for source in plan.reduce:
        opening = f"{source.name} contributes {_amount(source.contribution, plan.unit)}"
        if source.needed is None:
            yield f"{opening}; removing it alone would not be enough."
        else:
            reduction = percent(1 - source.needed / source.contribution, 2)
            needed = with_unit(figure(source.needed), plan.unit)
            yield f"{opening}; reduce it by more than {reduction}, to below {needed}."
    if plan.reduce_all_to and len(plan.reduce) > 1:
        yield f"Or reduce every contribution by more than {percent(1 - plan.reduce_all_to, 2)}."
