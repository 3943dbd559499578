"""Audits the rule of a series: how often does its interval contain the true value?

Each simulated series has the form, length, scatter and rounding of the real one. It goes through
the whole rule pack, including the removal of blunders.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import special

from budget_engine.arrays import Floats
from budget_engine.model import results, sealed
from budget_engine.observations import laws
from budget_engine.observations.methods import groups, identical
from budget_engine.observations.rules import batches
from budget_engine.observations.rules.decision import Decision
from budget_engine.observations.rules.facts import FACTS
from budget_engine.observations.series import Series, from_groups, summarise

MAX_LENGTH = 5000  # a longer series is audited at this length
# How many series are simulated: for the declared distribution, and for each of the others.
_SERIES_IF_DECLARED = 2000
_SERIES_IF_NOT_DECLARED = 500
# Long series are simulated fewer times, so that one audit draws about this many readings at most.
_MAX_READINGS = 1_000_000
_MIN_SERIES = 20

_WITHIN_STEP = "true value anywhere within the step"
_AUTOCORRELATED = "normal, autocorrelated"


def _draw_skewed(rng: Generator, shape: tuple[int, int]) -> Floats:
    return (rng.standard_gamma(4, shape) - 4) / 2


def _draw_with_blunders(rng: Generator, shape: tuple[int, int]) -> Floats:
    """Draw normal values, and make 5 % of them five times as large."""
    values = rng.standard_normal(shape)
    return values * np.where(rng.random(shape) < 0.05, 5, 1)


_UNDECLARABLE: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "skewed (gamma, shape 4)": _draw_skewed,
    "normal with 5 % blunders": _draw_with_blunders,
}


def distributions_to_try(decision: Decision) -> list[str]:
    """Name the distributions to audit with. The first is the declared one, or else the normal."""
    series = decision.original
    if series.identical and series.resolution:
        return [_WITHIN_STEP]
    declared = series.law.name if series.scatter else "normal"
    others = ["normal", "uniform", "laplace", *_UNDECLARABLE]
    if series.law.name == "symmetric":
        others.insert(2, "arcsine")
    if decision.facts.dependence.correlated:
        others.append(_AUTOCORRELATED)
    return [declared, *(name for name in others if name != declared)]


def sharing_key(decision: Decision, pack: sealed.Pack) -> object:
    """Return a key that is equal for series that are similar enough to share one audit.

    This saves time in a calibration with many points. A series shares nothing if it has groups, or
    if a rule reads a fact that has a unit, since its audit then depends on its actual values.
    """
    series = decision.original
    if series.groups or any(FACTS[name].has_unit for name in batches.facts_read(pack)):
        return object()
    sigma, step = _sd_and_step(decision)
    relative_step = float(f"{step / sigma:.0e}") if step > 0.05 * sigma else 0  # to one digit
    dependence = decision.facts.dependence
    lag_one = round(dependence.lag_one, 1) if dependence.correlated else 0
    return (
        (series.form, series.n, series.identical),
        (relative_step, bool(series.resolution)),
        (series.pooled_sd is None, series.pooled_dof),
        lag_one,
        (series.law, series.policy, series.simultaneous, pack),
    )


def _sd_and_step(decision: Decision) -> tuple[float, float]:
    """Return the sd of one reading before rounding, and the step to round to."""
    series = decision.series
    if series.pooled_sd:
        return series.pooled_sd, series.resolution or 0
    step = series.resolution or series.step
    if series.identical:
        return step / identical.SIGMAS_IN_A_STEP, step

    sd = _sd_of_rounded_readings(series)
    # A few readings often fall on a coarser step than the display's, by chance.
    step_is_credible = series.resolution or series.n > 4 or step < sd / 2
    if not step_is_credible:
        step = 0
    # Sheppard's correction removes the variance of the rounding. It may at most halve the sd.
    return math.sqrt(max(sd**2 - step**2 / 12, sd**2 / 4)), step


def _sd_of_rounded_readings(series: Series) -> float:
    """Return the sd of one reading. For groups, that is the sd within a group, unless it is 0."""
    sd = series.sd
    if series.form == "extremes":
        # This is Blom's approximation to the expected range of n standard normal readings.
        expected_range = 2 * special.ndtri((series.n - 0.375) / (series.n + 0.25))
        sd = (series.high - series.low) / expected_range
    elif series.groups:
        sd = math.sqrt(groups.mean_squares(series).within)
    return sd if sd > 0 else series.sd


def _draw(decision: Decision, distribution: str, rng: Generator, shape: tuple[int, int]) -> Floats:
    """Draw one series in each row, with mean 0, from the distribution of this name."""
    if distribution in _UNDECLARABLE:
        return _UNDECLARABLE[distribution](rng, shape)
    if distribution == _AUTOCORRELATED:
        phi = min(max(decision.facts.dependence.lag_one, 0.1), 0.99)
        z = rng.standard_normal(shape)
        for i in range(1, shape[1]):
            z[:, i] = phi * z[:, i - 1] + math.sqrt(1 - phi * phi) * z[:, i]
        return z
    if distribution in (decision.original.law.name, _WITHIN_STEP):
        return decision.original.scatter_or_normal.draw(rng, shape)
    return laws.from_name(distribution).draw(rng, shape)


def run(
    decision: Decision,
    pack: sealed.Pack,
    distribution: str,
    rng: Generator,
    coverage: sealed.Coverage,
) -> results.Audit:
    """Simulate series from one distribution, and count how many intervals hold the true value."""
    original = decision.original
    sigma, step = _sd_and_step(decision)
    is_declared = distribution == distributions_to_try(decision)[0]

    n = min(original.n, MAX_LENGTH)
    group_sizes = [max(1, group.n * n // original.n) for group in original.groups]
    n = sum(group_sizes) or n
    count = _SERIES_IF_DECLARED if is_declared else _SERIES_IF_NOT_DECLARED
    count = min(count, max(_MAX_READINGS // n, _MIN_SERIES))

    # A true value may lie anywhere within a rounding step.
    true_values = _level(original, sigma) + step * (rng.random(count) - 0.5)
    readings = true_values[:, None] + sigma * _draw(decision, distribution, rng, (count, n))
    if group_sizes:
        _add_group_effects(readings, original, group_sizes, rng)
    if step:
        readings = np.rint(readings / step) * step

    def series_of(row: int) -> Series:
        """Return a row as a series. A pooled sd that is itself an estimate is drawn afresh."""
        series = _in_same_form(original, readings[row], group_sizes)
        if not original.pooled_sd or not math.isfinite(original.pooled_dof):
            return series
        variance_ratio = rng.chisquare(original.pooled_dof) / original.pooled_dof
        return replace(series, pooled_sd=sigma * math.sqrt(variance_ratio))

    estimates = batches.decide_all(readings, step, series_of, pack)
    evaluated = int(np.isfinite(estimates.value).sum())
    errors = np.abs(estimates.value - true_values)
    covered = int((errors <= _half_widths(estimates, original, coverage)).sum())
    # Adding one success and one failure keeps the standard error above 0 at a coverage of 100 %.
    smoothed = (covered + 1) / (evaluated + 2)
    return results.Audit(
        law=distribution,
        coverage=covered / max(evaluated, 1),
        standard_error=math.sqrt(smoothed * (1 - smoothed) / max(evaluated, 1)),
        declared=is_declared,
        series=evaluated,
        n=n,
    )


def _level(series: Series, sigma: float) -> float:
    """Return the middle of the readings, or 0 if the scatter would be lost in its last digits."""
    level = (series.low + series.high) / 2 if series.form == "extremes" else series.mean
    return level if abs(level) < 1e9 * sigma else 0.0


def _add_group_effects(
    readings: Floats, original: Series, group_sizes: list[int], rng: Generator
) -> None:
    """Add a random offset to each group of each row, as large as the real groups show."""
    variance = groups.between_group_variance(original)
    if variance > 0:
        effects = math.sqrt(variance) * rng.standard_normal((len(readings), len(group_sizes)))
        readings += np.repeat(effects, group_sizes, axis=1)


def _in_same_form(original: Series, values: Floats, group_sizes: list[int]) -> Series:
    """Return simulated readings as a series, with the form and declarations of the original."""
    if group_sizes:
        parts = np.split(values, np.cumsum(group_sizes)[:-1])
        grouped = from_groups([summarise(part) for part in parts])
        return replace(
            original, n=grouped.n, mean=grouped.mean, sd=grouped.sd, groups=grouped.groups
        )
    series = original.with_values(values)
    if original.form == "list":
        return series
    if original.form == "extremes" and not series.identical:
        return replace(series, values=None, mean=math.nan, sd=math.nan)
    return replace(series, values=None, form="summary")


def _half_widths(estimates: batches.Estimates, series: Series, coverage: sealed.Coverage) -> Floats:
    """Return each interval's half-width. A declared resolution is added much as a budget does."""
    probability = series.probability
    resolution = series.resolution
    if not resolution:
        return estimates.k * estimates.u
    if coverage.by_distributions:
        return np.hypot(estimates.k * estimates.u, probability * resolution / 2)
    variance = estimates.u**2 + resolution**2 / 12
    with np.errstate(all="ignore"):
        effective_dof = np.minimum(estimates.dof * (variance / estimates.u**2) ** 2, 1e9)
    return np.asarray(special.stdtrit(effective_dof, (1 + probability) / 2) * np.sqrt(variance))


def agreement(n: int, rng: Generator) -> results.Agreement:
    """Compute the agreement criteria AC1 and AC2 of Hawam and others, for identical readings.

    The instrument is compared with a simulated one whose step is a hundred times finer. AC1 is how
    often the two means differ by at most the smaller U. AC2 is how often they differ by at most
    the two U combined in quadrature. All figures here are in units of the coarse step.
    """
    n = min(n, MAX_LENGTH)
    sigma = 1 / identical.SIGMAS_IN_A_STEP
    count = min(100_000, _MAX_READINGS // n)
    fine_readings = np.rint(rng.normal(0, sigma, (count, n)) * 100) / 100
    difference = np.abs(fine_readings.mean(axis=1))
    fine_expanded = 2 * fine_readings.std(axis=1, ddof=1) / math.sqrt(n)
    coarse_expanded = 2 * sigma / math.sqrt(n - 1)
    return results.Agreement(
        ac1=float((difference <= np.minimum(coarse_expanded, fine_expanded) + 1e-12).mean()),
        ac2=float((difference <= np.hypot(coarse_expanded, fine_expanded)).mean()),
    )
