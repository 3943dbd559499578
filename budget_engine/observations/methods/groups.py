"""Evaluates two or more groups of readings, of any sizes (GUM H.5).

It uses either the groups' means or an analysis of variance. Using the means is exact for equal
groups of normal readings, and is on the safe side for unequal groups.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from budget_engine.distributions import Student
from budget_engine.observations.estimate import (
    Estimate,
    Method,
    require_differing_readings,
    student_estimate,
)
from budget_engine.observations.series import Series, summarise


class MeanSquares(NamedTuple):
    """The two mean squares of a one-way analysis of variance."""

    between: float
    within: float  # NaN if no group has two readings


def mean_squares(series: Series) -> MeanSquares:
    """Return the mean squares between the groups and within them."""
    group_count = len(series.groups)
    between = math.fsum(group.n * (group.mean - series.mean) ** 2 for group in series.groups)
    within = math.fsum((group.n - 1) * group.sd**2 for group in series.groups)
    within_dof = series.n - group_count
    return MeanSquares(
        between=between / (group_count - 1),
        within=within / within_dof if within_dof > 0 else math.nan,
    )


def between_group_variance(series: Series) -> float:
    """Estimate the variance of the groups' true means, by the method of moments."""
    between, within = mean_squares(series)
    squared_sizes = sum(group.n * group.n for group in series.groups)
    effective_group_size = (series.n - squared_sizes / series.n) / (len(series.groups) - 1)
    return max(between - within, 0) / effective_group_size


def unmet_requirement(series: Series) -> str | None:
    """Require groups, with readings that are not all equal."""
    if not series.groups:
        return "`readings: {groups: …}`"
    return require_differing_readings(series)


def estimate(series: Series) -> Estimate:
    """Evaluate the groups with an F test if one is wanted, and otherwise from their means."""
    if series.f_test:
        return _estimate_with_f_test(series)
    return _estimate_from_group_means(series)


def _estimate_from_group_means(series: Series) -> Estimate:
    """Treat each group's mean as one reading.

    The means may agree closely by chance. So the interval is never narrower than the one that the
    scatter within the groups gives alone.
    """
    group_count, mean, sd = summarise(np.array([group.mean for group in series.groups]))
    working = f"no F test; u = s/√{group_count}, with s = {sd:.5g} the sd of the groups' means"
    result = student_estimate(series, mean, sd / math.sqrt(group_count), group_count - 1, working)

    variance_of_sum = mean_squares(series).within * sum(1 / group.n for group in series.groups)
    u_within = math.sqrt(variance_of_sum) / group_count
    dof_within = series.n - group_count
    if dof_within and u_within * Student(dof_within).coverage_factor(series.probability) > result.U:
        reason = (
            f"the scatter within the groups alone gives a wider interval, so u = {u_within:.5g}"
        )
        wider = student_estimate(series, mean, u_within, dof_within, reason)
        return replace(wider, working=(working, reason))
    return result


def _estimate_with_f_test(series: Series) -> Estimate:
    """Include a between-group effect if the F test finds one, and otherwise pool all readings."""
    n = series.n
    group_count = len(series.groups)
    significance = series.policy.significance
    between, within = mean_squares(series)
    u_pooled = series.sd / math.sqrt(n)
    if n == group_count:
        working = "no F test: one reading a group"
        return student_estimate(series, series.mean, u_pooled, n - 1, working)

    f_ratio = between / within if within else math.inf
    p_value = float(special.fdtrc(group_count - 1, n - group_count, f_ratio))
    test_text = (
        f"F test: F = {f_ratio:.3g} with {group_count - 1} and {n - group_count} degrees of "
        f"freedom (p = {p_value:.2g}), so at the {100 * significance:g} % level there is"
    )
    effect_variance = between_group_variance(series)
    effect_weight = sum(group.n * group.n for group in series.groups) / n**2
    u_with_effect = math.sqrt(effect_variance * effect_weight + within / n)
    if p_value < significance:
        working = f"{test_text} a between-group effect, of sd {math.sqrt(effect_variance):.3g}"
        return student_estimate(series, series.mean, u_with_effect, group_count - 1, working)

    working = f"{test_text} no between-group effect, and all {n} readings are pooled"
    result = student_estimate(series, series.mean, u_pooled, n - 1, working)
    if f_ratio <= 1:
        return result
    expanded_with_effect = u_with_effect * Student(group_count - 1).coverage_factor(
        series.probability
    )
    return result.with_warning(
        "group-effect",
        f"the groups differ a little (F = {f_ratio:.3g}, p = {p_value:.2g}), too little for the F "
        f"test; if the effect is real, U is {expanded_with_effect:.3g} and not {result.U:.3g}. "
        "To count it, set `policy: {significance: 0.5}`",
    )


METHOD = Method(
    name="groups",
    formula=(
        "x̂ = mean of the groups' means, u = their sd/√groups, with groups − 1 degrees of freedom. "
        "After an F test, x̂ = grand mean; with an effect, u² = s_B²·Σnⱼ²/N² + s_W²/N with "
        "groups − 1; else u = s/√N with N − 1"
    ),
    source="JCGM 100:2008 (GUM), H.5",
    unmet_requirement=unmet_requirement,
    estimate=estimate,
)
