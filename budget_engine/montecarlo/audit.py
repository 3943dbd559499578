"""The audit of a series' rule: how often its interval holds the truth, on simulated series.

Each simulated series has the form, length, scatter and rounding of the real one, and goes through
the whole pack, blunder removal included.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from budget_engine.arrays import Floats
from budget_engine.model import results, sealed
from budget_engine.observations import laws
from budget_engine.observations.methods import groups, identical
from budget_engine.observations.rules import batches
from budget_engine.observations.rules.decision import Decision
from budget_engine.observations.rules.facts import FACTS
from budget_engine.observations.series import Series, from_groups, summarise

LONGEST = 5000  # a longer series is audited at this length
_SERIES, _OTHER_SERIES, _READINGS = 2000, 500, 1_000_000
_WITHIN_STEP = "true value anywhere within the step"
_AUTOCORRELATED = "normal, autocorrelated"
Generator = np.random.Generator
_OTHER_DRAWS: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "skewed (gamma, shape 4)": lambda rng, size: (rng.standard_gamma(4, size) - 4) / 2,
    "normal with 5 % blunders": lambda rng, size: (
        rng.standard_normal(size) * np.where(rng.random(size) < 0.05, 5, 1)
    ),
}


def laws_for(decision: Decision) -> list[str]:
    """The declared law first, or normal where none is; then the plausible others."""
    taken = decision.taken
    if taken.identical and taken.resolution:
        return [_WITHIN_STEP]
    own = taken.law.name if taken.scatter else "normal"
    others = ["normal", "uniform", "laplace", *_OTHER_DRAWS]
    if taken.law.name == "symmetric":
        others.insert(2, "arcsine")
    if decision.facts.dependence.correlated:
        others.append(_AUTOCORRELATED)
    return list(dict.fromkeys([own, *others]))


def likeness(decision: Decision, pack: sealed.Pack) -> object:
    """Series that are alike in this share one audit, which saves a calibration's many points."""
    taken = decision.taken
    if taken.groups or any(FACTS[name].has_unit for name in batches.facts_read(pack)):
        return id(decision), object()
    sigma, step = _scales(decision)
    rounding = (float(f"{step / sigma:.0e}") if step > 0.05 * sigma else 0, bool(taken.resolution))
    pooled = (taken.pooled_sd is None, taken.pooled_dof)
    habit = (
        round(decision.facts.dependence.lag_one, 1) if decision.facts.dependence.correlated else 0
    )
    declared = (taken.law, taken.policy, taken.simultaneous, pack)
    return taken.form, taken.n, taken.identical, rounding, pooled, habit, declared


def _scales(decision: Decision) -> tuple[float, float]:
    """The sd of one unrounded reading, and the step to round to."""
    series = decision.series
    step = series.resolution or series.step
    if series.pooled_sd:
        return series.pooled_sd, series.resolution or 0
    if series.identical:
        return step / identical.SIGMAS_IN_A_STEP, step
    if series.form == "extremes":  # the range of n normal readings, by Blom's approximation
        sd = (series.high - series.low) / (
            2 * special.ndtri((series.n - 0.375) / (series.n + 0.25))
        )
    else:
        sd = math.sqrt(groups.mean_squares(series)[1]) if series.groups else series.sd
    sd = sd if sd > 0 else series.sd
    # Two or three readings often fall on a coarser step than the display's.
    step = step if series.resolution or series.n > 4 or step < sd / 2 else 0
    return math.sqrt(max(sd**2 - step**2 / 12, sd**2 / 4)), step


def _draw(decision: Decision, law: str, rng: Generator, size: tuple[int, int]) -> Floats:
    if law in _OTHER_DRAWS:
        return _OTHER_DRAWS[law](rng, size)
    if law == _AUTOCORRELATED:
        phi, z = min(max(decision.facts.dependence.lag_one, 0.1), 0.99), rng.standard_normal(size)
        for i in range(1, size[1]):
            z[:, i] = phi * z[:, i - 1] + math.sqrt(1 - phi * phi) * z[:, i]
        return z
    own = law in (decision.taken.law.name, _WITHIN_STEP)
    return (decision.taken.scatter_or_normal if own else laws.named(law)).draw(rng, size)


