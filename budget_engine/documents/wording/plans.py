"""A plan in words and rows, for the terminal and the report."""

from collections.abc import Iterator

from budget_engine.model import results
from budget_engine.rounding import figure, percent, with_unit


def headline(plan: results.Planning) -> str:
    def amount(x: float | None) -> str:
        return with_unit(figure(x or 0), plan.unit)

    aim = f"U ≤ {amount(plan.target)} at {percent(plan.probability or 0)}"
    if plan.n:
        return f"Take {plan.n:,} readings: they give U = {amount(plan.U)}, for a target of {aim}."
    if (plan.floor or 0) < (plan.target or 0):
        return (
            f"The target of {aim} is out of reach: it is too near the floor of "
            f"{amount(plan.floor)}."
        )
    return (
        f"The target of {aim} is out of reach: however many readings are taken, U stays above "
        f"the floor of {amount(plan.floor)}."
    )


def method_rows(plan: results.Planning) -> list[list[str]]:
    """Under the header: method, n, U reached, and a mark on the one followed."""
    return [
        [
            way,
            f"{answer.n:,}" if answer.n else "none",
            with_unit(figure(answer.U, 4), plan.unit)
            if answer.U
            else f"floor {figure(answer.floor, 4)}",
            "followed" * (way == plan.method),
        ]
        for way, answer in plan.methods.items()
    ]


def remarks(plan: results.Planning) -> Iterator[str]:
    yield f"Rule {plan.rule} follows {plan.method}. {plan.because}"
    ratios = "" if plan.alpha is None else f" (α = {plan.alpha:.3g}, β = {plan.beta:.3g})"
    yield (
        f"One reading scatters by {with_unit(figure(plan.sd or 0), plan.sd_unit)}, from "
        f"{plan.sd_source}{ratios}."
    )
    if plan.n_range and plan.n_range[0] == plan.n_range[1]:
        yield "That sd is itself uncertain, but n is the same across its 95 % confidence interval."
    elif plan.n_range:
        low, high = (f"{n:,}" if n else "no n" for n in plan.n_range)
        yield (
            "That sd is itself uncertain: within its 95 % confidence interval, n could be from "
            f"{low} to {high}."
        )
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
    for item in plan.reduce:
        now = f"{item.name} contributes {with_unit(figure(item.contribution), plan.unit)}"
        if item.needed is None:
            yield f"{now}; removing it alone would not be enough."
        else:
            cut = percent(1 - item.needed / item.contribution, 2)
            yield (
                f"{now}; reduce it by more than {cut}, to below "
                f"{with_unit(figure(item.needed), plan.unit)}."
            )
    if plan.reduce_all_to and len(plan.reduce) > 1:
        yield f"Or reduce every contribution by more than {percent(1 - plan.reduce_all_to, 2)}."
