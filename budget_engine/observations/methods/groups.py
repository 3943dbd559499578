"""Two or more groups of any sizes (GUM H.5): by their means, or by an analysis of variance.

The means are exact for equal groups of normal readings, and on the safe side for unequal ones.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from budget_engine.distributions import Student
from budget_engine.observations.estimate import Estimate, Method, differing, student
from budget_engine.observations.series import Series, summarise


def mean_squares(series: Series) -> tuple[float, float]:
    """Between the groups and within them; the latter is NaN if no group has two readings."""
    count = len(series.groups)
    between = math.fsum(n * (mean - series.mean) ** 2 for n, mean, _ in series.groups)
    within = math.fsum((n - 1) * sd**2 for n, _, sd in series.groups)
    return between / (count - 1), within / (series.n - count) if series.n > count else math.nan


def effect_variance(series: Series) -> float:
    """The variance of the groups' true means, by the method of moments."""
    between, within = mean_squares(series)
    typical = (series.n - sum(n * n for n, _, _ in series.groups) / series.n) / (
        len(series.groups) - 1
    )
    return max(between - within, 0) / typical


def _by_means(series: Series) -> Estimate:
    count, mean, sd = summarise(np.array([mean for _, mean, _ in series.groups]))
    working = f"no F test; u = s/√{count}, with s = {sd:.5g} the sd of the groups' means"
    result = student(series, mean, sd / math.sqrt(count), count - 1, working)
    # Means that agree by chance must not claim less than the scatter within the groups allows.
    within = mean_squares(series)[1] * sum(1 / n for n, _, _ in series.groups)
    least, dof = math.sqrt(within) / count, series.n - count
    if not (dof and least * Student(dof).factor(series.probability) > result.U):
        return result
    reason = f"the scatter within the groups alone gives a wider interval, so u = {least:.5g}"
    return replace(student(series, mean, least, dof, reason), working=(working, reason))


def _after_an_f_test(series: Series) -> Estimate:
    count, total, level = len(series.groups), series.n, series.policy.significance
    between, within = mean_squares(series)
    plain = series.sd / math.sqrt(total)
    if total == count:
        return student(series, series.mean, plain, total - 1, "no F test: one reading a group")
    ratio = between / within if within else math.inf
    chance = float(special.fdtrc(count - 1, total - count, ratio))
    test = (
        f"F test: F = {ratio:.3g} with {count - 1} and {total - count} degrees of freedom "
        f"(p = {chance:.2g}), so at the {100 * level:g} % level there is"
    )
    weight = sum(n * n for n, _, _ in series.groups) / total**2
    u = math.sqrt(effect_variance(series) * weight + within / total)
    if chance < level:
        working = f"{test} a between-group effect, of sd {math.sqrt(effect_variance(series)):.3g}"
        return student(series, series.mean, u, count - 1, working)
    working = f"{test} no between-group effect, and all {total} readings are pooled"
    result = student(series, series.mean, plain, total - 1, working)
    if ratio <= 1:
        return result
    return result.noting(
        "group-effect",
        f"the groups differ a little (F = {ratio:.3g}, p = {chance:.2g}), too little for the F "
        f"test; if the effect is real, U is {u * Student(count - 1).factor(series.probability):.3g}"
        f" and not {result.U:.3g}. To count it, set `policy: {{significance: 0.5}}`",
    )


METHOD = Method(
    "groups",
    "x̂ = mean of the groups' means, u = their sd/√groups, with groups − 1 degrees of freedom. "
    "After an F test, x̂ = grand mean; with an effect, u² = s_B²·Σnⱼ²/N² + s_W²/N with groups − 1; "
    "else u = s/√N with N − 1",
    "JCGM 100:2008 (GUM), H.5",
    lambda series: differing(series) if series.groups else "`readings: {groups: …}`",
    lambda series: _after_an_f_test(series) if series.f_test else _by_means(series),
)
