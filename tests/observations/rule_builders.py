"""Short ways to state a series and a rule pack in a test."""

import numpy as np
from scipy import special

from budget_engine.model import sealed
from budget_engine.observations.series import Series

# They are in no order, and are rounded to 0.1.
SIX = [10.3, 9.8, 10.1, 10.6, 9.9, 10.0]
RAMP = [1.0, 2.1, 2.9, 4.2, 5.0, 5.8, 7.1, 8.0]


def series_of(values, law="none", policy=None, **declarations):
    if isinstance(law, str):
        law = sealed.Law(name=law)
    like = Series("list", 0, law=law, policy=sealed.Policy(**(policy or {})), **declarations)
    return like.with_values(np.array(values, float))


def rule(name="last", when="true", use="mean", **keys):
    return sealed.Rule(id=name, when=when, use=use, because="It suits.", pack="lab", **keys)


def pack_of(*rules, **guards):
    return sealed.Pack(name="lab", readings=rules or (rule(),), guards=sealed.Guards(**guards))


def profile_law(skewed=False, autocorrelation=0.0):
    """Return the law of a profile with normal quantiles, which may claim a skewness of 0.75."""
    quantiles = special.ndtri(special.expit(np.linspace(-9, 9, 41)))
    profile = sealed.Profile(
        n=100_000,
        mean=0,
        sd=1,
        kurtosis=0,
        skewness=0.75 if skewed else 0,
        skewed=skewed,
        autocorrelation=autocorrelation,
        alpha=sealed.Alpha(a=1, b=1),
        quantiles=tuple(quantiles),
    )
    return sealed.Law(name="profile", profile=profile)


def lag_one(values):
    deviations = np.array(values) - np.mean(values)
    return deviations[1:] @ deviations[:-1] / (deviations @ deviations)


def effective_n(n, phi):
    """Return σ²/var(mean) for n readings whose correlation at lag k is φ^k."""
    lags = np.abs(np.subtract.outer(range(n), range(n)))
    return n**2 / (phi**lags).sum()