def run(
    decision: Decision, pack: sealed.Pack, law: str, rng: Generator, stated: sealed.Coverage
) -> results.Audit:
    taken, (sigma, step) = decision.taken, _scales(decision)
    declared, n = law == laws_for(decision)[0], min(taken.n, LONGEST)
    sizes = [max(1, size * n // taken.n) for size, _, _ in taken.groups]
    n = sum(sizes) or n
    count = min(_SERIES if declared else _OTHER_SERIES, max(_READINGS // n, 20))
    level = (taken.low + taken.high) / 2 if taken.form == "extremes" else taken.mean
    level = level if abs(level) < 1e9 * sigma else 0.0
    truths = level + step * (rng.random(count) - 0.5)
    readings = truths[:, None] + sigma * _draw(decision, law, rng, (count, n))
    if sizes and (between := groups.effect_variance(taken)) > 0:
        effects = math.sqrt(between) * rng.standard_normal((count, len(sizes)))
        readings += np.repeat(effects, sizes, axis=1)
    if step:
        readings = np.rint(readings / step) * step
    estimated = bool(taken.pooled_sd) and math.isfinite(taken.pooled_dof)

    def series_of(row: int) -> Series:
        series = _in_form(taken, readings[row], sizes)
        if not estimated:
            return series
        share = rng.chisquare(taken.pooled_dof) / taken.pooled_dof
        return replace(series, pooled_sd=sigma * math.sqrt(share))

    found = batches.decide_all(readings, step, series_of, pack)
    judged = int(np.isfinite(found.value).sum())
    held = int((np.abs(found.value - truths) <= _half_widths(found, taken, stated)).sum())
    coverage, smoothed = held / max(judged, 1), (held + 1) / (judged + 2)
    return results.Audit(
        law=law,
        coverage=coverage,
        standard_error=math.sqrt(smoothed * (1 - smoothed) / max(judged, 1)),
        declared=declared,
        series=judged,
        n=n,
    )


def _in_form(taken: Series, values: Floats, sizes: list[int]) -> Series:
    if sizes:
        parts = (summarise(part) for part in np.split(values, np.cumsum(sizes)[:-1]))
        like = from_groups(tuple((n, mean, sd if n > 1 else 0.0) for n, mean, sd in parts))
        return replace(taken, n=like.n, mean=like.mean, sd=like.sd, groups=like.groups)
    series = taken.with_values(values)
    if taken.form == "list":
        return series
    if taken.form == "extremes" and not series.identical:
        return replace(series, values=None, mean=math.nan, sd=math.nan)
    return replace(series, values=None, form="summary")


def _half_widths(found: batches.Estimates, taken: Series, stated: sealed.Coverage) -> Floats:
    """With the declared resolution beside them, much as the budget would combine the two."""
    p, step = taken.probability, taken.resolution
    if not step:
        return found.k * found.u
    if stated.by_distributions:
        return np.hypot(found.k * found.u, p * step / 2)
    variance = found.u**2 + step**2 / 12
    with np.errstate(all="ignore"):
        dof = np.minimum(found.dof * (variance / found.u**2) ** 2, 1e9)
    return np.asarray(special.stdtrit(dof, (1 + p) / 2) * np.sqrt(variance))


def agreement(n: int, rng: Generator) -> results.Agreement:
    """Hawam and others' AC1 and AC2, against an instrument with a hundredth of the step."""
    n = min(n, LONGEST)
    sigma, count = 1 / identical.SIGMAS_IN_A_STEP, min(100_000, _READINGS // n)
    finer = np.rint(rng.normal(0, sigma, (count, n)) * 100) / 100
    gap, fine = np.abs(finer.mean(axis=1)), 2 * finer.std(axis=1, ddof=1) / math.sqrt(n)
    coarse = 2 * sigma / math.sqrt(n - 1)
    return results.Agreement(
        ac1=float((gap <= np.minimum(coarse, fine) + 1e-12).mean()),
        ac2=float((gap <= np.hypot(coarse, fine)).mean()),
    )
