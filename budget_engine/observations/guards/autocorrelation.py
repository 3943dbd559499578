"""Detects drift and autocorrelation, and finds how many independent readings a series is worth."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric
from budget_engine.observations.series import Series

MIN_READINGS = 6  # a shorter series is not tested at all
_MIN_READINGS_FOR_CORRELATION = 20  # a shorter series is tested only for drift
# A lag-one correlation this small lowers the coverage by only half a percentage point.
_NEGLIGIBLE_CORRELATION = 0.02
# Correlation alone produces a slight slope. So correlated readings count as drifting only if a
# straight line explains more than this fraction of their variance.
_CLEAR_DRIFT_FRACTION = 0.25


@dataclass(frozen=True)
class Dependence:
    """How the successive readings of one series depend on each other."""

    lag_one: float = math.nan  # the correlation between each reading and the next
    drifting: bool = False
    correlated: bool = False
    oscillating: bool = False  # whether the lag-one correlation is clearly negative
    from_profile: bool = False  # whether the correlation is known from the instrument's profile
    inflation: float = 1.0  # the factor by which s/√n is too small
    effective_n: float = math.nan  # the number of independent readings that the series is worth

    @property
    def found(self) -> bool:
        """Whether the readings drift or are positively correlated."""
        return self.drifting or self.correlated


@dataclass(frozen=True)
class DependenceTests:
    """The outcomes of `run_tests`: single values for one series, or arrays for many."""

    lag_one: Numeric
    drifting: Numeric
    correlated: Numeric
    oscillating: Numeric


def run_tests(residuals: Floats) -> DependenceTests:
    """Test the lag-one correlation, one side at a time, and test the slope to catch short ramps.

    The last axis of `residuals` has the deviations from the mean, in units of sd.

    The significance level of the correlation test rises with n. A false alarm widens the interval
    of a short series greatly. A long series, however, loses coverage to a correlation that is too
    weak for a strict test to find.
    """
    n = residuals.shape[-1]
    long_enough = n >= _MIN_READINGS_FOR_CORRELATION

    r = np.einsum("...i,...i", residuals[..., 1:], residuals[..., :-1]) / (n - 1)
    z_score = (r + 1 / n) * n * math.sqrt(n - 1) / (n - 2)  # near normal for independent readings
    significance = 0.01 if n < 60 else 0.05
    critical_z = -special.ndtri(significance)
    correlated = long_enough & (r > _NEGLIGIBLE_CORRELATION) & (z_score > critical_z)
    oscillating = long_enough & (r < -0.1) & (z_score < -3.3)  # at a level of about 0.05 %

    # R² is the fraction of the variance that a straight line in time explains.
    time = np.linspace(1 - n, n - 1, n) / 2
    r_squared = np.einsum("...i,i", residuals, time) ** 2 / ((n - 1) * n * (n * n - 1) / 12)
    t = float(special.stdtrit(n - 2, 0.9995))  # a two-sided test at 0.1 %
    has_slope = r_squared > t * t / (t * t + n - 2)
    drifting = has_slope & (~correlated | (r_squared > _CLEAR_DRIFT_FRACTION))
    return DependenceTests(r, drifting, correlated, oscillating)


def examine(series: Series) -> Dependence:
    """Test a series for dependence, and compute by how much that makes s/√n too small.

    The readings are modelled as a first-order autoregression with coefficient φ. If the
    instrument's profile shows a larger correlation than the readings do, φ comes from the profile.
    """
    n = series.n
    lag_one = math.nan
    phi = 0.0
    drifting = correlated = oscillating = False
    if series.varied and n >= MIN_READINGS:
        tests = run_tests(series.residuals)
        lag_one = float(tests.lag_one)
        drifting = bool(tests.drifting)
        correlated = bool(tests.correlated)
        oscillating = bool(tests.oscillating)
        if drifting or correlated:
            phi = (n * lag_one + 1) / (n - 4)  # `lag_one` underestimates φ by about (1 + 4φ)/n

    from_profile = False
    if profile := series.law.profile:
        three_standard_errors = 3 / math.sqrt(profile.n)
        threshold = max(phi, _NEGLIGIBLE_CORRELATION, three_standard_errors)
        from_profile = profile.autocorrelation > threshold
        if from_profile and n > 1:
            phi = profile.autocorrelation
            correlated = True

    if phi <= 0:
        return Dependence(lag_one, drifting, correlated, oscillating, effective_n=n)
    effective_n = _effective_n(n, phi)
    inflation = math.sqrt((n - 1) / (effective_n - 1))
    return Dependence(
        lag_one, drifting, correlated, oscillating, from_profile, inflation, effective_n
    )


def _effective_n(n: int, phi: float) -> float:
    """Return how many independent readings n readings of a first-order autoregression are worth.

    The result is at least 2, because s would say nothing with fewer.
    """
    phi = min(phi, 1 - 1e-4 / n)  # the formula divides by 1 − φ
    # This is n·var(mean)/σ², which is 1 for independent readings.
    variance_ratio = (1 + phi) / (1 - phi) - 2 * phi * (1 - phi**n) / (n * (1 - phi) ** 2)
    return max(n / max(variance_ratio, 1), 2)
