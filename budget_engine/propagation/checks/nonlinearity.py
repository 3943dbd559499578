"""The warnings for a model that its linear terms do not describe."""

import math
from collections.abc import Iterator

import numpy as np

from budget_engine.arrays import Integers, dot
from budget_engine.distributions import NORMAL
from budget_engine.errors import listed
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.terms import Term

_NOTICEABLE = 0.05
_PROBE = 1.4  # standard uncertainties; within the bounds of every distribution
_ONE_SIDED, _BROKEN = 0.15, 0.08  # of U, by which an interval's middle or an end may move
MONTE_CARLO = "`coverage: {method: monte-carlo}`"


def doubts(probe: Probe, u: float, extra: Term | None, order: int) -> Iterator[tuple[str, str]]:
    """`u` is the stated one, and `extra` the second-order term, whether or not it is in u."""
    linear, name = probe.linear, probe.name
    jet = linear.jets[name]
    if kinks := dict.fromkeys(linear.kinks[name]):
        yield (
            "no-derivative",
            f"the model has no derivative at the estimate of {listed(kinks)}, so a linear u "
            f"cannot be trusted; use {MONTE_CARLO}",
        )
    if not jet.curvature and (kinks or name not in linear.breaking):
        return
    changed = math.sqrt(max(u * u + extra.variance, 0)) if extra and order == 1 else u
    reach = NORMAL.factor(probe.probability) * max(u, changed)
    flat = jet.index[(jet.gradient == 0) & (linear.inputs.u[jet.index] > 0)]
    if abs(changed - u) > _NOTICEABLE * u:
        zero = f" ({listed(linear.labels(flat))}: zero slope)" if len(flat) else ""
        enough = changed and not _is_one_sided(probe, reach) and not _strays(probe, changed)
        yield (
            "second-order",
            f"first order is not enough: second-order terms would change u from {u:.3g} to "
            f"{changed:.3g}{zero}. {'Add `order: 2`, or use' if enough else 'Use'} {MONTE_CARLO}",
        )
        return
    fitted = {name for curve in linear.case.curves for name in curve.coefficients}
    # A centred fit has such a slope in the middle of its range, where nothing is amiss.
    flat = np.compress([linear.inputs.names[i] not in fitted for i in flat.tolist()], flat)
    if order == 2 and jet.curvature:
        flat = flat[~jet.curvature.hessian[jet.index.searchsorted(flat)].any(axis=1)]
    if jet.curvature and len(erased := _erased(linear, name, flat, u)):
        yield (
            "zero-slope",
            f"the slope in {listed(linear.labels(erased))} is zero, so at order {order} u leaves "
            f"out an effect that is there; {MONTE_CARLO} takes it in",
        )
    if _strays(probe, u):
        yield (
            "non-linear",
            "within the inputs' uncertainties the model is far from linear, or undefined, in a "
            f"way that second order misses too; use {MONTE_CARLO}",
        )
    elif order == 2 and _is_one_sided(probe, reach):
        yield (
            "one-sided",
            "the result lies unevenly about its estimate, so ± U does not hold its probability "
            f"even at order 2; use {MONTE_CARLO}",
        )


def _is_one_sided(probe: Probe, reach: float) -> bool:
    return not abs(float(probe.moved().mean())) <= _ONE_SIDED * reach


def _strays(probe: Probe, u: float) -> bool:
    """From its quadratic: close by, or at a kink or an edge anywhere within the interval."""
    linear, name = probe.linear, probe.name
    curved = linear.jets[name].curvature
    if curved and not _unexplained(linear, name) <= u * math.sqrt((1 + _NOTICEABLE) ** 2 - 1):
        return True
    if name not in linear.breaking:
        return False
    reach = max(NORMAL.factor(probe.probability) * u, probe.reach)
    return bool(
        np.abs(probe.moved(2)).max() > _BROKEN * reach + 1e-15 * abs(linear.jets[name].value)
    )


def _erased(linear: Linearisation, name: str, flat: Integers, u: float) -> Integers:
    """Of the inputs with zero slope, those that matter once all inputs move a little."""
    if not len(flat):
        return flat
    jet, flat = linear.jets[name], flat[:500]
    moves = np.tile(1 + 0.3 * np.sin(np.arange(len(jet.index)))[:, None], len(flat) + 1)
    moves[jet.index.searchsorted(flat), np.arange(len(flat))] = 0
    values = linear.moved(name, jet.index, moves)
    with np.errstate(all="ignore"):
        slight = np.abs(values[:-1] - values[-1]) <= 1e-6 * u + 1e-14 * abs(jet.value)
    return np.compress(~slight, flat)


def _unexplained(linear: Linearisation, name: str) -> float:
    """How far the model strays from its quadratic, as at a kink or a pole close by."""
    jet = linear.jets[name]
    assert jet.curvature
    step = _PROBE * linear.inputs.u[jet.index]
    with np.errstate(all="ignore"):
        rise, bend = jet.gradient * step, jet.curvature.hessian.diagonal() * step**2 / 2
        stray = linear.each_moved(name, jet.index, _PROBE) - jet.value - bend - [rise, -rise]
        worst = np.maximum(np.abs(stray).max(axis=0) - 1e-15 * abs(jet.value), 0)
        return math.sqrt(dot(worst, worst))
