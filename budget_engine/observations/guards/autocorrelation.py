"""Drift and autocorrelation: finding them, and what the readings are then worth."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from budget_engine.arrays import Floats, Numeric
from budget_engine.observations.series import Series

FEWEST = 6  # readings that can be tested
_NEGLIGIBLE = 0.02  # a lag-one correlation this small costs half a point of coverage


@dataclass(frozen=True)
class Dependence:
    lag_one: float = math.nan
    drifting: bool = False
    correlated: bool = False
    oscillating: bool = False
    from_profile: bool = False
    inflation: float = 1.0  # of s/√n
    effective_n: float = math.nan

    @property
    def found(self) -> bool:
        return self.drifting or self.correlated


@dataclass(frozen=True)
class Signs:
    """Of one series, or arrays for many."""

    lag_one: Numeric
    drifting: Numeric
    correlated: Numeric
    oscillating: Numeric


def signs(z: Floats) -> Signs:
    """A one-sided test of the lag-one correlation, and a test of the slope for short ramps.

    `z` has residuals in units of sd along its last axis. The test's level rises with n: a false
    alarm costs a short series much width, while a long one loses coverage to a correlation too weak
    for a strict test to find.
    """
    n = z.shape[-1]
    time = np.linspace(1 - n, n - 1, n) / 2
    r = np.einsum("...i,...i", z[..., 1:], z[..., :-1]) / (n - 1)
    explained = np.einsum("...i,i", z, time) ** 2 / ((n - 1) * n * (n * n - 1) / 12)
    t = float(special.stdtrit(n - 2, 0.9995))
    score = (r + 1 / n) * n * math.sqrt(n - 1) / (n - 2)
    level = 0.01 if n < 60 else 0.05
    correlated = (n >= 20) & (r > _NEGLIGIBLE) & (score > -special.ndtri(level))
    # Correlation alone gives a slight slope.
    drifting = (explained > t * t / (t * t + n - 2)) & (~correlated | (explained > 0.25))
    return Signs(r, drifting, correlated, (n >= 20) & (r < -0.1) & (score < -3.3))


def examine(series: Series) -> Dependence:
    n, r, phi = series.n, math.nan, 0.0
    drifting = correlated = oscillating = False
    if series.varied and n >= FEWEST:
        found = signs(series.residuals)
        r, drifting = float(found.lag_one), bool(found.drifting)
        correlated, oscillating = bool(found.correlated), bool(found.oscillating)
        if drifting or correlated:
            phi = (n * r + 1) / (n - 4)  # r is low by about (1 + 4φ)/n
    profile = series.law.profile
    known = profile.autocorrelation if profile else 0
    from_profile = bool(profile and known > max(phi, _NEGLIGIBLE, 3 / math.sqrt(profile.n)))
    if from_profile and n > 1:
        phi, correlated = known, True
    if phi <= 0:
        return Dependence(r, drifting, correlated, oscillating, effective_n=n)
    phi = min(phi, 1 - 1e-4 / n)
    # n·var(mean)/σ² of a first-order autoregression. Under 2 readings' worth, s says nothing.
    ratio = (1 + phi) / (1 - phi) - 2 * phi * (1 - phi**n) / (n * (1 - phi) ** 2)
    effective = max(n / max(ratio, 1), 2)
    inflation = math.sqrt((n - 1) / (effective - 1))
    return Dependence(r, drifting, correlated, oscillating, from_profile, inflation, effective)
